//! The race between making an object and another thread's first use of it.
//!
//! Giving an atomic or a cell its first value is a plain write, but not a step, because `new` is
//! `const`. It cannot come before its memory exists, so whoever uses the object must at least be
//! ordered after that: after the allocation, or after the start of the call on whose stack it is.

use super::causality::Stamp;
use super::state::{State, Stop};
use grader_model::Diagnosis;

/// A thread's outermost call into the solution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// The call's variables lie below this address, and its caller's above.
    top: usize,
    began: Stamp,
}

/// An address just below the variables of the function that calls this one.
#[inline(never)]
pub(crate) fn stack_depth() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl State {
    /// Notes that the running thread calls into the solution, at this [`stack_depth`].
    pub fn enter_call(&mut self, top: usize) {
        let me = &mut self.threads[self.current];
        me.calls += 1;
        if me.calls == 1 {
            me.frame = Some(Frame { top, began: me.knowledge.advance(self.current) });
        }
    }

    pub fn leave_call(&mut self) {
        let me = self.me();
        me.calls -= 1;
        if me.calls == 0 {
            me.frame = None;
        }
    }

    /// The race, if the running thread has just used `what` at the address `real` without being
    /// ordered after the making of that memory.
    pub fn races_with_creation(&mut self, what: &str, real: usize) -> Option<Stop> {
        let on_stack = self.threads.iter().find_map(|thread| {
            thread.frame.filter(|frame| (thread.stack_limit..frame.top).contains(&real))
        });
        let (made, place) = match on_stack {
            Some(frame) => (frame.began, "made on its stack"),
            None => (self.heap.made(real)?, "allocated and filled in"),
        };
        let me = &self.threads[self.current];
        (!me.knowledge.ordered.covers(made)).then(|| {
            let (user, maker) = (me.name, self.threads[made.thread].name);
            let message = format!(
                "{user} uses {what} that {maker} {place}, and nothing orders the two. Its address \
                 must reach {user} through a write that releases and a read that acquires."
            );
            Stop::broken(Diagnosis::DataRace, message, [me.last_event])
        })
    }
}
