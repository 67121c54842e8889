//! What a terrain's detail is made from: its shapes, and its size at each level and place.

use ndarray::{Array2, ArrayView1};

use super::self_similarity::SelfSimilarity;

/// A smooth patch gets at most this many times the detail that would be proportional to its relief. Empirical.
const MOST_ROUGHENING: f32 = 2.5;

pub struct Texture {
    pub self_similarity: SelfSimilarity,
    /// The size of the detail at each halving.
    pub scales: Vec<Scale>,
    /// The random detail scales with a patch's relief to this power. Below 1, cliffs stay crisp and plains keep
    /// some detail.
    pub relief_exponent: f32,
    /// A factor on the scales at each node of the source, if the roughness is known to vary.
    pub roughness: Option<Array2<f32>>,
    /// The direction of the global anisotropy, which is added to each shape's `run`.
    pub global_direction: [f32; 2],
}

#[derive(Clone, Copy)]
pub struct Scale {
    /// The standard deviation of the random detail in a patch of the `usual_relief`.
    pub deviation: f32,
    pub usual_relief: f32,
    /// The relief that quantised heights alone could give. It is subtracted in quadrature.
    pub rounding: f32,
    /// How much of each new pit is filled.
    pub filling: f64,
}

impl Texture {
    pub fn scale(&self, level: u32) -> Scale {
        self.scales[level as usize - 1]
    }

    /// The standard deviations of the random detail along a row of old nodes. The first node is given by its column
    /// and row in its level.
    #[inline(always)]
    pub fn deviations(&self, level: u32, (first, row): (usize, usize), reliefs: &[f32], out: &mut [f32]) {
        let Scale { deviation, usual_relief, .. } = self.scale(level);
        out.fill(1.0);
        if let Some(factors) = &self.roughness {
            let ((rows, cols), step) = (factors.dim(), 1.0 / (1 << level) as f32);
            let split = |node: usize, count: usize| {
                let (first, past) = (node >> level, node & ((1 << level) - 1));
                (first, (first + 1).min(count - 1), past as u32 as f32 * step)
            };
            let (top, bottom, y) = split(row, rows);
            let (top, bottom) = (factors.row(top), factors.row(bottom));
            for (col, factor) in out.iter_mut().enumerate() {
                let (left, right, x) = split(first + 2 * col, cols);
                let along = |row: &ArrayView1<f32>| (1.0 - x) * row[left] + x * row[right];
                *factor = (1.0 - y) * along(&top) + y * along(&bottom);
            }
        }
        for (factor, relief) in out.iter_mut().zip(reliefs) {
            let share = (relief / (*factor * usual_relief + 1e-30)).min(1e6);
            *factor =
                deviation * *factor * rough_power(share, self.relief_exponent).min(MOST_ROUGHENING * share);
        }
    }
}

/// `base` to the power `exponent`, within 6%, which suffices for a random size. A float's bits are almost its
/// logarithm.
#[inline(always)]
fn rough_power(base: f32, exponent: f32) -> f32 {
    let one = 1f32.to_bits() as i32;
    f32::from_bits((one + (exponent * (base.to_bits() as i32 - one) as f32) as i32) as u32)
}
