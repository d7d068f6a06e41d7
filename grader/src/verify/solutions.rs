//! The right and wrong solutions that keep a lab's checks honest.

use crate::course::{Course, Lab, Task};
use crate::files::{read_text, shown};
use anyhow::{Context, Result, bail};
use grader_model::Diagnosis;
use std::path::PathBuf;

/// The header line of a wrong solution, before its diagnosis.
const HEADER: &str = "//! Diagnosis:";

/// A solution whose verdict is known.
#[derive(Clone, Debug)]
pub struct Solution {
    /// `starter`, `reference`, or the file's name without `.rs`.
    pub name: String,
    /// Its file.
    pub path: PathBuf,
    /// Its text.
    pub text: String,
    /// What the grader must say of it.
    pub expected: Expected,
}

/// The verdict that a solution must get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// Every check is `todo`.
    Todo,
    /// Full marks.
    Pass,
    /// A failure, and the one that the student is shown first has this diagnosis.
    Fail(Diagnosis),
}

/// The starter, the reference, and `reference/LAB/solutions/TASK/{right,wrong}-*.rs`.
pub fn solutions(course: &Course, lab: &Lab, task: &Task) -> Result<Vec<Solution>> {
    let reference = course.reference(lab);
    anyhow::ensure!(
        reference.is_dir(),
        "{} is missing. Verifying needs the instructor's copy of the course",
        shown(&reference)
    );
    let mut files = vec![
        ("starter".to_owned(), course.starter(lab).join(task.file())),
        ("reference".to_owned(), reference.join(task.file())),
    ];
    let listed = std::fs::read_dir(reference.join("solutions").join(&task.name))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut others: Vec<_> =
        listed.filter(|path| path.extension().is_some_and(|kind| kind == "rs")).collect();
    others.sort();
    files.extend(
        others
            .into_iter()
            .map(|path| (path.file_stem().unwrap_or_default().display().to_string(), path)),
    );
    files
        .into_iter()
        .map(|(name, path)| {
            let text = read_text(&path)?;
            let expected = expected(&name, &text).with_context(|| shown(&path))?;
            Ok(Solution { name, path, text, expected })
        })
        .collect()
}

fn expected(name: &str, text: &str) -> Result<Expected> {
    match name.split('-').next() {
        _ if name == "starter" => Ok(Expected::Todo),
        _ if name == "reference" => Ok(Expected::Pass),
        Some("right") => Ok(Expected::Pass),
        Some("wrong") => {
            let declared = text.lines().find_map(|line| line.strip_prefix(HEADER)).map(str::trim);
            declared.and_then(Diagnosis::named).map(Expected::Fail).with_context(|| {
                let names: Vec<_> =
                    Diagnosis::ALL.iter().map(|diagnosis| diagnosis.name()).collect();
                format!(
                    "a wrong solution needs a line `{HEADER} NAME`, where NAME is one of: {}",
                    names.join(", ")
                )
            })
        }
        _ => bail!("a solution's name must begin with `right-` or `wrong-`"),
    }
}
