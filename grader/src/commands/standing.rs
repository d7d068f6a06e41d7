//! The last verdict on each of a student's own files, kept for `grader list`.

use crate::course::{Course, Lab, Task};
use crate::files::write_whole;
use crate::source::Submission;
use grader_model::{Diagnosis, Status, TaskResult};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const FORMAT: u32 = 1;

/// Where a student stood in one task.
#[derive(Serialize, Deserialize)]
pub(super) struct Standing {
    format: u32,
    /// A hash of what was graded.
    submission: String,
    pub status: Status,
    pub score: u32,
    pub diagnosis: Option<Diagnosis>,
}

impl Standing {
    pub fn store(
        course: &Course,
        lab: &Lab,
        task: &Task,
        submission: &Submission,
        result: &TaskResult,
    ) {
        let diagnosis = result.first_failure().and_then(|check| check.diagnosis);
        let standing = Self {
            format: FORMAT,
            submission: hash(submission),
            status: result.status,
            score: result.score,
            diagnosis,
        };
        if let Ok(json) = serde_json::to_vec(&standing) {
            // Without it, the task is listed as not checked.
            let _ = write_whole(&path(course, lab, task), json);
        }
    }

    pub fn load(course: &Course, lab: &Lab, task: &Task) -> Option<Self> {
        let json = std::fs::read(path(course, lab, task)).ok()?;
        serde_json::from_slice::<Self>(&json).ok().filter(|standing| standing.format == FORMAT)
    }

    pub fn is_about(&self, submission: &Submission) -> bool {
        self.submission == hash(submission)
    }
}

fn path(course: &Course, lab: &Lab, task: &Task) -> PathBuf {
    course.cache().join("standing").join(format!("{}-{}.json", lab.name, task.name))
}

fn hash(submission: &Submission) -> String {
    let (Submission::Text(text) | Submission::Missing(text)) = submission;
    blake3::hash(text.as_bytes()).to_hex().to_string()
}
