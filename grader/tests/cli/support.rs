//! What the tests share.

use assert_cmd::Command;
use grader_model::{LabResult, TaskResult};
use std::path::{Path, PathBuf};

/// The course that this repository is.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

/// The grader, started in the course with these arguments.
pub fn grader<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_grader"));
    command.current_dir(root()).args(arguments);
    command
}

/// What a finished command said.
#[derive(Debug)]
pub struct Said {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `command` to its end.
pub fn run(command: &mut Command) -> Said {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Said { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

impl Said {
    /// The result that `--json` printed.
    pub fn result(&self) -> LabResult {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// The text of a file of the course.
pub fn read(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// Grades a file with these contents as `task`.
pub fn grade(lab: &str, task: &str, contents: impl AsRef<[u8]>) -> TaskResult {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("solution.rs");
    std::fs::write(&file, contents).unwrap();
    let mut command = grader(["check", lab, "--task", task, "--json", "--file"]);
    run(command.arg(file).arg("--html").arg(folder.path().join("report.html")))
        .result()
        .tasks
        .remove(0)
}

/// Asks `probe` until it has an answer. The time limit is only a backstop against a hang.
pub fn wait_until<T>(mut probe: impl FnMut() -> Option<T>) -> T {
    let started = std::time::Instant::now();
    loop {
        if let Some(answer) = probe() {
            return answer;
        }
        assert!(started.elapsed().as_secs() < 400, "what was waited for never happened");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}
