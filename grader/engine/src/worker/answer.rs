//! Sends the one answer that a check's process gives.

use super::progress;
use grader_model::Diagnosis;
use grader_model::run::{Outcome, Verdict};
use std::io::Write;
use std::sync::OnceLock;

static SEAL: OnceLock<String> = OnceLock::new();

/// Gets ready to answer without allocating, which a fault may have made impossible.
pub(super) fn prepare(seal: String) {
    let _ = SEAL.set(seal);
    let _ = std::io::stdout().flush();
}

/// Whether this process is a check's own.
pub(super) fn is_expected() -> bool {
    SEAL.get().is_some()
}

pub(super) fn send(outcome: &Outcome) -> ! {
    // The lock is held to the end, so a second answer from the watchdog cannot mix with this one.
    let mut out = std::io::stdout().lock();
    let _ = write!(out, "\n{}", SEAL.get().map_or("", String::as_str));
    let _ = serde_json::to_writer(&mut out, outcome);
    let _ = writeln!(out);
    let _ = out.flush();
    std::process::exit(0)
}

/// Answers that the solution has made it impossible to go on.
pub(super) fn send_fault(diagnosis: Diagnosis) -> ! {
    synclab_port::connect(None);
    send(&Verdict::Fault { diagnosis, after_line: progress::last_line() }.into())
}
