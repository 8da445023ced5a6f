//! Lines that are screened together against the same lines searched alone, with all options.

use serde_json::json;

use super::*;
use crate::{Fold, Select, Unit};

const ALPHABETS: [&[&str]; 5] = [
    &["a", "b", " ", "\n"],
    &["a", "A", "b", " ", "-", "\r", "\n", "\"", "\\", "/"],
    &["e", "é", "É", "\u{301}", "\u{200B}", "ﬀ", "f", " ", ".", "杭", "\n"],
    &["m", "1", "\x1B", "\x1B[1m", "[", "]", "(", "\\", "\x07", " ", "\n"],
    &["ab", "a", "%61", "%", "6", "1", "YWI", "YW", "&#97;", "\\", "n", " ", "\n"],
];

fn word(rng: &mut Rng, alphabet: &[&str], longest: usize) -> String {
    (0..rng.usize(1..=longest)).map(|_| *rng.choice(alphabet).unwrap()).collect()
}

fn setting(rng: &mut Rng, alphabet: &[&str]) -> Option<Setting> {
    let texts: Vec<_> = (0..4).map(|_| word(rng, alphabet, 3)).collect();
    let odds = rng.u8(..4);
    let matching = Options {
        whole_words: rng.u8(..3) == 0,
        unspaced_words: rng.bool(),
        ignore_case: rng.bool(),
        normalize: rng.u8(..4) == 0,
        encodings: alphabet.contains(&"%") || rng.u8(..8) == 0,
        fold: Fold::ALL.iter().copied().filter(|_| rng.u8(..5) < odds).collect(),
        ..Options::default()
    };
    let set = compile(&texts.iter().map(Pattern::new).collect::<Vec<_>>(), matching, false)?;
    let layout = if rng.bool() { Layout::Lines } else { Layout::Jsonl };
    let mode = rng.choice([Mode::Matches, Mode::Matches, Mode::Count])?;
    let mut setting = Setting { set, ..Setting::new(&[], layout, mode) };
    let options = &mut setting.options;
    options.unit = rng.choice([Unit::Byte, Unit::Byte, Unit::Utf16])?;
    options.select = rng.choice([Select::All, Select::Longest])?;
    (options.show, options.tally) = (rng.bool(), rng.bool());
    if layout == Layout::Jsonl && rng.bool() {
        setting.records.field = vec!["x".into(), "/y/1".into(), "z".into()];
        setting.records.id_field = Some("x".into());
    }
    Some(setting)
}

#[test]
fn screened_lines_get_what_each_gets_alone() {
    let mut matches = 0;
    for seed in 0..800 {
        let (rng, alphabet) = (&mut Rng::with_seed(seed), ALPHABETS[seed as usize % 5]);
        let Some(setting) = setting(rng, alphabet) else { continue };
        let line = |_| {
            let [x, y, z] = [(); 3].map(|()| word(rng, alphabet, 6));
            let line = match rng.u8(..8) {
                _ if setting.records.records == Some(Layout::Lines) => x,
                0 => x,
                1 => json!(x).to_string(),
                2 => json!([x]).to_string(),
                _ => json!({"x": x, "y": [1, y], "z": {"k": z}}).to_string(),
            };
            line.replace("\\r", r"\u000d") + if rng.u8(..4) == 0 { "\r\n" } else { "\n" }
        };
        let text: String = (0..6).map(line).collect();
        // A piece of one byte is too short to be screened.
        let [screened, alone] = [text.len(), 1]
            .map(|length| setting.run_in_pieces(text.as_bytes(), || (length, false)));
        assert_eq!(screened, alone, "{seed} {text:?} {:?}", setting.set.patterns);
        matches += screened.counts.1;
    }
    assert!(matches > 800, "{matches}");
}

#[test]
fn a_record_over_the_limit_is_refused_among_short_ones_too() {
    let mut setting = Setting::new(&[Pattern::new("plum")], Layout::Jsonl, Mode::Count);
    setting.limit = 50;
    let outcome = setting.run(format!("[1, 2, 3]\n\"{}\"\n[4]\n", "a".repeat(50)));
    assert!(matches!(outcome.error, Some(RecordError::TooLarge { record: 2, .. })));
}
