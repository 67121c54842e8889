//! Where points and cells wait until they are wanted.

use std::io::Result;
use std::ops::Range;

use crate::error::Failure;

pub trait Store: Send + Sync {
    /// Returns their places.
    fn put(&self, numbers: &[f32]) -> Result<Range<u64>>;

    fn get(&self, places: Range<u64>) -> Result<Vec<f32>>;

    /// One of its errors, in words that name it.
    fn failure(&self, error: std::io::Error) -> Failure;
}
