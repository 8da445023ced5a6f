//! Formats that hold text but that fyke cannot open, such as PDF and zip. They are recognized by
//! their *magic number*, the bytes that every such file begins with, so that a message can say how
//! to get the text out.

use std::fmt;

/// A format that fyke cannot open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Container {
    pub(super) name: &'static str,
    remedy: &'static str,
}

const UNPACK: &str = "unpack it, and give the files that it holds";
const DECOMPRESS: &str = "decompress it first (gzip and zstd need no such step)";
const EXPORT: &str = "export its rows as JSON Lines";

const OFFICE: Container = Container {
    name: "Office",
    remedy: "save it as plain text, or a sheet as CSV, as `soffice --convert-to` does",
};

/// The formats whose magic number no text begins with. In a magic number, `?` stands for any byte.
pub(super) const PACKED: [(&[u8], Container); 16] = [
    entry(b"\xFD7zXZ\0", "xz", DECOMPRESS),
    entry(b"BZh?1AY&SY", "bzip2", DECOMPRESS),
    entry(b"\x04\x22\x4D\x18", "LZ4", DECOMPRESS),
    entry(b"\x02\x21\x4C\x18", "LZ4", DECOMPRESS),
    entry(ZIP, "zip", UNPACK),
    entry(b"7z\xBC\xAF\x27\x1C", "7z", UNPACK),
    entry(b"Rar!\x1A\x07", "RAR", UNPACK),
    entry(b"LZIP\x01", "lzip", DECOMPRESS),
    entry(b"\x89LZO\0", "lzop", DECOMPRESS),
    entry(b"\x1F\x9D", "Unix compress", DECOMPRESS),
    entry(b"\xFF\x06\0\0sNaPpY", "Snappy", DECOMPRESS),
    entry(b"\x78\x01", "zlib", DECOMPRESS),
    entry(b"\x78\x9C", "zlib", DECOMPRESS),
    entry(b"\x78\xDA", "zlib", DECOMPRESS),
    entry(
        b"PAR1\x15",
        "Parquet",
        "export its rows as JSON Lines, as `duckdb -c \"COPY (FROM 'in.parquet') TO 'out.jsonl'\"` does",
    ),
    entry(b"Obj\x01", "Avro", EXPORT),
];

/// Further formats in which corpora come.
const OTHERS: [(&[u8], Container); 5] = [
    entry(b"%PDF-", "PDF", "extract its text, as `pdftotext` does"),
    (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", OFFICE),
    entry(b"ARROW1\0\0", "Arrow", EXPORT),
    entry(b"\xFF\xFF\xFF\xFF??\0\0\x10\0\0\0", "Arrow", EXPORT),
    entry(b"SQLite format 3\0", "SQLite", EXPORT),
];

const ZIP: &[u8] = b"PK\x03\x04";

/// Today's Office files are zip archives, whose first member has a name that begins like one of these.
const OFFICE_MEMBERS: [&[u8]; 7] = [
    b"[Content_Types].xml",
    b"_rels/",
    b"docProps/",
    b"word/",
    b"xl/",
    b"ppt/",
    b"mimetypeapplication/vnd.oasis",
];

/// Where a zip archive has the name of its first member, and where a tar archive has its magic number.
const ZIP_NAME_OFFSET: usize = 30;
const TAR_MAGIC_OFFSET: usize = 257;

impl Container {
    /// The format of a file that begins with `start`. Its first 512 bytes are enough.
    pub(crate) fn recognize(start: &[u8]) -> Option<Container> {
        let has = |offset: usize, magic: &[u8]| {
            start.get(offset..offset + magic.len()).is_some_and(|there| agrees(there, magic))
        };
        if has(0, ZIP) && OFFICE_MEMBERS.iter().any(|name| has(ZIP_NAME_OFFSET, name)) {
            return Some(OFFICE);
        } else if has(TAR_MAGIC_OFFSET, b"ustar\0") || has(TAR_MAGIC_OFFSET, b"ustar  \0") {
            return Some(Container { name: "tar", remedy: UNPACK });
        }
        PACKED.iter().chain(&OTHERS).find(|(magic, _)| has(0, magic)).map(|&(_, format)| format)
    }
}

impl fmt::Display for Container {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the input is {} data, not text: {}", self.name, self.remedy)
    }
}

/// Whether `bytes` agree with the magic number `magic`, as far as both go.
pub(super) fn agrees(bytes: &[u8], magic: &[u8]) -> bool {
    magic.iter().zip(bytes).all(|(&wanted, &byte)| wanted == byte || wanted == b'?')
}

const fn entry(
    magic: &'static [u8],
    name: &'static str,
    remedy: &'static str,
) -> (&'static [u8], Container) {
    (magic, Container { name, remedy })
}
