//! GDAL's geometry as plain vertices, with Z kept and curves made into lines.

use gdal::vector::{Geometry, OGRwkbGeometryType as Kind, geometry_type_flatten, geometry_type_has_z};
use geo::InteriorPoint;
use geo_types::{LineString, MultiPolygon, Polygon};

/// x, y and z. A z that the file does not have is NaN.
pub type Vertex = [f64; 3];

#[derive(Clone)]
pub enum Shape {
    Point(Vertex),
    Line(Vec<Vertex>),
    /// The polygons of one feature, each as its rings with the outer one first.
    Area(Vec<Vec<Vec<Vertex>>>),
}

/// What is still to come of a shape. A layer's points are checked many times over, which with
/// nested `flatten`s would take longer than reading them.
#[derive(Clone)]
struct Vertices<'a> {
    path: &'a [Vertex],
    rings: &'a [Vec<Vertex>],
    polygons: &'a [Vec<Vec<Vertex>>],
}

impl<'a> Iterator for Vertices<'a> {
    type Item = &'a Vertex;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a Vertex> {
        while self.path.is_empty() {
            match self.rings.split_off_first() {
                Some(ring) => self.path = ring,
                None => self.rings = self.polygons.split_off_first()?,
            }
        }
        self.path.split_off_first()
    }
}

impl Shape {
    /// The point alone, the line, or every ring.
    pub fn paths(&self) -> impl Iterator<Item = &[Vertex]> + Clone {
        let (single, polygons) = match self {
            Self::Point(vertex) => (Some(std::slice::from_ref(vertex)), &[][..]),
            Self::Line(vertices) => (Some(&vertices[..]), &[][..]),
            Self::Area(polygons) => (None, &polygons[..]),
        };
        single.into_iter().chain(polygons.iter().flatten().map(Vec::as_slice))
    }

    #[inline]
    pub fn vertices(&self) -> impl Iterator<Item = &Vertex> + Clone {
        match self {
            Self::Point(vertex) => Vertices { path: std::slice::from_ref(vertex), rings: &[], polygons: &[] },
            Self::Line(path) => Vertices { path, rings: &[], polygons: &[] },
            Self::Area(polygons) => Vertices { path: &[], rings: &[], polygons },
        }
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut [Vertex]> {
        let (single, polygons) = match self {
            Self::Point(vertex) => (Some(std::slice::from_mut(vertex)), &mut [][..]),
            Self::Line(vertices) => (Some(&mut vertices[..]), &mut [][..]),
            Self::Area(polygons) => (None, &mut polygons[..]),
        };
        single.into_iter().chain(polygons.iter_mut().flatten().map(Vec::as_mut_slice))
    }

    /// A point itself. For polygons it is a place inside, at the height there of the plane through their vertices.
    #[inline]
    pub fn as_point(&self) -> Option<Vertex> {
        if let Self::Point(vertex) = self {
            return Some(*vertex);
        }
        let first = *self.paths().next()?.first()?;
        let inner =
            matches!(self, Self::Area(_)).then(|| MultiPolygon(self.polygons()).interior_point()).flatten();
        let corners = || self.paths().flat_map(|ring| ring.iter().skip(1)).copied().collect::<Vec<_>>();
        Some(inner.map_or(first, |at| [at.x(), at.y(), height_on_plane(&corners(), at.x(), at.y())]))
    }

    pub fn polygons(&self) -> Vec<Polygon> {
        let Self::Area(polygons) = self else { return Vec::new() };
        let polygon = |rings: &Vec<Vec<Vertex>>| {
            let (outer, holes) = rings.split_first()?;
            Some(Polygon::new(flat(outer), holes.iter().map(|hole| flat(hole)).collect()))
        };
        polygons.iter().filter_map(polygon).collect()
    }
}

/// By least squares, and within the vertices' own heights.
fn height_on_plane(vertices: &[Vertex], x: f64, y: f64) -> f64 {
    let mean = |term: &dyn Fn(&Vertex) -> f64| vertices.iter().map(term).sum::<f64>() / vertices.len() as f64;
    let middle = [0, 1, 2].map(|axis| mean(&|vertex| vertex[axis]));
    let moment = |a: usize, b: usize| mean(&|vertex| (vertex[a] - middle[a]) * (vertex[b] - middle[b]));
    let [xx, xy, yy, xz, yz] = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2)].map(|(a, b)| moment(a, b));
    let rise =
        ((xz * yy - yz * xy) * (x - middle[0]) + (yz * xx - xz * xy) * (y - middle[1])) / (xx * yy - xy * xy);
    let (low, high) = vertices
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), vertex| (low.min(vertex[2]), high.max(vertex[2])));
    (middle[2] + if rise.is_finite() { rise } else { 0.0 }).max(low).min(high)
}

pub fn flat(path: &[Vertex]) -> LineString {
    path.iter().map(|&[x, y, _]| (x, y)).collect()
}

/// Whether a geometry is neither null nor empty.
pub fn is_present(geometry: &Geometry) -> bool {
    // SAFETY: the handle is only compared with null here, which a feature with no geometry has.
    geometry.has_gdal_ptr() && !unsafe { geometry.c_geometry() }.is_null() && !geometry.is_empty()
}

/// Adds the shapes of one feature's geometry.
pub fn add_shapes(geometry: &Geometry, shapes: &mut Vec<Shape>) {
    if !is_present(geometry) {
        return;
    }
    let members = || (0..geometry.geometry_count()).map(|index| geometry.get_geometry(index));
    match geometry_type_flatten(geometry.geometry_type()) {
        Kind::wkbPoint => shapes.push(Shape::Point(vertex(geometry, 0))),
        Kind::wkbLineString => shapes.push(Shape::Line(path(geometry))),
        Kind::wkbPolygon | Kind::wkbTriangle => {
            let rings = members().map(|ring| closed(path(&ring))).collect();
            match shapes.last_mut() {
                Some(Shape::Area(polygons)) => polygons.push(rings),
                _ => shapes.push(Shape::Area(vec![rings])),
            }
        }
        Kind::wkbCircularString | Kind::wkbCompoundCurve | Kind::wkbCurvePolygon => {
            if let Some(straight) = linearised(geometry) {
                add_shapes(&straight, shapes);
            }
        }
        _ => members().for_each(|member| add_shapes(&member, shapes)),
    }
}

fn vertex(geometry: &Geometry, index: usize) -> Vertex {
    let (x, y, z) = geometry.get_point(index as i32);
    [x, y, if geometry_type_has_z(geometry.geometry_type()) { z } else { f64::NAN }]
}

fn path(geometry: &Geometry) -> Vec<Vertex> {
    (0..geometry.point_count()).map(|index| vertex(geometry, index)).collect()
}

pub fn closed(mut ring: Vec<Vertex>) -> Vec<Vertex> {
    if let (Some(&first), Some(last)) = (ring.first(), ring.last())
        && first[..2] != last[..2]
    {
        ring.push(first);
    }
    ring
}

/// A curve as straight segments, one for each degree of arc.
fn linearised(curve: &Geometry) -> Option<Geometry> {
    // The gdal crate cannot adopt a raw handle, so the result comes back through WKB.
    // SAFETY: `curve` is not null. GDAL returns a new geometry, which is exported into a buffer of
    // the size that it states and then freed.
    let wkb = unsafe {
        let straight = gdal_sys::OGR_G_GetLinearGeometry(curve.c_geometry(), 1.0, std::ptr::null_mut());
        if straight.is_null() {
            return None;
        }
        let mut wkb = vec![0; gdal_sys::OGR_G_WkbSize(straight) as usize];
        gdal_sys::OGR_G_ExportToIsoWkb(straight, gdal_sys::OGRwkbByteOrder::wkbNDR, wkb.as_mut_ptr());
        gdal_sys::OGR_G_DestroyGeometry(straight);
        wkb
    };
    Geometry::from_wkb(&wkb).ok()
}
