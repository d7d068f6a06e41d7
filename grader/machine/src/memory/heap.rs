//! The heap of simulated threads.
//!
//! A solution's blocks come from pools that outlast the execution: its third block of some layout
//! is at the same address each time, so code that compares or hashes addresses repeats itself. A
//! freed block stays as it is until the execution ends, so that a use of it is seen for what it is.
//!
//! For the caches, a block also has a simulated address. As in most real allocators, each thread has
//! an arena of its own, in which its blocks lie side by side. A block takes its place when it is
//! first used, so memory that the machine never sees used moves nothing.

use super::shadow::Footprint;
use crate::address_space::{self, AddressMap};
use crate::table::Table;
use grader_memory::Epoch;
use grader_model::event::ThreadIndex;
use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::BTreeMap;
use std::ops::Range;

/// What an allocator aligns even the smallest block to.
const LEAST_ALIGNMENT: u64 = 16;
/// A larger block is neither pooled nor filled with [`POISON`], and goes back as soon as it is freed.
const LARGEST_POOLED: usize = 64 << 10;
/// Once this much has been freed in one execution, further blocks go back at once too.
const QUARANTINE_BYTES: usize = 16 << 20;
/// What new memory holds. No address looks like this, and it is the same on every machine.
const POISON: u8 = 0xA5;
/// How many recent lookups are remembered.
const RECENT: usize = 1024;

/// A place in simulated memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    /// The thread whose arena it is in. Stacks and statics are in none, and keep their addresses.
    pub arena: Option<ThreadIndex>,
    pub offset: u64,
}

impl Address {
    /// A number that no other place has.
    pub(crate) fn number(self) -> usize {
        (self.offset << 8) as usize | self.arena.map_or(0, |thread| thread + 1)
    }
}

/// The memory that a solution has allocated and not freed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Allocated {
    /// How many blocks.
    pub blocks: usize,
    /// Their sizes together.
    pub bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Life {
    /// This execution has not used it.
    Spare,
    /// Allocated at this epoch. Only the solution's blocks are checked.
    Live {
        made: Epoch,
        is_solutions: bool,
    },
    Freed(Epoch),
}

#[derive(Debug)]
pub(super) struct Block {
    /// 0 while it has no memory.
    start: usize,
    layout: Layout,
    pool: usize,
    pub life: Life,
    pub footprint: Footprint,
    /// Its offset in its maker's arena.
    offset: Option<u64>,
}

impl Block {
    #[inline]
    pub fn bytes(&self) -> Range<usize> {
        self.start..if self.start == 0 { 0 } else { self.start + self.layout.size() }
    }
}

/// The blocks of one layout.
#[derive(Debug, Default)]
struct Pool {
    blocks: Vec<usize>,
    /// How many of them this execution has used.
    used: usize,
    /// Those of the used that may be given out again.
    free: Vec<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Heap {
    blocks: Vec<Block>,
    pools: Vec<Pool>,
    pool_of_layout: AddressMap<usize>,
    by_start: BTreeMap<usize, usize>,
    recent: Vec<usize>,
    /// Addresses that were lately found in no block, each with the count of `arrivals` then.
    absent: Vec<(usize, u64)>,
    /// How many blocks have come from the system.
    arrivals: u64,
    /// The blocks that this execution has used.
    used: Vec<usize>,
    /// The scenario's blocks that simulated threads have freed, and when if the solution did.
    adopted: Vec<(usize, Layout, Option<Epoch>)>,
    /// By their starts, the positions there of those that the solution freed.
    freed_by_solution: BTreeMap<usize, usize>,
    quarantined_bytes: usize,
    reuses_addresses: bool,
    allocated: Allocated,
    /// How much of each arena is taken.
    arenas: Table<u64>,
}

impl Heap {
    /// From here on, the block that was freed last is the next to be given out.
    pub fn reuse_addresses(&mut self) {
        self.reuses_addresses = true;
    }

    pub fn allocated(&self) -> Allocated {
        self.allocated
    }

    /// The bytes of the solution's live blocks.
    pub fn live(&self) -> impl Iterator<Item = Range<usize>> {
        let blocks = self.used.iter().map(|&index| &self.blocks[index]);
        blocks
            .filter(|it| matches!(it.life, Life::Live { is_solutions: true, .. }))
            .map(Block::bytes)
    }

    /// When the oldest of those was allocated.
    pub fn oldest_live(&self) -> Option<Epoch> {
        self.used.iter().find_map(|&index| match self.blocks[index].life {
            Life::Live { made, is_solutions: true } => Some(made),
            _ => None,
        })
    }

    /// The address of a new block, or 0 if the system has no room.
    pub fn allocate(&mut self, layout: Layout, made: Epoch, is_solutions: bool) -> usize {
        let index = self.next_of_pool(layout);
        let block = &mut self.blocks[index];
        if block.start == 0 {
            // SAFETY: the layout is one that the global allocator was asked for, so it has a size.
            block.start = unsafe { System.alloc(layout) }.expose_provenance();
            if block.start == 0 {
                return 0;
            }
            address_space::note_dynamic(block.start, layout.size());
            address_space::set_pooled(block.start, true);
            self.by_start.insert(block.start, index);
            self.arrivals += 1;
        }
        if layout.size() <= LARGEST_POOLED {
            // SAFETY: the block has this size, and nobody may use it.
            unsafe { pointer(block.start).write_bytes(POISON, layout.size()) };
        }
        block.life = Life::Live { made, is_solutions };
        if is_solutions {
            self.allocated.blocks += 1;
            self.allocated.bytes += layout.size();
        }
        block.start
    }

    fn next_of_pool(&mut self, layout: Layout) -> usize {
        let key = layout.size().wrapping_mul(64) + layout.align().trailing_zeros() as usize;
        let number = *self.pool_of_layout.entry(key).or_insert_with(|| {
            self.pools.push(Pool::default());
            self.pools.len() - 1
        });
        let pool = &mut self.pools[number];
        if let Some(index) = pool.free.pop() {
            return index;
        }
        if pool.used == pool.blocks.len() {
            pool.blocks.push(self.blocks.len());
            let (life, footprint) = (Life::Spare, Footprint::default());
            self.blocks.push(Block {
                start: 0,
                layout,
                pool: number,
                life,
                footprint,
                offset: None,
            });
        }
        pool.used += 1;
        self.used.push(pool.blocks[pool.used - 1]);
        pool.blocks[pool.used - 1]
    }

    /// The number of the block that holds the byte at `real`.
    #[inline]
    pub fn find(&mut self, real: usize) -> Option<usize> {
        let slot = real / LEAST_ALIGNMENT as usize % RECENT;
        match self.recent.get(slot) {
            Some(&index) if self.blocks[index].bytes().contains(&real) => Some(index),
            _ => self.search(real, slot),
        }
    }

    fn search(&mut self, real: usize, slot: usize) -> Option<usize> {
        let miss = real / size_of::<usize>() % RECENT;
        if self.absent.get(miss) == Some(&(real, self.arrivals)) {
            return None;
        }
        let below = self.by_start.range(..=real).next_back().map(|(_, index)| *index);
        let found = below.filter(|index| self.blocks[*index].bytes().contains(&real));
        if let Some(index) = found {
            self.recent.resize(RECENT, 0);
            self.recent[slot] = index;
        } else {
            self.absent.resize(RECENT, (0, 0));
            self.absent[miss] = (real, self.arrivals);
        }
        found
    }

    #[inline]
    pub fn block(&mut self, index: usize) -> &mut Block {
        &mut self.blocks[index]
    }

    /// Frees a live block.
    pub fn free(&mut self, index: usize, epoch: Epoch) {
        let block = &mut self.blocks[index];
        let (bytes, pool) = (block.layout.size(), block.pool);
        if matches!(block.life, Life::Live { is_solutions: true, .. }) {
            self.allocated.blocks -= 1;
            self.allocated.bytes -= bytes;
        }
        block.life = Life::Freed(epoch);
        if self.reuses_addresses && bytes <= LARGEST_POOLED {
            self.pools[pool].free.push(index);
        } else if !self.quarantines(bytes) {
            let layout = self.blocks[index].layout;
            // SAFETY: the block came from `System` with this layout, and its owner has freed it.
            unsafe { System.dealloc(pointer(self.disown(index)), layout) };
            self.pools[pool].free.push(index);
        }
    }

    /// Frees a block that is not from the pools. `by_solution` is when the solution did so.
    ///
    /// # Safety
    ///
    /// `System` must have returned `start` for `layout`, and it must not be freed again.
    pub unsafe fn free_foreign(
        &mut self,
        start: usize,
        layout: Layout,
        by_solution: Option<Epoch>,
    ) {
        if self.quarantines(layout.size()) {
            if by_solution.is_some() {
                self.freed_by_solution.insert(start, self.adopted.len());
            }
            self.adopted.push((start, layout, by_solution));
        } else {
            // SAFETY: the caller promises what `dealloc` needs.
            unsafe { System.dealloc(pointer(start), layout) };
        }
    }

    /// When the solution freed the block of the scenario's that held the byte at `real`.
    pub fn foreign_freed(&self, real: usize) -> Option<Epoch> {
        let (start, layout, epoch) =
            self.adopted[*self.freed_by_solution.range(..=real).next_back()?.1];
        epoch.filter(|_| real - start < layout.size())
    }

    fn quarantines(&mut self, bytes: usize) -> bool {
        let has_room = bytes <= LARGEST_POOLED && self.quarantined_bytes < QUARANTINE_BYTES;
        self.quarantined_bytes += if has_room { bytes } else { 0 };
        has_room
    }

    /// Takes a block's memory out of the pool, and returns its address.
    fn disown(&mut self, index: usize) -> usize {
        let start = std::mem::take(&mut self.blocks[index].start);
        self.by_start.remove(&start);
        address_space::set_pooled(start, false);
        start
    }

    /// Ends an execution. A block that is still live may yet be used, by a `static` or by the
    /// scenario, so it leaves the pool and becomes an ordinary one.
    pub fn end_execution(&mut self) {
        while let Some(index) = self.used.pop() {
            let block = &mut self.blocks[index];
            let pool = &mut self.pools[block.pool];
            (pool.used, block.offset) = (0, None);
            pool.free.clear();
            block.footprint.clear();
            if let Life::Live { .. } = std::mem::replace(&mut block.life, Life::Spare) {
                self.disown(index);
            }
        }
        for (start, layout, _) in self.adopted.drain(..) {
            // SAFETY: `free_foreign` was promised this, and has not done it.
            unsafe { System.dealloc(pointer(start), layout) };
        }
        self.freed_by_solution.clear();
        self.arenas.clear();
        (self.quarantined_bytes, self.reuses_addresses, self.allocated) = Default::default();
    }

    /// Lays the arenas out afresh.
    pub fn forget_places(&mut self) {
        self.arenas.clear();
        self.used.iter().for_each(|&index| self.blocks[index].offset = None);
    }

    /// Moves the block at `real` to a place with nothing near it.
    pub fn set_apart(&mut self, real: usize) {
        /// More than a cache line.
        const APART: u64 = 4096;
        let block = self.find(real).map(|index| &mut self.blocks[index]);
        if let Some(Block { life: Life::Live { made, .. }, layout, offset, .. }) = block {
            let taken = &mut self.arenas[made.thread];
            let first = offset.insert(taken.next_multiple_of(APART));
            *taken = (*first + layout.size() as u64).next_multiple_of(APART);
        }
    }

    /// The simulated address of the byte at `real`.
    pub fn place(&mut self, real: usize) -> Address {
        let block = self.find(real).map(|index| &mut self.blocks[index]);
        let Some(Block { life: Life::Live { made, .. }, start, layout, offset, .. }) = block else {
            return Address { arena: None, offset: real as u64 };
        };
        let first = *offset.get_or_insert_with(|| {
            let taken = &mut self.arenas[made.thread];
            let first = taken.next_multiple_of(LEAST_ALIGNMENT.max(layout.align() as u64));
            *taken = first + layout.size() as u64;
            first
        });
        Address { arena: Some(made.thread), offset: first + (real - *start) as u64 }
    }
}

fn pointer(address: usize) -> *mut u8 {
    std::ptr::with_exposed_provenance_mut(address)
}
