//! Keeps a solution from starting threads or programs of its own.
//!
//! The grader's confinement has to let this process start, and start its watchdog. This closes
//! both doors afterwards. A limit on processes would not do: root is exempt from it, and it is
//! shared among all of a user's checks.

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, BPF_W, sock_filter};

/// It applies to a process that is not confined too. A system without filters cannot confine, and
/// there it does nothing.
pub(super) fn refuse_threads_and_programs() {
    let step = |code: u32, k, jt| sock_filter { code: code as u16, k, jt, jf: 0 };
    let mut steps = [
        // Loads the number of the call. The confinement has already checked the architecture.
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ, libc::SYS_clone as u32, 2),
        step(BPF_JMP | BPF_JEQ, libc::SYS_execve as u32, 1),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
        step(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32, 0),
    ];
    let filter = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    let (mode, all_threads) = (libc::SECCOMP_SET_MODE_FILTER, libc::SECCOMP_FILTER_FLAG_TSYNC);
    let (yes, unused): (libc::c_ulong, libc::c_ulong) = (1, 0);
    // SAFETY: the call takes only numbers. Without it, only root could add a filter.
    unsafe { libc::prctl(libc::PR_SET_NO_NEW_PRIVS, yes, unused, unused, unused) };
    // SAFETY: `filter` describes `steps`, and the kernel copies both before the call returns.
    unsafe { libc::syscall(libc::SYS_seccomp, mode, all_threads, &raw const filter) };
}
