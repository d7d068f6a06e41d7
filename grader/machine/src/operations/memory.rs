//! What the solution does to memory between its steps, as the compiler and the allocator report it.
//!
//! None of this is a step, and threads do not change at a plain access: vector clocks find a race in any execution
//! in which the two accesses are unordered. Nor is it recorded, unless a failure rests on it. That
//! is known only afterwards, so the execution is run again with those accesses
//! [revealed](crate::Rules::revealed).

use super::faults::{self, Attempt};
use super::probes;
use super::step::{halt, wait};
use crate::memory::Region;
use crate::observers::Word;
use crate::state::{State, try_with, with};
use crate::stop::Stop;
use crate::threads::ThreadStatus;
use crate::{coverage, work};
use grader_memory::{AccessKind, Epoch};
use grader_model::Diagnosis;
use grader_model::event::{EventIndex, MemoryOp};
use std::alloc::Layout;
use std::ops::Range;
use synclab_port::Touch;

/// The most that a solution may have allocated at once.
const MAX_BYTES: usize = 256 << 20;

/// Runs `body` if the solution's own code is running, and ends the execution if it says so.
#[inline(always)]
pub(super) fn if_watched(body: impl FnOnce(&mut State) -> Result<(), Box<Stop>>) {
    #[cold]
    #[expect(clippy::boxed_local, reason = "the box keeps the callers' frames small")]
    fn end(stop: Box<Stop>) -> ! {
        halt(*stop)
    }
    if let Some(Err(stop)) = try_with(
        #[inline(always)]
        |state| if state.is_watching() { body(state) } else { Ok(()) },
    ) {
        end(stop);
    }
}

/// Takes the next epoch of the running thread for `op`, and records it if it is to be revealed.
#[inline(always)]
pub(super) fn begin(state: &mut State, op: MemoryOp) -> (Epoch, Option<EventIndex>) {
    let epoch = state.memory.tick(state.threads.current());
    let is_revealed = !state.rules.revealed.is_empty() && state.rules.revealed.contains(&epoch);
    (epoch, if is_revealed { faults::reveal(state, epoch, op) } else { None })
}

/// A plain access to `bytes` bytes at `start`, which is about to happen.
#[inline(always)]
pub(crate) fn access(start: usize, bytes: usize, touch: Touch) {
    let op = if touch == Touch::Write { MemoryOp::Write } else { MemoryOp::Read };
    let mut is_shared = false;
    if_watched(
        #[inline(always)]
        |state| {
            let ((epoch, event), at) = (begin(state, op), start..start.saturating_add(bytes));
            if !state.memory.access_quickly(epoch, at.clone(), touch == Touch::Write) {
                is_shared = access_shared(state, at, touch, epoch, event)? == Region::Shared;
            }
            Ok(())
        },
    );
    if is_shared {
        // SAFETY: the bytes have just been found to be live.
        unsafe { coverage::note_access(start, bytes, touch) };
    }
}

#[inline(never)]
fn access_shared(
    state: &mut State,
    at: Range<usize>,
    touch: Touch,
    epoch: Epoch,
    event: Option<EventIndex>,
) -> Result<Region, Box<Stop>> {
    let (op, kind) = match touch {
        Touch::Read => (MemoryOp::Read, AccessKind::Read),
        Touch::Write => (MemoryOp::Write, AccessKind::Write),
    };
    let region = state.memory.access_bytes(epoch, at.clone(), kind);
    let region = region.map_err(|fault| faults::stop(state, fault, Attempt::Plain(op)))?;
    if region == Region::Shared {
        state.own_work += at.len() as u64 / work::BYTES_PER_STEP;
        if touch == Touch::Write {
            state.spin.note_data_write(epoch.thread);
        }
        if state.rules.detailed {
            probes::note_access(state, at.start, touch);
        }
        if state.observers.wants_accesses() {
            observe(state, at, touch, epoch, event);
        }
    }
    Ok(region)
}

/// Tells the observers of an access that is not a step.
pub(super) fn observe(
    state: &mut State,
    at: Range<usize>,
    touch: Touch,
    epoch: Epoch,
    event: Option<EventIndex>,
) {
    let State { threads, memory, observers, .. } = state;
    let first = memory.place(at.start);
    let stall = observers.on_plain_access(threads, touch, first, at.len(), (epoch, event));
    threads.delay_until(threads.current(), threads.me().tick + stall);
    if touch == Touch::Write {
        observers.on_plain_write(Word::Plain(first), epoch, event);
    }
}

/// A function begins, whose variables lie above `bottom`.
#[inline(never)]
pub(crate) fn enter_frame(bottom: usize) {
    if_watched(|state| {
        let (epoch, _) = begin(state, MemoryOp::Enter);
        state.memory.enter_frame(epoch, bottom);
        Ok(())
    });
}

/// It returns, or is unwound.
#[inline]
pub(crate) fn leave_frame() {
    if_watched(|state| {
        let (epoch, _) = begin(state, MemoryOp::Leave);
        let attempt = Attempt::Plain(MemoryOp::Leave);
        state.memory.leave_frame(epoch).map_err(|fault| faults::stop(state, fault, attempt))
    });
}

/// A new block, or `None` if it is for the system to allocate: the machine's own, which it makes
/// while the state is in use, and the scenario's, unless the caches must know where they lie.
pub(crate) fn allocate(layout: Layout) -> Option<usize> {
    let made = try_with(|state| {
        let is_solutions = state.is_watching();
        if !is_solutions && state.observers.caches().is_none() && layout.size() <= MAX_BYTES {
            return Ok(None);
        }
        if state.memory.allocated().bytes.saturating_add(layout.size()) > MAX_BYTES {
            let (name, most) = (state.threads.me().name, MAX_BYTES >> 20);
            let message = format!("{name} ran out of memory: a solution may use {most} MiB.");
            return Err(faults::stop_here(
                state,
                Diagnosis::OutOfMemory,
                "asks for more memory",
                message,
            ));
        }
        let (epoch, _) = begin(state, MemoryOp::Allocate);
        Ok(Some(state.memory.allocate(epoch, layout, is_solutions)))
    });
    made?.unwrap_or_else(|stop| halt(stop))
}

/// Frees a block, and says whether it has: it cannot while the state is in use.
///
/// # Safety
///
/// Unless the solution is at fault, the global allocator must have returned `start` for `layout`.
pub(crate) unsafe fn free(start: usize, layout: Layout) -> bool {
    let freed = try_with(|state| {
        let (is_solutions, (epoch, _)) = (state.is_watching(), begin(state, MemoryOp::Free));
        // SAFETY: the caller promises the same.
        match unsafe { state.memory.free(epoch, (start, layout), is_solutions) } {
            Err(fault) if !state.has_stopped() => {
                Err(faults::stop(state, fault, Attempt::Plain(MemoryOp::Free)))
            }
            _ => Ok(()),
        }
    });
    freed.map(|freed| freed.unwrap_or_else(|stop| halt(*stop))).is_some()
}

/// Ends the execution of a thread that has run on for [`work::ENDLESS_BLOCKS`] without a step, or
/// gives up one that has spent its work.
#[cold]
pub(crate) fn pass_work_limit() {
    if synclab_port::machine().is_none() {
        return work::reset();
    }
    // An unwinding thread must finish, and so must the machine's own code.
    if try_with(|state| state.threads.me().unwinding).is_none_or(|it| it && work::is_spent()) {
        return;
    }
    while work::is_spent() {
        wait(ThreadStatus::Ready);
    }
    halt(with(|state| {
        let message = format!(
            "{} ran on for {} million basic blocks without taking a step: an endless loop, or one \
             far too long.",
            state.threads.me().name,
            work::ENDLESS_BLOCKS / 1_000_000
        );
        faults::stop_here(state, Diagnosis::EndlessLoop, "goes round and round", message)
    }));
}
