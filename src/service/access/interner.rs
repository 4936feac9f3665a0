//! One copy of a value that many cached credentials hold.

use std::convert::Infallible;
use std::hash::Hash;

use quick_cache::sync::Cache;

/// A value that has dropped out is merely copied once more.
const REMEMBERED: usize = 1024;

/// `T` is a pointer, or holds one.
pub(super) struct Interner<T>(Cache<T, T>);

impl<T: Clone + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        Self(Cache::new(REMEMBERED))
    }

    /// An equal value that is already in use, or else this one.
    pub fn intern(&self, value: &T) -> T {
        let first = || Ok::<_, Infallible>(value.clone());
        let Ok(shared) = self.0.get_or_insert_with(value, first);

        shared
    }
}
