//! From a folder or a zip to each student's task files.
//!
//! [`Class::open`] reads only names. A submission is searched when its turn comes, and nothing but
//! the text of its task files leaves this module.

mod archive;
mod choice;
mod gradescope;
mod names;
mod node;
mod search;

pub use choice::{Chosen, Work};

use super::student::{Key, Origin, Student};
use crate::course::{Course, Lab};
use crate::files::shown;
use anyhow::{Context, Result, ensure};
use names::Named;
use node::{Kind, Node};
use search::Search;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Everything that was handed in for a lab.
pub struct Class {
    /// One for each student, in order of their keys.
    pub deliveries: Vec<Delivery>,
    /// The names of the files that are nobody's.
    pub strays: Vec<String>,
    /// The folder or zip that was taken to be around the class, rather than one student's.
    pub wrapper: Option<String>,
}

/// What one student handed in.
pub struct Delivery {
    /// Who.
    pub student: Student,
    parts: Vec<Part>,
}

struct Part {
    node: Node,
    label: String,
    upload: u64,
}

impl Class {
    /// Lists the class in the folder or zip at `path`. The folder `except` is not a student's.
    pub fn open(path: &Path, lab: &Lab, except: &Path) -> Result<Self> {
        let except = dunce::canonicalize(except).ok();
        let is_excepted = |node: &Node| {
            except.is_some() && node.on_disk().and_then(|at| dunce::canonicalize(at).ok()) == except
        };
        let root = Node::open(path)?;
        ensure!(!is_excepted(&root), "--out must be another folder than the submissions");
        let mut entries = root.children()?;
        entries.retain(|entry| !is_excepted(entry));
        ensure!(
            !entries.iter().any(|entry| matches!(&*entry.name, "src" | "starter"))
                || !entries.iter().any(|entry| entry.name == "Cargo.toml"),
            "{} is one crate or workspace, not a class. Give the folder that holds every student's, or use `grader check --dir`",
            shown(path)
        );
        let mut sorter = Sorter::default();
        let (wrapper, inside) = wrapped_class(&entries, lab).unzip();
        sorter.sort(inside.unwrap_or(entries))?;
        ensure!(
            !sorter.deliveries.is_empty(),
            "{} holds no submissions. Give a folder or a zip with a folder or an archive for each student, or a download from Canvas, Moodle or Gradescope",
            shown(path)
        );
        Ok(Self { wrapper, ..sorter.finish() })
    }
}

impl Delivery {
    /// Finds the task files. A path in `picks` wins over its rivals. Whatever the student may have
    /// done wrong is in the `Work`; `Err` is for the machine's trouble.
    pub fn work(&self, course: &Course, lab: &Lab, picks: &[String]) -> Result<Work> {
        gather(&self.parts, course, lab, picks)
    }
}

impl Work {
    /// The work in a folder or a zip that is one student's.
    pub fn at(path: &Path, course: &Course, lab: &Lab) -> Result<Self> {
        let part = Part { node: Node::open(path)?, label: String::new(), upload: 0 };
        gather(&[part], course, lab, &[])
    }
}

fn gather(parts: &[Part], course: &Course, lab: &Lab, picks: &[String]) -> Result<Work> {
    let mut search = Search::new(lab);
    for part in parts {
        search.upload = part.upload;
        part.node.visit(&part.label, &mut search)?;
    }
    Ok(choice::choose(course, lab, &search, picks))
}

/// The wrapper's name and the class, if `entries` are only a folder or a zip around it. They may
/// also be a class of one.
fn wrapped_class(entries: &[Node], lab: &Lab) -> Option<(String, Vec<Node>)> {
    let is_from_platform = |node: &Node| {
        names::from_platform(&node.name, node.kind).is_some()
            || names::gradescope_submission(&node.name).is_some()
            || names::is_gradescope_export(&node.name)
    };
    let is_work = |node: &Node| {
        let name = node.name.to_lowercase();
        name.ends_with(".rs") || ["src", "starter", "cargo.toml", &lab.name].contains(&&*name)
    };
    let bundles = |nodes: &[Node]| -> Vec<Node> {
        nodes.iter().filter(|node| names::plain(&node.name, node.kind).is_some()).cloned().collect()
    };
    let [only] = &bundles(entries)[..] else { return None };
    if entries.iter().any(is_from_platform) {
        return None;
    }
    let inside = match only.kind {
        Kind::Folder => only.children().ok()?,
        Kind::File => Node::open(only.on_disk()?).ok()?.children().ok()?,
        Kind::Special => return None,
    };
    match () {
        () if inside.iter().any(is_from_platform) => Some((only.name.clone(), inside)),
        () if bundles(&inside).len() > 1 && !inside.iter().any(is_work) => {
            Some((only.name.clone(), inside))
        }
        () if inside.iter().any(is_work) => None,
        () => wrapped_class(&inside, lab),
    }
}

/// Sorts entries by whose they are.
#[derive(Default)]
struct Sorter {
    deliveries: BTreeMap<Key, Delivery>,
    strays: Vec<String>,
}

impl Sorter {
    fn sort(&mut self, mut entries: Vec<Node>) -> Result<()> {
        let is_metadata =
            |node: &Node| node.name == gradescope::METADATA && node.kind == Kind::File;
        let mut submitters = match entries.iter().position(is_metadata) {
            Some(at) => entries.remove(at).read(gradescope::submitters)?,
            None => BTreeMap::new(),
        };
        for node in entries {
            let group = submitters.remove(&node.name).unwrap_or_default();
            if !group.is_empty() {
                let upload = names::gradescope_submission(&node.name).unwrap_or(0);
                for student in group {
                    self.add(Named { student, label: String::new(), upload }, &node);
                }
            } else if node.kind == Kind::Folder && names::is_gradescope_export(&node.name) {
                self.sort(node.children()?).with_context(|| format!("in {}", node.name))?;
            } else if let Some(named) = names::from_platform(&node.name, node.kind)
                .or_else(|| names::plain(&node.name, node.kind))
            {
                self.add(named, &node);
            } else {
                self.strays.push(node.name);
            }
        }
        for student in submitters.into_values().flatten() {
            self.delivery(&student);
        }
        Ok(())
    }

    fn delivery(&mut self, student: &Student) -> &mut Delivery {
        let empty = || Delivery { student: student.clone(), parts: Vec::new() };
        self.deliveries.entry(student.key.clone()).or_insert_with(empty)
    }

    fn add(&mut self, Named { student, label, upload }: Named, node: &Node) {
        let delivery = self.delivery(&student);
        // The last upload says whether the work was late.
        if student.origin != Origin::Named
            && delivery.parts.iter().all(|part| part.upload <= upload)
        {
            delivery.student = student;
        }
        delivery.parts.push(Part { node: node.clone(), label, upload });
    }

    fn finish(self) -> Class {
        let mut deliveries: Vec<_> = self.deliveries.into_values().collect();
        // Keys name folders, and some file systems ignore letter case.
        let mut taken = BTreeSet::new();
        for Delivery { student, .. } in &mut deliveries {
            if !taken.insert(student.key.as_str().to_lowercase()) {
                student.key = Key::tagged(student.key.as_str());
            }
        }
        deliveries.sort_by(|a, b| a.student.key.cmp(&b.student.key));
        Class { deliveries, strays: self.strays, wrapper: None }
    }
}
