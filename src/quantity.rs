//! Sizes and times as flags write them: `16MiB`, `30s`.

use std::time::Duration;

pub(crate) fn size(text: &str) -> Result<usize, &'static str> {
    let units = [("", 1), ("Ki", 1 << 10), ("Mi", 1 << 20), ("Gi", 1 << 30)];
    quantity(text.strip_suffix('B').unwrap_or(text), &units)
        .and_then(|size| usize::try_from(size).ok())
        .ok_or("write a whole number, alone or as in 64KiB, 16MiB or 1GiB")
}

pub(crate) fn duration(text: &str) -> Result<Duration, &'static str> {
    Some(duration_or_zero(text)?).filter(|time| !time.is_zero()).ok_or("write a time above zero")
}

pub(crate) fn duration_or_zero(text: &str) -> Result<Duration, &'static str> {
    let units = [("ms", 1), ("", 1_000), ("s", 1_000), ("m", 60_000), ("h", 3_600_000)];
    quantity(text, &units)
        .map(Duration::from_millis)
        .ok_or("write a time as in 500ms, 30s, 5m or 24h")
}

/// Parses a number followed by one of `units`, and returns their product. It is bounded, so that
/// sums and small multiples cannot overflow.
fn quantity(text: &str, units: &[(&str, u64)]) -> Option<u64> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let (_, factor) = units.iter().find(|(unit, _)| *unit == text[digits..].trim())?;
    let number: u64 = text[..digits].parse().ok()?;
    number.checked_mul(*factor).filter(|&value| value < 1 << 48)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_take_units() {
        assert_eq!(["7", "7B", "16Mi", "2 KiB"].map(size), [7, 7, 16 << 20, 2048].map(Ok));
        assert!(["", "MiB", "1.5GiB", "3MB", "-1"].map(size).iter().all(Result::is_err));
        assert_eq!(duration("2"), duration("2000ms"));
        assert_eq!(duration("24h"), Ok(Duration::from_secs(86_400)));
        assert!(duration("0s").is_err());
    }
}
