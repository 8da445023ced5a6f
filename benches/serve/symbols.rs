//! `mode=symbols`, whose answer is as long as the text, beside `mode=count`.

use serde_json::Value;

use crate::client::drive;
use crate::load::seconds;
use crate::{LARGE_FRAME, ROUND, ROUNDS, STREAM, Workload, median, row};

const MODES: [&str; 2] = ["symbols", "count"];

impl Workload {
    pub async fn symbols(&self) {
        let (server, _store) = self.fyke();
        let scan =
            |mode| server.ask("POST", &format!("/v1/patterns/words/scan?mode={mode}"), &self.text);
        let [symbols, count] =
            MODES.map(|mode| serde_json::from_slice::<Value>(&scan(mode)).unwrap());
        let characters = str::from_utf8(&self.text).unwrap().chars().count();
        assert_eq!(symbols["symbols"].as_str().unwrap().len(), characters);
        assert_eq!(symbols["count"], count["count"]);

        let frames = self.large_pieces();
        let (mut scans, mut streams) = ([vec![], vec![]], [vec![], vec![]]);
        for _ in 0..ROUNDS {
            for (nth, mode) in MODES.into_iter().enumerate() {
                let path = format!("/v1/patterns/words/scan?mode={mode}");
                let time = seconds(|| server.send("POST", &path, &self.text));
                scans[nth].push(self.text.len() as f64 / 1e6 / time);
                let clients = server.connect(&format!("{STREAM}?mode={mode}"), 1).await;
                let load = drive(clients, &frames, |time| time < ROUND / 3).await;
                streams[nth].push(load.frames_per_second * LARGE_FRAME as f64 / 1e6);
            }
        }
        for (name, speeds) in [("one HTTP scan", scans), ("64 KiB frames", streams)] {
            let [symbols, count] = speeds.map(|speeds| median(speeds.into_iter()));
            row(&format!("`mode=symbols`, {name}, MB/s, beside `count`"), symbols, count);
        }
    }
}
