//! What every semaphore must do.

mod audit;
mod script;

use crate::count;
use crate::locks::critical_section;
use audit::{Audited, NewSemaphore};
use grader_engine::scenario::{Plain, Suite, expect_asleep, scope};
use script::Cue::{self, Dawdle, Down, Settle, Try, Up};
use script::Script;
use synclab::Semaphore;

/// The scenarios `alone`, `wakeups`, `try`, `ordering`, `crowd`, `endurance` and `sleeps`.
pub fn suite<S: Semaphore>() -> Suite {
    build(|permits| Box::new(S::new(permits)))
}

fn build(new: NewSemaphore) -> Suite {
    let mut suite = Suite::default();
    let mut scripted = |name, permits, threads: &[&[Cue]], main: &[Cue]| {
        let script = Script::new(permits, threads, main);
        suite.scenario(name).small(script.describe(), move || script.play(new));
    };
    scripted("alone", 0, &[], &[Try, Up, Down]);
    scripted("alone", 2, &[], &[Down, Try, Try, Up, Up, Up]);

    scripted("wakeups", 0, &[&[Down], &[Up]], &[]);
    scripted("wakeups", 1, &[&[Down], &[Down]], &[]);
    scripted("wakeups", 0, &[&[Down, Down], &[Up, Up]], &[]);
    scripted("wakeups", 0, &[&[Down], &[Up], &[Up]], &[]);
    scripted("wakeups", 0, &[&[Down], &[Down], &[Up, Up]], &[]);
    scripted("wakeups", 0, &[&[Down], &[Down]], &[Settle, Up, Try, Up]);

    scripted("try", 1, &[&[Try], &[Try]], &[]);
    scripted("try", 2, &[&[Try], &[Try]], &[]);
    scripted("try", 1, &[&[Try], &[Up]], &[]);
    scripted("try", 2, &[&[Try], &[Down]], &[]);
    scripted("try", 0, &[&[Try], &[Up, Try]], &[]);
    scripted("try", 0, &[&[Down]], &[Settle, Up, Try]);
    scripted("try", 0, &[&[Down]], &[Settle, Up, Up, Try]);
    scripted("try", 0, &[&[Down], &[Try], &[Up]], &[]);

    scripted("crowd", 3, &[&[Try], &[Try], &[Down, Up]], &[]);
    scripted("crowd", 0, &[&[Down], &[Down], &[Up], &[Up]], &[]);
    scripted("crowd", 0, &[&[Down], &[Down], &[Down]], &[Settle, Up, Up, Try, Up]);
    scripted("crowd", 0, &[&[Down], &[Down], &[Down], &[Up, Up], &[Up]], &[]);
    scripted("crowd", 2, &[&[Down, Up, Down, Up][..]; 4], &[]);
    suite
        .scenario("crowd")
        .large("as a lock, 3 threads, 2 turns each", move || as_lock(new, 3, 2))
        .large("calls in a random order", move || Script::random().play(new));

    suite.scenario("alone").small("two semaphores", move || separate_semaphores(new));
    suite
        .scenario("ordering")
        .small("a message", move || pass_messages(new, 1, 1))
        .small("a message, taken by try_down", move || poll_for_message(new))
        .small("a message to 2 receivers", move || pass_messages(new, 1, 2))
        .small("messages from 2 senders", move || pass_messages(new, 2, 1))
        .small("as a lock, 2 threads, 2 turns each", move || as_lock(new, 2, 2));
    for (label, script) in [
        ("a wait of 150,000 ticks", Script::new(0, &[&[Down]], &[Dawdle, Up])),
        ("1,000 permits, and then 1,000 more", Script::new(1000, &[], &[Up; 1000])),
        ("12 waiters", Script::new(0, &[&[Down][..]; 12], &[&[Settle][..], &[Up; 12]].concat())),
        ("3 threads, 200 turns each", Script::new(1, &[&[Down, Up].repeat(200)[..]; 3], &[])),
        ("one thread, 66,000 turns", Script::new(1, &[], &[Down, Up].repeat(66_000))),
    ] {
        suite.scenario("endurance").large(label, move || script.play(new));
    }
    for waiters in [1, 3] {
        suite
            .scenario("sleeps")
            .large(count(waiters, "waiter"), move || waiters_sleep(new, waiters));
    }
    suite
}

fn separate_semaphores(new: NewSemaphore) {
    let (first, second) = (Audited::new(new, 1), Audited::new(new, 0));
    second.caller().try_down();
    first.caller().try_down();
}

/// Each sender writes a message and adds a permit for each receiver. There is one sender or one
/// receiver, so a receiver that has a permit for each sender may read every message.
fn pass_messages(new: NewSemaphore, senders: usize, receivers: usize) {
    const SENDERS: [(&str, &str); 2] = [("sender 1", "message 1"), ("sender 2", "message 2")];
    let semaphore = &Audited::new(new, 0);
    let messages = &SENDERS.map(|(_, name)| Plain::new(name, 0))[..senders];
    scope(|threads| {
        for name in &["receiver 1", "receiver 2"][..receivers] {
            let caller = semaphore.caller();
            threads.spawn(name, move || {
                messages.iter().for_each(|_| caller.down());
                for message in messages {
                    message.get();
                }
            });
        }
        for ((name, _), message) in SENDERS.into_iter().zip(messages) {
            let mut caller = semaphore.caller();
            threads.spawn(name, move || {
                message.set(42);
                (0..receivers).for_each(|_| caller.up());
            });
        }
    });
}

fn poll_for_message(new: NewSemaphore) {
    let (semaphore, message) = (Audited::new(new, 0), &Plain::new("the message", 0));
    let (mut sender, receiver) = (semaphore.caller(), semaphore.caller());
    scope(|threads| {
        threads.spawn("sender", move || {
            message.set(42);
            sender.up();
        });
        threads.spawn("receiver", move || {
            if receiver.try_down() {
                message.get();
            }
        });
    });
}

fn as_lock(new: NewSemaphore, threads: usize, turns: usize) {
    let (semaphore, section) = (Audited::new(new, 1), &critical_section());
    scope(|scope| {
        for mut caller in (0..threads).map(|_| semaphore.caller()) {
            scope.spawn_next(move || {
                for _ in 0..turns {
                    caller.down();
                    section.visit();
                    caller.up();
                }
            });
        }
    });
}

/// A waiter must also go back to sleep when the permit that it was woken for has gone.
fn waiters_sleep(new: NewSemaphore, waiters: usize) {
    let semaphore = Audited::new(new, 0);
    scope(|threads| {
        let waiters = threads.spawn_many(waiters, |_| semaphore.caller().down());
        for _ in &waiters {
            expect_asleep(&waiters);
            semaphore.caller().up();
            if semaphore.caller().try_down() {
                expect_asleep(&waiters);
                semaphore.caller().up();
            }
        }
    });
}
