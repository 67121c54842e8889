//! An order that looks random and is the same in every run.

/// A number that is fixed for an index, and looks random.
pub fn shuffled(index: usize) -> u64 {
    use rand::{Rng, SeedableRng};
    rand::rngs::Xoshiro256PlusPlus::seed_from_u64(index as u64).next_u64()
}
