//! The checks of lab 2: semaphores.

pub mod buffer;
pub mod completion;
pub use lab_scenarios::semaphore;

/// The scenarios of a task, for the solution in the module `solution`.
#[macro_export]
macro_rules! suite {
    (semaphore) => {
        $crate::semaphore::suite::<solution::CountingSemaphore>()
    };
    (completion) => {
        $crate::completion::suite::<solution::OneShot>()
    };
    (buffer) => {
        $crate::buffer::suite::<
            solution::BoundedBuffer<$crate::buffer::Item>,
            solution::BoundedBuffer<()>,
        >()
    };
}
