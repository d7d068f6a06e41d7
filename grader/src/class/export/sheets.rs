//! The spreadsheets: our own, Canvas's gradebook and Moodle's worksheet.

use crate::class::roster::{CANVAS_COLUMNS, Form, Line, points, squashed};
use crate::class::{Gradebook, Roster, Row};
use crate::report::plain_text;
use anyhow::{Context, Result, bail, ensure};
use unicode_normalization::UnicodeNormalization;

/// The assignment's column in a Canvas gradebook.
#[derive(Debug)]
pub struct CanvasColumn {
    heading: String,
    /// What Canvas says that it is worth.
    points_possible: Option<f64>,
}

impl CanvasColumn {
    /// The column whose heading begins with `wanted`, or else with the lab's name. Without either,
    /// it is a new one, from which Canvas makes an assignment. Only a Canvas roster has one.
    pub fn find(roster: Option<&Roster>, lab: &str, wanted: Option<&str>) -> Result<Option<Self>> {
        let Some(Form::Canvas { header, points_possible }) = roster.map(|roster| &roster.form)
        else {
            ensure!(wanted.is_none(), "--column needs a Canvas gradebook as the --roster");
            return Ok(None);
        };
        let name = squashed(wanted.unwrap_or(lab));
        // An assignment's heading ends in its number: `Lab 3: Monitors (4711)`.
        let assignments = header.cells.iter().enumerate().filter_map(|(column, heading)| {
            let heading: String = heading.nfkc().collect();
            let (title, number) = heading.strip_suffix(')')?.rsplit_once('(')?;
            number.parse::<u64>().ok().map(|_| (column, squashed(title)))
        });
        let assignments: Vec<_> = assignments.collect();
        let those = |fits: &dyn Fn(usize, &str) -> bool| -> Vec<_> {
            assignments.iter().filter(|(at, title)| fits(*at, title)).map(|(at, _)| *at).collect()
        };
        let headings = |columns: &[usize]| {
            columns
                .iter()
                .map(|at| format!("`{}`", header.cell(*at)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let mut found = those(&|at, title| title == name || squashed(header.cell(at)) == name);
        if found.is_empty() {
            found = those(&|_, title| {
                title.strip_prefix(&name).is_some_and(|rest| !rest.starts_with(char::is_numeric))
            });
        }
        Ok(Some(match (&found[..], wanted) {
            (&[column], _) => Self {
                heading: header.cell(column).to_owned(),
                points_possible: worth(points_possible.as_ref(), column)?,
            },
            ([], None) => Self { heading: lab.to_owned(), points_possible: None },
            ([], Some(wanted)) => bail!(
                "the roster has no assignment `{wanted}`. Its assignments are: {}",
                headings(&those(&|_, _| true))
            ),
            _ => bail!("{lab} could be {} in Canvas. Choose with --column", headings(&found)),
        }))
    }

    /// What it is worth, for a lab with `max_score` points.
    pub fn out_of(&self, max_score: u32) -> f64 {
        self.points_possible.unwrap_or(max_score.into())
    }

    /// Its heading.
    pub fn heading(&self) -> &str {
        &self.heading
    }
}

/// What the row of possible points says of `column`, if anything.
fn worth(row: Option<&Line>, column: usize) -> Result<Option<f64>> {
    let Some(row) = row.filter(|row| !row.cell(column).is_empty()) else { return Ok(None) };
    let worth = points(row.cell(column)).with_context(|| {
        format!(
            "in line {} of the roster, the points possible `{}` are not a number. Export it again",
            row.number,
            row.cell(column)
        )
    })?;
    Ok((worth > 0.0).then_some(worth))
}

/// `grades.csv`.
pub(super) fn grades(book: &Gradebook<'_>) -> Result<String> {
    #[rustfmt::skip]
    let fixed = [
        "student", "score", "max_score", "status", "name", "id", "email", "submitted", "days_late",
        "penalty",
    ];
    let tasks = book.run.tasks.iter().map(|task| format!("task:{}", task.name));
    let header = fixed.map(str::to_owned).into_iter().chain(tasks).chain(["notes".to_owned()]);
    let number = |number: Option<u32>| number.map_or_else(String::new, |n| n.to_string());
    let rows = book.rows.iter().map(|row| {
        let member = book.member(row);
        let either = |own: &str, listed: Option<&String>| match own {
            "" => listed.cloned().unwrap_or_default(),
            _ => own.to_owned(),
        };
        let mut cells = vec![
            row.student.key.to_string(),
            number(row.score()),
            book.run.max_score().to_string(),
            row.standing.name().to_owned(),
            row.student.name.clone(),
            either(row.student.id(), member.map(|member| &member.number)),
            either(row.student.email(), member.map(|member| &member.email)),
            row.submitted.map_or_else(String::new, |at| format!("{at:.0}")),
            row.days_late.to_string(),
            row.penalty.to_string(),
        ];
        cells.extend(book.run.tasks.iter().map(|task| number(row.task_score(&task.name))));
        cells.push(row.notes.join(" "));
        cells.iter().map(|cell| plain_text(cell).replace('\n', " ")).collect()
    });
    sheet(std::iter::once(header.collect()).chain(rows))
}

/// What Canvas imports: who is who, and this lab's column alone, so that no other grade changes.
pub(super) fn canvas(
    book: &Gradebook<'_>,
    roster: &Roster,
    header: &Line,
    column: &CanvasColumn,
) -> Result<String> {
    let possible = column.out_of(book.run.max_score());
    let line =
        |who: [&str; 5], last: String| who.map(str::to_owned).into_iter().chain([last]).collect();
    let mut lines: Vec<Vec<_>> = vec![
        line(CANVAS_COLUMNS, column.heading.clone()),
        line(["Points Possible", "", "", "", ""], possible.to_string()),
    ];
    let columns = CANVAS_COLUMNS.map(|heading| header.column(&[&squashed(heading)]));
    for (member, row) in roster.members.iter().zip(enrolled(book)) {
        // Canvas takes an empty cell as an order to remove the grade.
        if let Some(score) = scaled(book, row, possible) {
            lines.push(line(columns.map(|column| member.line.cell(column)), score.to_string()));
        }
    }
    sheet(lines)
}

/// The worksheet as it came, with the grades filled in.
pub(super) fn moodle(
    book: &Gradebook<'_>,
    roster: &Roster,
    header: &Line,
    [grade, maximum]: [usize; 2],
) -> Result<String> {
    let mut lines = vec![header.cells.clone()];
    for (member, row) in roster.members.iter().zip(enrolled(book)) {
        let maximum = member.line.cell(maximum);
        let possible = points(maximum).with_context(|| {
            format!(
                "{}, line {}: the maximum grade `{maximum}` is not a number. Download the worksheet again",
                roster.file, member.line.number
            )
        })?;
        let mut cells = member.line.cells.clone();
        cells.resize(header.cells.len(), String::new());
        if let Some(score) = scaled(book, row, possible) {
            cells[grade] =
                format!("{score:.2}").replace('.', if maximum.contains(',') { "," } else { "." });
        }
        lines.push(cells);
    }
    sheet(lines)
}

/// The row of each member of the roster, in its order.
fn enrolled<'a>(book: &'a Gradebook<'_>) -> Vec<&'a Row> {
    let mut rows: Vec<_> = book.rows.iter().filter(|row| row.member.is_some()).collect();
    rows.sort_by_key(|row| row.member);
    rows
}

/// The row's score out of `possible`, to two decimals and never above it.
fn scaled(book: &Gradebook<'_>, row: &Row, possible: f64) -> Option<f64> {
    let share = f64::from(row.settled_score()?) / f64::from(book.run.max_score().max(1));
    Some(((share * possible * 100.0).round() / 100.0).min(possible))
}

fn sheet(lines: impl IntoIterator<Item = Vec<String>>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for line in lines {
        writer.write_record(line.iter().map(|cell| inert(cell)))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// `cell` with an apostrophe wherever a spreadsheet might see a formula begin. One that expects
/// semicolons or tabs starts a new cell after each.
fn inert(cell: &str) -> String {
    let defuse = |part: &str| {
        let text = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = text.starts_with(['=', '+', '-', '@']) && text != "-";
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    cell.split_inclusive([';', '\t']).map(defuse).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_cell_is_a_formula() {
        for (cell, safe) in [
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("x;-2+3", "x;'-2+3"),
            ("-", "-"),
            ("student-07", "student-07"),
        ] {
            assert_eq!(super::inert(cell), safe);
        }
    }
}
