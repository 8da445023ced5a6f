//! The documents to index.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use fastrand::Rng;
use serde_json::json;

/// About `bytes` of text: `english`, and past its end [`babble`] made of runs of up to eight words.
pub fn corpus(english: &str, bytes: usize) -> String {
    match bytes.checked_sub(english.len()) {
        Some(more) if more > english.len() / 100 => {
            english.to_owned() + &babble(english, more, 8, 1)
        }
        _ => english[..english.floor_char_boundary(bytes)].to_owned(),
    }
}

/// New text with the words, and the pairs of words, of `model`. It copies up to `longest_run`
/// words, jumps to a random other place where the last of them stands, and goes on from there.
pub fn babble(model: &str, bytes: usize, longest_run: usize, seed: u64) -> String {
    let is_in_word =
        |before: &u8, next: &u8| !before.is_ascii_whitespace() || next.is_ascii_whitespace();
    let words: Vec<&[u8]> = model.as_bytes().chunk_by(is_in_word).collect();
    let mut places = HashMap::<&[u8], Vec<u32>>::new();
    for (at, word) in words.iter().enumerate() {
        places.entry(word.trim_ascii()).or_default().push(at as u32);
    }
    let (mut rng, mut text, mut at) = (Rng::with_seed(seed), Vec::with_capacity(bytes + 1_000), 0);
    while text.len() < bytes {
        for _ in 0..rng.usize(1..=longest_run) {
            at = (at + 1) % words.len();
            text.extend_from_slice(words[at]);
        }
        at = *rng.choice(&places[words[at].trim_ascii()]).unwrap() as usize;
    }
    String::from_utf8(text).unwrap()
}

/// English that owes nothing to the dictionary: the licences that every Debian system has.
pub fn licences() -> String {
    let files =
        fs::read_dir("/usr/share/common-licenses").unwrap().map(|file| file.unwrap().path());
    let files: BTreeSet<_> = files.filter(|path| !path.is_symlink()).collect();
    files.iter().flat_map(fs::read_to_string).collect()
}

/// `text` in `count` pieces of equal size.
pub fn cut(text: &str, count: usize) -> Vec<&str> {
    let boundary = |piece: usize| text.floor_char_boundary(text.len() * piece / count);
    (0..count).map(|piece| &text[boundary(piece)..boundary(piece + 1)]).collect()
}

/// A bulk whose ids are the numbers from `first_id` on.
pub fn json_lines(documents: &[&str], first_id: usize) -> String {
    let line = |(id, text)| format!("{}\n", json!({"id": format!("{id:05}"), "text": text}));
    (first_id..).zip(documents).map(line).collect()
}
