//! Waits once, and then eats without looking again.
//! Diagnosis: exclusion-broken

use synclab::Dining;
use synclab::sync::{Condvar, Mutex};

struct State {
    next_ticket: u64,
    tickets: Vec<Option<u64>>,
}

pub struct DiningTable {
    state: Mutex<State>,
    turns: Vec<Condvar>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self {
            state: Mutex::new(State { next_ticket: 0, tickets: vec![None; seats] }),
            turns: (0..seats).map(|_| Condvar::new()).collect(),
        }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let seats = self.turns.len();
        let neighbours = [(seat + seats - 1) % seats, (seat + 1) % seats];

        let mut state = self.state.lock().unwrap();
        let mine = state.next_ticket;
        state.next_ticket += 1;
        state.tickets[seat] = Some(mine);
        if neighbours.iter().any(|&other| state.tickets[other].is_some_and(|its| its < mine)) {
            state = self.turns[seat].wait(state).unwrap();
        }
        drop(state);

        eat();

        self.state.lock().unwrap().tickets[seat] = None;
        for other in neighbours {
            self.turns[other].notify_one();
        }
    }
}
