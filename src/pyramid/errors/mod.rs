//! What the model says of errors: how large they are at each place, and which samples defy it.

mod blunders;
mod local;
mod map;
mod uncertainty;

pub use blunders::{Blunder, find_blunders};
pub use uncertainty::Uncertainty;
