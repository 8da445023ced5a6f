//! Versioned objects in a folder or a bucket. Only this module knows the layout.
//!
//! Every set and index has a [`Log`] of numbered [`Manifest`]s, which name immutable [`Blob`]s. A
//! writer stores its blobs, then creates the next number. Only one creation of a number succeeds,
//! and that alone orders the commits of any number of servers.
//!
//! The newest manifest of a log is its *head*. A *tombstone* is a manifest that marks the set or
//! index as deleted.

mod blob;
mod blob_io;
mod bucket;
mod cache;
mod clean;
mod connector;
mod error;
mod flags;
mod folder;
mod format;
#[cfg(test)]
pub(crate) mod fuzz;
mod location;
mod log;
mod object;
mod removals;
mod retry;
#[cfg(test)]
mod tests;
mod transfer;
mod transport;

use std::sync::Arc;

use object_store::ObjectStore;
use object_store::path::Path;

pub(crate) use self::blob::Blob;
use self::cache::DiskCache;
pub(crate) use self::error::Error;
pub(crate) use self::flags::StoreFlags;
use self::folder::FolderStore;
pub(crate) use self::format::Format;
use self::location::Location;
pub(crate) use self::log::{Log, Manifest};
use self::removals::Removals;
use self::transfer::Uploads;

/// A folder or a bucket. Clones share it.
#[derive(Clone, Debug)]
pub(crate) struct Store {
    objects: Arc<dyn ObjectStore>,
    medium: Arc<Medium>,
    removals: Arc<Removals>,
    /// The newest format that may be written. Every known format is read.
    format_limit: Format,
}

/// What a log belongs to. Each kind has its own names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Set,
    Index,
}

/// What storing and mapping blobs needs besides `ObjectStore`. That differs between a folder and a
/// bucket.
#[derive(Debug)]
enum Medium {
    Folder(FolderStore),
    Remote { cache: DiskCache, uploads: Uploads },
}

impl Store {
    /// Opens the store that `flags` describe, or tells its operator why not. This blocks a little.
    pub(crate) async fn open(flags: StoreFlags) -> Result<Store, String> {
        let location = &flags.store;
        let store = match location {
            Location::Folder(root) => Store::folder(root).map_err(|error| error.to_string())?,
            Location::Bucket { name, prefix } => {
                let folder = flags.cache.unwrap_or_else(std::env::temp_dir);
                let cache = DiskCache::open(folder, flags.max_cache_bytes)?;
                let objects = bucket::open(name, prefix).await;
                Store::remote(objects.map_err(|cause| format!("{location}: {cause}"))?, cache)
            }
        };
        Ok(Store { format_limit: flags.store_format, ..store })
    }

    /// Opens the store in the folder `root`, which is created if need be. This blocks.
    pub(crate) fn folder(root: &std::path::Path) -> Result<Store, Error> {
        let folder = FolderStore::open(root)?;
        Ok(Store::new(folder.objects.clone(), Medium::Folder(folder)))
    }

    /// A store in `objects`, which must honour create-only writes and list what it has written.
    /// Mapped blobs are copied to `cache` for as long as they are in use.
    fn remote(objects: Arc<dyn ObjectStore>, cache: DiskCache) -> Store {
        Store::new(objects, Medium::Remote { cache, uploads: Uploads::new() })
    }

    fn new(objects: Arc<dyn ObjectStore>, medium: Medium) -> Store {
        Store {
            objects,
            medium: Arc::new(medium),
            removals: Arc::default(),
            format_limit: Format::NEWEST,
        }
    }

    /// Fails if `--store-format` forbids writing `format`. Every write checks this itself; call it
    /// first to refuse a request before any work is done for it. It does no I/O.
    pub(crate) fn check_writable(&self, format: Format) -> Result<(), Error> {
        if format > self.format_limit {
            return Err(Error::FormatDisabled { needed: format, limit: self.format_limit });
        }
        Ok(())
    }

    /// The bytes of a bucket's blobs that are copied to the local disk, or on their way there.
    pub(crate) fn cache_bytes(&self) -> u64 {
        match &*self.medium {
            Medium::Folder(_) => 0,
            Medium::Remote { cache, .. } => cache.used(),
        }
    }

    /// The log of `name`, which is 1 to 128 of `A-Z a-z 0-9 . _ -`. It need not exist.
    pub(crate) fn log(&self, kind: Kind, name: &str) -> Log {
        Log::new(self.clone(), kind, kind.prefix().join(encode_name(name)))
    }

    /// Every name that has a log, in order. The newest manifest of some may be a tombstone.
    pub(crate) async fn names(&self, kind: Kind) -> Result<Vec<String>, Error> {
        let prefix = kind.prefix();
        let listing = self.objects.list_with_delimiter(Some(&prefix)).await?;
        let folders = listing.common_prefixes.iter().filter_map(Path::filename);
        let mut names: Vec<String> = folders.filter_map(decode_name).collect();
        names.sort_unstable();
        Ok(names)
    }
}

impl Kind {
    fn prefix(self) -> Path {
        Path::from(match self {
            Kind::Set => "sets",
            Kind::Index => "indexes",
        })
    }
}

/// Spells `name` without capitals, for file systems that ignore case: `Words` is `words=1`, where
/// the hexadecimal number has a bit for each position that holds a capital.
fn encode_name(name: &str) -> String {
    let capitals = name
        .bytes()
        .rev()
        .fold(0u128, |mask, byte| mask << 1 | u128::from(byte.is_ascii_uppercase()));
    // Windows drops a final dot.
    if capitals == 0 && !name.ends_with('.') {
        return name.to_owned();
    }
    format!("{}={capitals:x}", name.to_ascii_lowercase())
}

/// The inverse of [`encode_name`]. Returns `None` for a folder that fyke did not create.
fn decode_name(encoded: &str) -> Option<String> {
    let (lower, capitals) = encoded.split_once('=').unwrap_or((encoded, "0"));
    let capitals = u128::from_str_radix(capitals, 16).ok()?;
    let restore = |(letter, at): (char, u32)| match capitals >> at & 1 {
        1 => letter.to_ascii_uppercase(),
        _ => letter,
    };
    let name: String = lower.chars().zip(0..u128::BITS).map(restore).collect();
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
    let is_name = name.starts_with(char::is_alphanumeric) && name.chars().all(is_allowed);
    (is_name && encode_name(&name) == encoded).then_some(name)
}
