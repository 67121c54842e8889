//! The report's maps, each with its barriers, legend and scale bar.

use std::collections::BTreeSet;

use geo_types::{Coord, Line};

use super::charts::{MAX_MARKS, dots, ticks};
use super::content::Report;
use super::html::{label, svg};
use super::picture::{DOUBT, ERRORS, Ramp, TERRAIN, VALUES, data_url, hillshade, thinned};
use crate::api::rasters::{clip, percentile};
use crate::api::results::Residual;
use crate::error::Result;
use crate::phrases::rounded;
use crate::types::{Raster, round_size};

const PAGE_WIDTH: f64 = 820.0;
const MAP_WIDTH: f64 = 700.0;
const MAP_HEIGHT: f64 = 560.0;

pub struct Map<'a> {
    report: &'a Report<'a>,
    /// Of the drawing, in its own units.
    size: Coord,
    /// Those units in a ground unit.
    zoom: f64,
}

impl<'a> Map<'a> {
    pub fn new(report: &'a Report) -> Self {
        let (extent, scale) = (report.products.cells.grid().extent(), report.products.base_map.scale);
        let ground = Coord { x: extent.width() * scale.x, y: extent.height() * scale.y };
        let zoom = (MAP_WIDTH / ground.x).min(MAP_HEIGHT / ground.y);
        Self { report, size: ground * zoom, zoom }
    }

    pub fn surface(&self) -> Result<String> {
        let transform = self.report.options.transform();
        let values = thinned(&*self.report.products.cells)?
            .mapv(|value| if value.is_nan() { value } else { transform.fitted(value) });
        let (ramp, shade) =
            (Ramp::over(&values, if transform.log { VALUES } else { TERRAIN }), hillshade(&values));
        Ok(self.drawing(
            self.image(&data_url(&values, ramp, |at| shade[at])?) + &self.samples(),
            ramp,
            transform.log,
        ))
    }

    pub fn uncertainty(&self, errors: &dyn Raster) -> Result<String> {
        let values = thinned(errors)?;
        let ramp = Ramp::over(&values, DOUBT);
        Ok(self.drawing(self.image(&data_url(&values, ramp, |_| 1.0)?) + &self.samples(), ramp, false))
    }

    pub fn residuals(&self, residuals: &[Residual]) -> String {
        let limit = percentile(residuals.iter().map(|residual| residual.error().abs()), 0.97).max(1e-12);
        let ramp = Ramp { colours: ERRORS, low: -limit, high: limit };
        let radius = (150.0 / (residuals.len().min(MAX_MARKS) as f64).sqrt()).clamp(2.5, 6.0);
        let circle = |at: Coord, radius: f64, paint: String| {
            format!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"{radius:.1}\" {paint}/>", at.x, at.y)
        };
        let shown = residuals.iter().step_by(residuals.len().div_ceil(MAX_MARKS));
        let marks = shown.map(|residual| {
            circle(self.point(residual.sample.at), radius, format!("fill=\"{}\"", ramp.css(residual.error())))
        });
        let suspects = self.report.suspects.iter().take(super::LISTED);
        let rings = suspects.map(|suspect| {
            circle(self.point(suspect.blunder.sample.at), radius + 3.0, "class=\"rule\"".into())
        });
        self.drawing(marks.chain(rings).collect(), ramp, false)
    }

    fn point(&self, at: Coord) -> Coord {
        let grid = self.report.products.cells.grid();
        let position = grid.position(at);
        Coord {
            x: position.x / grid.cols as f64 * self.size.x,
            y: position.y / grid.rows as f64 * self.size.y,
        }
    }

    fn image(&self, url: &str) -> String {
        format!(
            "<image width=\"{:.1}\" height=\"{:.1}\" preserveAspectRatio=\"none\" href=\"{url}\"/>",
            self.size.x, self.size.y
        )
    }

    fn samples(&self) -> String {
        let samples = &self.report.products.base_map.samples;
        dots(samples.iter().map(|&at| self.point(at)), "dots", if samples.len() < 1000 { 3.0 } else { 1.4 })
    }

    /// Segments rounded to half units, so that a detailed coast does not swell the file.
    fn lines(&self, segments: impl Iterator<Item = Line>, class: &str) -> String {
        let extent = self.report.products.cells.grid().extent();
        let halves = |segment: Line| {
            [segment.start, segment.end]
                .map(|at| self.point(at) * 2.0)
                .map(|at| [at.x, at.y].map(|v| v.round() as i32))
        };
        let distinct: BTreeSet<_> = segments
            .filter_map(|segment| clip(segment, extent))
            .map(halves)
            .filter(|[from, to]| from != to)
            .collect();
        let path: String = distinct
            .iter()
            .map(|ends| ends.map(|at| at.map(|v| f64::from(v) / 2.0)))
            .map(|[[a, b], [c, d]]| format!("M{a} {b}L{c} {d}"))
            .collect();
        format!("<path class=\"{class}\" d=\"{path}\"/>")
    }

    /// With `log`, the ramp is over logarithms and the legend shows the values.
    fn drawing(&self, content: String, ramp: Ramp, log: bool) -> String {
        let (base_map, Coord { x: width, y: height }) = (&self.report.products.base_map, self.size);
        let lines = self.lines(base_map.lines.iter().copied(), "profiles")
            + &self.lines(base_map.barriers.near(self.report.products.cells.grid().extent()), "barriers");
        let mut drawing = format!(
            "<svg width=\"{width:.1}\" height=\"{height:.1}\">{content}{lines}</svg><rect class=\"rule\" width=\"{width:.1}\" height=\"{height:.1}\"/>"
        );

        const STEPS: u8 = 100;
        let (left, bottom) = (width + 20.0, 10.0 + 2.0 * f64::from(STEPS));
        for step in (0..STEPS).map(f64::from) {
            let colour = ramp.css(ramp.low + (ramp.high - ramp.low) * (step + 0.5) / f64::from(STEPS));
            drawing += &format!(
                "<rect x=\"{left:.0}\" y=\"{}\" width=\"16\" height=\"3\" fill=\"{colour}\"/>",
                bottom - 2.0 * step - 3.0
            );
        }
        for (position, text) in ticks(ramp.low, ramp.high, log) {
            drawing += &label(
                left + 22.0,
                bottom + 4.0 - (bottom - 10.0) * (position - ramp.low) / (ramp.high - ramp.low),
                "start",
                &text,
            );
        }
        let length = round_size(MAP_WIDTH / 4.0 / self.zoom);
        drawing +=
            &format!("<path class=\"rule\" d=\"M1 {:.0}v6h{:.1}v-6\"/>", height + 10.0, length * self.zoom);
        drawing += &label(
            length * self.zoom + 8.0,
            height + 18.0,
            "start",
            &format!("{} {}, north up", rounded(length, 3), self.report.unit),
        );
        svg(PAGE_WIDTH, height.max(bottom) + 28.0, &drawing)
    }
}
