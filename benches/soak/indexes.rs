//! An index whose documents keep changing, and the streams against it.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::json;

use crate::history::History;
use crate::{Soak, frame, starts};

const PATH: &str = "/v1/indexes/library";
const DOCUMENTS: u8 = 32;
const LONGEST_DOCUMENT: usize = 4 << 10;
const MIN_LENGTH: usize = 20;

pub struct Index<'a> {
    soak: &'a Soak,
    history: History<BTreeMap<u8, &'a str>>,
}

impl<'a> Index<'a> {
    pub fn create(soak: &'a Soak) -> Index<'a> {
        let index = Index { soak, history: History::new(BTreeMap::new()) };
        index.change(&mut Rng::with_seed(1));
        index
    }

    /// Adds, replaces or deletes a document.
    pub fn change(&self, rng: &mut Rng) {
        let id = rng.u8(..DOCUMENTS);
        let path = format!("{PATH}/documents/{id}");
        self.history.write(|documents| {
            if rng.u8(..4) == 0 && documents.remove(&id).is_some() {
                let reply = self.soak.server.delete(&path);
                return reply.header("fyke-version").unwrap().parse().unwrap();
            }
            let text = self.soak.excerpt(rng, LONGEST_DOCUMENT);
            let status = if documents.insert(id, text).is_some() { 200 } else { 201 };
            self.soak.server.put(&path, text).json(status)["version"].as_u64().unwrap()
        });
        self.soak.note("writes to the index", 1);
    }

    /// Streams a text that is partly copied, or leaves in the middle of it.
    pub fn stream(&self, rng: &mut Rng) {
        let mode = rng.choice(["matches", "symbols"]).unwrap();
        let least = self.history.acknowledged();
        let path = format!("{PATH}/stream?mode={mode}&min_length={MIN_LENGTH}");
        let mut socket = self.soak.server.stream(&path);
        let version = socket.ready["version"].as_u64().unwrap();
        assert!(version >= least);
        let documents = self.history.at(version);

        let mut text = String::new();
        for document in rng.choose_multiple(documents.values(), 2) {
            text.extend(document.chars().skip(rng.usize(..document.len())).take(100));
            text += self.soak.excerpt(rng, 100);
        }
        let (mut frames, mut rest) = (Vec::new(), text.as_bytes());
        while !rest.is_empty() {
            let next = frame(rng, rest);
            frames.push(next);
            rest = &rest[next.len()..];
        }
        if rng.u8(..8) == 0 {
            socket.send(&text);
            return self.soak.note("streams abandoned", 1);
        }
        let output = socket.run(&frames);

        let joined = Vec::from_iter(documents.values().copied()).join("\0");
        let count = |word| starts(&joined, word).count();
        let occurs = |word| starts(&joined, word).next().is_some();
        // The longest copy that ends after each number of symbols.
        let mut lengths = vec![0];
        for end in 1..=text.len() {
            let mut candidates = (1..=lengths[end - 1] + 1).rev();
            lengths.push(candidates.find(|length| occurs(&text[end - length..end])).unwrap_or(0));
        }
        if mode == "symbols" {
            assert_eq!(output["lengths"], json!(lengths[1..]));
        } else {
            let ends_passage = |&end: &usize| {
                lengths[end] >= MIN_LENGTH && lengths.get(end + 1) <= Some(&lengths[end])
            };
            let ends: Vec<usize> = (0..lengths.len()).filter(ends_passage).collect();
            let passages = output["matches"].as_array().unwrap();
            assert_eq!(passages.len(), ends.len());
            for (passage, end) in passages.iter().zip(ends) {
                let copy = &text[end - lengths[end]..end];
                let [start, listed_end, places, source] =
                    ["start", "end", "count", "document_start"]
                        .map(|field| passage[field].as_u64().unwrap() as usize);
                assert_eq!((start, listed_end, places), (end - copy.len(), end, count(copy)));
                let id = passage["document"].as_str().unwrap().parse().unwrap();
                assert!(documents[&id][source..].starts_with(copy));
            }
        }
        self.soak.note("answers checked", frames.len() + 1);
        self.soak.note("streams against the index", 1);
    }
}
