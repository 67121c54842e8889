//! How large things are in plan, which tells a survey or a surface from a symbol.

use crate::io::geometry::Vertex;

/// A symbol spans less than this share of the survey that it stands in.
const SYMBOL_SHARE: f64 = 0.25;

pub fn is_symbol_sized(span: f64, survey_span: f64) -> bool {
    span < SYMBOL_SHARE * survey_span
}

/// A box, which may be empty.
#[derive(Clone, Copy)]
pub struct Extent {
    low: Vertex,
    high: Vertex,
}

impl Default for Extent {
    fn default() -> Self {
        Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] }
    }
}

impl Extent {
    pub fn add(&mut self, at: Vertex) {
        self.low = [0, 1, 2].map(|axis| self.low[axis].min(at[axis]));
        self.high = [0, 1, 2].map(|axis| self.high[axis].max(at[axis]));
    }

    pub fn corners(&self) -> impl Iterator<Item = Vertex> {
        let corner = |bits: usize| [0, 1, 2].map(|axis| [self.low, self.high][bits >> axis & 1][axis]);
        (0..if self.low[0] <= self.high[0] { 8 } else { 0 }).map(corner)
    }

    /// Its diagonal in plan.
    pub fn span(&self) -> f64 {
        let side = |axis: usize| (self.high[axis] - self.low[axis]).max(0.0);
        side(0).hypot(side(1))
    }

    pub fn has_relief(&self) -> bool {
        self.high[2] > self.low[2]
    }

    pub fn covers(&self, at: Vertex) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&at[axis]))
    }
}

/// The span of some points, from twice their interquartile ranges, which a few far ones do not widen.
pub fn spread(points: &[Vertex]) -> f64 {
    if points.len() < 3 {
        return 0.0;
    }
    let range = |axis: usize| {
        let mut values: Vec<f64> = points.iter().map(|at| at[axis]).collect();
        values.sort_by(f64::total_cmp);
        let quarter = values.len() / 4;
        (values[values.len() - 1 - quarter] - values[quarter]) * if quarter > 0 { 2.0 } else { 1.0 }
    };
    range(0).hypot(range(1))
}
