//! What each folding does to real characters, and to text that it skips without end.

use super::Outcome;
use super::dice::Dice;
use super::naive::{self, Text};
use crate::{Fold, Mode, Output, PatternSet, Stream, StreamOptions};

fn redacting(set: &PatternSet) -> Stream {
    Stream::new(set, StreamOptions { mask: "#".into(), ..StreamOptions::new(Mode::Redact) })
        .unwrap()
}

#[track_caller]
fn redact(folds: &[Fold], pattern: &str, text: &str) -> String {
    let set = PatternSet::builder().fold(folds.to_vec()).build([pattern]).unwrap();
    String::from_utf8(Outcome::of(redacting(&set), [text]).output.text).unwrap()
}

#[test]
fn each_folding_reads_its_own_characters() {
    use Fold::{Accents, Escapes, Forms, Gaps, Punctuation, Spaces};
    for (fold, pattern, text) in [
        (Escapes, "ab", "a\x1B[38;5;196m\x1B[?25l\x1B(B\x1B7b"),
        (Escapes, "ab", "a\x1B]0;tytuł\x07\x1B]8;;https://example.com\x1B\\b"),
        (Forms, "fin 2 (1)", "ﬁn\u{A0}²\u{3000}⑴"),
        (Forms, "'a' \"b\" c-d-e-f", "‘a’ „b“ c–d—e−f"),
        (Forms, "ab", "ａ\u{200B}\u{AD}\u{200D}\u{FEFF}\u{FE0F}\u{E0041}𝐛"),
        (Forms, "ガ한", "ｶﾞ\u{1112}\u{1161}\u{11AB}"),
        (Accents, "l d o i ss ae oe L D O SS AE OE", "ł đ ø ı ß æ œ Ł Đ Ø ẞ Æ Œ"),
        (Accents, "Viet o ae I", "Việt ǿ ǽ İ"),
        (Accents, "αλφα елка", "ἄλφα ёлка"),
        (Accents, "كتب שלום", "كَتَبَ שָׁלוֹם"),
        (Punctuation, "USA", "U.S。—«A"),
        (Spaces, "a b", "a\t\r\n\u{85}\u{2028}\u{3000} b"),
        (Gaps, "a b", "a\u{A0}\nb"),
    ] {
        assert_eq!(redact(&[fold], pattern, &format!("<{text}>")), "<#>", "{fold} {text}");
        assert_eq!(redact(&[fold], text, &format!("<{pattern}>")), "<#>", "{fold} {pattern}");
        assert_eq!(redact(&[], pattern, text), text);
    }
    for (folds, pattern, text) in [
        (&[Forms, Accents][..], "か", "が"),
        (&[Accents], "กน", "กิน"),
        (&[Accents], "कल", "काल"),
        (&[Punctuation], "ab", "a+b"),
        (&[Spaces], "a b", "ab"),
        (&[Escapes], "31m", "\x1B[31m"),
    ] {
        assert_eq!(redact(folds, pattern, text), text);
    }
}

#[test]
fn an_occurrence_reaches_across_1024_skipped_bytes_and_no_more() {
    let spaced = |count| format!("a{}b", " ".repeat(count));
    assert_eq!(redact(&[Fold::Gaps], "ab", &spaced(1024)), "#");
    assert_eq!(redact(&[Fold::Gaps], "ab", &spaced(1025)), spaced(1025));
    // An occurrence that is whole stays one, however many accents follow.
    let accented = format!("e{}", "\u{301}".repeat(513));
    assert_eq!(redact(&[Fold::Accents], "e", &accented), "#\u{301}");
}

#[test]
fn an_escape_sequence_that_is_cut_off_hides_no_later_secret() {
    for start in ["\x1B]0;title\n", "\x1B[3\n", &format!("\x1B]{}", "x".repeat(1022))] {
        let masked = redact(&[Fold::Escapes], "tern", &format!("{start}tern"));
        assert_eq!(masked, format!("{start}#"));
    }
}

#[test]
fn megabytes_of_skipped_text_are_neither_held_nor_replayed() {
    let set = PatternSet::builder().loose(true).whole_words(true).build(["ab c", "b"]).unwrap();
    for (start, unit) in [("ab", " "), ("a", "\u{301}"), ("a\x1B]", "x"), ("a", "\x1B[0m")] {
        let (mut stream, mut output) = (redacting(&set), Output::default());
        let piece = unit.repeat((64 << 10) / unit.len());
        stream.push_all(start.as_bytes(), &mut output);
        for _ in 0..16 {
            stream.push_all(piece.as_bytes(), &mut output);
            assert_eq!(output.text.len() as u64, stream.offset());
            let checkpoint = stream.checkpoint().unwrap();
            assert!(stream.offset() - checkpoint.from <= 4);
        }
        stream.push_all(b" b.", &mut output);
        assert!(output.text.ends_with(b" #."));
    }
}

/// The other tests have short texts, and few of them fill a block of the view's fast path.
#[test]
fn long_texts_of_mostly_easy_symbols_give_the_naive_answer() {
    const EASY: &[&[u8]] =
        &[b"ab", b"ba", b"B", b" ", b"   ", b"\n", b"-", b"\xD1\x8F", b"\xD0\xAF", b"\xE6\x9D\xAD"];
    let hard = ["ß", "\u{301}", "\u{A0}", "\x1B[1m", "Ⴀ", "🧭"].map(str::as_bytes);
    for seed in 0..250 {
        let mut dice = Dice::with_alphabet(seed, EASY);
        let (mut set, _, _) = dice.setting();
        set.max_edits = None;
        let (Some(built), mut text) = (set.build(), dice.word(150)) else { continue };
        for _ in 0..3 {
            let odd = if dice.rng.bool() { dice.pick(&hard) } else { b"\xE0\x80\x80" };
            let at = dice.rng.usize(..=text.len());
            text.splice(at..at, odd.iter().copied());
        }
        let (whole, options) = (Text::new(&text), StreamOptions::default());
        let expected = naive::outcome(&whole, set.matches(&whole, options.select), &options);
        let pieces = text.chunks(dice.rng.usize(60..200));
        let actual = Outcome::of(Stream::new(&built, options).unwrap(), pieces);
        assert_eq!(actual, expected, "{seed} {set:?} {text:x?}");
    }
}
