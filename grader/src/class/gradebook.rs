//! A row for every student: their record, joined to the roster and the late policy.

use super::roster::{Link, Member};
use super::store::Graded;
use super::{Key, LatePolicy, Origin, Record, Roster, Run, Shard, Store, Student, marking, time};
use crate::report::plain_text;
use anyhow::{Context, Result, bail};
use grader_model::{CheckResult, Diagnosis, Status, TaskResult};
use jiff::Timestamp;
use std::collections::BTreeSet;

/// How much of a message is kept, in characters. The report has all of it.
const LONGEST_MESSAGE: usize = 600;

/// The note on the row of a student whom the roster lacks.
pub const NOT_ON_ROSTER: &str = "Not on the roster.";

/// What every export is drawn from.
pub struct Gradebook<'a> {
    /// The run.
    pub run: &'a Run,
    /// The roster, if there is one.
    pub roster: Option<&'a Roster>,
    /// The rows, in order of their keys.
    pub rows: Vec<Row>,
    /// What the instructor should know about the class as a whole, as sentences.
    pub warnings: Vec<String>,
}

/// One student.
#[derive(Debug)]
pub struct Row {
    /// Who. The name is the roster's, if they are on it.
    pub student: Student,
    /// Their place on the roster.
    pub member: Option<usize>,
    /// Whether there is a submission in their name.
    pub handed_in: bool,
    /// How they stand.
    pub standing: Standing,
    /// The score before any penalty. A fault of ours leaves none.
    pub earned: Option<u32>,
    /// When they submitted, if that is known.
    pub submitted: Option<Timestamp>,
    /// How many days late that was.
    pub days_late: u32,
    /// The points that it cost.
    pub penalty: u32,
    /// Their tasks, if they were graded. Traces are left out, so that a large class stays small.
    pub tasks: Vec<Brief>,
    /// What the instructor should know, as sentences.
    pub notes: Vec<String>,
    /// Whether the grader or the machine failed at the last attempt.
    pub troubled: bool,
}

/// A task's result, with only the outline of each check.
#[derive(Debug)]
pub struct Brief {
    /// The result.
    pub task: TaskResult,
    /// The diagnosis that its report leads with, and the rows of that trace.
    pub lead: Option<(Diagnosis, usize)>,
}

/// The `status` of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The work was graded, with this outcome.
    Graded(Status),
    /// There is nothing to grade.
    Missing,
    /// The instructor must say which file or submission is meant.
    Ambiguous,
    /// The work has not had its turn.
    Pending,
}

impl Standing {
    /// The word in `grades.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Graded(status) => status.name(),
            Self::Missing => "missing",
            Self::Ambiguous => "ambiguous",
            Self::Pending => "pending",
        }
    }
}

impl Row {
    /// The score after any penalty.
    pub fn score(&self) -> Option<u32> {
        self.earned.map(|earned| earned - self.penalty)
    }

    /// The score, unless the instructor has yet to decide something about it.
    pub fn settled_score(&self) -> Option<u32> {
        self.score().filter(|_| self.standing != Standing::Ambiguous)
    }

    /// The key, and the name if that adds anything, for a list that a person reads.
    pub fn title(&self) -> String {
        let Student { key, name, .. } = &self.student;
        match key.as_str().contains(name.as_str()) {
            true => key.to_string(),
            false => format!("{key} ({})", plain_text(name).replace('\n', " ")),
        }
    }

    /// The result of the task with this name.
    pub fn task(&self, name: &str) -> Option<&Brief> {
        self.tasks.iter().find(|brief| brief.task.name == name)
    }

    /// That task's score, unless the grader failed on it.
    pub fn task_score(&self, name: &str) -> Option<u32> {
        let task = &self.task(name)?.task;
        (task.status != Status::Error).then_some(task.score)
    }

    fn blank(student: Student) -> Self {
        Self {
            submitted: student.submitted(),
            student,
            member: None,
            handed_in: true,
            standing: Standing::Pending,
            earned: None,
            days_late: 0,
            penalty: 0,
            tasks: Vec::new(),
            notes: Vec::new(),
            troubled: false,
        }
    }

    fn of(student: &Student, record: Option<Record>, run: &Run) -> Self {
        let mut row = Self::blank(student.clone());
        let Some(Record { graded, setback, .. }) = record else {
            row.notes.push("Not graded yet.".to_owned());
            return row;
        };
        let fault = graded.as_ref().and_then(|graded| marking::fault(&graded.result));
        if let Some(graded) = graded {
            row.fill(graded, run);
        }
        if let Some(why) = setback.as_ref().or(fault.as_ref()).map(|why| shortened(why)) {
            row.troubled = true;
            row.notes.push(if fault.is_none() && row.earned.is_some() {
                format!("Grading again failed, so the earlier result stands: {why}")
            } else {
                (row.standing, row.earned) = (Standing::Graded(Status::Error), None);
                format!("The grader failed, through no fault of the student's: {why}")
            });
        }
        row
    }

    fn fill(&mut self, Graded { basis, sources, mut notes, result }: Graded, run: &Run) {
        let checks = result.tasks.iter().flat_map(|task| &task.checks);
        let absences: Vec<_> = checks
            .filter(|check| check.diagnosis == Some(Diagnosis::MissingFile))
            .filter_map(|check| check.message.clone())
            .collect();
        self.standing = match () {
            () if sources.iter().any(|source| source.paths.len() > 1) => Standing::Ambiguous,
            () if absences.len() == result.tasks.len() => Standing::Missing,
            () => Standing::Graded(result.status()),
        };
        // A flaw in an archive is said once, and not again for each task that it hides.
        let hidden = |absence: &String| notes.iter().any(|note| absence.ends_with(note));
        let absences: Vec<_> = absences.into_iter().filter(|absence| !hidden(absence)).collect();
        notes.extend(absences);
        if basis != run.basis {
            notes.push("Graded with earlier checks or another seed.".to_owned());
        }
        self.notes = notes;
        self.earned = Some(result.score);
        self.tasks = result.tasks.into_iter().map(Brief::of).collect();
    }
}

impl Brief {
    fn of(mut task: TaskResult) -> Self {
        let lead =
            task.first_failure().and_then(|check| Some((check.diagnosis?, check.trace.len())));
        task.source = None;
        for check in &mut task.checks {
            *check = CheckResult {
                name: std::mem::take(&mut check.name),
                status: check.status,
                diagnosis: check.diagnosis,
                message: check.message.as_deref().map(shortened),
                ..CheckResult::default()
            };
        }
        Self { task, lead }
    }
}

impl<'a> Gradebook<'a> {
    /// Reads the records of `run`, one at a time.
    pub fn open(
        store: &Store,
        run: &'a Run,
        roster: Option<&'a Roster>,
        policy: Option<&LatePolicy>,
    ) -> Result<Self> {
        let mut book = Self { run, roster, rows: Vec::new(), warnings: Vec::new() };
        for (place, student) in run.class.iter().enumerate() {
            let record = if run.shard.holds(place) { store.record(&student.key)? } else { None };
            book.rows.push(Row::of(student, record, run));
        }
        if let Some(roster) = roster {
            book.enrol(roster);
        }
        let extended = policy.map(|policy| book.deadlines(policy)).transpose()?;
        let mut rows = Vec::new();
        for (place, mut row) in std::mem::take(&mut book.rows).into_iter().enumerate() {
            if !run.shard.holds(place) {
                continue;
            }
            if let Some((policy, deadlines)) = policy.zip(extended.as_ref()) {
                book.penalize(&mut row, policy, deadlines[place])?;
            }
            if matches!(row.student.origin, Origin::Canvas { late: true, .. })
                && row.submitted.is_none()
            {
                row.notes.push("Canvas marked it late, and gives no time: no penalty here.".into());
            }
            rows.push(row);
        }
        rows.sort_by(|a, b| a.student.key.cmp(&b.student.key));
        book.rows = rows;
        let untimed =
            book.rows.iter().filter(|row| !row.tasks.is_empty() && row.submitted.is_none());
        if let (Some(_), count @ 1..) = (policy, untimed.count()) {
            book.warnings.push(format!(
                "Submissions with no recorded time count as on time, and there are {count}. A `submitted` column in the roster can supply it."
            ));
        }
        Ok(book)
    }

    /// Those who are on the roster and have handed nothing in.
    pub fn absent(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| !row.handed_in && row.standing == Standing::Missing)
    }

    /// Those who have handed something in and are not on the roster.
    pub fn unknown(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| self.roster.is_some() && row.member.is_none())
    }

    /// Whether it holds the whole class.
    pub fn is_whole(&self) -> bool {
        self.run.shard == Shard::WHOLE
    }

    /// The roster's entry for a row.
    pub(super) fn member(&self, row: &Row) -> Option<&'a Member> {
        Some(&self.roster?.members[row.member?])
    }

    fn enrol(&mut self, roster: &Roster) {
        let class = &self.run.class;
        let mut taken: BTreeSet<_> = class.iter().map(|s| s.key.as_str().to_lowercase()).collect();
        for (index, (member, link)) in roster.members.iter().zip(roster.links(class)).enumerate() {
            let (standing, earned, note) = match link {
                Link::Sure(place) => {
                    let row = &mut self.rows[place];
                    row.member = Some(index);
                    if !member.name.is_empty() {
                        row.student.name.clone_from(&member.name);
                    }
                    continue;
                }
                Link::Absent => (Standing::Missing, Some(0), "No submission.".to_owned()),
                Link::Unsure(places) => {
                    let keys: Vec<_> = places.iter().map(|at| class[*at].key.as_str()).collect();
                    let note = format!(
                        "Their work may be {}. Name one folder after their login or number.",
                        keys.join(" or ")
                    );
                    (Standing::Ambiguous, None, note)
                }
            };
            let mut key = Key::new(member.label());
            if !taken.insert(key.as_str().to_lowercase()) {
                key = Key::tagged(&format!("{} {}", member.label(), member.line.number));
            }
            let row = Row::blank(Student { key, name: member.name.clone(), origin: Origin::Named });
            let (member, notes) = (Some(index), vec![note]);
            self.rows.push(Row { member, handed_in: false, standing, earned, notes, ..row });
        }
        for row in self.rows.iter_mut().filter(|row| row.member.is_none()) {
            row.notes.push(NOT_ON_ROSTER.to_owned());
        }
    }

    /// Each row's deadline.
    fn deadlines(&mut self, policy: &LatePolicy) -> Result<Vec<Timestamp>> {
        let mut extended = vec![None; self.rows.len()];
        for (who, until) in &policy.extensions {
            let is_meant = |place: &usize| {
                let row = &self.rows[*place];
                row.student.answers_to(who) || self.member(row).is_some_and(|m| m.answers_to(who))
            };
            match (0..self.rows.len()).filter(is_meant).collect::<Vec<_>>()[..] {
                [] => self.warnings.push(format!(
                    "The extension for `{who}` matches nobody. Use a name from the `student` column of grades.csv."
                )),
                [place] => extended[place] = extended[place].max(Some(*until)),
                _ => bail!(
                    "the extension for `{who}` matches several students. Use a name from the `student` column of grades.csv"
                ),
            }
        }
        // A deadline that is moved past an extension holds for that student too.
        Ok(extended.iter().map(|own| own.unwrap_or(policy.deadline).max(policy.deadline)).collect())
    }

    fn penalize(&self, row: &mut Row, policy: &LatePolicy, due: Timestamp) -> Result<()> {
        if let Some((roster, member)) = self.roster.zip(self.member(row))
            && !member.submitted.is_empty()
        {
            let time = time::parse(&member.submitted, policy.zone.as_ref());
            let place = || format!("{}, line {}", roster.file, member.line.number);
            row.submitted = Some(time.with_context(place)?);
        }
        if let Some((submitted, earned)) = row.submitted.zip(row.earned) {
            row.days_late = policy.days_late(submitted, due);
            row.penalty = policy.penalty(row.days_late, earned, self.run.max_score());
        }
        Ok(())
    }
}

fn shortened(message: &str) -> String {
    match message.char_indices().nth(LONGEST_MESSAGE) {
        Some((end, _)) => format!("{}...", &message[..end]),
        None => message.to_owned(),
    }
}
