//! HTTP/1.1 by hand, so that a test decides when each byte is sent and read.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;

/// A request on a connection of its own.
pub struct Request {
    address: String,
    head: String,
}

/// A request whose body is still being sent, in chunks.
pub struct Upload(BufReader<TcpStream>);

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub body: Vec<u8>,
    headers: Vec<(String, String)>,
}

/// Connects with time limits, so that a hang fails its test.
pub(super) fn connect(address: &str) -> io::Result<TcpStream> {
    let socket = TcpStream::connect(address)?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(Duration::from_secs(300)))?;
    socket.set_write_timeout(Some(Duration::from_secs(300)))?;
    Ok(socket)
}

impl Request {
    pub fn new(address: &str, method: &str, path: &str) -> Request {
        Request {
            address: address.to_owned(),
            head: format!("{method} {path} HTTP/1.1\r\nHost: {address}\r\n"),
        }
    }

    /// Names another `Host`. The connection still goes to the test's server.
    pub fn host(mut self, host: &str) -> Request {
        self.head = self.head.replace(&format!("Host: {}", self.address), &format!("Host: {host}"));
        self
    }

    pub fn header(mut self, name: &str, value: &str) -> Request {
        self.head += &format!("{name}: {value}\r\n");
        self
    }

    /// Sends all of `body`, and only then reads the reply.
    #[track_caller]
    pub fn send(self, body: impl AsRef<[u8]>) -> Reply {
        self.try_send(body).unwrap()
    }

    /// Like [`Request::send`], but a lost connection or a reply cut short is an error.
    pub fn try_send(self, body: impl AsRef<[u8]>) -> io::Result<Reply> {
        let body = body.as_ref();
        let mut upload = self.header("Content-Length", &body.len().to_string()).open()?;
        upload.0.get_mut().write_all(body)?;
        upload.reply()
    }

    /// Sends only the head.
    pub fn upload(self) -> Upload {
        self.header("Transfer-Encoding", "chunked").open().unwrap()
    }

    fn open(self) -> io::Result<Upload> {
        let mut socket = connect(&self.address)?;
        socket.write_all((self.head + "\r\n").as_bytes())?;
        Ok(Upload(BufReader::new(socket)))
    }
}

impl Upload {
    /// Sends one chunk. An empty one ends the body.
    pub fn send(&mut self, chunk: impl AsRef<[u8]>) {
        let size = format!("{:x}\r\n", chunk.as_ref().len());
        let framed = [size.as_bytes(), chunk.as_ref(), b"\r\n"].concat();
        self.0.get_mut().write_all(&framed).unwrap();
    }

    /// Reads the reply up to its body.
    pub fn head(&mut self) -> io::Result<Reply> {
        let status = self.line()?[9..12].parse().unwrap();
        let mut headers = Vec::new();
        while let Some((name, value)) = self.line()?.split_once(": ") {
            headers.push((name.to_ascii_lowercase(), value.to_owned()));
        }
        Ok(Reply { status, body: Vec::new(), headers })
    }

    /// Reads one chunk of the reply's body.
    pub fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut chunk = vec![0; usize::from_str_radix(&self.line()?, 16).unwrap()];
        self.0.read_exact(&mut chunk)?;
        self.line()?;
        Ok(Some(chunk).filter(|chunk| !chunk.is_empty()))
    }

    /// Reads a chunk that is one line of NDJSON.
    pub fn receive_json(&mut self) -> Value {
        serde_json::from_slice(&self.receive().unwrap().unwrap()).unwrap()
    }

    /// Ends the body and reads the whole reply.
    pub fn finish(mut self) -> io::Result<Reply> {
        self.send("");
        self.reply()
    }

    /// Reads the whole reply.
    pub fn reply(mut self) -> io::Result<Reply> {
        let mut reply = self.head()?;
        if reply.header("transfer-encoding").is_some() {
            while let Some(chunk) = self.receive()? {
                reply.body.extend(chunk);
            }
        } else if let Some(length) = reply.header("content-length") {
            reply.body = vec![0; length.parse().unwrap()];
            self.0.read_exact(&mut reply.body)?;
        }
        Ok(reply)
    }

    fn line(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.0.read_line(&mut line)?;
        let whole = line.strip_suffix("\r\n");
        Ok(whole.ok_or(io::ErrorKind::UnexpectedEof)?.to_owned())
    }
}

impl Reply {
    /// The header with this lower-case name.
    pub fn header(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().find(|(given, _)| given == name);
        found.map(|(_, value)| value.as_str())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The messages in an NDJSON body.
    pub fn lines(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The JSON body of a reply that must have this status.
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }

    /// The JSON body of a reply that must be a 200.
    #[track_caller]
    pub fn ok(&self) -> Value {
        self.json(200)
    }

    /// Asserts that this is a problem of the given kind whose detail holds `mention`.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str, mention: &str) {
        let problem = self.json(status);
        assert_eq!(self.header("content-type"), Some("application/problem+json"));
        assert_eq!(problem["status"], status);
        assert_eq!(problem["code"], code, "{problem}");
        assert!(problem["detail"].as_str().unwrap().contains(mention), "{problem}");
    }
}
