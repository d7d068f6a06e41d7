//! `index.html`: how the class did, and what to teach again.

use crate::class::{Gradebook, Row, Standing, Store};
use crate::report::{html, plain_text};
use anyhow::{Context as _, Result};
use grader_model::{Diagnosis, Status};
use serde::Serialize;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use tera::{Context, Tera};

/// How many diagnoses are shown with an example.
const LESSONS: usize = 8;
/// The histogram's bars: one for each tenth, and one for full marks.
const BARS: u32 = 11;

#[derive(Serialize)]
struct Page<'a> {
    lab: &'a str,
    title: &'a str,
    shard: Option<String>,
    max_score: u32,
    /// How many students have work that was graded. Every share is of these.
    graded: usize,
    median: String,
    mean: String,
    bars: Vec<Bar>,
    warnings: Vec<String>,
    absent: Vec<String>,
    unknown: Vec<String>,
    unsettled: Vec<String>,
    lessons: Vec<Lesson<'a>>,
    tasks: Vec<Rates<'a>>,
    any_late: bool,
    students: Vec<Line<'a>>,
    style: String,
    script: String,
}

#[derive(Serialize)]
struct Bar {
    label: String,
    count: usize,
    percent: usize,
}

/// One diagnosis in one task.
#[derive(Serialize)]
struct Lesson<'a> {
    task: &'a str,
    title: &'a str,
    meaning: &'a str,
    students: Vec<&'a str>,
    example_of: &'a str,
    /// Markup, from the report's own template.
    example: String,
}

#[derive(Serialize)]
struct Rates<'a> {
    name: &'a str,
    max_score: u32,
    checks: Vec<Rate<'a>>,
}

#[derive(Serialize)]
struct Rate<'a> {
    name: &'a str,
    promise: &'a str,
    passed: usize,
    percent: usize,
}

#[derive(Serialize)]
struct Line<'a> {
    key: &'a str,
    name: String,
    has_report: bool,
    status: &'a str,
    score: String,
    penalty: u32,
    tasks: Vec<Cell<'a>>,
    notes: String,
}

#[derive(Serialize)]
struct Cell<'a> {
    score: String,
    diagnosis: &'a str,
}

pub(super) fn render(store: &Store, book: &Gradebook<'_>) -> Result<String> {
    let run = book.run;
    let has_work = |row: &&Row| row.standing != Standing::Missing && row.earned.is_some();
    let graded: Vec<_> = book.rows.iter().filter(has_work).collect();
    let mut scores: Vec<_> = graded.iter().filter_map(|row| row.score()).collect();
    scores.sort_unstable();
    let middle = |at: usize| scores.get(at).copied().map(f64::from);
    let total: f64 = scores.iter().copied().map(f64::from).sum();
    let unsettled = book.rows.iter().filter(|row| row.troubled || row.settled_score().is_none());
    let page = Page {
        lab: &run.lab,
        title: &run.title,
        shard: (!book.is_whole()).then(|| run.shard.to_string()),
        max_score: run.max_score(),
        graded: graded.len(),
        median: middle(scores.len() / 2)
            .zip(middle(scores.len().saturating_sub(1) / 2))
            .map_or_else(String::new, |(upper, lower)| upper.midpoint(lower).to_string()),
        mean: format!("{:.1}", total / scores.len().max(1) as f64),
        bars: bars(&scores, run.max_score()),
        warnings: book.warnings.iter().map(|warning| plain_text(warning)).collect(),
        absent: book.absent().map(Row::title).collect(),
        unknown: book.unknown().map(Row::title).collect(),
        unsettled: unsettled.map(Row::title).collect(),
        lessons: lessons(store, &graded)?,
        tasks: rates(book, &graded),
        any_late: book.rows.iter().any(|row| row.penalty > 0),
        students: book.rows.iter().map(|row| line(book, row)).collect(),
        style: [html::STYLE, include_str!("index.css")].concat(),
        script: [html::SCRIPT, include_str!("index.js")].concat(),
    };
    let mut tera = Tera::new();
    tera.add_raw_template("index.html", include_str!("index.html"))?;
    tera.render("index.html", &Context::from_serialize(&page)?).context("cannot draw index.html")
}

fn bars(scores: &[u32], max_score: u32) -> Vec<Bar> {
    let lowest = |bar: u32| (bar * max_score).div_ceil(BARS - 1);
    let ranges = (0..BARS).map(|bar| lowest(bar)..lowest(bar + 1).min(max_score + 1));
    let counted: Vec<_> = ranges
        .filter(|range| !range.is_empty())
        .map(|range| (scores.iter().filter(|score| range.contains(score)).count(), range))
        .collect();
    let tallest = counted.iter().map(|(count, _)| *count).max().unwrap_or(0).max(1);
    let bar = |(count, range): (usize, std::ops::Range<u32>)| {
        let (low, high) = (range.start, range.end - 1);
        let label = if low == high { low.to_string() } else { format!("{low}–{high}") };
        Bar { label, count, percent: 100 * count / tallest }
    };
    counted.into_iter().map(bar).collect()
}

/// The commonest diagnoses, each with the shortest trace that shows it.
fn lessons<'a>(store: &Store, graded: &[&'a Row]) -> Result<Vec<Lesson<'a>>> {
    let mut sufferers = BTreeMap::<_, Vec<_>>::new();
    for row in graded {
        for brief in &row.tasks {
            if let Some((diagnosis, steps)) = brief.lead
                && diagnosis != Diagnosis::MissingFile
            {
                sufferers.entry((&brief.task.name, diagnosis)).or_default().push((*row, steps));
            }
        }
    }
    let mut commonest = Vec::from_iter(sufferers);
    commonest.sort_by_key(|(_, rows)| Reverse(rows.len()));
    let mut lessons = Vec::new();
    for ((name, diagnosis), rows) in commonest.into_iter().take(LESSONS) {
        let clearest = rows.iter().min_by_key(|(_, steps)| (*steps == 0, *steps));
        let Some((Row { student, .. }, _)) = clearest else { continue };
        let graded = store.record(&student.key)?.and_then(|record| record.graded);
        let task = graded.iter().flat_map(|g| &g.result.tasks).find(|task| task.name == *name);
        let example = task.and_then(|task| Some(html::render_failure(task, task.first_failure()?)));
        lessons.push(Lesson {
            task: name,
            title: diagnosis.title(),
            meaning: diagnosis.meaning(),
            students: rows.iter().map(|(row, _)| row.student.key.as_str()).collect(),
            example_of: student.key.as_str(),
            example: example.transpose()?.unwrap_or_default(),
        });
    }
    Ok(lessons)
}

fn rates<'a>(book: &'a Gradebook<'_>, graded: &[&Row]) -> Vec<Rates<'a>> {
    let tasks = book.run.tasks.iter().map(|task| {
        let checks = task.checks.iter().map(|(name, promise)| {
            let briefs = graded.iter().filter_map(|row| row.task(&task.name));
            let passed = briefs
                .flat_map(|brief| &brief.task.checks)
                .filter(|check| check.name == *name && check.status == Status::Pass)
                .count();
            Rate { name, promise, passed, percent: 100 * passed / graded.len().max(1) }
        });
        Rates { name: &task.name, max_score: task.max_score, checks: checks.collect() }
    });
    tasks.collect()
}

fn line<'a>(book: &Gradebook<'_>, row: &'a Row) -> Line<'a> {
    let number = |number: Option<u32>| number.map_or_else(String::new, |n| n.to_string());
    let cells = book.run.tasks.iter().map(|task| Cell {
        score: number(row.task_score(&task.name)),
        diagnosis: match row.task(&task.name).filter(|_| row.standing != Standing::Missing) {
            Some(brief) if brief.task.status == Status::Todo => Status::Todo.name(),
            brief => brief.and_then(|brief| brief.lead).map_or("", |(lead, _)| lead.name()),
        },
    });
    let key = row.student.key.as_str();
    Line {
        key,
        name: if row.student.name == key { String::new() } else { plain_text(&row.student.name) },
        has_report: !row.tasks.is_empty(),
        status: row.standing.name(),
        score: number(row.score()),
        penalty: row.penalty,
        tasks: cells.collect(),
        notes: plain_text(&row.notes.join(" ")),
    }
}
