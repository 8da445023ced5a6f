//! Hands a target to libFuzzer, as `fuzz/run` asks.

use std::ffi::{CString, c_char, c_int};
use std::path::Path;
use std::sync::OnceLock;
use std::{env, fs};

static CHECK: OnceLock<fn(u64, &[u8])> = OnceLock::new();

// An input is two bytes of seed, and then the data.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((seed, data)) = input.split_first_chunk() {
        CHECK.wait()(u16::from_le_bytes(*seed).into(), data);
    }
});

type Callback = unsafe extern "C" fn(*const u8, usize) -> c_int;

unsafe extern "C" {
    /// Calls the closure above.
    fn LLVMFuzzerTestOneInput(input: *const u8, length: usize) -> c_int;
    /// libFuzzer's `main`. It ends the process.
    fn LLVMFuzzerRunDriver(argc: *mut c_int, argv: *mut *mut *mut c_char, run: Callback) -> c_int;
}

/// Returns only if the test was not started by `fuzz/run`.
pub(super) fn search_if_asked<'a>(
    check: fn(u64, &[u8]),
    examples: impl Iterator<Item = (u64, &'a [u8])>,
) {
    let (Ok(corpus), Ok(flags)) = (env::var("FYKE_FUZZ_CORPUS"), env::var("FYKE_FUZZ_FLAGS"))
    else {
        return;
    };
    fs::create_dir_all(&corpus).unwrap();
    for (number, (seed, data)) in examples.enumerate() {
        let input = [&(seed as u16).to_le_bytes(), data].concat();
        fs::write(Path::new(&corpus).join(format!("example-{number}")), input).unwrap();
    }
    CHECK.set(check).expect("one target runs at a time");
    let arguments = ["fuzz"].into_iter().chain(flags.lines());
    let mut arguments = Vec::from_iter(arguments.map(|one| CString::new(one).unwrap().into_raw()));
    let mut count = arguments.len() as c_int;
    // SAFETY: there are `count` C strings, which are never freed.
    unsafe { LLVMFuzzerRunDriver(&mut count, &mut arguments.as_mut_ptr(), LLVMFuzzerTestOneInput) };
}
