//! The memory of a process and all its descendants, on Linux.

use std::process::{Command, Stdio};
use std::time::Duration;

/// Runs `command`, and samples the sum of its family's proportional set sizes, which counts a page
/// that two compilers share once. `None` where `/proc` does not tell.
pub fn peak_megabytes(command: &mut Command) -> Option<u64> {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(family_kilobytes(&child.id().to_string()));
        std::thread::sleep(Duration::from_millis(5));
    }
    (peak > 0).then_some(peak >> 10)
}

fn family_kilobytes(process: &str) -> u64 {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    let sizes = read(format!("/proc/{process}/smaps_rollup").into());
    let own = sizes
        .lines()
        .find_map(|line| line.strip_prefix("Pss:")?.trim().trim_end_matches(" kB").parse().ok());
    let threads =
        std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let children: String = threads.map(|thread| read(thread.path().join("children"))).collect();
    own.unwrap_or(0) + children.split_whitespace().map(family_kilobytes).sum::<u64>()
}
