//! Tells code that is not written yet from code that panics.

/// Ends the execution with the verdict `todo`.
#[track_caller]
pub fn reach_todo() -> ! {
    match synclab_port::machine() {
        Some(machine) => machine.todo(std::panic::Location::caller()),
        None => std::todo!(),
    }
}

/// As `std::todo!`.
#[macro_export]
macro_rules! todo {
    () => { $crate::reach_todo() };
    ($($text:tt)+) => {{
        let _ = $crate::format_args!($($text)+);
        $crate::reach_todo()
    }};
}

/// As `std::unimplemented!`.
#[macro_export]
macro_rules! unimplemented {
    ($($text:tt)*) => { $crate::todo!($($text)*) };
}
