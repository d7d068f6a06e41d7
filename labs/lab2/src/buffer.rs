//! The checks of `buffer`.

use grader_engine::scenario::Suite;
pub use lab_scenarios::fifo::Item;
use lab_scenarios::fifo::{self, Call, NewPipe, Pipe, Weightless, Words};
use synclab::Buffer;

const WORDS: &Words = &Words { noun: "buffer", put: "put", take: "take", closes: false };
const PUT: Call = Call::Put(WORDS);
const TAKE: Call = Call::Take(WORDS);

struct Solution<B>(B);

impl<B: Buffer<Item>> Pipe for Solution<B> {
    fn put(&self, item: Item) -> Result<(), Item> {
        self.0.put(item);
        Ok(())
    }

    fn take(&self) -> Option<Item> {
        Some(self.0.take())
    }

    fn close(&self) {
        unreachable!("a buffer's specification has no such call");
    }
}

/// The scenarios `alone`, `transfer`, `rivals`, `crowd`, `sleeps` and `envelope`.
pub fn suite<B: Buffer<Item> + 'static, Z: Buffer<()> + 'static>() -> Suite {
    let mut suite = build(|capacity| Box::new(Solution(B::new(capacity))));
    let weightless = |capacity| Weightless::boxed(Z::new(capacity), |it| it.put(()), Z::take);
    fifo::add_weightless(suite.scenario("envelope"), weightless, WORDS);
    suite
}

fn build(new: NewPipe) -> Suite {
    let (model, mut suite) = (&fifo::specification(new, WORDS), Suite::default());
    suite.scenario("alone").race(model, 3, &[PUT, PUT, PUT, TAKE, TAKE, PUT, PUT], &[]);
    suite
        .scenario("transfer")
        .race(model, 1, &[], &[&[TAKE]])
        .race(model, 1, &[PUT], &[&[PUT]])
        .race(model, 1, &[], &[&[PUT; 2], &[TAKE; 2]])
        .race(model, 2, &[], &[&[PUT; 3], &[TAKE; 3]]);
    suite
        .scenario("rivals")
        .race(model, 2, &[], &[&[PUT], &[PUT]])
        .race(model, 2, &[PUT; 2], &[&[TAKE], &[TAKE]])
        .race(model, 1, &[PUT], &[&[PUT], &[PUT], &[TAKE; 2]])
        .race(model, 2, &[], &[&[PUT], &[PUT], &[TAKE]])
        .race(model, 2, &[], &[&[PUT; 2], &[TAKE], &[TAKE]])
        .race(model, 2, &[PUT; 2], &[&[PUT], &[TAKE], &[TAKE]]);
    suite
        .scenario("crowd")
        .race(model, 1, &[], &[&[PUT; 2], &[PUT; 2], &[TAKE; 2], &[TAKE; 2]])
        .race(model, 3, &[], &[&[PUT; 3], &[PUT; 3], &[PUT; 2], &[TAKE; 3], &[TAKE; 3]])
        .generate(model);
    suite
        .scenario("sleeps")
        .large("consumers, and then producers", move || fifo::waiters_sleep(new, WORDS));
    suite.scenario("envelope").envelope(model);
    suite
}
