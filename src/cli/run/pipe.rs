//! Reading a command's output until the command has ended.
//!
//! A pipe stays open for as long as any process has it, such as a server that the command started
//! in the background. A shell does not wait for those, so `fyke run` must not either.

use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::signals;

/// How long after the command's end its pipe is still read, if some other process keeps it open.
const GRACE: Duration = Duration::from_secs(2);

/// How often a silent pipe is checked for whether that time is over.
const POLL_MILLISECONDS: i32 = 100;

/// An upper bound on what a pipe holds. Once the command has ended, whatever comes after this much
/// was written by another process.
const CAPACITY: usize = 2 << 20;

pub(super) struct Pipe<R> {
    inner: R,
    /// When the command ended.
    ended: Arc<OnceLock<Instant>>,
    read_since: usize,
}

impl<R> Pipe<R> {
    pub(super) fn new(inner: R, ended: &Arc<OnceLock<Instant>>) -> Pipe<R> {
        Pipe { inner, ended: Arc::clone(ended), read_since: 0 }
    }
}

impl<R: Read + AsRawFd> Read for Pipe<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let ended = self.ended.get();
            let is_over =
                ended.is_some_and(|ended| ended.elapsed() >= GRACE || signals::was_interrupted());
            let mut pipe =
                libc::pollfd { fd: self.inner.as_raw_fd(), events: libc::POLLIN, revents: 0 };
            // SAFETY: the call is given one description, and writes only to that.
            match unsafe { libc::poll(&mut pipe, 1, if is_over { 0 } else { POLL_MILLISECONDS }) } {
                ..0 => return Err(io::Error::last_os_error()),
                ready if is_over && (ready == 0 || self.read_since > CAPACITY) => return Ok(0),
                0 => {}
                _ => {
                    let length = self.inner.read(buffer)?;
                    self.read_since += ended.map_or(0, |_| length);
                    return Ok(length);
                }
            }
        }
    }
}
