//! Counts a solution's work, in the basic blocks that it executes. No verdict needs a clock.

use std::cell::Cell;

/// Blocks without a step that make an endless loop. Ordinary code executes tens, and a back-off that
/// counts to a million executes three million, so the compiler's version cannot matter.
pub(crate) const ENDLESS_BLOCKS: u64 = 100_000_000;
/// Blocks after which an execution is given up, with no verdict. That takes some seconds.
const EXECUTION_BLOCKS: u64 = 4 * ENDLESS_BLOCKS;
/// Blocks that cost about as much time as one step.
pub(crate) const BLOCKS_PER_STEP: u64 = 64;

/// And bytes of shared memory that do, when they are copied in one go.
pub(crate) const BYTES_PER_STEP: u64 = 256;

thread_local! {
    /// Those of this execution.
    static BLOCKS: Cell<u64> = const { Cell::new(0) };
    /// The count at which the nearer of the two limits is passed.
    static LIMIT: Cell<u64> = const { Cell::new(ENDLESS_BLOCKS) };
}

/// Counts one block, and says whether that is past a limit.
#[inline]
pub(crate) fn count_block() -> bool {
    BLOCKS.set(BLOCKS.get() + 1);
    BLOCKS.get() > LIMIT.get()
}

/// Notes a step.
#[inline]
pub(crate) fn note_step() {
    LIMIT.set(EXECUTION_BLOCKS.min(BLOCKS.get() + ENDLESS_BLOCKS));
}

/// The blocks of this execution so far.
pub(crate) fn blocks() -> u64 {
    BLOCKS.get()
}

/// Whether the execution has done all the work that it may.
pub(crate) fn is_spent() -> bool {
    BLOCKS.get() > EXECUTION_BLOCKS
}

pub(crate) fn reset() {
    BLOCKS.set(0);
    note_step();
}
