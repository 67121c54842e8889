//! The cache that lets a window of a large grid do without the samples far from it.
//!
//! It holds the solved coarse levels, and checksums that tell whether it still fits the run. A model file
//! stores it under the key `digest`. Gridding knows nothing of it, and is only handed `Earlier` results.

mod cache;
mod checksums;

pub use cache::{Mismatch, WindowCache};
