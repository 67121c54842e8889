//! Damaged inputs, limits, and failures that must leave the old output whole.

use std::process::{Command, Stdio};

use super::rows;
use crate::support::Folder;

#[test]
fn a_truncated_input_is_an_error_and_never_a_smaller_sample() {
    let folder = Folder::with_survey();
    let many = format!("WKT,z\n{}", rows("POINT Z ({e} {n} {z}),{z}\n").repeat(400));
    for (name, parts) in
        [("p.shp", &["p.shp", "p.shx", "p.dbf"][..]), ("p.gpkg", &["p.gpkg"]), ("p.geojson", &["p.geojson"])]
    {
        folder.layer(name, &many, "");
        for part in parts {
            let whole = folder.bytes(part);
            for kept in [20, whole.len() / 2, whole.len() * 9 / 10] {
                folder.write(part, &whole[..kept]);
                folder.refuses(name, &[name, "damaged"]);
            }
            folder.write(part, whole);
        }
    }
    folder.write(
        "p.dxf",
        format!("0\nSECTION\n2\nENTITIES\n{}", rows("0\nPOINT\n10\n{e}\n20\n{n}\n30\n{z}\n")),
    );
    folder.write("p.zip", "PK\u{3}\u{4}");
    for name in ["p.dxf", "p.zip"] {
        folder.refuses(name, &[name, "cut short"]);
    }
    for (end, cause) in
        [("500020,40", "cut short"), ("\0\0\0\0", "damaged"), ("\"500020,4000020,1\n", "never closed")]
    {
        folder.write("p.csv", format!("x,y,z\n{}{end}", rows("{e},{n},{z}\n")));
        folder.refuses("p.csv", &["p.csv", "line 8", cause]);
    }
}

#[test]
fn no_extreme_number_panics() {
    let folder = Folder::new();
    for extreme in ["1e308", "-1e30", "1e-320", "1e-30", "inf", "9e11"] {
        for row in
            [format!("{extreme},0,1"), format!("0,{extreme},1\n{extreme},0,1"), format!("3,3,{extreme}")]
        {
            folder.write("p.csv", format!("x,y,z\n0,0,2\n{row}\n"));
            let output = folder.output("grid p.csv -o o.tif --overwrite --quiet");
            assert!(
                matches!(output.status.code(), Some(0..=2)),
                "{row}: {}",
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
}

#[test]
fn an_output_that_is_part_of_an_input_is_refused_and_stale_side_files_go() {
    let folder = Folder::with_survey();
    folder.survey_layer("p.shp", "");
    folder.fails("grid p.shp -o p.dbf --overwrite", 1, &["p.dbf", "also an input"]);
    ["out.tif", "out.tif.aux.xml", "out.tif.ovr"].iter().for_each(|name| folder.write(name, "old"));
    folder.quick("p.shp");
    assert!(folder.names().iter().all(|name| !name.starts_with("out.tif.")));
}

#[test]
fn an_unwritable_output_is_found_before_the_input_is_read() {
    let folder = Folder::new();
    folder.write("file", "");
    for place in ["nowhere", "file"] {
        folder.fails(&format!("grid absent.csv -o {place}/o.tif"), 1, &["o.tif", "cannot be written"]);
    }
}

/// Runs the program from a shell, after `limits`.
#[cfg(unix)]
fn limited(folder: &Folder, limits: &str, line: &str) -> (Option<i32>, String) {
    let script = format!("{limits}; exec \"$0\" {line}");
    let output = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_fracdem")])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_output_and_nothing_else() {
    let folder = Folder::with_survey();
    folder.dem("d.tif", &ndarray::Array2::zeros((3, 3)), (1.0, 1.0));
    folder.shapes("z.csv", &["POLYGON ((0 0, 2 0, 2 2, 0 0))"; 2000]);
    for (command, name) in [
        ("grid clean.csv --cell-size 0.1", "o.tif"),
        ("area d.tif --zones z.csv", "o.csv"),
        ("area d.tif --zones z.csv", "o.gpkg"),
    ] {
        folder.write(name, "old");
        let before = folder.names();
        // Past this size a write fails just as on a full disk.
        let (code, message) =
            limited(&folder, "trap '' XFSZ; ulimit -f 16", &format!("{command} -o {name} --overwrite"));
        assert!(code == Some(1) && message.contains(name) && message.contains("free space"), "{message}");
        assert_eq!((folder.bytes(name), folder.names()), (b"old".to_vec(), before));
    }
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_the_old_output_and_only_a_kill_leaves_a_draft() {
    use std::io::BufRead;
    let folder = Folder::with_survey();
    folder.write("o.tif", "old");
    for signal in ["INT", "TERM", "KILL"] {
        let mut command =
            folder.command("grid clean.csv --cell-size 0.002 -o o.tif --overwrite --progress json");
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = std::io::BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("Writing")));
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        assert!(!child.wait().unwrap().success());
        assert_eq!((folder.bytes("o.tif"), folder.names().len() == 2), (b"old".to_vec(), signal != "KILL"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn inputs_past_a_limit_are_refused_under_a_memory_cap() {
    let folder = Folder::with_survey();
    folder.write("long.csv", "1".repeat(18 << 20));
    folder.write("many.csv", "11\n".repeat(100_000_001));
    let zigzag = format!("LINESTRING ({}0 0)", "0 0,1 1,".repeat(500_000));
    folder.shapes("vertices.csv", &[&zigzag; 21]);
    for (words, remedy) in [
        ("clean.csv --cell-size 1e-5", "such as"),
        ("long.csv", "each line"),
        ("many.csv", "thin it"),
        ("clean.csv --barriers vertices.csv", "simplify"),
    ] {
        let (code, message) =
            limited(&folder, "ulimit -v 4194304", &format!("grid {words} --threads 2 -o o.tif"));
        assert!(
            matches!(code, Some(1 | 2)) && message.contains("limit") && message.contains(remedy),
            "{message}"
        );
    }
}
