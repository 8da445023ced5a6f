//! Passing signals on to a child process.

use std::io;
use std::mem::zeroed;
use std::process::{Child, ExitStatus};
use std::ptr::null_mut;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;

use libc::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, c_int};

/// The signals that would end this process, and that one process sends to another.
const FORWARDED: [c_int; 7] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM];

/// The id of the child while it can be signalled, and else 0.
static CHILD: AtomicI32 = AtomicI32::new(0);

/// A signal that came when there was no child, or 0.
static MISSED: AtomicI32 = AtomicI32::new(0);

/// Catches the signals from now on. One that is ignored, as under `nohup`, stays so for the child.
pub(super) fn catch() {
    for signal in FORWARDED {
        // SAFETY: a zeroed `sigaction` is valid, and the handler does only what is safe in one.
        unsafe {
            let mut action: libc::sigaction = zeroed();
            libc::sigaction(signal, null_mut(), &mut action);
            if action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = forward as *const () as usize;
                action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
                libc::sigaction(signal, &action, null_mut());
            }
        }
    }
}

/// Forwards signals to `child` until it ends.
pub(super) fn wait(mut child: Child) -> io::Result<ExitStatus> {
    CHILD.store(child.id() as i32, SeqCst);
    send(MISSED.swap(0, SeqCst));
    // The child is reaped only when nothing signals it any more, since its id is then free for another.
    // SAFETY: a zeroed `siginfo_t` is valid, and the call writes only to that.
    while unsafe {
        libc::waitid(libc::P_PID, child.id(), &mut zeroed(), libc::WEXITED | libc::WNOWAIT)
    } != 0
        && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
    {}
    CHILD.store(0, SeqCst);
    child.wait()
}

/// Whether a signal has come since the child ended.
pub(super) fn was_interrupted() -> bool {
    MISSED.load(SeqCst) != 0
}

extern "C" fn forward(signal: c_int, about: *mut libc::siginfo_t, _: *mut libc::c_void) {
    // A terminal sends Ctrl-C to the child as well, which must not get it twice.
    // SAFETY: with `SA_SIGINFO`, the system passes a valid description.
    let is_from_keyboard = matches!(signal, SIGINT | SIGQUIT) && is_from_system(unsafe { &*about });
    if !is_from_keyboard || CHILD.load(SeqCst) == 0 {
        send(signal);
    }
}

fn send(signal: c_int) {
    match CHILD.load(SeqCst) {
        _ if signal == 0 => {}
        0 => MISSED.store(signal, SeqCst),
        // SAFETY: the call takes no pointers, and the id is that of our own unreaped child.
        child => _ = unsafe { libc::kill(child, signal) },
    }
}

/// Whether no process sent the signal. Linux gives the id 0 to a sender outside the container too,
/// so there the code has to tell.
fn is_from_system(about: &libc::siginfo_t) -> bool {
    // SAFETY: these signals all have the field.
    if cfg!(target_os = "linux") { about.si_code > 0 } else { unsafe { about.si_pid() == 0 } }
}
