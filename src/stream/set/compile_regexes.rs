//! Compiling the regexes of one pass, with their options, into its engine.

use std::collections::HashMap;
use std::sync::Arc;

use regex_automata::meta::Regex;
use xxhash_rust::xxh3::xxh3_64;

use super::syntax::{self, Fault};
use super::{BuildError, RegexOptions};
use crate::matching::regex::{Nfa, TooManyStates};
use crate::matching::{Case, Engine, Exact, Patterns};
use crate::stream::engine::{Filter, Regexes, Rule, Rules};
use crate::stream::view::View;
use crate::work;

const DEFAULT_WITHIN: usize = 256;
const MAX_WITHIN: usize = 64 << 10;
const MAX_KEYWORD_BYTES: usize = 256;

/// Memory limits for `except` regexes: for those of one pattern, for those of a whole pass, and for
/// the cache of each lazy DFA.
const EXCEPTION_BYTES: usize = 4 << 20;
const ALL_EXCEPTIONS_BYTES: usize = 32 << 20;
const EXCEPTION_CACHE_BYTES: usize = 128 << 10;

/// The regexes of a pass, as they are added.
pub(super) struct RegexPass<'a> {
    view: View,
    max_length: usize,
    nfa: Nfa,
    rules: Vec<Rule>,
    /// Each list of exceptions that has been compiled.
    exceptions: HashMap<&'a [String], Arc<Regex>>,
    pub(super) exception_bytes: usize,
    /// The most text that deciding one match can need.
    pub(super) longest_match: usize,
}

impl<'a> RegexPass<'a> {
    pub(super) fn new(view: View, max_length: usize) -> RegexPass<'a> {
        let (nfa, rules, exceptions) = Default::default();
        RegexPass { view, max_length, nfa, rules, exceptions, exception_bytes: 0, longest_match: 0 }
    }

    /// Adds the regex `source`, which is pattern `index` of its set.
    pub(super) fn add(
        &mut self,
        index: usize,
        source: &[u8],
        options: &'a RegexOptions,
        ignore_case: bool,
    ) -> Result<(), BuildError> {
        work::steps(64 * source.len());
        let refuse = |field| {
            move |Fault { place, cause }| BuildError::BadRegex { index, field, place, cause }
        };
        let source =
            str::from_utf8(source).map_err(|_| Fault::new("it is not UTF-8: write it as text"));
        let source = source.map_err(refuse("regex"))?;
        let parsed = syntax::parse_rule(source, options.group.as_ref(), ignore_case, self.view);
        let (regex, span) = parsed.map_err(refuse("regex"))?;
        self.nfa.add(&regex, span).map_err(too_many_states).map_err(refuse("regex"))?;

        if options.min_entropy.is_some_and(|bits| !(0.0..f64::INFINITY).contains(&bits)) {
            return Err(refuse("min_entropy")(Fault::new("give a number of bits from 0 up")));
        }
        let filter = Filter {
            check: options.check,
            min_entropy: options.min_entropy,
            except: self.exceptions(&options.except).map_err(refuse("except"))?,
            except_in_match: self
                .exceptions(&options.except_in_match)
                .map_err(refuse("except_in_match"))?,
            keywords: self.keywords(options).map_err(refuse("keywords"))?,
        };
        let around = filter.keywords.as_ref().map_or(0, |(_, within)| within + MAX_KEYWORD_BYTES);
        let longest = regex.properties().maximum_len().unwrap_or(usize::MAX).min(self.max_length);
        self.longest_match = self.longest_match.max(longest + around);
        // The number has to fit the 63 bits that a token has for it.
        let identity = xxh3_64(&[source.as_bytes(), &[ignore_case.into()]].concat()) >> 1;
        self.rules.push(Rule { identity, filter });
        Ok(())
    }

    /// Builds the engine. `allows` says whether the regexes are `allow` patterns.
    pub(super) fn finish(self, allows: bool) -> Result<Regexes, BuildError> {
        let rules = Rules::new(self.nfa, self.rules, self.max_length, !allows);
        rules.map(Regexes::new).map_err(BuildError::too_large)
    }

    fn exceptions(&mut self, sources: &'a [String]) -> Result<Option<Arc<Regex>>, Fault> {
        if sources.is_empty() || self.exceptions.contains_key(sources) {
            return Ok(self.exceptions.get(sources).cloned());
        }
        let too_large =
            || Fault::new("the exceptions compile to too much: use fewer or simpler ones");
        let (mut parsed, mut bytes) = (Vec::new(), 0);
        for (number, source) in sources.iter().enumerate() {
            bytes += source.len();
            if bytes > 2 * syntax::MAX_REGEX_BYTES {
                return Err(too_large());
            }
            let in_entry = |fault: Fault| Fault {
                cause: format!("in entry {number}, {}", fault.cause),
                ..fault
            };
            parsed.push(syntax::parse_plain(source).map_err(in_entry)?);
        }
        let config = Regex::config()
            .nfa_size_limit(Some(EXCEPTION_BYTES))
            .hybrid_cache_capacity(EXCEPTION_CACHE_BYTES)
            .which_captures(regex_automata::nfa::thompson::WhichCaptures::Implicit);
        let any = regex_syntax::hir::Hir::alternation(parsed);
        let regex =
            Regex::builder().configure(config).build_from_hir(&any).map_err(|_| too_large())?;
        self.exception_bytes += 2 * regex.memory_usage() + EXCEPTION_CACHE_BYTES;
        if self.exception_bytes > ALL_EXCEPTIONS_BYTES {
            return Err(too_large());
        }
        Ok(Some(Arc::clone(self.exceptions.entry(sources).or_insert(Arc::new(regex)))))
    }

    fn keywords(&self, options: &RegexOptions) -> Result<Option<(Exact, usize)>, Fault> {
        let within = match options.within {
            Some(_) if options.keywords.is_empty() => {
                Err("`within` needs some: add them".to_owned())
            }
            Some(within) if within > MAX_WITHIN => {
                Err(format!("`within` is over {MAX_WITHIN}: lower it"))
            }
            within => Ok(within.unwrap_or(DEFAULT_WITHIN)),
        };
        let within = within.map_err(Fault::new)?;
        if options.keywords.is_empty() {
            return Ok(None);
        }
        let unfit = || {
            Fault::new(format!(
                "give each from 1 to {MAX_KEYWORD_BYTES} bytes that no folding skips"
            ))
        };
        let mut words = Patterns::default();
        for keyword in &options.keywords {
            let word = self.view.fold_text(keyword).to_ascii_lowercase();
            if !(1..=MAX_KEYWORD_BYTES).contains(&word.len()) {
                return Err(unfit());
            }
            words.push(word.as_bytes()).map_err(|_| unfit())?;
        }
        let engine = Exact::new(Engine::AhoCorasick, &Arc::new(words), Case::AsciiBlind);
        Ok(Some((engine.map_err(|_| unfit())?, within)))
    }
}

/// The most memory that compiling the regexes among `patterns` takes, judged by their sources.
#[cfg(feature = "server")]
pub(crate) fn regex_peak<'a>(patterns: impl Iterator<Item = super::Pattern<'a>>) -> usize {
    /// An upper bound on the ranges in a character class. The parser keeps a copy for each mention.
    const CLASS: usize = 1_000;
    const PER_STATE: usize = 48;
    const PER_KEYWORD_BYTE: usize = 256;

    // The states and the bytes of exceptions in each pass.
    let mut passes: HashMap<_, (usize, usize)> = HashMap::new();
    let (mut parsing, mut keywords) = (0, 0);
    for pattern in patterns {
        let Some(options) = pattern.regex else { continue };
        let classes = |source: &[u8]| memchr::memchr2_iter(b'\\', b'[', source).count() * CLASS;
        let exceptions = options.except.iter().chain(&options.except_in_match);
        let excepted = exceptions.map(|source| classes(source.as_bytes()) + 16 * source.len());
        let excepted = excepted.sum::<usize>().min(syntax::MAX_REGEX_BYTES * CLASS);
        let has_counts = pattern.text.contains(&b'{');
        let states = if has_counts { Nfa::MAX_STATES_EACH } else { 4 * pattern.text.len() };
        let own = classes(&pattern.text[..pattern.text.len().min(syntax::MAX_REGEX_BYTES)]);
        let pass = passes.entry((options.verbatim, pattern.whole_words, pattern.action));
        let pass = pass.or_default();
        pass.0 = Nfa::MAX_STATES.min(pass.0 + states + own);
        pass.1 = ALL_EXCEPTIONS_BYTES.min(pass.1 + if excepted > 0 { EXCEPTION_BYTES } else { 0 });
        parsing = usize::max(parsing, 2 * size_of::<(char, char)>() * (own + excepted));
        keywords += options.keywords.iter().map(|word| word.len() + 16).sum::<usize>();
    }
    let pass = |&(states, exceptions): &(usize, usize)| {
        states * PER_STATE + exceptions + Rules::tools_bytes(states)
    };
    passes.values().map(pass).sum::<usize>() + parsing + keywords * PER_KEYWORD_BYTE
}

fn too_many_states(TooManyStates { limit, is_alone }: TooManyStates) -> Fault {
    Fault::new(match is_alone {
        true => {
            format!("it compiles to over {limit} states: lower its counted repeats, or use + and *")
        }
        false => format!("with it, the regexes compile to over {limit} states: split the set"),
    })
}
