//! `zones`.

use ndarray::array;

use crate::support::{Folder, assert_near, number};

#[test]
fn each_cell_counts_by_exactly_the_part_that_a_parcel_covers() {
    let folder = Folder::new();
    folder.dem("d.tif", &array![[1.0, 2.0, f64::NAN], [10.0, 20.0, 30.0]], (10.0, 5.0));
    let parcels = [
        "POLYGON ((0 0, 20 0, 0 10, 0 0))",
        "POLYGON ((15 2.5, 40 2.5, 40 7.5, 15 7.5, 15 2.5), (21 3, 22 3, 22 4, 21 4, 21 3))",
        "POLYGON ((10 0, 20 0, 20 5, 10 5, 10 0))",
        "POLYGON ((50 50, 52 50, 52 52, 50 50))",
    ];
    let rows: String = parcels.iter().map(|parcel| format!("=1+1,\"{parcel}\"\n")).collect();
    folder.write("z.csv", format!("owner,WKT\n{rows}"));
    let found = folder.run("zones d.tif --zones z.csv -o t.csv");
    let expected = [
        [10.25, 1.0, 20.0, 100.0, 1.0, 1025.0],
        [995.0 / 49.0, 2.0, 30.0, 124.0, 49.0 / 124.0, 995.0],
        [20.0, 20.0, 20.0, 50.0, 1.0, 1000.0],
    ];
    for (zone, values) in found["zones"].as_array().unwrap().iter().zip(expected) {
        ["mean", "min", "max", "area", "covered", "total"]
            .iter()
            .zip(values)
            .for_each(|(key, value)| assert_near(number(&zone[key]), value, 1e-9));
    }
    assert!(found["zones"][3]["mean"].is_null() && found["warnings"].to_string().contains("2 zones"));
    let table = std::fs::read_to_string(folder.path("t.csv")).unwrap();
    assert!(table.starts_with("\u{feff}owner,mean,min,max,area,covered,total,area_unit\n"));
    assert!(table.ends_with("\n'=1+1,,,,2,0,,map unit²\n"), "{table}");
}

#[test]
fn parcels_in_another_crs_or_in_degrees_are_measured_in_metres() {
    let folder = Folder::new();
    let tracts = "data/values/boston.gpkg|layername=tracts";
    let areas = ["EPSG:26719", "EPSG:4267"].map(|crs| {
        folder.make(&format!("grid {tracts} --method classic --boundary {tracts} --crs {crs}"));
        let zones = folder.run(&format!("zones out.tif --zones {tracts}"));
        assert!(zones["area_unit"] == "m²" && zones["zones"].as_array().unwrap().len() == 506);
        number(&zones["zones"][300]["area"])
    });
    assert_near(areas[0] / areas[1], 1.0, 1e-3);
}
