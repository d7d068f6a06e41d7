//! The frames on the stack that a thread runs the solution on.
//!
//! That stack is apart from the one on which the thread runs its scenario, so all that is on it
//! belongs to a function of the solution, and is gone when that returns. Stacks grow downwards.
//!
//! Most accesses of all are a thread's to its own variables, and few of those are ever shared. So
//! they go in plain arrays, and in the shadow only while some frame has something there.

use super::fault::Fault;
use super::shadow::Footprint;
use grader_memory::{AccessKind, Epoch, ThreadIndex, VectorClock};
use std::collections::VecDeque;
use std::ops::Range;

/// How many frames that have returned are remembered, to say which one a dangling pointer is into.
const REMEMBERED: usize = 32;

/// One call of a function.
#[derive(Debug)]
struct Frame {
    /// Where its variables lie. That includes those of any caller that is not instrumented.
    bytes: Range<usize>,
    began: Epoch,
}

#[derive(Debug)]
struct ReturnedFrame {
    bytes: Range<usize>,
    began: Epoch,
    ended: Epoch,
}

#[derive(Debug, Default)]
pub(super) struct Stack {
    /// Empty until the thread first calls the solution.
    pub bytes: Range<usize>,
    /// From the outermost, which stands for the scenario's call and has no variables.
    frames: Vec<Frame>,
    returned: VecDeque<ReturnedFrame>,
    /// Those of the frames from the outermost to the innermost that has anything in the shadow.
    footprints: Vec<Footprint>,
    /// For each byte from the top down, the count of the owner's last plain read, and last write.
    /// `earlier` is added to each, so that those of earlier executions need no clearing.
    last: [Vec<u32>; 2],
    earlier: u32,
    latest: u32,
}

impl Stack {
    pub fn reset(&mut self) {
        self.bytes = 0..0;
        self.frames.clear();
        self.returned.clear();
        self.footprints.clear();
        self.earlier = self.latest;
        if self.earlier > u32::MAX / 4 {
            (self.last, self.earlier, self.latest) = Default::default();
        }
    }

    /// Notes a call of a function whose variables lie above `bottom`.
    #[inline]
    pub fn push(&mut self, bottom: usize, began: Epoch) {
        let top = self.frames.last().map_or(self.bytes.end, |caller| caller.bytes.start);
        self.frames.push(Frame { bytes: bottom..top, began });
    }

    /// Notes a return at `ended`, by a thread with this `past`, and gives the frame's footprint if it has one.
    #[inline]
    pub fn pop(&mut self, ended: Epoch, past: &VectorClock) -> Option<Footprint> {
        let Frame { bytes, began } = self.frames.pop()?;
        // Otherwise it has done nothing that could tell another thread of its variables.
        if past.covers(began) {
            self.returned.truncate(REMEMBERED - 1);
            self.returned.push_front(ReturnedFrame { bytes, began, ended });
        }
        if self.footprints.len() > self.frames.len() { self.footprints.pop() } else { None }
    }

    /// Notes a plain access by the owner, and says whether the shadow must be told too.
    #[inline(always)]
    pub fn note_own(&mut self, at: Range<usize>, count: u32, writes: bool) -> bool {
        let (depths, last) = (self.depths(&at), &mut self.last[usize::from(writes)]);
        if last.len() < depths.end {
            grow(last, depths.end);
        }
        self.latest = self.earlier.saturating_add(count);
        match &mut last[depths] {
            // The commonest access by far is to one word.
            word if word.len() == 8 => word.copy_from_slice(&[self.latest; 8]),
            bytes => bytes.fill(self.latest),
        }
        let innermost = self.footprints.len().checked_sub(1);
        innermost.is_some_and(|frame| at.end > self.frames[frame].bytes.start)
    }

    #[inline(always)]
    fn depths(&self, at: &Range<usize>) -> Range<usize> {
        self.bytes.end.saturating_sub(at.end)..self.bytes.end - at.start
    }

    /// Fails if an access by a thread with this `past` races with one of the owner's since `since`.
    pub fn require_after_owner(
        &self,
        at: &Range<usize>,
        kind: AccessKind,
        since: Epoch,
        past: &VectorClock,
    ) -> Result<(), Fault> {
        let rivals = [AccessKind::Write, AccessKind::Read].into_iter();
        for rival in rivals.filter(|rival| rival.writes() || kind.writes()) {
            let last = &self.last[usize::from(rival.writes())];
            let latest = self.depths(at).filter_map(|depth| last.get(depth)).max();
            let count = latest.map_or(0, |latest| latest.saturating_sub(self.earlier));
            let epoch = Epoch { count, ..since };
            if count > since.count && !past.covers(epoch) {
                return Err(Fault::Race(epoch, rival));
            }
        }
        Ok(())
    }

    /// When the frame that holds `address` began, and its footprint. Anything below the innermost
    /// frame counts as in that one.
    pub fn frame_at(&mut self, address: usize) -> Option<(Epoch, &mut Footprint)> {
        let index = self.frames.iter().rposition(|frame| address < frame.bytes.end)?;
        if self.footprints.len() <= index {
            self.footprints.resize_with(index + 1, Footprint::default);
        }
        Some((self.frames[index].began, &mut self.footprints[index]))
    }

    /// Fails if a thread with this `past` can only have a dangling pointer to `address`.
    pub fn require_live(
        &self,
        owner: ThreadIndex,
        address: usize,
        past: &VectorClock,
    ) -> Result<(), Fault> {
        let mut returned = self.returned.iter().filter(|frame| frame.bytes.contains(&address));
        // A pointer comes from the last frame there that its user has heard of.
        let heard_of = returned.clone().find(|frame| past.covers(frame.began));
        let gone = match self.frames.iter().find(|frame| frame.bytes.contains(&address)) {
            Some(live) if past.covers(live.began) => return Ok(()),
            Some(_) => heard_of.filter(|frame| !past.covers(frame.ended)),
            None => heard_of.or(returned.next()),
        };
        match gone {
            None if !self.frames.is_empty() => Ok(()),
            _ => Err(Fault::Returned(owner, gone.map(|frame| frame.ended))),
        }
    }
}

#[cold]
fn grow(counts: &mut Vec<u32>, length: usize) {
    counts.resize(length.next_power_of_two(), 0);
}
