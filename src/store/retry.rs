//! Repeating requests to a bucket, so that a short fault fails nothing and a long one fails soon.
//!
//! Every request of the store is safe to repeat. A blob has a random name, and a writer that finds
//! its manifest's number taken reads the manifest to see whether it is its own.
//!
//! Writers of one name take turns. If each in turn used up its repeats during an outage, the last
//! would wait for them all. So once a request has given up and no other has succeeded meanwhile,
//! requests fail at once for a moment, which empties every queue.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use object_store::client::{HttpError, HttpErrorKind, HttpRequest, HttpResponse, HttpService};

use super::error::explain;
use super::transport::{self, Fault};

/// How often a request is repeated at most.
const MAX_REPEATS: u32 = 5;

/// A request gives up after this many [silences](super::transport), since each takes seconds to
/// notice.
const MAX_SILENCES: u32 = 2;

/// The least pause before the first repeat. Each later one is twice as long: 3.1 s in all.
const FIRST_PAUSE: Duration = Duration::from_millis(100);

/// How long requests fail without being sent, once an outage has been found.
const OUTAGE_PAUSE: Duration = Duration::from_secs(1);

/// An HTTP client for `object_store` that repeats requests.
#[derive(Debug)]
pub(super) struct Retrying {
    client: reqwest::Client,
    contact: Mutex<Contact>,
}

/// What recent requests have shown of whether the bucket can be reached.
#[derive(Debug, Default)]
struct Contact {
    last_success: Option<Instant>,
    /// When an outage was found, and its cause.
    outage: Option<(Instant, String)>,
}

/// The error for a request that was not sent because of an outage. It holds the cause of the
/// outage.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Outage(String);

impl Retrying {
    pub(super) fn new(client: reqwest::Client) -> Retrying {
        Retrying { client, contact: Mutex::default() }
    }

    async fn send(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        if let Some((found, cause)) = &self.contact().outage
            && found.elapsed() < OUTAGE_PAUSE
        {
            return Err(HttpError::new(HttpErrorKind::Unknown, Outage(cause.clone())));
        }
        let begun = Instant::now();
        let outcome = self.send_repeatedly(&request).await;
        let mut contact = self.contact();
        match &outcome {
            Ok(_) => *contact = Contact { last_success: Some(Instant::now()), outage: None },
            Err(fault) if contact.last_success < Some(begun) => {
                contact.outage = Some((Instant::now(), explain(fault)));
            }
            Err(_) => {}
        }
        Ok(outcome?)
    }

    async fn send_repeatedly(&self, request: &HttpRequest) -> Result<HttpResponse, Fault> {
        let (mut repeats, mut silences) = (0, 0);
        loop {
            let fault = match transport::send(&self.client, request).await {
                Ok(response) => return Ok(response),
                Err(fault) => fault,
            };
            silences += u32::from(matches!(fault, Fault::Silent));
            if repeats == MAX_REPEATS || silences == MAX_SILENCES {
                return Err(fault);
            }
            tracing::debug!(cause = explain(&fault), "repeating a request to the bucket");
            // The random part keeps servers that failed together from coming back together.
            let pause = (FIRST_PAUSE * (1 << repeats)).mul_f64(1.0 + fastrand::f64() / 2.0);
            tokio::time::sleep(pause).await;
            repeats += 1;
        }
    }

    fn contact(&self) -> MutexGuard<'_, Contact> {
        self.contact.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl HttpService for Retrying {
    fn call<'this: 'future, 'future>(
        &'this self,
        request: HttpRequest,
    ) -> BoxFuture<'future, Result<HttpResponse, HttpError>> {
        Box::pin(self.send(request))
    }
}
