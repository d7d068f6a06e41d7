//! The checks of lab 8: deadlock and fine-grained locking.

mod hunger;
pub mod keys;
pub mod list;
mod meter;
mod overlap;
pub mod philosophers;
pub mod table;
mod thread_bound;
pub mod transfer;

/// The scenarios of a task, for the solution in the module `solution`.
#[macro_export]
macro_rules! suite {
    (transfer) => {
        $crate::transfer::suite::<solution::LockedBank<$crate::transfer::Row>>()
    };
    (philosophers) => {
        $crate::philosophers::suite::<solution::DiningTable>()
    };
    (list) => {
        $crate::list::suite::<solution::LockedList<$crate::keys::Key>>()
    };
    (table) => {
        $crate::table::suite::<solution::LockedTable<$crate::keys::Key, $crate::keys::Value>>()
    };
}
