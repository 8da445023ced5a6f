//! Tests of the packs. Their values are made from templates, so that no file holds one that looks
//! like a key.
//!
//! In a template, `<36a>` stands for 36 random characters of the alphabet `a`, and `«` and `»`
//! enclose what must be found. Without those two signs, that is all of it.

mod pii;
mod secrets;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use fastrand::Rng;
use regex::{Captures, Regex};

use crate::{Pack, PatternSet};

static SET: LazyLock<PatternSet> = LazyLock::new(|| {
    let patterns = Pack::ALL.iter().flat_map(|pack| pack.patterns());
    PatternSet::builder().build_patterns(patterns).unwrap()
});

/// A random part of a template.
static RUN: LazyLock<Regex> = LazyLock::new(|| Regex::new("<([0-9]+)([a-z])>").unwrap());

/// What may stand before and after a value.
const SURROUNDINGS: [(&str, &str); 7] = [
    ("", ""),
    ("Use ", ", and then stop."),
    ("KEY=", "\n"),
    (r#"{"log":"first\n"#, r#""}"#),
    ("密钥是", "。"),
    ("?next%3D", " "),
    ("\x1b[1;32m", "\x1b[0m"),
];

fn alphabet(name: &str) -> &'static [u8] {
    let base64 = b"_-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz+/";
    match name {
        "d" => &base64[2..12],
        "n" => &base64[3..12],
        "u" => &base64[2..38],
        "a" => &base64[2..64],
        "w" => &base64[..64],
        "b" => &base64[2..],
        "h" => b"0123456789abcdef",
        _ => panic!("no alphabet is called {name}"),
    }
}

fn generate(template: &str, rng: &mut Rng) -> String {
    let random = |run: &Captures| -> String {
        let mut pick = || char::from(*rng.choice(alphabet(&run[2])).unwrap());
        (0..run[1].parse().unwrap()).map(|_: usize| pick()).collect()
    };
    RUN.replace_all(template, random).into_owned()
}

/// The id and the span of each occurrence in `text`, which is read in small pieces.
fn find(text: &str) -> Vec<(&'static str, &str)> {
    let (mut scanner, mut matches) = (SET.scanner(), Vec::new());
    text.as_bytes().chunks(23).for_each(|piece| scanner.push(piece, |m| matches.push(m)));
    scanner.finish(|m| matches.push(m));
    let id = |index| SET.get(index).unwrap().id.unwrap();
    matches.iter().map(|m| (id(m.index), &text[m.start as usize..m.end as usize])).collect()
}

/// Checks that the rule `id` finds exactly the wanted part of `template`, in any surroundings.
fn assert_found(id: &str, template: &str, rng: &mut Rng) {
    for (before, after) in SURROUNDINGS {
        let value = generate(template, rng);
        let wanted = value.split(['«', '»']).nth(1).unwrap_or(&value);
        let text = format!("{before}{}{after}", value.replace(['«', '»'], ""));
        let found = find(&text);
        let spans: Vec<_> = found.iter().filter(|one| one.0 == id).map(|one| one.1).collect();
        assert_eq!(spans, [wanted], "{id} in {text:?}");
    }
}

fn assert_missed(id: &str, template: &str, rng: &mut Rng) {
    let text = generate(template, rng).replace(['«', '»'], "");
    assert!(find(&text).iter().all(|one| one.0 != id), "{id} in {text:?}");
}

fn assert_covers<'a>(pack: Pack, tested: impl Iterator<Item = &'a str>) {
    let tested: BTreeSet<_> = tested.map(|name| format!("{pack}/{name}")).collect();
    let ids: Vec<_> = pack.patterns().map(|pattern| pattern.id.unwrap().to_owned()).collect();
    assert_eq!(ids.len(), tested.len(), "each rule needs an id of its own, and a case");
    assert_eq!(BTreeSet::from_iter(ids), tested);
}

#[test]
fn ordinary_logs_and_code_are_left_alone() {
    let lines = [
        "commit <40h> (HEAD -> main), image sha256:<64h>",
        "request <8h>-<4h>-4<3h>-a<3h>-<12h> took 0.<16d> s",
        "2026-12-21T04:05:58.123+01:00, 21/Dec/2026:04:05:58 +0100, 20261221040558, 17<11d>",
        "fyke 1.95.0, v1.2.3.4, Version=4.0.0.0, Chrome/120.0.6099.109, 1.0.0+20260101",
        "use std::fmt; core::f32::consts::E; feed::add(x[1::2]); Face::new()",
        "task-<32h> on disk-<32h> calls keyJsonSerializerFactory.create",
        "git@example.org:team/app.git, icon@2x.png, react@18.2.0, https://example.org:8080/@scope",
        "use iso_2022::*; RFC 5280 §4.1.2.2, revision 1.17.2.7, seed 5<18d>",
        "ether <2h>:<2h>:<2h>:<2h>:<2h>:<2h> at 12:30:45",
    ];
    let mut rng = Rng::with_seed(1);
    for line in lines.repeat(10) {
        let text = generate(line, &mut rng);
        assert_eq!(find(&text), [], "in {text:?}");
    }
}

#[test]
fn a_pack_is_found_by_its_name() {
    for &pack in Pack::ALL {
        assert_eq!(pack.name().parse(), Ok(pack));
        assert!(pack.patterns().all(|pattern| pattern.regex.unwrap().verbatim));
    }
    let error = "keys\n".parse::<Pack>().unwrap_err();
    assert_eq!(error.to_string(), r#"unknown pack "keys\n": use secrets, pii"#);
}
