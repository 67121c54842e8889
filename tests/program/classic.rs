//! The classic method against a direct, slow reading of the paper.

use ndarray::Array2;

use crate::support::{Folder, Point, assert_near, line, scatter};

fn price(x: f64, y: f64) -> f64 {
    95.0 + 953.0 * ((x / 31.0).sin() * (y / 17.0).cos()).powi(2)
}

fn by_the_paper(places: &[Point], kernel: [f64; 9], (parent, own): (f64, f64)) -> Array2<f64> {
    let mean = |size: usize, row: usize, col: usize| {
        let cell = |v: f64| (v / (243 / size) as f64) as usize;
        let inside: Vec<f64> = places
            .iter()
            .filter(|&&(x, y)| (cell(243.0 - y), cell(x)) == (row, col))
            .map(|&(x, y)| price(x, y))
            .collect();
        (!inside.is_empty()).then(|| inside.iter().sum::<f64>() / inside.len() as f64)
    };
    let mut level = Array2::from_elem((1, 1), mean(1, 0, 0).unwrap());
    for size in [3, 9, 27, 81, 243] {
        let mixed = Array2::from_shape_fn((size, size), |(row, col)| {
            let above = level[(row / 3, col / 3)];
            mean(size, row, col).map_or(above, |mean| (parent * above + own * mean) / (parent + own))
        });
        level = Array2::from_shape_fn((size, size), |(row, col)| {
            let taps = (0..9).filter_map(|tap| {
                Some((
                    kernel[tap],
                    mixed.get(((row + tap / 3).wrapping_sub(1), (col + tap % 3).wrapping_sub(1)))?,
                ))
            });
            let (sum, total) =
                taps.fold((0.0, 0.0), |(sum, total), (weight, value)| (sum + weight * value, total + weight));
            sum / total
        });
    }
    Array2::from_shape_fn((243, 243), |(row, col)| mean(243, row, col).unwrap_or(level[(row, col)]))
}

#[test]
fn equals_the_papers_steps_at_its_trials_size() {
    let (folder, places) = (Folder::new(), scatter(202, 243.0, 1));
    folder.points("p.csv", &places, price);
    let paper = ("", [1.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 1.0], (1.0, 9.0));
    let other = (
        "--kernel 0,1,2,3,9,0,1,5,2 --parent-weight 2 --sample-weight 3",
        [0.0, 1.0, 2.0, 3.0, 9.0, 0.0, 1.0, 5.0, 2.0],
        (2.0, 3.0),
    );
    for (flags, kernel, weights) in [paper, other] {
        let made =
            folder.make(&format!("grid p.csv --method classic --extent 0 0 243 243 --cell-size 1 {flags}"));
        made.cells
            .iter()
            .zip(&by_the_paper(&places, kernel, weights))
            .for_each(|(made, paper)| assert_near(*made, *paper, 1e-4));
    }
}

#[test]
fn a_window_of_the_samples_area_has_the_same_cells() {
    let folder = Folder::new();
    folder.points("p.csv", &[scatter(300, 700.0, 2), vec![(0.5, 0.5), (699.5, 699.5)]].concat(), price);
    folder.shapes("b.csv", &[line(&[(100.0, -5.0), (400.0, 380.0), (650.0, 500.0)])]);
    let grid = |extent: &str| {
        folder.make(&format!("grid p.csv --barriers b.csv --method classic --cell-size 1 --extent {extent}"))
    };
    let whole = grid("0 0 700 700");
    assert!(grid("211 103 640 598").worst_error(|x, y| whole.at(x, y)) < 1e-3);
}

#[test]
fn a_small_piece_keeps_its_parents_value_and_sits_out() {
    // The wall leaves 5% of the middle column, with the sample of 70, to the western zone.
    let folder = Folder::new();
    folder.write("p.csv", "x,y,z\n0.5,0.5,10\n1.02,0.5,70\n2.5,0.5,500\n");
    folder.shapes("b.csv", &[line(&[(1.05, -1.0), (1.05, 4.0)])]);
    let grid = |flags: &str| {
        folder.make(&format!(
            "grid p.csv --barriers b.csv --method classic --cell-size 1 --extent 0 0 3 3 {flags}"
        ))
    };
    let (parent, west, sliver) = (40.0, (40.0 + 9.0 * 10.0) / 10.0, (40.0 + 9.0 * 70.0) / 10.0);
    assert_near(grid("").at(0.5, 1.5), (6.0 * parent + 2.0 * west) / 8.0, 1e-5);
    assert_near(grid("--min-piece 0.04").at(0.5, 1.5), (9.0 * parent + 2.0 * west + sliver) / 12.0, 1e-5);
    assert_eq!(grid("").at(1.5, 0.5), 500.0);
}
