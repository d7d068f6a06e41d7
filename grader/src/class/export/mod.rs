//! Draws a gradebook for people and for other systems. Nothing here decides a score.

mod index;
mod junit;
pub mod services;
mod sheets;

pub use sheets::CanvasColumn;

use super::roster::Form;
use super::{Gradebook, Store};
use crate::files::{shown, write_whole};
use anyhow::{Context, Result};

/// Every file that [`write`] may write.
pub const FILES: [&str; 5] = ["grades.csv", "index.html", "junit.xml", "canvas.csv", "moodle.csv"];

/// Writes every export that `book` allows, and returns their names. One that it does not allow is
/// removed, so that no old scores lie beside the new.
pub fn write(
    store: &Store,
    book: &Gradebook<'_>,
    column: Option<&CanvasColumn>,
) -> Result<Vec<&'static str>> {
    let roster = book.roster.filter(|_| book.is_whole());
    let (mut canvas, mut moodle) = (None, None);
    if let Some(roster) = roster {
        match (&roster.form, column) {
            (Form::Canvas { header, .. }, Some(column)) => {
                canvas = Some(sheets::canvas(book, roster, header, column)?);
            }
            (Form::Moodle { header, grade, maximum }, _) => {
                moodle = Some(sheets::moodle(book, roster, header, [*grade, *maximum])?);
            }
            _ => {}
        }
    }
    let always = [sheets::grades(book)?, index::render(store, book)?, junit::render(book)];
    let mut written = Vec::new();
    for (name, contents) in
        FILES.into_iter().zip(always.map(Some).into_iter().chain([canvas, moodle]))
    {
        let path = store.path(name);
        if let Some(contents) = contents {
            write_whole(&path, contents)?;
            written.push(name);
        } else if path.exists() {
            std::fs::remove_file(&path)
                .with_context(|| format!("cannot remove {}", shown(&path)))?;
        }
    }
    Ok(written)
}
