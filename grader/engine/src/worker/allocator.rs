//! The allocator of a check's process.
//!
//! Memory that a simulated thread frees is kept untouched until the execution ends. A use after
//! free then finds the dropped object, and gets the same diagnosis on every system, and no address
//! comes back within an execution. It also caps what a solution can allocate.

use super::answer;
use crate::machine::heap;
use grader_model::Diagnosis;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// The most live memory in a check's process.
const MAX_BYTES: isize = 256 << 20;
/// The most that the machine's own records may add to that.
const MAX_EXCUSED_BYTES: usize = 768 << 20;
/// Blocks freed beyond this many in one execution, or larger than this, go back at once.
const KEPT_BLOCKS: usize = 2048;
const KEPT_BYTES: usize = 16 << 10;

#[global_allocator]
static ALLOCATOR: Quarantining = Quarantining;

struct Quarantining;

struct Books {
    active: Cell<bool>,
    live_bytes: Cell<isize>,
    excused_bytes: Cell<usize>,
    count: Cell<usize>,
    blocks: [Cell<Option<(*mut u8, Layout)>>; KEPT_BLOCKS],
}

thread_local! {
    static BOOKS: Books = const {
        Books {
            active: Cell::new(false),
            live_bytes: Cell::new(0),
            excused_bytes: Cell::new(0),
            count: Cell::new(0),
            blocks: [const { Cell::new(None) }; KEPT_BLOCKS],
        }
    };
}

/// Sets whether a simulated thread is running.
pub(crate) fn quarantine(active: bool) {
    BOOKS.with(|books| books.active.set(active));
}

/// Sets how much of the live memory is the machine's, and so is not held against the solution.
pub(crate) fn excuse(bytes: usize) {
    BOOKS.with(|books| books.excused_bytes.set(bytes.min(MAX_EXCUSED_BYTES)));
}

fn is_active() -> bool {
    BOOKS.with(|books| books.active.get())
}

pub(crate) fn free_quarantined() {
    BOOKS.with(|books| {
        for (block, layout) in books.blocks[..books.count.take()].iter().filter_map(Cell::take) {
            // SAFETY: the block came from `System` with this layout, and its owner has freed it.
            unsafe { System.dealloc(block, layout) };
        }
    });
}

// SAFETY: every block comes from `System` and returns to it once, with the layout that it had.
unsafe impl GlobalAlloc for Quarantining {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BOOKS.with(|books| {
            books.live_bytes.update(|bytes| bytes.saturating_add_unsigned(layout.size()));
            if books.live_bytes.get().saturating_sub_unsigned(books.excused_bytes.get()) > MAX_BYTES
                && books.active.replace(false)
                && answer::is_expected()
            {
                answer::send_fault(Diagnosis::OutOfMemory);
            }
        });
        // SAFETY: the caller's promises about `layout` are the ones that `System` needs.
        let block = unsafe { System.alloc(layout) };
        if is_active() {
            heap::allocated(block.addr(), layout);
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_active() {
            heap::freed(block.addr());
        }
        BOOKS.with(|books| {
            books.live_bytes.update(|bytes| bytes.saturating_sub_unsigned(layout.size()));
            match books.blocks.get(books.count.get()) {
                Some(place) if books.active.get() && layout.size() <= KEPT_BYTES => {
                    place.set(Some((block, layout)));
                    books.count.update(|count| count + 1);
                }
                // SAFETY: the caller promises that `alloc` returned `block` for this layout.
                _ => unsafe { System.dealloc(block, layout) },
            }
        });
    }
}
