//! Attributes and dates: `predict`, `--effects`, `--grades`, and lists as they come.

use std::collections::HashMap;

use gdal::vector::LayerAccess;
use ndarray::Array2;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::support::{Folder, assert_near, line, number, random, scatter};

const FIT: &str = "--log --covariate area=500 --covariate use=house --date-field sold --barriers river.csv";
const USES: [(&str, f64); 3] = [("house", 1.0), ("shop", 1.5), ("shed", 0.7)];

/// Of a house of 500 in 2020. East of the river it is twice as much.
fn place_value(x: f64, y: f64) -> f64 {
    1e5 * (0.3 * (x / 200.0).sin() * (y / 250.0).cos()).exp() * if x > 500.0 { 2.0 } else { 1.0 }
}

fn index(year: f64) -> f64 {
    (0.08 * (year - 2020.0) - 0.1 * (1.5 * (year - 2020.0)).sin()).exp()
}

/// Large lots lie in the east, so their size could pass for the place. `edit` may change each row's cells.
fn sales(count: usize, seed: u64, edit: impl Fn(usize, &mut Vec<String>)) -> String {
    let mut random = random(seed + 100);
    let row = |(i, (x, y)): (usize, (f64, f64))| {
        let area = (200.0 * (x / 700.0 + random.random_range(0.0..1.0)).exp()).round();
        let ((kind, factor), month) = (USES[i % 5 % 3], random.random_range(0..60));
        let noise = (0.05 * random.sample::<f64, _>(StandardNormal)).exp();
        let price = place_value(x, y)
            * (area / 500.0).powf(0.6)
            * factor
            * index(2018.0 + (f64::from(month) + 0.5) / 12.0);
        let sold = format!("{}-{:02}-15", 2018 + month / 12, month % 12 + 1);
        let mut cells = [x, y, (price * noise).round(), area].map(|v| v.to_string()).to_vec();
        cells.extend([kind.into(), sold]);
        edit(i, &mut cells);
        cells.join(",") + "\n"
    };
    scatter(count, 1000.0, seed).into_iter().enumerate().map(row).collect()
}

fn market(count: usize, more: &str, edit: impl Fn(usize, &mut Vec<String>)) -> Folder {
    let folder = Folder::new();
    folder.write("s.csv", format!("x,y,price,area,use,sold{more}\n{}", sales(count, 1, edit)));
    folder.shapes("river.csv", &[line(&[(500.0, -50.0), (500.0, 1050.0)])]);
    folder
}

fn rows(folder: &Folder, name: &str) -> Vec<HashMap<String, String>> {
    let text = std::fs::read_to_string(folder.path(name)).unwrap();
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn cell(row: &HashMap<String, String>, name: &str) -> f64 {
    row[name].parse().unwrap_or_else(|_| panic!("{name} in {row:?}"))
}

/// The largest error of the standard lot's grid, as a share.
fn grid_error(folder: &Folder, flags: &str) -> (f64, String) {
    let made = folder
        .make(&format!("grid s.csv {FIT} {flags} --as-of 2020-01-01 --extent 50 50 950 950 --cell-size 10"));
    let worst = made.nodes().map(|(x, y, z)| (z / place_value(x, y)).ln().abs()).fold(0.0, f64::max);
    (worst, made.json["warnings"].to_string())
}

#[test]
fn known_effects_and_a_known_index_are_recovered_across_a_barrier() {
    let folder = market(1200, "", |_, _| {});
    let (worst, warnings) = grid_error(&folder, "--effects e.csv");
    assert!(worst < 0.06 && warnings == "[]", "{worst} {warnings}");
    let (factors, mut held) = (rows(&folder, "e.csv"), 0);
    for row in &factors {
        let part = |range: std::ops::Range<usize>| row["value"][range].parse::<f64>().unwrap();
        let truth = match row["attribute"].as_str() {
            "area" => (cell(row, "value") / 500.0).powf(0.6),
            "use" => USES.iter().find(|own| own.0 == row["value"]).unwrap().1,
            _ => index(part(0..4) + (part(5..7) - 1.0) / 12.0 + part(8..10) / 365.0),
        };
        assert_near(cell(row, "factor") / truth, 1.0, 0.03);
        held += usize::from((cell(row, "low") - 1e-3..cell(row, "high") + 1e-3).contains(&truth));
        assert!(cell(row, "high") / cell(row, "low") < 1.08);
    }
    assert!(factors.len() > 30 && 10 * held >= 8 * factors.len(), "{held} of {}", factors.len());
}

#[test]
fn predictions_keep_their_targets_hold_their_band_and_can_be_traced() {
    let folder = market(800, "", |_, _| {});
    let key = |i: usize, cells: &mut Vec<String>| cells.push(format!("={i}"));
    folder.write("t.csv", format!("x,y,paid,area,use,sold,key\n{}", sales(600, 2, key)));
    let line = format!("predict s.csv {FIT} --at t.csv -o v.csv");
    folder.run(&format!("{line} --save-model m.json --threads 1"));
    let (values, samples) = (rows(&folder, "v.csv"), rows(&folder, "s.csv"));
    let inside =
        values.iter().filter(|row| (cell(row, "low")..cell(row, "high")).contains(&cell(row, "paid")));
    assert_near(inside.count() as f64 / 600.0, 0.95, 0.03);
    for (i, row) in values.iter().enumerate() {
        assert_eq!(row["key"], format!("'={i}"));
        assert_near((cell(row, "predicted") / cell(row, "paid")).ln(), 0.0, 0.25);
        let factors: f64 = ["area", "use", "sold", "combined"]
            .iter()
            .map(|name| cell(row, &format!("factor_{name}")))
            .product();
        assert_near(cell(row, "standard") * factors / cell(row, "predicted"), 1.0, 1e-9);
        let like = &samples[row["comparable1"].strip_prefix("line ").unwrap().parse::<usize>().unwrap() - 2];
        assert_eq!(
            (cell(like, "x") > 500.0, cell(like, "price")),
            (cell(row, "x") > 500.0, cell(row, "comparable1_value"))
        );
    }
    folder.run(&format!("{line} --threads 3"));
    assert_eq!(rows(&folder, "v.csv"), values);
    folder.run("predict s.csv --barriers river.csv --model m.json --at t.csv -o v.csv");
    assert_eq!(rows(&folder, "v.csv"), values);
    folder.run(&format!("{line} --as-of 2020-01-01"));
    assert!(rows(&folder, "v.csv").iter().all(|row| cell(row, "factor_sold") == 1.0));
}

#[test]
fn parcels_that_the_sales_do_not_cover_are_marked_and_none_is_lost() {
    let folder = market(300, "", |_, _| {});
    let square = "\"POLYGON ((200 200, 220 200, 220 220, 200 220, 200 200))\"";
    let lots = ["400,house", "90000,house", ",house", "400,castle"].map(|lot| format!("{lot},{square}\n"));
    folder.layer("t.gpkg", &format!("area,use,WKT\n{}400,shop,\n", lots.concat()), "-f GPKG");
    let json = folder.run(&format!("predict s.csv {FIT} --at t.gpkg -o v.csv"));
    assert_eq!([&json["count"], &json["valued"], &json["outside"]], [5, 4, 3]);
    let values = rows(&folder, "v.csv");
    assert_eq!(
        values.iter().map(|row| row["outside"].as_str()).collect::<Vec<_>>(),
        ["", "area", "area", "use", ""]
    );
    assert!(
        cell(&values[1], "predicted") < 4.0 * cell(&values[0], "predicted")
            && values[4]["predicted"].is_empty()
    );
    assert!(values[2..4].iter().all(|row| cell(row, "deviation") > 2.0 * cell(&values[0], "deviation")));

    folder.write("p.csv", "x,y,area\n210,210,400\n");
    let json = folder.run(&format!("predict s.csv {FIT} --at p.csv -o v.gpkg"));
    assert!(json["warnings"].to_string().contains("has no field 'use'"));
    let dataset = gdal::Dataset::open(folder.path("v.gpkg")).unwrap();
    assert_eq!(
        dataset.layer(0).unwrap().features().next().unwrap().geometry().unwrap().get_point(0),
        (210.0, 210.0, 0.0)
    );
}

#[test]
fn a_list_as_it_comes_gives_the_same_grid_and_says_what_was_done() {
    let folder = market(1000, ",county,feet,deed,rate", |i, cells| {
        let [price, area] = [2, 3].map(|i| cells[i].parse::<f64>().unwrap());
        let feet = if i % 25 == 1 { String::new() } else { (area * 10.76).to_string() };
        cells.extend(["Lucas".into(), feet, format!("D{i}"), (price / area).to_string()]);
        match i % 25 {
            0 => cells[2] = ["1", "0", "100"][i % 3].into(),
            1 => cells[3] = if i < 100 { "ask" } else { "" }.into(),
            2 => cells[5] = String::new(),
            _ => {}
        }
    });
    let (worst, warnings) = grid_error(&folder, "--covariate county --covariate feet --covariate deed");
    assert!(worst < 0.1, "{worst}");
    for words in [
        "40 sales for a nominal sum",
        "'county' is the same",
        "'feet' duplicates 'area'",
        "'deed' has 960 levels",
        "'ask'",
    ] {
        assert!(warnings.contains(words), "{words}: {warnings}");
    }
    assert!(
        !warnings.contains("derived from")
            && grid_error(&folder, "--covariate rate").1.contains("derived from")
    );
    // A shapefile would cut a name to these ten letters.
    let cut = market(50, ",floor_area", |i, cells| cells.push(i.to_string()));
    assert_eq!(
        cut.make("grid s.csv --covariate floor_area=20 --cell-size 50").json["parameters"]["standard"]["floor_area"],
        20.0
    );
    folder.fails("grid s.csv --covariate size -o o.tif", 1, &["s.csv", "no field 'size'", "area"]);
    folder.fails("grid s.csv --covariate area=big -o o.tif", 2, &["'area' holds numbers"]);
    folder.fails("grid s.csv --covariate area --as-of 2020 -o o.tif", 2, &["--date-field"]);
}

#[test]
fn a_level_is_the_same_in_any_case_spacing_or_width() {
    let untidy = |i: usize, cells: &mut Vec<String>| {
        cells[4] =
            cells[4].replace("shop", ["shop", "Shop", "SHOP.", "ｓｈｏｐ", "shop", "sh op", "shop"][i % 7]);
    };
    let grid = |folder: Folder, level: &str| {
        folder.make(&format!("grid s.csv --log --covariate use={level} --cell-size 50")).cells
    };
    assert_eq!(grid(market(100, "", untidy), "sHop"), grid(market(100, "", |_, _| {}), "shop"));
}

#[test]
fn a_cheap_kind_of_land_is_no_nominal_sale() {
    let folder = market(600, "", |i, cells| {
        if i % 30 == 0 {
            (cells[2], cells[4]) = ((cells[2].parse::<f64>().unwrap() / 40.0).to_string(), "garden".into());
        }
    });
    assert_eq!(grid_error(&folder, "--effects e.csv").1, "[]");
    assert_near(
        cell(rows(&folder, "e.csv").iter().find(|row| row["value"] == "garden").unwrap(), "factor"),
        0.025,
        0.003,
    );
}

#[test]
fn an_ambiguous_day_and_month_is_an_error_that_names_the_remedy() {
    let folder = market(100, "", |_, cells| cells[5] = format!("03/{}/{}", &cells[5][5..7], &cells[5][..4]));
    folder.fails(&format!("grid s.csv {FIT} -o o.tif"), 1, &["s.csv", "'sold'", "--date-order dmy"]);
    let made = folder.make(&format!("grid s.csv {FIT} --date-order dmy --cell-size 20"));
    assert_eq!(made.json["parameters"]["as_of"], "2022-12-03");
    assert_eq!(made.json["parameters"]["standard"], serde_json::json!({ "area": 500.0, "use": "house" }));
}

#[test]
fn rain_follows_a_raster_of_elevation() {
    let (folder, height) =
        (Folder::new(), |x: f64, y: f64| 900.0 + 400.0 * (x / 3.0).sin() * (y / 4.0).cos());
    let mut heights =
        Array2::from_shape_fn((100, 100), |(row, col)| height(col as f64 + 0.5, 99.5 - row as f64));
    heights[(0, 0)] = f64::NAN;
    folder.dem("dem.tif", &heights, (1.0, 1.0));
    let rain = |x: f64, y: f64| 300.0 + x + height(x, y) / 2.0;
    folder.points("p.csv", &scatter(150, 100.0, 1), rain);
    let made = folder.make("grid p.csv --covariate-raster elevation=dem.tif --like dem.tif");
    assert!(made.worst_error(|x, y| if x < 1.0 && y > 99.0 { f64::NAN } else { rain(x, y) }) < 20.0);
    let [with, without] = ["--covariate-raster dem.tif", ""]
        .map(|flag| folder.run(&format!("validate p.csv --folds 3 {flag}")));
    assert!(number(&with["rmse"]) < 0.1 * number(&without["rmse"]));
}

#[test]
fn grades_tile_the_grid_and_end_at_the_barrier() {
    let folder = Folder::new();
    folder.points("p.csv", &scatter(500, 100.0, 1), |x, y| 50.0 + 9.0 * (x / 9.0).sin() * (y / 7.0).sin());
    folder.shapes("b.csv", &[line(&[(43.0, -5.0), (43.0, 105.0)])]);
    let made = folder.make(
        "grid p.csv --barriers b.csv --extent 0 0 100 100 --cell-size 1 --grades 4 --grade-output g.gpkg",
    );
    let (dataset, mut areas) = (gdal::Dataset::open(folder.path("g.gpkg")).unwrap(), [0.0; 4]);
    for zone in dataset.layer(0).unwrap().features() {
        let (shape, [grade, low, high, mean]) =
            (zone.geometry().unwrap(), [0, 1, 2, 3].map(|i| zone.field_as_double(i).unwrap().unwrap()));
        assert!(shape.is_valid() && (shape.envelope().MaxX <= 43.0 || shape.envelope().MinX >= 43.0));
        assert!(
            (low - 0.1..=high + 0.1).contains(&mean) && (grade > 1.0 || high == number(&made.json["max"]))
        );
        areas[grade as usize - 1] += shape.area();
    }
    assert!(
        areas.iter().sum::<f64>() == 1e4 && areas.iter().all(|area| (1700.0..3300.0).contains(area)),
        "{areas:?}"
    );
}

#[test]
fn the_report_says_what_helped_and_keeps_the_users_text_text() {
    let folder = market(300, "", |_, cells| cells[4] = cells[4].replace("shed", "<script>shed"));
    let json = folder.run(&format!("validate s.csv {FIT} --folds 3 --cell-size 20 --report r.html"));
    let verdicts: Vec<_> = json["helped"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| (own["part"].as_str(), own["helped"].as_bool()))
        .collect();
    assert_eq!(verdicts, [(Some("attributes"), Some(true)), (Some("barriers"), Some(true))]);
    assert!(number(&json["rmse"]) < 0.08);
    let page = std::fs::read_to_string(folder.path("r.html")).unwrap();
    assert!(
        page.contains("use: &lt;script&gt;shed")
            && page.contains("The index over time")
            && !page.contains("<script")
    );
}

#[test]
fn a_handful_of_sales_and_exact_ones_give_a_sensible_result() {
    for count in [1, 2, 3, 9] {
        let made = market(count, "", |_, _| {}).make("grid s.csv --log --covariate area --covariate use --date-field sold --extent 0 0 1000 1000 --cell-size 50");
        assert!(made.cells.iter().all(|z| (2e4..1e6).contains(z)), "{count}");
    }
    let folder = market(200, "", |_, cells| cells[2] = "7".into());
    assert!(folder.make("grid s.csv --covariate area --cell-size 50").worst_error(|_, _| 7.0) < 1e-5);
}
