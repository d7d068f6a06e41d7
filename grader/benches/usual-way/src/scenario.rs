//! As much of the scenario API as the queue's checks use, straight on the engine's own threads.

use crate::engine::thread;
use std::cell::RefCell;
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::sync::Arc;

/// The bounds that lab 3's manifest gives these checks.
#[cfg(loom)]
const PREEMPTIONS: usize = 2;
#[cfg(not(loom))]
const SCHEDULES: usize = 600;

type Main = Arc<dyn Fn() + Send + Sync>;

#[derive(Default)]
pub struct Suite {
    current: &'static str,
    cases: Vec<(&'static str, Main)>,
}

impl Suite {
    pub fn scenario(&mut self, name: &'static str) -> &mut Self {
        self.current = name;
        self
    }

    pub fn small(&mut self, _: impl Display, main: impl Fn() + Send + Sync + 'static) -> &mut Self {
        self.cases.push((self.current, Arc::new(main)));
        self
    }

    pub fn large(
        &mut self,
        label: impl Display,
        main: impl Fn() + Send + Sync + 'static,
    ) -> &mut Self {
        if cfg!(loom) { self } else { self.small(label, main) }
    }

    pub fn run(self, scenario: &str) {
        let cases: Vec<_> = self.cases.into_iter().filter(|case| case.0 == scenario).collect();
        assert!(!cases.is_empty(), "there is no scenario {scenario}");
        cases.into_iter().for_each(|case| explore(case.1));
    }
}

#[cfg(loom)]
fn explore(main: Main) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(PREEMPTIONS);
    builder.check(move || main());
}

#[cfg(not(loom))]
fn explore(main: Main) {
    let again = main.clone();
    shuttle::check_random(move || main(), SCHEDULES / 2);
    shuttle::check_pct(move || again(), SCHEDULES / 2, 3);
}

#[derive(Debug)]
pub enum Diagnosis {
    WrongResult,
}

pub fn fail(diagnosis: Diagnosis, message: impl Display) -> ! {
    panic!("{diagnosis:?}: {message}")
}

pub fn call_for<R>(_: impl Display, body: impl FnOnce() -> R) -> R {
    body()
}

pub fn me() -> &'static str {
    "a thread"
}

pub fn settle() {
    thread::yield_now();
}

pub fn expect_asleep(_: &[impl Debug]) {
    unreachable!("the usual way has no clock, so it does not run this scenario")
}

pub struct Watched<T: ?Sized>(Box<T>);

impl<T: ?Sized> Watched<T> {
    pub fn new(new: impl FnOnce() -> Box<T>) -> Self {
        Self(new())
    }

    pub fn inner(&self) -> &T {
        &self.0
    }
}

pub struct Scope<'env>(RefCell<Vec<thread::JoinHandle<()>>>, PhantomData<fn(&'env ()) -> &'env ()>);

pub fn scope<'env>(body: impl FnOnce(&Scope<'env>)) {
    let scope = Scope(RefCell::default(), PhantomData);
    body(&scope);
    scope.0.into_inner().into_iter().for_each(|thread| thread.join().unwrap());
}

impl<'env> Scope<'env> {
    pub fn spawn(&self, name: &'static str, body: impl FnOnce() + 'env) -> &'static str {
        let body: Box<dyn FnOnce() + 'env> = Box::new(body);
        // SAFETY: `scope` joins the thread before `'env` ends, and both engines run all their
        // threads on one real thread, so nothing is really sent.
        let body = unsafe {
            std::mem::transmute::<Box<dyn FnOnce() + 'env>, Box<dyn FnOnce() + Send>>(body)
        };
        let thread = thread::spawn(body);
        self.0.borrow_mut().push(thread);
        name
    }
}

#[derive(Default)]
pub struct Precedence(PhantomData<()>);

impl Precedence {
    pub fn around<R>(&self, call: impl FnOnce() -> R) -> R {
        call()
    }
}
