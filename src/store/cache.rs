//! Local copies of a bucket's blobs, and the limit on their total size.
//!
//! A copy is a file without a name, so the system frees it with its last use, even after a crash.
//! For the same reason, tools that add up the files in a folder, as the kubelet does, miss it.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Error;

/// The folder that holds the copies.
#[derive(Debug)]
pub(super) struct DiskCache {
    folder: PathBuf,
    limit: u64,
    used: Arc<AtomicU64>,
}

/// The bytes that one copy takes in a [`DiskCache`]. Dropping this gives them back.
#[derive(Debug)]
pub(super) struct CacheRoom {
    bytes: u64,
    used: Arc<AtomicU64>,
}

impl DiskCache {
    /// Creates `folder` if need be, and checks that it takes files. This blocks.
    pub(super) fn open(folder: PathBuf, limit: Option<usize>) -> Result<DiskCache, String> {
        let limit = limit.map_or(u64::MAX, |limit| limit as u64);
        let cache = DiskCache { folder, limit, used: Arc::default() };
        fs::create_dir_all(&cache.folder).and_then(|()| cache.new_file()).map_err(|error| {
            let folder = cache.folder.display();
            format!("cannot write in {folder} ({error}); choose another folder with --cache")
        })?;
        Ok(cache)
    }

    pub(super) fn new_file(&self) -> io::Result<File> {
        tempfile::tempfile_in(&self.folder)
    }

    /// The bytes that are reserved.
    pub(super) fn used(&self) -> u64 {
        self.used.load(Relaxed)
    }

    /// The bytes that can still be reserved.
    pub(super) fn free(&self) -> u64 {
        self.limit.saturating_sub(self.used())
    }

    /// Reserves `bytes` if they fit within the limit.
    pub(super) fn reserve(&self, bytes: u64) -> Result<CacheRoom, Error> {
        let grow = |used: u64| used.checked_add(bytes).filter(|&total| total <= self.limit);
        match self.used.fetch_update(Relaxed, Relaxed, grow) {
            Ok(_) => Ok(CacheRoom { bytes, used: self.used.clone() }),
            Err(used) => Err(Error::CacheFull { needed: bytes, used, limit: self.limit }),
        }
    }

    /// Reserves `bytes`, even if that passes the limit.
    pub(super) fn reserve_anyway(&self, bytes: u64) -> CacheRoom {
        self.used.fetch_add(bytes, Relaxed);
        CacheRoom { bytes, used: self.used.clone() }
    }
}

impl Drop for CacheRoom {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Relaxed);
    }
}
