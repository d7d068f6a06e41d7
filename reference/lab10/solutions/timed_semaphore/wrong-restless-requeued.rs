//! A waiter that has woken 100 times for no reason joins the line afresh. A waits, and then B; A's
//! park returns spuriously 100 times; up gives B the permit that A needs.
//! Diagnosis: overtaking

use lab10_traits::TimedSemaphore;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Mutex;
use std::thread::{self, Thread};
use std::time::{Duration, Instant};
use synclab::Semaphore;

struct Waiter {
    ticket: u64,
    name: Option<usize>,
    thread: Thread,
}
#[derive(Default)]
struct State {
    free: usize,
    next: u64,
    line: VecDeque<Waiter>,
    answers: BTreeMap<u64, bool>,
}
impl State {
    fn answer(&mut self, at: usize, answer: bool) {
        let w = self.line.remove(at).unwrap();
        self.answers.insert(w.ticket, answer);
        w.thread.unpark();
    }
}
pub struct TimeoutSemaphore {
    state: Mutex<State>,
}
impl TimeoutSemaphore {
    fn wait(&self, deadline: Option<Instant>, name: Option<usize>) -> bool {
        let mut s = self.state.lock().unwrap();
        if s.free > 0 {
            s.free -= 1;
            return true;
        }
        let ticket = s.next;
        s.next += 1;
        let mut vain = 0u32;
        s.line.push_back(Waiter { ticket, name, thread: thread::current() });
        loop {
            if let Some(answer) = s.answers.remove(&ticket) {
                return answer;
            }
            let left = deadline.map(|d| d.saturating_duration_since(Instant::now()));
            if left == Some(Duration::ZERO) {
                if let Some(at) = s.line.iter().position(|w| w.ticket == ticket) {
                    s.line.remove(at);
                }
                return false;
            }
            drop(s);
            match left {
                Some(left) => thread::park_timeout(left),
                None => thread::park(),
            }
            s = self.state.lock().unwrap();
            vain += 1;
            if vain % 100 == 0 {
                if let Some(at) = s.line.iter().position(|w| w.ticket == ticket) {
                    let w = s.line.remove(at).unwrap();
                    s.line.push_back(w);
                }
            }
        }
    }
}
impl Semaphore for TimeoutSemaphore {
    fn new(permits: usize) -> Self {
        Self { state: Mutex::new(State { free: permits, ..State::default() }) }
    }
    fn down(&self) {
        self.wait(None, None);
    }
    fn try_down(&self) -> bool {
        let mut s = self.state.lock().unwrap();
        let got = s.free > 0;
        if got {
            s.free -= 1;
        }
        got
    }
    fn up(&self) {
        let mut s = self.state.lock().unwrap();
        if s.line.is_empty() {
            s.free += 1;
        } else {
            s.answer(0, true);
        }
    }
}
impl TimedSemaphore for TimeoutSemaphore {
    fn down_timeout(&self, limit: Duration) -> bool {
        self.wait(Instant::now().checked_add(limit), None)
    }
    fn down_interruptible(&self, name: usize) -> bool {
        self.wait(None, Some(name))
    }
    fn interrupt(&self, name: usize) -> bool {
        let mut s = self.state.lock().unwrap();
        let Some(at) = s.line.iter().position(|w| w.name == Some(name)) else { return false };
        s.answer(at, false);
        true
    }
}
