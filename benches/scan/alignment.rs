//! Edits on DNA, and the distance of two long texts, beside edlib and sassy.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use fyke::PatternSet;

use crate::tables::Table;
use crate::timing::{CHUNK, Search, race_equals};
use crate::{Settings, common, edlib};

pub fn against_peers(settings: &Settings) {
    if !settings.wants("edits") {
        return;
    }
    let (table, seed) = (Table::new("MB/s | fyke | peer | ratio"), settings.seed);
    let row = |name: &str, ours: f64, theirs: f64| {
        table.row(format!("{name} | {ours:.1} | {theirs:.1} | {:.2}", ours / theirs));
    };
    let dna = common::dna();
    let primer = &common::pieces(&dna, 1, 24, seed)[0];
    let (speeds, count) = race_equals(&[nearest(primer, 2), edlib_nearest(primer, 2)], &dna);
    row("24 bases, 2 edits / dna, beside edlib", speeds[0], speeds[1]);
    let (sassy_speed, sassy_count) = sassy(primer, 2, &dna);
    assert_eq!(sassy_count, count, "sassy finds other exact matches");
    row("24 bases, 2 edits / dna, beside sassy", speeds[0], sassy_speed);

    let genome = &common::genomes("H.Pylori")[0];
    let gene = mutated(&common::pieces(genome, 1, 10_000, seed)[0], b"ACGT", seed);
    let (speeds, _) = race_equals(&[nearest(&gene, 212), edlib_nearest(&gene, 212)], genome);
    row("10,000 bases, 212 edits / a genome, beside edlib", speeds[0], speeds[1]);

    let prose = common::english_prose().into_bytes();
    let text = &common::pieces(&prose, 1, 94_000, seed)[0];
    let copy = mutated(text, b"abcdefghijklmnopqrstuvwxyz ", seed);
    let ours: Search = Box::new(|text| fyke::words::edit_distance(text, &copy) as u64);
    let (speeds, _) = race_equals(&[ours, Box::new(|text| edlib::distance(text, &copy))], text);
    row("the distance of two texts of 94 KB, beside edlib", speeds[0], speeds[1]);
}

/// fyke lists every end within `max_edits`, and edlib only those with the fewest edits. So only
/// those are counted.
fn nearest(pattern: &[u8], max_edits: u32) -> Search<'static> {
    let set = PatternSet::builder().max_edits(max_edits).build([pattern]);
    let set = set.expect("the pattern is valid");
    Box::new(move |text| {
        let (mut scanner, mut counts) = (set.scanner(), vec![0; max_edits as usize + 1]);
        for chunk in text.chunks(CHUNK) {
            scanner.push(chunk, |found| counts[found.edits as usize] += 1);
        }
        counts.into_iter().find(|&count| count > 0).unwrap_or(0)
    })
}

fn edlib_nearest(pattern: &[u8], max_edits: u32) -> Search<'_> {
    Box::new(move |text| edlib::nearest(pattern, text, max_edits).1)
}

/// The speed of the program in `benches/sassy`, and how many exact matches it found.
fn sassy(pattern: &[u8], max_edits: u32, text: &[u8]) -> (f64, u64) {
    let mut child = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--release", "--locked", "--example", "peer", "--"])
        .args([String::from_utf8_lossy(pattern).into_owned(), max_edits.to_string()])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/sassy"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("cargo runs");
    child.stdin.take().expect("it is piped").write_all(text).expect("the program reads its input");
    let output = child.wait_with_output().expect("the program ends").stdout;
    let output = String::from_utf8_lossy(&output);
    let figures = output.trim().split_once(' ');
    let parsed = figures.and_then(|(speed, count)| speed.parse().ok().zip(count.parse().ok()));
    parsed.expect("the program prints a speed and a count")
}

/// `text` with one symbol in a hundred deleted, replaced or given a neighbour from `alphabet`.
fn mutated(text: &[u8], alphabet: &[u8], seed: u64) -> Vec<u8> {
    let (mut rng, mut copy) = (Rng::with_seed(!seed), Vec::new());
    for &symbol in text {
        let other = alphabet[rng.usize(..alphabet.len())];
        match rng.u32(..300) {
            0 => {}
            1 => copy.push(other),
            2 => copy.extend([symbol, other]),
            _ => copy.push(symbol),
        }
    }
    copy
}
