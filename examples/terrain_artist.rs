//! A finer DEM for a picture or a simulation, with progress as it is made.

use std::ops::ControlFlow;

use fracdem::geo_types::Rect;
use fracdem::ndarray::Array2;
use fracdem::{Refiner, Surface};

fn main() -> Result<(), fracdem::Error> {
    let wave = |row: usize, col: usize, k: i32| {
        (1.7f64.powi(k) * (0.05 * row as f64 + 0.04 * f64::from(k % 3 - 1) * col as f64)).sin()
            / 1.4f64.powi(k)
    };
    let heights =
        Array2::from_shape_fn((65, 65), |(row, col)| (0..8).map(|k| 40.0 * wave(row, col, k)).sum());
    let dem = Surface::new(heights, Rect::new((0.0, 0.0), (1950.0, 1950.0)))?;
    println!("The DEM's fractal dimension is {:.2}", dem.roughness(&[])?.all.dimension);

    let refiner = Refiner::new(3).seed(1).progress(|stage, done| {
        println!("{stage}: {:.0}%", 100.0 * done);
        ControlFlow::Continue(())
    });
    let fine = refiner.refine(&dem)?;
    println!("Refined to {} × {} cells", fine.width(), fine.height());
    Ok(())
}
