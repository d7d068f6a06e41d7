//! How often a failure's suspects include the line that a mutation spoilt.

use super::mutation::Trial;
use crate::course::Task;
use crate::grade::{Finding, Grader, in_turns};
use crate::source::{Parts, Submission};
use anyhow::Result;
use grader_model::wording::of_file;
use std::collections::BTreeSet;
use std::fmt;

/// A line of a solution, shown as `4` or `4 of node.rs`.
#[derive(Debug, PartialEq, Eq)]
pub struct Line {
    /// Its file, if the solution has several.
    file: Option<String>,
    number: u32,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.number, of_file(self.file.as_deref()))
    }
}

/// A mutant that was caught, and what its first failure pointed at.
#[derive(Debug)]
pub struct Located<'a> {
    /// The mutant.
    pub trial: &'a Trial<'a>,
    /// The line of its change.
    pub line: Line,
    /// The lines of the suspects, the likeliest first.
    pub suspects: Vec<Line>,
    /// How many suspects come before the first that is a spoilt line, if any is.
    pub rank: Option<usize>,
}

/// Grades each caught mutant of a reference as a student's solution is graded.
pub fn locate<'a>(
    grader: &Grader<'_>,
    task: &Task,
    trials: &'a [Trial<'a>],
) -> Result<Vec<Located<'a>>> {
    let is_caught = |it: &&Trial<'_>| matches!(it.finding, Finding::Fails(_));
    let caught: Vec<_> =
        trials.iter().filter(|it| it.solution.name == "reference").filter(is_caught).collect();
    let located = in_turns(&caught, |&trial| {
        let result = grader.grade_task(task, &Submission::Text(trial.mutant.text.clone()), 0)?;
        let suspects = result.first_failure().and_then(|check| check.suspects.as_ref());
        let name = |file: Option<&str>, number| Line { file: file.map(str::to_owned), number };
        let suspects = suspects.into_iter().flatten().map(|it| name(it.file.as_deref(), it.line));
        let suspects: Vec<_> = suspects.collect();
        let parts = Parts::of(&task.file(), &trial.mutant.text);
        let origin = |line| {
            let (file, line) = parts.origin(line);
            name(parts.are_several().then_some(file), line)
        };
        let spoilt = spoilt_lines(&trial.solution.text, &trial.mutant.text);
        let spoilt: Vec<_> = spoilt.into_iter().map(origin).collect();
        Ok(Located {
            trial,
            line: origin(trial.mutant.line as u32),
            rank: suspects.iter().position(|line| spoilt.contains(line)),
            suspects,
        })
    });
    located.into_iter().collect()
}

/// The lines of `mutant` that differ from `original`. A statement that was dropped leaves no line to
/// name, so the nearest line of code on each side of the gap stands for it.
fn spoilt_lines(original: &str, mutant: &str) -> BTreeSet<u32> {
    let lines: Vec<_> = mutant.lines().map(str::trim).collect();
    let changed =
        original.lines().zip(&lines).enumerate().filter(|(_, (old, new))| old.trim() != **new);
    let mut spoilt: Vec<_> = changed.map(|(index, _)| index).collect();
    let is_code = |index: &usize| {
        !lines[*index].starts_with("//") && lines[*index].contains(char::is_alphanumeric)
    };
    if let (Some(&first), Some(&last), false) =
        (spoilt.first(), spoilt.last(), spoilt.iter().any(is_code))
    {
        // The next function's first line is no neighbour.
        let below = (last..lines.len()).find(is_code).filter(|&it| !lines[it].contains("fn "));
        spoilt = (0..first).rfind(is_code).into_iter().chain(below).collect();
    }
    spoilt.into_iter().map(|index| index as u32 + 1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_line_stands_for_itself_and_a_gap_for_its_neighbours() {
        let original = "fn f() {\n  one();\n  // Why.\n  two();\n  three();\n}\nfn g() {}";
        let spoilt = |from, to| Vec::from_iter(spoilt_lines(original, &original.replace(from, to)));
        assert_eq!(spoilt("two()", "too()"), [4]);
        assert_eq!(spoilt("two();\n  three();", "three();\n  two();"), [4, 5]);
        assert_eq!(spoilt("two();", ""), [2, 5]);
        assert_eq!(spoilt("three();", ""), [4]);
    }
}
