//! Every kind of waiter polls under the mutex.
//! Diagnosis: busy-waiting

use std::collections::VecDeque;
use synclab::Monitor;
use synclab::hint::spin_loop;
use synclab::sync::Mutex;
use synclab::thread::{ThreadId, current};

#[derive(Default)]
struct State {
    /// The owner, then the signallers, then the threads at the door.
    line: VecDeque<ThreadId>,
    waiting: Vec<Vec<ThreadId>>,
}

pub struct HoareMonitor {
    state: Mutex<State>,
}

impl HoareMonitor {
    fn rearrange_and_wait(&self, change: impl FnOnce(&mut State, ThreadId)) {
        let (mut state, me) = (self.state.lock().unwrap(), current().id());
        change(&mut state, me);
        while state.line.front() != Some(&me) {
            drop(state);
            spin_loop();
            state = self.state.lock().unwrap();
        }
    }
}

impl Monitor for HoareMonitor {
    fn new(conditions: usize) -> Self {
        let state = State { waiting: vec![Vec::new(); conditions], ..State::default() };
        Self { state: Mutex::new(state) }
    }

    fn enter(&self) {
        self.rearrange_and_wait(|state, me| state.line.push_back(me));
    }

    fn leave(&self) {
        self.state.lock().unwrap().line.pop_front();
    }

    fn wait(&self, condition: usize) {
        self.rearrange_and_wait(|state, me| {
            state.line.pop_front();
            state.waiting[condition].push(me);
        });
    }

    fn signal(&self, condition: usize) {
        self.rearrange_and_wait(|state, _| {
            if let Some(waiter) = state.waiting[condition].pop() {
                state.line.push_front(waiter);
            }
        });
    }
}
