//! The system's edlib.

use std::ffi::{c_int, c_void};

const NO_LIMIT: c_int = -1;
const MODE_WHOLE: c_int = 0;
const MODE_INFIX: c_int = 2;
const TASK_DISTANCE: c_int = 0;
const TASK_LOCATE: c_int = 1;

#[repr(C)]
struct Config {
    max_edits: c_int,
    mode: c_int,
    task: c_int,
    equalities: *const c_void,
    equality_count: c_int,
}

#[repr(C)]
struct Alignment {
    status: c_int,
    distance: c_int,
    ends: *mut c_int,
    starts: *mut c_int,
    locations: c_int,
    script: *mut u8,
    script_length: c_int,
    alphabet_size: c_int,
}

#[link(name = "edlib")]
unsafe extern "C" {
    fn edlibAlign(
        query: *const u8,
        m: c_int,
        target: *const u8,
        n: c_int,
        config: Config,
    ) -> Alignment;
    fn edlibFreeAlignResult(alignment: Alignment);
}

/// The least distance of `pattern` from a part of `text`, and the number of ends at that distance.
/// edlib reports no others.
pub fn nearest(pattern: &[u8], text: &[u8], max_edits: u32) -> (u64, u64) {
    align(pattern, text, max_edits as c_int, MODE_INFIX, TASK_LOCATE)
}

pub fn distance(word: &[u8], other: &[u8]) -> u64 {
    align(word, other, NO_LIMIT, MODE_WHOLE, TASK_DISTANCE).0
}

fn align(pattern: &[u8], text: &[u8], max_edits: c_int, mode: c_int, task: c_int) -> (u64, u64) {
    let config = Config { max_edits, mode, task, equalities: std::ptr::null(), equality_count: 0 };
    let (m, n) = (pattern.len() as c_int, text.len() as c_int);
    // SAFETY: the pointers come with their slices' lengths, and the result is freed once.
    unsafe {
        let alignment = edlibAlign(pattern.as_ptr(), m, text.as_ptr(), n, config);
        let result = (alignment.distance as u64, alignment.locations as u64);
        edlibFreeAlignResult(alignment);
        result
    }
}
