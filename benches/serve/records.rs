//! Records beside the same bytes as one text, and a batch of messages beside a request for each.

use std::io::{BufReader, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::client::read_reply;
use crate::load::seconds;
use crate::{ROUNDS, Workload, median, row};

const SCAN: &str = "/v1/patterns/words/scan";
const MESSAGES: usize = 5_000;

impl Workload {
    pub fn records(&self) {
        let (server, _store) = self.fyke();
        let connection = &mut BufReader::new(server.open());
        connection.get_ref().set_nodelay(true).unwrap();
        let english = String::from_utf8_lossy(&self.text);
        // Each message is a paragraph of the dictionary, with its line breaks and quotes.
        let paragraphs: Vec<_> = english.split("\n\n").collect();
        let record = |(id, text)| format!("{}\n", json!({"id": id, "body": text}));
        let jsonl: String = paragraphs.iter().enumerate().map(record).collect();
        for (name, query, text) in [
            ("`records=lines`", "records=lines", &*english),
            ("`records=jsonl`", "records=jsonl", &jsonl),
            ("`records=jsonl` with a `field`", "records=jsonl&field=body", &jsonl),
        ] {
            let mut time = |query: &str| seconds(|| _ = post(connection, query, text));
            let times: Vec<_> = (0..ROUNDS).map(|_| [time(query), time("")]).collect();
            let speed =
                |nth: usize| text.len() as f64 / 1e6 / median(times.iter().map(|pair| pair[nth]));
            row(&format!("{name}, MB/s, beside plain"), speed(0), speed(1));
            let plain = if text == jsonl { paragraphs.join("\n") } else { text.into() };
            assert_eq!(count(post(connection, query, text)), count(post(connection, "", &plain)));
        }

        let short: Vec<_> = paragraphs
            .iter()
            .filter(|text| (20..200).contains(&text.len()))
            .take(MESSAGES)
            .collect();
        let batch: String = short.iter().copied().enumerate().map(record).collect();
        let mut counts = [0; 2];
        let times = (0..ROUNDS).map(|_| {
            let together = seconds(|| {
                counts[0] = count(post(connection, "records=jsonl&field=body&id_field=id", &batch))
            });
            [
                together,
                seconds(|| {
                    counts[1] = short.iter().map(|text| count(post(connection, "", text))).sum()
                }),
            ]
        });
        let times: Vec<_> = times.collect();
        assert_eq!(counts[0], counts[1]);
        let rate = |nth: usize| MESSAGES as f64 / median(times.iter().map(|pair| pair[nth]));
        row("5,000 messages in one request, a second, beside a request for each", rate(0), rate(1));
    }
}

fn count(reply: Vec<u8>) -> u64 {
    serde_json::from_slice::<Value>(&reply).unwrap()["count"].as_u64().unwrap()
}

/// Scans `body` on a connection that stays open, and returns the reply.
fn post(connection: &mut BufReader<TcpStream>, query: &str, body: &str) -> Vec<u8> {
    let head = format!(
        "POST {SCAN}?{query} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}\r\n\r\n",
        body.len()
    );
    // A short request goes out in one write, as a client library would send it.
    let (first, rest) = body.as_bytes().split_at(body.len().min(1 << 10));
    connection.get_mut().write_all(&[head.as_bytes(), first].concat()).unwrap();
    connection.get_mut().write_all(rest).unwrap();
    let mut reply = Vec::new();
    read_reply(connection, &mut reply);
    reply
}
