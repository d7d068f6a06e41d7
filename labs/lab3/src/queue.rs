//! The checks of `queue`.

use grader_engine::scenario::Suite;
pub use lab_scenarios::fifo::Item;
use lab_scenarios::fifo::{self, Call, Call::Close, NewPipe, Pipe, Weightless, Words};
use synclab::BlockingQueue;

const WORDS: &Words = &Words { noun: "queue", put: "push", take: "pop", closes: true };
const PUSH: Call = Call::Put(WORDS);
const POP: Call = Call::Take(WORDS);

struct Solution<Q>(Q);

impl<Q: BlockingQueue<Item>> Pipe for Solution<Q> {
    fn put(&self, item: Item) -> Result<(), Item> {
        self.0.push(item)
    }

    fn take(&self) -> Option<Item> {
        self.0.pop()
    }

    fn close(&self) {
        self.0.close();
    }
}

/// The scenarios `alone`, `transfer`, `close`, `sleeps` and `envelope`.
pub fn suite<Q: BlockingQueue<Item> + 'static, Z: BlockingQueue<()> + 'static>() -> Suite {
    let mut suite = build(|capacity| Box::new(Solution(Q::new(capacity))));
    let weightless =
        |capacity| Weightless::boxed(Z::new(capacity), |it| _ = it.push(()), |it| _ = it.pop());
    fifo::add_weightless(suite.scenario("envelope"), weightless, WORDS);
    suite
}

fn build(new: NewPipe) -> Suite {
    let (model, mut suite) = (&fifo::specification(new, WORDS), Suite::default());
    suite
        .scenario("alone")
        .race(model, 3, &[PUSH, PUSH, PUSH, POP, POP, PUSH, PUSH, POP], &[])
        .race(model, 3, &[PUSH, PUSH, Close, PUSH, POP, POP, POP, Close], &[]);
    suite
        .scenario("transfer")
        .race(model, 1, &[], &[&[POP; 2], &[PUSH; 2]])
        .race(model, 2, &[], &[&[POP], &[POP], &[PUSH; 2]])
        .race(model, 1, &[], &[&[POP], &[POP], &[PUSH; 2]])
        .race(model, 1, &[], &[&[POP; 2], &[PUSH], &[PUSH]])
        .race_after(model, 2, &[&[PUSH; 3], &[PUSH]], &[&[POP; 2]])
        .race(model, 1, &[], &[&[POP; 2], &[POP; 2], &[PUSH; 2], &[PUSH; 2]])
        .race(model, 3, &[], &[&[POP; 2], &[POP; 2], &[POP; 2], &[PUSH; 6]]);
    suite
        .scenario("close")
        .race(model, 1, &[], &[&[POP], &[POP], &[Close]])
        .race(model, 1, &[PUSH], &[&[PUSH], &[PUSH], &[Close]])
        .race(model, 1, &[], &[&[POP], &[PUSH], &[Close]])
        .race(model, 1, &[PUSH], &[&[POP], &[PUSH], &[Close]])
        .generate(model);
    suite
        .scenario("sleeps")
        .large("consumers, and then producers", move || fifo::waiters_sleep(new, WORDS));
    suite.scenario("envelope").envelope(model);
    suite
}
