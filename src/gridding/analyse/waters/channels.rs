//! Flattens the cells along a stream to the stream's own height. Otherwise a profile that is read between the cells
//! of a V-shaped valley would rise and fall with its distance from their centres.

use std::sync::Arc;

use geo_types::{Coord, Line, Rect};
use ndarray::Array2;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use crate::barriers::{Barriers, NUDGE};
use crate::gridding::constraint::Constraint;
use crate::types::{Grid, Profile, Window, grown, length, share_along};

/// The half-width of the flat floor, in cells. Bilinear interpolation reads centres up to a cell's diagonal away.
const FLOOR: f64 = std::f64::consts::SQRT_2;
/// The distance, in cells, at which the flattening has faded out. Empirical.
const FADED: f64 = 3.0;

pub struct Channels {
    /// The streams' segments, each with the heights of its ends.
    segments: RTree<GeomWithData<Line, [f64; 2]>>,
    barriers: Arc<Barriers>,
}

impl Channels {
    pub fn new(streams: &[Profile], barriers: Arc<Barriers>) -> Self {
        let segments = (streams.iter().flat_map(|line| line.windows(2)))
            .map(|ends| GeomWithData::new(Line::new(ends[0].at, ends[1].at), [ends[0].value, ends[1].value]));
        Self { segments: RTree::bulk_load(segments.collect()), barriers }
    }
}

impl Constraint for Channels {
    /// Only cells are flattened, since a value at a point is not interpolated between centres.
    fn at(&self, _: Coord, value: f64) -> f64 {
        value
    }

    fn over(&self, grid: &Grid, window: &Window, cells: &mut Array2<f64>) {
        let margin = FADED * grid.cell_width.max(grid.cell_height);
        let area = grown(grid.part(window).extent(), margin);
        let mut nearest = Array2::from_elem(window.shape(), (FADED, 0.0));
        for found in self
            .segments
            .locate_in_envelope_intersecting(&AABB::from_corners(area.min().into(), area.max().into()))
        {
            let (line, [first, last]) = (found.geom(), found.data);
            let (near, start, end) = (
                grid.cells_over(grown(Rect::new(line.start, line.end), margin)),
                grid.position(line.start),
                grid.position(line.end),
            );
            for row in near.rows.filter(|row| window.rows.contains(row)) {
                for col in near.cols.clone().filter(|col| window.cols.contains(col)) {
                    let centre = Coord { x: col as f64 + 0.5, y: row as f64 + 0.5 } + NUDGE;
                    let share = share_along(start, end, centre);
                    let own =
                        (length(start + (end - start) * share - centre), first + share * (last - first));
                    let best = &mut nearest[(row - window.rows.start, col - window.cols.start)];
                    if own < *best
                        && !self
                            .barriers
                            .separate(line.start + line.delta() * share, grid.place(centre.x, centre.y))
                    {
                        *best = own;
                    }
                }
            }
        }
        cells.zip_mut_with(&nearest, |cell, &(distance, floor)| {
            if distance < FADED {
                *cell = floor + (*cell - floor) * ((distance - FLOOR) / (FADED - FLOOR)).max(0.0);
            }
        });
    }
}
