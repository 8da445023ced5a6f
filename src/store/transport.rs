//! The HTTP client under a bucket: how long a request may take, and what is worth repeating.
//!
//! One deadline cannot suit both a listing and the upload of a segment, so it grows with the
//! upload. And writers of one name take turns: if each in turn waited for a silent bucket, the last
//! would wait for them all. So once the bucket has been silent for a whole deadline, requests fail
//! at once for a moment, which empties every queue.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use hyper::{Method, StatusCode};
use object_store::client::{
    HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse, HttpService,
    ReqwestConnector,
};
use object_store::{Certificate, ClientOptions};

/// How long the bucket may take to answer, or to send the next piece of an object.
const PATIENCE: Duration = Duration::from_secs(5);

/// An upload gets a second more for each so many bytes.
const BYTES_PER_SECOND: usize = 1 << 20;

/// How long the bucket may take to join the parts of an upload.
const JOINING: Duration = Duration::from_mins(5);

/// How long requests fail without being sent, after the bucket was found silent.
const PAUSE: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub(super) struct Connector {
    pub(super) authorities: Vec<Certificate>,
}

#[derive(Debug)]
struct Transport {
    /// Gives up after [`PATIENCE`] without a byte of the reply, even while it is still sending.
    prompt: HttpClient,
    /// Never gives up by itself.
    patient: HttpClient,
    contact: Mutex<Contact>,
}

#[derive(Debug, Default)]
struct Contact {
    last_answer: Option<Instant>,
    found_silent: Option<Instant>,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("timed out")]
    Silent,
    #[error("other writes to the same object are in its way")]
    Contended,
}

impl HttpConnector for Connector {
    fn connect(&self, options: &ClientOptions) -> object_store::Result<HttpClient> {
        let options = options.clone().with_timeout_disabled();
        let authorities = self.authorities.iter().cloned();
        let options = authorities.fold(options, ClientOptions::with_root_certificate);
        let connector = ReqwestConnector::default();
        Ok(HttpClient::new(Transport {
            patient: connector.connect(&options)?,
            prompt: connector.connect(&options.with_read_timeout(PATIENCE))?,
            contact: Mutex::default(),
        }))
    }
}

impl HttpService for Transport {
    fn call<'this: 'future, 'future>(
        &'this self,
        request: HttpRequest,
    ) -> BoxFuture<'future, Result<HttpResponse, HttpError>> {
        Box::pin(self.send(request))
    }
}

impl Transport {
    /// The kind of an error tells `object_store` whether to repeat the request.
    async fn send(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        if self.contact().found_silent.is_some_and(|found| found.elapsed() < PAUSE) {
            return Err(HttpError::new(HttpErrorKind::Unknown, Failure::Silent));
        }
        let (sent, is_put) = (Instant::now(), request.method() == Method::PUT);
        let response = match self.send_in_time(request).await {
            Err(error) if error.kind() == HttpErrorKind::Timeout => {
                let mut contact = self.contact();
                if contact.last_answer < Some(sent) {
                    contact.found_silent = Some(Instant::now());
                }
                return Err(HttpError::new(HttpErrorKind::Timeout, Failure::Silent));
            }
            response => response?,
        };
        *self.contact() = Contact { last_answer: Some(Instant::now()), found_silent: None };

        // S3 says this while another write of the object is undecided. That may be an earlier try
        // of this very write, so it must not pass for "already exists".
        if is_put && response.status() == StatusCode::CONFLICT {
            return Err(HttpError::new(HttpErrorKind::Request, Failure::Contended));
        }
        Ok(response)
    }

    async fn send_in_time(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let is_of_parts = request.uri().query().is_some_and(|query| query.contains("uploadId="));
        let extra = match is_of_parts && request.method() == Method::POST {
            true => JOINING,
            false => {
                Duration::from_secs((request.body().content_length() / BYTES_PER_SECOND) as u64)
            }
        };
        let client = if extra.is_zero() { &self.prompt } else { &self.patient };
        let response = tokio::time::timeout(PATIENCE + extra, client.execute(request)).await;
        response.map_err(|elapsed| HttpError::new(HttpErrorKind::Timeout, elapsed))?
    }

    fn contact(&self) -> MutexGuard<'_, Contact> {
        self.contact.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
