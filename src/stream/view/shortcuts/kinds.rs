//! The shortcuts of a view, summed up as sets of bytes for folding a block at a time.

use std::sync::OnceLock;

use super::Shortcuts;
use crate::stream::view::View;
use crate::stream::view::byte_set::ByteSet;
use crate::symbols::Symbol;

/// What a view does to each kind of byte.
#[derive(Debug)]
pub(in crate::stream::view) struct Kinds {
    /// The ASCII that is read as a space, and is skipped after one.
    pub(in crate::stream::view) white: ByteSet,
    /// The ASCII that is always skipped.
    pub(in crate::stream::view) dropped: ByteSet,
    /// The ASCII that is not easy. All other ASCII stays as it is, apart from its case.
    pub(in crate::stream::view) hard: ByteSet,
    pub(in crate::stream::view) ignore_case: bool,
    pub(in crate::stream::view) folds_only_case: bool,
    /// For each first byte from 0xC0 on: the second bytes after which every character stays as it
    /// is.
    unchanged: [OnceLock<ByteSet>; 48],
}

impl Kinds {
    pub(super) fn learn(view: View, shortcuts: &Shortcuts) -> Kinds {
        let ascii = |is_member: &dyn Fn(u8) -> bool| (0..0x80).filter(|&b| is_member(b)).collect();
        let is_plain = |byte: u8| {
            let image = if view.ignore_case { byte.to_ascii_lowercase() } else { byte };
            shortcuts.replacement(Symbol::Char(byte.into())) == Some(&[image])
        };
        let is_white = |byte: u8| shortcuts.is_white(Symbol::Char(byte.into()));
        let is_dropped = |byte: u8| shortcuts.is_dropped(Symbol::Char(byte.into()));
        Kinds {
            white: ascii(&is_white),
            dropped: ascii(&is_dropped),
            hard: ascii(&|byte| !(is_plain(byte) || is_white(byte) || is_dropped(byte))),
            ignore_case: view.ignore_case,
            folds_only_case: view.ignore_case && view.folds.is_empty(),
            unchanged: [const { OnceLock::new() }; 48],
        }
    }

    #[inline]
    pub(in crate::stream::view) fn unchanged_after(
        &self,
        first: u8,
        shortcuts: &Shortcuts,
    ) -> &ByteSet {
        self.unchanged[usize::from(first - 0xC0)].get_or_init(|| {
            let stays = |bytes: &[u8]| {
                Symbol::first(bytes).and_then(|symbol| shortcuts.replacement(symbol)) == Some(bytes)
            };
            let all_stay = |&second: &u8| match first {
                ..0xE0 => stays(&[first, second]),
                _ => (0x80..0xC0).all(|third| stays(&[first, second, third])),
            };
            (0x80..0xC0).filter(all_stay).collect()
        })
    }
}
