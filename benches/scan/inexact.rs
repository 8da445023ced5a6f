//! What a wildcard or an edit costs a list of words.

use fastrand::Rng;
use fyke::PatternSet;

use crate::Settings;
use crate::common::{self, List};
use crate::tables::{Table, compile};
use crate::timing::{race, scanner};

/// 1,000 words of eight letters or more: exact, with a wildcard in each, and with one edit.
pub fn lists(settings: &Settings, english: &[u8]) {
    if !settings.wants("inexact") {
        return;
    }
    let (mut words, mut rng) = (common::dictionary(8), Rng::with_seed(settings.seed));
    rng.shuffle(&mut words);
    words.truncate(1000);
    let mut blanked: List = words.clone();
    for word in &mut blanked {
        let place = rng.usize(..word.len());
        word[place] = b'?';
    }
    let with_wildcards = PatternSet::builder().wildcard('?').build(&blanked);
    let with_edits = PatternSet::builder().max_edits(1).build(&words);
    let sets = [Ok(compile(&words)), with_wildcards, with_edits];
    let results = race(&sets.map(|set| scanner(set.expect("the list is valid"))), english);
    let (exact, fewer) = results[0];
    let table = Table::new("MB/s | matches | exact | inexact | ratio");
    for (name, &(speed, count)) in ["a wildcard", "one edit"].iter().zip(&results[1..]) {
        assert!(count >= fewer, "{name} has lost matches: {count} against {fewer}");
        let cells = format!("{count} | {exact:.0} | {speed:.0} | {:.3}", speed / exact);
        table.row(format!("words-1000 with {name} / english | {cells}"));
    }
}
