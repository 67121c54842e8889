//! Reads LAS and LAZ point clouds.

use geo_types::Rect;
use las::{Header, Reader};

use super::geo_keys::GeoKeys;
use super::las_version;
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::diagnostics::{damaged, take_failure, without_panics};
use crate::io::features::{Features, LeftOut, Part};
use crate::io::geometry::{Shape, Vertex};
use crate::io::limits::{check_count, check_count_in_file};
use crate::io::request::{Request, Role};
use crate::io::source::Source;

const GROUND: u8 = 2;
/// Model key points, which are picked out of the ground. Point formats from 6 on have a flag for them instead.
const KEY_POINTS: u8 = 8;
const OVERLAP: u8 = 12;
/// Never classified, processed but left unclassified, and set aside where strips overlap.
const UNCLASSIFIED: [u8; 3] = [0, 1, OVERLAP];
const NOISE: [u8; 2] = [7, 18];
/// A whole number of LAZ's usual chunks, so that the threads share them evenly.
const BATCH: u64 = 800_000;

pub fn read(source: &Source, request: &Request) -> Result<Features, String> {
    if request.role != Role::Samples {
        return Err(format!("is a point cloud; give a layer of {}", request.role.needs()));
    }
    if request.filter.is_some()
        || request.sigma_field.is_some()
        || request.field.is_some_and(|field| !field.eq_ignore_ascii_case("z"))
    {
        return Err(
            "is a point cloud, which has only heights; choose its points with --classes, not by fields"
                .into(),
        );
    }
    let mut cloud = Cloud::open(source)?;
    let mut features = Features { noun: "point", count: cloud.count() as usize, ..Features::new(source) };
    take_crs(cloud.0.header(), request, &mut features);
    let part = |(id, vertex): (u64, Vertex)| Part {
        id: id as i64,
        row: id as u32,
        sigma: f32::NAN,
        value: f64::NAN,
        shape: Shape::Point(vertex),
    };
    if request.is_outline {
        let (low, high) = (cloud.extent().min(), cloud.extent().max());
        features.parts = vec![part((0, [low.x, low.y, 1.0])), part((1, [high.x, high.y, 2.0]))];
        return Ok(features);
    }
    let classes = cloud.read(request.classes, |returns| {
        if returns.starts_over {
            features.parts.clear();
        }
        check_count((features.parts.len() + returns.points.len()) as u64, "or more points")?;
        features.parts.extend(returns.points.iter().copied().map(part));
        Ok(())
    })?;
    if features.parts.is_empty() || classes.lacks_ground() {
        if !request.is_one_of_several {
            return Err(classes.lack());
        }
        let left_out =
            LeftOut { count: features.count, what: format!("the whole tile, as it {}", classes.lack()) };
        return Ok(Features { parts: Vec::new(), left_out: vec![left_out], ..features });
    }
    features.warnings.extend(classes.warning());
    features.leave_out(
        features.count - features.parts.len(),
        "point",
        "of other classes, or marked as withheld",
    );
    Ok(features)
}

pub struct Cloud(Reader);

/// Some of a cloud's points, each with its number.
pub struct Returns<'a> {
    pub points: &'a [(u64, Vertex)],
    /// Unclassified points count only until the first on the ground. Those given so far are then void.
    pub starts_over: bool,
}

/// The classes that a cloud has.
pub struct Classes {
    present: Vec<u8>,
    /// Whether none was asked for.
    by_default: bool,
    has_ground: bool,
    /// Whether it has class 8 in a point format that gives it no meaning.
    has_reserved_class: bool,
}

impl Classes {
    pub fn lacks_ground(&self) -> bool {
        let is_classified =
            self.present.iter().any(|class| !UNCLASSIFIED.contains(class) && !NOISE.contains(class));
        self.by_default && is_classified && !self.has_ground
    }

    pub fn lack(&self) -> String {
        if self.present.is_empty() {
            return "has no points; give a file that does".into();
        }
        let wanted = if self.by_default { "ground returns" } else { "points of those classes" };
        format!("has no {wanted}; give --classes some of its own: {:?}", self.present)
    }

    pub fn warning(&self) -> Option<String> {
        let warning = match self {
            Self { by_default: false, .. } => None,
            Self { has_ground: false, .. } => Some("is not classified, so the surface includes any trees and roofs"),
            _ => self.has_reserved_class.then_some("left out class 8, which its point format reserves; if those are the ground's model key points, give --classes 2,8"),
        };
        warning.map(String::from)
    }
}

impl Cloud {
    pub fn open(source: &Source) -> Result<Self, String> {
        let file = las_version::open(&source.path)?;
        let cloud = without_panics(|| Reader::new(file).map(Self).map_err(unreadable))?;
        check_count_in_file(cloud.count(), "points").map(|()| cloud)
    }

    /// These three are as the header states them.
    pub fn count(&self) -> u64 {
        self.0.header().number_of_points()
    }

    pub fn heights(&self) -> [f64; 2] {
        let las::Bounds { min, max } = self.0.header().bounds();
        [min.z, max.z]
    }

    pub fn extent(&self) -> Rect {
        let las::Bounds { min, max } = self.0.header().bounds();
        Rect::new((min.x, min.y), (max.x, max.y))
    }

    /// Hands over the points of some `classes`, or else the ground, in batches that were decompressed in parallel.
    pub fn read(
        &mut self,
        classes: &[u8],
        mut take: impl FnMut(Returns) -> Result<(), String>,
    ) -> Result<Classes, String> {
        let (stated, is_extended) = (self.count(), self.0.header().point_format().is_extended);
        let (mut count, mut present, mut points) = (0, [false; 256], Vec::new());
        let mut has_ground = false;
        while count < stated {
            let batch = without_panics(|| self.0.read_points(BATCH).map_err(unreadable))?;
            if batch.is_empty() {
                return Err(damaged(format!("{count} of {stated} points were read")));
            }
            let (scales, mut starts_over) = (batch.transforms(), false);
            points.clear();
            for record in batch.raw_bytes().chunks_exact(batch.record_len()) {
                // The older formats keep the class and its flags in one byte. The newer flag an overlap apart.
                let (class, is_withheld) = match (is_extended, record[15]) {
                    (false, byte) => (byte & 0x1f, byte & 0x80 != 0),
                    (true, flags) if flags & 8 != 0 && record[16] == 1 && classes.contains(&OVERLAP) => {
                        (OVERLAP, flags & 4 != 0)
                    }
                    (true, flags) => (record[16], flags & 4 != 0),
                };
                present[usize::from(class)] = true;
                let is_ground = class == GROUND || (class == KEY_POINTS && !is_extended);
                if is_ground && !std::mem::replace(&mut has_ground, true) && classes.is_empty() {
                    starts_over = true;
                    points.clear();
                }
                let is_wanted = match classes {
                    [] => is_ground || (!has_ground && UNCLASSIFIED.contains(&class)),
                    classes => classes.contains(&class),
                };
                if is_wanted && !is_withheld {
                    let whole = |axis: usize| i32::from_le_bytes(record.as_chunks().0[axis]);
                    points.push((
                        count,
                        [scales.x.direct(whole(0)), scales.y.direct(whole(1)), scales.z.direct(whole(2))],
                    ));
                }
                count += 1;
            }
            if !points.iter().flat_map(|point| point.1).all(|v| v.abs() < 1e12) {
                return Err(damaged("its scale or offset is not a usable number"));
            }
            take(Returns { points: &points, starts_over })?;
        }
        Ok(Classes {
            present: (0..=255).filter(|&class| present[usize::from(class)]).collect(),
            by_default: classes.is_empty(),
            has_ground,
            has_reserved_class: is_extended && present[usize::from(KEY_POINTS)],
        })
    }
}

fn unreadable(error: las::Error) -> String {
    match error.to_string() {
        cause if cause.contains("not supported") => {
            format!("uses an old kind of LAZ compression ({cause}); convert it with laszip or pdal translate")
        }
        cause => damaged(cause),
    }
}

/// Some writers leave an empty WKT record beside good keys.
fn take_crs(header: &Header, request: &Request, features: &mut Features) {
    let record = |id: u16| {
        header.all_vlrs().find(|vlr| vlr.record_id == id && vlr.is_crs()).map_or(&[][..], |vlr| &vlr.data)
    };
    let text = String::from_utf8_lossy(header.get_wkt_crs_bytes().unwrap_or_default());
    let (text, keys) = (text.trim_matches(['\0', ' ', '\'']), GeoKeys::new(record));
    features.crs = Crs::from_wkt(text);
    if let Some(keys) = keys.as_ref().filter(|_| features.crs.is_none()) {
        (features.crs, features.height_unit) = (keys.crs(), keys.height_unit());
    }
    take_failure();
    if features.crs.is_none() && request.source_crs.is_none() && (keys.is_some() || !text.is_empty()) {
        features.warn("its CRS cannot be understood, and is left out; name it with --source-crs".into());
    }
}
