//! Rasters as small coloured images.

use base64::Engine;
use ndarray::{Array2, s};
use rayon::prelude::*;

use crate::api::rasters::percentile;
use crate::error::{Failure, Result};
use crate::types::{Raster, Window};

/// A picture has at most so many pixels a side.
const PIXELS: usize = 1000;

pub type Colours = &'static [[u8; 3]];
pub const TERRAIN: Colours =
    &[[63, 143, 107], [169, 204, 126], [242, 232, 166], [196, 154, 98], [138, 95, 72], [244, 241, 238]];
pub const VALUES: Colours = &[[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
pub const DOUBT: Colours = &[[255, 250, 230], [253, 204, 138], [240, 130, 80], [150, 40, 90]];
pub const ERRORS: Colours =
    &[[33, 102, 172], [146, 197, 222], [235, 235, 235], [244, 165, 130], [178, 24, 43]];

/// Colours deviations evenly over a range of values.
#[derive(Clone, Copy)]
pub struct Ramp {
    pub colours: Colours,
    pub low: f64,
    pub high: f64,
}

impl Ramp {
    /// Over all but the extremes of some values.
    pub fn over(values: &Array2<f64>, colours: Colours) -> Self {
        let known = || values.iter().copied().filter(|value| value.is_finite());
        let [low, high] =
            [0.002, 0.998].map(|share| known().next().map_or(0.0, |_| percentile(known(), share)));
        Self { colours, low, high: high.max(low + 1e-6 * low.abs().max(1e-9)) }
    }

    pub fn colour(&self, value: f64) -> [f64; 3] {
        let position =
            ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0) * (self.colours.len() - 1) as f64;
        let (below, above) = (self.colours[position as usize], self.colours[position.ceil() as usize]);
        [0, 1, 2]
            .map(|k| f64::from(below[k]) + position.fract() * (f64::from(above[k]) - f64::from(below[k])))
    }

    pub fn css(&self, value: f64) -> String {
        let [red, green, blue] = self.colour(value).map(|part| part as u8);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Every so many of a raster's cells.
pub fn thinned(raster: &dyn Raster) -> Result<Array2<f64>> {
    let grid = raster.grid();
    let stride = grid.cols.max(grid.rows).div_ceil(PIXELS);
    let side = stride * 256usize.div_ceil(stride);
    let read = |tile: Window| Ok((raster.read(&tile)?.slice(s![..;stride, ..;stride]).to_owned(), tile));
    let tiles: Vec<_> = grid.whole().tiles(side, side).into_par_iter().map(read).collect::<Result<_>>()?;
    let mut pixels = Array2::zeros((grid.rows.div_ceil(stride), grid.cols.div_ceil(stride)));
    for (cells, tile) in tiles {
        let (top, left) = (tile.rows.start / stride, tile.cols.start / stride);
        pixels.slice_mut(s![top..top + cells.nrows(), left..left + cells.ncols()]).assign(&cells);
    }
    Ok(pixels)
}

/// Brightness under a light from the north-west. Values need not be heights, so the relief is
/// scaled by its own slopes.
pub fn hillshade(values: &Array2<f64>) -> Array2<f64> {
    let slopes = Array2::from_shape_fn(values.dim(), |(row, col)| {
        let rise = |next: (usize, usize)| {
            values
                .get(next)
                .map(|next| next - values[(row, col)])
                .filter(|rise| rise.is_finite())
                .unwrap_or(0.0)
        };
        (rise((row, col + 1)), rise((row + 1, col)))
    });
    let scale =
        0.5 / percentile(slopes.iter().map(|(east, south)| east.hypot(*south)), 0.95).max(f64::MIN_POSITIVE);
    slopes.mapv(|(east, south)| {
        let [east, south] = [east, south].map(|rise| (scale * rise).clamp(-3.0, 3.0));
        0.45 + 0.5 * (1.0 + 0.7 * (east + south)).max(0.0) / (1.0 + east * east + south * south).sqrt()
    })
}

/// A PNG image as a data URL, clear where there is no value.
pub fn data_url(
    values: &Array2<f64>,
    ramp: Ramp,
    brightness: impl Fn((usize, usize)) -> f64,
) -> Result<String> {
    let pixel = |(at, &value): ((usize, usize), &f64)| {
        let [red, green, blue] = ramp.colour(value).map(|part| (part * brightness(at)) as u8);
        [red, green, blue, if value.is_nan() { 0 } else { 255 }]
    };
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, values.ncols() as u32, values.nrows() as u32);
    encoder.set_color(png::ColorType::Rgba);
    let pixels: Vec<u8> = values.indexed_iter().flat_map(pixel).collect();
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels));
    written.map_err(|error| {
        Failure::Data(format!("the report's map cannot be drawn ({error}); run again without a report"))
    })?;
    Ok(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes)))
}
