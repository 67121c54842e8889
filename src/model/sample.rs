//! Measured values at places, and the rectangles that hold them.

use geo_types::{Coord, LineString, Rect, coord};

/// A value measured at a place.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: Coord,
    pub value: f64,
    /// The standard deviation of its own error, or NaN if none is stated.
    pub sigma: f32,
    /// Its place in the order of reading.
    pub number: u32,
}

impl Sample {
    pub fn new(at: Coord, value: f64) -> Self {
        Self { at, value, sigma: f32::NAN, number: 0 }
    }

    /// The variance of its stated error, which is 0 if none is.
    pub fn own_variance(&self) -> f64 {
        f64::from(self.sigma).max(0.0).powi(2)
    }
}

/// A line with a value at each vertex: a breakline or a contour.
pub type Profile = Vec<Sample>;

/// A line along which a raster has one value.
pub struct Contour {
    pub level: f64,
    pub line: LineString,
}

/// The smallest rectangle that holds every place, if there is one.
pub fn bounds(places: impl IntoIterator<Item = Coord>) -> Option<Rect> {
    hold(places.into_iter().map(|at| Rect::new(at, at)))
}

/// The same for rectangles.
pub fn hold(areas: impl IntoIterator<Item = Rect>) -> Option<Rect> {
    areas.into_iter().reduce(union)
}

fn union(a: Rect, b: Rect) -> Rect {
    Rect::new(
        (a.min().x.min(b.min().x), a.min().y.min(b.min().y)),
        (a.max().x.max(b.max().x), a.max().y.max(b.max().y)),
    )
}

pub fn grown(rect: Rect, margin: f64) -> Rect {
    let margin = coord! { x: margin, y: margin };
    Rect::new(rect.min() - margin, rect.max() + margin)
}

/// With x and y exchanged.
pub fn swapped(area: Rect) -> Rect {
    Rect::new((area.min().y, area.min().x), (area.max().y, area.max().x))
}
