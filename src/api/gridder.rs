//! A survey, and how to fit it.

use std::ops::ControlFlow;

use geo_types::{Coord, LineString, Polygon, Rect};

use super::lots::Lot;
use super::watcher::Watcher;
use crate::gridding::{ClassicOptions, DetailOptions, Method, Options, Prior, SurveyKind};
use crate::survey::{Lake, Survey, Triangulation};
use crate::types::{Ground, Sample};

/// Samples, the lines that shape the surface, and the choices for its fit.
///
/// ```
/// use fracdem::Gridder;
///
/// // Two contours, and the bottom of a ditch between them.
/// let model = Gridder::new([])
///     .contour(vec![(0.0, 0.0), (100.0, 0.0)], 10.0)
///     .contour(vec![(0.0, 100.0), (100.0, 100.0)], 12.0)
///     .breakline([(0.0, 50.0, 8.0), (100.0, 50.0, 8.0)])
///     .cell_size(2.0)
///     .fit()?;
/// assert!((model.value_at(50.0, 50.1).unwrap() - 8.0).abs() < 0.05);
/// assert!((model.value_at(50.0, 75.0).unwrap() - 10.0).abs() < 0.2);
/// # Ok::<(), fracdem::Error>(())
/// ```
#[derive(Clone)]
pub struct Gridder {
    pub(super) survey: Survey,
    pub(super) standard: Lot,
    pub(super) strength: f64,
    /// How many accuracies were given, and for how many samples.
    pub(super) accuracies: [usize; 2],
    pub(super) options: Options,
    pub(super) watcher: Watcher,
}

pub fn samples_from(points: impl IntoIterator<Item = (f64, f64, f64)>) -> Vec<Sample> {
    points
        .into_iter()
        .zip(0..)
        .map(|((x, y, value), number)| Sample { number, ..Sample::new(Coord { x, y }, value) })
        .collect()
}

impl Gridder {
    /// Starts from samples, each as x, y and value. There may be none if there are lines with heights.
    pub fn new(samples: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self::of(Survey { samples: samples_from(samples), ..Survey::default() }, Options::default())
    }

    pub(crate) fn of(survey: Survey, options: Options) -> Self {
        let strength = options.detail.map_or(1.0, |detail| detail.strength);
        Self {
            survey,
            standard: Lot::new(),
            strength,
            accuracies: [0; 2],
            options,
            watcher: Watcher::default(),
        }
    }

    /// Gives each sample the standard deviation of its own error, in the unit of the values. NaN is unknown.
    ///
    /// ```
    /// use fracdem::{Gridder, Parameter};
    ///
    /// let twice = Gridder::new([(0.0, 0.0, 10.0), (0.0, 0.0, 20.0), (9.0, 9.0, 15.0)]).parameter(Parameter::Noise(0.0));
    /// assert!(twice.accuracies([0.01, 50.0, 0.01]).fit()?.value_at(0.0, 0.0).unwrap() < 10.5);
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn accuracies(mut self, accuracies: impl IntoIterator<Item = f64>) -> Self {
        let accuracies = Vec::from_iter(accuracies);
        self.survey
            .samples
            .iter_mut()
            .zip(&accuracies)
            .for_each(|(sample, &sigma)| sample.sigma = sigma as f32);
        Self { accuracies: [accuracies.len(), self.survey.samples.len()], ..self }
    }

    /// Takes x and y as longitude and latitude on WGS 84. Distances and parameters are then in metres, by the scale of
    /// the middle latitude, while extents and cell sizes stay in degrees. A [`Surface`](crate::Surface) still
    /// measures its area in its own coordinates.
    #[must_use]
    pub fn degrees(mut self) -> Self {
        self.survey.ground = Ground::WGS84;
        self
    }

    /// Adds a triangulated surface: its vertices as x, y and height, and each face as three indices into them.
    ///
    /// Alone it is rasterised as it stands, with the highest face where some overlap. Beside other data, or under
    /// the [pyramid](Self::pyramid) or the [classic method](Self::classic), its vertices are samples and its edges are
    /// breaklines where faces meet at over 10°. Either way there are values only over its faces.
    ///
    /// ```
    /// let corners = [(0.0, 0.0, 2.0), (8.0, 0.0, 0.0), (9.0, 9.0, 2.0), (0.0, 8.0, 0.0), (20.0, 0.0, 0.0)];
    /// let model = fracdem::Gridder::new([]).faces(corners, [[0, 1, 2], [0, 2, 3], [1, 4, 2]]).fit()?;
    /// assert_eq!((model.value_at(4.5, 4.5), model.value_at(18.0, 8.0)), (Some(2.0), None));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn faces(
        mut self,
        vertices: impl IntoIterator<Item = (f64, f64, f64)>,
        faces: impl IntoIterator<Item = [usize; 3]>,
    ) -> Self {
        let (vertices, first) = (samples_from(vertices), self.survey.samples.len() as u32);
        let corners =
            faces.into_iter().map(|face| face.map(|corner| u32::try_from(corner).unwrap_or(u32::MAX)));
        self.survey
            .samples
            .extend(vertices.iter().map(|&vertex| Sample { number: first + vertex.number, ..vertex }));
        self.survey.surfaces.push(Triangulation { vertices, corners: corners.collect() });
        self
    }

    /// Adds a line that values do not cross. They flow around its free ends.
    #[must_use]
    pub fn barrier(mut self, line: impl Into<LineString>) -> Self {
        self.survey.barriers.push(line.into());
        self
    }

    /// Adds a polygon to the region outside which there are no values. Its outline is a barrier.
    #[must_use]
    pub fn boundary(mut self, polygon: impl Into<Polygon>) -> Self {
        self.survey.boundary.push(polygon.into());
        self
    }

    /// Adds a polygon within which there are no values, such as a lake. Its outline is a barrier, and samples
    /// in it are left out.
    ///
    /// ```
    /// use fracdem::{Gridder, geo_types::Rect};
    ///
    /// let sales = [(0.0, 0.0, 7.0), (5.0, 5.0, 99.0), (10.0, 10.0, 7.0)];
    /// let model = Gridder::new(sales).mask(Rect::new((4.0, 4.0), (6.0, 6.0))).fit()?;
    /// assert_eq!((model.value_at(5.0, 5.0), model.value_at(3.9, 5.0).map(f64::round)), (None, Some(7.0)));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn mask(mut self, polygon: impl Into<Polygon>) -> Self {
        self.survey.masks.push(polygon.into());
        self
    }

    /// Adds a line of x, y and height that the surface follows and creases along, such as a kerb.
    #[must_use]
    pub fn breakline(mut self, vertices: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        self.survey.breaklines.push(samples_from(vertices));
        self
    }

    /// Adds a line along which the surface has one value, and stays smooth.
    #[must_use]
    pub fn contour(mut self, line: impl Into<LineString>, level: f64) -> Self {
        self.survey.contours.push(line.into().coords().map(|&at| Sample::new(at, level)).collect());
        self
    }

    /// Adds a line along a valley's floor, drawn in either direction. The surface falls along it, unless the
    /// samples [say otherwise](crate::Model::uphill_length).
    ///
    /// ```
    /// let banks = [(0.0, -9.0, 5.0), (0.0, 9.0, 5.0), (50.0, -9.0, 5.5), (50.0, 9.0, 4.9), (99.0, 0.0, 3.0)];
    /// let model = fracdem::Gridder::new(banks).stream(vec![(99.0, 0.0), (0.0, 0.0)]).fit()?;
    /// assert!(model.value_at(20.0, 0.0) > model.value_at(50.0, 0.0) && model.uphill_length() == 0.0);
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn stream(mut self, line: impl Into<LineString>) -> Self {
        self.survey.waters.streams.push(line.into());
        self
    }

    /// Adds level water, whose banks do not dip below it. Without a `level`, that is found from the shore.
    /// Samples in it are left out.
    ///
    /// ```
    /// use fracdem::{Gridder, geo_types::Rect};
    ///
    /// let hills = [(0.0, 0.0, 12.0), (0.0, 10.0, 14.0), (10.0, 0.0, 11.0), (10.0, 10.0, 13.0)];
    /// let model = Gridder::new(hills).water(Rect::new((4.0, 4.0), (6.0, 6.0)), Some(9.5)).fit()?;
    /// assert_eq!(model.value_at(5.0, 5.5), Some(9.5));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn water(mut self, polygon: impl Into<Polygon>, level: Option<f64>) -> Self {
        self.survey.waters.lakes.push(Lake { polygon: polygon.into(), level, is_level_estimated: false });
        self
    }

    /// Says how the places were chosen. By default that is [found](crate::Model::survey_kind) from them.
    #[must_use]
    pub fn survey_kind(mut self, kind: SurveyKind) -> Self {
        self.options.kind = Some(kind);
        self
    }

    /// Whether to add what a network has learnt of real ground. By default withheld data decide.
    #[must_use]
    pub fn prior(mut self, prior: Prior) -> Self {
        self.options.prior = prior;
        self
    }

    /// Whether to fit the values' logarithms and return medians, as suits prices. It is off by default.
    #[must_use]
    pub fn log(mut self, log: bool) -> Self {
        self.options.log = log;
        self
    }

    /// With logarithms, whether to return expected values instead of medians, so that sums are unbiased.
    #[must_use]
    pub fn mean(mut self, mean: bool) -> Self {
        self.options.mean = mean;
        self
    }

    /// Holds the surface between two values, either of which may be infinite.
    ///
    /// ```
    /// let model = fracdem::Gridder::new([(0.0, 0.0, -3.0), (9.0, 9.0, 8.0)]).limits(0.0, f64::INFINITY).fit()?;
    /// assert_eq!(model.value_at(0.0, 0.0), Some(0.0));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn limits(mut self, lowest: f64, highest: f64) -> Self {
        self.options.min = (lowest != f64::NEG_INFINITY).then_some(lowest);
        self.options.max = (highest != f64::INFINITY).then_some(highest);
        self
    }

    /// Whether to pass through every sample, or the mean of those in a cell, instead of allowing for noise.
    /// The fit fails where close samples disagree too much for that.
    #[must_use]
    pub fn exact(mut self, exact: bool) -> Self {
        self.options.exact = exact;
        self
    }

    /// Whether to weigh down the samples that disagree with their neighbours far beyond the expected error.
    #[must_use]
    pub fn robust(mut self, robust: bool) -> Self {
        self.options.robust = robust;
        self
    }

    /// Uses the converged pyramid, which is the default for all but a [triangulated surface](Self::faces) alone.
    #[must_use]
    pub fn pyramid(mut self) -> Self {
        self.options.method = Some(Method::Pyramid);
        self
    }

    /// Uses one pass of the convolution pyramid, as published. It is less accurate.
    ///
    /// ```
    /// let model = fracdem::Gridder::new([(0.5, 0.5, 1.0), (8.5, 8.5, 5.0)]).cell_size(1.0).classic().fit()?;
    /// assert_eq!((model.value_at(8.5, 8.5), model.deviation_at(8.5, 8.5)), (Some(5.0), None));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn classic(mut self) -> Self {
        self.options.method = Some(Method::Classic(ClassicOptions::default()));
        self
    }

    /// Uses the constrained Delaunay triangulation, with a plane on each triangle. It ends at the values' convex
    /// hull, or at the boundary if there is one.
    ///
    /// ```
    /// let model = fracdem::Gridder::new([(0.0, 0.0, 0.0), (8.0, 0.0, 8.0), (0.0, 8.0, 16.0)]).tin().fit()?;
    /// assert_eq!((model.value_at(2.0, 2.0), model.value_at(7.0, 7.0)), (Some(6.0), None));
    /// # Ok::<(), fracdem::Error>(())
    /// ```
    #[must_use]
    pub fn tin(mut self) -> Self {
        self.options.method = Some(Method::Tin);
        self
    }

    /// Adds detail to every grid that is as rough as the samples around, and follows the surface's slopes,
    /// ridges and gullies. It is plausible, not surveyed. The same seed gives the same detail.
    #[must_use]
    pub fn fractal(mut self, seed: u64) -> Self {
        self.options.detail = Some(DetailOptions { seed, hurst: None, sigma: None, strength: 1.0 });
        self
    }

    /// Scales the random part of the [fractal detail](Self::fractal), as [`Refiner::detail`](crate::Refiner::detail).
    #[must_use]
    pub fn detail(self, strength: f64) -> Self {
        Self { strength, ..self }
    }

    /// Where the model has values. By default that is the rectangle around the boundary, else the samples.
    /// It grows to a whole number of cells.
    #[must_use]
    pub fn extent(mut self, extent: Rect) -> Self {
        self.options.layout.extent = Some(extent);
        self
    }

    /// The finest detail that the model resolves. By default it is a round size that suits the samples.
    #[must_use]
    pub fn cell_size(mut self, size: f64) -> Self {
        self.options.layout.cell_size = Some(size);
        self
    }

    /// Tells a callback of each stage and the share of it that is done, here and in the model's own work.
    /// It is called from any thread, and cancels the work by breaking.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let gridder = fracdem::Gridder::new([(0.0, 0.0, 1.0), (9.0, 9.0, 2.0)]);
    /// let stopped = gridder.progress(|_stage, _done| ControlFlow::Break(())).fit();
    /// assert!(matches!(stopped, Err(fracdem::Error::Cancelled)));
    /// ```
    #[must_use]
    pub fn progress(self, callback: impl Fn(&str, f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { watcher: Watcher::new(callback), ..self }
    }

    /// Leaves no value in cells farther than this from any sample or line with heights, in ground units.
    #[must_use]
    pub fn max_distance(mut self, distance: f64) -> Self {
        self.options.max_distance = Some(distance);
        self
    }

    /// Whether to leave no value in cells outside the values' convex hull.
    #[must_use]
    pub fn hull(mut self, hull: bool) -> Self {
        self.options.hull = hull;
        self
    }

    /// Leaves no value outside the survey's concave outline. If this is not set, only a corridor has an outline, and
    /// it blanks only cells.
    #[must_use]
    pub fn max_edge(mut self, max_edge: crate::MaxEdge) -> Self {
        self.options.max_edge = Some(max_edge);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn a_boundary_blanks_cells_and_bad_input_is_an_error() {
        let (extent, gridder) =
            (Rect::new((0.0, 0.0), (10.0, 100.0)), Gridder::new([(1.0, 1.0, 10.0), (1.0, 1.0, 1000.0)]));
        let surface =
            gridder.clone().log(true).boundary(Rect::new((0.0, 0.0), (5.0, 5.0))).grid(extent, 1.0).unwrap();
        assert_eq!((surface.width(), surface.height(), surface.values().len()), (10, 100, 1000));
        assert_eq!(
            [2.0, 7.0, -1.0].map(|x| surface.value_at(x, 2.0).map(f64::round)),
            [Some(100.0), None, None]
        );
        assert!(
            [0.0, -1.0, f64::NAN, 1e-9, 5e-4]
                .iter()
                .all(|&size| matches!(gridder.grid(extent, size), Err(Error::Setting(_))))
        );
        for samples in
            [vec![], vec![(f64::NAN, 0.0, 1.0)], vec![(0.0, 0.0, f64::NAN)], vec![(0.0, 0.0, f64::INFINITY)]]
        {
            assert!(matches!(Gridder::new(samples).grid(extent, 1.0), Err(Error::Data(_))));
        }
    }
}
