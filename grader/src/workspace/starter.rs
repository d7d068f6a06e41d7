//! A task's starter as the course gave it out, whatever has been done to the file since.

use super::contents::{Originals, same_text, todos};
use super::{bundled, save};
use crate::course::{Course, Lab, Task};
use crate::files::{decode, shown, write_whole};
use anyhow::{Context, Result, bail};
use std::io::ErrorKind;
use std::path::PathBuf;

/// What [`reset`] did.
#[derive(Debug)]
pub enum Reset {
    /// Nothing: the file was the starter already.
    Untouched,
    /// It made the file, which was missing.
    Restored,
    /// It replaced work, of which this is a copy.
    Replaced(PathBuf),
}

/// The text of a task's starter: from the copy that a workspace keeps, or from a clone's history,
/// or from this grader's own course if that has the same lab.
pub fn pristine_starter(course: &Course, lab: &Lab, task: &Task) -> Result<String> {
    let path = path(lab, task);
    let from_bundle = || {
        let mut files = bundled().ok()?.files;
        let manifest = format!("labs/{}/lab.yaml", lab.name);
        let own = std::fs::read(course.root().join(&manifest)).ok()?;
        files.remove(&path).filter(|_| files.get(&manifest).is_some_and(|it| same_text(it, &own)))
    };
    let unsolved = |bytes: &Vec<u8>| todos(bytes) > 0;
    let original = Originals::of(course.root()).find(&path).filter(unsolved);
    match original.or_else(|| from_bundle().filter(unsolved)) {
        Some(bytes) => Ok(decode(&bytes)),
        None => bail!(
            "there is no untouched copy of {path}, in this course, its git history or this \
             grader. Get the file from where you got the course"
        ),
    }
}

/// Puts a task's starter back, after keeping a copy of the work that it replaces.
pub fn reset(course: &Course, lab: &Lab, task: &Task) -> Result<Reset> {
    let starter = pristine_starter(course, lab, task)?;
    let file = course.starter(lab).join(task.file());
    let done = match std::fs::read(&file) {
        Err(error) if error.kind() == ErrorKind::NotFound => Reset::Restored,
        Ok(work) if decode(&work) == starter => return Ok(Reset::Untouched),
        work => {
            let work = work.with_context(|| format!("cannot read {}", shown(&file)))?;
            Reset::Replaced(save(course.root(), &path(lab, task), &work)?)
        }
    };
    write_whole(&file, starter)?;
    Ok(done)
}

fn path(lab: &Lab, task: &Task) -> String {
    format!("starter/{}/{}", lab.name, task.file())
}
