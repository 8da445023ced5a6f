//! The checksums that the span of a regex can be required to pass.

/// A checksum that a regex's occurrence must pass, set in
/// [`RegexOptions::check`](crate::RegexOptions::check). White space and hyphens in the occurrence
/// are ignored.
///
/// ```
/// use fyke::{Check, Pattern, PatternSet, RegexOptions};
///
/// let mut options = RegexOptions::default();
/// options.check = Some(Check::Luhn);
/// let number = Pattern::regex(r"\d\d-\d\d").with_regex_options(&options);
/// let set = PatternSet::builder().build_patterns([number])?;
/// let mut starts = Vec::new();
/// set.scanner().push(b"42-43 42-42 ", |m| starts.push(m.start));
/// assert_eq!(starts, [6]);
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// The Luhn checksum of payment card numbers (ISO/IEC 7812).
    Luhn,
    /// The mod-97 checksum of international bank account numbers (ISO 13616).
    Iban,
}

impl Check {
    pub(super) fn holds_for(self, span: &str) -> bool {
        let radix = if self == Check::Luhn { 10 } else { 36 };
        let written =
            span.chars().filter(|&one| one != '-' && !crate::unicode::is_white_space(one));
        let Some(mut digits) = written.map(|one| one.to_digit(radix)).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        match (self, &digits[..]) {
            (Check::Luhn, [_, _, ..]) => {
                let weigh = |(place, digit): (usize, &u32)| match (place % 2, 2 * digit) {
                    (0, _) => u64::from(*digit),
                    (_, doubled) => u64::from(doubled / 10 + doubled % 10),
                };
                digits.iter().rev().enumerate().map(weigh).sum::<u64>() % 10 == 0
            }
            // Two letters for the country and two check digits, which count as if they came last.
            (Check::Iban, [10..36, 10..36, 0..10, 0..10, _, ..]) => {
                digits.rotate_left(4);
                let append =
                    |rest: u32, digit: u32| (rest * if digit < 10 { 10 } else { 100 } + digit) % 97;
                digits.into_iter().fold(0, append) == 1
            }
            _ => false,
        }
    }
}
