//! What fyke 0.1.0 answered is what this fyke answers.
//!
//! Each line of a transcript in `tests/fixtures/release-0.1.0` is a request, a stream or a command,
//! with what that release's binary gave for it. Transcripts are never recorded anew. They leave out
//! what may change: the wording of errors (`detail`), `memory_bytes` and `stored_bytes`.
//! A reply may gain fields, and a command may gain warnings.

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use crate::support::Server;

#[test]
fn requests_give_what_they_gave() {
    replay(&Server::start(), include_str!("../fixtures/release-0.1.0/requests.jsonl"));
}

/// The release wrote this store, with a set for each of its options, and made the tokens.
#[test]
fn its_store_opens_and_its_tokens_resume() {
    let server = Server::on_fixture("release-0.1.0/store");
    replay(&server, include_str!("../fixtures/release-0.1.0/reopened.jsonl"));
}

fn replay(server: &Server, transcript: &str) {
    for step in steps(transcript) {
        match step["request"].as_str() {
            Some(line) => check(&step, &request(server, line, &step)),
            None => check(&step, &stream(server, &step)),
        }
    }
}

fn request(server: &Server, line: &str, step: &Value) -> Value {
    let (method, path) = line.split_once(' ').unwrap();
    let mut request = server.request(method, path);
    for (name, value) in step["headers"].as_object().into_iter().flatten() {
        request = request.header(name, value.as_str().unwrap());
    }
    let reply = request.send(bytes(&step["body"]));
    let mut given = json!({"status": reply.status, "body": recorded(&reply.body)});
    for name in ["content-type", "etag", "fyke-version", "location"] {
        given[name] = reply.header(name).into();
    }
    given
}

/// The first message, and the answer to each frame.
fn stream(server: &Server, step: &Value) -> Value {
    let mut socket = server.stream(step["stream"].as_str().unwrap());
    let mut messages = vec![socket.ready.clone()];
    for frame in step["frames"].as_array().unwrap() {
        socket.raw.send(Message::binary(bytes(frame))).unwrap();
        messages.push(socket.receive());
    }
    messages.into()
}

pub fn steps(transcript: &str) -> impl Iterator<Item = Value> {
    transcript.lines().map(|line| serde_json::from_str(line).unwrap())
}

/// An input of a transcript, which is a string, `{"base64": ...}` or absent.
pub fn bytes(input: &Value) -> Vec<u8> {
    match input["base64"].as_str() {
        Some(encoded) => BASE64_STANDARD.decode(encoded).unwrap(),
        None => input.as_str().unwrap_or_default().into(),
    }
}

/// An output as a transcript has it: like an input, or as an array if each line is a JSON object.
pub fn recorded(output: &[u8]) -> Value {
    let Ok(text) = str::from_utf8(output) else {
        return json!({"base64": BASE64_STANDARD.encode(output)});
    };
    let object = |line| serde_json::from_str(line).ok().filter(Value::is_object);
    let objects: Option<Value> = text.lines().map(object).collect();
    objects.filter(|_| !text.is_empty()).unwrap_or(text.into())
}

#[track_caller]
pub fn check(step: &Value, given: &Value) {
    assert!(extends(given, &step["gives"]), "{step}\nnow gives {given}");
}

/// Whether `new` is `old`, but for fields that its objects have gained.
fn extends(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(name, old)| new.get(name).is_some_and(|new| extends(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| extends(new, old))
        }
        _ => new == old,
    }
}
