//! Messages of which a receiver must have been sent some number, though nobody can say which.

use super::datum::Datum;
use super::threads::me;
use grader_machine::Epoch;
use grader_machine::operations::directing::{has_come_after, moment};
use std::cell::RefCell;

/// What threads write before they signal, as before each `up` of a semaphore.
#[derive(Default)]
pub struct Messages {
    /// By the sender's thread.
    sent: RefCell<Vec<Vec<(Epoch, Datum)>>>,
    /// For each thread, how many of its messages some taker has come after, and how many it has taken.
    delivered: RefCell<Vec<usize>>,
    taken: RefCell<Vec<usize>>,
}

impl Messages {
    /// Writes one. It is not a step.
    pub fn send(&self) {
        let message = Datum::new("a message");
        message.write("writes a message");
        let (sent, mut senders) = (moment(), self.sent.borrow_mut());
        let known = senders.len().max(sent.thread + 1);
        senders.resize_with(known, Vec::new);
        senders[sent.thread].push((sent, message));
    }

    /// Fails with a data race unless the running thread is ordered after at least `count` of them.
    pub fn expect(&self, count: usize) {
        self.require(&self.received(), count);
    }

    /// Notes that the running thread has taken a permit, of which `initial` came with no message. Each
    /// other has a message of its own. So this fails unless the thread comes after as many as it has
    /// taken, and all takers together after as many as they have.
    pub fn take(&self, initial: usize) {
        let (received, thread) = (self.received(), me().0);
        let (mut delivered, mut taken) = (self.delivered.borrow_mut(), self.taken.borrow_mut());
        let threads = taken.len().max(thread + 1);
        taken.resize(threads, 0);
        taken[thread] += 1;
        self.require(&received, taken[thread].saturating_sub(initial));
        delivered.resize(received.len(), 0);
        delivered.iter_mut().zip(received).for_each(|(most, mine)| *most = mine.max(*most));
        self.require(&delivered, taken.iter().sum::<usize>().saturating_sub(initial));
    }

    /// For each sender, how many of its messages the running thread comes after.
    fn received(&self) -> Vec<usize> {
        let received = |sent: &Vec<(Epoch, Datum)>| sent.partition_point(|it| has_come_after(it.0));
        self.sent.borrow().iter().map(received).collect()
    }

    /// Reads a message that is not among those `received`, if they are fewer than `count`.
    fn require(&self, received: &[usize], count: usize) {
        if received.iter().sum::<usize>() < count {
            let senders = self.sent.borrow();
            let missed =
                senders.iter().zip(received).find_map(|(sent, received)| sent.get(*received));
            missed.inspect(|(_, message)| message.read("reads a message"));
        }
    }
}
