//! A worker that wakes for no reason and finds a job stays on the idle list, and a later wake-up is wasted on it.
//! Diagnosis: lost-wakeup

use lab10_traits::{Job, Pool};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, JoinHandle, Thread};

#[derive(Default)]
struct State {
    jobs: Vec<Job>,
    unfinished: usize,
    idle: Vec<Thread>,
    /// The newest thread in each seat. It joins the one before.
    seats: Vec<Option<JoinHandle<()>>>,
    closed: bool,
}

struct Shared {
    workers: usize,
    state: Mutex<State>,
    drained: Condvar,
}

fn start(shared: &Arc<Shared>, state: &mut State, seat: usize) {
    let (shared, predecessor) = (shared.clone(), state.seats[seat].take());
    state.seats[seat] = Some(thread::spawn(move || {
        if let Some(predecessor) = predecessor {
            discard(predecessor.join());
        }
        while let Some(job) = shared.next() {
            let _running = Running { shared: &shared, seat };
            job();
        }
    }));
}

impl Shared {
    fn next(&self) -> Option<Job> {
        let me = thread::current();
        loop {
            let mut state = self.state.lock().unwrap();
            if state.closed || !state.jobs.is_empty() {
                return state.jobs.pop();
            }
            state.idle.retain(|worker| worker.id() != me.id());
            state.idle.push(me.clone());
            drop(state);
            thread::park();
        }
    }
}

struct Running<'a> {
    shared: &'a Arc<Shared>,
    seat: usize,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut state = self.shared.state.lock().unwrap();
        if thread::panicking() {
            start(self.shared, &mut state, self.seat);
        }
        state.unfinished -= 1;
        if state.unfinished == 0 {
            self.shared.drained.notify_one();
        }
    }
}

/// Drops what a panic carried, although that may panic in its turn.
fn discard(mut outcome: thread::Result<()>) {
    while let Err(payload) = outcome {
        outcome = catch_unwind(AssertUnwindSafe(|| drop(payload)));
    }
}

pub struct ThreadPool {
    shared: Arc<Shared>,
}

impl Pool for ThreadPool {
    fn new(workers: usize) -> Self {
        Self {
            shared: Arc::new(Shared { workers, state: Mutex::default(), drained: Condvar::new() }),
        }
    }

    fn submit(&self, job: Job) -> Result<(), Job> {
        let mut state = self.shared.state.lock().unwrap();
        if state.closed {
            return Err(job);
        }
        state.jobs.push(job);
        state.unfinished += 1;
        let seats = state.seats.len();
        if let Some(worker) = state.idle.pop() {
            worker.unpark();
        }
        if seats < state.unfinished.min(self.shared.workers) {
            state.seats.push(None);
            start(&self.shared, &mut state, seats);
        }
        Ok(())
    }

    fn shutdown(&self) {
        let state = self.shared.state.lock().unwrap();
        let mut state =
            self.shared.drained.wait_while(state, |state| state.unfinished > 0).unwrap();
        state.closed = true;
        let seats = std::mem::take(&mut state.seats);
        drop(state);
        for worker in seats.into_iter().flatten() {
            worker.thread().unpark();
            worker.join().unwrap();
        }
    }
}
