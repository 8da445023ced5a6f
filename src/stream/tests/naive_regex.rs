//! What a regex's occurrences are: the `regex` crate's `captures_iter`, on the whole folded text.

use std::ops::Range;
use std::sync::LazyLock;

use regex::{Regex, RegexBuilder};

use super::naive::{Place, Rule, Set};
use super::naive_fold::fold;
use crate::symbols::Symbol;
use crate::{Fold, Group, RegexOptions};

pub(super) fn places(set: &Set, rule: &Rule, options: &RegexOptions, text: &[u8]) -> Vec<Place> {
    let escapes = set.folds.iter().copied().filter(|&fold| fold == Fold::Escapes).collect();
    let verbatim = Set { folds: escapes, unspaced_words: set.unspaced_words, ..Set::default() };
    let set = if options.verbatim { &verbatim } else { set };
    let source = folded_literals(str::from_utf8(&rule.text).unwrap(), &set.folds);
    let ignore_case = rule.ignore_case.unwrap_or(set.ignore_case);
    let regex = RegexBuilder::new(&source).case_insensitive(ignore_case).build().unwrap();
    let all =
        |sources: &[String]| Vec::from_iter(sources.iter().map(|one| Regex::new(one).unwrap()));
    let (except, except_in_match) = (all(&options.except), all(&options.except_in_match));
    let any = |regexes: &[Regex], text: &str| regexes.iter().any(|one| one.is_match(text));

    let mut places = Vec::new();
    for items in fold(text, &set.folds, None) {
        // The item that each byte of the folded text belongs to.
        let (mut folded, mut owners) = (String::new(), Vec::new());
        for (at, item) in items.iter().enumerate() {
            folded.push(match item.symbol {
                Symbol::Char(character) => character,
                Symbol::Stray(_) => char::REPLACEMENT_CHARACTER,
            });
            owners.resize(folded.len(), at);
        }
        // `within` counts the bytes that the engine reads, where only a folding makes U+FFFD of a stray one.
        let width = |symbol: Symbol| match symbol {
            Symbol::Stray(_) if !set.folds.is_empty() => 3,
            _ => symbol.width(),
        };
        let mut offsets = vec![0];
        items.iter().for_each(|item| offsets.push(offsets[offsets.len() - 1] + width(item.symbol)));
        let distance = |Range { start, end }| offsets[owners[end]] - offsets[owners[start]];
        let small = folded.to_ascii_lowercase();
        for groups in regex.captures_iter(&folded) {
            let whole = groups.get_match();
            let span = match &options.group {
                None => Some(whole),
                Some(Group::Name(name)) => groups.name(name),
                Some(Group::Number(number)) => groups.get(*number as usize),
                Some(Group::FirstNonEmpty) => {
                    groups.iter().skip(1).flatten().find(|one| !one.is_empty()).or(Some(whole))
                }
            };
            let Some(span) = span.filter(|span| !span.is_empty()) else { continue };
            let is_near = |at: usize| {
                at < whole.end()
                    && distance(at.min(whole.start())..whole.start())
                        <= options.within.unwrap_or(256)
            };
            let has_keyword = |word: &String| {
                let word = fold_text(word, &set.folds).to_ascii_lowercase();
                let before = (0..whole.end()).rev().take_while(|&at| is_near(at));
                before.into_iter().any(|at| small.as_bytes()[at..].starts_with(word.as_bytes()))
            };
            // A span that begins or ends inside an image takes all of it.
            let (first, last) = (items[owners[span.start()]], items[owners[span.end() - 1]]);
            let inside = items.partition_point(|item| item.start < first.start)
                ..items.partition_point(|item| item.start <= last.start);
            let symbol = |at: Option<usize>| Some(items.get(at?)?.symbol);
            if options.min_entropy.is_none_or(|least| entropy(span.as_str()) > least + 1e-9)
                && !any(&except, span.as_str())
                && !any(&except_in_match, whole.as_str())
                && (options.keywords.is_empty() || options.keywords.iter().any(has_keyword))
                && set.may_part(
                    rule,
                    items[inside.start].symbol,
                    symbol(inside.start.checked_sub(1)),
                )
                && set.may_part(rule, items[inside.end - 1].symbol, symbol(Some(inside.end)))
            {
                places.push((first.start, last.end, 0));
            }
        }
    }
    places
}

/// `source` with its literals folded. The dice write each literal alone in a group, or as one side
/// of an alternation, and with no syntax but escapes.
fn folded_literals(source: &str, folds: &[Fold]) -> String {
    static LITERAL: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\(\?:((?:[^\\()\[\].^$|]|\\[-\[])+)\)").unwrap());
    let folded = LITERAL.replace_all(source, |found: &regex::Captures| {
        format!("(?:{})", regex::escape(&fold_text(&found[1].replace('\\', ""), folds)))
    });
    folded.into_owned()
}

fn fold_text(text: &str, folds: &[Fold]) -> String {
    let mut folded = Vec::new();
    fold(text.as_bytes(), folds, None)
        .concat()
        .iter()
        .for_each(|item| item.symbol.append_to(&mut folded));
    String::from_utf8(folded).unwrap()
}

fn entropy(text: &str) -> f64 {
    let total = text.chars().count() as f64;
    text.chars().map(|one| -(text.matches(one).count() as f64 / total).log2() / total).sum()
}
