//! Builds a lab's starter crate as a student does.

use crate::course::{Course, Lab};
use crate::files::shown;
use crate::process::{self, Cancel, Limits};
use anyhow::Result;
use std::process::Command;
use std::time::Duration;

const LIMITS: Limits = Limits { time: Duration::from_secs(3600), output: 16 << 20 };

/// What `cargo check` objects to in the starter crate, warnings included.
pub fn starter_gap(course: &Course, lab: &Lab, cancel: &Cancel) -> Result<Option<String>> {
    let folder = course.starter(lab);
    let mut command = Command::new("cargo");
    command
        .args(["check", "--quiet", "--all-targets", "--color=never", "--message-format=short"])
        .arg("--manifest-path")
        .arg(folder.join("Cargo.toml"))
        .arg("--target-dir")
        .arg(course.cache().join("starter"))
        .current_dir(course.root())
        .env("CARGO_ENCODED_RUSTFLAGS", "");
    let finished = process::run(&mut command, "", LIMITS, cancel, |_| ())?;
    let said = finished.stderr.trim();
    let warns = said.lines().any(|line| line.contains(": warning"));
    Ok((warns || !finished.succeeded()).then(|| {
        format!("{}: it should compile without warnings, but cargo says:\n{said}", shown(&folder))
    }))
}
