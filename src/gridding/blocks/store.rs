//! Storage for the points and cells that do not fit in memory.

use std::io::Result;
use std::ops::Range;

use crate::error::Failure;

pub trait Store: Send + Sync {
    /// Stores some numbers, and returns the range that [`Self::get`] takes.
    fn put(&self, numbers: &[f32]) -> Result<Range<u64>>;

    fn get(&self, places: Range<u64>) -> Result<Vec<f32>>;

    /// Turns an I/O error into a failure that names the store.
    fn failure(&self, error: std::io::Error) -> Failure;
}
