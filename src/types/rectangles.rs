//! Rectangles around places.

use geo_types::{Coord, Rect, coord};

/// The smallest rectangle that holds every place, if there is one.
pub fn bounds(places: impl IntoIterator<Item = Coord>) -> Option<Rect> {
    enclosing(places.into_iter().map(|at| Rect::new(at, at)))
}

/// The same for rectangles.
pub fn enclosing(areas: impl IntoIterator<Item = Rect>) -> Option<Rect> {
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
