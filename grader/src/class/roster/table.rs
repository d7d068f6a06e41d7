//! A table as a spreadsheet saves it.

use crate::files::decode;
use anyhow::{Result, bail, ensure};
use std::collections::BTreeMap;
use unicode_normalization::UnicodeNormalization;

/// The beginnings of `.xlsx` and `.ods` files, and of `.xls` files.
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];

/// A row that is not blank.
#[derive(Clone, Debug)]
pub struct Line {
    /// Where it begins in the file.
    pub number: u64,
    /// Its cells, trimmed.
    pub cells: Vec<String>,
}

impl Line {
    /// The cell in a column, or nothing.
    pub fn cell(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).map_or("", String::as_str)
    }

    /// The first column whose heading, in this row, is one of these [`squashed`] names.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.cells.iter().position(|cell| names.contains(&squashed(cell).as_str()))
    }

    /// How many cells are not empty.
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// The rows of a file in any usual encoding, with commas, semicolons or tabs.
pub fn read(bytes: &[u8]) -> Result<Vec<Line>> {
    ensure!(
        !WORKBOOKS.iter().any(|start| bytes.starts_with(start)),
        "this is a workbook. Save it as CSV"
    );
    let text = decode(bytes);
    ensure!(!text.contains('\0'), "this is not a text file. Save it as CSV");
    let (text, delimiters) = match text.strip_prefix("sep=").map(str::as_bytes) {
        Some(&[declared, b'\n', ..]) => (&text[5..], vec![declared]),
        _ => (text.as_str(), vec![b',', b';', b'\t']),
    };
    // Names hold commas, so of delimiters that do equally well the later wins.
    let tables = delimiters.into_iter().map(|delimiter| split(text, delimiter));
    let tables: Vec<_> = tables.collect::<Result<_>>()?;
    let lines = tables.into_iter().max_by_key(|lines| regularity(lines)).unwrap_or_default();
    let is_runaway = |line: &&Line| line.cells.last().is_some_and(|cell| cell.contains('\n'));
    if let Some(line) = lines.last().filter(is_runaway)
        && text.matches('"').count() % 2 == 1
    {
        bail!("line {} opens a quotation mark that is never closed. Remove it", line.number);
    }
    Ok(lines)
}

fn split(text: &str, delimiter: u8) -> Result<Vec<Line>> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true);
    // A space typed after a delimiter would hide the quotation mark that follows it.
    let delimiter = char::from(delimiter);
    let text = text.replace(&format!("{delimiter} \""), &format!("{delimiter}\""));
    let mut lines = Vec::new();
    for record in reader.from_reader(text.as_bytes()).records() {
        let record = record?;
        let cells = record.iter().map(tidy).collect();
        lines.push(Line { number: record.position().map_or(0, csv::Position::line), cells });
    }
    lines.retain(|line| line.filled() > 0 && !line.cell(0).starts_with("# "));
    Ok(lines)
}

/// `cell` without blanks around it, or the `.0` that some programs add to a student's number.
fn tidy(cell: &str) -> String {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    cell.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok()).unwrap_or(cell).to_owned()
}

/// How many rows share the commonest width above one.
fn regularity(lines: &[Line]) -> usize {
    let mut widths = BTreeMap::<_, usize>::new();
    for line in lines.iter().filter(|line| line.cells.len() > 1) {
        *widths.entry(line.cells.len()).or_default() += 1;
    }
    widths.into_values().max().unwrap_or(0)
}

/// The letters and digits of `text`, in lower case and without accents.
pub fn squashed(text: &str) -> String {
    text.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A number of points, written with a decimal point or a decimal comma.
pub fn points(cell: &str) -> Option<f64> {
    let plain: String = cell.nfkc().collect();
    plain.replace(',', ".").parse().ok().filter(|points: &f64| points.is_finite() && *points >= 0.0)
}
