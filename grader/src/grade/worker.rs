//! Runs one check in a process of its own, and makes sense of however that ends.

use crate::build::Program;
use crate::course::{Check, Task};
use crate::process::{self, Cancel, End, Limits};
use anyhow::{Result, anyhow, bail};
use grader_model::Diagnosis;
use grader_model::evidence::Investigation;
use grader_model::run::{Facility, Outcome, Request, Verdict};
use std::process::ExitStatus;
use std::time::Duration;

/// The process limits its own processor time. This catches one that blocks in the system.
const LIMITS: Limits = Limits { time: Duration::from_secs(1200), output: 16 << 20 };
/// Windows' `STATUS_STACK_OVERFLOW`.
const WINDOWS_STACK_OVERFLOW: u32 = 0xC000_00FD;
/// The start of Windows' other exception codes.
const WINDOWS_EXCEPTIONS: u32 = 0xC000_0000;

/// What a check is run for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose<'a> {
    /// A verdict, and a short trace if it is a failure.
    Explain,
    /// A verdict alone.
    Probe,
    /// The execution that this token names.
    Replay(&'a str),
    /// The same, with the evidence on it.
    Investigate(&'a str, Investigation),
}

pub(crate) fn run(
    program: &Program,
    task: &Task,
    check: &Check,
    seed: u64,
    purpose: Purpose<'_>,
    cancel: &Cancel,
) -> Result<Outcome> {
    let secret =
        || getrandom::u64().map_err(|error| anyhow!("the system has no random numbers: {error}"));
    let (replay, investigation) = match purpose {
        Purpose::Explain | Purpose::Probe => (None, Investigation::None),
        Purpose::Replay(token) => (Some(token.to_owned()), Investigation::None),
        Purpose::Investigate(token, depth) => (Some(token.to_owned()), depth),
    };
    let mut forbidden = if program.has_std() { task.ruled_out() } else { task.forbidden.clone() };
    forbidden.retain(|facility| *facility != Facility::Unsafe);
    let request = Request {
        seal: format!("{:016x}{:016x}", secret()?, secret()?),
        scenario: check.scenario().to_owned(),
        engine: check.engine,
        seed,
        preemptions: check.preemptions(),
        executions: check.executions(),
        file: task.file(),
        forbidden,
        replay,
        investigation,
        shrink: purpose == Purpose::Explain,
    };
    let mut command = program.command()?;
    let mut answer = None;
    let finished = process::run(
        &mut command,
        &(serde_json::to_string(&request)? + "\n"),
        LIMITS,
        cancel,
        |line| {
            if let Some(json) = line.strip_prefix(&request.seal) {
                answer.get_or_insert_with(|| serde_json::from_str::<Outcome>(json));
            }
        },
    )?;
    let diagnosis = match (answer, finished.end) {
        (Some(answer), _) => return Ok(answer?),
        (None, End::TimedOut) => bail!(
            "the check did not finish in {} minutes, which says nothing of the solution. The \
             computer may be swamped, so try again",
            LIMITS.time.as_secs() / 60
        ),
        (None, End::Flooded) => Diagnosis::OutputFlood,
        (None, End::Exited(status)) => cause_of_death(status)?,
    };
    Ok(Verdict::Fault { diagnosis, after_line: None }.into())
}

fn cause_of_death(status: ExitStatus) -> Result<Diagnosis> {
    #[cfg(unix)]
    if let Some(
        signal @ (libc::SIGKILL | libc::SIGTERM | libc::SIGINT | libc::SIGHUP | libc::SIGXCPU),
    ) = std::os::unix::process::ExitStatusExt::signal(&status)
    {
        bail!(
            "the check's process was killed from outside (signal {signal}), perhaps for lack of memory or time. Try again"
        );
    }
    Ok(match status.code().map(i32::cast_unsigned) {
        Some(WINDOWS_STACK_OVERFLOW) => Diagnosis::StackOverflow,
        None | Some(WINDOWS_EXCEPTIONS..) => Diagnosis::Crash,
        Some(_) => Diagnosis::EarlyExit,
    })
}
