//! The columns of a DFA's table: one for each set of characters that no regex tells apart.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use regex_syntax::hir::{Hir, HirKind, LookSet};
use xxhash_rust::xxh3::xxh3_128;

use super::nfa::{Nfa, State};
use super::parsed::ranges;
use crate::work;

/// Characters below this code, which take up to two bytes in UTF-8, are looked up in a table.
const TABULATED: usize = 0x800;

/// The column of every byte that is not ASCII. Its entries stay unknown, which makes the DFA leave
/// its fast loop and decode the character.
const NOT_ASCII: u32 = 0;

/// The ranges of the word characters of ASCII, and of Unicode.
static WORDS: LazyLock<[Vec<(char, char)>; 2]> = LazyLock::new(|| {
    [r"(?-u:\w)", r"\w"].map(|class| match regex_syntax::parse(class).map(Hir::into_kind) {
        Ok(HirKind::Class(class)) => ranges(&class),
        _ => unreachable!("{class} is a class"),
    })
});

#[derive(Debug)]
pub(crate) struct Columns {
    pub(super) by_byte: [u32; 256],
    by_code: Vec<u32>,
    /// Where each run of characters with one column begins, and that column.
    runs: Vec<(char, u32)>,
    /// A character of each column.
    pub(super) members: Vec<char>,
}

impl Columns {
    pub(crate) fn new(nfa: &Nfa) -> Columns {
        // The classes that assertions such as `$` and `\b` tell apart.
        let mut sides = vec![&[('\n', '\n')][..], &[('\r', '\r')], &WORDS[0]];
        let is_unicode = |state: &State| matches!(state, State::Look(look, _) if LookSet::singleton(*look).contains_word_unicode());
        sides.extend(nfa.states.iter().any(is_unicode).then(|| &WORDS[1][..]));
        let classes = nfa.classes.iter().map(|class| &*class.ranges);

        // A character's signature is the XOR of a hash for each class that has it. It changes only
        // where a range begins or ends.
        let mut changes = BTreeMap::from([('\0', 0)]);
        for (number, ranges) in classes.chain(sides).enumerate() {
            work::steps(ranges.len());
            let hash = xxh3_128(&number.to_le_bytes());
            let edges =
                ranges.iter().flat_map(|&(first, last)| [Some(first), (last..=char::MAX).nth(1)]);
            edges.flatten().for_each(|edge| *changes.entry(edge).or_default() ^= hash);
        }
        let (mut signature, mut known, mut members) = (0, HashMap::new(), vec!['\0']);
        let run = |(first, change): (char, u128)| {
            signature ^= change;
            let column = *known.entry(signature).or_insert_with(|| {
                members.push(first);
                members.len() as u32 - 1
            });
            (first, column)
        };
        let runs: Vec<_> = changes.into_iter().map(run).collect();

        let mut by_code = Vec::with_capacity(TABULATED);
        let ends = runs.iter().skip(1).map(|&(next, _)| next as usize).chain([TABULATED]);
        runs.iter()
            .zip(ends)
            .for_each(|(&(_, column), end)| by_code.resize(end.min(TABULATED), column));
        let by_byte =
            std::array::from_fn(|byte| if byte < 0x80 { by_code[byte] } else { NOT_ASCII });
        Columns { by_byte, by_code, runs, members }
    }

    #[inline]
    pub(super) fn of(&self, character: char) -> u32 {
        let tabulated = self.by_code.get(character as usize).copied();
        let search = || self.runs.partition_point(|&(first, _)| first <= character) - 1;
        tabulated.unwrap_or_else(|| self.runs[search()].1)
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.by_code) + size_of_val(&*self.runs) + size_of_val(&*self.members)
    }
}
