//! The last step of `batch` and `merge`: the exports, and a summary.

use super::Exit;
use crate::class::export::{self, CanvasColumn};
use crate::class::{Gradebook, LatePolicy, NOT_ON_ROSTER, Roster, Row, Run, Standing, Store};
use crate::files::shown;
use crate::report::plain_text;
use crate::report::terminal::{BAD, BOLD, NOTABLE, Page};
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// How many notes the summary has of one kind.
const LISTED: usize = 20;
/// How many students it names for one note.
const NAMED: usize = 5;

/// What turns results into grades.
#[derive(clap::Args)]
pub(super) struct Options {
    /// Who is enrolled: a Canvas gradebook, a Moodle grading worksheet, or a plain list
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// The deadline, extensions and penalty, in YAML
    #[arg(long, value_name = "FILE")]
    late: Option<PathBuf>,
    /// The assignment's name in Canvas, if it does not begin with the lab's
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
}

/// The files of [`Options`], read before any grading so that a mistake in one costs no time.
pub(super) struct Exporter {
    roster: Option<Roster>,
    policy: Option<LatePolicy>,
    column: Option<CanvasColumn>,
}

impl Exporter {
    pub fn new(options: &Options, lab: &str, out: &Path) -> Result<Self> {
        let real = |path: &Path| dunce::canonicalize(path).ok();
        if let Some(roster) = options.roster.as_deref().and_then(real) {
            ensure!(
                export::FILES.iter().all(|name| real(&out.join(name)).as_ref() != Some(&roster)),
                "the roster {} would be overwritten. Move it out of the --out folder",
                shown(&roster)
            );
        }
        let roster = options.roster.as_deref().map(Roster::read).transpose()?;
        Ok(Self {
            policy: options.late.as_deref().map(LatePolicy::read).transpose()?,
            column: CanvasColumn::find(roster.as_ref(), lab, options.column.as_deref())?,
            roster,
        })
    }

    /// Writes the exports and prints the summary, which begins with `headline`.
    pub fn finish(&self, store: &Store, run: &Run, headline: &str) -> Result<Exit> {
        let book = Gradebook::open(store, run, self.roster.as_ref(), self.policy.as_ref())?;
        let written = export::write(store, &book, self.column.as_ref())?;
        let mut page = Page::default();
        summarize(&mut page, &book);
        let late = book.rows.iter().filter(|row| row.penalty > 0).count();
        let penalties = match self.policy {
            Some(_) => format!("Late penalties: {late}."),
            None => "No late policy.".to_owned(),
        };
        page.line(format_args!("{BOLD}{}: {headline}{BOLD:#} {penalties}", run.lab));
        for name in written {
            let column = self.column.as_ref().filter(|_| name == "canvas.csv");
            let column = column.map(|column| {
                format!(" ({}, out of {})", column.heading(), column.out_of(run.max_score()))
            });
            let line = format!("  {}{}", shown(&store.path(name)), column.unwrap_or_default());
            page.line(plain_text(&line));
        }
        page.print();
        Ok(if book.rows.iter().any(|row| row.troubled) { Exit::Trouble } else { Exit::Success })
    }
}

/// Adds what the instructor must look at, gravest last.
fn summarize(page: &mut Page, book: &Gradebook<'_>) {
    let label = |word: &str| format!("{NOTABLE}{word:<10}{NOTABLE:#}");
    let mut each = |label: String, wanted: &dyn Fn(&Row) -> bool, cure: &str| {
        let mut bearers = BTreeMap::<_, Vec<_>>::new();
        for row in book.rows.iter().filter(|row| wanted(row)) {
            for note in row.notes.iter().filter(|note| *note != NOT_ON_ROSTER) {
                bearers.entry(note).or_default().push(row.student.key.as_str());
            }
        }
        // What many students share is seldom what needs a look.
        let mut notes = Vec::from_iter(bearers);
        notes.sort_by_key(|(_, keys)| (keys.len(), keys[0]));
        for (note, keys) in notes.iter().take(LISTED) {
            let who = match keys.len() {
                ..=NAMED => keys.join(", "),
                many => format!("{many} students"),
            };
            page.paragraph(&label, &format!("{who}: {note}"));
        }
        if notes.len() > LISTED {
            page.paragraph(&label, &format!("{} more are in grades.csv.", notes.len() - LISTED));
        }
        if !notes.is_empty() && !cure.is_empty() {
            page.paragraph(&" ".repeat(10), cure);
        }
    };
    each(label("note"), &|row| row.handed_in && row.settled_score().is_some() && !row.troubled, "");
    each(
        label("ambiguous"),
        &|row| row.standing == Standing::Ambiguous,
        "These get no grade in Canvas or Moodle. To choose a file, run batch again with --student NAME --pick PATH.",
    );
    each(format!("{BAD}error{BAD:#}     "), &|row| row.troubled, "Run batch again to retry these.");
    let mut list = |word, what: &str, rows: Vec<&Row>| {
        let keys: Vec<_> = rows.into_iter().map(Row::title).collect();
        if !keys.is_empty() {
            page.paragraph(&label(word), &format!("{} {what}: {}", keys.len(), keys.join(", ")));
        }
    };
    list("missing", "on the roster with no submission", book.absent().collect());
    list("unknown", "not on the roster", book.unknown().collect());
    let pending = book.rows.iter().filter(|row| row.standing == Standing::Pending);
    list("pending", "not graded yet", pending.collect());
    book.warnings.iter().for_each(|warning| page.paragraph(&label("warning"), warning));
}
