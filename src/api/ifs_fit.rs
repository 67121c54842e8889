//! A fractal interpolation surface, fitted to points.

use std::ops::ControlFlow;

use geo_types::Rect;
use ndarray::ArrayView2;

use super::checks::check_samples;
use super::error::Error;
use super::gridder::samples_from;
use super::ifs_nodes::nodes_through;
use super::surface::Surface;
use super::watcher::Watcher;
use crate::error::{Failure, Result};
use crate::fractal::ifs::{Factors, Fit, GivenFactors, Points, Seams, fit_factors};
use crate::fractal::refined_grid;
use crate::types::{Cells, Grid, Ground, Progress, Sample, bounds};

/// By default the surface has at least so many cells along its longer side.
const USUAL_SIDE: f64 = 250.0;

/// A coarse grid of nodes with a scaling factor for each of its cells, found from convex hulls. It
/// imitates the relief, and is no survey: for an accurate surface use a [`Gridder`](crate::Gridder).
///
/// ```
/// use fracdem::{IfsFit, Refiner};
///
/// let relief = |x: f64, y: f64| (x * (8.0 - x) * y * (8.0 - y)).sqrt() + 3.0 * (x * y).sin();
/// let places = (0..81).map(|i| (f64::from(i % 9), f64::from(i / 9)));
/// let fit = IfsFit::new(places.map(|(x, y)| (x, y, relief(x, y))), 2, 2)?;
/// assert!(fit.factors().iter().all(|factor| 0.0 < factor.abs() && factor.abs() < 1.0));
///
/// let surface = Refiner::new(3).factors(&fit).refine(&fit.nodes())?;
/// assert_eq!((surface.width(), surface.value_at(4.0, 4.0)), (17, Some(relief(4.0, 4.0))));
/// # Ok::<(), fracdem::Error>(())
/// ```
pub struct IfsFit {
    pub(crate) fit: Fit,
    pub(crate) nodes: Cells,
    extent: Rect,
    seams: Seams,
}

/// Where the nodes lie, and how far the surface through them is refined.
#[derive(Clone, Copy)]
pub struct IfsFrame {
    extent: Rect,
    /// Its cell centres are the nodes.
    grid: Grid,
    #[cfg_attr(not(feature = "program"), expect(dead_code, reason = "the library is told the levels"))]
    pub levels: u32,
}

impl IfsFrame {
    /// So many columns and rows of cells over the samples.
    pub fn new(samples: &[Sample], (cols, rows): (usize, usize), levels: Option<u32>) -> Result<Self> {
        let extent = bounds(samples.iter().map(|sample| sample.at))
            .filter(|extent| extent.width().min(extent.height()) > 0.0);
        let extent = extent.ok_or_else(|| {
            Failure::Data("the values cover no area; give some that spread in both x and y".into())
        })?;
        let (cell_width, cell_height) = (extent.width() / cols as f64, extent.height() / rows as f64);
        let (left, top) = (extent.min().x - cell_width / 2.0, extent.max().y + cell_height / 2.0);
        let grid = Grid { left, top, cell_width, cell_height, cols: cols + 1, rows: rows + 1 };
        let enough = (USUAL_SIDE.ln() / (cols.max(rows) as f64).ln()).ceil() - 1.0;
        let levels = levels.unwrap_or(enough.max(1.0) as u32);
        refined_grid(grid, (cols as f64).powf(levels.into()), (rows as f64).powf(levels.into()))?;
        Ok(Self { extent, grid, levels })
    }
}

impl IfsFit {
    /// Fits so many columns and rows of cells to points, each as x, y and height.
    ///
    /// # Errors
    ///
    /// If the points cover no area or a number is not finite, or the cells are not from 2 to 512 each way.
    pub fn new(
        points: impl IntoIterator<Item = (f64, f64, f64)>,
        cols: usize,
        rows: usize,
    ) -> Result<Self, Error> {
        Self::with_progress(points, cols, rows, |_, _| ControlFlow::Continue(()))
    }

    /// The same, with a callback as for [`Gridder::progress`](crate::Gridder::progress).
    ///
    /// # Errors
    ///
    /// As for [`Self::new`], and if the callback cancels.
    pub fn with_progress(
        points: impl IntoIterator<Item = (f64, f64, f64)>,
        cols: usize,
        rows: usize,
        callback: impl Fn(&str, f64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        if cols.min(rows) < 2 || cols.max(rows) > 512 {
            return Err(Error::Setting("the cells must be from 2 to 512 each way".into()));
        }
        let samples = samples_from(points);
        check_samples(samples.iter())?;
        let frame = IfsFrame::new(&samples, (cols, rows), Some(0))?;
        Ok(Self::within(frame, &samples, None, Ground::Plane, Seams::default(), &Watcher::new(callback))?)
    }

    /// If the samples are the cells of a `dem`, that gives the nodes between them.
    pub(crate) fn within(
        IfsFrame { extent, grid, .. }: IfsFrame,
        samples: &[Sample],
        dem: Option<&Cells>,
        ground: Ground,
        seams: Seams,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let nodes = nodes_through(samples, dem, grid, ground, progress)?;
        let fit = fit_factors(Points { samples, nodes: &nodes.values, extent }, seams, progress)?;
        Ok(Self { fit, nodes, extent, seams })
    }

    /// Each cell's factor, between −1 and 1, by row from the top.
    pub fn factors(&self) -> ArrayView2<'_, f64> {
        self.fit.factors.view()
    }

    /// The heights at the cells' corners.
    pub fn nodes(&self) -> Surface {
        Surface(self.nodes.clone())
    }

    /// The root mean square error at the points.
    pub fn rmse(&self) -> f64 {
        self.fit.rmse
    }

    pub(crate) fn given_factors(&self) -> GivenFactors {
        let (low, high) = (self.extent.min(), self.extent.max());
        let extent = Some([low.x, low.y, high.x, high.y]);
        GivenFactors { factors: Factors(self.fit.factors.clone()), extent, seams: Some(self.seams) }
    }

    /// The fitted surface, whose cells are computed as they are read.
    #[cfg(feature = "program")]
    pub(crate) fn stream(&self, levels: u32) -> Result<impl crate::types::Raster> {
        use crate::barriers::NodeBarriers;
        use crate::fractal::ifs::Ifs;

        let (block, barriers) = (self.fit.factors.dim(), NodeBarriers::new(&[], &self.nodes.grid));
        Ifs::new(&self.nodes, barriers, block, self.given_factors().factors, self.seams, levels)
    }
}
