//! Whoever has had fewer hundreds of meals goes first: seat 0 of three eats 300 meals alone, and
//! then waits while two newcomers eat some 600.
//! Diagnosis: starvation

use std::sync::{Condvar, Mutex};
use synclab::Dining;
type Ticket = u64;
struct State {
    next: Ticket,
    meals: Vec<u64>,
    hungry: Vec<Option<Ticket>>,
    eating: Vec<bool>,
}
pub struct DiningTable {
    state: Mutex<State>,
    bells: Vec<Condvar>,
    seats: usize,
}
impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self {
            state: Mutex::new(State {
                next: 0,
                meals: vec![0; seats],
                hungry: vec![None; seats],
                eating: vec![false; seats],
            }),
            bells: (0..seats).map(|_| Condvar::new()).collect(),
            seats,
        }
    }
    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let sides = [(seat + 1) % self.seats, (seat + self.seats - 1) % self.seats];
        let mut state = self.state.lock().unwrap();
        state.next += 1;
        state.meals[seat] += 1;
        let mine = (state.meals[seat] / 100) << 40 | state.next;
        state.hungry[seat] = Some(mine);
        while sides
            .iter()
            .any(|&s| state.eating[s] || state.hungry[s].is_some_and(|t| (t, s) < (mine, seat)))
        {
            state = self.bells[seat].wait(state).unwrap();
        }
        state.hungry[seat] = None;
        state.eating[seat] = true;
        drop(state);
        eat();
        self.state.lock().unwrap().eating[seat] = false;
        for side in sides {
            self.bells[side].notify_one();
        }
    }
}
