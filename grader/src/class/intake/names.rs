//! What the name of a file or a folder says about whose it is.

use super::archive;
use super::node::Kind;
use crate::class::student::{Key, Origin, Student};

/// Whose an entry of the class's folder is.
#[derive(Debug, PartialEq)]
pub(super) struct Named {
    pub student: Student,
    /// What the student called it, if it is a file.
    pub label: String,
    /// Higher for a later upload.
    pub upload: u64,
}

/// Reads a name that Canvas or Moodle has made.
pub(super) fn from_platform(name: &str, kind: Kind) -> Option<Named> {
    moodle(name).or_else(|| canvas(name).filter(|_| kind != Kind::Folder))
}

/// Reads the name of a folder or an archive as the student's own.
pub(super) fn plain(name: &str, kind: Kind) -> Option<Named> {
    let (who, label) = match kind {
        Kind::Folder => (name, ""),
        Kind::File => (archive::stem(name)?, name),
        Kind::Special => (name, name),
    };
    let student = Student { key: Key::new(who), name: who.to_owned(), origin: Origin::Named };
    Some(Named { student, label: label.to_owned(), upload: 0 })
}

/// The number of Gradescope's `submission_<id>`.
pub(super) fn gradescope_submission(name: &str) -> Option<u64> {
    name.strip_prefix("submission_")?.parse().ok()
}

/// Whether this is Gradescope's `assignment_<id>_export`.
pub(super) fn is_gradescope_export(name: &str) -> bool {
    name.strip_prefix("assignment_")
        .and_then(|rest| rest.strip_suffix("_export"))
        .is_some_and(is_number)
}

/// `<Full Name>_<number>_assignsubmission_<plugin>`, and in a flat download `_<filename>`.
fn moodle(name: &str) -> Option<Named> {
    let (who, rest) = name.split_once("_assignsubmission_")?;
    let (full_name, number) = who.rsplit_once('_').filter(|(_, number)| is_number(number))?;
    let origin = Origin::Moodle { participant: number.to_owned() };
    Some(Named {
        student: Student { key: Key::new(who), name: full_name.to_owned(), origin },
        label: rest.split_once('_').map_or("", |(_, file)| file).to_owned(),
        upload: 0,
    })
}

/// `<name>[_LATE]_<userid>_<attachmentid>_<filename>`, or `<name>[_LATE]_<userid>_text.html`.
fn canvas(name: &str) -> Option<Named> {
    let parts: Vec<_> = name.split('_').collect();
    let (at, attachment, file) = (1..parts.len()).find_map(|at| match parts[at..] {
        [user, page @ ("text.html" | "link.html")] if is_number(user) => {
            Some((at, 0, page.to_owned()))
        }
        [user, attachment, _, ..] if is_number(user) => {
            Some((at, attachment.parse::<u64>().ok()?, parts[at + 2..].join("_")))
        }
        _ => None,
    })?;
    let late = at > 1 && parts[at - 1].eq_ignore_ascii_case("late");
    let (who, user) = (parts[..at - usize::from(late)].join("_"), parts[at]);
    let stem = archive::stem(&file).or(file.strip_suffix(".rs")).unwrap_or_default();
    let again = stem.rsplit_once('-').and_then(|(_, again)| again.parse::<u8>().ok()).unwrap_or(0);
    Some(Named {
        student: Student {
            key: Key::new(&format!("{who}_{user}")),
            name: who,
            origin: Origin::Canvas { user: user.to_owned(), late },
        },
        label: file,
        upload: attachment.saturating_mul(256).saturating_add(again.into()),
    })
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_platforms_name_gives_the_student_and_the_file() {
        for (name, key, label) in [
            ("seven_107_9001_spin.rs", "seven_107", "spin.rs"),
            ("seven_LATE_107_9001_writer_first-2.rs", "seven_107", "writer_first-2.rs"),
            ("de_seven_late_107_9001_lab_1_2_x.zip", "de_seven_107", "lab_1_2_x.zip"),
            ("seven_107_link.html", "seven_107", "link.html"),
            ("Student Seven_31_assignsubmission_file_", "Student Seven_31", ""),
            ("Student Seven_31_assignsubmission_onlinetext", "Student Seven_31", ""),
            ("A_1_2_B_31_assignsubmission_file_my_lab.zip", "A_1_2_B_31", "my_lab.zip"),
        ] {
            let named = from_platform(name, Kind::File).unwrap();
            assert_eq!((named.student.key.as_str(), &*named.label), (key, label));
        }
    }

    #[test]
    fn a_folder_with_numbers_in_its_name_is_not_from_canvas() {
        assert_eq!(from_platform("cs_101_2026_seven", Kind::Folder), None);
    }
}
