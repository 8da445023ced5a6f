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
        while let Some(piece) = reader.read()? {
            assert!(piece.len() <= 256 << 10);
            text.extend_from_slice(&piece);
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
fn lists_take_any_line_end_and_padding() {
    let list = " a b \r\n\r\n\tc\u{A0}\rd\n \n\u{FEFF}e";
    assert_eq!(list_entries(list).collect::<Vec<_>>(), ["a b", "c", "d", "e"]);
}
