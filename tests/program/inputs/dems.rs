//! Rasters as input.

use gdal::raster::{Buffer, GdalType};
use gdal::{Dataset, DriverManager};
use ndarray::Array2;

use crate::support::{Folder, Tiff};

const NORTH_UP: [f64; 6] = [0.0, 2.0, 0.0, 27.0, 0.0, -3.0];

fn height(row: usize, col: usize) -> f64 {
    ((row * 7 + col * col * 3) % 23) as f64
}

/// Nine by nine cells, the same in each band but the first of several.
fn raster<T: GdalType + Copy>(
    folder: &Folder,
    bands: usize,
    transform: [f64; 6],
    cell: impl Fn(usize, usize) -> T,
) -> Dataset {
    let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
    let mut dataset = driver.create_with_band_type::<T, _>(folder.path("d.tif"), 9, 9, bands).unwrap();
    dataset.set_geo_transform(&transform).unwrap();
    dataset
        .rasterband(bands)
        .unwrap()
        .write((0, 0), (9, 9), &mut Buffer::new((9, 9), (0..81).map(|i| cell(i / 9, i % 9)).collect()))
        .unwrap();
    dataset
}

fn refined(folder: &Folder, flags: &str) -> Tiff {
    folder.make(&format!("refine d.tif {flags}"))
}

#[test]
fn every_way_to_store_heights_and_holes_gives_the_same_result() {
    let folder = Folder::new();
    let holed =
        |row: usize, col: usize, hole: f64| if (row, col) == (2, 3) { hole } else { height(row, col) };
    folder.dem("d.tif", &Array2::from_shape_fn((9, 9), |(row, col)| holed(row, col, f64::NAN)), (2.0, 3.0));
    let plain = refined(&folder, "");
    let same = |flags: &str| {
        let made = refined(&folder, flags);
        assert_eq!(
            (made.transform, made.cells.mapv(f64::to_bits)),
            (plain.transform, plain.cells.mapv(f64::to_bits))
        );
    };

    let scaled = raster(&folder, 1, NORTH_UP, |row, col| (holed(row, col, -50.0) * 4.0 - 40.0) as i16);
    let mut band = scaled.rasterband(1).unwrap();
    band.set_scale(0.25).and(band.set_offset(10.0)).and(band.set_no_data_value(Some(-240.0))).unwrap();
    drop(scaled);
    same("");

    raster(&folder, 1, [0.0, 2.0, 0.0, 0.0, 0.0, 3.0], |row, col| holed(8 - row, col, f64::NAN) as f32);
    same("");

    let masked = raster(&folder, 1, NORTH_UP, |row, col| holed(row, col, 0.0) as u8);
    masked.rasterband(1).unwrap().create_mask_band(true).unwrap();
    let mask = (0..81).map(|i| if i == 21 { 0u8 } else { 255 }).collect();
    masked
        .rasterband(1)
        .unwrap()
        .open_mask_band()
        .unwrap()
        .write((0, 0), (9, 9), &mut Buffer::new((9, 9), mask))
        .unwrap();
    drop(masked);
    same("");

    raster(&folder, 2, NORTH_UP, |row, col| holed(row, col, -9999.0));
    same("--band 2 --nodata -9999");
    assert!(refined(&folder, "").warns("--band") && refined(&folder, "--band 2").warns("--nodata=-9999"));
    folder.fails("roughness d.tif --band 3", 1, &["d.tif", "no band 3"]);
}

#[test]
fn a_rotated_or_truncated_raster_is_refused_by_name() {
    let folder = Folder::new();
    raster(&folder, 1, [0.0, 2.0, 0.5, 27.0, 0.5, -3.0], height);
    folder.fails("area d.tif", 1, &["d.tif", "rotated", "gdalwarp"]);
    let whole = folder.bytes("data/terrain/jacksboro.tif");
    folder.write("cut.tif", &whole[..whole.len() * 2 / 3]);
    for command in
        ["area cut.tif", "roughness cut.tif", "refine cut.tif -o o.tif", "fit-ifs cut.tif --cells 2 2"]
    {
        folder.fails(command, 1, &["cut.tif", "damaged"]);
    }
}
