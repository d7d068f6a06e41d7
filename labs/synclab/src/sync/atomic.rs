//! Words that threads may read and write at the same time.
//!
//! Each operation is indivisible. Its [`Ordering`] says what it promises about *other* memory:
//!
//! | ordering | promise |
//! | --- | --- |
//! | `Relaxed` | None. |
//! | `Release`, on a write | What this thread did before is visible to whoever reads this write with `Acquire`. |
//! | `Acquire`, on a read | The other half of that pair. |
//! | `AcqRel` | Both, for an operation that reads and writes. |
//! | `SeqCst` | Also, all threads agree on one order of all `SeqCst` operations. |
//!
//! A `load` may return an older value unless something orders it after the newer store, and the
//! grader tries that. An operation that reads and writes always works on the newest value.

use std::fmt;
use std::panic::Location;
use std::sync::atomic as real;
use synclab_port::{Access, Tag, Word, WordKind, machine};

use Ordering::{AcqRel, Acquire, Relaxed, Release};
pub use std::sync::atomic::Ordering;

/// Gives the atomic operations around it an ordering that they lack themselves.
///
/// A `Release` fence acts through the stores after it, and an `Acquire` fence through the loads
/// before it. A `SeqCst` fence also keeps a later load from passing an earlier store.
#[inline]
#[track_caller]
pub fn fence(order: Ordering) {
    assert!(order != Relaxed, "a fence cannot be Relaxed");
    match machine() {
        None => real::fence(order),
        Some(machine) => machine.fence(order, Location::caller()),
    }
}

/// Restrains only the compiler, which orders nothing between threads. You want [`fence`].
#[inline]
pub fn compiler_fence(order: Ordering) {
    real::compiler_fence(order);
}

#[inline]
#[track_caller]
fn assert_reads(order: Ordering) {
    assert!(
        !matches!(order, Release | AcqRel),
        "a read cannot be {order:?}: use Relaxed, Acquire or SeqCst"
    );
}

/// A value that the machine can hold in 64 bits.
trait Bits: Copy {
    const KIND: WordKind;
    fn to_bits(self) -> u64;
    fn from_bits(bits: u64) -> Self;
}

impl Bits for bool {
    const KIND: WordKind = WordKind::Bool;
    fn to_bits(self) -> u64 {
        self.into()
    }
    fn from_bits(bits: u64) -> Self {
        bits != 0
    }
}

impl<T> Bits for *mut T {
    const KIND: WordKind = WordKind::Pointer;
    fn to_bits(self) -> u64 {
        self.expose_provenance() as u64
    }
    fn from_bits(bits: u64) -> Self {
        std::ptr::with_exposed_provenance_mut(bits as usize)
    }
}

/// Runs `access` on the machine, if there is one.
#[inline]
#[track_caller]
fn simulate<'a, V: Bits>(
    describe: impl FnOnce() -> (Word<'a>, Access<'a>),
) -> Option<Result<V, V>> {
    let machine = machine()?;
    let (word, access) = describe();
    Some(machine.atomic(word, access, Location::caller()).map(V::from_bits).map_err(V::from_bits))
}

/// Defines methods that replace the value with a function of it.
macro_rules! updates {
    ($value:ty; $($method:ident $doc:literal $apply:expr;)*) => {$(
        #[doc = concat!($doc, ", and returns the value from *before*.")]
        #[inline]
        #[track_caller]
        pub fn $method(&self, value: $value, order: Ordering) -> $value {
            let combine: fn($value, $value) -> $value = $apply;
            let apply = &|old| combine(Bits::from_bits(old), value).to_bits();
            match simulate(|| (self.word(), Access::Update { method: stringify!($method), apply, order })) {
                None => self.real.$method(value, order),
                Some(Ok(old) | Err(old)) => old,
            }
        }
    )*};
}

/// Defines the two compare-and-exchange methods.
macro_rules! exchanges {
    ($value:ty; $($(#[$doc:meta])* $method:ident weak = $weak:literal;)*) => {$(
        $(#[$doc])*
        #[inline]
        #[track_caller]
        pub fn $method(
            &self,
            current: $value,
            new: $value,
            success: Ordering,
            failure: Ordering,
        ) -> Result<$value, $value> {
            assert_reads(failure);
            let (expected, bits) = (current.to_bits(), new.to_bits());
            simulate(|| (self.word(), Access::Exchange { expected, new: bits, weak: $weak, success, failure }))
                .unwrap_or_else(|| self.real.$method(current, new, success, failure))
        }
    )*};
}

/// Defines an atomic type with the methods that all of them have.
macro_rules! atomic {
    ($name:ident $(<$t:ident>)?, $value:ty, $doc:expr) => {
        #[doc = $doc]
        pub struct $name $(<$t>)? {
            pub(crate) real: real::$name $(<$t>)?,
            tag: Tag,
        }

        impl $(<$t>)? $name $(<$t>)? {
            /// An atomic that holds `value`.
            pub const fn new(value: $value) -> Self {
                Self { real: real::$name::new(value), tag: Tag::new() }
            }

            pub(crate) fn word(&self) -> Word<'_> {
                let address = self.real.as_ptr().addr();
                Word { tag: &self.tag, address, initial: self.real.load(Relaxed).to_bits(), kind: <$value>::KIND }
            }

            fn peek(&self) -> $value {
                machine().map_or_else(|| self.real.load(Relaxed), |machine| Bits::from_bits(machine.peek(self.word())))
            }

            /// The value, with no atomic operation: `&mut self` proves that nobody else has it.
            pub fn get_mut(&mut self) -> &mut $value {
                *self = Self::new(self.peek());
                self.real.get_mut()
            }

            /// Takes the value out.
            pub fn into_inner(self) -> $value {
                self.peek()
            }

            /// Reads the value. The ordering is `Relaxed`, `Acquire` or `SeqCst`.
            #[inline]
            #[track_caller]
            pub fn load(&self, order: Ordering) -> $value {
                assert_reads(order);
                match simulate(|| (self.word(), Access::Load(order))) {
                    None => self.real.load(order),
                    Some(Ok(value) | Err(value)) => value,
                }
            }

            /// Writes `value`. The ordering is `Relaxed`, `Release` or `SeqCst`.
            #[inline]
            #[track_caller]
            pub fn store(&self, value: $value, order: Ordering) {
                assert!(!matches!(order, Acquire | AcqRel), "a store cannot be {order:?}: use Relaxed, Release or SeqCst");
                if simulate::<$value>(|| (self.word(), Access::Store(value.to_bits(), order))).is_none() {
                    self.real.store(value, order);
                }
            }

            updates! { $value; swap "Writes `value`" |_, new| new; }

            exchanges! { $value;
                /// Writes `new` if the value is `current`, in one step.
                ///
                /// Returns the value that it found: `Ok` if it wrote, with the ordering `success`,
                /// and `Err` if it only read, with the ordering `failure`.
                compare_exchange weak = false;
                /// As [`compare_exchange`](Self::compare_exchange), but it may fail even when the
                /// value is `current`, as load-linked/store-conditional does. Use it in a loop.
                compare_exchange_weak weak = true;
            }

            /// Replaces the value with what `change` makes of it, trying again if another thread
            /// interferes. Returns the value from before: as `Err` if `change` returned `None`.
            #[inline]
            #[track_caller]
            pub fn try_update(
                &self,
                set_order: Ordering,
                fetch_order: Ordering,
                mut change: impl FnMut($value) -> Option<$value>,
            ) -> Result<$value, $value> {
                let mut seen = self.load(fetch_order);
                while let Some(new) = change(seen) {
                    match self.compare_exchange_weak(seen, new, set_order, fetch_order) {
                        Ok(old) => return Ok(old),
                        Err(now) => seen = now,
                    }
                }
                Err(seen)
            }

            /// The older name of [`try_update`](Self::try_update).
            #[inline]
            #[track_caller]
            pub fn fetch_update(
                &self,
                set_order: Ordering,
                fetch_order: Ordering,
                change: impl FnMut($value) -> Option<$value>,
            ) -> Result<$value, $value> {
                self.try_update(set_order, fetch_order, change)
            }

            /// As [`try_update`](Self::try_update), for a change that always applies.
            #[inline]
            #[track_caller]
            pub fn update(
                &self,
                set_order: Ordering,
                fetch_order: Ordering,
                mut change: impl FnMut($value) -> $value,
            ) -> $value {
                let (Ok(old) | Err(old)) = self.try_update(set_order, fetch_order, |old| Some(change(old)));
                old
            }
        }

        impl $(<$t>)? Default for $name $(<$t>)? {
            fn default() -> Self {
                Self::new(Bits::from_bits(0))
            }
        }

        impl $(<$t>)? From<$value> for $name $(<$t>)? {
            fn from(value: $value) -> Self {
                Self::new(value)
            }
        }

        /// Shows the newest value. Under the grader this is not a step, so it changes no verdict.
        impl $(<$t>)? fmt::Debug for $name $(<$t>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.peek().fmt(f)
            }
        }
    };
}

macro_rules! bitwise {
    ($value:ty) => {
        updates! { $value;
            fetch_and "Ands the value with `value`" |old, value| old & value;
            fetch_or "Ors the value with `value`" |old, value| old | value;
            fetch_xor "Exclusive-ors the value with `value`" |old, value| old ^ value;
            fetch_nand "Nands the value with `value`" |old, value| !(old & value);
        }
    };
}

macro_rules! integers {
    ($($name:ident $value:ident $kind:ident;)*) => {$(
        impl Bits for $value {
            const KIND: WordKind = WordKind::$kind;
            fn to_bits(self) -> u64 {
                self as u64
            }
            fn from_bits(bits: u64) -> Self {
                bits as Self
            }
        }

        atomic!($name, $value, concat!("A `", stringify!($value), "` that threads can share."));

        impl $name {
            bitwise!($value);
            updates! { $value;
                fetch_add "Adds `value`, wrapping around" $value::wrapping_add;
                fetch_sub "Subtracts `value`, wrapping around" $value::wrapping_sub;
                fetch_max "Raises the value to at least `value`" $value::max;
                fetch_min "Lowers the value to at most `value`" $value::min;
            }
        }
    )*};
}

atomic!(AtomicBool, bool, "A `bool` that threads can share.");
atomic!(AtomicPtr<T>, *mut T, "A raw pointer that threads can share.");

integers! {
    AtomicU8 u8 Unsigned;
    AtomicU16 u16 Unsigned;
    AtomicU32 u32 Unsigned;
    AtomicU64 u64 Unsigned;
    AtomicUsize usize Unsigned;
    AtomicI8 i8 Signed;
    AtomicI16 i16 Signed;
    AtomicI32 i32 Signed;
    AtomicI64 i64 Signed;
    AtomicIsize isize Signed;
}

impl AtomicBool {
    bitwise!(bool);

    /// Flips the value, and returns the value from *before*.
    #[inline]
    #[track_caller]
    pub fn fetch_not(&self, order: Ordering) -> bool {
        self.fetch_xor(true, order)
    }
}
