//! From checked patterns and options to the passes that serve them.
//!
//! Patterns that are read and tested alike form a group, and each group becomes a pass. Its *keys*
//! are what its engine looks for: each spelling of each pattern, as the pass's view reads it.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::compile_regexes::RegexPass;
use super::encodings;
use super::option_table::OptionTable;
use super::{Action, BuildError, Compiled, Fingerprint, Listing, Options, Pattern, PatternSet};
use crate::matching::{Case, Codes, Effort, Encoded, Exact, KeyKind, Patterns, Wildcard};
use crate::stream::engine::{Searcher, WithEdits};
use crate::stream::pass::Plan;
use crate::stream::view::{Fold, Folds, HasBreak, MAX_SKIPPED, View};
use crate::stream::words::WordRule;
use crate::symbols::{self, Unit};
use crate::work;

/// The most symbols in a set with a wildcard or edits. Each stream's state grows with them.
const MAX_INEXACT_SYMBOLS: usize = 65_536;

/// The options in which the patterns of a set can differ, as far as searching goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PassGroup {
    view: View,
    is_regex: bool,
    whole_words: bool,
    allows: bool,
}

/// What a pass was compiled from, as far as a [patch](super::patch) has to know.
pub(super) struct Origin {
    /// The pass's group, and its position among the passes of that group.
    pub(super) role: (PassGroup, usize),
    pub(super) key_count: u32,
    /// The pass's keys, if its engine matches them exactly and finds nothing else.
    pub(super) keys: Option<Arc<Patterns>>,
}

struct Compiler<'a> {
    options: Options,
    effort: Effort,
    texts: &'a Arc<Patterns>,
    table: &'a OptionTable,
    plans: Vec<Arc<Plan>>,
    origins: Vec<Origin>,
    /// An upper bound on the folded symbols in a match.
    longest_match: usize,
    /// The symbols in the folded patterns, if the set has a wildcard or edits.
    inexact_symbols: usize,
    /// Whether a key begins or ends with a space that white space around its text could merge with.
    has_open_ends: bool,
    memory_bytes: usize,
}

pub(super) fn compile(
    options: Options,
    texts: Patterns,
    table: OptionTable,
    effort: Effort,
) -> Result<PatternSet, BuildError> {
    let texts = Arc::new(texts);
    let mut compiler = Compiler {
        options,
        effort,
        texts: &texts,
        table: &table,
        plans: Vec::new(),
        origins: Vec::new(),
        longest_match: 0,
        inexact_symbols: 0,
        has_open_ends: false,
        memory_bytes: texts.memory_bytes() + table.memory_bytes(),
    };
    let is_inexact = options.wildcard.is_some() || options.max_edits.is_some();
    for group in compiler.groups() {
        let first = compiler.origins.len();
        for view in group.views(&options) {
            match is_inexact {
                _ if group.is_regex => compiler.add_regexes(group, view)?,
                true => compiler.add_inexact(group, view)?,
                false if options.encodings => compiler.add_encoded(group, view)?,
                false => compiler.add_literal(group, view)?,
            }
        }
        for (nth, origin) in compiler.origins[first..].iter_mut().enumerate() {
            origin.role = (group, nth);
        }
    }
    let fingerprint = Fingerprint::new(&options, compiler.patterns().map(|(_, pattern)| pattern));
    let Compiler { plans, origins, longest_match, has_open_ends, memory_bytes, .. } = compiler;
    let has_regexes = plans.iter().any(|plan| plan.is_late());
    let view = View { folds: options.fold, ..View::default() };
    // Without foldings, other spellings and cases make a match at most nine times its pattern.
    let longest_match = match options.fold.is_empty() {
        true => (16 * texts.longest()).max(longest_match) + 64,
        false => (longest_match + 3).saturating_mul(view.widest_symbol()),
    };
    Ok(PatternSet(Arc::new(Compiled {
        longest_match,
        has_regexes,
        is_context_free: !has_regexes
            && !has_open_ends
            && !is_inexact
            && !table.has_action(Action::Allow),
        has_stops: table.has_action(Action::Stop),
        longest_mask: table.longest_mask(),
        longest_id: table.longest_id(),
        listing: Listing::Whole { texts, table },
        options,
        plans,
        origins,
        fingerprint: fingerprint.into(),
        memory_bytes,
    })))
}

impl<'a> Compiler<'a> {
    fn patterns(&self) -> impl Iterator<Item = (u32, Pattern<'a>)> + use<'a> {
        let (texts, table): (&Patterns, _) = (self.texts, self.table);
        texts.keys().map(move |index| (index, table.get(index as usize, texts.get(index))))
    }

    fn members(&self, group: PassGroup) -> impl Iterator<Item = (u32, Pattern<'a>)> + use<'a> {
        let options = self.options;
        self.patterns().filter(move |(_, pattern)| PassGroup::of(pattern, &options) == group)
    }

    /// The groups that have patterns. An empty set has one group, which finds nothing.
    fn groups(&self) -> Vec<PassGroup> {
        let mut groups = Vec::new();
        for group in self.patterns().map(|(_, pattern)| PassGroup::of(&pattern, &self.options)) {
            if !groups.contains(&group) {
                groups.push(group);
            }
        }
        if groups.is_empty() {
            groups.push(PassGroup::of(&Pattern::new(""), &self.options));
        }
        groups
    }

    fn add_regexes(&mut self, group: PassGroup, view: View) -> Result<(), BuildError> {
        let (mut pass, mut indices) = (RegexPass::new(view, self.options.max_length()), Vec::new());
        for (index, pattern) in self.members(group) {
            let options = pattern.regex.expect("the group has only regexes");
            let ignore_case =
                pattern.ignore_case.unwrap_or(self.options.ignore_case && !options.verbatim);
            pass.add(index as usize, pattern.text, options, ignore_case)?;
            indices.push(index);
        }
        self.longest_match = self.longest_match.max(pass.longest_match + 16);
        self.memory_bytes += pass.exception_bytes;
        self.add_plan(group, view, Box::new(pass.finish(group.allows)?), Some(indices), false);
        Ok(())
    }

    fn add_literal(&mut self, group: PassGroup, view: View) -> Result<(), BuildError> {
        let Options { normalize, encodings, .. } = self.options;
        let is_whole_set = || self.members(group).count() == self.texts.len();
        if view.changes_nothing() && !normalize && !encodings && is_whole_set() {
            return self.add_exact(group, view, Arc::clone(self.texts), None);
        }
        let (mut keys, mut ragged) = (LiteralKeys::default(), LiteralKeys::default());
        for (index, Pattern { text, .. }) in self.members(group) {
            let mut folded = Vec::new();
            for spelling in self.spellings(text) {
                let mut key = Vec::with_capacity(spelling.len());
                self.fold(view, index, &spelling, |image| key.extend(image.unwrap_or_default()))?;
                folded.push(key);
                // A view compares whole symbols, so it would miss a pattern that begins or ends
                // inside a character. Such a pattern is also searched for byte by byte.
                if view.ignore_case && view.folds.is_empty() && is_ragged(&spelling) {
                    ragged.push(index, &spelling)?;
                }
            }
            if encodings {
                folded.extend(self.values(text).filter_map(|value| view.fold_bytes(&value)));
            }
            encodings::distinct(folded.into_iter())
                .iter()
                .try_for_each(|key| keys.push(index, key))?;
        }
        self.add_keys(group, view, keys)?;
        match ragged.indices.is_empty() {
            true => Ok(()),
            false => self.add_keys(group, View::default(), ragged),
        }
    }

    /// Programs encode a secret as it is, and inside any other text. So the pass for its encodings
    /// takes no notice of whole words, and of no folding but `escapes`. If the group or the
    /// `full` view asks for more, a second pass finds the secret that is not encoded.
    fn add_encoded(&mut self, group: PassGroup, full: View) -> Result<(), BuildError> {
        let view = View { folds: full.folds.only(Fold::Escapes), ..View::default() };
        let needs_second_pass = full != view || group.whole_words;
        let text_kind = if needs_second_pass { KeyKind::Escaped } else { KeyKind::Text };
        let case = if full.ignore_case { Case::AsciiBlind } else { Case::Sensitive };
        let (mut keys, mut kinds) = (LiteralKeys::default(), Vec::new());
        for (index, Pattern { text, .. }) in self.members(group) {
            self.fold(view, index, text, |_| {})?;
            let values: Vec<_> = self.values(text).collect();
            let digits: Vec<_> = values.iter().flat_map(|value| encodings::digits(value)).collect();
            // An escape may stand for a byte that the view would have changed or skipped.
            let texts = values
                .into_iter()
                .flat_map(|value| view.fold_bytes(&value).into_iter().chain([value]));
            for (forms, kind) in [(texts.collect(), text_kind), (digits, KeyKind::Digits)] {
                let cased = |form: Vec<u8>| form.into_iter().map(|byte| case.fold(byte)).collect();
                for key in encodings::distinct(forms.into_iter().map(cased)) {
                    work::steps(key.len());
                    keys.push(index, &key)?;
                    kinds.push(kind);
                }
            }
        }
        let LiteralKeys { mut list, indices } = keys;
        list.shrink_to_fit();
        self.memory_bytes += list.memory_bytes();
        self.longest_match = self.longest_match.max((list.longest() + 1) * Encoded::WIDEST_BYTE);
        let is_ragged = view.changes_nothing() && list.iter().any(is_ragged);
        let engine = Encoded::new(self.options.engine, &Arc::new(list), kinds, case);
        let engine = Box::new(engine.map_err(BuildError::too_large)?);
        self.add_plan(
            PassGroup { whole_words: false, ..group },
            view,
            engine,
            Some(indices),
            is_ragged,
        );
        if needs_second_pass { self.add_literal(group, full) } else { Ok(()) }
    }

    /// The [values](encodings::values) of each spelling of `secret`.
    fn values(&self, secret: &[u8]) -> impl Iterator<Item = Vec<u8>> + use<> {
        self.spellings(secret).into_iter().flat_map(|spelling| encodings::values(&spelling))
    }

    fn add_keys(
        &mut self,
        group: PassGroup,
        view: View,
        keys: LiteralKeys,
    ) -> Result<(), BuildError> {
        let LiteralKeys { mut list, indices } = keys;
        list.shrink_to_fit();
        self.memory_bytes += list.memory_bytes();
        self.add_exact(group, view, Arc::new(list), Some(indices))
    }

    fn add_exact(
        &mut self,
        group: PassGroup,
        view: View,
        keys: Arc<Patterns>,
        indices: Option<Vec<u32>>,
    ) -> Result<(), BuildError> {
        // With foldings, the view has lowered the case already. Without them the text is read in
        // place, so the engine must ignore ASCII case.
        let is_blind = view.ignore_case && view.folds.is_empty();
        let case = if is_blind { Case::AsciiBlind } else { Case::Sensitive };
        let exact = Exact::with_effort(self.options.engine, &keys, case, self.effort);
        let exact = exact.map_err(BuildError::too_large)?;
        self.longest_match = self.longest_match.max(keys.longest());
        let has_open_end = |key: &[u8]| key.starts_with(b" ") || key.ends_with(b" ");
        self.has_open_ends |= view.folds.contains(Fold::Spaces) && keys.iter().any(has_open_end);
        let is_ragged = view.changes_nothing() && keys.iter().any(is_ragged);
        self.add_plan(group, view, Box::new(exact), indices, is_ragged);
        self.origins.last_mut().expect("the pass has just been added").keys = Some(keys);
        Ok(())
    }

    fn add_inexact(&mut self, group: PassGroup, view: View) -> Result<(), BuildError> {
        let literals = self.patterns().filter(|(_, pattern)| pattern.regex.is_none());
        let count = literals.map(|(_, pattern)| Unit::Char.measure(pattern.text)).sum();
        check_symbols(count)?;
        let edits = self.options.max_edits.unwrap_or(0) as usize;
        let (mut keys, mut indices): (Vec<Codes>, _) = (Vec::new(), Vec::new());
        for (index, Pattern { text, .. }) in self.members(group) {
            let first = keys.len();
            for spelling in self.spellings(text) {
                let mut key = Codes::new();
                self.fold(view, index, &spelling, |image| match image {
                    Some(bytes) => key.extend(symbols::symbols(bytes).map(|one| Some(one.code()))),
                    None => key.push(None),
                })?;
                if key.len() <= edits {
                    let (index, length) = (index as usize, key.len());
                    return Err(BuildError::TooManyEdits { index, length });
                }
                if !keys[first..].contains(&key) {
                    self.longest_match = self.longest_match.max(key.len() + edits);
                    keys.push(key);
                    indices.push(index);
                }
            }
            self.inexact_symbols += keys[first..].iter().map(Vec::len).min().unwrap_or(0);
        }
        check_symbols(self.inexact_symbols)?;
        let searcher: Box<dyn Searcher> = match self.options.max_edits {
            Some(edits) => Box::new(WithEdits::new(keys, edits).map_err(BuildError::too_large)?),
            None => Box::new(Wildcard::new(keys).map_err(BuildError::too_large)?),
        };
        self.add_plan(group, view, searcher, Some(indices), false);
        Ok(())
    }

    fn add_plan(
        &mut self,
        group @ PassGroup { whole_words, allows, .. }: PassGroup,
        view: View,
        searcher: Box<dyn Searcher>,
        indices: Option<Vec<u32>>,
        is_ragged: bool,
    ) {
        let key_count = indices.as_ref().map_or(self.texts.len(), Vec::len) as u32;
        self.origins.push(Origin { role: (group, 0), key_count, keys: None });
        let is_identity = |indices: &Vec<u32>| (0..).zip(indices).all(|(key, &index)| key == index);
        let indices = indices.filter(|indices| !is_identity(indices)).map(Vec::into_boxed_slice);
        self.memory_bytes += searcher.memory_bytes() + indices.as_deref().map_or(0, size_of_val);
        let words = WordRule::new(whole_words, self.options.unspaced_words);
        self.plans.push(Arc::new(Plan { view, searcher, indices, words, allows, is_ragged }));
    }

    /// Reads a spelling of the pattern `index` through `view`: see [`View::fold_pattern`].
    fn fold(
        &self,
        view: View,
        index: u32,
        spelling: &[u8],
        mut each: impl FnMut(Option<&[u8]>),
    ) -> Result<(), BuildError> {
        work::steps(spelling.len());
        let (index, mut is_empty) = (index as usize, true);
        let folded = view.fold_pattern(spelling, self.options.wildcard, |image| {
            is_empty = false;
            each(image);
        });
        folded.map_err(|HasBreak| BuildError::SkipsTooMuch { index, limit: MAX_SKIPPED })?;
        if is_empty { Err(BuildError::FoldsToNothing { index }) } else { Ok(()) }
    }

    /// The distinct spellings of `pattern`. Wildcards and stray bytes stay as they are.
    fn spellings(&self, pattern: &[u8]) -> Vec<Vec<u8>> {
        let respell = |form: fn(&str) -> String| {
            let mut spelling = Vec::new();
            for chunk in pattern.utf8_chunks() {
                let is_wildcard = |character| Some(character) == self.options.wildcard;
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
        if self.options.normalize && !pattern.is_ascii() {
            all.extend([
                respell(|text| text.nfc().collect()),
                respell(|text| text.nfd().collect()),
            ]);
            all.sort_unstable();
            all.dedup();
        }
        all
    }
}

impl PassGroup {
    fn of(pattern: &Pattern, options: &Options) -> PassGroup {
        let (is_regex, is_verbatim) =
            (pattern.regex.is_some(), pattern.regex.is_some_and(|one| one.verbatim));
        let folds = match is_verbatim {
            true => options.fold.only(Fold::Escapes),
            false => options.fold,
        };
        // A regex ignores case by a flag of its own, so that its classes do too.
        let ignore_case = !is_regex && pattern.ignore_case.unwrap_or(options.ignore_case);
        PassGroup {
            view: View { folds, ignore_case, replaces_strays: is_regex && !folds.is_empty() },
            is_regex,
            whole_words: pattern.whole_words.unwrap_or(options.whole_words && !is_verbatim),
            allows: pattern.action == Some(Action::Allow),
        }
    }

    /// The views through which the group's patterns are searched. The second, if there is one, keeps
    /// the escape sequences that the first skips.
    fn views(self, options: &Options) -> impl Iterator<Item = View> + use<> {
        let folds: Folds = self.view.folds.iter().filter(|&fold| fold != Fold::Escapes).collect();
        let replaces_strays = self.view.replaces_strays && !folds.is_empty();
        let with_escapes = View { folds, replaces_strays, ..self.view };
        [self.view].into_iter().chain(options.looks_inside_escapes().then_some(with_escapes))
    }
}

/// Keys that are byte strings, each with the index of its pattern.
#[derive(Default)]
struct LiteralKeys {
    list: Patterns,
    indices: Vec<u32>,
}

impl LiteralKeys {
    fn push(&mut self, index: u32, key: &[u8]) -> Result<(), BuildError> {
        self.indices.push(index);
        self.list.push(key).map_err(BuildError::too_large)
    }
}

fn check_symbols(count: usize) -> Result<(), BuildError> {
    match count > MAX_INEXACT_SYMBOLS {
        true => Err(BuildError::TooManySymbols { count, limit: MAX_INEXACT_SYMBOLS }),
        false => Ok(()),
    }
}

/// Whether `pattern` is *ragged*: an occurrence of it can begin or end inside a character.
pub(super) fn is_ragged(pattern: &[u8]) -> bool {
    symbols::is_continuation(pattern[0]) || symbols::unfinished(pattern) > 0
}
