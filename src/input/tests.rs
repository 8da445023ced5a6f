//! Saved forms of one text, cut in every way.

use std::io::Write;

use super::*;

const TEXT: &str = "zażółć 🧭\r\nthe end";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn compress(compression: Compression, input: &[u8]) -> Vec<u8> {
    match compression {
        Compression::None => input.to_vec(),
        Compression::Zstd => zstd::encode_all(input, 1).unwrap(),
        Compression::Gzip => {
            let mut encoder =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(input).unwrap();
            encoder.finish().unwrap()
        }
    }
}

fn read(
    mut reader: Reader,
    input: &[u8],
    step: usize,
) -> Result<(Vec<u8>, Option<Doubt>), InputError> {
    let mut text = Vec::new();
    for piece in input.chunks(step) {
        reader.feed(Bytes::copy_from_slice(piece));
        loop {
            match reader.read()? {
                Progress::Piece(piece) => {
                    assert!(piece.len() <= 256 << 10);
                    text.extend_from_slice(&piece);
                }
                Progress::NeedsMemory(_) => {}
                Progress::NeedsInput => break,
            }
        }
    }
    text.extend_from_slice(&reader.finish()?);
    Ok((text, reader.doubt()))
}

/// Checks the outcome of `input` under every compression, in two members, and at many cuttings.
#[track_caller]
fn check(input: &[u8], encoding: Encoding, text: &[u8], doubt: Option<Doubt>) {
    for compression in [Compression::None, Compression::Gzip, Compression::Zstd] {
        let (head, tail) = input.split_at(input.len() / 2);
        let packed = [compress(compression, head), compress(compression, tail)].concat();
        for step in [1, 2, 3, 5, 7, 1 << 20] {
            let outcome = read(Reader::new(compression, encoding), &packed, step).unwrap();
            assert_eq!(outcome, (text.to_vec(), doubt), "{compression:?} in pieces of {step}");
        }
    }
}

fn declared(label: &str) -> Encoding {
    Encoding::Declared(label.parse().unwrap())
}

#[test]
fn marks_and_charsets_are_decoded() {
    let marked = format!("\u{FEFF}{TEXT}");
    for (input, encoding) in [
        (TEXT.into(), Encoding::Unknown),
        (marked.clone().into(), Encoding::Unknown),
        (marked.clone().into(), declared("latin-1")),
        (utf16(&marked, u16::to_le_bytes), declared("utf-8-sig")),
        (utf16(&marked, u16::to_be_bytes), Encoding::Unknown),
        (utf16(TEXT, u16::to_be_bytes), declared("UTF_16_BE")),
    ] {
        check(&input, encoding, TEXT.as_bytes(), None);
    }
    check(b"\xBF\xF3\xB3\xE6", declared("cp1250"), "żółć".as_bytes(), None);
    check(b"\x93\xFA\x96\x7B", declared("shift_jis"), "日本".as_bytes(), None);
    check(b"", Encoding::Unknown, b"", None);
    check(b"\xFF\xFEa\0", Encoding::Binary, b"\xFF\xFEa\0", None);
}

#[test]
fn what_is_not_utf8_passes_with_a_doubt() {
    for (input, doubt) in [
        (b"caf\xE9 au lait".to_vec(), Doubt::NotUtf8 { at: 3 }),
        (b"\xC3\xA9\xF0\x9F\xA7".to_vec(), Doubt::NotUtf8 { at: 2 }),
        (b"\xEF\xBB".to_vec(), Doubt::NotUtf8 { at: 0 }),
        (utf16("plain", u16::to_le_bytes), Doubt::UnmarkedUtf16 { label: "utf-16le" }),
        (utf16("да и нет", u16::to_be_bytes), Doubt::UnmarkedUtf16 { label: "utf-16be" }),
        (compress(Compression::Gzip, b"text"), Doubt::Compressed(Compression::Gzip)),
    ] {
        check(&input, Encoding::Unknown, &input, Some(doubt));
    }
    let malformed = Doubt::Malformed("utf-16le".parse().unwrap());
    check(b"\xFF\xFEa\0b", Encoding::Unknown, "a\u{FFFD}".as_bytes(), Some(malformed));
    check(b"\xFF\xFE\0\0a\0\0\0", Encoding::Unknown, b"\0a\0", Some(Doubt::Utf32));
}

#[test]
fn compressed_input_is_read_in_bounded_pieces_and_must_be_whole() {
    let long = vec![b'a'; 1 << 20];
    for compression in [Compression::Gzip, Compression::Zstd] {
        let reader = || Reader::new(compression, Encoding::Binary);
        let packed = compress(compression, &long);
        assert!(read(reader(), &packed, usize::MAX).unwrap().0 == long);
        assert!(matches!(read_text(packed.into(), None, 1000), Err(InputError::TooLarge(1000))));

        let packed = compress(compression, TEXT.as_bytes());
        for length in 0..packed.len() {
            assert!(
                read(reader(), &packed[..length], 4).is_err(),
                "{compression:?} cut at {length}"
            );
        }
        assert!(read(reader(), &[&packed, TEXT.as_bytes()].concat(), 4).is_err());
    }
}

#[test]
fn padding_and_skippable_frames_are_passed_over() {
    let gzip = compress(Compression::Gzip, b"ab");
    let zstd = compress(Compression::Zstd, b"ab");
    let (skippable, empty) = (b"\x50\x2A\x4D\x18\x02\0\0\0xy", b"\x5F\x2A\x4D\x18\0\0\0\0");
    for input in [
        [&gzip[..], &[0; 3], &gzip, &[0; 700]].concat(),
        [&skippable[..], &zstd, empty, &zstd, skippable].concat(),
    ] {
        for step in [1, 2, 5, 1 << 20] {
            let reader = || Reader::new(Compression::recognize(&input), Encoding::Unknown);
            assert_eq!(read(reader(), &input, step).unwrap(), (b"abab".to_vec(), None));
            assert!(read(reader(), &[&input[..], b"("].concat(), step).is_err());
        }
    }
}

#[test]
fn each_larger_zstd_window_is_announced_before_its_text() {
    let frame = |window_log| {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
        encoder.window_log(window_log).unwrap();
        encoder.write_all(b"a").unwrap();
        encoder.finish().unwrap()
    };
    let mut reader = Reader::new(Compression::Zstd, Encoding::Binary);
    reader.feed([frame(20), frame(12), frame(28)].concat().into());
    let mut seen = String::new();
    loop {
        match reader.read().unwrap() {
            Progress::Piece(piece) => seen += str::from_utf8(&piece).unwrap(),
            Progress::NeedsMemory(bytes) => seen += &format!("({} MiB)", bytes >> 20),
            Progress::NeedsInput => break,
        }
    }
    assert_eq!(seen, "(1 MiB)aa(256 MiB)a");
}

#[test]
fn a_guard_refuses_a_misread_text_before_any_output_however_it_is_cut() {
    let utf32 = |text: &str, order: fn(u32) -> [u8; 4]| -> Vec<u8> {
        text.chars().flat_map(|c| order(c.into())).collect()
    };
    let [little, big] = ["utf-16le", "utf-16be"].map(Misreading::Utf16);
    let gzip = compress(Compression::Gzip, b"a secret");
    let is_gzip = Misreading::Compressed(Compression::Gzip);
    for (input, encoding, why) in [
        (utf16("a secret", u16::to_le_bytes), Encoding::Unknown, little),
        (utf16("ab", u16::to_le_bytes), Encoding::Unknown, little),
        (utf16("пароль", u16::to_be_bytes), declared("utf-8"), big),
        (utf16("a secret", u16::to_le_bytes), declared("latin-1"), little),
        (utf16("\u{FEFF}秘密", u16::to_le_bytes), Encoding::Binary, little),
        (utf16("a secret", u16::to_be_bytes), declared("utf-16le"), big),
        (utf16("a secret", u16::to_le_bytes), declared("utf-16be"), little),
        (utf32("a secret", u32::to_be_bytes), Encoding::Unknown, Misreading::Utf32),
        (utf32("пароль", u32::to_le_bytes), Encoding::Binary, Misreading::Utf32),
        (utf32("\u{FEFF}a", u32::to_le_bytes), Encoding::Unknown, Misreading::Utf32),
        ("a secret".into(), declared("utf-16le"), Misreading::Utf8("UTF-16LE")),
        ("żółw".into(), declared("latin-1"), Misreading::Utf8("windows-1252")),
        ("秘密です".into(), declared("gbk"), Misreading::Utf8("GBK")),
        (gzip.clone(), declared("cp1250"), is_gzip),
        (gzip, Encoding::Binary, is_gzip),
        (b"\xFD7zXZ\0\0".to_vec(), Encoding::Unknown, Misreading::Packed("xz")),
    ] {
        for step in [1, 2, 3, 1 << 20] {
            let (text, refusal) = read_guarded(&input, encoding, step);
            assert_eq!(refusal, Some(why), "{input:?} in pieces of {step}");
            // A letter that arrives alone is passed on: it may be all that a live log has to say.
            assert!(text.len() <= usize::from(step == 1), "{input:?} in pieces of {step}");
        }
    }
}

#[test]
fn a_guard_stops_where_a_sound_text_turns_into_something_else() {
    let log = "a line of the log\n".repeat(40).into_bytes();
    let mut rng = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(400).collect();
    for (rest, why, most) in [
        (utf16("a secret", u16::to_le_bytes), Misreading::Utf16("utf-16le"), 1),
        (noise, Misreading::Binary, 200),
    ] {
        let input = [&log[..], &rest].concat();
        let (text, refusal) = read_guarded(&input, Encoding::Unknown, usize::MAX);
        assert!(refusal == Some(why) && (log.len()..=log.len() + most).contains(&text.len()));
        for step in [1, 2, 3, 100] {
            assert_eq!(read_guarded(&input, Encoding::Unknown, step), (text.clone(), refusal));
        }
    }
}

#[test]
fn a_guard_passes_what_is_read_rightly() {
    let encoded = |charset: &'static encoding_rs::Encoding, text| charset.encode(text).0.to_vec();
    for (input, encoding) in [
        (TEXT.into(), Encoding::Unknown),
        (b"P".to_vec(), Encoding::Unknown),
        (b"caf\xE9 \x1B[1m\x07".to_vec(), Encoding::Unknown),
        (b"KEY=1\0PATH=/bin\0\0\0\0\0\0\0\0\0\0\0\0end\0".to_vec(), Encoding::Binary),
        (b"8=FIX.4.2\x019=65\x0135=A\x01".repeat(9), Encoding::Unknown),
        (format!("\u{FEFF}{TEXT}").into(), declared("latin-1")),
        (utf16(&format!("\u{FEFF}{TEXT}"), u16::to_be_bytes), declared("utf-16le")),
        (utf16("你好, world", u16::to_le_bytes), declared("utf-16le")),
        (utf16("──────", u16::to_le_bytes), declared("utf-16le")),
        (encoded(encoding_rs::WINDOWS_1251, "Від Ві"), declared("cp1251")),
        (encoded(encoding_rs::GBK, "联通 秘密的话"), declared("gbk")),
    ] {
        let (text, _) = read(Reader::new(Compression::None, encoding), &input, 9).unwrap();
        for step in [1, 2, 3, 1 << 20] {
            assert_eq!(read_guarded(&input, encoding, step), (text.clone(), None), "{input:?}");
        }
    }
}

/// The text that a guarded reader gives, and why it stopped if it did.
fn read_guarded(input: &[u8], encoding: Encoding, step: usize) -> (Vec<u8>, Option<Misreading>) {
    let (mut reader, mut text) = (Reader::guarded(Compression::None, encoding), Vec::new());
    let mut read_all = || {
        for piece in input.chunks(step) {
            reader.feed(Bytes::copy_from_slice(piece));
            while let Progress::Piece(piece) = reader.read()? {
                text.extend_from_slice(&piece);
            }
        }
        reader.finish().map(|last| text.extend_from_slice(&last))
    };
    match read_all() {
        Ok(()) => (text, None),
        Err(InputError::Misread(why)) => (text, Some(why)),
        Err(other) => panic!("{other}"),
    }
}
