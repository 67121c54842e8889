//! Reads LAS and LAZ point clouds.

use las::{Header, Reader};

use crate::error::Result;
use crate::io::crs::Crs;
use crate::io::diagnostics::{damaged, without_panics};
use crate::io::features::{Features, Part};
use crate::io::geometry::Shape;
use crate::io::limits::check_count;
use crate::io::request::{Request, Role};
use crate::io::source::Source;

const GROUND: u8 = 2;
/// Never classified, and processed but left unclassified.
const UNCLASSIFIED: [u8; 2] = [0, 1];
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
        let mut reader = Reader::from_path(&source.path).map_err(damaged)?;
        let stated = reader.header().number_of_points();
        check_count(stated, "points")?;
        let mut features = Features { crs: crs(reader.header()), noun: "point", ..Features::new(source) };
        let (mut count, mut present, mut ground_seen) = (0, [false; 256], false);
        while count < stated {
            let batch = reader.read_points(BATCH).map_err(damaged)?;
            if batch.is_empty() {
                return Err(damaged(format!("{count} of {stated} points were read")));
            }
            for point in batch.points() {
                let (point, id) = (point.map_err(damaged)?, count as i64);
                let class = u8::from(point.classification);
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
        Ok(Features { count: count as usize, ..features })
    })
}

fn crs(header: &Header) -> Option<Crs> {
    if let Some(text) = header.get_wkt_crs_bytes() {
        return Crs::from_wkt(String::from_utf8_lossy(text).trim_end_matches('\0'));
    }
    let keys = header.get_geotiff_crs().ok()??;
    let is_epsg = |code: &u16| (1024..32767).contains(code);
    // The geodetic key alone would be the base of a projection that is defined by hand.
    let horizontal = keys
        .get_projected_crs_geo_key_value()
        .or(keys
            .get_geodetic_crs_geo_key_value()
            .filter(|_| keys.get_gt_model_type_geo_key_value() != Some(1)))
        .filter(is_epsg)?;
    let with_heights = keys
        .get_vertical_crs_geo_key_value()
        .filter(is_epsg)
        .and_then(|vertical| Crs::parse(&format!("EPSG:{horizontal}+{vertical}")).ok());
    with_heights.or_else(|| Crs::parse(&format!("EPSG:{horizontal}")).ok())
}
