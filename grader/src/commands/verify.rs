//! `grader verify`.

use super::Exit;
use crate::course::{Course, Task};
use crate::files::shown;
use crate::grade::{Grader, Progress};
use crate::process::Cancel;
use crate::report::terminal::{BAD, BOLD, DIM, Page};
use crate::report::{ProgressLine, plain_text};
use crate::verify::{Row, idle_checks, solutions, verify_task};
use anyhow::Result;
use grader_model::Status;

/// Prove that a lab grades truly, with the solutions in reference/
#[derive(clap::Args)]
#[command(after_help = "Examples:
  grader verify
  grader verify lab3 --task queue --seeds 20

Exit status: 0 if there is no gap, 1 if there is one, 2 for a wrong call or a fault of the machine.")]
pub(super) struct Args {
    /// The lab; by default, all
    lab: Option<String>,
    /// Verify only this task
    #[arg(long, value_name = "NAME", requires = "lab")]
    task: Option<String>,
    /// Require each verdict on this many seeds; the reference always gets at least 3
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
}

pub(super) fn run(args: &Args) -> Result<Exit> {
    let course = Course::find(None)?;
    let labs = args.lab.as_ref().map_or_else(|| course.labs(), |lab| Ok(vec![course.lab(lab)?]))?;
    let line = ProgressLine::default();
    let show = |progress: Progress<'_>| line.show(progress);
    let (mut gaps, mut graded) = (Vec::new(), 0);
    for lab in &labs {
        let tasks = lab.tasks(args.task.as_deref())?;
        let grader = Grader::new(&course, lab, Cancel::default(), &show)?;
        for task in tasks {
            let rows = verify_task(&grader, task, &solutions(&course, lab, task)?, args.seeds)?;
            line.clear();
            table(&lab.name, task, &rows).print();
            graded += rows.len();
            gaps.extend(rows.iter().filter_map(|row| {
                Some(format!("{}: {}", shown(&row.solution.path), row.gap.as_ref()?))
            }));
            gaps.extend(idle_checks(task, &rows).iter().map(|check| {
                format!("{} {}: no wrong solution fails the check `{check}`. Add one that does, or remove the check.", lab.name, task.name)
            }));
        }
    }
    let mut page = Page::default();
    gaps.iter().for_each(|gap| page.paragraph(&format!("{BAD}gap{BAD:#} "), gap));
    page.line(format_args!(
        "{BOLD}{graded} solutions graded, {} {}.{BOLD:#}",
        gaps.len(),
        if gaps.len() == 1 { "gap" } else { "gaps" }
    ));
    page.print();
    Ok(if gaps.is_empty() { Exit::Success } else { Exit::Shortfall })
}

/// A row for each solution, and a column for each check.
fn table(lab: &str, task: &Task, rows: &[Row]) -> Page {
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
