//! `peer PATTERN MAX_EDITS < DNA` prints sassy's best speed of five runs in MB/s, and how many
//! exact matches it found.

use std::io::{self, Read};
use std::time::Instant;
use std::{env, error};

use sassy::Searcher;
use sassy::profiles::Dna;

fn main() -> Result<(), Box<dyn error::Error>> {
    let [_, pattern, max_edits] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: peer PATTERN MAX_EDITS < DNA".into());
    };
    let (max_edits, mut text) = (max_edits.parse()?, Vec::new());
    io::stdin().read_to_end(&mut text)?;
    let (mut searcher, mut speed, mut exact) = (Searcher::<Dna>::new_fwd(), 0.0, 0);
    for _ in 0..5 {
        let start = Instant::now();
        let matches = searcher.search_all(pattern.as_bytes(), &text, max_edits);
        speed = f64::max(speed, text.len() as f64 / 1e6 / start.elapsed().as_secs_f64());
        exact = matches.iter().filter(|found| found.cost == 0).count();
    }
    println!("{speed} {exact}");
    Ok(())
}
