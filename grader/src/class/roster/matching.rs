//! Pairs submissions with the rows of a roster, on the strongest evidence first. A pair is made
//! only if neither side has a rival, so nobody gets another's grade.

use super::{Form, Member, Roster, squashed};
use crate::class::{Origin, Student};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// What a member of a roster has handed in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Link {
    /// Nothing.
    Absent,
    /// The submission at this place in the class.
    Sure(usize),
    /// Perhaps one of these.
    Unsure(Vec<usize>),
}

/// The texts by which somebody is known, on one kind of evidence.
type Marks = BTreeSet<String>;

impl Roster {
    /// A link for each member.
    pub(in crate::class) fn links(&self, class: &[Student]) -> Vec<Link> {
        let mut links = vec![Link::Absent; self.members.len()];
        let number = |student: &Student| match (&self.form, &student.origin) {
            (Form::Canvas { .. }, Origin::Canvas { .. })
            | (Form::Moodle { .. }, Origin::Moodle { .. }) => Some(marks([student.id()])),
            _ => None,
        };
        let numbers: Vec<_> = class.iter().map(|s| number(s).unwrap_or_default()).collect();
        self.pair(&mut links, numbers, |member| marks([&*member.number]));
        // Whoever has a number that the roster lacks is not on it, whatever their name.
        let others = |of: &dyn Fn(&Student) -> Marks| -> Vec<_> {
            class.iter().map(|s| if number(s).is_some() { Marks::new() } else { of(s) }).collect()
        };
        let own = |s: &Student| marks([s.key.as_str(), &s.name, s.id(), s.email()]);
        self.pair(&mut links, others(&own), handles);
        self.pair(&mut links, others(&|s| marks([&*s.name, mailbox(s.email())])), logins);
        self.pair(&mut links, others(&|s| names(&s.name)), |member| names(&member.name));
        for prefix in self.prefixes(class) {
            let login = |s: &Student| marks(s.name.to_lowercase().strip_prefix(&prefix));
            self.pair(&mut links, others(&login), logins);
        }
        links
    }

    /// Links the members and submissions that are still free and share a mark.
    fn pair(&self, links: &mut [Link], mut class: Vec<Marks>, of: impl Fn(&Member) -> Marks) {
        for link in &*links {
            if let Link::Sure(place) = link {
                class[*place].clear();
            }
        }
        let mut bearers = BTreeMap::<_, Vec<_>>::new();
        for (place, marks) in class.iter().enumerate() {
            marks.iter().for_each(|mark| bearers.entry(mark).or_default().push(place));
        }
        let claim = |(member, link): (&Member, &Link)| -> BTreeSet<usize> {
            let marks = if *link == Link::Absent { of(member) } else { Marks::new() };
            marks.iter().filter_map(|mark| bearers.get(mark)).flatten().copied().collect()
        };
        let claims: Vec<_> = self.members.iter().zip(&*links).map(claim).collect();
        let is_contested = |place| claims.iter().filter(|claim| claim.contains(&place)).count() > 1;
        for (link, claim) in links.iter_mut().zip(&claims) {
            match Vec::from_iter(claim.iter().copied()) {
                none if none.is_empty() => {}
                one if one.len() == 1 && !is_contested(one[0]) => *link = Link::Sure(one[0]),
                several => *link = Link::Unsure(several),
            }
        }
    }

    /// What stands before the logins in the names of cloned repositories, commonest first. Beside
    /// `os-lab3-`, `os-lab3-x-` is no prefix: it is the start of a login that the roster lacks.
    fn prefixes(&self, class: &[Student]) -> Vec<String> {
        let logins: Marks = self.members.iter().flat_map(logins).collect();
        let mut counts = BTreeMap::<_, usize>::new();
        for student in class.iter().filter(|student| student.origin == Origin::Named) {
            let name = student.name.to_lowercase();
            for (at, _) in name.match_indices(['-', '_']) {
                if !marks([&name[at + 1..]]).is_disjoint(&logins) {
                    *counts.entry(name[..=at].to_owned()).or_default() += 1;
                }
            }
        }
        let mut ranked = Vec::from_iter(counts);
        ranked.sort_by_key(|(prefix, count)| (Reverse(*count), prefix.len()));
        let mut prefixes = Vec::<String>::new();
        for (prefix, _) in ranked {
            if !prefixes.iter().any(|known| prefix.starts_with(known)) {
                prefixes.push(prefix);
            }
        }
        prefixes
    }
}

impl Member {
    /// Whether an instructor who types `typed` may mean them.
    pub fn answers_to(&self, typed: &str) -> bool {
        !marks([typed]).is_disjoint(&(&logins(self) | &marks([&*self.number])))
    }
}

/// Letter case does not count, nor do the leading zeros that spreadsheets drop.
fn marks<'a>(texts: impl IntoIterator<Item = &'a str>) -> Marks {
    let mark = |text: &str| match text.trim().parse::<u128>() {
        Ok(number) => number.to_string(),
        Err(_) => text.trim().to_lowercase(),
    };
    texts.into_iter().map(mark).filter(|mark| !mark.is_empty()).collect()
}

fn handles(member: &Member) -> Marks {
    marks(member.handles.iter().chain([&member.email]).map(String::as_str))
}

/// The handles, and what may stand for one: a name of one word, and an address without its domain.
fn logins(member: &Member) -> Marks {
    let handles = handles(member);
    let word = Some(&*member.name).filter(|name| !name.contains(' '));
    &handles | &marks(handles.iter().map(|handle| mailbox(handle)).chain(word))
}

fn mailbox(address: &str) -> &str {
    address.split('@').next().unwrap_or_default()
}

/// A name run together, as Canvas writes it in file names, starting at each of its words.
fn names(name: &str) -> Marks {
    let words: Vec<_> = name.split([' ', ',', '_', '\u{a0}']).map(squashed).collect();
    let turns = (0..words.len()).map(|at| words[at..].concat() + &words[..at].concat());
    turns.filter(|name| !name.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::Link::{Absent, Sure, Unsure};
    use super::*;
    use crate::class::Key;

    fn links(roster: &str, folders: &[&str]) -> Vec<Link> {
        let (form, members) = super::super::parse(roster.as_bytes()).unwrap();
        let student = |name: &&str| Student {
            key: Key::new(name),
            name: (*name).into(),
            origin: Origin::Named,
        };
        Roster { file: String::new(), form, members }
            .links(&Vec::from_iter(folders.iter().map(student)))
    }

    #[test]
    fn a_repository_is_matched_by_its_whole_login() {
        let folders = ["os-lab3-S1", "os-lab3-s2", "os-lab3-x-s3"];
        assert_eq!(links("s1\ns2\ns3", &folders), [Sure(0), Sure(1), Absent]);
        assert_eq!(links("s1\ns3\nx-s3", &folders), [Sure(0), Absent, Sure(2)]);
    }

    #[test]
    fn a_name_matches_however_its_accents_were_stored() {
        let folders = ["E\u{301}le\u{300}ve Un", "deuxeleve", "43"];
        let roster = "name,id\nÉlève Un,41\n\"Deux, Élève\",42\nTrois,43.0\n";
        assert_eq!(links(roster, &folders), [Sure(0), Sure(1), Sure(2)]);
    }

    #[test]
    fn namesakes_are_not_guessed_between() {
        let roster = "name,id\n\"One, Student\",001\nStudent One,002\n";
        assert_eq!(links(roster, &["student one"]), [Unsure(vec![0]), Unsure(vec![0])]);
        assert_eq!(links(roster, &["0001", "2"]), [Sure(0), Sure(1)]);
    }
}
