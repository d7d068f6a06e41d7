//! The machine's end of the toolkit's port.

use super::objects::Object;
use super::state::{Stop, try_with, with};
use super::steps::{Effect, Weight, approach, halt, point};
use super::{atomics, cache, kernel, sleeping};
use grader_model::Diagnosis;
use grader_model::event::Action;
use std::any::Any;
use std::fmt::{self, Write};
use std::sync::atomic::Ordering;
use synclab_port::{
    Access, Data, Edge, Machine, Owner, Patience, Pause, Site, Tag, Touch, Wake, Word,
};

/// The most that a solution may print between two steps.
const FLOOD_BYTES: usize = 64 << 10;
/// In an unbroken run of pauses, each this many is a point, so that the run cannot hog the machine.
const PAUSES_PER_POINT: u64 = 2048;

pub(crate) struct Toolkit;

impl Machine for Toolkit {
    fn atomic(&self, word: Word<'_>, access: Access<'_>, site: Site) -> Result<u64, u64> {
        atomics::access(word, access, site)
    }

    fn peek(&self, word: Word<'_>) -> u64 {
        with(|state| {
            state
                .objects
                .known(word.tag)
                .map_or(word.initial, |object| state.objects[object].history().newest())
        })
    }

    fn fence(&self, order: Ordering, site: Site) {
        atomics::fence(order, site);
    }

    fn pause(&self, pause: Pause, site: Site) {
        let stop_on = with(|state| {
            state.note_pause();
            if state.me().spin.pauses_in_a_row.is_multiple_of(PAUSES_PER_POINT) {
                return Some(state.everything);
            }
            state.charge();
            state.record_spin(site);
            None
        });
        if let Some(everything) = stop_on {
            point(site, everything, Weight::Minor);
            with(|state| state.complete(site, everything, Effect::saw(0), |_| Action::Spin(1)));
        }
        kernel::after_pause(pause);
    }

    fn cell(&self, cell: Data<'_>, touch: Touch, edge: Edge, site: Site) {
        let race = match edge {
            Edge::Begin => {
                let object = approach(site, Weight::Minor, |state| state.objects.find_data(cell));
                with(|state| {
                    let writes = touch == Touch::Write;
                    let action = if writes { Action::CellWrite } else { Action::CellRead };
                    let event =
                        state.complete(site, object, Effect { result: 0, changed: writes }, |_| {
                            action
                        });
                    if writes {
                        state.note_write(object);
                    }
                    state.charge_memory(cell.bytes.addr(), touch);
                    state
                        .touch(object, touch, event)
                        .or_else(|| state.races_with_creation("a cell", cell.bytes.addr()))
                })
            }
            Edge::End => with(|state| {
                let object = state.objects.find_data(cell).ok()?;
                let begun = state.objects[object].plain.last_of(state.current);
                state.touch(object, touch, begun.and_then(|access| access.event))
            }),
            Edge::Unchecked => with(|state| state.objects.find_data(cell).ok().and(None)),
        };
        if let Some(race) = race {
            halt(race);
        }
    }

    fn futex_wait(&self, word: Word<'_>, expected: u32, site: Site) {
        sleeping::futex_wait(word, expected, site);
    }

    fn futex_wake(&self, word: Word<'_>, wake: Wake, site: Site) {
        sleeping::futex_wake(word, wake, site);
    }

    fn current(&self) -> usize {
        with(|state| state.current)
    }

    fn panicking(&self) -> bool {
        with(|state| state.me().unwinding)
    }

    fn park(&self, site: Site) {
        sleeping::park(site);
    }

    fn unpark(&self, handle: &Tag, thread: usize, site: Site) {
        sleeping::unpark(handle, thread, site);
    }

    fn lock(&self, mutex: Data<'_>, patience: Patience, site: Site) -> bool {
        let took = sleeping::lock(mutex, patience, site);
        cache::charge_write(mutex.tag);
        took
    }

    fn unlock(&self, mutex: &Tag) {
        sleeping::unlock(mutex);
        cache::charge_write(mutex);
    }

    fn condvar_wait(&self, condvar: &Tag, mutex: &Tag, site: Site) {
        sleeping::condvar_wait(condvar, mutex, site);
    }

    fn condvar_notify(&self, condvar: &Tag, wake: Wake, site: Site) {
        sleeping::condvar_notify(condvar, wake, site);
    }

    fn down(&self, permits: &Tag, initial: usize, patience: Patience, site: Site) -> bool {
        let took = sleeping::down(permits, initial, patience, site);
        cache::charge_write(permits);
        took
    }

    fn up(&self, permits: &Tag, initial: usize, site: Site) {
        sleeping::up(permits, initial, site);
        cache::charge_write(permits);
    }

    fn slot(&self, owner: Owner, key: usize, init: &dyn Fn() -> Box<dyn Any>) -> *const dyn Any {
        if let Some(value) = find_slot(owner, key) {
            return value;
        }
        let value = init();
        // `init` may have taken steps, and another thread may have got there first.
        if find_slot(owner, key).is_none() {
            with(|state| match owner {
                Owner::Thread => state.me().locals.push((key, value)),
                Owner::Execution => {
                    let object = state.objects.add(Object::default());
                    state.release_into(object);
                    state.globals.push((key, object, value));
                }
            });
        }
        find_slot(owner, key).expect("the slot has just been filled")
    }

    fn dropped(&self, tag: &Tag) {
        try_with(|state| {
            if let Some(object) = state.objects.known(tag) {
                state.objects[object].dropped_by = Some(state.current);
            } else {
                // SAFETY: the pointer comes from a live reference to an atomic, and no other real
                // thread uses it. Volatile, because a store to a dying object may be optimized out.
                unsafe { tag.as_ptr().write_volatile(Tag::DROPPED) };
            }
        });
    }

    fn print(&self, text: fmt::Arguments<'_>) {
        // Formatted even when nobody keeps it, so that recording never changes what a `Debug` does.
        let mut sink =
            Sink { bytes: 0, kept: with(|state| state.journal.is_some()).then(String::new) };
        let _ = sink.write_fmt(text);
        let flood = with(|state| {
            state.printed += sink.bytes;
            if let Some(text) = sink.kept {
                state.record_print(text);
            }
            (state.printed > FLOOD_BYTES).then(|| {
                let message = format!(
                    "{} printed more than {} KiB without taking a step.",
                    state.me().name,
                    FLOOD_BYTES >> 10
                );
                Stop::broken(Diagnosis::OutputFlood, message, [])
            })
        });
        if let Some(flood) = flood {
            halt(flood);
        }
    }

    fn kernel(&self) -> &dyn synclab_port::Kernel {
        &kernel::Calls
    }

    fn todo(&self, site: Site) -> ! {
        halt(Stop::Todo { line: site.line() })
    }
}

fn find_slot(owner: Owner, key: usize) -> Option<*const dyn Any> {
    with(|state| match owner {
        Owner::Thread => {
            state.me().locals.iter().find(|local| local.0 == key).map(|local| &raw const *local.1)
        }
        Owner::Execution => {
            let (_, object, value) = state.globals.iter().find(|global| global.0 == key)?;
            let (object, value) = (*object, &raw const **value);
            state.acquire_from(object);
            Some(value)
        }
    })
}

/// Counts printed text, and keeps the start of it when asked to.
struct Sink {
    bytes: usize,
    kept: Option<String>,
}

impl Write for Sink {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        const KEPT_BYTES: usize = 2048;
        if let Some(kept) = &mut self.kept {
            kept.push_str(&text[..text.floor_char_boundary(KEPT_BYTES.saturating_sub(kept.len()))]);
        }
        self.bytes += text.len();
        if self.bytes > FLOOD_BYTES { Err(fmt::Error) } else { Ok(()) }
    }
}
