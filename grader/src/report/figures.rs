//! Figures on the terminal.

use super::plain_text;
use super::terminal::{DIM, Page};
use grader_model::{Figure, Plot};

/// How far a figure is indented.
const INDENT: &str = "          ";

/// Adds `figure` in a few lines.
pub fn draw(page: &mut Page, figure: &Figure) {
    match figure {
        Figure::Plot(plot) => tabulate(page, plot),
        Figure::LockCycle(cycle) => super::lock_cycle::draw(page, INDENT, cycle),
    }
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
                .map_or(String::new(), |point| format!("{:.1}", point.1))
        };
        page.line(format_args!("{INDENT}{}", row(&series.name, &mut xs.iter().map(cell))));
    }
}
