//! What a confined process gives up: root's privileges, inherited files, and unlimited resources.

use super::checked;
use crate::sandbox::ProcessRole;
use std::io::Result;

const MIB: libc::rlim_t = 1 << 20;
/// `_LINUX_CAPABILITY_VERSION_3`.
const CAPABILITY_VERSION: u32 = 0x2008_0522;
/// `CAP_DAC_OVERRIDE` and `CAP_DAC_READ_SEARCH`. Root needs them to reach a toolchain in another
/// user's home, and Landlock binds a process that has them.
const KEPT_CAPABILITIES: u32 = 1 << 1 | 1 << 2;

/// Runs in the child, between `fork` and `exec`.
pub(super) fn give_up(role: ProcessRole) -> Result<()> {
    limit_resources(role)?;
    drop_capabilities()?;
    let (yes, unused, kill): (libc::c_ulong, libc::c_ulong, _) = (1, 0, libc::SIGKILL);
    // SAFETY: these calls take only numbers.
    unsafe {
        // Also keeps `exec` from giving root its capabilities back.
        checked(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, yes, unused, unused, unused))?;
        checked(libc::prctl(libc::PR_SET_PDEATHSIG, kill as libc::c_ulong))?;
        // Landlock does not look at files that are already open.
        checked(libc::syscall(libc::SYS_close_range, 3, u32::MAX, libc::CLOSE_RANGE_CLOEXEC))
    }
}

/// These lie well beyond the grader's own limits, which give the better message.
fn limit_resources(role: ProcessRole) -> Result<()> {
    let (memory, file_bytes, open_files) = match role {
        // The linker reserves address space for each core, so only memory in use is counted.
        ProcessRole::Compiler => (libc::RLIMIT_DATA, 256 * MIB, 1024),
        ProcessRole::Check => (libc::RLIMIT_AS, 0, 64),
    };
    for (resource, soft, hard) in [
        (memory, 2048 * MIB, 2048 * MIB),
        (libc::RLIMIT_FSIZE, file_bytes, file_bytes),
        (libc::RLIMIT_NOFILE, open_files, open_files),
        (libc::RLIMIT_CORE, 0, 0),
        // Seconds. The signal at the soft limit tells this end from a kill by somebody else.
        (libc::RLIMIT_CPU, 420, 430),
    ] {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is valid to write.
        checked(unsafe { libc::getrlimit(resource, &mut limit) })?;
        limit.rlim_max = limit.rlim_max.min(hard);
        limit.rlim_cur = limit.rlim_max.min(soft);
        // SAFETY: `limit` is valid to read.
        checked(unsafe { libc::setrlimit(resource, &limit) })?;
    }
    Ok(())
}

fn drop_capabilities() -> Result<()> {
    // The version and the process, where 0 is this one.
    let mut header = [CAPABILITY_VERSION, 0];
    // The effective, permitted and inheritable sets: their low words, and then their high words.
    let mut sets = [[0_u32; 3]; 2];
    // SAFETY: both arrays have the layout that this version of the call reads and writes.
    checked(unsafe { libc::syscall(libc::SYS_capget, header.as_mut_ptr(), sets.as_mut_ptr()) })?;
    let [effective, permitted, _] = sets[0].map(|set| set & KEPT_CAPABILITIES);
    sets = [[effective, permitted, 0], [0; 3]];
    // SAFETY: as above.
    checked(unsafe { libc::syscall(libc::SYS_capset, header.as_mut_ptr(), sets.as_ptr()) })
}
