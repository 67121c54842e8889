//! What was read, for messages about single samples and lines.

use geo_types::Polygon;

use crate::api::request::Triangulation;
use crate::error::Failure;
use crate::io::{Listing, Role, Source};
use crate::types::Sample;

#[derive(Default)]
pub struct Origins {
    /// How many features lacked a place or a value, or were left out before the fit.
    pub skipped: usize,
    /// How many features the files have, read or not.
    pub total: u64,
    /// The first file's field of values.
    pub field: Option<String>,
    /// The sources that hold other parts of the survey too, each with its role.
    pub companions: Vec<(Source, Role)>,
    /// The surfaces that came triangulated, until they join the survey, and each one's file.
    pub triangulations: Vec<Triangulation>,
    pub surfaces: Vec<String>,
    /// Each breakline's file and id, in words.
    pub breaklines: Vec<String>,
    /// The files of the boundary and the masks, each with its role.
    pub bounds: Vec<(String, Role)>,
    pub barrier_polygons: Vec<Polygon>,
    /// Each file's attributes, if they were wanted.
    pub listings: Vec<Listing>,
    files: Vec<SampleFile>,
}

struct SampleFile {
    name: String,
    /// What its ids count.
    noun: &'static str,
    count: u64,
    /// Those of its samples. Without any, the samples of a point cloud are numbered as its points are.
    ids: Vec<i64>,
}

impl Origins {
    pub fn add_file(&mut self, source: &Source, noun: &'static str, ids: Vec<i64>) {
        self.files.push(SampleFile { name: source.to_string(), noun, count: ids.len() as u64, ids });
    }

    /// For a point cloud that is streamed. Returns the number that its points' own are added to.
    pub fn add_cloud(&mut self, source: &Source, count: u64) -> u64 {
        let first = self.files.iter().map(|file| file.count).sum();
        self.files.push(SampleFile {
            name: source.to_string(),
            noun: "point",
            count: count + 1,
            ids: Vec::new(),
        });
        first
    }

    /// Such as "line 12", with the file if there are several.
    pub fn name_of(&self, sample: &Sample) -> String {
        let (file, noun, id) = self.of(sample);
        if self.files.len() > 1 { format!("{file}, {noun} {id}") } else { format!("{noun} {id}") }
    }

    /// A sample's file, what its id counts, and that id.
    pub fn of(&self, sample: &Sample) -> (&str, &str, i64) {
        let mut number = u64::from(sample.number);
        for SampleFile { name, noun, count, ids } in &self.files {
            match number.checked_sub(*count) {
                Some(rest) => number = rest,
                None => return (name, noun, ids.get(number as usize).copied().unwrap_or(number as i64)),
            }
        }
        match sample.number.checked_sub(Sample::ON_CONTOUR) {
            Some(number) => ("contours", "point", number.into()),
            None => ("", "sample", sample.number.into()),
        }
    }

    fn has(&self, role: Role) -> bool {
        self.bounds.iter().any(|bound| bound.1 == role)
    }

    /// Where there are no values, in words.
    pub fn beyond(&self) -> String {
        let parts = [
            (!self.surfaces.is_empty(), "outside the surface's faces"),
            (self.has(Role::Polygons), "outside the boundary"),
            (self.has(Role::Masks), "within the mask"),
        ];
        parts.iter().filter(|part| part.0).map(|part| part.1).collect::<Vec<_>>().join(" or ")
    }

    /// The failure of a boundary that holds no sample of the files with these `names`.
    pub fn nothing_inside(&self, names: &str) -> Failure {
        let cause =
            if self.has(Role::Masks) { "the boundary and the mask leave" } else { "the boundary holds" };
        let files: Vec<&str> = self.bounds.iter().map(|bound| bound.0.as_str()).collect();
        Failure::file(
            files.join(", "),
            format!("{cause} no sample of {names}; check the CRS and the axes of both"),
        )
    }
}
