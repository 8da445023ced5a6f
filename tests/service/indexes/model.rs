//! A model of an index, which answers by brute force, and random writes to both.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{INDEX, all_pages, columns, document, json_lines};
use crate::support::{Server, escape};

/// Texts by id.
pub type Model = BTreeMap<String, String>;

/// The method, path and body of a write.
type Write = (&'static str, String, String);

/// How the index under test reads its texts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Exact,
    Loose,
}

const LETTERS: [char; 12] =
    ['a', 'a', 'b', 'A', 'é', 'e', '\0', ' ', '\n', '\u{301}', 'ß', '\u{200B}'];

/// A random put, bulk or delete of ids that begin with `owner`. It is applied to `model`.
pub fn random_write(rng: &mut Rng, owner: &str, longest: usize, model: &mut Model) -> Write {
    let kind = rng.u8(..4);
    let mut entry = || {
        let text =
            String::from_iter((0..rng.usize(..longest)).map(|_| rng.choice(LETTERS).unwrap()));
        (format!("{owner}{}", rng.u8(..20)), text)
    };
    let (id, text) = entry();
    match kind {
        0 => {
            model.remove(&id);
            ("DELETE", document(&id), String::new())
        }
        1 => {
            let bulk: Model = (0..5).map(|_| entry()).collect();
            model.extend(bulk.clone());
            ("POST", format!("{INDEX}/documents"), json_lines(&bulk))
        }
        _ => {
            model.insert(id.clone(), text.clone());
            ("PUT", document(&id), text)
        }
    }
}

/// The documents whose ids begin with `owner`.
pub fn contents(server: &Server, owner: &str) -> Model {
    let listed = all_pages(server, &format!("{INDEX}/documents?limit=30"), "documents");
    let ids = listed.iter().map(|entry| entry["id"].as_str().unwrap());
    let own = ids.filter(|id| id.starts_with(owner));
    own.map(|id| (id.to_owned(), server.get(&document(id)).text())).collect()
}

/// A text as it is searched, with the original bytes of each character.
struct Folded(Vec<char>, Vec<Range<usize>>);

impl Reading {
    pub const BOTH: [Reading; 2] = [Reading::Exact, Reading::Loose];

    /// A server with such an index, which is empty.
    pub fn server(self) -> Server {
        let server = Server::start();
        server.put(INDEX, json!({"loose": self == Reading::Loose}).to_string()).json(201);
        server
    }

    /// Checks the count, the counts by document and the hits of `query`.
    pub fn check_query(self, server: &Server, model: &Model, query: &str) {
        let hits = occurrences(&self.fold_all(model), &self.fold(query).0);
        let ask = |route: &str| format!("{INDEX}/{route}q={}", escape(query));
        assert_eq!(server.get(&ask("count?")).ok()["count"], hits.len(), "{self:?} {query:?}");
        let runs = hits.chunk_by(|one, next| one[0] == next[0]);
        let counts = Value::from_iter(runs.map(|run| json!([run[0][0], run.len()])));
        let listed = all_pages(server, &ask("count?by=document&limit=50&"), "counts");
        assert_eq!(columns(&listed.into(), &["document", "count"]), counts);
        let listed = all_pages(server, &ask("search?limit=50&"), "hits");
        assert_eq!(columns(&listed.into(), &["document", "start", "end"]), json!(hits));
    }

    /// Checks the passages of `text`, and where each is said to come from.
    pub fn check_stream(self, server: &Server, model: &Model, text: &str, min_length: usize) {
        let (Folded(stream, places), documents) = (self.fold(text), self.fold_all(model));
        let mut lengths = vec![0];
        for end in 1..=stream.len() {
            let occurs =
                |length: &usize| !occurrences(&documents, &stream[end - length..end]).is_empty();
            lengths.push((1..=lengths[end - 1] + 1).rev().find(occurs).unwrap_or(0));
        }
        let is_passage = |&end: &usize| {
            lengths[end] >= min_length && lengths.get(end + 1) <= Some(&lengths[end])
        };
        let ends = Vec::from_iter((0..lengths.len()).filter(is_passage));
        let done = server.post(&format!("{INDEX}/scan?min_length={min_length}"), text).ok();
        assert_eq!(done["count"], ends.len(), "{self:?} {text:?}");
        for (passage, end) in done["matches"].as_array().unwrap().iter().zip(ends) {
            let start = end - lengths[end];
            let sources = occurrences(&documents, &stream[start..end]);
            assert_eq!(
                json!([passage["start"], passage["end"], passage["count"]]),
                json!([places[start].start, places[end - 1].end, sources.len()])
            );
            assert!(sources.iter().any(|one| one[0] == passage["document"] && one[1] == passage["document_start"]));
        }
    }

    fn fold_all(self, model: &Model) -> Vec<(&str, Folded)> {
        model.iter().map(|(id, text)| (id.as_str(), self.fold(text))).collect()
    }

    /// What `loose` means is spelled out for [`LETTERS`] alone.
    fn fold(self, text: &str) -> Folded {
        let Folded(mut folded, mut places) = Folded(Vec::new(), Vec::new());
        for (start, letter) in text.char_indices() {
            let (end, itself) = (start + letter.len_utf8(), [letter]);
            let image: &[char] = match letter {
                _ if self == Reading::Exact => &itself,
                'A' => &['a'],
                'é' => &['e'],
                'ß' => &['s', 's'],
                ' ' | '\n' if folded.last() == Some(&' ') => &[],
                '\n' => &[' '],
                '\u{200B}' => &[],
                '\u{301}' => {
                    let before = places.iter_mut().rev().take_while(|place| place.end == start);
                    before.for_each(|place| place.end = end);
                    &[]
                }
                _ => &itself,
            };
            folded.extend(image);
            places.extend(image.iter().map(|_| start..end));
        }
        Folded(folded, places)
    }
}

/// The id, and the original's start and end, of each occurrence of a folded `word`.
fn occurrences(documents: &[(&str, Folded)], word: &[char]) -> Vec<Value> {
    let mut found = Vec::new();
    for (id, Folded(text, places)) in documents {
        let starts = text.windows(word.len()).enumerate().filter(|(_, window)| *window == word);
        found.extend(
            starts.map(|(at, _)| json!([id, places[at].start, places[at + word.len() - 1].end])),
        );
    }
    found
}
