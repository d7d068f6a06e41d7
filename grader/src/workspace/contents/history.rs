//! Finds a starter in the history of a clone, where a student may have committed work on top of it.

use super::todos;
use std::path::Path;
use std::process::Command;

/// The folders that only a course's authors change.
const AUTHORS_FOLDERS: [&str; 3] = ["labs", "grader", "reference"];

/// The git history of a course.
pub(super) struct History<'a> {
    root: &'a Path,
    /// The newest commit that changed what only authors change.
    release: String,
    /// Who made it. A first commit has nobody here, as a copy of a template is one first commit in
    /// the student's name.
    author: Option<String>,
}

impl<'a> History<'a> {
    /// `None` without git, or without a commit of the course.
    pub fn of(root: &'a Path) -> Option<Self> {
        let ask = [&["log", "-1", "--format=%H%n%ae%n%P", "--"][..], &AUTHORS_FOLDERS].concat();
        let answer = String::from_utf8(git(root, &ask)?).ok()?;
        let [release, author, parents] = answer.lines().collect::<Vec<_>>()[..] else {
            return None;
        };
        let author = (!parents.is_empty()).then(|| author.to_owned());
        Some(Self { root, release: release.to_owned(), author })
    }

    /// The file at `path` as the authors last left it.
    pub fn find(&self, path: &str) -> Option<Vec<u8>> {
        let released = self.at(&self.release, path);
        let unsolved = |later: &Vec<u8>| todos(later) >= released.as_deref().map_or(0, todos);
        self.touched_up(path).filter(unsolved).or(released)
    }

    /// The author's newest version since the release.
    fn touched_up(&self, path: &str) -> Option<Vec<u8>> {
        let author = format!("--author=<{}>", self.author.as_ref()?);
        let since = format!("{}..HEAD", self.release);
        let commit = git(self.root, &["rev-list", "-1", "-F", &author, &since, "--", path])?;
        self.at(str::from_utf8(&commit).ok()?.lines().next()?, path)
    }

    fn at(&self, commit: &str, path: &str) -> Option<Vec<u8>> {
        git(self.root, &["cat-file", "blob", &format!("{commit}:./{path}")])
    }
}

fn git(root: &Path, arguments: &[&str]) -> Option<Vec<u8>> {
    let mut git = Command::new("git");
    git.args(["-c", "log.showSignature=false"]).args(arguments).current_dir(root);
    git.output().ok().filter(|output| output.status.success()).map(|output| output.stdout)
}
