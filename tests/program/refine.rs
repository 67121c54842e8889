//! `refine` by repeated halving.

use ndarray::{Array2, s};

use crate::support::{Folder, assert_near, fractal, line, mean_difference, number};

const METHODS: [&str; 3] = ["midpoint", "fbm", "terrain"];

#[test]
fn old_nodes_keep_their_places_and_values() {
    let (folder, heights) = (Folder::new(), fractal(40, 0.7, 1.0, 1));
    folder.dem("d.tif", &heights, (8.0, 4.0));
    for method in METHODS {
        let made = folder.make(&format!("refine d.tif --method {method} --levels 2"));
        assert_eq!((made.cells.dim(), made.transform), ((157, 157), [3.0, 2.0, 0.0, 158.5, 0.0, -1.0]));
        assert_eq!(made.cells.slice(s![..;4, ..;4]), heights.mapv(|z| f64::from(z as f32)));
    }
}

#[test]
fn a_midpoint_is_displaced_by_the_papers_corrected_amount() {
    let folder = Folder::new();
    folder.dem("d.tif", &Array2::zeros((150, 150)), (6.0, 8.0));
    let made = folder.make("refine d.tif --method midpoint --levels 1 --hurst 0.5 --sigma 2").cells;
    for (nodes, half) in [(s![..;2, 1..;2], 3f64), (s![1..;2, ..;2], 4.0), (s![1..;2, 1..;2], 5.0)] {
        assert_near(made.slice(nodes).std(0.0) / (half.sqrt() * 2.0 * 0.5f64.sqrt()), 1.0, 0.02);
    }
}

#[test]
fn detail_depends_on_the_seed_and_the_position_alone() {
    let folder = Folder::new();
    folder.dem("d.tif", &fractal(90, 0.7, 1.0, 2), (1.0, 1.0));
    folder.shapes("b.csv", &[line(&[(0.0, 3.0), (80.0, 70.0)])]);
    for method in METHODS {
        let refine = |flags: &str| {
            folder.make(&format!("refine d.tif --barriers b.csv --method {method} {flags}")).cells
        };
        // More levels put the edges of bands and tiles at other nodes.
        let deep = refine("--levels 3 --seed 5 --threads 3");
        assert_eq!(deep.slice(s![..;2, ..;2]), refine("--levels 2 --seed 5 --threads 1"));
        assert_ne!(deep, refine("--levels 3 --seed 6"));
    }
}

#[test]
fn nothing_crosses_a_barrier() {
    let folder = Folder::new();
    let side = |x: f64, y: f64| if y > 0.61 * x + 2.13 { 100.0 } else { 200.0 };
    folder.dem(
        "d.tif",
        &Array2::from_shape_fn((30, 30), |(row, col)| side(col as f64 + 0.5, 29.5 - row as f64)),
        (1.0, 1.0),
    );
    folder.shapes("b.csv", &[line(&[(0.0, 2.13), (30.0, 20.43)])]);
    for method in METHODS {
        let law = if method == "terrain" { "" } else { "--hurst 0.7 --sigma 0.1" };
        let made = folder.make(&format!("refine d.tif --barriers b.csv --method {method} --levels 3 {law}"));
        assert!(made.worst_error(side) < 1.0, "{method}");
    }
}

#[test]
fn a_hole_stays_a_hole_and_spreads_no_further_than_its_squares() {
    let (folder, mut heights) = (Folder::new(), fractal(20, 0.7, 1.0, 3));
    heights[(10, 10)] = f64::NAN;
    folder.dem("d.tif", &heights, (1.0, 1.0));
    for method in METHODS {
        let made = folder.make(&format!("refine d.tif --method {method} --levels 3")).cells;
        assert!(made[(80, 80)].is_nan() && made[(80, 83)].is_nan());
        assert!(
            made.indexed_iter()
                .all(|((row, col), z)| z.is_finite() || row.abs_diff(80).max(col.abs_diff(80)) < 8),
            "{method}"
        );
    }
}

#[test]
fn a_flat_dem_stays_flat() {
    let folder = Folder::new();
    folder.dem("d.tif", &Array2::from_elem((9, 9), 12.0), (1.0, 1.0));
    for method in METHODS {
        assert!(
            folder.make(&format!("refine d.tif --method {method} --levels 2")).worst_error(|_, _| 12.0)
                < 1e-6
        );
    }
}

#[test]
fn fbm_continues_the_coarse_grids_power_law_at_every_new_lag_and_direction() {
    let folder = Folder::new();
    for (hurst, stretch) in [(0.4, 1.0), (0.8, 1.0), (0.4, 2.0), (0.8, 2.0)] {
        folder.dem("d.tif", &fractal(129, hurst, stretch, 4), (8.0, 8.0));
        let made = folder.make("refine d.tif --method fbm --levels 3");
        for (name, steps) in [("x", &[(0, 1)][..]), ("y", &[(1, 0)]), ("diagonal", &[(1, 1), (1, -1)])] {
            let law = &made.json["parameters"]["roughness"][name];
            for lag in 1..8 {
                let differences = steps
                    .iter()
                    .map(|&(down, across)| mean_difference(&made.cells, (down * lag, across * lag as isize)));
                let distance = lag as f64 * (steps.len() as f64).sqrt();
                let expected = number(&law["sigma"]) * distance.powf(number(&law["hurst"]))
                    / std::f64::consts::FRAC_PI_2.sqrt();
                assert_near(differences.sum::<f64>() / steps.len() as f64 / expected, 1.0, 0.1);
            }
        }
    }
}

#[test]
fn fbm_leaves_no_creases_along_the_old_grid_where_midpoint_does() {
    let folder = Folder::new();
    folder.dem("d.tif", &fractal(65, 0.8, 1.0, 4), (8.0, 8.0));
    let creasing = |method: &str| {
        let cells = folder.make(&format!("refine d.tif --levels 3 --method {method}")).cells;
        let bend = |first: usize| {
            (first..512)
                .step_by(8)
                .map(|row| (&cells.row(row - 1) + &cells.row(row + 1) - 2.0 * &cells.row(row)).abs().sum())
                .sum::<f64>()
        };
        bend(8) / bend(11)
    };
    assert_near(creasing("fbm"), 1.0, 0.04);
    assert!((creasing("midpoint") - 1.0).abs() > 0.1);
}

#[test]
fn what_cannot_be_refined_is_refused_before_any_work() {
    let folder = Folder::new();
    folder.dem("d.tif", &fractal(9, 0.7, 1.0, 1), (1.0, 1.0));
    folder.dem("tiny.tif", &Array2::zeros((2, 2)), (1.0, 1.0));
    for method in ["terrain", "fbm", "midpoint", "ifs"] {
        folder.fails(
            &format!("refine d.tif --method {method} --levels 4000000000 -o o.tif"),
            2,
            &["fewer --levels"],
        );
        folder.fails(&format!("refine tiny.tif --method {method} -o o.tif"), 1, &["tiny.tif", "too small"]);
    }
    for flag in ["--scaling 1", "--scaling -1.2", "--dimension 2", "--dimension 3", "--hurst 1"] {
        folder.fails(&format!("refine d.tif --method ifs {flag} -o o.tif"), 2, &["between"]);
    }
    folder.fails("refine d.tif --scaling 0.3 -o o.tif", 2, &["--method ifs"]);
}
