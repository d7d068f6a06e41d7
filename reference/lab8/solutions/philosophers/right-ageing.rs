//! Lets neighbours go first, until a waiter has seen 20 meals begin. Then the oldest goes.

use synclab::Dining;
use synclab::sync::{Condvar, Mutex};

struct State {
    meals: u64,
    eating: Vec<bool>,
    since: Vec<Option<u64>>,
}

impl State {
    fn must_wait(&self, seat: usize) -> bool {
        let seats = self.eating.len();
        [(seat + seats - 1) % seats, (seat + 1) % seats].into_iter().any(|other| {
            let is_famished = self.since[other].is_some_and(|since| self.meals - since >= 20);
            self.eating[other]
                || is_famished && (self.since[other], other) < (self.since[seat], seat)
        })
    }
}

pub struct DiningTable {
    state: Mutex<State>,
    changed: Condvar,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        let state = State { meals: 0, eating: vec![false; seats], since: vec![None; seats] };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let mut state = self.state.lock().unwrap();
        state.since[seat] = Some(state.meals);
        state = self.changed.wait_while(state, |state| state.must_wait(seat)).unwrap();
        (state.since[seat], state.eating[seat]) = (None, true);
        state.meals += 1;
        drop(state);
        eat();
        self.state.lock().unwrap().eating[seat] = false;
        self.changed.notify_all();
    }
}
