//! Coroutines for loom's threads, in place of the `generator` crate.
//!
//! loom starts its threads afresh in each execution. `generator` maps a new stack for each one and
//! ends it by unwinding, which is most of the cost of a short execution. These coroutines use their
//! stacks again, and end by returning. Only what loom calls is here, and it chooses no differently.

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, Yielder};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;

/// Pages cost nothing until they are touched.
const STACK_BYTES: usize = 1 << 20;

/// What a coroutine is resumed with.
type Parameter = Option<Box<dyn Any>>;

thread_local! {
    /// That of the coroutine which is running, or null.
    static YIELDER: Cell<*const Yielder<Parameter, ()>> = const { Cell::new(std::ptr::null()) };
    static SPARE_STACKS: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
}

/// Makes coroutines that can be passed an `A`.
pub struct Gn<A>(PhantomData<A>);

impl<A> Gn<A> {
    /// A coroutine that runs `body` when it is first resumed.
    #[expect(clippy::new_ret_no_self, reason = "loom calls it by this name")]
    pub fn new(body: impl FnOnce() + 'static) -> Generator<'static, A, ()> {
        let stack = SPARE_STACKS.with_borrow_mut(Vec::pop).unwrap_or_else(|| {
            DefaultStack::new(STACK_BYTES).expect("there is memory for a stack")
        });
        let coroutine = Coroutine::with_stack(stack, |yielder, _| {
            YIELDER.set(yielder);
            body();
        });
        Generator { coroutine: Some(coroutine), parameter: None, types: PhantomData }
    }

    /// As [`new`](Self::new), with a stack of at least `words`.
    pub fn new_opt(words: usize, body: impl FnOnce() + 'static) -> Generator<'static, A, ()> {
        assert!(words <= STACK_BYTES / size_of::<usize>(), "no stack has {words} words");
        Self::new(body)
    }
}

/// A coroutine that is passed an `A`. loom's yield nothing, so `T` is always `()`.
pub struct Generator<'a, A, T> {
    /// Taken only when it is dropped.
    coroutine: Option<Coroutine<Parameter, (), ()>>,
    parameter: Parameter,
    types: PhantomData<&'a (A, T)>,
}

impl<A: 'static> Generator<'_, A, ()> {
    /// Sets what the [`yield_`] in which it is suspended will return.
    pub fn set_para(&mut self, parameter: A) {
        self.parameter = Some(Box::new(parameter));
    }

    /// Runs it until it yields or ends. A panic in it goes on in the caller.
    pub fn resume(&mut self) {
        struct Restore(*const Yielder<Parameter, ()>);
        impl Drop for Restore {
            fn drop(&mut self) {
                YIELDER.set(self.0);
            }
        }
        let _restore = Restore(YIELDER.get());
        if let Some(coroutine) = self.coroutine.as_mut().filter(|coroutine| !coroutine.done()) {
            coroutine.resume(self.parameter.take());
        }
    }

    /// Whether it has ended.
    pub fn is_done(&self) -> bool {
        self.coroutine.as_ref().is_none_or(Coroutine::done)
    }
}

impl<A, T> Drop for Generator<'_, A, T> {
    fn drop(&mut self) {
        match self.coroutine.take() {
            Some(coroutine) if coroutine.done() => {
                SPARE_STACKS.with_borrow_mut(|spare| spare.push(coroutine.into_stack()));
            }
            // loom leaves threads unfinished only when it gives up a search. Their destructors
            // would call into a model that is gone.
            unfinished => std::mem::forget(unfinished),
        }
    }
}

/// Suspends the running coroutine, and returns the parameter that it is resumed with.
pub fn yield_<A: 'static>((): ()) -> Option<A> {
    let yielder = YIELDER.get();
    assert!(!yielder.is_null(), "only a coroutine can yield");
    // SAFETY: a coroutine sets `YIELDER` to its own, which lives on its stack, whenever it starts
    // or goes on, and `resume` puts the earlier one back however it stops.
    let parameter = unsafe { &*yielder }.suspend(());
    YIELDER.set(yielder);
    Some(*parameter?.downcast().expect("the parameter has the type that is asked for"))
}

/// Suspends the running coroutine.
pub fn yield_with((): ()) {
    yield_::<()>(());
}

/// The last statement of a coroutine's body, which needs to do nothing.
#[macro_export]
macro_rules! done {
    () => {};
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::rc::Rc;

    #[test]
    fn a_coroutine_gets_each_parameter_once_and_leaves_its_stack_to_the_next() {
        let seen = Rc::new(RefCell::new(Vec::new()));
        for number in [7, 8] {
            let sink = seen.clone();
            let mut coroutine = Gn::<u8>::new(move || {
                let got = [yield_::<u8>(()), yield_::<u8>(())];
                sink.borrow_mut().extend(got);
            });
            coroutine.resume();
            coroutine.set_para(number);
            coroutine.resume();
            assert!(!coroutine.is_done());
            coroutine.resume();
            assert!(coroutine.is_done());
        }
        assert_eq!(*seen.borrow(), [Some(7), None, Some(8), None]);
        assert_eq!(SPARE_STACKS.with_borrow(Vec::len), 1);
    }

    #[test]
    fn a_panic_reaches_the_caller_and_leaves_no_coroutine_running() {
        let mut coroutine = Gn::<()>::new(|| resume_unwind(Box::new(5_u8)));
        let panic = catch_unwind(AssertUnwindSafe(|| coroutine.resume())).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&5_u8));
        assert!(coroutine.is_done() && YIELDER.get().is_null());
    }
}
