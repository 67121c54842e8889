//! How a point cloud's coordinates reach the output's CRS, for points that are streamed and never held as a layer.

use geo_types::{Coord, Rect};

use super::crs::Crs;
use super::geometry::Vertex;
use crate::error::Result;
use crate::types::bounds;

/// A rectangle's image is found from so many steps along each side, which may curve.
const STEPS: u32 = 16;

pub struct Move {
    /// From the file's own unit to that of its CRS.
    pub factor: f64,
    pub swaps_axes: bool,
    /// From the first to the second, if they differ.
    pub systems: Option<(Crs, Crs)>,
    /// In degrees, longitudes are kept within half a turn of this one.
    pub meridian: Option<f64>,
}

impl Move {
    pub fn apply(&self, vertices: &mut [Vertex]) -> Result<(), String> {
        for [x, y, _] in vertices.iter_mut().filter(|_| self.factor != 1.0 || self.swaps_axes) {
            (*x, *y) = if self.swaps_axes {
                (*y * self.factor, *x * self.factor)
            } else {
                (*x * self.factor, *y * self.factor)
            };
        }
        if let Some((from, to)) = &self.systems {
            from.reproject(to, vertices.iter_mut()).map_err(|cause| {
                format!(
                    "cannot be moved from {} to {} ({cause}); check that its CRS is right",
                    from.name(),
                    to.name()
                )
            })?;
        }
        if let Some(meridian) = self.meridian {
            vertices.iter_mut().for_each(|[x, _, _]| *x -= 360.0 * ((*x - meridian) / 360.0).round());
        }
        Ok(())
    }

    /// The rectangle around a rectangle's image.
    pub fn of_extent(&self, extent: Rect) -> Result<Rect, String> {
        let between = |low: f64, high: f64, step: u32| {
            if step == STEPS { high } else { low + (high - low) * f64::from(step) / f64::from(STEPS) }
        };
        let (low, high) = (extent.min(), extent.max());
        let mut vertices: Vec<Vertex> = (0..=STEPS)
            .flat_map(|i| {
                (0..=STEPS).map(move |j| [between(low.x, high.x, i), between(low.y, high.y, j), 0.0])
            })
            .collect();
        self.apply(&mut vertices)?;
        Ok(bounds(vertices.iter().map(|&[x, y, _]| Coord { x, y })).unwrap_or(extent))
    }
}
