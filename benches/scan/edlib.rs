//! The system's edlib, searching inside a text.

use std::ffi::{c_int, c_void};

const MODE_INFIX: c_int = 2;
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

/// The number of ends in `text` at the least distance from `pattern`. edlib reports no others.
pub fn count_nearest(pattern: &[u8], text: &[u8], max_edits: u32) -> u64 {
    let config = Config {
        max_edits: max_edits as c_int,
        mode: MODE_INFIX,
        task: TASK_LOCATE,
        equalities: std::ptr::null(),
        equality_count: 0,
    };
    let (m, n) = (pattern.len() as c_int, text.len() as c_int);
    // SAFETY: the pointers come with their slices' lengths, and the result is freed once.
    unsafe {
        let alignment = edlibAlign(pattern.as_ptr(), m, text.as_ptr(), n, config);
        let locations = alignment.locations as u64;
        edlibFreeAlignResult(alignment);
        locations
    }
}
