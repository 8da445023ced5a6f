//! The check of stored lists and deltas that the fuzz targets make.

use bytes::Bytes;

use super::delta::Delta;
use super::{PatternList, Set, SetLimits, SetOptions};
use crate::stream::Options;
use crate::{Action, Group, Pattern, RegexOptions};

/// What decodes is stored again as the same patterns, and compiles or is refused.
pub(crate) fn list_and_delta(data: &[u8]) {
    if let Some(delta) = Delta::decode(data) {
        assert_eq!(delta.encode(), data);
    }
    let Some(list) = PatternList::decode(Bytes::copy_from_slice(data)) else { return };
    if let Ok(again) = PatternList::of(list.entries(), SetLimits::NONE) {
        let again = PatternList::decode(again.encoded().clone()).unwrap();
        assert!(again.entries().eq(list.entries()));
    }
    if let Ok(set) = Set::compile(&list, SetOptions { matching: Options::default(), secret: false })
    {
        assert_eq!(set.patterns.len(), list.entries().count());
    }
}

pub(crate) fn examples() -> Vec<Vec<u8>> {
    let options = RegexOptions {
        group: Some(Group::Number(1)),
        min_entropy: Some(1.5),
        keywords: vec!["key".into()],
        within: Some(7),
        ..RegexOptions::default()
    };
    let patterns = [
        Pattern::new("a").with_id("b").with_mask("c").with_action(Action::Stop),
        Pattern::new("d").with_ignore_case(true).with_whole_words(false),
        Pattern::regex("e([0-9]+)").with_regex_options(&options),
    ];
    let list = PatternList::of(patterns.into_iter(), SetLimits::NONE).unwrap().encoded().to_vec();
    let delta = [&[2u32, 1, 5].map(u32::to_le_bytes).concat()[..], &list].concat();
    vec![list, delta]
}
