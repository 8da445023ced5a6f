//! A set's options, and compiling patterns under them.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::Xxh3Default;

use super::PatternSet;
use super::folded::Folded;
use super::search::{Method, Search};
use super::set::Compiled;
use crate::matching::{Alphabet, Approximate, Case, Engine, Exact, Patterns, TooLarge, Wildcard};
use crate::symbols::{self, Unit};

/// The most symbols in a set with a wildcard or edits. Each stream's state grows with them.
const MAX_INEXACT_SYMBOLS: usize = 65_536;

/// The options of a [`PatternSet`].
///
/// ```
/// let set = fyke::PatternSet::builder().ignore_case(true).whole_words(true).build(["oslo"])?;
/// let mut starts = Vec::new();
/// set.scanner().push(b"OSLO, Oslofjord", |m| starts.push(m.start));
/// assert_eq!(starts, [0]);
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PatternSetBuilder {
    pub(super) engine: Engine,
    ignore_case: bool,
    pub(super) whole_words: bool,
    normalize: bool,
    wildcard: Option<char>,
    pub(super) max_edits: Option<u32>,
}

/// Why patterns could not be compiled. No message quotes a pattern, since it may be a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A pattern has no bytes.
    #[error("pattern {index} is empty: remove it or give it at least one byte")]
    EmptyPattern {
        /// Its position in the list.
        index: usize,
    },
    /// An engine for one pattern was given another number of them.
    #[error(
        "engine `{engine}` takes exactly one pattern, not {count}: use `auto` or `aho-corasick`"
    )]
    OnePatternOnly {
        /// The engine asked for.
        engine: Engine,
        /// How many patterns there were.
        count: usize,
    },
    /// The engine cannot honour an option.
    #[error("`{option}` does not work with engine `{engine}`: use `auto`")]
    WrongEngine {
        /// The option's name.
        option: &'static str,
        /// The engine asked for.
        engine: Engine,
    },
    /// An option does not go with `max_edits`.
    #[error("`max_edits` cannot be combined with `{option}`: leave one of them out")]
    ExcludedByEdits {
        /// The option's name.
        option: &'static str,
    },
    /// So many edits would let a pattern match anywhere.
    #[error(
        "`max_edits` must be less than the length of the shortest pattern, \
         and pattern {index} has {length} symbols: lower it"
    )]
    TooManyEdits {
        /// The position of a pattern that is too short.
        index: usize,
        /// Its length in symbols.
        length: usize,
    },
    /// A set with a wildcard or edits has too many symbols.
    #[error(
        "a set with `wildcard` or `max_edits` holds at most {limit} symbols, not {count}: split it"
    )]
    TooManySymbols {
        /// How many it has.
        count: usize,
        /// How many it may have.
        limit: usize,
    },
    /// The patterns are more than one set can hold.
    #[error("the patterns, with their other spellings, exceed 1 GiB: split the set")]
    TooLarge,
}

impl PatternSetBuilder {
    /// Chooses the algorithm. The default is [`Engine::Auto`].
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Compares symbols under Unicode simple case folding. Offsets stay those of the original text.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Keeps only the matches that have no word symbol (Unicode `\w`) as a neighbour.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Lets each pattern also match in its NFC and NFD spelling.
    pub fn normalize(self, normalize: bool) -> Self {
        Self { normalize, ..self }
    }

    /// Names a character that, in a pattern, stands for any one symbol.
    pub fn wildcard(self, wildcard: impl Into<Option<char>>) -> Self {
        Self { wildcard: wildcard.into(), ..self }
    }

    /// Matches within this many insertions, deletions or substitutions of symbols.
    pub fn max_edits(self, max_edits: impl Into<Option<u32>>) -> Self {
        Self { max_edits: max_edits.into(), ..self }
    }

    /// Compiles `patterns`. A match names a pattern by its position among them.
    pub fn build<P: AsRef<[u8]>>(
        &self,
        patterns: impl IntoIterator<Item = P>,
    ) -> Result<PatternSet, BuildError> {
        self.check_options()?;
        let mut list = Patterns::default();
        for (index, pattern) in patterns.into_iter().enumerate() {
            match pattern.as_ref() {
                [] => return Err(BuildError::EmptyPattern { index }),
                bytes => list.push(bytes).map_err(|TooLarge| BuildError::TooLarge)?,
            }
        }
        list.shrink_to_fit();
        self.check_patterns(&list)?;
        self.compile(Arc::new(list)).map_err(|TooLarge| BuildError::TooLarge)
    }

    fn check_options(&self) -> Result<(), BuildError> {
        let engine = self.engine;
        let first = |options: &[(&'static str, bool)]| options.iter().find(|o| o.1).map(|o| o.0);
        if let Some(option) = first(&[
            ("max_edits", self.max_edits.is_some() && engine != Engine::Auto),
            ("wildcard", self.wildcard.is_some() && engine != Engine::Auto),
            ("normalize", self.normalize && !engine.takes_many_patterns()),
        ]) {
            return Err(BuildError::WrongEngine { option, engine });
        }
        match first(&[("whole_words", self.whole_words), ("normalize", self.normalize)]) {
            Some(option) if self.max_edits.is_some() => Err(BuildError::ExcludedByEdits { option }),
            _ => Ok(()),
        }
    }

    fn check_patterns(&self, patterns: &Patterns) -> Result<(), BuildError> {
        if !self.engine.takes_many_patterns() && patterns.len() != 1 {
            return Err(BuildError::OnePatternOnly { engine: self.engine, count: patterns.len() });
        }
        if self.wildcard.is_none() && self.max_edits.is_none() {
            return Ok(());
        }
        let lengths = || patterns.iter().map(|pattern| Unit::Char.measure(pattern));
        let count = lengths().sum();
        if count > MAX_INEXACT_SYMBOLS {
            return Err(BuildError::TooManySymbols { count, limit: MAX_INEXACT_SYMBOLS });
        }
        let edits = self.max_edits.unwrap_or(0) as usize;
        match lengths().enumerate().find(|&(_, length)| length <= edits) {
            Some((index, length)) => Err(BuildError::TooManyEdits { index, length }),
            None => Ok(()),
        }
    }

    fn compile(&self, patterns: Arc<Patterns>) -> Result<PatternSet, TooLarge> {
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
