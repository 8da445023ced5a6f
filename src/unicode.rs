//! What matching needs to know about a character, from the data of Unicode 18.
//!
//! ICU4X gives cases and properties, and `unicode-normalization` gives decompositions. A test
//! checks that the two agree on the version. The standard library follows the compiler's version,
//! so matching does not ask it.

use icu_casemap::{CaseMapper, ClosureSink};
use icu_properties::props::{
    Alphabetic, BinaryProperty, EnumeratedProperty, GeneralCategory, GeneralCategoryGroup,
    JoinControl, Script, WhiteSpace,
};
use icu_properties::script::ScriptWithExtensions;

/// The scripts that are written without spaces between words.
const UNSPACED: [Script; 7] = [
    Script::Han,
    Script::Hiragana,
    Script::Katakana,
    Script::Thai,
    Script::Lao,
    Script::Khmer,
    Script::Myanmar,
];

/// The character that stands for all cases of `character` under simple case folding.
pub(crate) fn fold_case(character: char) -> char {
    CaseMapper::new().simple_fold(character)
}

/// Every character that [`fold_case`] makes equal to `character`, itself included, ascending.
#[cfg_attr(not(feature = "server"), allow(dead_code))]
pub(crate) fn cases(character: char) -> Vec<char> {
    struct Characters(Vec<char>);

    impl ClosureSink for Characters {
        fn add_char(&mut self, character: char) {
            self.0.push(character);
        }

        fn add_string(&mut self, _: &str) {}
    }

    let mut related = Characters(vec![character]);
    CaseMapper::new().add_case_closure_to(character, &mut related);
    related.0.retain(|&other| fold_case(other) == fold_case(character));
    related.0.sort_unstable();
    related.0.dedup();
    related.0
}

/// Whether `\w` matches it, as Unicode Technical Standard 18 defines that class.
#[inline]
pub(crate) fn is_word(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || character == '_';
    }
    let categories = GeneralCategoryGroup::Letter
        .union(GeneralCategoryGroup::Mark)
        .union(GeneralCategoryGroup::DecimalNumber)
        .union(GeneralCategoryGroup::ConnectorPunctuation);
    is_in(categories, character)
        || Alphabetic::for_char(character)
        || JoinControl::for_char(character)
}

/// Whether it belongs to a script that is written without spaces between words.
pub(crate) fn is_unspaced(character: char) -> bool {
    // Kana share some signs, such as the long-vowel mark, and those have no script of their own.
    // Below the CJK blocks, the shared signs are ones that Latin uses too.
    const FIRST_CJK: char = '\u{3000}';
    let scripts = ScriptWithExtensions::new();
    match character {
        ..FIRST_CJK => UNSPACED.contains(&scripts.get_script_val(character)),
        _ => scripts.get_script_extensions_val(character).iter().any(|s| UNSPACED.contains(&s)),
    }
}

pub(crate) fn is_white_space(character: char) -> bool {
    WhiteSpace::for_char(character)
}

pub(crate) fn is_mark(character: char) -> bool {
    is_in(GeneralCategoryGroup::Mark, character)
}

/// Whether its general category is one of `categories`.
pub(crate) fn is_in(categories: GeneralCategoryGroup, character: char) -> bool {
    categories.contains(GeneralCategory::for_char(character))
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
    use unicode_normalization::char::is_combining_mark;

    use super::*;

    /// The planes that hold all cased letters and marks.
    fn characters() -> impl Iterator<Item = char> {
        '\0'..'\u{20000}'
    }

    #[test]
    fn all_data_is_of_the_stated_version() {
        assert_eq!(unicode_normalization::UNICODE_VERSION, (18, 0, 0));
        for character in characters() {
            assert_eq!(is_in(GeneralCategoryGroup::Mark, character), is_combining_mark(character));
        }
        // This pair of letters came with Unicode 17.
        assert_eq!(cases('\u{A7CE}'), ['\u{A7CE}', '\u{A7CF}']);
        assert!(is_word('\u{A7CE}'));
    }

    #[test]
    fn cases_are_the_characters_that_fold_alike() {
        let mut classes: HashMap<char, Vec<char>> = HashMap::new();
        characters().for_each(|one| classes.entry(fold_case(one)).or_default().push(one));
        characters().for_each(|one| assert_eq!(cases(one), classes[&fold_case(one)]));
        assert_eq!(['\u{212A}', 'İ', 'ı'].map(fold_case), ['k', 'İ', 'ı']);
    }

    #[test]
    fn what_the_regex_crate_knows_of_cases_and_words_holds_here() {
        for character in characters() {
            let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            class.case_fold_simple();
            for case in class.iter().flat_map(|range| range.start()..=range.end()) {
                assert_eq!(fold_case(case), fold_case(character));
            }
            assert!(is_word(character) || !regex_syntax::is_word_character(character));
        }
        assert!(!" -’€。".chars().any(is_word));
    }

    #[test]
    fn unspaced_scripts_include_their_shared_signs() {
        assert!("杭あアー\u{3099}กກកက".chars().all(is_unspaced));
        assert!(!"a1я한·\u{303}".chars().any(is_unspaced));
    }
}
