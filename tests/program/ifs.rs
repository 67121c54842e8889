//! Fractal interpolation surfaces: `refine --method ifs` and `fit-ifs`.

use ndarray::{Array2, array, s};

use crate::support::{Folder, assert_near, fractal, line, number};

/// Xie and Sun's table 1.
fn table() -> Array2<f64> {
    array![[1.0, 4.0, 6.0, 2.0], [2.0, 1.0, 3.0, 6.0], [5.0, 0.0, 4.0, 3.0], [3.0, 6.0, 3.0, 4.0]]
}

#[test]
fn the_papers_dimensions_need_these_factors_and_the_surface_keeps_its_nodes() {
    let folder = Folder::new();
    folder.dem("d.tif", &table(), (100.0, 100.0));
    for (dimension, scaling) in [(2.2675, 0.4472), (2.5222, 0.5916)] {
        let made = folder.make(&format!("refine d.tif --method ifs --dimension {dimension} --levels 5"));
        assert_near(number(&made.json["parameters"]["scaling"]), scaling, 5e-5);
        assert_eq!(made.cells.slice(s![..;243, ..;243]), table());
        let bending =
            |lag: isize| made.cells.slice(s![.., ..;lag]).diff(2, ndarray::Axis(1)).abs().mean().unwrap();
        let growth = bending(3) / bending(1);
        assert_near(3.0 - growth.ln() / 3f64.ln(), dimension, 0.08);
    }
}

#[test]
fn averaged_seams_follow_the_papers_maps_and_tear_where_continuous_ones_do_not() {
    let (folder, z, factor) = (Folder::new(), table(), 0.4);
    folder.dem("d.tif", &z, (100.0, 100.0));
    let refine =
        |flags: &str| folder.make(&format!("refine d.tif --method ifs --scaling {factor} {flags}")).cells;
    // F = e·x + f·y + g·x·y + s·z + k, with the domain as the unit square.
    let map = |(i, j): (usize, usize), (y, x): (usize, usize)| {
        let gap = |a: usize, b: usize| z[(i + a, j + b)] - factor * z[(3 * a, 3 * b)];
        let (e, f, g) =
            (gap(0, 1) - gap(0, 0), gap(1, 0) - gap(0, 0), gap(1, 1) - gap(1, 0) - gap(0, 1) + gap(0, 0));
        let (u, v) = (x as f64 / 3.0, y as f64 / 3.0);
        e * u + f * v + g * u * v + factor * z[(y, x)] + gap(0, 0)
    };
    let once = refine("--seams average");
    assert_near(once[(4, 8)], map((1, 2), (1, 2)), 1e-6);
    assert_near(once[(7, 3)], (map((2, 0), (1, 3)) + map((2, 1), (1, 0))) / 2.0, 1e-6);
    let tear = |cells: Array2<f64>| (&cells.column(244) - &cells.column(242)).abs().mean().unwrap();
    assert!(tear(refine("--seams average --levels 5")) > 5.0 * tear(refine("--levels 5")));
}

#[test]
fn with_a_collinear_border_both_seams_agree() {
    let folder = Folder::new();
    let inner = table();
    folder.dem(
        "d.tif",
        &Array2::from_shape_fn((4, 4), |(r, c)| {
            if r % 3 == 0 || c % 3 == 0 { (r * c + r) as f64 } else { inner[(r, c)] }
        }),
        (1.0, 2.0),
    );
    let [a, b] = ["average", "continuous"].map(|seams| {
        folder.make(&format!("refine d.tif --method ifs --scaling -0.6 --levels 3 --seams {seams}")).cells
    });
    assert!((a - b).iter().all(|gap| gap.abs() < 1e-5));
}

#[test]
fn a_real_dem_is_refined_in_blocks_around_holes_and_barriers() {
    let folder = Folder::new();
    let side = |x: f64, y: f64| if y > 0.61 * x + 12.13 { 1000.0 } else { 2000.0 };
    let mut heights = fractal(71, 0.7, 1.0, 1);
    heights
        .indexed_iter_mut()
        .for_each(|((row, col), z)| *z = *z / 10.0 + side(col as f64 + 0.5, 70.5 - row as f64));
    heights[(10, 10)] = f64::NAN;
    folder.dem("d.tif", &heights, (1.0, 1.0));
    folder.shapes("b.csv", &[line(&[(0.0, 12.13), (100.0, 73.13)])]);
    let refine = |flags: &str| folder.make(&format!("refine d.tif --method ifs --barriers b.csv {flags}"));
    let (deep, plain) = (refine("--levels 2"), refine("--scaling 0"));
    assert_near(number(&deep.json["parameters"]["dimension"]), 2.3, 0.1);
    let in_hole = |x: f64, y: f64| (x - 10.5).abs().max((y - 60.5).abs()) < 1.0;
    assert!(deep.worst_error(|x, y| if in_hole(x, y) { f64::NAN } else { side(x, y) }) < 50.0);
    let shallow = refine("--threads 1").cells;
    assert!(
        (&deep.cells.slice(s![..;4, ..;4]) - &shallow).iter().all(|gap| gap.is_nan() || gap.abs() < 2e-4)
    );
    // Cells beside the hole, and in the last block, which is not whole, have detail too.
    assert!([(34, 34), (278, 278)].iter().all(|&node| (shallow[node] - plain.cells[node]).abs() > 1e-3));
    assert_eq!(refine("--block 3").cells.dim(), (211, 211));
}

#[test]
fn fitted_factors_are_the_true_minima_and_feed_refine() {
    let folder = Folder::new();
    let nodes = array![[0.2, 0.2, 0.2], [0.2, 1.0, 0.2], [0.2, 0.2, 0.2]];
    let rows: String = nodes
        .indexed_iter()
        .map(|((r, c), z)| format!("{},{},{z}\n", c as f64 / 2.0, r as f64 / 2.0))
        .collect();
    folder
        .write("p.csv", format!("x,y,z\n{rows}0.25,0.25,0.5\n0.75,0.75,0.5\n0.25,0.75,0.8\n0.75,0.25,0.8\n"));
    let fitted = folder.make("fit-ifs p.csv --cells 2 2 --levels 4");
    for (row, col) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let (factor, difference) = if row == col { (0.0, 0.0) } else { (0.4423, 0.00206) };
        assert_near(number(&fitted.json["factors"][row][col]), factor, 1e-4);
        assert_near(number(&fitted.json["symmetric_differences"][row][col]), difference, 5e-6);
    }
    assert_near(fitted.at(0.75, 0.25), 0.4 + 0.8 * 0.4423, 1e-4);
    assert_near(number(&fitted.json["bilinear_rmse"]), (0.34f64 / 13.0).sqrt(), 1e-9);
    assert_near(
        number(&fitted.json["rmse"]),
        ((0.02 + 2.0 * (0.4 - 0.8 * 0.4423f64).powi(2)) / 13.0).sqrt(),
        1e-4,
    );
    folder.write("f.json", fitted.json.to_string());
    folder.dem("d.tif", &nodes, (0.5, 0.5));
    assert_eq!(folder.make("refine d.tif --method ifs --factors f.json --levels 4").cells, fitted.cells);
}

#[test]
fn the_factors_of_a_surface_that_is_self_affine_are_recovered_from_its_raster() {
    let folder = Folder::new();
    folder.dem("d.tif", &array![[1.0, 2.0, 4.0], [3.0, 9.0, 1.0], [0.0, 5.0, 2.0]], (1.0, 1.0));
    folder.write("f.json", include_str!("../formats/factors-1.json"));
    folder.run("refine d.tif --method ifs --factors f.json --levels 7 -o fine.tif");
    let fitted = folder.run("fit-ifs fine.tif --cells 2 2");
    for (row, col, factor) in [(0, 1, 0.5), (1, 0, -0.25)] {
        assert_near(number(&fitted["factors"][row][col]), factor, 0.01);
    }
    assert!(number(&fitted["rmse"]) < 0.3 * number(&fitted["bilinear_rmse"]));
    folder.dem("other.tif", &table(), (1.0, 1.0));
    folder.fails("refine other.tif --method ifs --factors f.json -o o.tif", 1, &["f.json", "2 × 2", "3 × 3"]);
    folder.write("f.json", r#"{"factors": [[0.1, 1.0], [0, 0]]}"#);
    folder.fails("refine d.tif --method ifs --factors f.json -o o.tif", 1, &["f.json", "between -1 and 1"]);
}

#[test]
fn flat_and_inclined_ground_and_scattered_points_are_ordinary_input() {
    let folder = Folder::new();
    for tilt in [0.0, 0.37] {
        let plane = |(row, col): (usize, usize)| 12.0 + tilt * (col as f64 - 0.3 * row as f64);
        folder.dem("d.tif", &Array2::from_shape_fn((20, 30), plane), (1.0, 1.0));
        let fitted = folder.make("fit-ifs d.tif --cells 3 2");
        assert_eq!(fitted.json["factors"], serde_json::json!([[0.0, 0.0, 0.0], [0.0, 0.0, 0.0]]));
        for made in [fitted, folder.make("refine d.tif --method ifs")] {
            assert!(made.worst_error(|x, y| 12.0 + tilt * (x - 0.5 - 0.3 * (19.5 - y))) < 1e-5);
        }
    }
    let scattered = folder.make("fit-ifs data/terrain/check.shp --cells 4 4");
    assert!(scattered.cells.iter().all(|z| (-500.0..2000.0).contains(z)));
}
