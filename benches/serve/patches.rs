//! A `PATCH` of one word in 100,000 beside a `PUT` of them all, and scans of the patched set.

use std::path::Path;

use serde_json::json;

use crate::client::Server;
use crate::load::seconds;
use crate::{ROUNDS, Workload, common, median, row};

const PATCHED: &str = "/v1/patterns/patched";
const WHOLE: &str = "/v1/patterns/whole";

/// Enough patches that the set is compiled whole again on the way, which counts in the mean.
const PATCHES: usize = 1_000;

/// After these many patches the delta is at its smallest, and nearly at its largest.
const SCANNED_AFTER: [usize; 2] = [1, 750];

impl Workload {
    pub fn patches(&self) {
        let (server, store) = self.fyke();
        let mut words = common::words(100_000 + PATCHES, 1);
        let spare = words.split_off(100_000);
        let write = |method, path, body: &[u8]| {
            let before = stored_bytes(store.path());
            let time = seconds(|| server.send(method, path, body));
            [time * 1e6, stored_bytes(store.path()) - before]
        };
        let list = words.join(&b'\n');
        let puts: Vec<_> = (0..ROUNDS).map(|_| write("PUT", PATCHED, &list)).collect();
        let (mut patches, mut rng) = (Vec::new(), fastrand::Rng::with_seed(1));
        for new in spare {
            let old = words.remove(rng.usize(..words.len()));
            let [add, remove] = [&new, &old].map(|word| String::from_utf8_lossy(word));
            let change = json!({"add": [add], "remove": [remove]}).to_string();
            patches.push(write("PATCH", PATCHED, change.as_bytes()));
            words.push(new);
            if SCANNED_AFTER.contains(&patches.len()) {
                server.send("PUT", WHOLE, &words.join(&b'\n'));
                self.scan_both(&server, patches.len());
            }
        }
        for (nth, unit) in ["µs", "bytes stored"].into_iter().enumerate() {
            let middle = |writes: &[[f64; 2]]| median(writes.iter().map(|write| write[nth]));
            let mean = patches.iter().map(|patch| patch[nth]).sum::<f64>() / PATCHES as f64;
            let name = format!("PUT of 100,000, {unit}, beside");
            row(&format!("{name} the first PATCHes"), middle(&puts), middle(&patches[..ROUNDS]));
            row(&format!("{name} the mean of {PATCHES} PATCHes"), middle(&puts), mean);
        }
    }

    fn scan_both(&self, server: &Server, patches: usize) {
        let text = &self.text[..8 << 20];
        let scan = |set, query| server.ask("POST", &format!("{set}/scan?{query}"), text);
        assert_eq!(scan(PATCHED, "mode=matches"), scan(WHOLE, "mode=matches"));
        let time = |set| seconds(|| _ = scan(set, "mode=count"));
        let times: Vec<_> = (0..3 * ROUNDS).map(|_| [PATCHED, WHOLE].map(time)).collect();
        let speed =
            |nth: usize| text.len() as f64 / 1e6 / median(times.iter().map(|pair| pair[nth]));
        let name =
            format!("Scan after PATCH number {patches}, MB/s, beside the set compiled whole");
        row(&name, speed(0), speed(1));
    }
}

fn stored_bytes(store: &Path) -> f64 {
    let entries = walkdir::WalkDir::new(store).into_iter().flatten();
    let files = entries.filter_map(|entry| entry.metadata().ok()).filter(|one| one.is_file());
    files.map(|file| file.len() as f64).sum()
}
