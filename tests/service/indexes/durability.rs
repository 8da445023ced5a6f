//! What an index keeps through merges, restarts, crashes and faults of the disk.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, thread};

use fastrand::Rng;
use serde_json::json;

use super::model::{Model, Reading, contents, random_write};
use super::{INDEX, all_pages, columns, count, document, json_lines, server_with};
use crate::support::{Request, Server, eventually};

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut all = Vec::from_iter(paths.flat_map(|p| if p.is_dir() { files(&p) } else { vec![p] }));
    all.sort();
    all
}

/// Replaces a file that may be read-only, by a rename, as the manual says.
fn replace(file: &Path, content: &[u8]) {
    let staged = file.with_extension("new");
    fs::write(&staged, content).unwrap();
    fs::rename(staged, file).unwrap();
}

fn segment_files(server: &Server) -> Vec<PathBuf> {
    files(&server.store().join("indexes/library/blobs"))
}

#[test]
fn random_writes_and_restarts_agree_with_a_scan() {
    Reading::BOTH.into_iter().for_each(write_and_restart);
}

fn write_and_restart(reading: Reading) {
    let (mut server, mut rng, mut model) = (reading.server(), Rng::with_seed(1), Model::new());
    for _ in 0..150 {
        let (method, path, body) = random_write(&mut rng, "", 100, &mut model);
        let reply = server.request(method, &path).send(body);
        assert!(
            reply.status < 300 || (method, reply.status) == ("DELETE", 404),
            "{}",
            reply.text()
        );
        if rng.u8(..25) == 0 {
            server.restart();
            assert_eq!(contents(&server, ""), model);
        }
        let query = rng.choice(["A", "ba", "\0\0", "é\nb", "ß", "a  a"]).unwrap();
        reading.check_query(&server, &model, query);
        if rng.u8(..5) == 0 {
            let copied = [(); 2].map(|()| rng.choice(model.values()).cloned().unwrap_or_default());
            let text = copied.join("ab").replace('\n', "\n ");
            reading.check_stream(&server, &model, &text, rng.choice([5, 35]).unwrap());
        }
    }
    eventually(|| server.get(INDEX).ok()["segments"].as_u64() < Some(4));
}

#[test]
fn a_crash_keeps_what_was_acknowledged_and_halves_nothing() {
    Reading::BOTH.into_iter().for_each(write_and_crash);
}

fn write_and_crash(reading: Reading) {
    let (mut server, mut rng) = (reading.server(), Rng::with_seed(2));
    server.put(&document("first"), "").json(201);
    // The last client's bulks are large enough to be sorted outside the shared commits.
    let mut clients =
        [("x", 300), ("y", 3_000), ("z", 100_000)].map(|client| (client, Model::new()));
    for round in 0..7 {
        let address = server.address().to_owned();
        // Gives the model as it would be after the write that got no reply.
        let write = |(owner, longest), acknowledged: &mut Model, mut rng: Rng| loop {
            let mut attempted = acknowledged.clone();
            let (method, path, body) = random_write(&mut rng, owner, longest, &mut attempted);
            match Request::new(&address, method, &path).try_send(body) {
                Ok(reply) => assert!(reply.status < 300 || reply.status == 404, "{}", reply.text()),
                Err(_) => return attempted,
            }
            *acknowledged = attempted;
        };
        let attempted = thread::scope(|scope| {
            let writers = clients.each_mut().map(|(client, model)| {
                let rng = rng.fork();
                scope.spawn(move || write(*client, model, rng))
            });
            thread::sleep(Duration::from_millis(rng.u64(..400)));
            server.kill();
            writers.map(|writer| writer.join().unwrap())
        });
        server.restart();
        for (((owner, _), model), attempted) in clients.iter_mut().zip(attempted) {
            let found = contents(&server, owner);
            assert!(found == *model || found == attempted, "round {round}, client {owner}");
            *model = found;
        }
        let all: Model = clients.iter().flat_map(|(_, model)| model.clone()).collect();
        reading.check_query(&server, &all, "Abé ab");
    }
    let is_tidy = || server.get(INDEX).ok()["segments"] == segment_files(&server).len();
    eventually(is_tidy);
}

#[test]
fn servers_on_one_store_lose_none_of_each_others_writes() {
    let first = Server::with_flags(&["--refresh-interval=1h"]);
    first.put(&document("first"), "").json(201);
    let servers = [first.replica(), first.replica(), first];
    let write = |(seed, server): (usize, &Server)| {
        let (mut rng, mut model) = (Rng::with_seed(seed as u64), Model::new());
        for _ in 0..40 {
            let (method, path, body) = random_write(&mut rng, &format!("{seed}:"), 200, &mut model);
            let reply = server.request(method, &path).send(body);
            assert!(reply.status < 300 || reply.status == 404, "{}", reply.text());
        }
        model
    };
    let models = thread::scope(|scope| {
        let writers =
            Vec::from_iter(servers.iter().enumerate().map(|s| scope.spawn(move || write(s))));
        Vec::from_iter(writers.into_iter().map(|writer| writer.join().unwrap()))
    });
    let deleted = servers[0].delete(&document("first"));
    let version: u64 = deleted.header("fyke-version").unwrap().parse().unwrap();
    let expected: Model = models.into_iter().flatten().collect();
    for server in &servers {
        server.get(&format!("{INDEX}?min_version={version}")).ok();
        assert_eq!(contents(server, ""), expected);
    }
    let too_new = format!("{INDEX}/count?q=a&min_version={}", version + 1_000);
    servers[1].get(&too_new).problem(412, "precondition_failed", "min_version");
}

#[test]
fn a_server_follows_the_writes_of_another() {
    let writer = Server::with_flags(&["--refresh-interval=20ms"]);
    let reader = writer.replica();
    for text in ["red", "blue"] {
        writer.put(&document("a"), text);
        eventually(|| count(&reader, text) == 1);
    }
    writer.delete(INDEX);
    eventually(|| reader.get(INDEX).status == 404);
}

#[test]
fn the_space_of_deleted_documents_comes_back() {
    let server = Server::start();
    let bulk: Model =
        (0..4).map(|id| (id.to_string(), format!("text {id} ").repeat(2_000))).collect();
    server.post(&format!("{INDEX}/documents"), json_lines(&bulk)).ok();
    let stored = || {
        let sizes = segment_files(&server).into_iter().flat_map(fs::metadata);
        sizes.map(|file| file.len()).sum::<u64>()
    };
    let before = stored();
    for id in ["0", "1", "2"] {
        assert_eq!(server.delete(&document(id)).status, 204);
    }
    eventually(|| stored() < before / 3);
    assert_eq!(count(&server, "text"), 2_000);
    server.delete(INDEX);
    eventually(|| stored() == 0);
}

#[test]
fn damage_is_named_and_spreads_no_further() {
    for folder in ["blobs", "log"] {
        let mut server = server_with(&[("a", "red fox")]);
        server.put("/v1/indexes/other/documents/a", "hen").json(201);
        server.kill();
        let file = files(&server.store().join("indexes/library").join(folder)).remove(0);
        let sound = fs::read(&file).unwrap();
        let mut damaged = sound.clone();
        damaged[sound.len() / 2] ^= 1;
        replace(&file, &damaged);
        server.restart();

        let name = file.file_name().unwrap().to_str().unwrap();
        server.get(&format!("{INDEX}/count?q=fox")).problem(500, "stored_damaged", name);
        server.put(&document("b"), "new").problem(500, "stored_damaged", name);
        assert_eq!(server.get("/v1/indexes/other/count?q=hen").ok()["count"], 1);
        let listed = all_pages(&server, "/v1/indexes?", "indexes");
        assert_eq!(listed.len(), 2);
        assert_eq!(listed[0]["error"]["code"] == "stored_damaged", folder == "log");
        assert_eq!(fs::read(&file).unwrap(), damaged);

        replace(&file, &sound);
        assert_eq!(count(&server, "fox"), 1);
    }
}

#[test]
fn an_index_with_a_missing_segment_can_be_deleted() {
    let mut server = server_with(&[("a", "red fox")]);
    server.kill();
    fs::remove_file(&segment_files(&server)[0]).unwrap();
    server.restart();
    server.get(INDEX).problem(500, "stored_damaged", "missing");
    assert_eq!(server.delete(INDEX).status, 204);
    server.put(&document("a"), "anew").json(201);
}

/// A limit on the size of files makes writes fail midway as a full disk does, without privileges.
#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_refuses_writes_and_loses_nothing() {
    // SAFETY: no handler is installed. The server inherits that the signal is ignored.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let mut server = server_with(&[("a", "red fox"), ("b", "hen")]);
    let leave_room = |server: &Server, bytes| {
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY };
        let (process, no_old) = (server.process_id() as i32, std::ptr::null_mut());
        // SAFETY: `limit` outlives the call, and the old limit may be null.
        assert_eq!(unsafe { libc::prlimit(process, libc::RLIMIT_FSIZE, &limit, no_old) }, 0);
    };
    leave_room(&server, 20_000);
    for size in [10_000, 300_000] {
        server.put(&document("a"), "x".repeat(size)).problem(
            507,
            "storage_full",
            "free some space",
        );
    }
    leave_room(&server, 50);
    server.delete(&document("a")).problem(507, "storage_full", "free some space");
    assert_eq!(
        (count(&server, "fox"), count(&server, "x"), segment_files(&server).len()),
        (1, 1, 2)
    );

    leave_room(&server, libc::RLIM_INFINITY);
    server.put(&document("c"), "fox").json(201);
    server.restart();
    assert_eq!(count(&server, "fox"), 2);
}

/// The store was written by the first release, and is never written anew.
#[test]
fn a_store_of_format_1_opens() {
    let server = Server::on_fixture("store-1");
    let listed = server.get("/v1/indexes").ok();
    assert_eq!(
        columns(&listed["indexes"], &["name", "documents", "segments"]),
        json!([["Fables", 4, 2]])
    );
    let hits = &server.get("/v1/indexes/Fables/search?q=fox&unit=utf16").ok()["hits"];
    let expected = json!([["fox", 7, {"year": 1867}], ["long", 5_400, null], ["zeros", 1, null]]);
    assert_eq!(columns(hits, &["document", "start", "metadata"]), expected);
    let stream = "żab".repeat(1_801) + "fox";
    let done = server.post("/v1/indexes/Fables/scan?unit=char", stream).ok();
    let expected = json!([[0, 5_400, "long"], [3, 5_406, "long"]]);
    assert_eq!(columns(&done["matches"], &["start", "end", "document"]), expected);
    server.put("/v1/indexes/gone/documents/a", "back").json(201);
    assert_eq!(server.get("/v1/indexes/gone").ok()["version"], 3);

    let done = server.post("/v1/patterns/words/scan", "USHERS").ok();
    let expected = json!([[1, 4, "pronoun"], [2, 4, null], [2, 6, null]]);
    assert_eq!(columns(&done["matches"], &["start", "end", "id"]), expected);
    assert_eq!(server.get("/v1/patterns/words").ok()["version"], 2);
}
