//! The system's Hyperscan, in stream mode.

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::ptr::{null, null_mut};

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::common::List;
use crate::timing::{CHUNK, Search};

const MODE_STREAM: c_uint = 2;
const FLAG_CASELESS: c_uint = 1;

type Handle = *mut c_void;
type OnMatch = unsafe extern "C" fn(c_uint, u64, u64, c_uint, *mut u64) -> c_int;

#[derive(Clone, Copy)]
#[repr(C)]
struct CompileError {
    message: *const c_char,
    expression: c_int,
}

#[link(name = "hs")]
unsafe extern "C" {
    fn hs_compile_lit_multi(
        patterns: *const *const u8,
        flags: *const c_uint,
        ids: *const c_uint,
        lengths: *const usize,
        count: c_uint,
        mode: c_uint,
        platform: *const c_void,
        database: *mut Handle,
        error: *mut Handle,
    ) -> c_int;
    fn hs_compile_multi(
        regexes: *const *const c_char,
        flags: *const c_uint,
        ids: *const c_uint,
        count: c_uint,
        mode: c_uint,
        platform: *const c_void,
        database: *mut Handle,
        error: *mut Handle,
    ) -> c_int;
    fn hs_alloc_scratch(database: Handle, scratch: *mut Handle) -> c_int;
    fn hs_open_stream(database: Handle, flags: c_uint, stream: *mut Handle) -> c_int;
    fn hs_scan_stream(
        stream: Handle,
        text: *const u8,
        length: c_uint,
        flags: c_uint,
        scratch: Handle,
        on_match: OnMatch,
        context: *mut u64,
    ) -> c_int;
    fn hs_close_stream(
        stream: Handle,
        scratch: Handle,
        on_match: OnMatch,
        context: *mut u64,
    ) -> c_int;
}

/// Compiles `patterns` for this processor. The database lives until the benchmark exits.
pub fn search(patterns: &List, ignore_case: bool) -> Search<'static> {
    let starts: Vec<_> = patterns.iter().map(|pattern| pattern.as_ptr()).collect();
    let lengths: Vec<_> = patterns.iter().map(Vec::len).collect();
    let (count, flag) = (patterns.len() as c_uint, if ignore_case { FLAG_CASELESS } else { 0 });
    let (ids, flags): (Vec<_>, Vec<_>) = (0..count).map(|id| (id, flag)).unzip();
    let (mut database, mut error) = (null_mut(), null_mut());
    // SAFETY: the four arrays have `count` items, and each start has as many bytes as its length.
    unsafe {
        check(hs_compile_lit_multi(
            starts.as_ptr(),
            flags.as_ptr(),
            ids.as_ptr(),
            lengths.as_ptr(),
            count,
            MODE_STREAM,
            null(),
            &mut database,
            &mut error,
        ));
    }
    scan_with(database)
}

/// Like [`search`], for regexes in the syntax of the `regex` crate. Regexes that Hyperscan refuses
/// are left out, with a message.
pub fn search_regexes(sources: &[&str]) -> Search<'static> {
    let translate = |source: &&str| for_bytes(&regex_syntax::parse(source).expect("it is valid"));
    let regexes: Vec<_> = sources.iter().map(|one| CString::new(translate(one)).unwrap()).collect();
    let mut starts: Vec<_> = regexes.iter().map(|regex| regex.as_ptr()).collect();
    let mut ids: Vec<_> = (0..starts.len() as c_uint).collect();
    loop {
        let (mut database, mut error) = (null_mut(), null_mut());
        // SAFETY: both arrays have `count` items, and each string ends with a zero. A failure sets
        // `error` to an `hs_compile_error_t`, which is never freed.
        let (message, at) = unsafe {
            let (count, flags, platform) = (ids.len() as c_uint, null(), null());
            let (starts, ids, mode) = (starts.as_ptr(), ids.as_ptr(), MODE_STREAM);
            match hs_compile_multi(
                starts,
                flags,
                ids,
                count,
                mode,
                platform,
                &mut database,
                &mut error,
            ) {
                0 => return scan_with(database),
                _ => {
                    let CompileError { message, expression } = *error.cast();
                    (CStr::from_ptr(message).to_string_lossy(), expression)
                }
            }
        };
        let at = usize::try_from(at).unwrap_or_else(|_| panic!("Hyperscan failed: {message}"));
        eprintln!("Hyperscan runs without regex {}: {message}", ids.remove(at));
        starts.remove(at);
    }
}

/// `regex` in Hyperscan's syntax, for bytes, on which it is fastest. A class with more than a few
/// characters beyond ASCII takes any byte of such a character, and other classes take none.
fn for_bytes(regex: &Hir) -> String {
    let class = |ranges: Vec<(u32, u32)>| {
        let ascii = ranges.iter().filter(|range| range.0 < 0x80);
        let ascii = ascii.map(|(first, last)| format!(r"\x{first:02X}-\x{:02X}", last.min(&0x7F)));
        let others: u32 = ranges.iter().map(|r| (r.1 + 1).saturating_sub(r.0.max(0x80))).sum();
        let others = if others > 4 || ranges[0].0 >= 0x80 { r"\x80-\xFF" } else { "" };
        format!("[{}{others}]", ascii.collect::<String>())
    };
    let joined = |parts: &[Hir], sign| parts.iter().map(for_bytes).collect::<Vec<_>>().join(sign);
    match regex.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(bytes) => bytes.0.iter().map(|byte| format!(r"\x{byte:02X}")).collect(),
        HirKind::Class(Class::Unicode(all)) => {
            class(all.iter().map(|one| (one.start().into(), one.end().into())).collect())
        }
        HirKind::Class(Class::Bytes(all)) => {
            class(all.iter().map(|one| (one.start().into(), one.end().into())).collect())
        }
        HirKind::Look(Look::Start) => r"\A".into(),
        HirKind::Look(Look::End) => r"\z".into(),
        HirKind::Look(Look::WordAscii | Look::WordUnicode) => r"\b".into(),
        HirKind::Look(Look::WordAsciiNegate | Look::WordUnicodeNegate) => r"\B".into(),
        // Hyperscan lacks the other assertions. Dropping them can only add matches.
        HirKind::Look(_) => String::new(),
        HirKind::Repetition(repeat) => {
            let most = repeat.max.map(|most| most.to_string()).unwrap_or_default();
            format!("(?:{}){{{},{most}}}", for_bytes(&repeat.sub), repeat.min)
        }
        HirKind::Capture(group) => for_bytes(&group.sub),
        HirKind::Concat(parts) => joined(parts, ""),
        HirKind::Alternation(parts) => format!("(?:{})", joined(parts, "|")),
    }
}

fn scan_with(database: Handle) -> Search<'static> {
    let mut scratch = null_mut();
    // SAFETY: the database has just been compiled.
    check(unsafe { hs_alloc_scratch(database, &mut scratch) });
    Box::new(move |text| {
        let (mut stream, mut count) = (null_mut(), 0);
        // SAFETY: the handles are never freed, one thread uses them, and `count` outlives the
        // calls.
        unsafe {
            check(hs_open_stream(database, 0, &mut stream));
            for chunk in text.chunks(CHUNK) {
                let length = chunk.len() as c_uint;
                check(hs_scan_stream(
                    stream,
                    chunk.as_ptr(),
                    length,
                    0,
                    scratch,
                    tally,
                    &mut count,
                ));
            }
            check(hs_close_stream(stream, scratch, tally, &mut count));
        }
        count
    })
}

unsafe extern "C" fn tally(
    _id: c_uint,
    _from: u64,
    _to: u64,
    _flags: c_uint,
    count: *mut u64,
) -> c_int {
    // SAFETY: Hyperscan passes on the pointer that the scan was given.
    unsafe { *count += 1 };
    0
}

fn check(status: c_int) {
    assert_eq!(status, 0, "Hyperscan failed");
}
