//! Writes inputs, runs the program and reads what it wrote.

use std::ffi::CString;
use std::path::PathBuf;
use std::process::{Command, Output};

use gdal::raster::Buffer;
use gdal::{Dataset, DriverManager};
use ndarray::Array2;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

pub type Point = (f64, f64);

/// A scratch folder, with the example data linked in by the prefix `data/`.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        if name.starts_with("data/") {
            PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(name)
        } else {
            self.0.path().join(name)
        }
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn points(&self, name: &str, places: &[Point], value: impl Fn(f64, f64) -> f64) {
        let rows: String = places.iter().map(|&(x, y)| format!("{x},{y},{}\n", value(x, y))).collect();
        self.write(name, format!("x,y,z\n{rows}"));
    }

    /// A CSV file of geometries in well-known text.
    pub fn shapes(&self, name: &str, shapes: &[impl AsRef<str>]) {
        let rows: String =
            shapes.iter().enumerate().map(|(id, shape)| format!("{id},\"{}\"\n", shape.as_ref())).collect();
        self.write(name, format!("id,WKT\n{rows}"));
    }

    /// Writes a layer as ogr2ogr would with these options, from CSV text with a WKT column.
    pub fn layer(&self, name: &str, csv: &str, options: &str) {
        self.write("source.csv", csv);
        let flags = ["AUTODETECT_TYPE=YES", "KEEP_GEOM_COLUMNS=NO", "QUOTED_FIELDS_AS_STRING=YES"];
        let source = gdal::Dataset::open_ex(
            self.path("source.csv"),
            gdal::DatasetOptions { open_options: Some(&flags), ..Default::default() },
        )
        .unwrap();
        let words: Vec<CString> =
            options.split_whitespace().map(|word| CString::new(word).unwrap()).collect();
        let mut list: Vec<_> =
            words.iter().map(|word| word.as_ptr().cast_mut()).chain([std::ptr::null_mut()]).collect();
        let path = CString::new(self.path(name).to_str().unwrap()).unwrap();
        // SAFETY: the list ends in null, and everything outlives the calls.
        unsafe {
            use std::ptr::null_mut;
            let options = gdal_sys::GDALVectorTranslateOptionsNew(list.as_mut_ptr(), null_mut());
            let made = gdal_sys::GDALVectorTranslate(
                path.as_ptr(),
                null_mut(),
                1,
                &mut source.c_dataset(),
                options,
                null_mut(),
            );
            gdal_sys::GDALVectorTranslateOptionsFree(options);
            assert!(!made.is_null(), "{name}");
            gdal_sys::GDALClose(made);
        }
    }

    /// A Float64 raster whose bottom-left corner is the origin.
    pub fn dem(&self, name: &str, heights: &Array2<f64>, (dx, dy): Point) {
        let (rows, cols) = heights.dim();
        let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
        let mut dataset = driver.create_with_band_type::<f64, _>(self.path(name), cols, rows, 1).unwrap();
        dataset.set_geo_transform(&[0.0, dx, 0.0, rows as f64 * dy, 0.0, -dy]).unwrap();
        let mut band = dataset.rasterband(1).unwrap();
        band.set_no_data_value(Some(-9999.0)).unwrap();
        let cells = heights.iter().map(|z| if z.is_nan() { -9999.0 } else { *z }).collect();
        band.write((0, 0), (cols, rows), &mut Buffer::new((cols, rows), cells)).unwrap();
    }

    /// The program with the words of `line`, in which `~` stands for a space within a word.
    pub fn command(&self, line: &str) -> Command {
        let word = |word: &str| {
            if word.starts_with("data/") { self.path(word) } else { word.replace('~', " ").into() }
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_fracdem"));
        command.current_dir(self.0.path()).args(line.split_whitespace().map(word));
        command
    }

    pub fn output(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// The JSON of a run that must succeed.
    pub fn run(&self, line: &str) -> Value {
        let output = self.output(&format!("{line} --json --overwrite"));
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// The raster of a run that must succeed.
    pub fn make(&self, line: &str) -> Tiff {
        let json = self.run(&format!("{line} -o out.tif"));
        Tiff { json, ..self.read("out.tif") }
    }

    /// Checks that a run fails with `code`, says all of `words`, and leaves no file.
    pub fn fails(&self, line: &str, code: i32, words: &[&str]) {
        let before = self.names();
        let output = self.output(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{line}: {message}");
        assert!(words.iter().all(|word| message.contains(word)), "{line}: {message}");
        assert_eq!(self.names(), before);
    }

    pub fn read(&self, name: &str) -> Tiff {
        let dataset = Dataset::open(self.path(name)).unwrap();
        let band = dataset.rasterband(1).unwrap();
        let (cols, rows) = dataset.raster_size();
        let cells = Array2::from_shape_vec((rows, cols), band.read_band_as::<f64>().unwrap().data().to_vec())
            .unwrap();
        let no_data = band.no_data_value().map(|value| value as f32);
        let cells = cells.mapv(|z| if Some(z as f32) == no_data { f64::NAN } else { z });
        Tiff { cells, transform: dataset.geo_transform().unwrap(), json: Value::Null }
    }
}

pub struct Tiff {
    pub cells: Array2<f64>,
    pub transform: [f64; 6],
    pub json: Value,
}

impl Tiff {
    /// The centre and value of every cell.
    pub fn nodes(&self) -> impl Iterator<Item = (f64, f64, f64)> + '_ {
        let [left, dx, _, top, _, dy] = self.transform;
        self.cells
            .indexed_iter()
            .map(move |((row, col), &z)| (left + (col as f64 + 0.5) * dx, top + (row as f64 + 0.5) * dy, z))
    }

    /// The value of the cell that holds a place.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        let [left, dx, _, top, _, dy] = self.transform;
        self.cells[(((y - top) / dy) as usize, ((x - left) / dx) as usize)]
    }

    /// The largest difference from a function. NoData where it has a value counts as infinite.
    pub fn worst_error(&self, truth: impl Fn(f64, f64) -> f64) -> f64 {
        let error =
            |z: f64, truth: f64| if z.is_nan() != truth.is_nan() { f64::INFINITY } else { (z - truth).abs() };
        self.nodes().map(|(x, y, z)| error(z, truth(x, y))).fold(0.0, f64::max)
    }

    pub fn warns(&self, words: &str) -> bool {
        self.json["warnings"].to_string().contains(words)
    }
}

pub fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Random places in the square from 0 to `side`.
pub fn scatter(count: usize, side: f64, seed: u64) -> Vec<Point> {
    let mut random = random(seed);
    (0..count).map(|_| (random.random_range(0.0..side), random.random_range(0.0..side))).collect()
}

pub fn line(vertices: &[Point]) -> String {
    format!(
        "LINESTRING ({})",
        vertices.iter().map(|(x, y)| format!("{x} {y}")).collect::<Vec<_>>().join(", ")
    )
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

/// Fractal terrain with unit cells, as a sum of Brownian-like profiles along many directions.
/// Features are `stretch` times as long in x as in y.
pub fn fractal(side: usize, hurst: f64, stretch: f64, seed: u64) -> Array2<f64> {
    use std::f64::consts::TAU;
    const WAVES: usize = 3000;
    let mut random = random(seed);
    let mut heights = Array2::zeros((side, side));
    for wave in 0..WAVES {
        // Wavelengths from eight times the side down to far below a cell, with even logarithms.
        let frequency = TAU / (8.0 * side as f64) * (400.0 * side as f64).powf(wave as f64 / WAVES as f64);
        let (sin, cos) = (wave as f64 * 2.399_963).sin_cos();
        let (amplitude, phase) = (frequency.powf(-hurst) / 10.0, random.random_range(0.0..TAU));
        let along: Vec<Point> =
            (0..side).map(|col| (frequency * cos * col as f64 / stretch).sin_cos()).collect();
        for (row, mut heights) in heights.rows_mut().into_iter().enumerate() {
            let (s, c) = (frequency * sin * row as f64 + phase).sin_cos();
            heights.iter_mut().zip(&along).for_each(|(z, (sin, cos))| *z += amplitude * (s * cos + c * sin));
        }
    }
    heights
}

/// The mean absolute difference between cells `down` rows and `across` columns apart.
pub fn mean_difference(cells: &Array2<f64>, (down, across): (usize, isize)) -> f64 {
    let pairs = cells.indexed_iter().filter_map(|((row, col), z)| {
        Some((cells.get((row + down, col.wrapping_add_signed(across)))? - z).abs())
    });
    let (sum, count) = pairs
        .filter(|difference| !difference.is_nan())
        .fold((0.0, 0.0), |(sum, count), d| (sum + d, count + 1.0));
    sum / count
}
