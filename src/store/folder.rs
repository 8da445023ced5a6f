//! What a store in a local folder needs beyond `object_store`: tidying up after a crash.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use object_store::local::LocalFileSystem;

use super::{Error, Kind};

#[derive(Debug)]
pub(super) struct Folder {
    pub(super) objects: Arc<LocalFileSystem>,
    /// A moment, by the file system's clock, when no other server had the folder open. A blob
    /// from before then is either committed or abandoned.
    pub(super) alone_at: Option<SystemTime>,
    /// Every server holds a shared lock on this file.
    _presence: File,
}

impl Folder {
    pub(super) fn open(root: &Path) -> Result<Folder, Error> {
        let in_root =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", root.display()));
        fs::create_dir_all(root).map_err(in_root)?;
        let presence = File::create(root.join("lock")).map_err(in_root)?;
        let mut alone_at = None;
        if presence.try_lock().is_ok() {
            alone_at = presence.metadata()?.modified().ok();
            for kind in [Kind::Set, Kind::Index] {
                remove_half_written(&root.join(kind.prefix().as_ref()));
            }
            presence.unlock()?;
        }
        // Where locks do not work, nobody is ever alone, and so nobody needs to be told.
        presence.lock_shared().ok();
        Ok(Folder {
            objects: Arc::new(LocalFileSystem::new_with_prefix(root)?.with_fsync(true)),
            alone_at,
            _presence: presence,
        })
    }
}

/// Removes the files `name#1` in which `object_store` stages a write. Its listings hide them.
fn remove_half_written(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let attempt = name.to_str().and_then(|name| name.split_once('#'));
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            remove_half_written(&entry.path());
        } else if attempt.is_some_and(|(_, attempt)| attempt.parse::<u32>().is_ok()) {
            fs::remove_file(entry.path()).ok();
        }
    }
}
