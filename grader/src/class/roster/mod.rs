//! Who is enrolled: a Canvas gradebook, a Moodle worksheet, or a plain list.

mod matching;
mod moodle;
mod table;

pub(super) use matching::Link;
pub(super) use table::{Line, points, squashed};

use crate::files::shown;
use anyhow::{Context, Result, ensure};
use std::path::Path;

/// The columns that identify a student in Canvas, in the order in which it wants them back.
pub(super) const CANVAS_COLUMNS: [&str; 5] =
    ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"];

/// Headings of a plain list, squashed.
const NAMES: [&str; 5] = ["name", "fullname", "studentname", "student", "sortablename"];
const FIRST_NAMES: [&str; 3] = ["firstname", "givenname", "first"];
const LAST_NAMES: [&str; 4] = ["lastname", "surname", "familyname", "last"];
const EMAILS: [&str; 3] = ["email", "emailaddress", "mail"];
const TIMES: [&str; 4] = ["submitted", "submittedat", "submissiontime", "lastmodifiedsubmission"];
#[rustfmt::skip]
const HANDLES: [&str; 16] = [
    "username", "login", "loginid", "user", "netid", "github", "githubusername", "sisloginid",
    "id", "sid", "studentid", "userid", "idnumber", "studentnumber", "sisuserid", "identifier",
];

/// The file that `--roster` names.
#[derive(Debug)]
pub struct Roster {
    /// Its name, for messages.
    pub(super) file: String,
    pub(super) form: Form,
    pub(super) members: Vec<Member>,
}

/// What kind of file a roster is, with what its export needs.
#[derive(Debug)]
pub(super) enum Form {
    Plain,
    Canvas {
        header: Line,
        points_possible: Option<Line>,
    },
    /// `grade` and `maximum` are columns.
    Moodle {
        header: Line,
        grade: usize,
        maximum: usize,
    },
}

/// One row of a roster.
#[derive(Debug)]
pub(super) struct Member {
    pub line: Line,
    pub name: String,
    pub email: String,
    /// The number that the platform puts in the names of their files, or nothing.
    pub number: String,
    /// Logins and student numbers.
    pub handles: Vec<String>,
    /// When they submitted, as written, or nothing.
    pub submitted: String,
}

impl Roster {
    /// Reads a roster.
    pub fn read(path: &Path) -> Result<Self> {
        let file = shown(path);
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read the roster {file}"))?;
        let (form, members) = parse(&bytes).with_context(|| file.clone())?;
        Ok(Self { file, form, members })
    }
}

impl Member {
    /// What to call them when they have handed nothing in.
    pub fn label(&self) -> &str {
        let names = self.handles.iter().chain([&self.email, &self.name, &self.number]);
        names.map(String::as_str).find(|name| !name.is_empty()).unwrap_or_default()
    }

    fn under(header: &Line, line: &Line) -> Self {
        let cell = |names: &[&str]| line.cell(header.column(names)).to_owned();
        let in_parts = format!("{} {}", cell(&FIRST_NAMES), cell(&LAST_NAMES)).trim().to_owned();
        let handles = HANDLES.iter().map(|heading| cell(&[heading]));
        Self {
            name: Some(in_parts).filter(|name| !name.is_empty()).unwrap_or_else(|| cell(&NAMES)),
            email: cell(&EMAILS),
            number: String::new(),
            handles: handles.filter(|handle| !handle.is_empty()).collect(),
            submitted: Some(cell(&TIMES)).filter(|time| time != "-").unwrap_or_default(),
            line: line.clone(),
        }
    }

    /// A row of a list without headings. Cells with digits or `@` identify, and the rest is a name.
    fn bare(line: &Line) -> Self {
        let cells = || line.cells.iter().filter(|cell| !cell.is_empty()).cloned();
        let is_word = |cell: &String| !cell.contains(|c: char| c.is_ascii_digit() || c == '@');
        Self {
            name: cells().filter(is_word).collect::<Vec<_>>().join(" "),
            email: cells().find(|cell| cell.contains('@')).unwrap_or_default(),
            number: String::new(),
            handles: cells().collect(),
            submitted: String::new(),
            line: line.clone(),
        }
    }
}

fn parse(bytes: &[u8]) -> Result<(Form, Vec<Member>)> {
    let lines = table::read(bytes)?;
    let headings = [&NAMES[..], &FIRST_NAMES, &LAST_NAMES, &EMAILS, &HANDLES].concat();
    let widest = lines.iter().map(Line::filled).max().unwrap_or(0);
    let is_title = |line: &Line| line.filled() == 1 && widest > 1;
    let at = lines.iter().position(|line| line.column(&headings).is_some() && !is_title(line));
    let (form, mut members) = match (moodle::read(&lines)?, at) {
        (Some(worksheet), _) => worksheet,
        (None, Some(at)) => {
            let header = &lines[at];
            // A list that was pasted together repeats its headings.
            let rows = lines[at + 1..].iter().filter(|line| line.cells != header.cells);
            let has = |name| header.column(&[name]).is_some();
            if has("student") && has("id") && (has("section") || has("sisloginid")) {
                canvas(header, rows.collect())
            } else {
                (Form::Plain, rows.map(|line| Member::under(header, line)).collect())
            }
        }
        (None, None) => (Form::Plain, lines.iter().map(Member::bare).collect()),
    };
    let mut seen = std::collections::BTreeSet::new();
    members.retain(|member| {
        let identity = [&member.name, &member.email, &member.number, &member.handles.join("\n")];
        !member.label().is_empty() && seen.insert(identity.map(|part| part.to_lowercase()))
    });
    ensure!(
        !members.is_empty(),
        "it lists nobody. Give a Canvas gradebook, a Moodle grading worksheet, or one student a line"
    );
    Ok((form, members))
}

fn canvas(header: &Line, rows: Vec<&Line>) -> (Form, Vec<Member>) {
    let [name, id] = [["student"], ["id"]].map(|heading| header.column(&heading));
    let has_numbers = |line: &Line| line.cells.iter().any(|cell| points(cell).is_some());
    let points_possible = rows
        .iter()
        .take_while(|line| line.cell(id).is_empty())
        .find(|line| squashed(line.cell(name)) == "pointspossible" || has_numbers(line));
    let students = rows
        .iter()
        .filter(|line| !line.cell(id).is_empty() && squashed(line.cell(name)) != "studenttest");
    let members = students
        .map(|line| Member { number: line.cell(id).to_owned(), ..Member::under(header, line) });
    let points_possible = points_possible.map(|line| (*line).clone());
    (Form::Canvas { header: header.clone(), points_possible }, members.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(bytes: impl AsRef<[u8]>) -> Vec<String> {
        parse(bytes.as_ref()).unwrap().1.iter().map(|member| member.label().to_owned()).collect()
    }

    #[test]
    fn a_list_is_read_however_it_was_saved() {
        let tabs = "\u{feff}Name\tLogin\r\nÉlève, Un\ts1\r\nTwo, Student\ts2\r\n";
        assert_eq!(
            labels(Vec::from_iter(tabs.encode_utf16().flat_map(u16::to_le_bytes))),
            ["s1", "s2"]
        );
        for text in [
            "s1\ns2",
            "\u{feff}username\r\n s1 \r\n\r\ns2\r\nS1\r\n",
            "Autumn term;\n;\nNAME;User Name\nOne, Student;s1\nTwo, Student;s2\n",
            "sep=|\nname|login\nOne|s1\nTwo|s2\n",
            "Student\nlogin, name\ns1, \"One, Student\"\ns2, \"Two, Student\"\n",
        ] {
            assert_eq!(labels(text), ["s1", "s2"], "{text}");
        }
    }

    #[test]
    fn a_translated_worksheet_is_known_by_its_shape() {
        let sheet = "Kennung;Vollständiger Name;E-Mail-Adresse;Status;Bewertung;Bestwertung;Änderbar;Abgabe;Bewertet\n\
                     Teilnehmer/in31;Student Eins;s1@example.edu;Abgegeben;;20,00;Ja;-;-\n";
        let (form, members) = parse(sheet.as_bytes()).unwrap();
        assert!(matches!(form, Form::Moodle { grade: 4, .. }), "{form:?}");
        assert_eq!((&*members[0].number, &*members[0].name), ("31", "Student Eins"));
    }

    #[test]
    fn what_is_no_roster_is_refused_with_the_cure() {
        for (bytes, expected) in [
            (&b"PK\x03\x04sheet"[..], "Save it as CSV"),
            (b"name,login\n", "lists nobody"),
            (b"name,login\n\"One,s1\nTwo,s2\n", "line 2"),
        ] {
            let error = parse(bytes).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
