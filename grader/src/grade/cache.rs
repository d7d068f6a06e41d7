//! Remembers verdicts, which depend only on the code, the checks and the seed.

use super::Grader;
use crate::course::Task;
use crate::files::write_whole;
use crate::source::Submission;
use grader_model::{Diagnosis, Status, TaskResult};
use std::path::{Path, PathBuf};

/// The place of one verdict in the cache.
pub(super) struct Entry(PathBuf);

impl Entry {
    pub fn new(
        folder: &Path,
        grader: &Grader<'_>,
        task: &Task,
        submission: &Submission,
        seed: u64,
    ) -> Option<Self> {
        let Submission::Text(text) = submission else { return None };
        // Another build of the grader may word the same verdict differently.
        let program = std::env::current_exe().and_then(|path| path.metadata()).ok()?;
        let inputs = (
            program.modified().ok()?,
            program.len(),
            &grader.runtime,
            &grader.lab.name,
            task,
            text,
            seed,
        );
        let key = blake3::hash(&serde_json::to_vec(&inputs).ok()?).to_hex();
        Some(Self(folder.join(format!("{}.json", &key[..32]))))
    }

    pub fn load(&self) -> Option<TaskResult> {
        serde_json::from_slice(&std::fs::read(&self.0).ok()?).ok()
    }

    /// Keeps `result`, unless the machine rather than the code may have caused it.
    pub fn store(&self, result: &TaskResult) {
        let by_backstop = result.checks.iter().any(|check| {
            matches!(check.diagnosis, Some(Diagnosis::EndlessLoop | Diagnosis::Crash))
        });
        if result.status != Status::Error
            && !by_backstop
            && let Ok(json) = serde_json::to_vec(result)
        {
            // Without the entry, the next run only takes longer.
            let _ = write_whole(&self.0, json);
        }
    }
}
