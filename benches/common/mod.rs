//! The texts and pattern lists of the benchmarks, made from Debian's packages.
//!
//! The same seed gives the same lists. Another seed should give the same picture.

// Each benchmark uses its own part.
#![allow(dead_code)]

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use regex::Regex;

/// A list of patterns.
pub type List = Vec<Vec<u8>>;

/// The GNU Collaborative International Dictionary of English: 40 MB.
pub fn english() -> Vec<u8> {
    valid(&gunzip(installed("/usr/share/dictd/gcide.dict.dz", "dict-gcide"))).into_bytes()
}

/// Every word of ASCII letters in a large American word list that has at least `shortest` of them.
pub fn dictionary(shortest: usize) -> List {
    let file = read(installed("/usr/share/dict/american-english-insane", "wamerican-insane"));
    let fits = |word: &&[u8]| word.len() >= shortest && word.iter().all(u8::is_ascii_alphabetic);
    file.split(|&byte| byte == b'\n').filter(fits).map(<[u8]>::to_vec).collect()
}

/// `count` different words of six letters or more.
pub fn words(count: usize, seed: u64) -> List {
    sample(dictionary(6), count, seed)
}

/// `count` random tokens of 32 hexadecimal digits. A shorter list is the start of a longer one.
pub fn tokens(count: usize, seed: u64) -> List {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| format!("{:032x}", rng.u128(..)).into_bytes()).collect()
}

/// 400,000 lines of an access log, each with a token. One in a thousand is from `known`.
pub fn log(known: &List, seed: u64) -> Vec<u8> {
    let (paths, mut rng) = (dictionary(1), Rng::with_seed(!seed));
    let mut log = Vec::new();
    for line in 0..400_000 {
        let trace = match line % 1000 {
            0 => valid(&known[rng.usize(..known.len())]),
            _ => format!("{:032x}", rng.u128(..)),
        };
        let (minute, second) = (line / 60 % 60, line % 60);
        let (path, time) = (valid(&paths[rng.usize(..paths.len())]), rng.u32(..900));
        let head = format!("2026-01-01T00:{minute:02}:{second:02} INFO GET /{path}");
        log.extend(format!("{head} status=200 ms={time} trace={trace}\n").bytes());
    }
    log
}

/// The top-level modules of Python's standard library: 4.7 MB.
pub fn code() -> Vec<u8> {
    let files = entries(installed("/usr/lib/python3.11", "libpython3.11-stdlib"));
    let modules = files.iter().filter(|path| path.extension().is_some_and(|end| end == "py"));
    modules.map(|path| valid(&read(path))).collect::<String>().into_bytes()
}

/// The reference genomes of one species, such as `H.Pylori`, in the order of their file names.
pub fn genomes(species: &str) -> Vec<Vec<u8>> {
    let letters = |path: &PathBuf| {
        let fasta = gunzip(path);
        let lines = fasta.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b">"));
        lines.flat_map(<[u8]>::trim_ascii).copied().collect()
    };
    let files = entries(&genome_folder().join(species).join("references"));
    files.iter().filter(|path| path.to_string_lossy().ends_with(".fasta.gz")).map(letters).collect()
}

/// The genomes of all the species, joined: 48 MB.
pub fn dna() -> Vec<u8> {
    let species = entries(genome_folder());
    let names = species.iter().filter_map(|folder| folder.file_name()?.to_str());
    names.flat_map(genomes).flatten().collect()
}

/// `count` random pieces of `text`, each of `length` bytes, without duplicates.
pub fn pieces(text: &[u8], count: usize, length: usize, seed: u64) -> List {
    let mut rng = Rng::with_seed(seed);
    let piece = |_| text[rng.usize(..text.len() - length)..][..length].to_vec();
    (0..count).map(piece).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Russian sayings, ten times over: 35 MB.
pub fn russian() -> Vec<u8> {
    let files = entries(installed("/usr/share/games/fortunes/ru", "fortunes-ru"));
    let is_text = |path: &&PathBuf| {
        path.is_file() && !path.is_symlink() && path.extension().is_none_or(|end| end != "dat")
    };
    let once: String = files.iter().filter(is_text).map(|path| valid(&read(path))).collect();
    once.repeat(10).into_bytes()
}

/// `count` different lower-case Russian words of six letters or more from `text`.
pub fn russian_words(text: &[u8], count: usize, seed: u64) -> List {
    let text = valid(text);
    let runs = text.split(|letter| !('а'..='я').contains(&letter));
    let vocabulary: BTreeSet<_> = runs.filter(|word| word.chars().count() >= 6).collect();
    sample(vocabulary.into_iter().map(Into::into).collect(), count, seed)
}

/// English sayings and verse: 1 MB.
pub fn english_prose() -> String {
    let folder = installed("/usr/share/games/fortunes/cookie", "fortunes").with_file_name("");
    let files = ["cookie", "computers", "songs-poems", "definitions", "people"];
    files.map(|name| valid(&read(&folder.join(name)))).concat()
}

/// The first 900,000 characters of the Russian sayings: 1.6 MB.
pub fn russian_prose() -> String {
    valid(&russian()).chars().take(900_000).collect()
}

/// Chinese sayings and verse, without their colour codes and indentation: 1 MB.
pub fn chinese_prose() -> String {
    let text = valid(&read(installed("/usr/share/games/fortunes/chinese", "fortunes-zh")));
    let layout = Regex::new(r"\x1b\[[0-9;]*m| {2,}").expect("it is valid");
    layout.replace_all(&text, "").chars().take(400_000).collect()
}

/// `count` of the matches of `shape` in `text`, from those whose rank by frequency is in `ranks`.
pub fn ranked(text: &str, shape: &str, ranks: Range<usize>, count: usize, seed: u64) -> List {
    let mut counts = BTreeMap::new();
    for found in Regex::new(shape).expect("it is valid").find_iter(text) {
        *counts.entry(found.as_str()).or_insert(0) += 1;
    }
    let mut all: Vec<_> = counts.into_iter().collect();
    all.sort_by_key(|&(_, count)| Reverse(count));
    let chosen = all.into_iter().take(ranks.end).skip(ranks.start);
    sample(chosen.map(|(word, _)| word.into()).collect(), count, seed)
}

/// `count` Chinese words of middling frequency. Most have two characters.
pub fn chinese_words(count: usize, seed: u64) -> List {
    let path = installed("/usr/lib/python3/dist-packages/jieba/dict.txt", "python3-jieba");
    let middling = |line: &str| {
        let mut fields = line.split(' ');
        let (word, frequency) = (fields.next()?, fields.next()?.parse::<u32>().ok()?);
        (101..3000).contains(&frequency).then(|| word.into())
    };
    sample(valid(&read(path)).lines().filter_map(middling).collect(), count, seed)
}

/// The different phrases in one list of the OWASP Core Rule Set, such as `sql-errors`.
pub fn phrases(name: &str) -> List {
    let folder = installed("/usr/share/modsecurity-crs/rules", "modsecurity-crs");
    let file = valid(&read(&folder.join(format!("{name}.data"))));
    let lines = file.lines().filter(|line| !line.starts_with('#')).map(str::trim);
    let distinct: BTreeSet<_> = lines.filter(|line| !line.is_empty()).collect();
    distinct.into_iter().map(Into::into).collect()
}

/// A figure from Linux's status of a process: `VmRSS` is its resident memory, `VmHWM` the peak of
/// that, and `RssAnon` the part that is not mapped from files.
pub fn memory_bytes(process: u32, figure: &str) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let rest = status.split_once(&format!("{figure}:"))?.1;
    Some(rest.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

fn sample(mut list: List, count: usize, seed: u64) -> List {
    Rng::with_seed(seed.wrapping_add(count as u64)).shuffle(&mut list);
    list.truncate(count);
    list
}

fn genome_folder() -> &'static Path {
    installed("/usr/share/doc/ragout/examples", "ragout-examples")
}

fn installed(path: &'static str, package: &str) -> &'static Path {
    assert!(Path::new(path).exists(), "{path} is missing: install the package {package}");
    Path::new(path)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = fs::read_dir(folder).into_iter().flatten().flatten();
    found.map(|entry| entry.path()).collect::<BTreeSet<_>>().into_iter().collect()
}

fn read(path: &Path) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn gunzip(path: &Path) -> Vec<u8> {
    let mut plain = Vec::new();
    let outcome = flate2::read::MultiGzDecoder::new(&read(path)[..]).read_to_end(&mut plain);
    outcome.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    plain
}

/// `bytes` without those that are not UTF-8.
fn valid(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| chunk.valid()).collect()
}
