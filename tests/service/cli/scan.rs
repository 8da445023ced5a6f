//! `fyke scan` and `fyke redact`.

use serde_json::json;

use super::Shell;
use crate::saved::{code_page, gzip, utf16};
use crate::support::Server;

const TEXT: &str = "ushers\nnothing\nHe, the żółw";

#[test]
fn flags_and_modes_give_their_output() {
    let shell = Shell::new();
    shell.write("list", "he\nshe\n");
    for (flags, out) in [
        ("-f list", "ushers\nHe, the żółw\n"),
        ("-f list -nb", "1:0:ushers\n3:15:He, the żółw\n"),
        ("-f list -ob", "1:she\n2:he\n20:he\n"),
        ("-f list -o --select longest", "she\nhe\n"),
        ("-f list -c", "3\n"),
        ("-f list -ic", "4\n"),
        ("-f list -iwon", "3:He\n"),
        ("-f list -q", ""),
        ("-f list -l", "(standard input)\n"),
        ("-f list -e ŻÓŁW -i --mode redact --mask *", "u*rs\nnothing\n*, t* *"),
        ("-e thing --mode stop", "ushers\nno"),
        ("-e h --mode symbols --engine kmp", "001000000010000000001000000\n"),
        ("-e ż??w --wildcard ? -o", "żółw\n"),
        ("-e xnothing --max-edits 1 --select best", "nothing\n"),
        ("-e z\u{307}o\u{301} --normalize -o", "żó\n"),
        ("-e rs\nno -n", "1:ushers\n2:nothing\n"),
    ] {
        shell.pipe(TEXT, &format!("scan {flags}")).gives(0, out);
    }
    shell.pipe(TEXT, "scan -e absent").gives(1, "");
    shell.pipe(TEXT, "scan -c -e absent").gives(1, "0\n");
    shell.pipe(TEXT, "redact -e absent").gives(0, TEXT);
    shell.write("blank", " \n").pipe(TEXT, "redact -f blank").says(0, TEXT, "has no patterns");
    assert_eq!(shell.pipe(b"\xFFshe\0", "redact -f list --binary").out, b"\xFF[REDACTED]\0");
}

#[test]
fn mistakes_are_named() {
    let shell = Shell::new();
    shell.write("broken", r#"["a","#).write("plain", "a");
    shell.write("set", r#"{"patterns": ["a"], "ignore_case": true}"#);
    for (flags, mention) in [
        ("plain", "give -e PATTERN, -f LIST"),
        ("-e ", "a pattern is empty"),
        ("-f absent", "absent: "),
        ("-f broken", "--format=lines"),
        ("-f set -f plain", "options differ"),
        ("-f -", "both a list and the text"),
        ("-e a -e b --engine kmp", "exactly one pattern"),
        ("-e abc --max-edits 1 --mode redact", "exact set"),
        ("-e a --unit char", "--json"),
        ("-e a --mask x", "--mode=redact"),
        ("-e a --charset ebcdic", "unknown charset"),
        ("-e a .", "add -r"),
        ("-e a --\x1B[2J", "unexpected argument"),
    ] {
        let ran = shell.run(&format!("scan {flags}"));
        ran.fails(mention);
        assert!(!ran.errors.contains('\x1B'));
    }
}

#[test]
fn several_files_are_named_and_an_unreadable_one_stops_no_other() {
    let shell = Shell::new();
    shell.write("a", "he he\n").write("in/.b", "she").write("in/c", "no");
    shell.run("scan -e he a absent in/.b").says(2, "a:he he\nin/.b:she\n", "fyke: absent: ");
    shell.run("scan -e he -rc in").gives(0, "in/.b:1\nin/c:0\n");
    shell.run("scan -e he -rl").gives(0, "./a\n./in/.b\n");
    shell.run("scan -e he -Hc a").gives(0, "a:2\n");
    shell.run("scan -e he --no-filename a a").gives(0, "he he\nhe he\n");
    shell.run("scan -e he -q absent a").says(0, "", "absent");
    shell.run("redact -e he --mask # a absent in/.b").says(2, "# #\ns#", "absent");
    assert_eq!(shell.run("scan -e he --json a in/c").messages()[3]["file"], "in/c");

    let same = std::fs::File::options().append(true).open(shell.folder.path().join("a")).unwrap();
    let child = shell.command("scan -e he a").stdout(same).spawn().unwrap();
    super::Running(child).finish().fails("also the output");
}

#[test]
fn json_is_what_a_server_sends() {
    let (server, shell) = (Server::start(), Shell::new());
    let set = r#"{"patterns": [{"text": "ŻÓŁW", "id": "pet"}, "he"], "ignore_case": true}"#;
    shell.write("set", set).write("text", TEXT);
    server.put("/v1/patterns/set", set).json(201);
    for mode in ["matches", "symbols", "count", "redact", "stop"] {
        let path = format!("/v1/patterns/set/scan?mode={mode}&unit=char");
        let request = server.request("POST", &path).header("Accept", "application/x-ndjson");
        let mut local =
            shell.run(&format!("scan -f set --json --unit char --mode {mode} text")).messages();
        local[0]["version"] = json!(1);
        assert_eq!(local, request.send(TEXT).lines());
    }
    assert_eq!(shell.run("scan -e absent --json text").status, 1);
}

#[test]
fn output_comes_as_the_input_arrives() {
    let shell = Shell::new();
    let mut scan = shell.start("scan -e she");
    scan.send("no\nus").send("he").expect("ushe").send("rs\nno\n").expect("rs\n");
    scan.finish().gives(0, "");

    let mut redact = shell.start("redact -e plum-7731");
    redact.send("k").expect("k").send("=plu").expect("=").send("m-7731 pl").expect("[REDACTED] ");
    redact.finish().gives(0, "pl");

    let mut quiet = shell.start("scan -q -e a");
    let _still_open = quiet.send("a").0.stdin.take();
    quiet.finish().gives(0, "");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    for line in ["scan -e a", "scan -e a --json", "redact -e a"] {
        let (shell, (_, closed)) = (Shell::new(), std::io::pipe().unwrap());
        let child = shell.write("a", "a\n").command(&format!("{line} a")).stdout(closed).spawn();
        super::Running(child.unwrap()).finish().gives(0, "");
    }
}

#[test]
fn lines_agree_with_a_naive_search_across_many_pieces() {
    let (shell, mut rng) = (Shell::new(), fastrand::Rng::with_seed(8));
    let mut text = String::new();
    while text.len() < 400_000 {
        let length = if rng.usize(..2_000) == 0 { 90_000 } else { rng.usize(..60) };
        text.extend((0..length).map(|_| rng.choice(['a', 'b', 'c', 'ż']).unwrap()).chain(['\n']));
    }
    let words = ["abab", "bab", "żżżca"];
    let (mut expected, mut offset) = (String::new(), 0);
    for (at, line) in text.split_inclusive('\n').enumerate() {
        if words.iter().any(|word| line.contains(word)) {
            expected += &format!("{}:{offset}:{line}", at + 1);
        }
        offset += line.len();
    }
    shell.write("text", &text).write("list", words.join("\n"));
    assert!(shell.run("scan -nb -f list text").text() == expected);
    let coloured = shell.run("scan -nb -f list --color always text").text();
    let codes = ["\x1B[1m", "\x1B[31m", "\x1B[32m", "\x1B[0m"];
    assert!(codes.iter().fold(coloured, |text, code| text.replace(code, "")) == expected);
}

#[test]
fn only_the_last_mebibyte_before_a_match_is_shown() {
    let text = format!("{}needle, and on\n", "x".repeat(3 << 20));
    let expected = format!("2097152:…{}", &text[2 << 20..]);
    assert!(Shell::new().pipe(text, "scan -b -e needle").text() == expected);
}

#[test]
fn saved_files_give_the_same_result_or_a_message() {
    let shell = Shell::new();
    let forms = |text: &str| {
        let marked = format!("\u{FEFF}{text}");
        let wide = utf16(&marked, u16::to_be_bytes);
        let packed = zstd::encode_all(text.as_bytes(), 1).unwrap();
        [utf16(&marked, u16::to_le_bytes), marked.into(), gzip(&wide), wide, packed]
    };
    for (list, text) in forms("\r\n żółw \r\nlion").iter().zip(forms("a żółw")) {
        shell.write("list", list).pipe(text, "scan -ob -f list").gives(0, "2:żółw\n");
    }
    let text = code_page("a żółw");
    shell.pipe(&text, "scan -f list").says(1, "", "such as --charset=");
    shell.pipe(&text, "scan -f list --charset cp1250").gives(0, "a żółw\n");
    shell.write("list", code_page("żółw"));
    shell.pipe(&text, "scan -f list --charset cp1250").gives(0, "a żółw\n");
    shell.pipe("a żółw", "scan -f list").fails("--list-charset=");
    shell.pipe("a żółw", "scan -f list --list-charset cp1250").gives(0, "a żółw\n");

    // The start of a secret stays held back when the input breaks off.
    let packed = gzip(b"key=plum-");
    shell.pipe(&packed[..packed.len() - 4], "redact -e plum-7731").says(2, "key=", "gzip");
    shell.pipe("(", "redact -e a").gives(0, "(");
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_colour_and_no_control_characters() {
    use std::io::Read;
    use std::os::fd::FromRawFd;
    use std::ptr::null_mut;

    let shell = Shell::new();
    shell.write("a\x1B\n", ["\x1B[2Jhe\u{9B}\r\u{202E}".as_bytes(), b"\xFF\t\r\n"].concat());
    let shown = |flags: &str, no_color: &str| {
        let (mut screen, mut terminal) = (0, 0);
        // SAFETY: the call gets two live integers, and fills them with descriptors that are ours.
        let [mut screen, terminal] = unsafe {
            assert_eq!(
                libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut()),
                0
            );
            [screen, terminal].map(|descriptor| std::fs::File::from_raw_fd(descriptor))
        };
        let mut command = shell.command(&format!("{flags} -e he --binary a\x1B\n"));
        command.env("NO_COLOR", no_color).stdout(terminal.try_clone().unwrap()).status().unwrap();
        std::io::Write::write_all(&mut &terminal, b"\0").unwrap();
        let bytes = std::io::BufReader::new(screen.by_ref()).bytes().map(Result::unwrap);
        let text = String::from_utf8(bytes.take_while(|&byte| byte != 0).collect()).unwrap();
        text.replace("\r\n", "\n")
    };
    let line = |found: &str| format!("\\x1b[2J{found}\\u009b\\r\\u202e\\xff\t\r\n");
    assert_eq!(shown("scan", ""), line("\x1B[1m\x1B[31mhe\x1B[0m"));
    assert_eq!(shown("scan -H", "1"), format!("a\\x1b\\n:{}", line("he")));
    assert_eq!(shown("redact", ""), line("[REDACTED]"));
    assert!(shown("scan --json --mode redact", "").contains(r"\u001b[2J[REDACTED]\u009b\r\u202e"));
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Shell::new().run(&format!("completions {shell}")).text();
        assert!(script.contains("redact") && script.contains("whole-words"), "{shell}");
    }
}
