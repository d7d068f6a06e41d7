//! Gives way to a hungry neighbour only if that one has the lower seat number.
//! Diagnosis: starvation

use synclab::Dining;
use synclab::sync::{Condvar, Mutex};

#[derive(Clone, Copy, PartialEq)]
enum Mood {
    Thinking,
    Hungry,
    Eating,
}

pub struct DiningTable {
    state: Mutex<Vec<Mood>>,
    changed: Condvar,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { state: Mutex::new(vec![Mood::Thinking; seats]), changed: Condvar::new() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let mut moods = self.state.lock().unwrap();
        let neighbours = [(seat + moods.len() - 1) % moods.len(), (seat + 1) % moods.len()];
        moods[seat] = Mood::Hungry;
        let goes_first = |mood, other| mood == Mood::Eating || mood == Mood::Hungry && other < seat;
        while neighbours.iter().any(|&other| goes_first(moods[other], other)) {
            moods = self.changed.wait(moods).unwrap();
        }
        moods[seat] = Mood::Eating;
        drop(moods);
        eat();
        self.state.lock().unwrap()[seat] = Mood::Thinking;
        self.changed.notify_all();
    }
}
