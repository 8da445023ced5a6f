//! A compact table of the ids and options of all patterns in a set.

use super::{Action, Pattern, RegexOptions};
use crate::matching::{Patterns, TooLarge};

/// The ids and options of a set's patterns, in columns. Each column stops at the last pattern that
/// needs it, so a plain list takes no room here.
#[derive(Default)]
pub(super) struct OptionTable {
    ids: Strings,
    masks: Strings,
    switches: Vec<Switches>,
    /// The regexes, by index.
    regexes: Vec<(usize, RegexOptions)>,
}

/// The options of a pattern that are not strings.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Switches {
    ignore_case: Option<bool>,
    whole_words: Option<bool>,
    action: Option<Action>,
    /// Tells an empty mask from no mask.
    has_mask: bool,
    is_regex: bool,
}

/// A string for each pattern, laid end to end.
#[derive(Default)]
struct Strings {
    joined: String,
    ends: Vec<u32>,
    longest: usize,
}

impl OptionTable {
    /// Adds the options of `pattern`. Its `index` must be greater than any added before.
    pub(super) fn push(&mut self, index: usize, pattern: &Pattern) -> Result<(), TooLarge> {
        self.ids.push(index, pattern.id.unwrap_or_default())?;
        self.masks.push(index, pattern.mask.unwrap_or_default())?;
        self.regexes.extend(pattern.regex.map(|options| (index, options.clone())));
        if pattern.has_options() {
            self.switches.resize(index, Switches::default());
            self.switches.push(Switches::of(pattern));
        }
        Ok(())
    }

    /// The pattern at `index`, whose text is `text`.
    #[inline]
    pub(super) fn get<'a>(&'a self, index: usize, text: &'a [u8]) -> Pattern<'a> {
        let Switches { ignore_case, whole_words, action, has_mask, is_regex } =
            self.switches.get(index).copied().unwrap_or_default();
        let id = Some(self.ids.get(index)).filter(|id| !id.is_empty());
        let mask = has_mask.then(|| self.masks.get(index));
        let regex =
            is_regex.then(|| &self.regexes[self.regexes.partition_point(|one| one.0 < index)].1);
        Pattern { text, regex, id, mask, ignore_case, whole_words, action }
    }

    #[cfg(feature = "server")]
    pub(super) fn has_options(&self) -> bool {
        !self.switches.is_empty()
    }

    pub(super) fn has_action(&self, action: Action) -> bool {
        self.switches.iter().any(|switches| switches.action == Some(action))
    }

    /// The bytes in the longest mask, if any pattern has one.
    pub(super) fn longest_mask(&self) -> Option<usize> {
        self.switches.iter().any(|switches| switches.has_mask).then_some(self.masks.longest)
    }

    /// The bytes in the longest id, if any pattern has one.
    pub(super) fn longest_id(&self) -> Option<usize> {
        Some(self.ids.longest).filter(|&longest| longest > 0)
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.switches.shrink_to_fit();
        for strings in [&mut self.ids, &mut self.masks] {
            strings.joined.shrink_to_fit();
            strings.ends.shrink_to_fit();
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let bytes = |strings: &Strings| strings.joined.len() + size_of_val(&strings.ends[..]);
        let lists = self
            .regexes
            .iter()
            .flat_map(|(_, one)| [&one.except, &one.except_in_match, &one.keywords]);
        let listed: usize = lists.flatten().map(|entry| size_of::<String>() + entry.len()).sum();
        let tables = size_of_val(&self.switches[..]) + size_of_val(&self.regexes[..]);
        bytes(&self.ids) + bytes(&self.masks) + tables + listed
    }
}

impl Pattern<'_> {
    /// Whether it has any option but an id.
    pub(crate) fn has_options(&self) -> bool {
        Switches::of(self) != Switches::default()
    }
}

impl Switches {
    fn of(&Pattern { regex, mask, ignore_case, whole_words, action, .. }: &Pattern) -> Switches {
        Switches {
            ignore_case,
            whole_words,
            action,
            has_mask: mask.is_some(),
            is_regex: regex.is_some(),
        }
    }
}

impl Strings {
    fn push(&mut self, index: usize, string: &str) -> Result<(), TooLarge> {
        if string.len() > Patterns::MAX_BYTES - self.joined.len() {
            return Err(TooLarge);
        }
        if !string.is_empty() {
            self.ends.resize(index, self.joined.len() as u32);
            self.joined.push_str(string);
            self.ends.push(self.joined.len() as u32);
            self.longest = self.longest.max(string.len());
        }
        Ok(())
    }

    #[inline]
    fn get(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else { return "" };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.joined[start as usize..end as usize]
    }
}
