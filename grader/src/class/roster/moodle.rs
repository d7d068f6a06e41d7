//! Moodle's grading worksheet, whose headings are in the instructor's language.

use super::{Form, HANDLES, Line, Member, points};
use anyhow::{Context, Result};

/// Where things are in a worksheet.
struct Layout<'a> {
    header: &'a Line,
    identifier: usize,
    grade: usize,
    maximum: usize,
    translated: bool,
}

/// The worksheet in `lines`, if they are one.
pub(super) fn read(lines: &[Line]) -> Result<Option<(Form, Vec<Member>)>> {
    let Some(layout) = by_headings(lines)?.or_else(|| by_shape(lines)) else { return Ok(None) };
    let Layout { header, identifier, grade, maximum, translated } = layout;
    let members = lines.iter().filter(|line| line.number > header.number).filter_map(|line| {
        let mut member = Member::under(header, line);
        member.number = participant(line, identifier)?.to_owned();
        member.handles.retain(|handle| handle != line.cell(identifier));
        if translated {
            let email = line.cells.iter().take(grade).find(|cell| cell.contains('@'));
            member.email = email.cloned().unwrap_or_default();
            member.name = line.cell(1).to_owned();
            member.submitted = line.cell(maximum + 2).trim_matches('-').to_owned();
        }
        Some(member)
    });
    Ok(Some((Form::Moodle { header: header.clone(), grade, maximum }, members.collect())))
}

fn by_headings(lines: &[Line]) -> Result<Option<Layout<'_>>> {
    let is_header = |line: &&Line| line.column(&["maximumgrade", "gradecanbechanged"]).is_some();
    let Some(header) = lines.iter().find(is_header) else { return Ok(None) };
    let column = |heading: &str| {
        header.column(&[&super::squashed(heading)]).with_context(|| {
            format!(
                "this worksheet has no column `{heading}`. Make sure that the assignment's grade type is Point, and download it again"
            )
        })
    };
    let (identifier, grade) = (column("Identifier")?, column("Grade")?);
    Ok(Some(Layout {
        header,
        identifier,
        grade,
        maximum: column("Maximum Grade")?,
        translated: false,
    }))
}

/// Every row begins with a word and a number, and has the same maximum: just after the grade, and
/// before at least three more columns.
fn by_shape(lines: &[Line]) -> Option<Layout<'_>> {
    let is_row = |line: &Line| participant(line, 0).is_some();
    let header = &lines[lines.iter().position(is_row)?.checked_sub(1)?];
    let is_maximum = |column: &usize| {
        let mut maxima =
            lines.iter().filter(|line| is_row(line)).map(|line| points(line.cell(*column)));
        maxima.next().flatten().is_some_and(|first| maxima.all(|other| other == Some(first)))
    };
    let maximum = (3..header.cells.len().saturating_sub(3)).rfind(is_maximum)?;
    let layout = Layout { header, identifier: 0, grade: maximum - 1, maximum, translated: true };
    (header.column(&HANDLES) != Some(0)).then_some(layout)
}

/// The number in `Participant 31`.
fn participant(line: &Line, column: usize) -> Option<&str> {
    let word = line.cell(column).trim_end_matches(|c: char| c.is_ascii_digit());
    let number = &line.cell(column)[word.len()..];
    (line.filled() > 2 && !word.is_empty() && !number.is_empty()).then_some(number)
}
