//! The worked cases, each as given, whole, at every split and byte by byte.

use serde_json::{Value, json};

use super::Outcome;
use crate::{
    Action, Check, Group, MaskStyle, Match, Mode, Output, Pattern, PatternSet, RegexOptions,
    Select, Stream, StreamOptions, Unit,
};

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().map(|item| item.as_str().unwrap()).collect()
}

fn regex_options(given: &Value) -> Option<RegexOptions> {
    let list = |name: &str| strings(&given[name]).into_iter().map(Into::into).collect();
    given.get("regex").map(|_| RegexOptions {
        group: given["group"].as_str().map(|name| Group::Name(name.into())),
        check: given.get("check").map(|_| Check::Luhn),
        min_entropy: given["min_entropy"].as_f64(),
        except: list("except"),
        keywords: list("keywords"),
        within: given["within"].as_u64().map(|within| within as usize),
        ..RegexOptions::default()
    })
}

fn pattern<'a>((given, regex): (&'a Value, &'a Option<RegexOptions>)) -> Pattern<'a> {
    let action = given["action"].as_str().map(|name| match name {
        "allow" => Action::Allow,
        _ => Action::Stop,
    });
    let text = given.as_str().or(given["text"].as_str()).or(given["regex"].as_str()).unwrap();
    let (mask, ignore_case) = (given["mask"].as_str(), given["ignore_case"].as_bool());
    Pattern { regex: regex.as_ref(), mask, ignore_case, action, ..Pattern::new(text) }
}

fn stream(case: &Value) -> Stream {
    let (options, query) = (&case["options"], &case["query"]);
    let patterns = case["patterns"].as_array().unwrap();
    let regexes: Vec<_> = patterns.iter().map(regex_options).collect();
    let set = PatternSet::builder()
        .ignore_case(options["ignore_case"] == true)
        .whole_words(options["whole_words"] == true)
        .normalize(options["normalize"] == true)
        .wildcard(options["wildcard"].as_str().and_then(|text| text.chars().next()))
        .max_edits(options["max_edits"].as_u64().map(|edits| edits as u32))
        .unspaced_words(options["unspaced_words"] == true)
        .loose(options["loose"] == true)
        .fold(strings(&options["fold"]).iter().map(|name| name.parse().unwrap()))
        .build_patterns(patterns.iter().zip(&regexes).map(pattern));
    let mut options = StreamOptions::default();
    for (name, value) in query.as_object().unwrap() {
        match (name.as_str(), value.as_str().unwrap()) {
            ("mode", "symbols") => options.mode = Mode::Symbols,
            ("mode", "redact") => options.mode = Mode::Redact,
            ("mode", "stop") => options.mode = Mode::Stop,
            ("select", "longest") => options.select = Select::Longest,
            ("select", "best") => options.select = Select::Best,
            ("unit", "char") => options.unit = Unit::Char,
            ("unit", "utf16") => options.unit = Unit::Utf16,
            ("mask_style", "stars") => options.mask_style = MaskStyle::Stars,
            ("mask_style", "id") => options.mask_style = MaskStyle::Id,
            ("mask", mask) => options.mask = mask.into(),
            other => panic!("unknown option {other:?}"),
        }
    }
    Stream::new(&set.unwrap(), options).unwrap()
}

fn check(case: &Value, pieces: &[&[u8]]) {
    let Outcome { output, stopped, .. } = Outcome::of(stream(case), pieces);
    let listed = |m: Match| match case["options"].get("max_edits") {
        Some(_) => json!([m.start, m.end, m.index, m.edits]),
        None => json!([m.start, m.end, m.index]),
    };
    let actual = json!({
        "matches": output.matches.into_iter().map(listed).collect::<Vec<_>>(),
        "symbols": output.symbols,
        "text": String::from_utf8(output.text).unwrap(),
        "stopped": stopped.map(listed),
    });
    for (field, expected) in case["expect"].as_object().unwrap() {
        assert_eq!(&actual[field], expected, "{} cut as {pieces:?}", case["name"]);
    }
}

#[test]
fn every_case_holds_however_it_is_cut() {
    let files = [
        include_str!("../../../tests/cases/streams.json"),
        include_str!("../../../tests/cases/rules.json"),
    ];
    let files = files.map(|file| serde_json::from_str::<Value>(file).unwrap());
    for case in files.iter().flat_map(|file| file["cases"].as_array().unwrap()) {
        let frames: Vec<_> = strings(&case["frames"]).into_iter().map(str::as_bytes).collect();
        let text = frames.concat();
        check(case, &frames);
        check(case, &[&text]);
        check(case, &text.chunks(1).collect::<Vec<_>>());
        (0..=text.len()).for_each(|cut| check(case, &[&text[..cut], &text[cut..]]));

        let mut stream = stream(case);
        for (frame, expected) in frames.iter().zip(strings(&case["text_per_frame"])) {
            let mut output = Output::default();
            stream.push_all(frame, &mut output);
            assert_eq!(output.text, expected.as_bytes(), "{}", case["name"]);
        }
    }
}
