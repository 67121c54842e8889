//! Reads LAS and LAZ point clouds.

use las::{Header, Reader};

use super::geo_keys::GeoKeys;
use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::diagnostics::{damaged, take_failure, without_panics};
use crate::io::features::{Features, Part};
use crate::io::geometry::Shape;
use crate::io::limits::check_count;
use crate::io::request::{Request, Role};
use crate::io::source::Source;

const GROUND: u8 = 2;
const OVERLAP: u8 = 12;
/// Never classified, processed but left unclassified, and set aside where strips overlap.
const UNCLASSIFIED: [u8; 3] = [0, 1, OVERLAP];
const NOISE: [u8; 2] = [7, 18];
const BATCH: u64 = 1 << 18;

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
    without_panics(|| {
        let mut reader = Reader::from_path(&source.path).map_err(unreadable)?;
        let stated = reader.header().number_of_points();
        check_count(stated, "points")?;
        let mut features = Features { noun: "point", ..Features::new(source) };
        take_crs(reader.header(), request, &mut features);
        let is_extended = reader.header().point_format().is_extended;
        let (mut count, mut present, mut ground_seen) = (0, [false; 256], false);
        while count < stated {
            let batch = reader.read_points(BATCH).map_err(unreadable)?;
            if batch.is_empty() {
                return Err(damaged(format!("{count} of {stated} points were read")));
            }
            for point in batch.points() {
                let (point, id) = (point.map_err(damaged)?, count as i64);
                // The las crate turns class 12 into class 1 with a flag. Only the newer formats have that flag too.
                let own = u8::from(point.classification);
                let is_overlap =
                    point.is_overlap && own == 1 && (!is_extended || request.classes.contains(&OVERLAP));
                let class = if is_overlap { OVERLAP } else { own };
                (count, present[usize::from(class)]) = (count + 1, true);
                if request.classes.is_empty() && class == GROUND && !std::mem::replace(&mut ground_seen, true)
                {
                    features.parts.clear();
                }
                let wanted = match request.classes {
                    [] => class == GROUND || (!ground_seen && UNCLASSIFIED.contains(&class)),
                    classes => classes.contains(&class),
                };
                if wanted && !point.is_withheld {
                    let shape = Shape::Point([point.x, point.y, point.z]);
                    features.parts.push(Part { id, row: id as u32, sigma: f32::NAN, value: f64::NAN, shape });
                }
            }
        }
        let classes: Vec<u8> = (0..=255).filter(|&class| present[usize::from(class)]).collect();
        let is_classified =
            classes.iter().any(|class| !UNCLASSIFIED.contains(class) && !NOISE.contains(class));
        if features.parts.is_empty() || (request.classes.is_empty() && is_classified && !ground_seen) {
            let wanted =
                if request.classes.is_empty() { "ground returns" } else { "points of those classes" };
            return Err(format!("has no {wanted}; give --classes some of its own: {classes:?}"));
        }
        if !features.parts.iter().flat_map(|part| part.shape.vertices().flatten()).all(|v| v.abs() < 1e12) {
            return Err(damaged("its scale or offset is not a usable number"));
        }
        if request.classes.is_empty() && !ground_seen {
            features.warn("is not classified, so the surface includes any trees and roofs".into());
        }
        features.leave_out(
            count as usize - features.parts.len(),
            "point",
            "of other classes, or marked as withheld",
        );
        Ok(Features { count: count as usize, ..features })
    })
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
