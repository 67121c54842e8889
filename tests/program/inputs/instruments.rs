//! The quirks of total stations' and sounders' own files.

use serde_json::json;

use super::{SURVEY, rows};
use crate::support::Folder;

/// A line of GSI-16, with the words between the point's name and its place.
fn shot(id: usize, words: &str, place: [f64; 3]) -> String {
    let [e, n, z] = place.map(|metres| (metres * 1000.0) as i64);
    format!("*11{id:04}+{id:016} {words}81..00+{e:016} 82..00+{n:016} 83..00+{z:016} ")
}

fn sighting(zenith: u32, distance: u32) -> String {
    format!("21.322+{zenith:016} 22.322+{zenith:016} 31..00+{distance:016} ")
}

fn code(name: &str) -> String {
    format!("*410001+{name:0>16} ")
}

#[test]
fn lines_may_end_in_a_carriage_return_alone() {
    let folder = Folder::with_survey();
    for end in ["\r", " \r", " \r\r\n"] {
        let line = |(id, place)| shot(id, "", place).trim_end().to_owned() + end;
        folder.write("p.gsi", SURVEY.into_iter().enumerate().map(line).collect::<String>());
        folder.like_clean("p.gsi");
    }
    folder.write("b.bln", "4 0\r500000 4000000\r500100 4000000\r500100 4000060\r500000 4000060\r");
    assert_eq!(folder.quick("clean.csv --boundary b.bln").cells.dim(), (6, 10));
}

#[test]
fn a_free_code_belongs_to_the_shots_that_it_was_recorded_with() {
    let folder = Folder::with_survey();
    let ground = SURVEY.into_iter().enumerate().map(|(id, place)| shot(id, "", place));
    let tree = |words| shot(9, words, [500_030.0, 4_000_030.0, 1100.0]);
    let each: Vec<String> = ground.clone().flat_map(|line| [code("GRND"), line]).collect();
    let once: Vec<String> = [code("GRND")].into_iter().chain(ground).collect();
    let before = [&each[..], &[code("TREE"), tree("")]].concat();
    let after: Vec<String> = before.iter().rev().cloned().collect();
    let carried = [&[code("TREE"), tree("")], &once[..], &[tree("71....+000000000000TREE ")]].concat();
    for (lines, is_in_doubt) in [(before, false), (after, true), (carried, true)] {
        folder.write("p.gsi", lines.join("\r\n"));
        assert_eq!(folder.like_clean("p.gsi --where code='GRND'").warns("its codes"), is_in_doubt);
    }
}

#[test]
fn a_shot_without_a_distance_is_left_out_but_a_keyed_point_is_not() {
    let folder = Folder::with_survey();
    let words = |id| if id == 0 { sighting(0, 0) } else { sighting(9_950_000, 41_250) };
    let good = SURVEY.into_iter().enumerate().map(|(id, place)| shot(id, &words(id), place));
    let failed = [[0.0; 3], [500_055.0, 4_000_045.0, 1001.6]].map(|at| shot(7, &sighting(9_950_000, 0), at));
    folder.write("p.gsi", good.chain(failed).collect::<Vec<_>>().join("\n"));
    assert!(folder.like_clean("p.gsi").warns("2 shots with no measured distance; the first is line 7"));
}

#[test]
fn a_reports_other_tables_are_not_points() {
    let folder = Folder::with_survey();
    let points = format!("Point,E,N,H\n{}", rows("{p},{e},{n},{z}\n"));
    let angles = format!("Target,Hz,V,SD\n{}", rows("{p},12{p}.5,9{p}.25,3{p}.125\n").repeat(2));
    let residuals = format!("Point,dE,dN,dH,Weight\n{}", rows("{p},0.00{p},0.01{p},0.02{p},1\n"));
    let (first, rest) = points.split_at(points.find("4,").unwrap());
    for delimiter in [",", "\t", "    ", " "] {
        let seen = |report: String| {
            folder.write("p.txt", report.replace(',', delimiter).replace('\n', "\r\n"));
            folder.like_clean("p.txt");
            folder.seen("p.txt")
        };
        let below = seen(format!("Points\n------\n{points}\nObservations\n------\n{angles}"));
        assert_eq!(below["warnings"].as_array().unwrap().len(), 1, "{below}");
        assert!(
            below["warnings"]
                .to_string()
                .contains("12 lines of another table, under the header 'Target, Hz, V, SD' on line 13")
        );
        assert!(seen(format!("{angles}\n{points}"))["warnings"].to_string().contains("12 lines"));
        let between = seen(format!("{first}{angles}Point,E,N,H\n{rest}"));
        assert!(between["warnings"].to_string().contains("12 lines"));
        assert!(seen(format!("{points}{residuals}"))["warnings"].to_string().contains("dE"));
    }
    folder.write("p.txt", format!("{first}\nPoint,N,E,H\n4,4000095.75,500015.5,1003\n"));
    folder.refuses("p.txt", &["p.txt", "line 6", "Point, N, E, H", "file of its own"]);
}

#[test]
fn remarks_and_repeated_headers_do_not_end_a_table() {
    let folder = Folder::with_survey();
    let points = format!("Point,E,N,H\n{}", rows("{p},{e},{n},{z}\n"));
    let (first, rest) = points.split_at(points.find("4,").unwrap());
    for between in [
        "\nPoint,E,N,H\n,m,m,m\n",
        "\nName,Easting,Northing,Height\n",
        "\nMoved to new station\n",
        "# x y in metres\n",
    ] {
        for delimiter in [",", "   "] {
            folder.write("p.txt", format!("{first}{between}{rest}").replace(',', delimiter));
            folder.like_clean("p.txt");
        }
    }
}

#[test]
fn a_sounders_log_gets_a_hint_that_fits_and_one_warning_for_lost_fixes() {
    let folder = Folder::with_survey();
    folder.write("log.csv", rows("{n},{e},{z},18.5,170000000{p}\n0.0,0.0,{z},18.5,170000001{p}\n"));
    folder.refuses("log.csv", &["log.csv", "--columns NEZ", "--columns ENZ"]);
    let made = folder.like_clean("log.csv --columns NEZ");
    assert_eq!(made.json["warnings"].as_array().unwrap().len(), 1);
    assert!(made.warns("6 points at (0, 0)"));
    assert_eq!(made.json["samples"], json!({ "used": 6, "skipped": 6 }));
}
