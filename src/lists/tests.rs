use super::csv::Columns;
use super::*;

/// Each pattern as `text/id/mask`, or the error.
fn listed<T>(
    read: impl FnOnce(&mut dyn FnMut(crate::Pattern) -> Result<(), ListError>) -> Result<T, ListError>,
) -> String {
    let mut all = Vec::new();
    let outcome = read(&mut |pattern| {
        let fields = [str::from_utf8(pattern.text).ok(), pattern.id, pattern.mask];
        all.push(fields.into_iter().flatten().collect::<Vec<_>>().join("/"));
        Ok(())
    });
    outcome.map_or_else(|error| error.to_string(), |_| all.join(" + "))
}

fn table(file: &str, text: Option<&str>, id: Option<&str>) -> String {
    listed(|add| csv::read(file, Columns { text, id, mask: None }, (false, false), add))
}

#[test]
fn plain_lists_take_any_line_end_and_padding() {
    let list = " a b \r\n\r\n\tc\u{A0}\r#d\n \n\u{FEFF}e";
    assert_eq!(entries(list, false).collect::<Vec<_>>(), ["a b", "c", "#d", "e"]);
    assert_eq!(entries(list, true).collect::<Vec<_>>(), ["a b", "c", "e"]);
}

#[test]
fn a_table_gives_the_same_patterns_however_it_was_saved() {
    let rows =
        [["id", "Word"], ["1", "a, b; c"], ["2", ""], ["", "say \"hi\"\nthere"], ["4", "żółw"]];
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
        let (separator, end) = (pick(&[",", ";", "\t", "|"]), pick(&["\n", "\r\n", "\r"]));
        let (quoting, blank, trailing) = (
            pick(&["all", "some", "backslash", "single"]),
            pick(&["", "\n", "S\n"]),
            pick(&["", "S"]),
        );
        let title = pick(&["", "Blocked words\n", "wordS\n\n", "sep=S\n", "Saved 1, 2S\nS\n"]);
        let cell = |cell: &str| match quoting {
            "some" if !cell.contains([',', '"']) => cell.into(),
            "backslash" => format!("\"{}\"", cell.replace('"', "\\\"")),
            "single" => format!("'{cell}'"),
            _ => format!("\"{}\"", cell.replace('"', "\"\"")),
        };
        let lines = rows.map(|row| format!("{}{trailing}\n{blank}", row.map(cell).join("S")));
        let file = (title.to_owned() + &lines.concat()).replace('S', separator).replace('\n', end);
        assert_eq!(
            table(&file, Some("word"), Some("ID")),
            "a, b; c/1 + say \"hi\"\nthere + żółw/4",
            "{file:?}"
        );
    }
    assert_eq!(
        table("id, word\n1, \"a, b\"\n2 , c \nid, word\n3,d", Some("word"), Some("id")),
        "a, b/1 + c/2 + d/3"
    );
    assert_eq!(table("word\nSmith, Ann\n\"b\"\nword", Some("word"), None), "Smith, Ann + b + word");
    assert_eq!(table("id,word\n1,\"a\n|b|word|c|\"", Some("word"), None), "a\n|b|word|c|");
    assert_eq!(table("a,\n\"b,c\",\n", None, None), "a + b,c");
}

#[test]
fn a_comment_in_a_table_ends_with_its_line() {
    for end in ["\n", "\r\n", "\r"] {
        let file = "# words\nplum\n# it's \"more\n\"pear\ntree\"\n#".replace('\n', end);
        let columns = Columns { text: None, id: None, mask: None };
        assert_eq!(
            listed(|add| csv::read(&file, columns, (true, false), add)),
            "plum + pear\ntree"
        );
    }
}

#[test]
fn a_table_that_may_be_misread_is_refused_with_the_cause() {
    for (file, column, cause) in [
        (
            "Title\nid;word\n1;a\n2;b",
            None,
            r#"several columns: name the one with the patterns with column=NAME (the headers are "id", "word")"#,
        ),
        (
            "id,word\n1,a",
            Some("term"),
            r#"no header cell is "term": name one that is there (the headers are "id", "word")"#,
        ),
        ("word,Word\na,b", Some("word"), "several header cells"),
        ("id,word\r1,a\r\r2,b,c", Some("word"), "line 4 has more cells"),
        ("id,word\n1,\"a\n2,b\n", Some("word"), "line 2 has a quote"),
        ("word\n\"Big\" Jim", Some("word"), "line 2 has a quote"),
        (&",".repeat(70_000), None, "over 65536 cells"),
    ] {
        let message = table(file, column, None);
        assert!(message.contains(cause), "{message}");
    }
    let secret = listed(|add| {
        csv::read(
            "plum,pear\nfig,lime",
            Columns { text: None, id: None, mask: None },
            (false, true),
            add,
        )
    });
    assert!(secret.contains("several columns") && !secret.contains("plum"), "{secret}");
}

#[test]
fn the_escapes_in_an_env_value_are_not_line_ends_of_the_file() {
    for end in ["\n", "\r\n", "\r"] {
        let file = format!(r#"A="a\r\nb\rc{end}\nd"{end}"#);
        assert_eq!(listed(|add| env::read(&file, add)), "a\r\nb\rc\n\nd/A");
    }
}

#[test]
fn an_env_file_gives_its_values() {
    let file = r#"# a comment
export A=plain#1 # why
  B = "two \"words\"\n$x" # why
C='it'\''s \n'
EMPTY=
D="first
  second"
declare -x e.f=`a=b`
"#;
    for end in ["\n", "\r\n", "\r"] {
        let values = listed(|add| env::read(&file.replace('\n', end), add));
        assert_eq!(
            values,
            "plain#1/A + two \"words\"\n$x/B + it's \\n/C + first\n  second/D + a=b/e.f"
        );
    }
    for (file, cause) in [
        ("A=1\nB=\"plum", "line 2 opens a quote"),
        ("A='x' plum", "line 1 has more"),
        ("A: plum", "line 1 is not"),
        ("A=$'plum'", "$'...'"),
        ("K=-----BEGIN A-----\nplum=\n-----END A-----", "line 3 is not"),
    ] {
        let message = listed(|add| env::read(file, add));
        assert!(message.contains(cause) && !message.contains("plum"), "{message}");
    }
    let warnings = env::read("plum\nURL=a${HOST}", |_| Ok::<_, ListError>(())).unwrap();
    assert!(warnings[0].starts_with("line 1 has no `=`") && warnings[1].starts_with("URL refers"));
}

#[test]
fn fasta_joins_each_sequence() {
    let read = |file| listed(|add| fasta::read(file, false, add));
    assert_eq!(read(";old\r\n> 27F 16S\r\nAGAG TT\r\n\r\nTGA\r\n>b\nC"), "AGAGTTTGA/27F 16S + C/b");
    assert!(
        read("ACGT").contains("begins with a header")
            && read(">a\n>b\nC").contains("header 1 has no")
    );
}

#[test]
fn a_list_that_looks_like_something_else_gets_the_remedy() {
    for (list, label, remedy) in [
        ("# names\nann", "", "comments=true"),
        ("TOKEN=abc", "", "format=env"),
        ("plum", "prod.ENV", "format=env"),
        ("id;word\n1;a", "", "format=csv"),
        ("word\na", "text/csv", "format=csv"),
        ("word\na", "words.tsv.gz", "format=csv"),
        (">a\nACGT", "", "format=fasta"),
        ("title = 'a'\n[[rules]]\nid = 'b'", "", "format=gitleaks"),
        ("\\d{4}\nkey-[a-z]+", "", "format=regexes"),
        ("127.0.0.1 localhost\n0.0.0.0 ads.example", "", "hosts file"),
        ("['ann', 'bob']", "", "Python"),
        ("names = [\n'ann',\n]", "", "Python"),
    ] {
        let warnings = looks::warnings(list, label, false);
        assert!(warnings.len() == 1 && warnings[0].contains(remedy), "{list:?}: {warnings:?}");
    }
    for list in
        ["", "#tag\n#other", "QUJD==\nRUZH=", "Smith, Ann\nBob\nEve", "a.b\n[x]\nC++", "a=b\nc\nd"]
    {
        assert_eq!(looks::warnings(list, "list.txt", false), [""; 0], "{list:?}");
    }
}
