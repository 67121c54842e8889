//! What each release offered still exists, and what it stored still means the same.

use gdal::{Dataset, Metadata};
use serde_json::Value;

use crate::support::{Folder, assert_near};

fn releases() -> impl Iterator<Item = Value> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released")).unwrap();
    folder.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap().parse().unwrap())
}

/// Each is listed as its names, the number of its values, and the words that it takes.
#[test]
fn every_flag_exists_with_its_values() {
    for release in releases() {
        for (command, flags) in release["flags"].as_object().unwrap() {
            let help = String::from_utf8(Folder::new().output(&format!("{command} --help")).stdout).unwrap();
            let entries: Vec<&str> = help.split("\n  -").flat_map(|part| part.split("\n      -")).collect();
            for flag in flags.as_array().unwrap() {
                let (names, rest): (Vec<&str>, Vec<&str>) =
                    flag.as_str().unwrap().split(' ').partition(|word| word.starts_with('-'));
                let start = &names.join(", ")[1..];
                let is_own = |entry: &&&str| {
                    entry.strip_prefix(start).is_some_and(|rest| rest.starts_with([' ', '\n']))
                };
                let entry = entries.iter().find(is_own).unwrap_or_else(|| panic!("{command} {flag}"));
                assert_eq!(
                    entry.lines().next().unwrap().matches('<').count().to_string(),
                    rest[0],
                    "{command} {flag}"
                );
                let words: Vec<&str> = entry.split(|c: char| !c.is_alphanumeric()).collect();
                assert!(rest[1..].iter().all(|value| words.contains(value)), "{command} {flag}");
            }
        }
    }
}

#[test]
fn every_json_key_exists_with_its_type() {
    for release in releases() {
        let folder = Folder::new();
        for (line, keys) in release["json"].as_object().unwrap() {
            let json = folder.run(line);
            for (key, kind) in keys.as_str().unwrap().split(' ').filter_map(|key| key.split_once(':')) {
                let now = match json.pointer(key).unwrap_or_else(|| panic!("{line}: {key} is gone")) {
                    Value::Null => "null",
                    Value::Bool(_) => "bool",
                    Value::Number(_) => "number",
                    Value::String(_) => "string",
                    Value::Array(_) => "array",
                    Value::Object(_) => "object",
                };
                assert!(now == kind || kind == "null", "{line}: {key} is {now}");
            }
        }
    }
}

fn with_stored_files() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats")).unwrap().flatten() {
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

/// Runs the command in a stored raster's metadata, and returns the largest change in a cell.
fn change_on_repeating(name: &str) -> f64 {
    let folder = with_stored_files();
    let item = |key: &str| Dataset::open(folder.path(name)).unwrap().metadata_item(key, "").unwrap();
    let items = || ["FRACDEM_FORMAT", "FRACDEM_METHOD", "FRACDEM_PARAMETERS"].map(item);
    let (stored, [format, method, parameters]) = (folder.read(name), items());
    folder.run(item("FRACDEM_COMMAND").strip_prefix("fracdem ").unwrap());

    let [new_format, new_method, new_parameters] = items();
    assert_eq!(
        (format, method, item("FRACDEM_VERSION")),
        (new_format, new_method, env!("CARGO_PKG_VERSION").into())
    );
    let [old, new] = [parameters, new_parameters].map(|text| text.parse::<Value>().unwrap());
    assert!(
        old.as_object().unwrap().iter().all(|(key, value)| new.get(key) == Some(value)),
        "{old} is now {new}"
    );
    assert_eq!(folder.read(name).transform, stored.transform);
    folder.read(name).worst_error(|x, y| stored.at(x, y))
}

#[test]
fn a_stored_model_and_stored_factors_give_the_cells_that_they_gave() {
    // A better solver may move a model's cells, but by far less than its noise of 0.15.
    assert!(change_on_repeating("raster-1.tif") < 0.03);
    assert!(change_on_repeating("factors-1-refined.tif") < 1e-5);
}

#[test]
fn a_stored_model_of_a_picked_survey_gives_the_cells_that_it_gave() {
    assert!(change_on_repeating("raster-1-picked.tif") < 0.03);
}

#[test]
fn a_stored_model_of_lines_sections_or_contours_gives_the_cells_that_it_gave() {
    for kind in ["lines", "sections", "contours"] {
        assert_near(change_on_repeating(&format!("raster-1-{kind}.tif")), 0.0, 0.03);
    }
}

#[test]
fn a_stored_model_with_the_terrain_prior_gives_the_cells_that_it_gave() {
    assert_near(change_on_repeating("raster-1-prior.tif"), 0.0, 0.03);
}

#[test]
fn a_stored_model_of_a_coded_site_gives_the_cells_that_it_gave() {
    assert_near(change_on_repeating("raster-1-site.tif"), 0.0, 0.03);
}

#[test]
fn a_model_from_before_field_codes_leaves_them_and_the_outline_off() {
    assert_near(change_on_repeating("raster-1-uncoded.tif"), 0.0, 0.03);
}

#[test]
fn a_stored_model_with_a_stream_and_a_lake_gives_the_cells_that_it_gave() {
    assert_near(change_on_repeating("raster-1-streams.tif"), 0.0, 0.03);
}

#[test]
fn a_stored_model_of_logarithms_gives_the_cells_that_it_gave() {
    // Fitting the plain values with these parameters would move a cell by 0.08.
    assert_near(change_on_repeating("raster-1-log-model.tif"), 0.0, 0.03);
}

#[test]
fn a_stored_model_with_a_soft_barrier_local_slopes_and_unit_prices_gives_the_cells_that_it_gave() {
    // Of values near 0.5.
    assert!(change_on_repeating("raster-1-soft.tif") < 0.001);
}

#[test]
fn a_stored_model_with_effects_gives_the_cells_that_it_gave() {
    // Of values near 50.
    assert!(change_on_repeating("raster-1-effects.tif") < 0.1);
}

#[test]
fn a_stored_raster_is_still_known_to_hold_medians() {
    let folder = with_stored_files();
    folder.shapes("z.csv", &["POLYGON ((0 0, 50 0, 50 50, 0 0))"]);
    let warns = |name: &str| {
        folder.run(&format!("zones {name} --zones z.csv"))["warnings"].to_string().contains("medians")
    };
    assert!(warns("raster-1-log.tif") && !warns("raster-1.tif"));
}

#[test]
fn the_library_gives_the_programs_cells_and_they_share_model_files() {
    use fracdem::{Gridder, Refinement, Refiner, Surface, geo_types::Rect};
    let folder = with_stored_files();
    let text = std::fs::read_to_string(folder.path("samples.csv")).unwrap();
    let sample = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>();
    let gridder = Gridder::new(text.lines().skip(1).map(sample).map(|row| (row[0], row[1], row[2])));
    let gridder = gridder
        .barrier(vec![(40.0, -9.0), (55.0, 70.0)])
        .log(true)
        .robust(true)
        .limits(45.0, 60.0)
        .fractal(3);
    folder.shapes("b.csv", &["LINESTRING (40 -9, 55 70)"]);
    let line = "grid samples.csv --barriers b.csv --log --robust --min 45 --max 60 --fractal --seed 3 --extent 0 0 90 90";
    let (extent, stored) =
        (Rect::new((0.0, 0.0), (90.0, 90.0)), |cells: Surface| cells.array().mapv(|z| f64::from(z as f32)));

    let model = gridder.clone().extent(extent).cell_size(2.0).fit().unwrap();
    assert_eq!(
        folder.make(&format!("{line} --cell-size 2 --save-model own.json")).cells,
        stored(model.grid(extent, 2.0).unwrap())
    );
    model.save(folder.path("library.json")).unwrap();
    let coarse = folder.make(&format!("{line} --cell-size 5 --model library.json")).cells;
    assert_eq!(coarse, stored(gridder.load(folder.path("own.json")).unwrap().grid(extent, 5.0).unwrap()));

    let dem = Surface::new(coarse, extent).unwrap();
    for (name, method) in [
        ("terrain", Refinement::Terrain),
        ("fbm", Refinement::Fbm),
        ("midpoint", Refinement::Midpoint),
        ("ifs", Refinement::Ifs),
    ] {
        folder.run(&format!("refine out.tif --barriers b.csv --method {name} -o fine.tif"));
        let refiner = Refiner::new(1).method(method).barrier(vec![(40.0, -9.0), (55.0, 70.0)]);
        assert_eq!(folder.read("fine.tif").cells, stored(refiner.refine(&dem).unwrap()));
    }
}
