//! What `grader verify` prints.

use super::{Equivalents, Expected, Located, Trial, Verified};
use crate::course::Task;
use crate::files::shown;
use crate::grade::Finding;
use crate::report::plain_text;
use crate::report::terminal::{BAD, BOLD, DIM, Page};
use grader_model::Status;

/// The numbers that sum up a task, a lab or the course.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    tasks: usize,
    checks: usize,
    right: usize,
    wrong: usize,
    caught: usize,
    equivalent: usize,
    unexplained: usize,
    rejected: usize,
    /// The caught mutants whose suspects were looked at, those with the spoilt line among them, and
    /// those with it first.
    explained: usize,
    named: usize,
    named_first: usize,
}

impl Counts {
    /// Counts a task, its solutions and their mutants, of which `unexplained` are gaps.
    pub fn add(
        &mut self,
        task: &Task,
        rows: &[Verified],
        trials: &[Trial<'_>],
        unexplained: usize,
    ) {
        let solutions = |wanted: fn(Expected) -> bool| {
            rows.iter().filter(|row| wanted(row.solution.expected)).count()
        };
        let mutants = |wanted: fn(&Finding) -> bool| {
            trials.iter().filter(|trial| wanted(&trial.finding)).count()
        };
        self.tasks += 1;
        self.checks += task.checks.len();
        self.right += solutions(|it| it == Expected::Pass);
        self.wrong += solutions(|it| matches!(it, Expected::Fail(_)));
        self.caught += mutants(|it| matches!(it, Finding::Fails(_)));
        self.equivalent += mutants(|it| *it == Finding::Passes) - unexplained;
        self.unexplained += unexplained;
        self.rejected += mutants(|it| *it == Finding::Rejected);
    }

    /// Counts how well the suspects of these mutants did.
    pub fn add_suspects(&mut self, located: &[Located<'_>]) {
        self.explained += located.len();
        self.named += located.iter().filter(|it| it.rank.is_some()).count();
        self.named_first += located.iter().filter(|it| it.rank == Some(0)).count();
    }

    fn columns(&self) -> [(&'static str, usize); 9] {
        [
            ("tasks", self.tasks),
            ("checks", self.checks),
            ("right", self.right),
            ("wrong", self.wrong),
            ("mutants", self.caught + self.equivalent + self.unexplained + self.rejected),
            ("caught", self.caught),
            ("equivalent", self.equivalent),
            ("unexplained", self.unexplained),
            ("not compiling", self.rejected),
        ]
    }
}

/// A row of counts for each name. The columns about mutants appear only if `mutated`.
pub fn summary(page: &mut Page, rows: &[(&str, Counts)], mutated: bool) {
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let columns = |counts: &Counts| counts.columns().into_iter().take(if mutated { 9 } else { 4 });
    let heads: String = columns(&Counts::default()).map(|(head, _)| format!("  {head}")).collect();
    page.line(format_args!("{BOLD}{:width$}{heads}{BOLD:#}", ""));
    for (name, counts) in rows {
        let cells = columns(counts).map(|(head, count)| format!("  {count:0$}", head.len()));
        page.line(format_args!("{name:width$}{}", cells.collect::<String>()));
    }
    page.line("");
    if let Some((_, all)) = rows.last().filter(|(_, all)| all.explained > 0) {
        let share = |part: usize| format!("{part} ({}%)", part * 100 / all.explained);
        let (named, first) = (share(all.named), share(all.named_first));
        let rates = format!(
            "Of {} caught mutants of references, the spoilt line is a suspect in {named}, and the first in {first}.",
            all.explained
        );
        page.paragraph("", &rates);
        page.line("");
    }
}

/// A line for each mutant whose suspects miss the spoilt line.
pub fn misses(located: &[Located<'_>]) -> Page {
    let mut page = Page::default();
    for Located { trial, line, suspects, .. } in located.iter().filter(|it| it.rank.is_none()) {
        let suspects: Vec<_> = suspects.iter().map(ToString::to_string).collect();
        let (name, suspects) = (plain_text(&trial.name), suspects.join(", "));
        page.line(format_args!("{DIM}suspects [{suspects}] miss line {line}: {name}{DIM:#}"));
    }
    page
}

/// The diff of each survivor, and an entry that would record them.
pub fn survivors(survivors: &[&Trial<'_>], record: &Equivalents) -> Page {
    let mut page = Page::default();
    if survivors.is_empty() {
        return page;
    }
    for Trial { solution, mutant, .. } in survivors {
        let place = plain_text(&solution.place(mutant.line as u32));
        page.line(format_args!("{BAD}survivor{BAD:#} {place}"));
        mutant.diff.iter().for_each(|line| page.line(format_args!("    {}", plain_text(line))));
    }
    page.line("");
    let advice = format!(
        "If a survivor breaks a promise, mend the checks. If it keeps them all, add it to {}, with the reason:",
        shown(&record.path)
    );
    page.paragraph("", &advice);
    page.line("");
    for line in record.entry_for(survivors.iter().map(|trial| trial.name.as_str())) {
        page.line(plain_text(&line));
    }
    page.line("");
    page
}

/// A row for each solution, and a column for each check.
pub fn table(lab: &str, task: &Task, rows: &[Verified]) -> Page {
    let mut page = Page::default();
    let title = format!("{lab} {}", task.name);
    let width =
        rows.iter().map(|row| row.solution.name.len() + 2).chain([title.len()]).max().unwrap_or(0);
    let heads: String = task.checks.iter().map(|check| format!(" {:4}", check.name)).collect();
    page.line(format_args!("{BOLD}{title:width$}{BOLD:#} {heads}"));
    for row in rows {
        let cells = task.checks.iter().map(|check| {
            let word = match row
                .result
                .checks
                .iter()
                .find(|result| result.name == check.name)
                .map(|result| result.status)
            {
                Some(Status::Pass) => ".",
                Some(Status::Fail) => "FAIL",
                Some(Status::Todo) => "todo",
                Some(Status::Error) => "ERR",
                Some(Status::Skipped) | None => "-",
            };
            format!(" {word:0$}", check.name.len().max(4))
        });
        let diagnosis = row
            .result
            .first_failure()
            .and_then(|check| check.diagnosis)
            .map_or("", |diagnosis| diagnosis.name());
        let verdict = if row.gap.is_some() { format!("{BAD}GAP{BAD:#}") } else { "ok ".to_owned() };
        let name = format!("  {}", plain_text(&row.solution.name));
        page.line(format_args!(
            "{name:width$} {}  {verdict} {DIM}{diagnosis}{DIM:#}",
            cells.collect::<String>()
        ));
    }
    page.line("");
    page
}
