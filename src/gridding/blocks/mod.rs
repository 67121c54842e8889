//! More points than memory holds, gridded a block at a time.
//!
//! `sorted` deals the points to the blocks of a `plan`, each with a margin. Every block is then a survey of its own,
//! and `mosaic` fades their cells into each other. A block depends on its own points alone, so windows join.

mod mosaic;
mod plan;
mod solve;
mod sorted;
mod store;

pub use plan::Blocks;
pub use sorted::Sorted;
pub use store::Store;
