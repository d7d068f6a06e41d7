//! The heap blocks of an execution, for the scenarios that ask to have them followed.
//!
//! Real addresses differ from run to run, so a block is given a simulated one. As in most real
//! allocators, each thread has an arena of its own, in which its blocks lie side by side. A block
//! takes its place when it is first used, so memory that the machine never sees used (strings,
//! the checks' own records) moves nothing.

use super::causality::Stamp;
use super::state::{State, Stop, try_with};
use grader_model::Diagnosis;
use grader_model::event::ThreadIndex;
use std::alloc::Layout;
use std::collections::BTreeMap;

/// What an allocator aligns even the smallest block to.
const LEAST_ALIGNMENT: u64 = 16;

/// A place in simulated memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Address {
    /// The thread whose arena it is in. Stacks and statics are in none, and keep their addresses.
    pub arena: Option<ThreadIndex>,
    pub offset: u64,
}

#[derive(Debug)]
struct Block {
    layout: Layout,
    maker: ThreadIndex,
    made: Stamp,
    offset: Option<u64>,
}

#[derive(Debug, Default)]
pub(crate) struct Heap {
    /// The live blocks, by their real addresses.
    blocks: BTreeMap<usize, Block>,
    /// How much of each arena is taken.
    arenas: BTreeMap<ThreadIndex, u64>,
}

/// Notes a block of the running thread. The machine's own are made while the state is in use, and
/// so are passed over.
pub(crate) fn allocated(start: usize, layout: Layout) {
    try_with(|state| {
        let Some(heap) = &mut state.heap else { return };
        let maker = state.current;
        let made = state.threads[maker].knowledge.advance(maker);
        // The machine may have freed a block that was noted here.
        heap.blocks.extract_if(start..start + layout.size(), |_, _| true).for_each(drop);
        heap.blocks.insert(start, Block { layout, maker, made, offset: None });
    });
}

pub(crate) fn freed(start: usize) {
    try_with(|state| state.heap.as_mut().map(|heap| heap.blocks.remove(&start)));
}

/// The block that holds the byte at `real`, and how far into it that is.
fn find(blocks: &mut BTreeMap<usize, Block>, real: usize) -> Option<(&mut Block, usize)> {
    let (start, block) = blocks.range_mut(..=real).next_back()?;
    (real - start < block.layout.size()).then_some((block, real - start))
}

impl Heap {
    /// The simulated address of the byte at `real`.
    pub fn place(&mut self, real: usize) -> Address {
        let Some((block, inside)) = find(&mut self.blocks, real) else {
            return Address { arena: None, offset: real as u64 };
        };
        let start = *block.offset.get_or_insert_with(|| {
            let taken = self.arenas.entry(block.maker).or_default();
            let start = taken.next_multiple_of(LEAST_ALIGNMENT.max(block.layout.align() as u64));
            *taken = start + block.layout.size() as u64;
            start
        });
        Address { arena: Some(block.maker), offset: start + inside as u64 }
    }
}

impl State {
    /// The race, if the running thread has just used an atomic at `real` without being ordered
    /// after the allocation that holds it. Giving an atomic its first value is a plain write.
    pub fn races_with_allocation(&mut self, real: usize) -> Option<Stop> {
        let (block, _) = find(&mut self.heap.as_mut()?.blocks, real)?;
        let me = &self.threads[self.current];
        (!me.knowledge.ordered.covers(block.made)).then(|| {
            let (user, maker) = (me.name, self.threads[block.maker].name);
            let message = format!(
                "{user} uses an atomic in memory that {maker} allocated and filled in, and nothing \
                 orders the two. Its address must reach {user} through a write that releases and \
                 a read that acquires."
            );
            Stop::broken(Diagnosis::DataRace, message, [me.last_event])
        })
    }
}
