use super::inputs::Inputs;
use super::network::BYTES;
use super::*;

const SHAPE: (usize, usize) = (40, 44);
const SETTINGS: Smoothing =
    Smoothing { amplitude: 2.0, noise: 0.1, tension: 0.05, grain: 0.8, straightness: 0.2, is_refined: false };

/// As in `training/prior/reference.py`, with a barrier down so many rows of column 30.
fn scene(barrier_rows: usize) -> (Array2<f64>, Vec<Datum>) {
    let height = |(row, col): (usize, usize)| match (col as f64, row as f64) {
        _ if col == 30 && row < barrier_rows => f64::NAN,
        (x, y) => 30.0 * (x / 7.0 + (y / 9.0).sin()).sin().abs() + 0.4 * y,
    };
    let datum = |i: u32| Datum {
        at: [(f64::from(i) * 17.31 % 44.0) as f32, (f64::from(i * i) * 0.73 % 40.0) as f32],
        is_on_line: i.is_multiple_of(3),
    };
    (Array2::from_shape_fn(SHAPE, height), (0..90).map(datum).collect())
}

fn size(cells: &Array2<f32>) -> f32 {
    cells.mapv(|own| own * own).mean().unwrap().sqrt()
}

#[test]
fn both_networks_give_the_output_of_the_training_code() {
    let (heights, data) = scene(25);
    let stored = include_bytes!("reference.bin").as_chunks().0.chunks(heights.len());
    assert_eq!(stored.len(), 2);
    for (network, stored) in [Network::Points, Network::Contours].into_iter().zip(stored) {
        let expected =
            Array2::from_shape_vec(SHAPE, stored.iter().map(|&own| f32::from_le_bytes(own)).collect())
                .unwrap();
        let inputs = Inputs::of(&heights, &Nearest::of(&data, SHAPE), &SETTINGS, network.fades());
        let made = network.output(inputs.channels, &inputs.is_open) * inputs.units;
        assert!(size(&(&made - &expected)) < 1e-4 * size(&expected) && size(&expected) > 0.05);
    }
}

/// Saved models name their weights, so other weights need another name, and these must stay beside them.
#[test]
fn the_weights_are_those_of_their_name_and_small() {
    assert_eq!((WEIGHTS, twox_hash::XxHash3_64::oneshot(&BYTES.concat())), ("terrain-1", 0x6a92b0d5b11e0013));
    assert!(BYTES.concat().len() < 1_000_000);
}

#[test]
fn nothing_passes_a_line_of_closed_cells() {
    let (heights, data) = scene(SHAPE.0);
    let mut other = heights.clone();
    other.slice_mut(ndarray::s![.., 31..]).mapv_inplace(|own| 500.0 - own * own);
    let [first, second] =
        [heights, other].map(|own| Network::Contours.coefficients(&own, &data, &SETTINGS, None));
    let side = |all: &Array2<f32>, cols: std::ops::Range<usize>| all.slice(ndarray::s![.., cols]).to_owned();
    assert!(size(&side(&first, 0..31)) > 0.05 && side(&first, 0..31) == side(&second, 0..31));
    assert_ne!(side(&first, 31..44), side(&second, 31..44));
}

#[test]
fn the_correction_scales_with_the_heights_and_a_plane_gets_next_to_none() {
    let (heights, data) = scene(25);
    let own = Network::Points.coefficients(&heights, &data, &SETTINGS, None);
    let in_millimetres = Smoothing { amplitude: 2000.0, noise: 100.0, ..SETTINGS };
    let scaled = Network::Points.coefficients(&(heights * 1000.0 + 7e6), &data, &in_millimetres, None);
    assert!(size(&(scaled / 1000.0 - &own)) < 1e-3 * size(&own));
    let plane = Array2::from_shape_fn(SHAPE, |(row, col)| (3 * row + col) as f64);
    assert!(size(&Network::Points.coefficients(&plane, &data, &SETTINGS, None)) < 0.02 * size(&own));
}

#[test]
fn with_a_tolerance_it_vanishes_at_every_datum_however_close_they_are() {
    use crate::types::Grid;
    let (heights, mut data) = scene(0);
    data.extend(
        (0..30).map(|i| Datum {
            at: [12.0 + 0.11 * i as f32, 20.0 + 0.3 * (i as f32).sin()],
            is_on_line: false,
        }),
    );
    let coefficients = Network::Contours.coefficients(&heights, &data, &SETTINGS, Some(1e-4));
    let lattice =
        Grid { left: 0.0, top: 0.0, cell_width: 1.0, cell_height: 1.0, cols: SHAPE.1, rows: SHAPE.0 };
    let tiles = Tiles { lattice, margin: Tiles::MARGIN };
    let correction = Correction::new(tiles, lattice.extent(), |_| Ok(Some(coefficients.clone()))).unwrap();
    let at = |own: &Datum| correction.value_at(lattice.place(own.at[0].into(), own.at[1].into())).abs();
    assert!(data.iter().all(|own| at(own) < 1.1e-4) && size(&coefficients) > 0.05);
}
