//! A loop that can end is not called a livelock.

mod support;

use grader_engine::scenario::scope;
use grader_model::Engine;
use grader_model::run::Verdict;
use support::{request, run_case};
use synclab::hint::spin_loop;
use synclab::sync::Mutex;

/// Lab 8 cannot show this, since it lets such loops drift.
#[test]
fn others_see_a_mutex_let_go_after_a_long_back_off() {
    let outcome = run_case(&request(Engine::Loom, file!()), || {
        let mutexes = [Mutex::new(()), Mutex::new(())];
        scope(|threads| {
            threads.spawn_many(2, |me| {
                loop {
                    let _mine = mutexes[me].lock().unwrap();
                    if mutexes[1 - me].try_lock().is_ok() {
                        break;
                    }
                    (0..30_000).for_each(|_| spin_loop());
                }
            });
        });
    });
    assert_eq!(outcome.verdict, Verdict::Pass);
}
