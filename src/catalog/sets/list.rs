//! Patterns with their ids and options, in the form in which they are stored.
//!
//! An entry has the pattern's length (32 bits), the id's length and the number of options (16 bits
//! each), and then the pattern, the id and the options. An empty id is no id. An option is a tag
//! (8 bits), its value's length (32 bits) and the value. Numbers are little-endian. A list without
//! options is of stored format 1.

use std::sync::Arc;

use bytes::{Buf, BufMut, Bytes};

use super::{Error, Refusal, RegexFields};
use crate::{Action, Pattern, RegexOptions, work};

/// Compiling a byte of a pattern takes about as long as reading this many bytes.
pub(super) const COMPILE_COST: usize = 16;

/// The most bytes in an id or a mask. An id is repeated in every match, and a mask for every run,
/// so each has to fit in a message many times over.
pub(crate) const MAX_LABEL_BYTES: usize = 1 << 10;

// The tags of the options. A switch's value is the byte 0 or 1.
const MASK: u8 = 1;
const IGNORE_CASE: u8 = 2;
const WHOLE_WORDS: u8 = 3;
const ACTION: u8 = 4;
/// This option makes the pattern a regex. Its value is [`RegexFields`] in JSON.
const REGEX: u8 = 5;

/// The most regexes in a set. Each can take memory in every stream, and its options are not stored
/// compactly.
const MAX_REGEXES: usize = 20_000;

/// How large a set may be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SetLimits {
    pub pattern_bytes: usize,
    pub patterns: usize,
    /// The total bytes of all patterns, with their ids, masks and the options of regexes.
    pub bytes: usize,
    /// The most steps that one symbol of text may take in a set with `max_edits`.
    pub edit_cost: usize,
}

impl SetLimits {
    /// No limits, for patterns that have been accepted already.
    pub(super) const NONE: SetLimits = SetLimits {
        pattern_bytes: usize::MAX,
        patterns: usize::MAX,
        bytes: usize::MAX,
        edit_cost: usize::MAX,
    };
}

/// A list that is being put together, and that stays within its limits.
pub(crate) struct ListBuilder {
    encoded: Vec<u8>,
    regexes: Vec<RegexOptions>,
    count: usize,
    bytes: usize,
    limits: SetLimits,
}

/// A list of patterns. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct PatternList {
    encoded: Bytes,
    /// The options of each regex in turn, so that its entry can borrow them.
    regexes: Arc<[RegexOptions]>,
}

impl ListBuilder {
    pub(crate) fn new(limits: SetLimits) -> ListBuilder {
        ListBuilder { encoded: Vec::new(), regexes: Vec::new(), count: 0, bytes: 0, limits }
    }

    /// The index that the next pattern gets.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn push(&mut self, pattern: Pattern) -> Result<(), Refusal> {
        work::step();
        let (text, id) = (pattern.text, pattern.id.unwrap_or_default());
        let mask_bytes = pattern.mask.map_or(0, str::len);
        let regex = pattern.regex.map(|options| {
            serde_json::to_vec(&RegexFields::from(options.clone())).expect("its keys are strings")
        });
        let bytes =
            self.bytes + text.len() + id.len() + mask_bytes + regex.as_ref().map_or(0, Vec::len);
        let longest = self.limits.pattern_bytes.min(u32::MAX as usize);
        match () {
            () if text.is_empty() => return Err(Refusal::Empty),
            () if text.len() > longest => return Err(Refusal::LongPattern(longest)),
            () if id.len() > MAX_LABEL_BYTES => return Err(Refusal::LongId(MAX_LABEL_BYTES)),
            () if mask_bytes > MAX_LABEL_BYTES => return Err(Refusal::LongMask(MAX_LABEL_BYTES)),
            () if self.count == self.limits.patterns => return Err(Refusal::TooMany(self.count)),
            () if regex.is_some() && self.regexes.len() == MAX_REGEXES => {
                return Err(Refusal::TooManyRegexes(MAX_REGEXES));
            }
            () if bytes > self.limits.bytes => {
                return Err(Refusal::TooManyBytes(self.limits.bytes));
            }
            () => (self.count, self.bytes) = (self.count + 1, bytes),
        }
        let switch = |is_on: bool| if is_on { &[1][..] } else { &[0] };
        let options = [
            (MASK, pattern.mask.map(str::as_bytes)),
            (IGNORE_CASE, pattern.ignore_case.map(switch)),
            (WHOLE_WORDS, pattern.whole_words.map(switch)),
            (ACTION, pattern.action.map(|action| action.name().as_bytes())),
            (REGEX, regex.as_deref()),
        ];
        self.regexes.extend(pattern.regex.cloned());
        let given = || options.iter().filter_map(|&(tag, value)| Some((tag, value?)));
        self.encoded.put_u32_le(text.len() as u32);
        self.encoded.put_u16_le(id.len() as u16);
        self.encoded.put_u16_le(given().count() as u16);
        self.encoded.put_slice(text);
        self.encoded.put_slice(id.as_bytes());
        for (tag, value) in given() {
            self.encoded.put_u8(tag);
            self.encoded.put_u32_le(value.len() as u32);
            self.encoded.put_slice(value);
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> PatternList {
        PatternList { encoded: self.encoded.into(), regexes: self.regexes.into() }
    }
}

impl PatternList {
    pub(crate) fn entries(&self) -> impl Iterator<Item = Pattern<'_>> {
        let (mut rest, mut regexes) = (&self.encoded[..], self.regexes.iter());
        std::iter::from_fn(move || {
            let (pattern, json) = take_entry(&mut rest)?;
            Some(Pattern { regex: json.and_then(|_| regexes.next()), ..pattern })
        })
    }

    /// The list of `patterns`, if they fit within `limits`.
    pub(super) fn of<'a>(
        patterns: impl Iterator<Item = Pattern<'a>>,
        limits: SetLimits,
    ) -> Result<PatternList, Error> {
        let mut list = ListBuilder::new(limits);
        for pattern in patterns {
            list.push(pattern).map_err(|refusal| Error::Refused(list.count(), refusal))?;
        }
        Ok(list.finish())
    }

    pub(super) fn encoded(&self) -> &Bytes {
        &self.encoded
    }

    pub(super) fn has_regexes(&self) -> bool {
        !self.regexes.is_empty()
    }

    /// The list that was stored as `encoded`, unless that is malformed.
    pub(super) fn decode(encoded: Bytes) -> Option<PatternList> {
        let (mut rest, mut regexes) = (&encoded[..], Vec::new());
        while !rest.is_empty() {
            if let (_, Some(json)) = take_entry(&mut rest)? {
                regexes.push(serde_json::from_slice::<RegexFields>(json).ok()?.into());
            }
        }
        Some(PatternList { encoded, regexes: regexes.into() })
    }
}

/// Reads one entry from the front of `rest`. Returns it as a literal pattern, and if it is a regex,
/// the JSON of its options too.
fn take_entry<'a>(rest: &mut &'a [u8]) -> Option<(Pattern<'a>, Option<&'a [u8]>)> {
    let text_bytes = rest.try_get_u32_le().ok()? as usize;
    let [id_bytes, options] = [rest.try_get_u16_le().ok()?, rest.try_get_u16_le().ok()?];
    let mut pattern = Pattern::new(rest.split_off(..text_bytes)?);
    let id = str::from_utf8(rest.split_off(..usize::from(id_bytes))?).ok()?;
    pattern.id = Some(id).filter(|id| !id.is_empty());
    let mut regex = None;
    for _ in 0..options {
        let (tag, length) = (rest.try_get_u8().ok()?, rest.try_get_u32_le().ok()? as usize);
        match (tag, rest.split_off(..length)?) {
            (MASK, mask) => pattern.mask = Some(str::from_utf8(mask).ok()?),
            (IGNORE_CASE, &[is_on]) => pattern.ignore_case = Some(is_on == 1),
            (WHOLE_WORDS, &[is_on]) => pattern.whole_words = Some(is_on == 1),
            (ACTION, name) => pattern.action = Some(Action::from_name(str::from_utf8(name).ok()?)?),
            (REGEX, json) => regex = Some(json),
            _ => return None,
        }
    }
    Some((pattern, regex))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Check, Group};

    const LIMITS: SetLimits = SetLimits { pattern_bytes: 2, patterns: 2, bytes: 4, edit_cost: 0 };

    #[test]
    fn the_stored_form_is_fixed_and_only_whole_entries_decode() {
        let mut list = ListBuilder::new(LIMITS);
        list.push(Pattern::new(b"\0\xFF")).unwrap();
        assert_eq!(list.push(Pattern::new("ab").with_id("c")), Err(Refusal::TooManyBytes(4)));
        list.push(Pattern::new("a").with_id("b")).unwrap();
        let stored = list.finish().encoded;
        assert_eq!(&stored[..], b"\x02\0\0\0\0\0\0\0\0\xFF\x01\0\0\0\x01\0\0\0ab");
        let whole =
            (0..=stored.len()).filter(|&end| PatternList::decode(stored.slice(..end)).is_some());
        assert_eq!(whole.collect::<Vec<_>>(), [0, 10, 20]);
    }

    #[test]
    fn options_come_back_as_they_were_given() {
        let options = RegexOptions {
            group: Some(Group::FirstNonEmpty),
            check: Some(Check::Iban),
            min_entropy: Some(0.1 + 0.2),
            except: vec!["e".into()],
            except_in_match: vec!["f".into()],
            keywords: vec!["g".into()],
            within: Some(7),
            verbatim: true,
        };
        let patterns = [
            Pattern::regex("h"),
            Pattern::new("a").with_mask("").with_ignore_case(false).with_action(Action::Stop),
            Pattern::new("b").with_id("c").with_mask("d").with_whole_words(true),
            Pattern::regex("i").with_regex_options(&options),
        ];
        let mut list = ListBuilder::new(SetLimits { patterns: 4, bytes: 999, ..LIMITS });
        patterns.iter().for_each(|&pattern| list.push(pattern).unwrap());
        let list = PatternList::decode(list.finish().encoded).unwrap();
        assert_eq!(list.entries().collect::<Vec<_>>(), patterns);
    }
}
