//! Whether a text can be searched *in place* when only case is ignored, with no folded copy.
//!
//! The literal engine ignores the case of ASCII letters by itself. So a copy is needed only for the
//! other letters that fold, and only if a key could tell the difference.

use super::blocks::vectorized;
use super::shortcuts::Shortcuts;
use crate::symbols::{Symbol, round_down};

/// The first bytes of the characters beyond ASCII that have another case.
const CASED_LEADS: [std::ops::RangeInclusive<u8>; 4] =
    [0xC2..=0xD6, 0xE1..=0xE2, 0xEA..=0xEA, 0xEF..=0xF0];

/// The first two bytes of the long s and of the Kelvin sign, the only other characters that fold
/// into ASCII.
const INTO_ASCII: [[u8; 2]; 2] = [[0xC5, 0xBF], [0xE2, 0x84]];

/// The bytes that one step of a scan looks at. Compilers vectorize such a step.
const STRIDE: usize = 1024;

/// The texts that an engine can read in place, from the fewest to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::stream) enum InPlace {
    Never,
    /// Texts in which only ASCII letters fold.
    IfOnlyAsciiFolds,
    /// Texts in which no non-ASCII letter folds into ASCII. For keys whose only letters with case
    /// are ASCII.
    IfNoneFoldsIntoAscii,
    /// All texts. For keys that have no letter that a non-ASCII letter folds into.
    Always,
}

impl InPlace {
    /// The choice for an engine that ignores the case of ASCII letters. `has_byte` tells which
    /// bytes its keys have.
    pub(in crate::stream) fn for_keys(has_byte: impl Fn(u8) -> bool) -> InPlace {
        match CASED_LEADS.into_iter().flatten().any(&has_byte) {
            true => InPlace::IfOnlyAsciiFolds,
            false if has_byte(b's') || has_byte(b'k') => InPlace::IfNoneFoldsIntoAscii,
            false => InPlace::Always,
        }
    }

    /// Whether `text` can be read in place. May return false if folding is quicker than finding
    /// out.
    pub(super) fn allows(self, text: &[u8], shortcuts: &Shortcuts) -> bool {
        match self {
            InPlace::Never => false,
            InPlace::Always => true,
            InPlace::IfOnlyAsciiFolds => only_ascii_folds(text, shortcuts),
            InPlace::IfNoneFoldsIntoAscii => none_folds_into_ascii(skip_ascii(text)),
        }
    }
}

/// Finds out a part at a time whether a text can be read in place.
pub(in crate::stream) struct Check<'a> {
    in_place: InPlace,
    shortcuts: &'static Shortcuts,
    text: &'a [u8],
    /// How many bytes have passed. Absent once a part has failed.
    passed: Option<usize>,
}

impl<'a> Check<'a> {
    pub(super) fn new(in_place: InPlace, shortcuts: &'static Shortcuts, text: &'a [u8]) -> Self {
        let passed = Some(if in_place == InPlace::Always { text.len() } else { 0 });
        Check { in_place, shortcuts, text, passed }
    }

    /// Checks the whole symbols before `end`, if that has not been done.
    pub(in crate::stream) fn go_on_to(&mut self, end: usize) {
        let Some(start) = self.passed.filter(|&passed| passed < end) else { return };
        let part = &self.text[start..round_down(self.text, end.min(self.text.len()))];
        let passes = is_ascii(part) || self.in_place.allows(part, self.shortcuts);
        self.passed = passes.then_some(start + part.len());
    }

    /// Checks the rest, and returns whether all has passed.
    pub(in crate::stream) fn finish(mut self) -> bool {
        self.go_on_to(self.text.len());
        self.passed.is_some()
    }
}

fn only_ascii_folds(mut text: &[u8], shortcuts: &Shortcuts) -> bool {
    for _ in 0..8 + text.len() / 512 {
        text = skip_ascii(text);
        let Some(symbol) = Symbol::first(text) else { return true };
        let rest = shortcuts.replacement(symbol).and_then(|image| text.strip_prefix(image));
        let Some(rest) = rest else { return false };
        text = rest;
    }
    false
}

fn none_folds_into_ascii(text: &[u8]) -> bool {
    let Some(seconds) = text.get(1..) else { return true };
    let is_one = |first, second, [a, b]: [u8; 2]| (first == a) & (second == b);
    let with_pair = |any, (&first, &second)| {
        any | is_one(first, second, INTO_ASCII[0]) | is_one(first, second, INTO_ASCII[1])
    };
    vectorized(
        #[inline(always)]
        || !text.iter().zip(seconds).fold(false, with_pair),
    )
}

/// Whether `text` is ASCII, with no early exit, and with aligned loads but for the first and last.
fn is_ascii(text: &[u8]) -> bool {
    /// Several vectors, so that no step waits for the one before.
    const STEP: usize = 256;
    let (Some(first), Some(last)) = (text.first_chunk::<STEP>(), text.last_chunk::<STEP>()) else {
        return text.is_ascii();
    };
    let (steps, _) = text[text.as_ptr().addr().wrapping_neg() % 64..].as_chunks::<STEP>();
    vectorized(
        #[inline(always)]
        || {
            let mut all = *first;
            (0..STEP).for_each(|at| all[at] |= last[at]);
            for step in steps {
                (0..STEP).for_each(|at| all[at] |= step[at]);
            }
            all.iter().fold(0, |all, byte| all | byte) < 0x80
        },
    )
}

/// `text` from its first byte that is not ASCII.
fn skip_ascii(text: &[u8]) -> &[u8] {
    // Aligned loads take half the time.
    let (head, aligned) = text.split_at(text.len().min(text.as_ptr().addr().wrapping_neg() % 64));
    let mut rest = text;
    if aligned.len() >= STRIDE && head.is_ascii() {
        let is_ascii = |some: &&[u8; STRIDE]| some.iter().fold(0, |all, byte| all | byte) < 0x80;
        let strides = vectorized(
            #[inline(always)]
            || aligned.as_chunks().0.iter().take_while(is_ascii).count(),
        );
        rest = &aligned[STRIDE * strides..];
    }
    let words = rest.as_chunks::<8>().0.iter().take_while(|word| word.is_ascii()).count();
    let rest = &rest[8 * words..];
    &rest[rest.iter().take_while(|byte| byte.is_ascii()).count()..]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::unicode::fold_case;

    #[test]
    fn a_check_in_parts_finds_a_long_s_anywhere() {
        let shortcuts =
            Shortcuts::of(super::super::View { ignore_case: true, ..Default::default() });
        let mut rng = fastrand::Rng::with_seed(1);
        for before in 0..700 {
            for (letter, passes) in [('ſ', false), ('é', true)] {
                let text =
                    format!("{}{letter}{}", "a".repeat(before), "b".repeat(rng.usize(..600)));
                let mut check =
                    Check::new(InPlace::IfNoneFoldsIntoAscii, shortcuts, text.as_bytes());
                (0..rng.usize(..4)).for_each(|_| check.go_on_to(rng.usize(..=text.len())));
                assert_eq!(check.finish(), passes, "{text}");
            }
        }
    }

    #[test]
    fn the_lists_of_bytes_cover_every_character_that_folds() {
        for character in ('\u{80}'..'\u{20000}').filter(|&one| fold_case(one) != one) {
            let [own, image] = [character, fold_case(character)].map(String::from);
            for one in [&own, &image].into_iter().filter(|one| !one.is_ascii()) {
                let kind = InPlace::for_keys(|byte| byte == one.as_bytes()[0]);
                assert_eq!(kind, InPlace::IfOnlyAsciiFolds, "{one}");
            }
            assert!(!image.is_ascii() || image == "s" || image == "k", "{own}");
            assert!(!image.is_ascii() || !none_folds_into_ascii(own.as_bytes()), "{own}");
        }
    }
}
