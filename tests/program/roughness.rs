//! `roughness` against surfaces whose answer is known.

use ndarray::Array2;

use crate::support::{Folder, assert_near, fractal, line, mean_difference, number};

#[test]
fn finds_the_exponent_and_the_stretch_of_fractal_terrain() {
    let folder = Folder::new();
    for hurst in [0.4, 0.7] {
        folder.dem("d.tif", &fractal(300, hurst, 2.0, 1), (1.0, 1.0));
        let found = folder.run("roughness d.tif");
        for direction in ["x", "y", "diagonal"] {
            assert_near(number(&found[direction]["hurst"]), hurst, 0.08);
            assert_near(number(&found[direction]["dimension"]), 3.0 - hurst, 0.08);
        }
        assert_near(number(&found["y"]["sigma"]) / number(&found["x"]["sigma"]), 2f64.powf(hurst), 0.1);
    }
}

#[test]
fn two_lags_give_the_line_through_directly_summed_differences_in_ground_units() {
    let (folder, mut heights) = (Folder::new(), fractal(530, 0.6, 1.0, 2));
    heights.slice_mut(ndarray::s![240..270, 490..520]).fill(f64::NAN);
    folder.dem("d.tif", &heights, (3.0, 4.0));
    let found = folder.run("roughness d.tif --max-lag 2");
    let diagonal = |lag: usize| {
        (mean_difference(&heights, (lag, lag as isize)) + mean_difference(&heights, (lag, -(lag as isize))))
            / 2.0
    };
    let x = |lag: usize| mean_difference(&heights, (0, lag as isize));
    for (name, step, near, far) in [("x", 3f64, x(1), x(2)), ("diagonal", 5.0, diagonal(1), diagonal(2))] {
        let hurst = (far / near).log2();
        assert_near(number(&found[name]["hurst"]), hurst, 1e-9);
        assert_near(
            number(&found[name]["sigma"]),
            near / step.powf(hurst) * std::f64::consts::FRAC_PI_2.sqrt(),
            1e-9,
        );
    }
}

#[test]
fn a_throw_behind_a_barrier_does_not_count() {
    let (folder, terrain) = (Folder::new(), fractal(100, 0.7, 1.0, 3));
    folder.shapes("b.csv", &[line(&[(20.2, 100.0), (70.2, 0.0)])]);
    let measure = |throw: f64, flags: &str| {
        let raised =
            |(row, col): (usize, usize)| f64::from(col as f64 + 0.5 < 20.2 + (row as f64 + 0.5) / 2.0);
        folder.dem(
            "d.tif",
            &Array2::from_shape_fn((100, 100), |node| terrain[node] + throw * raised(node)),
            (1.0, 1.0),
        );
        number(&folder.run(&format!("roughness d.tif {flags}"))["all"]["sigma"])
    };
    assert_near(measure(5000.0, "--barriers b.csv"), measure(0.0, "--barriers b.csv"), 1e-9);
    assert!(measure(5000.0, "") > 3.0 * measure(0.0, ""));
}

#[test]
fn smooth_and_flat_ground_are_clamped_and_said_to_be() {
    let folder = Folder::new();
    folder.dem(
        "plane.tif",
        &Array2::from_shape_fn((20, 20), |(row, col)| (row + 3 * col) as f64),
        (1.0, 1.0),
    );
    folder.dem("flat.tif", &Array2::from_elem((20, 20), 7.0), (1.0, 1.0));
    folder.dem("tiny.tif", &Array2::from_elem((2, 9), 7.0), (1.0, 1.0));
    let (plane, flat) = (folder.run("roughness plane.tif"), folder.run("roughness flat.tif"));
    assert!(number(&plane["x"]["hurst"]) < 1.0 && plane["warnings"].to_string().contains("clamped"));
    assert!(number(&flat["all"]["sigma"]) == 0.0 && flat["warnings"].to_string().contains("flat"));
    folder.fails("roughness tiny.tif", 1, &["tiny.tif", "too small"]);
}
