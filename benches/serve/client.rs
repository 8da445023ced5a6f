//! The servers under test, and the one client that drives them both.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::rc::Rc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use futures_util::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::{WebSocketStream, client_async_with_config};

/// A process that prints its URL. Dropping it ends it.
pub struct Server {
    process: Child,
    address: String,
}

impl Server {
    pub fn start(command: &mut Command) -> Server {
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let address = line.split_once("http://").unwrap().1.to_owned();
        Server { process, address }
    }

    pub fn id(&self) -> u32 {
        self.process.id()
    }

    /// The URL of the WebSocket at `path`.
    pub fn url(&self, path: &str) -> String {
        format!("ws://{}{path}", self.address)
    }

    pub fn open(&self) -> std::net::TcpStream {
        let socket = std::net::TcpStream::connect(&self.address).unwrap();
        socket.set_nodelay(true).unwrap();
        socket
    }

    /// Sends the head of a request whose body has `length` bytes.
    pub fn begin(&self, method: &str, path: &str, length: u64) -> std::net::TcpStream {
        let (mut socket, host) = (self.open(), &self.address);
        let head =
            format!("{method} {path} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}\r\n\r\n");
        socket.write_all(head.as_bytes()).unwrap();
        socket
    }

    /// Makes a request that has to succeed, and reads all of its reply.
    pub fn send(&self, method: &str, path: &str, body: &[u8]) {
        self.request(method, path, body, &mut io::sink());
    }

    /// Like [`send`](Self::send), but returns the body of the reply.
    pub fn ask(&self, method: &str, path: &str, body: &[u8]) -> Vec<u8> {
        let mut reply = Vec::new();
        self.request(method, path, body, &mut reply);
        reply
    }

    fn request(&self, method: &str, path: &str, body: &[u8], reply: &mut impl Write) {
        let mut socket = self.begin(method, path, body.len() as u64);
        socket.write_all(body).unwrap();
        read_reply(&mut BufReader::with_capacity(64 << 10, socket), reply);
    }

    /// Linux only.
    pub fn resident_kib(&self) -> f64 {
        crate::common::memory_bytes(self.id(), "VmRSS").unwrap() / 1024.0
    }

    pub async fn connect(&self, path: &str, count: usize) -> Vec<Client> {
        let config = WebSocketConfig::default().read_buffer_size(4 << 10);
        let mut clients = Vec::new();
        for _ in 0..count {
            let socket = TcpStream::connect(&self.address).await.unwrap();
            socket.set_nodelay(true).unwrap();
            let url = self.url(path);
            let mut client =
                Client(client_async_with_config(url, socket, Some(config)).await.unwrap().0);
            client.receive().await;
            clients.push(client);
        }
        clients
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

/// Reads a reply that must have a 2xx status, and copies its `body`.
pub fn read_reply(connection: &mut impl BufRead, body: &mut impl Write) {
    let lines = connection.lines().map(Result::unwrap);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    assert!(head[0].starts_with("HTTP/1.1 2"), "{}", head[0]);
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
    io::copy(&mut connection.take(length.parse().unwrap()), body).unwrap();
}

pub struct Client(WebSocketStream<TcpStream>);

impl Client {
    /// Sends `frame` and waits for its answer.
    pub async fn ask(&mut self, frame: Bytes) -> Bytes {
        self.0.send(Message::Binary(frame)).await.unwrap();
        self.receive().await
    }

    async fn receive(&mut self) -> Bytes {
        loop {
            if let Message::Text(text) = self.0.next().await.unwrap().unwrap() {
                return text.into();
            }
        }
    }
}

/// The outcome of some load.
#[derive(Clone, Copy)]
pub struct Load {
    pub frames_per_second: f64,
    pub p99_microseconds: f64,
}

/// Lets each client send `frames`, each after the answer to the one before, while `go_on` holds for
/// the time since the start.
pub async fn drive(
    clients: Vec<Client>,
    frames: &Rc<[Bytes]>,
    go_on: impl Fn(Duration) -> bool + Clone + 'static,
) -> Load {
    let (started, count) = (Instant::now(), clients.len());
    let spawn = |(number, mut client): (usize, Client)| {
        let (frames, go_on) = (Rc::clone(frames), go_on.clone());
        tokio::task::spawn_local(async move {
            let mut round_trips = Vec::new();
            let mut now = Instant::now();
            while go_on(now - started) {
                let next = (number * frames.len() / count + round_trips.len()) % frames.len();
                client.ask(frames[next].clone()).await;
                let sent = std::mem::replace(&mut now, Instant::now());
                round_trips.push(now - sent);
            }
            (round_trips, client)
        })
    };
    let tasks: Vec<_> = clients.into_iter().enumerate().map(spawn).collect();
    // The clients are closed only afterwards, so that closing is no part of the measurement.
    let (mut round_trips, mut finished) = (Vec::new(), Vec::new());
    for task in tasks {
        let (times, client) = task.await.unwrap();
        round_trips.extend(times);
        finished.push(client);
    }
    let frames_per_second = round_trips.len() as f64 / started.elapsed().as_secs_f64();
    round_trips.sort_unstable();
    Load {
        frames_per_second,
        p99_microseconds: round_trips[round_trips.len() * 99 / 100].as_secs_f64() * 1e6,
    }
}
