//! Limits on inputs, which are refused before they can fill the memory.

use std::sync::LazyLock;

use crate::error::Result;

pub const MAX_SAMPLES: u64 = 100_000_000;
/// At the peak of a grid of ten million, as measured: 105 without a grain and 157 with one.
const BYTES_PER_SAMPLE: u64 = 165;
const MAX_VERTICES: usize = 20_000_000;
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// The program's own libraries and buffers take about this much of the address space.
const RESERVE: u64 = 300 << 20;

// SAFETY: it takes nothing. It heeds the process's own limit, and gives 0 where it does not know.
static MEMORY: LazyLock<u64> = LazyLock::new(|| unsafe { gdal_sys::CPLGetUsablePhysicalRAM() }.max(0) as u64);

/// How many points can be gridded at once.
pub fn points_that_fit() -> usize {
    match *MEMORY {
        0 => usize::MAX,
        memory => ((memory - RESERVE.min(memory / 2)) / BYTES_PER_SAMPLE) as usize,
    }
}

pub fn check_count_in_file(count: u64, things: &str) -> Result<(), String> {
    if count > MAX_SAMPLES {
        return Err(format!(
            "has {count} {things}, past the limit of {MAX_SAMPLES}; thin it, or split it into areas"
        ));
    }
    Ok(())
}

/// For so many that are all held in memory.
pub fn check_count(count: u64, things: &str) -> Result<(), String> {
    check_count_in_file(count, things)?;
    if count > points_that_fit() as u64 {
        return Err(format!(
            "has {count} {things}, past the limit of {} that {:.1} GiB of memory hold; thin it, split it into areas, or give it as LAS or LAZ tiles, which a plain grid works through in blocks",
            points_that_fit(),
            *MEMORY as f64 / f64::from(1 << 30)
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
