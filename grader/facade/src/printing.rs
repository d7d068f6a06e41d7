//! Sends a solution's debug prints to the machine.

use std::fmt::Arguments;
use std::io::{Result, Write};

/// Hands `text` to the machine that runs this thread.
pub fn print_arguments(text: Arguments<'_>) {
    if let Some(machine) = synclab_port::machine() {
        machine.print(text);
    }
}

/// Standard output or standard error.
#[derive(Clone, Copy, Debug)]
pub struct Stream;

/// Standard output or standard error.
pub fn stream() -> Stream {
    Stream
}

impl Stream {
    /// The same stream: one thread runs at a time, so there is nothing to lock.
    pub fn lock(&self) -> Self {
        Self
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        print_arguments(format_args!("{}", String::from_utf8_lossy(bytes)));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

/// As `std::print!`.
#[macro_export]
macro_rules! print {
    ($($text:tt)*) => { $crate::print_arguments($crate::format_args!($($text)*)) };
}

/// As `std::println!`.
#[macro_export]
macro_rules! println {
    () => { $crate::print!("\n") };
    ($($text:tt)*) => { $crate::print!("{}\n", $crate::format_args!($($text)*)) };
}

/// As `std::eprint!`.
#[macro_export]
macro_rules! eprint {
    ($($text:tt)*) => { $crate::print!($($text)*) };
}

/// As `std::eprintln!`.
#[macro_export]
macro_rules! eprintln {
    ($($text:tt)*) => { $crate::println!($($text)*) };
}

/// As `std::dbg!`.
#[macro_export]
macro_rules! dbg {
    () => { $crate::println!("[line {}]", $crate::line!()) };
    ($value:expr $(,)?) => {
        match $value {
            value => {
                $crate::println!("[line {}] {} = {:?}", $crate::line!(), $crate::stringify!($value), &value);
                value
            }
        }
    };
    ($($value:expr),+ $(,)?) => { ($($crate::dbg!($value)),+,) };
}
