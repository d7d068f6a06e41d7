//! The shared objects of an execution, and how a toolkit value finds its own.

use super::causality::Knowledge;
use super::memory::{PlainHistory, WordHistory};
use crate::worker::allocator;
use grader_model::event::{ObjectIndex, ThreadIndex};
use std::collections::BTreeMap;
use std::mem::MaybeUninit;
use synclab_port::{Data, Tag, Word};

/// The most data that is put back when a `static` cell or mutex meets a new execution.
const RESTORED_BYTES: usize = 1 << 16;
/// About what the machine keeps for one object, with its history.
const RECORD_BYTES: usize = 2 << 10;

/// Anything that threads share. Each kind uses the fields that it needs.
#[derive(Debug, Default)]
pub(crate) struct Object {
    /// The name that a scenario gave it.
    pub name: Option<&'static str>,
    pub dropped_by: Option<ThreadIndex>,
    pub word: Option<WordHistory>,
    pub plain: PlainHistory,
    /// What taking this lock, permit or token teaches.
    pub released: Knowledge,
    /// Free permits or park tokens.
    pub permits: usize,
    pub holder: Option<ThreadIndex>,
    /// How its latest holder came by it.
    pub taking: Option<super::lock_order::Taking>,
    /// In order of arrival.
    pub sleepers: Vec<ThreadIndex>,
    /// Threads that wait in the scenario: for this gate, or for the end of this token's thread.
    pub joiners: Vec<ThreadIndex>,
    /// The latest change, then the latest by any other thread.
    changes: [Option<Change>; 2],
}

/// Who changed an object, at which of the machine's steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub by: ThreadIndex,
    pub at: u64,
}

impl Object {
    pub fn named(name: &'static str) -> Self {
        Self { name: Some(name), ..Self::default() }
    }

    pub fn with_permits(permits: usize) -> Self {
        Self { permits, ..Self::default() }
    }

    pub fn change(&mut self, change: Change) {
        if self.changes[0].is_some_and(|last| last.by != change.by) {
            self.changes[1] = self.changes[0];
        }
        self.changes[0] = Some(change);
    }

    /// Changes after step `since` by threads other than `thread`.
    pub fn foreign_changes(&self, thread: ThreadIndex, since: u64) -> impl Iterator<Item = Change> {
        self.changes
            .into_iter()
            .flatten()
            .filter(move |change| change.by != thread && change.at > since)
    }

    pub fn history(&mut self) -> &mut WordHistory {
        self.word.as_mut().expect("the object is an atomic")
    }
}

/// The table of objects. Tags count on from one execution to the next, so an old one stands out.
#[derive(Debug, Default)]
pub(crate) struct Objects {
    all: Vec<Object>,
    /// How many objects earlier executions numbered.
    earlier: u32,
    /// For each address at which plain data was first used: the number it was given, and its
    /// bytes then. Only a `static` comes back to claim them.
    first_contents: BTreeMap<usize, (u32, Vec<MaybeUninit<u8>>)>,
}

/// The tag belongs to no live object: its memory has been freed.
pub(crate) struct Dangling;

impl Objects {
    pub fn begin_execution(&mut self) {
        self.earlier += self.all.len() as u32;
        self.all.clear();
    }

    pub fn add(&mut self, object: Object) -> ObjectIndex {
        if self.all.len() == self.all.capacity() {
            // The table is about to double, and a dropped object keeps its place in it.
            allocator::excuse(2 * self.all.len() * RECORD_BYTES);
        }
        self.all.push(object);
        self.all.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &Object> {
        self.all.iter()
    }

    /// The object of this execution that `tag` names.
    pub fn known(&self, tag: &Tag) -> Option<ObjectIndex> {
        let index = tag.get().checked_sub(self.earlier + 1)? as usize;
        (index < self.all.len()).then_some(index)
    }

    /// The object that `tag` names, made by `new` at its first use in this execution.
    pub fn find(
        &mut self,
        tag: &Tag,
        new: impl FnOnce() -> Object,
    ) -> Result<ObjectIndex, Dangling> {
        if tag.get() > self.earlier {
            return self.known(tag).ok_or(Dangling);
        }
        let index = self.add(new());
        tag.set(self.earlier + 1 + index as u32);
        Ok(index)
    }

    pub fn find_word(&mut self, word: Word<'_>) -> Result<ObjectIndex, Dangling> {
        let history = || Some(WordHistory::new(word.kind, word.initial));
        let index = self.find(word.tag, || Object { word: history(), ..Object::default() })?;
        self.all[index].word.as_ref().map(|_| index).ok_or(Dangling)
    }

    /// As [`find`](Self::find), and gives a `static` the contents that it was declared with.
    pub fn find_data(&mut self, data: Data<'_>) -> Result<ObjectIndex, Dangling> {
        let before = data.tag.get();
        let index = self.find(data.tag, Object::default)?;
        if before == data.tag.get() || data.bytes.len() > RESTORED_BYTES {
            return Ok(index);
        }
        let (start, length) = (data.bytes.cast::<MaybeUninit<u8>>(), data.bytes.len());
        let (number, saved) = self.first_contents.entry(start.addr()).or_default();
        if before == Tag::UNSEEN {
            saved.resize(length, MaybeUninit::uninit());
            // SAFETY: `data` points to `length` bytes of a live cell, and `saved` has that length.
            unsafe { start.copy_to_nonoverlapping(saved.as_mut_ptr(), length) };
        } else if *number == before && saved.len() == length {
            // SAFETY: this object outlived an execution at the same address, so it is a static,
            // and `saved` is its constant initial value, which owns nothing. The threads that
            // could hold a reference into it ended with that execution. What it holds now leaks.
            unsafe { start.copy_from_nonoverlapping(saved.as_ptr(), length) };
        }
        *number = data.tag.get();
        Ok(index)
    }
}

impl std::ops::Index<ObjectIndex> for Objects {
    type Output = Object;

    fn index(&self, index: ObjectIndex) -> &Object {
        &self.all[index]
    }
}

impl std::ops::IndexMut<ObjectIndex> for Objects {
    fn index_mut(&mut self, index: ObjectIndex) -> &mut Object {
        &mut self.all[index]
    }
}
