//! The flags that name barriers, and the gaps between them.

use geo::Intersects;
use geo_types::{LineString, Polygon};

use super::numbers::positive;
use crate::barriers::gaps;
use crate::cli::console::Console;
use crate::error::Result;
use crate::io::{Layers, Messages, Request, Role, Source};
use crate::phrases::{counted, place, rounded};
use crate::types::Grid;

/// A gap is taken for a slip if it is under so many cells, or under this share of the raster.
const SLIP_CELLS: f64 = 2.0;
const SLIP_SHARE: f64 = 0.005;

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct BarrierFlags {
    /// Lines or polygons that values do not cross, such as faults, cliffs, rivers and railways (repeatable)
    #[arg(long = "barriers", value_name = "SRC")]
    pub sources: Vec<Source>,
    /// Join a barrier's free end to another barrier within this distance, in the output's CRS
    #[arg(long, value_name = "DISTANCE", value_parser = positive, requires = "sources")]
    snap: Option<f64>,
}

impl BarrierFlags {
    /// All the lines and rings, and the polygons among them.
    pub fn read(&self, layers: &mut Layers) -> Result<(Vec<LineString>, Vec<Polygon>)> {
        let (mut lines, mut polygons) = (Vec::new(), Vec::new());
        for source in &self.sources {
            let features = layers.read(source, Request { role: Role::Barriers, ..Request::default() })?;
            lines.extend(features.lines());
            polygons.extend(features.polygons());
        }
        Ok((lines, polygons))
    }

    /// Closes the gaps that `--snap` covers, and warns of other small ones in `grid`.
    pub fn close_gaps(
        &self,
        lines: &mut Vec<LineString>,
        outline: &[LineString],
        grid: &Grid,
        console: &Console,
    ) {
        let (extent, snap) = (grid.extent(), self.snap.unwrap_or(0.0));
        let span = extent.width().max(extent.height());
        let slip = (SLIP_CELLS * grid.cell_width).clamp(SLIP_SHARE * span, 4.0 * SLIP_SHARE * span);
        let width = |gap: &geo_types::Line| gap.dx().hypot(gap.dy());
        let (closed, mut open): (Vec<_>, Vec<_>) =
            gaps(lines, outline, slip.max(snap)).into_iter().partition(|gap| width(gap) <= snap);
        if self.snap.is_some() {
            console.note(&format!("snapped {}", counted(closed.len(), "free end")));
        }
        lines.extend(closed.into_iter().map(LineString::from));
        open.retain(|gap| extent.intersects(&gap.start));
        if let Some(gap) = open.first() {
            console.warn(&format!(
                "values leak past {} just short of another barrier; the narrowest gap is {} wide, at {}; to close it, add --snap {}",
                counted(open.len(), "barrier end"),
                rounded(width(gap), 3),
                place(gap.start),
                rounded(1.5 * width(gap), 1)
            ));
        }
    }
}
