//! The checks of lab 3: monitors.

pub mod hoare;
pub mod queue;
pub use lab_scenarios::condvar;

/// The scenarios of a task, for the solution in the module `solution`.
#[macro_export]
macro_rules! suite {
    (condvar) => {
        $crate::condvar::suite::<solution::MesaCondVar>()
    };
    (queue) => {
        $crate::queue::suite::<
            solution::BoundedQueue<$crate::queue::Item>,
            solution::BoundedQueue<()>,
        >()
    };
    (hoare) => {
        $crate::hoare::suite::<solution::HoareMonitor>()
    };
}
