//! A set that keeps changing, and the streams against it.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::history::History;
use crate::support::Socket;
use crate::{Soak, frame, starts};

const PATH: &str = "/v1/patterns/words";
const PATTERNS: usize = 300;
const LONGEST_TEXT: usize = 32 << 10;

pub struct Set<'a> {
    soak: &'a Soak,
    history: History<Vec<&'a str>>,
}

/// An occurrence's end, start and pattern index, which is the order of matches.
pub type Found = (usize, usize, usize);

impl<'a> Set<'a> {
    pub fn create(soak: &'a Soak) -> Set<'a> {
        let set = Set { soak, history: History::new(Vec::new()) };
        set.change(&mut Rng::with_seed(1));
        set
    }

    /// Replaces the set, or patches it.
    pub fn change(&self, rng: &mut Rng) {
        let is_patch = rng.bool();
        let mut pattern = || loop {
            let excerpt = self.soak.excerpt(rng, 16);
            if excerpt.trim().len() >= 4 {
                break excerpt;
            }
        };
        self.history.write(|patterns| {
            let reply = if is_patch && !patterns.is_empty() {
                let (remove, add) = (patterns[0], pattern());
                patterns.retain(|&other| other != remove);
                patterns.push(add);
                self.soak.server.patch(PATH, json!({"add": [add], "remove": [remove]}).to_string())
            } else {
                *patterns = (0..PATTERNS).map(|_| pattern()).collect();
                self.soak.server.put(PATH, json!(patterns).to_string())
            };
            reply.json(if reply.status == 201 { 201 } else { 200 })["version"].as_u64().unwrap()
        });
        self.soak.note("versions of the set", 1);
    }

    /// Streams a text, dropping the connection now and then with a frame in flight.
    pub fn stream_with_drops(&self, rng: &mut Rng) {
        let text = self.soak.excerpt(rng, LONGEST_TEXT);
        let mode = rng.choice(["matches", "symbols", "count", "redact"]).unwrap();
        let path = format!("{PATH}/stream?mode={mode}&mask=*&checkpoints=true");
        let least = self.history.acknowledged();
        let socket = self.soak.server.stream(&path);
        let version = socket.ready["version"].as_u64().unwrap();
        assert!(version >= least);

        let output = self.soak.send_with_drops(socket, &path, text.as_bytes(), rng);
        let found = occurrences(&self.history.at(version), text);
        assert_eq!(output["count"], found.len());
        match mode {
            "matches" => {
                assert_eq!(listed(&output).map(|(found, _)| found).collect::<Vec<_>>(), found)
            }
            "symbols" => assert_eq!(output["symbols"], symbols(text, &found)),
            "redact" => assert_eq!(output["text"], redacted(text, &found)),
            _ => {}
        }
        self.soak.note("streams against one version of the set", 1);
    }

    /// Streams a text that moves from version to version.
    pub fn follow(&self, rng: &mut Rng) {
        let text = self.soak.excerpt(rng, LONGEST_TEXT);
        let mut socket = self.soak.server.stream(&format!("{PATH}/stream?follow=true"));
        // Each version, and the first byte for which it is current.
        let mut shares = vec![(socket.ready["version"].as_u64().unwrap(), 0)];
        let (mut answers, mut sent) = (Vec::new(), 0);
        while sent < text.len() {
            let (next, least) = (frame(rng, &text.as_bytes()[sent..]), self.history.acknowledged());
            let answer = socket.ask(next);
            shares.extend(answer["version"].as_u64().map(|version| (version, sent)));
            assert!(shares[shares.len() - 1].0 >= least);
            answers.push(answer);
            sent += next.len();
        }
        self.soak.note("answers checked", answers.len() + 1);
        answers.push(socket.finish());

        let mut expected = Vec::new();
        let ends = shares.iter().skip(1).map(|&(_, first)| first).chain([text.len()]);
        for (&(version, first), end) in shares.iter().zip(ends) {
            let found = occurrences(&self.history.at(version), text).into_iter();
            let own = found.filter(|(_, start, _)| (first..end).contains(start));
            expected.extend(own.map(|found| (found, Some(version))));
        }
        expected.sort_unstable();
        assert_eq!(listed(&Socket::join(answers)).collect::<Vec<_>>(), expected);
        self.soak.note("streams that followed the set", 1);
    }
}

pub fn occurrences(patterns: &[&str], text: &str) -> Vec<Found> {
    let mut found = Vec::new();
    for (index, pattern) in patterns.iter().enumerate() {
        found.extend(starts(text, pattern).map(|start| (start + pattern.len(), start, index)));
    }
    found.sort_unstable();
    found
}

/// The matches in `output`, each with its version if it names one.
pub fn listed(output: &Value) -> impl Iterator<Item = (Found, Option<u64>)> {
    output["matches"].as_array().unwrap().iter().map(|found| {
        let number = |field: &str| found[field].as_u64().unwrap() as usize;
        ((number("end"), number("start"), number("index")), found["version"].as_u64())
    })
}

fn symbols(text: &str, found: &[Found]) -> String {
    let mut digits = vec!['0'; text.len()];
    found.iter().for_each(|&(end, ..)| digits[end - 1] = '1');
    String::from_iter(digits)
}

pub fn redacted(text: &str, found: &[Found]) -> String {
    let mut spans: Vec<_> = found.iter().map(|&(end, start, _)| (start, end)).collect();
    spans.sort_unstable();
    let (mut output, mut cursor) = (String::new(), 0);
    for (start, end) in spans {
        if start >= cursor {
            output.extend([&text[cursor..start], "*"]);
        }
        cursor = cursor.max(end);
    }
    output + &text[cursor..]
}
