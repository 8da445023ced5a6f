//! Input: files, folders and standard input, decoded as the server decodes a body.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bytes::{Bytes, BytesMut};
use walkdir::{DirEntry, WalkDir};

use super::options::Mode;
use crate::input::{Charset, Compression, Container, Encoding, Progress, Reader};

/// The path that stands for standard input.
pub(super) const STANDARD_INPUT: &str = "-";

/// The most that is read at once. It stays in the processor's cache while it is searched.
const PIECE_BYTES: usize = 64 << 10;

/// How to read the input.
#[derive(Clone, Copy, clap::Args)]
pub(super) struct Decoding {
    /// The encoding of input that has no byte-order mark, such as windows-1252 or utf-16le
    #[arg(long, help_heading = "Input")]
    pub(super) charset: Option<Charset>,

    /// Take the bytes as they are: do not decompress, decode or check them
    #[arg(long, conflicts_with = "charset", help_heading = "Input")]
    binary: bool,

    /// Whether the text is to be masked, so that one that would be misread has to be refused.
    #[arg(skip)]
    is_guarded: bool,
}

/// An input that cannot be read. The other inputs still can.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Unreadable(String);

/// The text of one input, a piece at a time.
pub(super) struct Source {
    path: PathBuf,
    raw: Box<dyn Read + Send>,
    decoding: Decoding,
    buffer: BytesMut,
    /// `None` until the first bytes have shown the compression.
    reader: Option<Reader>,
    has_ended: bool,
    /// The bytes read so far, before decoding.
    pub(super) consumed: u64,
}

impl Unreadable {
    pub(super) fn new(path: &Path, cause: impl Display) -> Unreadable {
        Unreadable(format!("{}: {cause}", String::from_utf8_lossy(name(path))))
    }
}

impl Source {
    pub(super) fn open(path: &Path, decoding: Decoding) -> Result<Source, Unreadable> {
        let raw = open(path).map_err(|error| Unreadable::new(path, error))?;
        Ok(Source::of(path, raw, decoding))
    }

    /// The text in `raw`, which messages call `path`.
    pub(super) fn of(path: &Path, raw: Box<dyn Read + Send>, decoding: Decoding) -> Source {
        let (path, buffer) = (path.to_owned(), BytesMut::new());
        Source { path, raw, decoding, buffer, reader: None, has_ended: false, consumed: 0 }
    }

    /// Says that its text cannot be read, for this `cause`.
    pub(super) fn fault(&self, cause: impl Display) -> Unreadable {
        Unreadable::new(&self.path, cause)
    }

    /// Reads the rest and drops it, so that its writer can go on.
    pub(super) fn discard(mut self) {
        io::copy(&mut self.raw, &mut io::sink()).ok();
    }

    /// The text that has arrived, which is never empty, or `None` at the end.
    pub(super) fn next(&mut self) -> Result<Option<Bytes>, Unreadable> {
        while !self.has_ended {
            let piece = self.advance().map_err(|cause| Unreadable::new(&self.path, cause))?;
            if !piece.is_empty() {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }

    /// Why the text so far may not be what its author meant.
    pub(super) fn warning(&self) -> Option<impl Display> {
        let doubt = self.reader.as_ref()?.doubt()?;
        Some(Unreadable::new(&self.path, format_args!("warning: {doubt}")))
    }

    /// The format that its first bytes show, if that is one that fyke cannot open.
    pub(super) fn container(&self) -> Option<Container> {
        self.reader.as_ref().filter(|_| !self.decoding.binary)?.container()
    }

    fn advance(&mut self) -> Result<Bytes, super::Failure> {
        match self.reader.as_mut().map(Reader::read).transpose()? {
            Some(Progress::Piece(piece)) => return Ok(piece),
            // The memory is the user's own, so any zstd window is allowed.
            Some(Progress::NeedsMemory(_)) => return Ok(Bytes::new()),
            Some(Progress::NeedsInput) | None => {}
        }
        let kept = self.buffer.len();
        self.buffer.resize(PIECE_BYTES, 0);
        let length = loop {
            match self.raw.read(&mut self.buffer[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        self.buffer.truncate(kept + length);
        self.consumed += length as u64;

        let may_become_magic = !self.decoding.binary && Compression::is_undecided(&self.buffer);
        if self.reader.is_none() && length > 0 && may_become_magic {
            return Ok(Bytes::new());
        }
        let reader = self.reader.get_or_insert_with(|| self.decoding.reader(&self.buffer));
        self.has_ended = self.buffer.is_empty();
        if self.has_ended {
            return Ok(reader.finish()?);
        }
        reader.feed(self.buffer.split().freeze());
        Ok(Bytes::new())
    }
}

impl Decoding {
    /// This decoding, for a command that runs in `mode`.
    pub(super) fn for_mode(self, mode: Mode) -> Decoding {
        Decoding { is_guarded: matches!(mode, Mode::Redact | Mode::Stop), ..self }
    }

    /// Whether the user wants raw bytes masked, which a server has to be told.
    pub(super) fn masks_raw_bytes(self) -> bool {
        self.is_guarded && self.binary
    }

    fn reader(self, start: &[u8]) -> Reader {
        if self.binary {
            return Reader::new(Compression::None, Encoding::Binary);
        }
        let encoding = self.charset.map_or(Encoding::Unknown, Encoding::Declared);
        let new = if self.is_guarded { Reader::guarded } else { Reader::new };
        new(Compression::recognize(start), encoding)
    }
}

/// The bytes of a file, or of standard input.
pub(super) fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    if is_standard_input(path) {
        return Ok(Box::new(io::stdin()));
    }
    let file = File::open(path)?;
    if file.metadata()?.is_dir() {
        return Err(io::Error::other("it is a folder: name the files in it"));
    }
    Ok(Box::new(file))
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == STANDARD_INPUT
}

/// What an input is called in output.
pub(super) fn name(path: &Path) -> &[u8] {
    if is_standard_input(path) { b"(standard input)" } else { path.as_os_str().as_encoded_bytes() }
}

/// The regular files under `path` in order of their names, or `path` itself if it is no folder.
/// Links inside a folder are not followed.
pub(super) fn walk(
    path: &Path,
    with_hidden: bool,
) -> Box<dyn Iterator<Item = Result<PathBuf, Unreadable>> + '_> {
    if is_standard_input(path) || !path.is_dir() {
        return Box::new([Ok(path.to_owned())].into_iter());
    }
    let is_wanted = move |entry: &DirEntry| {
        with_hidden || entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_wanted);
    Box::new(entries.filter_map(move |entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| Ok(entry.into_path())),
        Err(error) => {
            let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
            Some(Err(Unreadable::new(error.path().unwrap_or(path), cause)))
        }
    }))
}

/// Refuses a file that standard output goes to, since reading it might never end.
pub(super) fn check_apart_from_output(path: &Path) -> Result<(), Unreadable> {
    #[cfg(unix)]
    {
        use std::os::fd::{AsFd, BorrowedFd};
        use std::os::unix::fs::MetadataExt;

        let describe = |open: BorrowedFd| File::from(open.try_clone_to_owned()?).metadata();
        let input =
            if is_standard_input(path) { describe(io::stdin().as_fd()) } else { path.metadata() };
        if let (Ok(input), Ok(output)) = (input, describe(io::stdout().as_fd()))
            && output.is_file()
            && (input.dev(), input.ino()) == (output.dev(), output.ino())
        {
            return Err(Unreadable::new(path, "it is also the output: write to another file"));
        }
    }
    Ok(())
}
