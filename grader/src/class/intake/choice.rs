//! Decides which of the files found is each task's, and says so whenever there was a choice.

use super::search::{Candidate, Likeness, Search};
use crate::course::{Course, Lab, Task};
use crate::source::Submission;
use std::cmp::Reverse;

/// The folders of a workspace that hold the course's code, some of it named like tasks.
const COURSE_FOLDERS: [&str; 4] = ["labs/", "grader/", "reference/", "notebooks/"];

/// One student's work, ready to be graded.
#[derive(Debug, Default)]
pub struct Work {
    /// What was handed in for each task, in the manifest's order.
    pub tasks: Vec<Chosen>,
    /// What the instructor should know, as sentences.
    pub notes: Vec<String>,
}

/// What was handed in for one task.
#[derive(Debug)]
pub struct Chosen {
    /// The files with the best claim. If there are several, none is graded.
    pub paths: Vec<String>,
    /// What to grade.
    pub submission: Submission,
}

/// Chooses among what `search` has found. A path in `picks` wins over any other.
pub(super) fn choose(course: &Course, lab: &Lab, search: &Search<'_>, picks: &[String]) -> Work {
    let notes = search.flaws.iter().map(|flaw| format!("{flaw}.")).collect();
    let mut work = Work { tasks: Vec::new(), notes };
    for (index, task) in lab.manifest.tasks.iter().enumerate() {
        let starter = Submission::read(&course.starter(lab).join(task.file()));
        let mut rivals: Vec<_> = search
            .candidates
            .iter()
            .filter(|file| file.task == index)
            .filter(|file| !is_the_courses(search, &file.path))
            .filter(|file| !is_another_labs(course, lab, task, &file.path))
            .collect();
        let is_worked_on = |file: &&Candidate| {
            matches!(file.submission, Submission::Text(_)) && file.submission != starter
        };
        if rivals.iter().any(is_worked_on) {
            rivals.retain(is_worked_on);
        } else {
            rivals.truncate(1);
        }
        let claim = |file: &Candidate| {
            let picked = picks.contains(&file.path);
            let is_odd = file.likeness == Likeness::Near;
            (!picked, is_odd, Reverse(file.upload), file.likeness, distance(lab, &file.path))
        };
        rivals.sort_by_key(|file| claim(file));
        let Some(&best) = rivals.first() else {
            let submission = Submission::Missing(absence(search));
            work.tasks.push(Chosen { paths: Vec::new(), submission });
            continue;
        };
        rivals.retain(|file| file.submission != best.submission);
        let mut chosen =
            Chosen { paths: vec![best.path.clone()], submission: best.submission.clone() };
        let tied = rivals.iter().filter(|file| claim(file) == claim(best));
        chosen.paths.extend(tied.map(|file| file.path.clone()));
        if chosen.paths.len() > 1 {
            chosen.submission = Submission::Missing(format!(
                "is ambiguous: it could be {}, which differ, so none was graded",
                chosen.paths.join(" or ")
            ));
        } else if !rivals.is_empty() {
            let others: Vec<_> = rivals.iter().map(|file| file.path.as_str()).collect();
            work.notes.push(format!(
                "More than one file could be {}: graded {}, and not {}.",
                task.name,
                best.path,
                others.join(" or ")
            ));
        } else if best.likeness == Likeness::Near
            || best.likeness == Likeness::Numbered && best.upload == 0
        {
            work.notes.push(format!("Graded {} as {}.", best.path, task.name));
        }
        work.tasks.push(chosen);
    }
    work
}

fn is_the_courses(search: &Search<'_>, path: &str) -> bool {
    let mut inside = search.workspaces.iter().filter_map(|root| path.strip_prefix(root));
    inside.any(|rest| COURSE_FOLDERS.iter().any(|folder| rest.starts_with(folder)))
        || path.contains("synclab/src/")
}

/// Whether `path` is in the crate of another lab, which has a task of this name too.
fn is_another_labs(course: &Course, lab: &Lab, task: &Task, path: &str) -> bool {
    let in_crate = path.rsplit('/').skip(1).find(|folder| *folder != "src").unwrap_or_default();
    let name = in_crate.to_ascii_lowercase();
    name != lab.name
        && name.chars().all(|c| c.is_ascii_alphanumeric())
        && course.starter(lab).with_file_name(name).join(task.file()).is_file()
}

/// How far `path` is from where the handout puts the file, and then how deep it lies.
fn distance(lab: &Lab, path: &str) -> (usize, usize) {
    let path = format!("/{}", path.to_lowercase());
    let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
    let homes = [&format!("/starter/{}/src", lab.name), &format!("/{}/src", lab.name), "/src"];
    let home = homes.iter().position(|home| folder.ends_with(home)).unwrap_or(homes.len());
    (home, path.matches('/').count())
}

/// Why no file was found, as it reads after the file's name.
fn absence(search: &Search<'_>) -> String {
    let others: Vec<_> = search
        .others
        .iter()
        .map(String::as_str)
        .filter(|path| !path.ends_with("lib.rs") && !is_the_courses(search, path))
        .collect();
    match () {
        () if !search.flaws.is_empty() => format!("was not found: {}", search.flaws.join("; ")),
        () if !others.is_empty() => format!("is missing (found instead: {})", others.join(", ")),
        () => "is missing".to_owned(),
    }
}
