//! Figures on the terminal.

use super::plain_text;
use super::terminal::{DIM, Page};
use grader_model::{CheckResult, Figure, Plot, Status, TaskResult};

/// How far a figure is indented.
const INDENT: &str = "          ";

/// Adds `figure` in a few lines.
pub fn draw(page: &mut Page, figure: &Figure) {
    match figure {
        Figure::Plot(plot) => tabulate(page, plot),
        Figure::LockCycle(cycle) => super::lock_cycle::draw(page, INDENT, cycle),
        Figure::Timeline(timeline) => super::timeline::draw(page, timeline, INDENT),
    }
}

/// The timelines that belong in the explanation of `check`'s failure.
pub(super) fn of_failure(check: &CheckResult) -> impl Iterator<Item = &Figure> {
    let is_timeline = |figure: &&Figure| matches!(figure, Figure::Timeline(_));
    check.figures.iter().filter(is_timeline).filter(|_| check.status == Status::Fail)
}

/// Adds those timelines.
pub(super) fn draw_failure(page: &mut Page, check: &CheckResult) {
    for figure in of_failure(check) {
        if let Figure::Timeline(timeline) = figure {
            page.line("");
            super::timeline::draw(page, timeline, "  ");
        }
    }
}

/// The figures to show beside `check` in the list of checks. The timeline of a failure is shown
/// there only if it compares several runs, and the task's explanation does not show it already.
pub(super) fn in_list<'a>(
    task: &TaskResult,
    check: &'a CheckResult,
) -> impl Iterator<Item = &'a Figure> + use<'a> {
    let explained = task.first_failure().is_some_and(|first| first.name == check.name);
    check.figures.iter().filter(move |figure| match figure {
        Figure::Timeline(timeline) if check.status == Status::Fail => {
            !explained && timeline.panels.len() > 1
        }
        _ => true,
    })
}

/// A plot as a table: a column for each `x`, and a row for each line.
fn tabulate(page: &mut Page, plot: &Plot) {
    let mut xs: Vec<_> =
        plot.series.iter().flat_map(|series| &series.points).map(|point| point.0).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let width = plot
        .series
        .iter()
        .map(|series| &series.name)
        .chain([&plot.x_label])
        .map(|name| name.chars().count())
        .max()
        .unwrap_or(0);
    let row = |name: &str, cells: &mut dyn Iterator<Item = String>| {
        format!(
            "{:width$}{}",
            plain_text(name),
            cells.map(|cell| format!(" {cell:>7}")).collect::<String>()
        )
    };
    page.paragraph(INDENT, &format!("{} ({})", plot.title, plot.y_label));
    page.line(format_args!(
        "{INDENT}{DIM}{}{DIM:#}",
        row(&plot.x_label, &mut xs.iter().map(f64::to_string))
    ));
    for series in &plot.series {
        let cell = |x: &f64| {
            series
                .points
                .iter()
                .find(|point| point.0 == *x)
                .map_or(String::new(), |point| ((point.1 * 10.0).round() / 10.0).to_string())
        };
        page.line(format_args!("{INDENT}{}", row(&series.name, &mut xs.iter().map(cell))));
    }
}
