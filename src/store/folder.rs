//! What a store in a folder needs beyond `object_store`: tidying up after a crash, protecting
//! mapped files, and listing a long log quickly.
//!
//! A crash leaves files that look just like those of another server's write in progress. They can
//! be removed at once only if no other server has the folder open. To show its presence, every
//! server holds a shared lock on the file `lock`. A server whose lock others might not see creates
//! the file `shared` instead, and from then on no server takes itself to be alone.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use object_store::local::LocalFileSystem;

use super::clean::abandoned_before;
use super::log::NUMBER_DIGITS;
use super::{Error, Kind};

#[derive(Debug)]
pub(super) struct FolderStore {
    pub(super) objects: Arc<LocalFileSystem>,
    /// A moment, by the file system's clock, when no other server had the folder open. A blob
    /// from before then is either committed or abandoned.
    pub(super) alone_at: Option<SystemTime>,
    /// The open file `lock`. Closing it releases the shared lock.
    _presence: File,
}

impl FolderStore {
    pub(super) fn open(root: &Path) -> Result<FolderStore, Error> {
        let in_root =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", root.display()));
        fs::create_dir_all(root).map_err(in_root)?;
        let (presence, alone_at) = announce_presence(root).map_err(in_root)?;
        for kind in [Kind::Set, Kind::Index] {
            remove_half_written(&root.join(kind.prefix().as_ref()), abandoned_before(alone_at));
        }
        Ok(FolderStore {
            objects: Arc::new(LocalFileSystem::new_with_prefix(root)?.with_fsync(true)),
            alone_at,
            _presence: presence,
        })
    }

    /// The numbers above `known` of the manifests in the folder `log`, ascending, each with the time
    /// it was written. Every write lists a log, and `object_store` takes five times as long for each
    /// older name.
    pub(super) async fn numbers_after(
        &self,
        log: &object_store::path::Path,
        known: u64,
    ) -> Result<Vec<(u64, SystemTime)>, Error> {
        let folder = self.objects.path_to_filesystem(log)?;
        Ok(tokio::task::spawn_blocking(move || numbers_in(&folder, known)).await??)
    }

    /// Opens the blob at `path`, if there is one, and makes its file read-only. A program that
    /// wrote to the file while it is mapped would crash the server.
    pub(super) async fn open_blob(
        &self,
        path: &object_store::path::Path,
    ) -> Result<Option<File>, Error> {
        let opened = tokio::fs::File::open(self.objects.path_to_filesystem(path)?).await;
        let Some(file) = if_present(opened)? else { return Ok(None) };
        // Windows itself refuses to truncate a mapped file.
        let mut permissions = file.metadata().await?.permissions();
        if cfg!(unix) && !permissions.readonly() {
            permissions.set_readonly(true);
            // This fails for a file of another user, which can be read all the same.
            file.set_permissions(permissions).await.ok();
        }
        Ok(Some(file.into_std().await))
    }
}

fn numbers_in(folder: &Path, known: u64) -> io::Result<Vec<(u64, SystemTime)>> {
    let mut numbers = Vec::new();
    for entry in if_present(fs::read_dir(folder))?.into_iter().flatten() {
        let name = entry?.file_name();
        let digits = name.to_str().filter(|it| it.len() == NUMBER_DIGITS && !it.starts_with('+'));
        // Clean-up may have removed the file since it was listed.
        if let Some(number) = digits.and_then(|it| it.parse().ok()).filter(|&one| one > known)
            && let Some(file) = if_present(fs::metadata(folder.join(name)))?
            && file.is_file()
        {
            numbers.push((number, file.modified()?));
        }
    }
    numbers.sort_unstable();
    Ok(numbers)
}

fn if_present<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Tells servers that start later of this one. Returns the file to keep open for that, and the time
/// if this server is certainly the only one.
fn announce_presence(root: &Path) -> io::Result<(File, Option<SystemTime>)> {
    // On NFS, a shared lock needs a file that is open for reading, and an exclusive lock one that is
    // open for writing. Truncating sets the file's time by the file system's clock.
    let mut options = File::options();
    let lock =
        options.read(true).write(true).create(true).truncate(true).open(root.join("lock"))?;
    let mut locked_at = None;
    if lock.try_lock().is_ok() {
        locked_at = lock.metadata()?.modified().ok();
        lock.unlock()?;
    }
    let marker = root.join("shared");
    let has_reliable_lock = lock.lock_shared().is_ok() && !is_on_network(&lock);
    let is_marked = marker.try_exists()?;
    if !has_reliable_lock && !is_marked {
        File::create(marker)?.sync_all()?;
    }
    Ok((lock, locked_at.filter(|_| has_reliable_lock && !is_marked)))
}

/// Whether `file` is on a network file system. There, a mount option can keep a lock from other
/// machines, and a broken connection can end it, both without any error.
#[cfg(target_os = "linux")]
fn is_on_network(file: &File) -> bool {
    use std::os::fd::AsRawFd;

    /// The numbers of NFS, SMB, CIFS, SMB2 and Ceph in `linux/magic.h`.
    const NETWORK_TYPES: [u32; 5] = [0x6969, 0x517B, 0xFF53_4D42, 0xFE53_4D42, 0x00C3_6400];
    let mut facts = std::mem::MaybeUninit::<libc::statfs>::zeroed();
    // SAFETY: the descriptor is open, `facts` outlives the call, and zeros are a valid `statfs`.
    let (status, facts) =
        unsafe { (libc::fstatfs(file.as_raw_fd(), facts.as_mut_ptr()), facts.assume_init()) };
    status != 0 || NETWORK_TYPES.contains(&(facts.f_type as u32))
}

#[cfg(not(target_os = "linux"))]
fn is_on_network(_: &File) -> bool {
    false
}

/// Removes the files `name#1` in which `object_store` stages a write, if they were last written by
/// `limit`. Its listings hide them.
fn remove_half_written(folder: &Path, limit: SystemTime) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let attempt = name.to_str().and_then(|name| name.split_once('#'));
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            remove_half_written(&entry.path(), limit);
        } else if attempt.is_some_and(|(_, attempt)| attempt.parse::<u32>().is_ok())
            && entry.metadata().and_then(|file| file.modified()).is_ok_and(|time| time <= limit)
        {
            fs::remove_file(entry.path()).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_lists_only_files_that_are_named_as_manifests() {
        let log = tempfile::tempdir().unwrap();
        let name = |number: u64| format!("{number:0NUMBER_DIGITS$}");
        let others =
            [name(5) + "#1", "6".into(), name(7).replacen('0', "+", 1), ".DS_Store".into()];
        for file in [4, 1, 2].map(name).into_iter().chain(others) {
            File::create(log.path().join(file)).unwrap();
        }
        fs::create_dir(log.path().join(name(8))).unwrap();
        let after = |folder: &Path, known| {
            Vec::from_iter(numbers_in(folder, known).unwrap().into_iter().map(|(number, _)| number))
        };
        assert_eq!(after(log.path(), 1), [2, 4]);
        assert!(after(&log.path().join("absent"), 0).is_empty());
    }
}
