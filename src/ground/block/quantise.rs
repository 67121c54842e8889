//! Features are held as one byte each.

/// A signed length, slope or count on a logarithmic scale: about 13 log₂(1 + |value| / 0.05), which reaches 127 at 43.
/// The logarithm is read from the float's bits, so it is linear within each octave. NaN gives 0.
#[inline(always)]
pub fn length(value: f32) -> i8 {
    let octaves = (1.0 + (20.0 * value.abs()).max(0.0)).to_bits() - 1f32.to_bits();
    let size = (((octaves >> 12) * 13) >> 11).min(127) as i32;
    // The sign is unpredictable, so it is applied without a branch.
    let sign = value.to_bits() as i32 >> 31;
    ((size ^ sign) - sign) as i8
}

/// A horizontal distance, which reaches 127 at about 200 m.
#[inline]
pub fn distance(metres: f32) -> i8 {
    length(0.2 * metres)
}

/// A number from -1 to 1.
#[inline]
pub fn share(value: f32) -> i8 {
    (127.0 * value) as i8
}

/// Fills a row of features from the left.
pub struct Row<'a>(pub &'a mut [i8]);

impl Row<'_> {
    #[inline]
    pub fn push<const N: usize>(&mut self, features: [i8; N]) {
        let (own, rest) = std::mem::take(&mut self.0).split_at_mut(N);
        own.copy_from_slice(&features);
        self.0 = rest;
    }
}
