//! Ends a process that hangs, or that the grader no longer waits for.
//!
//! It is only a backstop, for code that is not instrumented: what a clock ends is an error, never a
//! verdict. It counts processor time, which other load on the machine does not inflate.

use super::answer;
use cpu_time::ProcessTime;
use grader_machine::progress;
use grader_model::run::Verdict;
use std::time::Duration;

/// Processor time without a step. An endless loop is counted out within a second or two.
const STALL: Duration = Duration::from_secs(40);
/// Processor time for a whole check, some ten times what the slowest takes.
const WHOLE_CHECK: Duration = Duration::from_secs(400);
const POLL: Duration = Duration::from_millis(100);

pub(super) fn start() {
    std::thread::spawn(|| {
        // The pipe closes when the grader exits, however it does.
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        std::process::exit(2);
    });
    std::thread::spawn(|| {
        let start = ProcessTime::now();
        let (mut beats, mut since) = (progress::beats(), start);
        loop {
            std::thread::sleep(POLL);
            if progress::beats() != beats {
                (beats, since) = (progress::beats(), ProcessTime::now());
            }
            if since.elapsed() > STALL || start.elapsed() > WHOLE_CHECK {
                let seconds = start.elapsed().as_secs();
                let message = format!(
                    "the check was stopped after {seconds} seconds of processor time, which says \
                     nothing of the solution. Try again, and if it happens again, tell the instructor"
                );
                answer::send(&Verdict::Error(message).into());
            }
        }
    });
}
