//! Rectangles around places.

use geo_types::{Coord, Rect, coord};

/// The smallest rectangle that holds every place, if there is one.
pub fn bounds(places: impl IntoIterator<Item = Coord>) -> Option<Rect> {
    let mut places = places.into_iter();
    let first = places.next()?;
    // Plain comparisons are several times as fast as `min` and `max`, which must heed NaN.
    let (least, most) =
        (|a: f64, b: f64| if b < a { b } else { a }, |a: f64, b: f64| if b > a { b } else { a });
    let (low, high) = places.fold((first, first), |(low, high), at| {
        (
            Coord { x: least(low.x, at.x), y: least(low.y, at.y) },
            Coord { x: most(high.x, at.x), y: most(high.y, at.y) },
        )
    });
    Some(Rect::new(low, high))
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
#[cfg(feature = "program")]
pub fn swapped(area: Rect) -> Rect {
    Rect::new((area.min().y, area.min().x), (area.max().y, area.max().x))
}

/// A place's rank along a Z-order curve through `area`, which keeps neighbours together.
#[inline]
pub fn curve_key(at: Coord, area: Rect) -> u64 {
    // An odd number of steps keeps samples on a regular grid clear of the rounding points.
    let steps = 16_777_213.0 / area.width().max(area.height()).max(f64::MIN_POSITIVE);
    let spaced = |offset: f64| {
        let masks = [
            (16, 0x0000_FFFF_0000_FFFF),
            (8, 0x00FF_00FF_00FF_00FF),
            (4, 0x0F0F_0F0F_0F0F_0F0F),
            (2, 0x3333_3333_3333_3333),
            (1, 0x5555_5555_5555_5555),
        ];
        masks.into_iter().fold((offset * steps + 0.3719) as u64, |bits, (shift, mask): (u32, u64)| {
            (bits | bits << shift) & mask
        })
    };
    spaced(at.x - area.min().x) | spaced(at.y - area.min().y) << 1
}
