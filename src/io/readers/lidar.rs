//! Reads the chosen points of a LAS or LAZ cloud.

use las::Header;

use super::geo_keys::GeoKeys;
use super::las_records::{Batch, Cloud, GROUND, NOISE, OVERLAP, Record, UNCLASSIFIED};
use crate::error::Result;
use crate::ground::PointClass;
use crate::io::crs::Crs;
use crate::io::diagnostics::take_failure;
use crate::io::features::{Features, LeftOut, Part};
use crate::io::geometry::{Shape, Vertex};
use crate::io::limits::check_count;
use crate::io::request::{Found, Request, Role, Selection};
use crate::io::source::Source;

/// Model key points, which are picked out of the ground. Point formats from 6 on have a flag for them instead.
const KEY_POINTS: u8 = 8;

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
    let cloud = Cloud::open(source)?;
    let mut features = Features { noun: "point", count: cloud.count() as usize, ..Features::new(source) };
    take_crs(cloud.header(), request, &mut features);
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
    let classes = cloud.read(request.selection, |returns| {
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
    let why = match request.selection {
        Selection::Filtered(_) => "that the filter finds not to be ground",
        _ => "of other classes, or marked as withheld",
    };
    features.leave_out(features.count - features.parts.len(), "point", why);
    Ok(features)
}

/// Some of a cloud's points, each with its number.
pub struct Returns<'a> {
    pub points: &'a [(u64, Vertex)],
    /// Unclassified points count only until the first on the ground. Those given so far are then void.
    pub starts_over: bool,
}

/// The classes that a cloud has, beside the points that were asked of it.
pub struct Classes<'a> {
    present: Vec<u8>,
    selection: Selection<'a>,
    has_ground: bool,
    /// Whether it has class 8 in a point format that gives it no meaning.
    has_reserved_class: bool,
}

impl Classes<'_> {
    pub fn lacks_ground(&self) -> bool {
        let is_classified =
            self.present.iter().any(|class| !UNCLASSIFIED.contains(class) && !NOISE.contains(class));
        matches!(self.selection, Selection::Ground) && is_classified && !self.has_ground
    }

    pub fn lack(&self) -> String {
        let wanted = match self.selection {
            _ if self.present.is_empty() => return "has no points; give a file that does".into(),
            Selection::Filtered(_) => {
                return "has no ground that the filter finds; to take all its points, add --ground all"
                    .into();
            }
            Selection::Ground => "ground returns; add --ground filter, or",
            Selection::All => "points but noise;",
            Selection::Classes(_) => "points of those classes;",
        };
        format!("has no {wanted} give --classes some of its own: {:?}", self.present)
    }

    pub fn warning(&self) -> Option<String> {
        let warning = match self {
            Self { selection: Selection::Ground, has_ground: false, .. } => {
                "is not classified, so the surface includes any trees and roofs; to leave them out, add --ground auto"
            }
            Self { selection: Selection::Ground, has_reserved_class: true, .. } => {
                "left out class 8, which its point format reserves; if those are the ground's model key points, give --classes 2,8"
            }
            _ => return None,
        };
        Some(warning.into())
    }
}

impl Cloud {
    /// Hands over the points of a `selection`, a batch at a time.
    pub fn read<'a>(
        self,
        selection: Selection<'a>,
        mut take: impl FnMut(Returns) -> Result<(), String>,
    ) -> Result<Classes<'a>, String> {
        let is_extended = self.header().point_format().is_extended;
        let (mut present, mut points, mut has_ground) = ([false; 256], Vec::new(), false);
        let mut visit = |batch: &Batch| {
            let had_ground = has_ground;
            let is_ground =
                |record: Record| record.class() == GROUND || (record.class() == KEY_POINTS && !is_extended);
            batch.records().for_each(|record| present[usize::from(record.class())] = true);
            has_ground = had_ground || batch.records().any(is_ground);
            let is_wanted = |&record: &Record| match selection {
                _ if record.is_withheld() => false,
                Selection::Ground if has_ground => is_ground(record),
                Selection::Ground => UNCLASSIFIED.contains(&record.class()),
                Selection::All => !record.is_noise(),
                Selection::Filtered(found) => found.class(record.number) == PointClass::Ground,
                Selection::Classes(classes) => {
                    let is_overlap =
                        record.has_overlap_flag() && record.class() == 1 && classes.contains(&OVERLAP);
                    is_overlap || classes.contains(&record.class())
                }
            };
            points.clear();
            points.extend(batch.records().filter(is_wanted).map(|record| (record.number, record.vertex())));
            let starts_over = has_ground && !had_ground && matches!(selection, Selection::Ground);
            take(Returns { points: &points, starts_over })
        };
        match selection {
            Selection::Filtered(Found { decoded: batches @ [_, ..], .. }) => {
                batches.iter().try_for_each(visit)?
            }
            _ => self.visit(|problem| problem, |batch| visit(&batch).map(|()| true))?,
        }
        Ok(Classes {
            present: (0..=255).filter(|&class| present[usize::from(class)]).collect(),
            selection,
            has_ground,
            has_reserved_class: is_extended && present[usize::from(KEY_POINTS)],
        })
    }
}

/// Some writers leave an empty WKT record beside good keys.
pub fn take_crs(header: &Header, request: &Request, features: &mut Features) {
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
