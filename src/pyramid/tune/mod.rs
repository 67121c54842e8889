//! Fits the parameters to the samples.

mod likelihood;
mod scoring;
mod withhold;

pub use likelihood::fit;
pub use withhold::grain_strength;

/// A number that is fixed for an index, and looks random.
fn shuffled(index: usize) -> u64 {
    use rand::{Rng, SeedableRng};
    rand::rngs::Xoshiro256PlusPlus::seed_from_u64(index as u64).next_u64()
}
