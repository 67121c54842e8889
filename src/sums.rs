//! The start of a large array of sums.

/// Zero, with bits that make the allocator write it. A page of plain zeros is first mapped for reading only,
/// and adding to it then faults again and interrupts every core.
pub const NOTHING: f32 = -0.0;
