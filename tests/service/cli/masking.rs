//! The commands that mask refuse what they would misread, and all read what compressors write.

use super::Shell;
use crate::http::zstd_with_window;
use crate::masking::misread_forms;
use crate::saved::gzip;
use crate::support::Server;

const TEXT: &str = "the secret is out\n";

#[test]
fn a_misread_text_is_refused_before_any_output() {
    let server = Server::start();
    let shell = Shell::of(&server);
    let twice = (gzip(&gzip(TEXT.as_bytes())), "gzip");
    for (input, mention) in misread_forms(TEXT).into_iter().chain([twice]) {
        for command in ["redact", "scan --mode=redact", "stream --mode=redact"] {
            shell.pipe(&input, &format!("{command} -e hidden")).fails(mention);
            assert_eq!(shell.pipe(&input, &format!("{command} -e hidden --binary")).out, input);
        }
        shell.pipe(&input, "scan --mode=stop -e secret").fails("--binary");
    }
}

#[test]
fn padding_skippable_frames_and_long_windows_are_read() {
    let skippable = b"\x50\x2A\x4D\x18\x04\0\0\0size";
    for input in [
        [gzip(TEXT.as_bytes()), vec![0; 512]].concat(),
        [&skippable[..], &zstd_with_window(TEXT, 10)].concat(),
        zstd_with_window(TEXT, 31),
    ] {
        Shell::new().pipe(input, "redact -e secret").gives(0, "the [REDACTED] is out\n");
    }
}
