//! Sending documents in batches: each request is a commit, so few large ones beat many small ones.

use std::mem;

use reqwest::{Method, header};
use serde_json::json;

use crate::cli::Failure;
use crate::cli::remote::Remote;
use crate::cli::reply::number;
use crate::corpus::Record;
use crate::protocol::wire;

/// The fields in which ids and texts travel. A record's metadata may have fields named `id` and `text`.
const ID_FIELD: &str = "fyke:id";
const TEXT_FIELD: &str = "fyke:text";

pub(super) struct Batches<'a> {
    remote: &'a Remote,
    index: &'a str,
    /// The most bytes in a batch, unless one document has more.
    size: usize,
    /// The documents that wait to be sent, as JSON Lines.
    waiting: Vec<u8>,
    /// How many documents the server has acknowledged.
    pub(super) added: u64,
}

impl<'a> Batches<'a> {
    pub(super) fn new(remote: &'a Remote, index: &'a str, size: usize) -> Batches<'a> {
        Batches { remote, index, size, waiting: Vec::new(), added: 0 }
    }

    /// Adds a document to the batch. If that is full, it is sent first.
    pub(super) fn push(&mut self, Record { id, text, metadata }: Record) -> Result<(), Failure> {
        let fields = match String::from_utf8(text) {
            Ok(text) => json!({ID_FIELD: id, TEXT_FIELD: text}),
            Err(error) => json!({ID_FIELD: id, "base64": wire::encode_base64(error.as_bytes())}),
        };
        let mut line = serde_json::to_vec(&fields)?;
        if let Some(further) = metadata.strip_prefix(b"{") {
            line.pop();
            line.push(b',');
            line.extend_from_slice(further);
        }
        line.push(b'\n');
        if self.waiting.len() + line.len() > self.size {
            self.flush()?;
        }
        self.waiting.extend_from_slice(&line);
        Ok(())
    }

    /// Sends one text as a request of its own, unescaped. Call [`flush`](Self::flush) first.
    pub(super) fn put(&mut self, id: &str, text: Vec<u8>) -> Result<(), Failure> {
        let route = ["v1", "indexes", self.index, "documents", id];
        let request = self.remote.request(Method::PUT, &route, &json!({}))?;
        let request = request.header(header::CONTENT_TYPE, "application/octet-stream");
        self.remote.call(request.body(text))?;
        self.added += 1;
        Ok(())
    }

    /// Sends the documents that are waiting.
    pub(super) fn flush(&mut self) -> Result<(), Failure> {
        if !self.waiting.is_empty() {
            let route = ["v1", "indexes", self.index, "documents"];
            let fields = json!({"id_field": ID_FIELD, "text_field": TEXT_FIELD});
            let request = self.remote.request(Method::POST, &route, &fields)?;
            // The reply's warnings are about this batch alone. The whole run has its own.
            let reply = self.remote.call(request.body(mem::take(&mut self.waiting)))?;
            self.added += number(&reply, "added");
        }
        Ok(())
    }
}
