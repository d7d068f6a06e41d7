//! The folder that `--out` names.
//!
//! `batch.json` and each student's `record.json` are all that is ever read back, and each is written
//! in one step. Everything else is drawn from them, so a run may be killed at any point.

use super::{Key, Shard, Student};
use crate::course::Lab;
use crate::files::{shown, write_whole};
use crate::report::html;
use anyhow::{Context, Result, bail, ensure};
use grader_model::LabResult;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fs::{File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// The version of `batch.json` and `record.json`.
const FORMAT: u32 = 1;
const RUN: &str = "batch.json";

/// What a run set out to do.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// The lab's name.
    pub lab: String,
    /// Its title.
    pub title: String,
    /// Its tasks.
    pub tasks: Vec<TaskPlan>,
    /// What the class is graded by.
    pub basis: Basis,
    /// The part of the class that this folder holds.
    pub shard: Shard,
    /// Whether the run came to its end.
    pub finished: bool,
    /// The whole class, in order of their keys.
    pub class: Vec<Student>,
}

/// What the exports need to know of a task.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TaskPlan {
    /// Its name.
    pub name: String,
    /// The points on offer.
    pub max_score: u32,
    /// The name and the promise of each check.
    pub checks: Vec<(String, String)>,
}

/// All that a verdict depends on, besides the solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Basis {
    /// A hash of the checks, the engines and the manifest.
    pub checks: String,
    /// The seed of the random schedules.
    pub seed: u64,
}

/// What is known of one student's work.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The last grading, unless the submission has never been read.
    pub graded: Option<Graded>,
    /// Why the last attempt did not replace it.
    pub setback: Option<String>,
    /// The files that the instructor chose over their rivals.
    pub picks: Vec<String>,
}

/// One grading of one student's work.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Graded {
    /// What it was graded by.
    pub basis: Basis,
    /// Where each task came from, in the order of the result's.
    pub sources: Vec<Source>,
    /// What the instructor should know about the submission.
    pub notes: Vec<String>,
    /// The result.
    pub result: LabResult,
}

/// Where a task's solution came from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    /// Its path in the submission. With several, none was graded.
    pub paths: Vec<String>,
    /// A hash of all that its verdict depends on.
    pub digest: String,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    contents: T,
}

impl Run {
    /// A run that has not begun.
    pub fn new(lab: &Lab, basis: Basis, shard: Shard, class: Vec<Student>) -> Self {
        let tasks = lab.manifest.tasks.iter().map(|task| TaskPlan {
            name: task.name.clone(),
            max_score: task.max_score(),
            checks: task.checks.iter().map(|c| (c.name.clone(), c.promise.clone())).collect(),
        });
        let (title, tasks) = (lab.manifest.title.clone(), tasks.collect());
        Self { lab: lab.name.clone(), title, tasks, basis, shard, finished: false, class }
    }

    /// The points on offer.
    pub fn max_score(&self) -> u32 {
        self.tasks.iter().map(|task| task.max_score).sum()
    }
}

/// A folder of results.
pub struct Store {
    folder: PathBuf,
    /// Keeps other graders from writing in it.
    _lock: Option<File>,
}

impl Store {
    /// The folder, to be read.
    pub fn at(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), _lock: None }
    }

    /// The folder, made if need be, for this process alone to write results of `lab` in.
    pub fn claim(folder: &Path, lab: &str) -> Result<Self> {
        let store = Self::at(folder);
        match store.run()? {
            Some(run) => ensure!(
                run.lab == lab,
                "{} holds the results of {}. Give {lab} a folder of its own with --out",
                shown(folder),
                run.lab
            ),
            None => {
                if let Some(name) =
                    super::export::FILES.iter().find(|name| store.path(name).exists())
                {
                    bail!(
                        "{} was not written by the grader, and would be overwritten. Name another folder with --out",
                        shown(&store.path(name))
                    );
                }
            }
        }
        let lock = std::fs::create_dir_all(folder).and_then(|()| File::create(store.path(".lock")));
        let lock = lock.with_context(|| {
            format!("cannot write in {}. Name another folder with --out", shown(folder))
        })?;
        // A file system without locks is left unguarded.
        ensure!(
            !matches!(lock.try_lock(), Err(TryLockError::WouldBlock)),
            "another grader is writing in {}. Wait for it, or give each shard its own --out",
            shown(folder)
        );
        Ok(Self { _lock: Some(lock), ..store })
    }

    /// The folder itself.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The path of something in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// The last run that began here.
    pub fn run(&self) -> Result<Option<Run>> {
        load(&self.path(RUN))
    }

    /// Records a run.
    pub fn save_run(&self, run: &Run) -> Result<()> {
        save(&self.path(RUN), run)
    }

    /// A student's record.
    pub fn record(&self, student: &Key) -> Result<Option<Record>> {
        load(&self.student_file(student, "record.json"))
    }

    /// Whether a student has a record.
    pub fn knows(&self, student: &Key) -> bool {
        self.student_file(student, "record.json").is_file()
    }

    /// Writes a student's record, and the result and the report that are drawn from it.
    pub fn save_record(&self, student: &Key, record: &Record) -> Result<()> {
        save(&self.student_file(student, "record.json"), record)?;
        let Some(Graded { result, .. }) = &record.graded else { return Ok(()) };
        let json = serde_json::to_string_pretty(result)? + "\n";
        update(&self.student_file(student, "result.json"), &json)?;
        update(&self.student_file(student, "report.html"), &html::render(result)?)
    }

    /// Where a run keeps verdicts until it ends, so that a file is graded once however many hand it
    /// in. No confined process can reach it, and no other command reads it.
    pub fn verdicts(&self) -> PathBuf {
        self.path(".verdicts")
    }

    /// Removes the [`verdicts`](Self::verdicts), and the drafts that a killed run has left.
    pub fn sweep(&self) {
        // What cannot be removed does no harm.
        let _ = std::fs::remove_dir_all(self.verdicts());
        let drafts = walkdir::WalkDir::new(&self.folder).max_depth(3).into_iter();
        let ours = drafts.filter_entry(|entry| {
            entry.depth() != 1 || entry.file_type().is_file() || entry.file_name() == "students"
        });
        for entry in ours.flatten() {
            let name = entry.file_name().to_string_lossy();
            if name.strip_prefix(".tmp").is_some_and(|random| random.len() == 6) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }

    fn student_file(&self, student: &Key, name: &str) -> PathBuf {
        self.folder.join("students").join(student.as_str()).join(name)
    }
}

fn load<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    let bytes = match std::fs::read(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        read => read.with_context(|| format!("cannot read {}", shown(path)))?,
    };
    let damaged = || format!("{} is damaged. Delete it, and grade again", shown(path));
    let Versioned::<serde::de::IgnoredAny> { format, .. } =
        serde_json::from_slice(&bytes).with_context(damaged)?;
    ensure!(
        format == FORMAT,
        "{} has format {format}, and this grader reads format {FORMAT}. Use the grader that wrote it, or another --out",
        shown(path)
    );
    serde_json::from_slice(&bytes).map(Some).with_context(damaged)
}

fn save(path: &Path, contents: &impl Serialize) -> Result<()> {
    update(path, &(serde_json::to_string_pretty(&Versioned { format: FORMAT, contents })? + "\n"))
}

/// Writes `path` unless it is right already, so that its date tells when it last changed.
fn update(path: &Path, contents: &str) -> Result<()> {
    if std::fs::read(path).is_ok_and(|old| old == contents.as_bytes()) {
        return Ok(());
    }
    write_whole(path, contents)
}
