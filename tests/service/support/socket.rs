//! A client of the stream protocol.

use std::io::ErrorKind;
use std::net::TcpStream;

use serde_json::Value;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{self, Message, WebSocket};

/// An open stream.
pub struct Socket {
    /// The server's first message.
    pub ready: Value,
    pub subprotocol: Option<String>,
    pub raw: WebSocket<TcpStream>,
}

impl Socket {
    /// Connects with more `headers`, and reads the `ready` message.
    pub fn open(address: &str, path: &str, headers: &[(&'static str, &str)]) -> Socket {
        let mut request = format!("ws://{address}{path}").into_client_request().unwrap();
        for &(name, value) in headers {
            request.headers_mut().insert(name, value.parse().unwrap());
        }
        let connection = super::http::connect(address).unwrap();
        let (raw, response) = tungstenite::client(request, connection).unwrap();
        let subprotocol = response.headers().get("sec-websocket-protocol");
        let subprotocol = subprotocol.map(|name| name.to_str().unwrap().to_owned());
        let mut socket = Socket { ready: Value::Null, subprotocol, raw };
        socket.ready = socket.receive();
        assert_eq!(socket.ready["type"], "ready");
        socket
    }

    /// Sends a binary frame, or for no bytes a text frame, which does not end the stream.
    pub fn send(&mut self, frame: impl AsRef<[u8]>) {
        let message = match frame.as_ref() {
            [] => Message::text(""),
            bytes => Message::binary(bytes.to_vec()),
        };
        self.raw.send(message).unwrap();
    }

    /// The next message.
    #[track_caller]
    pub fn receive(&mut self) -> Value {
        match self.read() {
            Message::Text(text) => {
                assert!(text.len() <= 512 << 10, "a message of {} bytes", text.len());
                serde_json::from_str(&text).unwrap()
            }
            other => panic!("expected a message, not {other:?}"),
        }
    }

    /// Sends a frame and returns its answer, with any parts joined.
    #[track_caller]
    pub fn ask(&mut self, frame: impl AsRef<[u8]>) -> Value {
        self.send(frame);
        self.answer()
    }

    /// Ends the stream and returns `done`, with any parts joined.
    #[track_caller]
    pub fn finish(&mut self) -> Value {
        self.raw.send(Message::binary(Vec::new())).unwrap();
        self.answer()
    }

    /// Sends `frames` and ends the stream. Returns `done` with all the output in it.
    #[track_caller]
    pub fn run(mut self, frames: impl IntoIterator<Item: AsRef<[u8]>>) -> Value {
        let mut messages: Vec<Value> = Vec::new();
        let is_done =
            |messages: &[Value]| messages.last().is_some_and(|last| last["type"] == "done");
        for frame in frames {
            if !is_done(&messages) {
                messages.push(self.ask(frame));
            }
        }
        if !is_done(&messages) {
            messages.push(self.finish());
        }
        assert_eq!(self.close_code(), 1000, "{:?}", messages.last());
        Socket::join(messages)
    }

    /// The code of the close frame that must come next.
    #[track_caller]
    pub fn close_code(&mut self) -> u16 {
        match self.read() {
            Message::Close(Some(frame)) => frame.code.into(),
            other => panic!("expected a close frame, not {other:?}"),
        }
    }

    /// The last of `messages`, with the output of them all.
    pub fn join(mut messages: Vec<Value>) -> Value {
        let mut last = messages.last().unwrap().clone();
        for field in ["matches", "records", "lengths", "symbols", "text"] {
            let parts = messages.iter_mut().filter_map(|message| message.get_mut(field));
            match last.get_mut(field) {
                Some(Value::String(all)) => {
                    *all = parts.map(|part| part.as_str().unwrap()).collect()
                }
                Some(Value::Array(all)) => {
                    *all = parts.flat_map(|part| part.as_array_mut().unwrap().drain(..)).collect();
                }
                _ => {}
            }
        }
        last
    }

    #[track_caller]
    fn answer(&mut self) -> Value {
        let mut parts = vec![self.receive()];
        while parts[parts.len() - 1]["more"] == true {
            parts.push(self.receive());
        }
        Socket::join(parts)
    }

    fn read(&mut self) -> Message {
        loop {
            match self.raw.read() {
                Ok(Message::Ping(_) | Message::Pong(_)) => {}
                // A read with a time limit is not restarted after the process was suspended.
                Err(tungstenite::Error::Io(error)) if error.kind() == ErrorKind::Interrupted => {}
                message => return message.unwrap(),
            }
        }
    }
}
