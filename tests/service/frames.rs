//! WebSocket frames built by hand get what RFC 6455 asks.

use std::io::Write;

use serde_json::json;
use tokio_tungstenite::tungstenite::Message;

use crate::support::{Server, Socket};

const FINAL: u8 = 0x80;
const CONTINUATION: u8 = 0;
const TEXT: u8 = 1;
const BINARY: u8 = 2;
const CLOSE: u8 = 8;
const PING: u8 = 9;

/// A masked frame with this first byte, that claims `length` bytes of payload.
fn claiming(first: u8, length: u64, payload: &[u8]) -> Vec<u8> {
    let mask = [0x37, 0xFA, 0x21, 0x3D];
    let mut bytes = match length {
        ..126 => vec![first, 0x80 | length as u8],
        126..65_536 => [&[first, 0x80 | 126][..], &(length as u16).to_be_bytes()].concat(),
        _ => [&[first, 0x80 | 127][..], &length.to_be_bytes()].concat(),
    };
    bytes.extend(mask);
    bytes.extend(payload.iter().zip(mask.iter().cycle()).map(|(byte, mask)| byte ^ mask));
    bytes
}

fn frame(first: u8, payload: &[u8]) -> Vec<u8> {
    claiming(first, payload.len() as u64, payload)
}

fn send(socket: &mut Socket, bytes: &[u8]) {
    socket.raw.get_mut().write_all(bytes).unwrap();
}

#[test]
fn fragments_make_one_frame_around_a_ping_and_inside_a_character() {
    let server = Server::start();
    let mut socket = server.stream("/v1/stream?pattern=%C3%A9&mode=symbols");
    send(&mut socket, &[frame(TEXT, b"a\xC3"), frame(FINAL | PING, b"hello")].concat());
    assert_eq!(socket.raw.read().unwrap(), Message::Pong("hello".into()));
    send(&mut socket, &[frame(CONTINUATION, b""), frame(FINAL | CONTINUATION, b"\xA9")].concat());
    assert_eq!(socket.receive(), json!({"type": "answer", "offset": 3, "symbols": "01"}));
    send(&mut socket, &[frame(BINARY, b""), frame(FINAL | CONTINUATION, b"")].concat());
    assert_eq!((socket.receive()["type"].take(), socket.close_code()), (json!("done"), 1000));
}

#[test]
fn a_close_is_echoed_and_releases_no_held_text() {
    let server = Server::start();
    for (code, echo) in [(1000_u16, 1000), (4321, 4321), (1005, 1002)] {
        let mut socket = server.stream("/v1/stream?pattern=secret&mode=redact");
        assert_eq!(socket.ask("sec")["text"], "");
        send(&mut socket, &frame(FINAL | CLOSE, &code.to_be_bytes()));
        assert_eq!(socket.close_code(), echo);
    }
}

#[test]
fn bad_frames_get_an_error_and_the_fitting_close() {
    let server = Server::with_flags(&["--max-frame-bytes=1KiB"]);
    let half = [b'a'; 600];
    let (too_large, malformed) = (("too_large", 1009), ("invalid_frame", 1002));
    for (bytes, (code, close)) in [
        (frame(FINAL | BINARY, &vec![b'a'; 8 << 20]), too_large),
        (claiming(FINAL | BINARY, 1 << 62, b""), too_large),
        ([frame(BINARY, &half), frame(FINAL | CONTINUATION, &half)].concat(), too_large),
        (frame(FINAL | TEXT, b"\xFF"), ("invalid_encoding", 1007)),
        (
            [frame(TEXT, b"a"), frame(FINAL | CONTINUATION, b"\xC3")].concat(),
            ("invalid_encoding", 1007),
        ),
        (frame(FINAL | CONTINUATION, b"a"), malformed),
        ([frame(TEXT, b"a"), frame(FINAL | TEXT, b"a")].concat(), malformed),
        (vec![FINAL | TEXT, 1, b'a'], malformed),
        (frame(FINAL | 0x40 | TEXT, b"a"), malformed),
        (frame(FINAL | 3, b"a"), malformed),
        (frame(PING, b"a"), malformed),
        (frame(FINAL | PING, &half), malformed),
        (frame(FINAL | CLOSE, b"a"), malformed),
    ] {
        let mut socket = server.stream("/v1/stream?pattern=a&mode=count");
        assert_eq!(socket.ask([b'a'; 1024])["count"], 1024);
        send(&mut socket, &bytes);
        assert_eq!(
            (socket.receive()["code"].take(), socket.close_code()),
            (json!(code), close),
            "{:x?}",
            &bytes[..3]
        );
    }
}

/// The server exchanges its buffers after large frames, which must lose nothing that follows.
#[test]
fn frames_of_any_size_may_be_fragmented_and_sent_without_waiting() {
    let server = Server::start();
    let mut socket = server.stream("/v1/stream?pattern=a&mode=count");
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut wire, mut totals) = (Vec::new(), vec![0]);
    for _ in 0..300 {
        let bits = rng.usize(1..17);
        let text = vec![b'a'; rng.usize(1..1 << bits)];
        totals.push(totals[totals.len() - 1] + text.len());
        let (head, tail) = text.split_at(rng.usize(..text.len()));
        wire.extend(match rng.bool() {
            true => frame(FINAL | BINARY, &text),
            false => {
                [frame(TEXT, head), frame(FINAL | PING, b"?"), frame(FINAL | CONTINUATION, tail)]
                    .concat()
            }
        });
    }
    let mut rest = &wire[..];
    while !rest.is_empty() {
        let length = rng.usize(1..5_000).min(rest.len());
        send(&mut socket, rest.split_off(..length).unwrap());
        std::thread::yield_now();
    }
    for &total in &totals[1..] {
        assert_eq!(socket.receive(), json!({"type": "answer", "offset": total, "count": total}));
    }
}
