//! Hash tables whose order is the same in every execution.
//!
//! An exhaustive search reruns a solution and expects it to repeat itself. `std` gives each table
//! random keys, and offers `new` only for those, so the tables are wrapped.

use std::borrow::Borrow;
use std::collections as real;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::{Deref, DerefMut, Index};

/// Makes hashers that all have the same keys.
pub type RandomState = BuildHasherDefault<DefaultHasher>;

macro_rules! table {
    ($name:ident<$key:ident $(, $value:ident)?>, $item:ty) => {
        #[doc = concat!("`std`'s `", stringify!($name), "`, with fixed keys.")]
        #[derive(Clone)]
        pub struct $name<$key $(, $value)?, S = RandomState>(real::$name<$key $(, $value)?, S>);

        impl<$key $(, $value)?> $name<$key $(, $value)?> {
            /// An empty table.
            pub fn new() -> Self {
                Self::default()
            }

            /// An empty table with room for `capacity` entries.
            pub fn with_capacity(capacity: usize) -> Self {
                Self::with_capacity_and_hasher(capacity, RandomState::new())
            }
        }

        impl<$key $(, $value)?, S> $name<$key $(, $value)?, S> {
            /// An empty table that hashes with `hasher`.
            pub const fn with_hasher(hasher: S) -> Self {
                Self(real::$name::with_hasher(hasher))
            }

            /// An empty table with room for `capacity` entries, that hashes with `hasher`.
            pub fn with_capacity_and_hasher(capacity: usize, hasher: S) -> Self {
                Self(real::$name::with_capacity_and_hasher(capacity, hasher))
            }

            /// The number of entries.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether there are no entries.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }
        }

        impl<$key $(, $value)?, S: Default> Default for $name<$key $(, $value)?, S> {
            fn default() -> Self {
                Self::with_hasher(S::default())
            }
        }

        impl<$key $(, $value)?, S> Deref for $name<$key $(, $value)?, S> {
            type Target = real::$name<$key $(, $value)?, S>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<$key $(, $value)?, S> DerefMut for $name<$key $(, $value)?, S> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.0
            }
        }

        impl<$key: std::fmt::Debug $(, $value: std::fmt::Debug)?, S> std::fmt::Debug for $name<$key $(, $value)?, S> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl<$key: Eq + Hash $(, $value: PartialEq)?, S: BuildHasher> PartialEq for $name<$key $(, $value)?, S> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<$key: Eq + Hash $(, $value: Eq)?, S: BuildHasher> Eq for $name<$key $(, $value)?, S> {}

        impl<$key: Eq + Hash $(, $value)?, S: BuildHasher + Default> FromIterator<$item> for $name<$key $(, $value)?, S> {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                Self(items.into_iter().collect())
            }
        }

        impl<$key: Eq + Hash $(, $value)?, const N: usize> From<[$item; N]> for $name<$key $(, $value)?> {
            fn from(items: [$item; N]) -> Self {
                items.into_iter().collect()
            }
        }

        impl<$key: Eq + Hash $(, $value)?, S: BuildHasher> Extend<$item> for $name<$key $(, $value)?, S> {
            fn extend<I: IntoIterator<Item = $item>>(&mut self, items: I) {
                self.0.extend(items);
            }
        }

        impl<$key $(, $value)?, S> IntoIterator for $name<$key $(, $value)?, S> {
            type Item = $item;
            type IntoIter = <real::$name<$key $(, $value)?, S> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.0.into_iter()
            }
        }

        impl<'a, $key $(, $value)?, S> IntoIterator for &'a $name<$key $(, $value)?, S> {
            type Item = <Self::IntoIter as Iterator>::Item;
            type IntoIter = <&'a real::$name<$key $(, $value)?, S> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.0.iter()
            }
        }
    };
}

table!(HashMap<K, V>, (K, V));
table!(HashSet<T>, T);

impl<K, V, S> HashMap<K, V, S> {
    /// The keys.
    pub fn into_keys(self) -> real::hash_map::IntoKeys<K, V> {
        self.0.into_keys()
    }

    /// The values.
    pub fn into_values(self) -> real::hash_map::IntoValues<K, V> {
        self.0.into_values()
    }
}

impl<'a, K, V, S> IntoIterator for &'a mut HashMap<K, V, S> {
    type Item = (&'a K, &'a mut V);
    type IntoIter = real::hash_map::IterMut<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter_mut()
    }
}

impl<K: Eq + Hash + Borrow<Q>, Q: Eq + Hash + ?Sized, V, S: BuildHasher> Index<&Q>
    for HashMap<K, V, S>
{
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        &self.0[key]
    }
}
