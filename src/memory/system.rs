//! How much memory the system lets this process have.

use std::fs;
use std::path::Path;

/// Three quarters of the control group's limit or of the RAM, whichever is less. The rest is for
/// what the budget does not count: the program, connections, and the page cache that holds indexes.
/// Where neither is known, there is no limit.
pub(crate) fn default_limit() -> usize {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = cgroup_limits(&groups, Path::new("/sys/fs/cgroup"));
    limits.into_iter().chain(ram()).min().unwrap_or(usize::MAX) / 4 * 3
}

/// The memory limits of the control groups in `groups`, and of the groups above them.
///
/// A line of `groups` is `ID:CONTROLLERS:PATH`, and version 2 names no controllers. A container may
/// see its own group as the root of `mount`, although `PATH` is the one on the host.
pub(super) fn cgroup_limits(groups: &str, mount: &Path) -> Vec<usize> {
    let mut limits = Vec::new();
    for (controllers, path) in
        groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(":/"))
    {
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), "memory.limit_in_bytes")
            }
            _ => continue,
        };
        let limit = |group: &Path| {
            fs::read_to_string(root.join(group).join(file)).ok()?.trim().parse::<usize>().ok()
        };
        limits.extend(Path::new(path).ancestors().filter_map(limit));
    }
    limits
}

#[cfg(unix)]
fn ram() -> Option<usize> {
    // SAFETY: the call takes no pointers.
    let read = |name| usize::try_from(unsafe { libc::sysconf(name) }).ok();
    Some(read(libc::_SC_PHYS_PAGES)?.saturating_mul(read(libc::_SC_PAGESIZE)?))
}

#[cfg(not(unix))]
fn ram() -> Option<usize> {
    None
}
