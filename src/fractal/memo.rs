//! Results that are dear to work out again, shared between threads in bounded memory.

use std::collections::HashMap;
use std::convert::Infallible;
use std::hash::Hash;
use std::sync::{PoisonError, RwLock};

pub struct Memo<K, V> {
    known: RwLock<HashMap<K, V>>,
    limit: usize,
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn new(limit: usize) -> Self {
        Self { known: RwLock::default(), limit }
    }

    pub fn get(&self, key: K, work: impl FnOnce() -> V) -> V {
        let Ok(value) = self.try_get(key, || Ok::<V, Infallible>(work()));
        value
    }

    pub fn try_get<E>(&self, key: K, work: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        if let Some(value) = self.known.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return Ok(value.clone());
        }
        let value = work()?;
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        // The work moves down the raster, so what is old is seldom wanted again.
        if known.len() == self.limit {
            known.clear();
        }
        known.insert(key, value.clone());
        Ok(value)
    }
}
