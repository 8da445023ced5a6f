use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use futures_util::future::join_all;
use object_store::memory::InMemory;
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_64;

use super::blob::ABANDONED_AFTER;
use super::log::KEPT_NUMBERS;
use super::*;

fn in_folder() -> (TempDir, Log) {
    let root = TempDir::new().unwrap();
    let log = Store::folder(root.path()).unwrap().log(Kind::Set, "a");
    (root, log)
}

fn in_bucket() -> (TempDir, Log) {
    let cache = TempDir::new().unwrap();
    let store = Store::remote(
        Arc::new(InMemory::new()),
        DiskCache::open(cache.path().into(), None).unwrap(),
    );
    (cache, store.log(Kind::Set, "a"))
}

async fn put(log: &Log, content: &'static str) -> Blob {
    log.put_blob(Format::V1, vec![Bytes::from(content)]).await.unwrap()
}

/// Replaces a file that may be read-only.
fn overwrite(file: &std::path::Path, content: &[u8]) {
    fs::remove_file(file).unwrap();
    fs::write(file, content).unwrap();
}

/// Commits a version of one blob on top of the head.
async fn replace(log: &Log, content: &'static str) -> Manifest {
    let blobs = vec![put(log, content).await];
    let head = log.head().await.unwrap();
    log.commit(Format::V1, head.as_ref(), &content, blobs).await.unwrap()
}

#[tokio::test]
async fn numbers_go_on_through_a_deletion() {
    for (_root, log) in [in_folder(), in_bucket()] {
        assert!(log.head().await.unwrap().is_none());
        let first = replace(&log, "one").await;
        assert_eq!(log.map_blob(&first.blobs[0]).await.unwrap(), "one");
        assert!(log.delete(&first).await.unwrap().is_tombstone());
        replace(&log, "two").await;
        let head = log.head().await.unwrap().unwrap();
        assert_eq!((head.number, head.since), (3, 3));
        assert_eq!(log.body(&head), Ok(Some("two".to_owned())));
        assert!(log.head_after(3).await.unwrap().is_none());
    }
}

#[tokio::test]
async fn racing_writers_lose_nothing() {
    for (_root, log) in [in_folder(), in_bucket()] {
        let increment = async || loop {
            let head = log.head().await.unwrap();
            let sum = head.as_ref().and_then(|head| log.body(head).unwrap());
            match log.commit(Format::V1, head.as_ref(), &(sum.unwrap_or(0) + 1), vec![]).await {
                Err(Error::Conflict) => {}
                outcome => break outcome.unwrap(),
            }
        };
        join_all((0..8).map(|_| increment())).await;
        let head = log.head().await.unwrap().unwrap();
        assert_eq!((head.number, log.body(&head)), (8, Ok(Some(8))));
    }
}

#[tokio::test]
async fn a_repeated_creation_knows_its_own_manifest() {
    let ((_a, log), (_b, other)) = (in_bucket(), in_bucket());
    let (own, twin) = (replace(&log, "x").await, replace(&other, "x").await);
    assert_eq!(log.create(&own).await, Ok(()));
    assert_eq!(log.create(&twin).await, Err(Error::Conflict));
}

#[tokio::test]
async fn a_slow_writer_cannot_reuse_a_freed_number() {
    let (_cache, log) = in_bucket();
    let stale = replace(&log, "old").await;
    let late = replace(&log, "late").await;
    for _ in 0..KEPT_NUMBERS {
        replace(&log, "new").await;
    }
    log.clean::<String>(Duration::ZERO).await.unwrap();
    assert!(log.read(2).await.unwrap().is_none());
    let outcome = log.commit(Format::V1, Some(&stale), &0, vec![]).await;
    assert_eq!(outcome.unwrap_err(), Error::Conflict);

    // This writer fell asleep after its first look at the head.
    assert!(matches!(log.claim(&late).await, Err(Error::Unavailable(_))));
    assert_eq!(log.head().await.unwrap().unwrap().number, KEPT_NUMBERS + 2);
}

#[tokio::test]
async fn clean_up_spares_kept_versions_and_blobs_in_flight() {
    for (_root, log) in [in_folder(), in_bucket()] {
        let (old, new) = (replace(&log, "old").await, replace(&log, "new").await);
        let in_flight = put(&log, "soon").await;
        log.clean::<String>(Duration::from_hours(1)).await.unwrap();
        let mapped = log.map_blob(&old.blobs[0]).await.unwrap();
        log.clean::<String>(Duration::ZERO).await.unwrap();
        assert_eq!(log.map_blob(&old.blobs[0]).await, Err(Error::Conflict));
        assert_eq!(mapped, "old");
        assert!(log.map_blob(&new.blobs[0]).await.is_ok());

        log.delete(&new).await.unwrap();
        log.clean::<String>(Duration::from_hours(1)).await.unwrap();
        assert_eq!(log.map_blob(&new.blobs[0]).await, Err(Error::Conflict));
        assert!(log.map_blob(&in_flight).await.is_ok());
    }
}

#[tokio::test]
async fn an_abandoned_blob_goes_and_cannot_be_committed() {
    let (root, log) = in_folder();
    let head = replace(&log, "kept").await;
    let mut abandoned = put(&log, "abandoned").await;
    let long_ago = SystemTime::now() - ABANDONED_AFTER * 2;
    for blob in [&head.blobs[0], &abandoned] {
        let file = File::open(root.path().join(log.blob_path(&blob.id).as_ref()));
        file.unwrap().set_modified(long_ago).unwrap();
    }
    log.clean::<String>(Duration::ZERO).await.unwrap();
    assert!(log.map_blob(&head.blobs[0]).await.is_ok());
    assert!(log.map_blob(&abandoned).await.is_err());
    abandoned.begun = Some(long_ago);
    let outcome = log.commit(Format::V1, Some(&head), &0, vec![abandoned]).await;
    assert!(matches!(outcome, Err(Error::Unavailable(_))));
}

#[tokio::test]
async fn only_a_lone_server_removes_half_written_files() {
    let (root, log) = in_folder();
    replace(&log, "x").await;
    let staged = root.path().join("sets/a/blobs/0#1");
    fs::write(&staged, "half").unwrap();
    Store::folder(root.path()).unwrap();
    assert!(staged.exists());
    drop(log);
    Store::folder(root.path()).unwrap();
    assert!(!staged.exists());
}

#[tokio::test]
async fn nobody_is_alone_in_a_folder_that_is_marked_as_shared() {
    let (root, log) = in_folder();
    let in_flight = put(&log, "soon").await;
    let [recent, old] = ["0#1", "1#1"].map(|name| root.path().join("sets/a/blobs").join(name));
    let long_ago = SystemTime::now() - ABANDONED_AFTER * 2;
    File::create(&recent).unwrap();
    File::create(&old).unwrap().set_modified(long_ago).unwrap();
    let blob_file = File::open(root.path().join(log.blob_path(&in_flight.id).as_ref()));
    blob_file.unwrap().set_modified(SystemTime::now() - Duration::from_mins(1)).unwrap();
    File::create(root.path().join("shared")).unwrap();
    drop(log);

    let log = Store::folder(root.path()).unwrap().log(Kind::Set, "a");
    log.clean::<String>(Duration::ZERO).await.unwrap();
    assert_eq!(log.map_blob(&in_flight).await.unwrap(), "soon");
    assert_eq!((recent.exists(), old.exists()), (true, false));
}

#[tokio::test]
#[cfg(unix)]
async fn blobs_are_read_only_once_stored_or_mapped() {
    let (root, log) = in_folder();
    let blob = put(&log, "x").await;
    let file = root.path().join(log.blob_path(&blob.id).as_ref());
    let is_read_only = || fs::metadata(&file).unwrap().permissions().readonly();
    assert!(is_read_only());
    overwrite(&file, &fs::read(&file).unwrap());
    assert!(!is_read_only());
    log.map_blob(&blob).await.unwrap();
    assert!(is_read_only());
}

#[tokio::test]
async fn a_blob_of_several_parts_comes_back_whole() {
    let (_cache, log) = in_bucket();
    // With the header, the first two pieces fill a part exactly.
    let sizes = [1, (16 << 20) - 33, 0, 17 << 20, 5];
    let pieces = Vec::from_iter((1..).zip(sizes).map(|(byte, size)| Bytes::from(vec![byte; size])));
    let blob = log.put_blob(Format::V1, pieces.clone()).await.unwrap();
    assert!(log.map_blob(&blob).await.unwrap() == pieces.concat());
}

#[tokio::test]
async fn the_cache_limits_indexes_and_lets_sets_through() {
    let folder = TempDir::new().unwrap();
    let cache = DiskCache::open(folder.path().into(), Some(50)).unwrap();
    let store = Store::remote(Arc::new(InMemory::new()), cache);
    let (index, set) = (store.log(Kind::Index, "a"), store.log(Kind::Set, "a"));
    let (first, second) = (put(&index, "first").await, put(&index, "other").await);
    let mapped = index.map_blob(&first).await.unwrap();
    assert_eq!(store.cache_bytes(), 37);

    let full = Err(Error::CacheFull { needed: 37, used: 37, limit: 50 });
    assert_eq!(index.map_blob(&second).await.map(drop), full);
    assert_eq!(index.put_blob(Format::V1, vec!["third".into()]).await.map(drop), full);
    assert_eq!(set.map_blob(&put(&set, "words").await).await.unwrap(), "words");
    drop(mapped);
    assert_eq!(store.cache_bytes(), 0);
    assert_eq!(index.map_blob(&second).await.unwrap(), "other");
}

#[tokio::test]
async fn damage_and_newer_formats_are_told_apart() {
    let (root, log) = in_folder();
    let blob = replace(&log, "content").await.blobs.remove(0);
    let file = root.path().join(log.blob_path(&blob.id).as_ref());
    let mut sound = fs::read(&file).unwrap();
    for at in 0..sound.len() {
        let mut flipped = sound.clone();
        flipped[at] ^= 2;
        for damaged in [&flipped, &sound[..at]] {
            overwrite(&file, damaged);
            let outcome = log.map_blob(&blob).await;
            assert!(matches!(outcome, Err(Error::Damaged { .. })), "{outcome:?}");
        }
    }
    sound[4] = Format::NEWEST as u8 + 1;
    let checksum = xxh3_64(&sound[..24]);
    sound[24..32].copy_from_slice(&checksum.to_le_bytes());
    overwrite(&file, &sound);
    let outcome = log.map_blob(&blob).await;
    assert!(matches!(outcome, Err(Error::NewerFormat { .. })));
    fs::remove_file(&file).unwrap();
    assert!(matches!(log.map_blob(&blob).await, Err(Error::Damaged { .. })));
}

#[tokio::test]
async fn each_object_has_the_format_that_its_writer_names() {
    let (root, log) = in_folder();
    let header = |path: Path| fs::read(root.path().join(path.as_ref())).unwrap()[4];
    for format in [Format::V1, Format::V2] {
        let blob = log.put_blob(format, vec!["x".into()]).await.unwrap();
        let base = log.head().await.unwrap();
        log.commit(format, base.as_ref(), &"x", vec![blob.clone()]).await.unwrap();
        let head = log.head().await.unwrap().unwrap();
        assert_eq!(head.format, format);
        assert_eq!(header(log.manifest_path(head.number)), format as u8);
        assert_eq!(header(log.blob_path(&blob.id)), format as u8);
        assert_eq!(header(log.manifest_path(log.delete(&head).await.unwrap().number)), 1);
    }
}

#[tokio::test]
async fn a_format_limit_refuses_writes_and_no_reads() {
    let (root, log) = in_folder();
    let limited = Store { format_limit: Format::V1, ..log.store.clone() }.log(Kind::Set, "a");
    let refusal = Err(Error::FormatDisabled { needed: Format::V2, limit: Format::V1 });
    assert_eq!(limited.put_blob(Format::V2, vec!["x".into()]).await.map(drop), refusal);
    assert_eq!(limited.commit(Format::V2, None, &"x", vec![]).await.map(drop), refusal);
    assert!(!root.path().join("sets").exists());

    let blob = log.put_blob(Format::V2, vec!["x".into()]).await.unwrap();
    log.commit(Format::V2, None, &"x", vec![blob]).await.unwrap();
    let head = limited.head().await.unwrap().unwrap();
    assert_eq!(limited.map_blob(&head.blobs[0]).await.unwrap(), "x");
    assert_eq!(replace(&limited, "y").await.format, Format::V1);
}

#[tokio::test]
async fn a_manifest_of_a_newer_fyke_is_reported_and_stops_clean_up() {
    for (known, unknown) in [
        (r#""since""#, r#""parent":1,"since""#),
        (r#""bytes""#, r#""cipher":"aes","bytes""#),
        (r#""body":"new""#, r#""body":{"text":"new"}"#),
    ] {
        let (root, log) = in_folder();
        let (old, new) = (replace(&log, "old").await, replace(&log, "new").await);
        let json = serde_json::to_string(&new).unwrap().replace(known, unknown);
        let sealed = Bytes::from(object::seal(Format::V1, vec![json.into()]));
        fs::write(root.path().join(log.manifest_path(2).as_ref()), sealed).unwrap();

        let body = log.head().await.and_then(|head| log.body::<String>(&head.unwrap()));
        assert!(matches!(body, Err(Error::NewerFormat { .. })), "{body:?}");
        assert_eq!(log.clean::<String>(Duration::ZERO).await, body.map(drop));
        assert_eq!(log.map_blob(&old.blobs[0]).await.unwrap(), "old");
    }
}

#[tokio::test]
async fn names_stay_apart_without_case() {
    let root = TempDir::new().unwrap();
    let store = Store::folder(root.path()).unwrap();
    let names = ["A".repeat(128), "Ab".into(), "aB".into(), "ab".into(), "ab.".into()];
    for name in &names {
        assert_eq!(encode_name(name), encode_name(name).to_lowercase());
        assert_eq!(replace(&store.log(Kind::Index, name), "x").await.number, 1);
    }
    fs::create_dir(root.path().join("indexes/.Trash")).unwrap();
    assert_eq!(store.names(Kind::Index).await.unwrap(), names);
    assert_eq!(store.names(Kind::Set).await, Ok(vec![]));
}
