//! Checking a benchmark against a corpus, with the commands of `docs/corpora.md`.

use serde_json::json;

use super::Shell;
use crate::support::Server;

const DOCUMENTS: usize = 50;
const PASSAGES: usize = 500;

/// Random words, some of them in quotes or with an apostrophe.
fn words(rng: &mut fastrand::Rng, count: usize) -> Vec<String> {
    let word = |_| {
        let letters = String::from_iter((0..rng.usize(3..8)).map(|_| rng.lowercase()));
        match rng.u8(..6) {
            0 => format!("\"{letters}\""),
            1 => format!("{letters}'s"),
            _ => letters,
        }
    };
    (0..count).map(word).collect()
}

/// `words` wrapped at five to the line, with every third in capitals, and with typographic quotes.
fn retyped(words: &[String]) -> String {
    let retype = |(at, word): (usize, &String)| {
        let word = word.replacen('"', "“", 1).replace('"', "”").replace('\'', "’");
        if at % 3 == 0 { word.to_uppercase() } else { word }
    };
    let words = Vec::from_iter(words.iter().enumerate().map(retype));
    Vec::from_iter(words.chunks(5).map(|line| line.join(" "))).join("\r\n    ")
}

#[test]
fn passages_whose_wrapping_case_and_quotes_were_changed_are_traced() {
    let server = Server::start();
    let shell = Shell::of(&server);
    let mut rng = fastrand::Rng::with_seed(1);
    let documents = Vec::from_iter((0..DOCUMENTS).map(|_| words(&mut rng, 200)));
    let record = |(id, words): (usize, &Vec<String>)| {
        format!("{}\n", json!({"id": format!("d{id}"), "text": words.join(" ")}))
    };
    shell.write("corpus.jsonl", String::from_iter(documents.iter().enumerate().map(record)));

    let (mut benchmark, mut expected) = (String::new(), Vec::new());
    for id in 0..PASSAGES {
        let (source, start) = (rng.usize(..DOCUMENTS), rng.usize(..180));
        let copied = retyped(&documents[source][start..start + 20]);
        benchmark += &format!("{}\n", json!({"id": id, "question": copied}));
        benchmark +=
            &format!("{}\n", json!({"id": "new", "question": retyped(&words(&mut rng, 20))}));
        expected.push(format!("{id}\t100%\td{source}"));
    }
    shell.write("benchmark.jsonl", benchmark);

    let check = |index: &str, flags: &str| {
        let added = format!("{index}: added {DOCUMENTS} documents\n");
        shell.run(&format!("index {index} {flags}")).gives(0, &added);
        let options = "--records jsonl --field question --id-field id";
        let ran = shell.run(&format!("stream --index {index} {options} benchmark.jsonl"));
        assert_eq!(ran.errors, "");
        Vec::from_iter(ran.text().lines().map(|line| line.rsplit_once('\t').unwrap().0.to_owned()))
    };
    assert_eq!(check("exact", "corpus.jsonl"), [""; 0]);
    assert_eq!(check("loose", "corpus.jsonl --loose"), expected);
    assert_eq!(check("folded", "corpus.jsonl --ignore-case --fold forms,spaces"), expected);
}

#[test]
fn an_index_keeps_the_foldings_that_created_it() {
    let server = Server::start();
    let shell = Shell::of(&server);
    for flags in ["--id a --loose", "--id b --loose", "--id c"] {
        shell
            .pipe("Café\n Noir", &format!("index docs {flags}"))
            .gives(0, "docs: added 1 document\n");
    }
    shell.pipe("cafe", "index docs --id d -i").fails("fixed for its life");
    shell.run("search docs CAFE -c").gives(0, "3\n");
    shell.run("index docs --list --loose").fails("cannot be used with");
}
