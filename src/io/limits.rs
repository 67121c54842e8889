//! Limits on inputs, which are refused before they can fill the memory.

use crate::error::Result;

pub const MAX_SAMPLES: u64 = 100_000_000;
const MAX_VERTICES: usize = 20_000_000;
pub const MAX_LINE_BYTES: usize = 16 << 20;

pub fn check_count(count: u64, things: &str) -> Result<(), String> {
    if count > MAX_SAMPLES {
        return Err(format!(
            "has {count} {things}, past the limit of {MAX_SAMPLES}; thin it, or split it into areas"
        ));
    }
    Ok(())
}

pub fn check_vertices(count: usize) -> Result<(), String> {
    if count > MAX_VERTICES {
        return Err(format!(
            "has more than the limit of {MAX_VERTICES} vertices; simplify it, or clip it to the area"
        ));
    }
    Ok(())
}
