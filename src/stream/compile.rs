//! From checked patterns and options to the searches that serve them.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::Xxh3Default;

use super::folded::Folded;
use super::search::{Method, Search};
use super::set::Compiled;
use super::{PatternSet, PatternSetBuilder};
use crate::matching::{Alphabet, Approximate, Case, Exact, Patterns, TooLarge, Wildcard};
use crate::symbols;

impl PatternSetBuilder {
    pub(super) fn compile(&self, patterns: Arc<Patterns>) -> Result<PatternSet, TooLarge> {
        let spelled = match self.normalize {
            true => Keys::of(&patterns).derive(|pattern| self.spellings(pattern))?,
            false => Keys::of(&patterns),
        };
        let mut searches = Vec::new();
        let mut memory_bytes = patterns.memory_bytes();
        let mut add = |keys: &Keys, method: Method| {
            let search = Search { method, indices: keys.indices.clone() };
            let is_copy = !Arc::ptr_eq(&keys.list, &patterns);
            memory_bytes += search.memory_bytes() + usize::from(is_copy) * keys.list.memory_bytes();
            searches.push(search);
        };
        let exact = |keys: &Keys, case| Exact::new(self.engine, &keys.list, case);

        let alphabet = Alphabet { wildcard: self.wildcard, ignore_case: self.ignore_case };
        if let Some(edits) = self.max_edits {
            add(&spelled, Method::Approximate(Approximate::new(&spelled.list, alphabet, edits)));
        } else if self.wildcard.is_some() {
            add(&spelled, Method::Wildcard(Wildcard::new(&spelled.list, alphabet)));
        } else if self.ignore_case {
            let folded = spelled.derive(|pattern| [Folded::pattern(pattern)])?;
            add(
                &folded,
                Method::Folded(Folded::new(
                    exact(&folded, Case::AsciiBlind)?,
                    folded.list.longest(),
                )),
            );
            // Folding compares whole symbols. These patterns can also begin or end inside a
            // character, and ignoring case must not lose that occurrence.
            let ragged = spelled.derive(|pattern| is_ragged(pattern).then(|| pattern.to_vec()))?;
            if ragged.list.len() > 0 {
                add(&ragged, Method::Exact(exact(&ragged, Case::Sensitive)?));
            }
        } else {
            add(&spelled, Method::Exact(exact(&spelled, Case::Sensitive)?));
        }

        let (fingerprint, longest) = (self.fingerprint(&patterns), patterns.longest());
        let options = self.clone();
        let compiled = Compiled { patterns, options, searches, fingerprint, longest, memory_bytes };
        Ok(PatternSet(Arc::new(compiled)))
    }

    /// The distinct spellings of `pattern`. Wildcards and stray bytes stay as they are.
    fn spellings(&self, pattern: &[u8]) -> Vec<Vec<u8>> {
        let respell = |form: fn(&str) -> String| {
            let mut spelling = Vec::new();
            for chunk in pattern.utf8_chunks() {
                let is_wildcard = |character| Some(character) == self.wildcard;
                for piece in chunk.valid().split_inclusive(is_wildcard) {
                    let literal = piece.trim_end_matches(is_wildcard);
                    let respelled = form(literal);
                    // A decomposition must not bring in a wildcard that the user did not write.
                    let chosen = if respelled.contains(is_wildcard) { literal } else { &respelled };
                    spelling.extend(chosen.bytes().chain(piece[literal.len()..].bytes()));
                }
                spelling.extend(chunk.invalid());
            }
            spelling
        };
        let mut all = vec![pattern.to_vec()];
        if !pattern.is_ascii() {
            all.extend([
                respell(|text| text.nfc().collect()),
                respell(|text| text.nfd().collect()),
            ]);
            all.sort_unstable();
            all.dedup();
        }
        all
    }

    /// Checkpoints outlive the process, so what goes into this hash may never change.
    fn fingerprint(&self, patterns: &Patterns) -> u64 {
        let mut hash = Xxh3Default::new();
        hash.update(&[self.ignore_case, self.whole_words, self.normalize].map(u8::from));
        for option in [self.wildcard.map(u32::from), self.max_edits] {
            hash.update(&option.unwrap_or(u32::MAX).to_le_bytes());
        }
        for bytes in [self.engine.name().as_bytes()].into_iter().chain(patterns.iter()) {
            hash.update(&(bytes.len() as u32).to_le_bytes());
            hash.update(bytes);
        }
        hash.digest()
    }
}

/// The strings that an engine searches for, and the pattern that each stands for.
struct Keys {
    list: Arc<Patterns>,
    /// Ascending. Absent when every key stands for the pattern at its own position.
    indices: Option<Arc<[u32]>>,
}

impl Keys {
    fn of(patterns: &Arc<Patterns>) -> Keys {
        Keys { list: Arc::clone(patterns), indices: None }
    }

    /// Replaces each key by any number of others.
    fn derive<I>(&self, replace: impl Fn(&[u8]) -> I) -> Result<Keys, TooLarge>
    where
        I: IntoIterator<Item = Vec<u8>>,
    {
        let (mut list, mut indices) = (Patterns::default(), Vec::new());
        for key in self.list.keys() {
            for replacement in replace(self.list.get(key)) {
                list.push(&replacement)?;
                indices.push(self.indices.as_ref().map_or(key, |indices| indices[key as usize]));
            }
        }
        list.shrink_to_fit();
        let is_identity = indices.iter().copied().eq(list.keys());
        Ok(Keys { list: Arc::new(list), indices: (!is_identity).then(|| indices.into()) })
    }
}

fn is_ragged(pattern: &[u8]) -> bool {
    symbols::is_continuation(pattern[0]) || symbols::unfinished(pattern) > 0
}
