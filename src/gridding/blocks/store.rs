//! Where points and cells wait until they are wanted.

use std::ops::Range;

use crate::error::Result;

pub trait Store: Sync {
    /// Returns their places.
    fn put(&self, numbers: &[f32]) -> Result<Range<u64>>;

    fn get(&self, places: Range<u64>) -> Result<Vec<f32>>;
}
