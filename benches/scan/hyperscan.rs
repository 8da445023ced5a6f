//! The system's Hyperscan, on literals in stream mode.

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::{null, null_mut};

use crate::common::List;
use crate::timing::{CHUNK, Search};

const MODE_STREAM: c_uint = 2;

type Handle = *mut c_void;
type OnMatch = unsafe extern "C" fn(c_uint, u64, u64, c_uint, *mut u64) -> c_int;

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
pub fn search(patterns: &List) -> Search<'static> {
    let starts: Vec<_> = patterns.iter().map(|pattern| pattern.as_ptr()).collect();
    let lengths: Vec<_> = patterns.iter().map(Vec::len).collect();
    let count = patterns.len() as c_uint;
    let (ids, flags): (Vec<_>, Vec<_>) = (0..count).map(|id| (id, 0)).unzip();
    let (mut database, mut scratch, mut error) = (null_mut(), null_mut(), null_mut());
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
        check(hs_alloc_scratch(database, &mut scratch));
    }
    Box::new(move |text| {
        let (mut stream, mut count) = (null_mut(), 0);
        // SAFETY: the handles are never freed, one thread uses them, and `count` outlives the calls.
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
