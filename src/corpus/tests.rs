use serde_json::json;

use super::*;
use crate::work;

const JSON: Options = Options {
    format: CorpusFormat::Jsonl,
    id_field: None,
    text_field: None,
    ids: Ids::Own,
    on_error: OnError::Skip,
    max_records: usize::MAX,
};
const CSV: Options = Options { format: CorpusFormat::Csv, ..JSON };

/// Each good record as `id/text/metadata`, and the lines of the bad ones.
fn read(text: &str, options: Options) -> Result<(Vec<String>, Vec<usize>), Fault> {
    let (mut reader, mut records) = (Reader::new(options), Vec::new());
    reader.read(text, |Record { id, text, metadata }| {
        let [text, metadata] = [text, metadata].map(|bytes| String::from_utf8(bytes).unwrap());
        records.push(format!("{}/{text}/{metadata}", id.unwrap_or_default()));
        Ok::<_, Fault>(())
    })?;
    Ok((records, reader.faults.iter().map(|fault| fault.line).collect()))
}

#[test]
fn skipping_keeps_exactly_the_lines_that_are_good_by_themselves() {
    let others = ["", " ", "oops", "7", "[", "\"a\"", "{\"a\":", "{\"a\": [", "]", "{\"text\": 1}"];
    for seed in 0..2_000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut lines, mut good, mut bad) = (vec!["null".to_owned()], Vec::new(), vec![1]);
        for number in 2..rng.usize(2..12) {
            let whole = json!({"id": 0, "m": [{}], "text": "}\n{"}).to_string();
            let line = match rng.u8(..3) {
                0 => whole.clone(),
                1 => whole[..rng.usize(2..whole.len())].into(),
                _ => others[rng.usize(..others.len())].into(),
            };
            if line == whole {
                good.push(format!(r#"f:{number}/}}{}{{/{{"id":0,"m":[{{}}]}}"#, '\n'));
            } else if !line.trim().is_empty() {
                bad.push(number);
            }
            lines.push(line);
        }
        let text = lines.join(["\n", "\r\n", "\r"][rng.usize(..3)]);
        let (records, faults) = read(&text, Options { ids: Ids::Numbered("f"), ..JSON }).unwrap();
        assert_eq!((records, faults), (good, bad), "{text:?}");
    }
}

#[test]
fn skipping_takes_linear_time() {
    let text = "{\"a\":\n".repeat(2_000);
    let (outcome, steps) = work::count(|| read(&text, JSON));
    assert_eq!(outcome.unwrap().1.len(), MAX_LISTED_FAULTS);
    assert!(steps as usize <= 4 * text.len(), "{steps}");
}

#[test]
fn a_bad_record_is_skipped_whole_or_is_fatal() {
    let pretty = "{\n  \"text\": oops,\n  \"m\": {\"text\": \"inner\"}\n}\n{\n  \"text\": \"a\"\n}";
    assert_eq!(read(pretty, JSON).unwrap(), (vec!["/a/".into()], vec![1]));
    let array = "[1,\n[{}], {},\n{\"text\": \"a\"}]";
    assert_eq!(read(array, JSON).unwrap(), (vec!["/a/".into()], vec![1, 2, 2]));
    let table = "id,text\n1,a,b\n2,\"b\" c\n3,\n4,d\n5,\"e";
    assert_eq!(read(table, CSV).unwrap(), (vec!["4/d/".into()], vec![2, 3, 6]));

    for (text, options, cause) in [
        (
            "[{\"text\": \"a\"},\n{\"text\": oops}]",
            JSON,
            "line 2 (document 2): the document is not",
        ),
        ("[{\"text\": \"a\"},]", JSON, "not valid JSON"),
        ("[] {}", JSON, "more after the array"),
        ("id,text\n1,\"a\n2,b\n", CSV, "line 2 (document 1): the row has a quote"),
        ("id,body\n1,a", CSV, "the headers are \"id\", \"body\""),
        ("id,text\n1,a", Options { id_field: Some("url"), ..CSV }, "no header cell is \"url\""),
        ("id,text\n1,a\n2,b", JSON, "format=csv"),
        ("%PDF-1.4\n", JSON, "pdftotext"),
        ("a\nb\nc", Options { max_records: 2, ..JSON }, "at most 2"),
    ] {
        let fault = read(text, options).unwrap_err().to_string();
        assert!(fault.contains(cause), "{text:?}: {fault}");
    }
}

#[test]
fn a_table_keeps_its_other_columns_as_metadata() {
    let table = "Export\n;Text;ID;year\n0;\"a;\r\n|x|text|y|z|w|\";k;1913\n1;b;;\n";
    let records = [r#"k/a;_|x|text|y|z|w|/{"year":"1913"}"#.replace('_', "\n"), "/b/".into()];
    assert_eq!(read(table, CSV).unwrap().0, records);
}

#[test]
fn ids_name_the_file() {
    let (numbered, prefixed) = (Ids::Numbered("f"), Ids::Prefixed("f"));
    for (text, options, expected) in [
        (
            "\n{\"text\":\"a\"} {\"text\":\"b\"}",
            Options { ids: numbered, ..JSON },
            ["f:2/a/", "f:3/b/"],
        ),
        (
            "[\n\n{\"text\":\"a\"},{\"text\":\"b\"}]",
            Options { ids: numbered, ..JSON },
            ["f:1/a/", "f:2/b/"],
        ),
        ("Title\ntext\n\na\nb", Options { ids: numbered, ..CSV }, ["f:1/a/", "f:2/b/"]),
        ("id,text\n7,a\n,b", Options { ids: prefixed, ..CSV }, ["f:7/a/", "/b/"]),
    ] {
        assert_eq!(read(text, options).unwrap().0, expected);
    }
}

#[test]
fn records_are_told_from_other_files() {
    for (text, format) in [
        ("{\"a\": 1}\n{\"a\": 2}", Some(CorpusFormat::Jsonl)),
        ("{\"id\": 1, \"text\": \"a\"}", Some(CorpusFormat::Jsonl)),
        (" [\n {\n \"a\"", Some(CorpusFormat::Json)),
        ("id\tbody\n1\ta, b\n2\tc", Some(CorpusFormat::Csv)),
        ("{\"name\": \"settings\"}", None),
        ("[section]\na = 1", None),
        ("Dear Ann, hello\nit rains, alas\nyours, Bob", None),
        ("", None),
    ] {
        assert_eq!(likely_format(text.as_bytes()), format, "{text:?}");
    }
}
