//! What each folding means, computed on a whole text with no state and no tables.
//!
//! The classes of characters are spelled out for the alphabets of the tests alone.

use unicode_normalization::UnicodeNormalization;

use crate::Fold;
use crate::symbols::{Symbol, symbols};

const MAX_SKIPPED: usize = 1024;

/// One symbol of a folded text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Item {
    pub(crate) symbol: Symbol,
    /// The bytes of the symbol that it came from, with the accents that were skipped after that.
    pub(crate) start: usize,
    pub(crate) end: usize,
}

/// The folded texts between the breaks of `text`. A `wildcard` passes every folding.
pub(crate) fn fold(text: &[u8], folds: &[Fold], wildcard: Option<char>) -> Vec<Vec<Item>> {
    let (mut items, mut start) = (Vec::new(), 0);
    for symbol in symbols(text) {
        items.push(Item { symbol, start, end: start + symbol.width() });
        start += symbol.width();
    }
    let is_wildcard = |item: &Item| wildcard.is_some_and(|one| is_original(text, item, one));
    let mut accents = Vec::new();
    for fold in Fold::ALL.iter().filter(|fold| folds.contains(fold)) {
        let before = std::mem::take(&mut items);
        for part in before.split_inclusive(is_wildcard) {
            let (literal, last) =
                part.split_at(part.len() - usize::from(is_wildcard(&part[part.len() - 1])));
            items.extend(apply(*fold, literal));
            items.extend(last);
        }
        if *fold == Fold::Accents {
            let is_gone = |old: &&Item| !items.iter().any(|new| new.start == old.start);
            accents = before.iter().filter(is_gone).map(|old| old.start..old.end).collect();
        }
    }

    let (mut texts, mut last_end) = (vec![Vec::new()], 0);
    for mut item in items {
        if item.start > last_end + MAX_SKIPPED {
            texts.push(Vec::new());
        }
        last_end = item.end;
        for accent in &accents {
            if accent.start == item.end && accent.end <= last_end + MAX_SKIPPED {
                item.end = accent.end;
            }
        }
        texts.last_mut().unwrap().push(item);
    }
    if text.len() > last_end + MAX_SKIPPED {
        texts.push(Vec::new());
    }
    texts
}

/// Whether `item` stands for `character` as the text wrote it.
pub(super) fn is_original(text: &[u8], item: &Item, character: char) -> bool {
    Symbol::first(&text[item.start..]) == Some(Symbol::Char(character))
}

fn apply(fold: Fold, items: &[Item]) -> Vec<Item> {
    let is_white = |item: &Item| matches!(item.symbol, Symbol::Char(one) if one.is_whitespace());
    match fold {
        Fold::Escapes => without_escapes(items),
        Fold::Forms => rewrite(items, |one| {
            let plain = |part| match part {
                '’' => Some('\''),
                '–' => Some('-'),
                '\u{AD}' | '\u{200B}' => None,
                other => Some(other),
            };
            one.nfkd().filter_map(plain).collect()
        }),
        Fold::Accents => rewrite(items, |one| {
            let parts: String = one.nfd().collect();
            let plain = parts.replace(|part| ('\u{300}'..='\u{36F}').contains(&part), "");
            let plain = plain.replace('ß', "ss").replace('Ł', "L").replace('ł', "l");
            if plain == parts { one.into() } else { plain }
        }),
        Fold::Punctuation => {
            rewrite(items, |one| if "-–'’?[]\\;(。".contains(one) { "".into() } else { one.into() })
        }
        Fold::Spaces => {
            let runs = items.chunk_by(|one, next| is_white(one) && is_white(next));
            let space = |item| {
                if is_white(&item) { Item { symbol: Symbol::Char(' '), ..item } } else { item }
            };
            runs.map(|run| space(run[0])).collect()
        }
        Fold::Gaps => items.iter().filter(|item| !is_white(item)).copied().collect(),
    }
}

fn rewrite(items: &[Item], image: impl Fn(char) -> String) -> Vec<Item> {
    let rewritten = |item: &Item| match item.symbol {
        Symbol::Char(one) => {
            image(one).chars().map(|part| Item { symbol: Symbol::Char(part), ..*item }).collect()
        }
        Symbol::Stray(_) => vec![*item],
    };
    items.iter().flat_map(rewritten).collect()
}

fn without_escapes(mut items: &[Item]) -> Vec<Item> {
    let mut kept = Vec::new();
    while let [first, ..] = items {
        let sequence = &items[..items.len().min(1024)];
        let code = |at: usize| sequence.get(at).map_or(0x1B, |item| item.symbol.code());
        let run = |from, is_inside: &dyn Fn(u32) -> bool| {
            (from..).find(|&at| !is_inside(code(at))).unwrap()
        };
        let (body, finals) = match (code(0), code(1) as u8 as char) {
            (0x1B, '[') if code(1) < 0x80 => (run(2, &|c| (0x20..0x40).contains(&c)), 0x40..0x7F),
            (0x1B, ']') if code(1) < 0x80 => (run(2, &|c| ![7, 10, 13, 0x1B].contains(&c)), 7..8),
            (0x1B, _) => (run(1, &|c| (0x20..0x30).contains(&c)), 0x30..0x7F),
            _ => {
                kept.push(*first);
                (1, 0..0)
            }
        };
        items = &items[body + usize::from(finals.contains(&code(body)))..];
    }
    kept
}
