//! Reads one layer of a vector file through GDAL.

use gdal::Dataset;
use gdal::vector::{
    Feature, FieldValue, Layer, LayerAccess, OGRFieldType, OGRwkbGeometryType as Kind, geometry_type_flatten,
};

use super::columns::{self, Column};
use super::diagnostics::{cause, take_failure};
use super::features::Part;
use super::geometry::{Shape, add_shapes, is_present};
use super::table::Record;
use super::{Crs, Features, Request, Role, Source, Table};
use crate::error::{Error, Result};

pub fn read(source: &Source, request: &Request) -> Result<Features> {
    let dataset = source.open_vector()?;
    let layer = choose_layer(&dataset, source.layer.as_deref(), request.role);
    layer.and_then(|layer| read_layer(layer, source, request)).map_err(|problem| Error::file(source, problem))
}

/// The layer that was named, else the only one that fits the role.
fn choose_layer<'a>(dataset: &'a Dataset, name: Option<&str>, role: Role) -> Result<Layer<'a>, String> {
    let names = |layers: &[Layer]| layers.iter().map(Layer::name).collect::<Vec<_>>().join(", ");
    let mut layers: Vec<Layer> = dataset.layers().collect();
    let all = names(&layers);
    if let Some(name) = name {
        return dataset.layer_by_name(name).map_err(|_| format!("has no layer '{name}'; name one of: {all}"));
    }
    if layers.len() > 1 {
        layers.retain(|layer| fits(layer.defn().geometry_type(), role));
    }
    match layers.len() {
        1 => Ok(layers.remove(0)),
        0 => Err(format!("has no layer of {} (its layers: {all}); give a file that does", role.needs())),
        _ => Err(format!(
            "has several layers that fit; add |layername=NAME to the path, with one of: {}",
            names(&layers)
        )),
    }
}

fn fits(kind: Kind::Type, role: Role) -> bool {
    let [points, lines, polygons] = role.takes();
    match geometry_type_flatten(kind) {
        Kind::wkbNone => false,
        Kind::wkbUnknown | Kind::wkbGeometryCollection => true,
        Kind::wkbPoint | Kind::wkbMultiPoint => points,
        Kind::wkbLineString
        | Kind::wkbMultiLineString
        | Kind::wkbCircularString
        | Kind::wkbCompoundCurve
        | Kind::wkbMultiCurve => lines,
        _ => polygons,
    }
}

fn read_layer(mut layer: Layer, source: &Source, request: &Request) -> Result<Features, String> {
    let is_table = layer.defn().geometry_type() == Kind::wkbNone;
    let columns: Vec<Column> = (layer.defn().fields())
        .map(|field| {
            let number_types = [OGRFieldType::OFTReal, OGRFieldType::OFTInteger, OGRFieldType::OFTInteger64];
            Column { name: field.name(), numeric: is_table || number_types.contains(&field.field_type()) }
        })
        .collect();
    let by_columns =
        request.role == Role::Samples && (is_table || request.x_field.is_some() || request.y_field.is_some());
    let axes =
        by_columns.then(|| columns::coordinates(&columns, request.x_field, request.y_field)).transpose()?;
    // Whether the geometry has Z shows only once it is read, so a failed guess waits until then.
    let field = match (request.role.field_flag(), request.field) {
        (None, _) => None,
        (Some(flag), Some(name)) => Some(Ok(columns::named(&columns, name, flag)?)),
        (Some(flag), None) => {
            Some(columns::value(&columns, &axes.map_or(Vec::new(), |(x, y)| vec![x, y]), flag))
        }
    };
    if let Some(filter) = request.filter {
        let refused = |error| {
            format!("--where \"{filter}\" cannot be applied ({}); correct the condition", cause(error))
        };
        layer.set_attribute_filter(filter).map_err(refused)?;
    }

    let crs = Crs::of_file(layer.spatial_ref());
    let value_column = field.as_ref().and_then(|field| field.as_ref().ok().copied());
    let (mut parts, mut shapes, mut count, mut shapeless, mut unreadable) =
        (Vec::new(), Vec::new(), 0, 0, None);
    let expected = layer.try_feature_count().filter(|_| request.filter.is_none());
    let mut table = Table {
        columns: layer.defn().fields().map(|field| (field.name(), kept_type(field.field_type()))).collect(),
        ..Table::default()
    };
    take_failure();
    for feature in layer.features() {
        let id = feature.fid().unwrap_or(count);
        let number = |column: usize| {
            number(&feature, column).map_err(|text| not_a_number(&columns[column], id, &text))
        };
        match (axes, feature.geometry()) {
            (Some((x, y)), _) => shapes.push(Shape::Point([number(x)?, number(y)?, f64::NAN])),
            (None, Some(geometry)) => add_shapes(geometry, &mut shapes),
            (None, None) => {}
        }
        let value = value_column.map_or(Ok(f64::NAN), number).unwrap_or_else(|problem| {
            unreadable.get_or_insert(problem);
            f64::NAN
        });
        shapes.retain(|shape| is_usable(shape, request.role));
        shapeless += usize::from(shapes.is_empty());
        parts.extend(shapes.drain(..).map(|shape| Part { feature: id, row: count as usize, value, shape }));
        if request.keep_table {
            table.records.push(record(&feature, &table.columns));
        }
        count += 1;
    }
    // GDAL's iterator takes a read error for the end of the layer.
    let short = || {
        expected
            .filter(|&expected| count < expected)
            .map(|expected| format!("{count} of {expected} features were read"))
    };
    if let Some(cause) = take_failure().or_else(short) {
        return Err(format!("is damaged or cut short ({cause}); copy or export it again"));
    }
    match (count, request.filter) {
        (0, Some(filter)) => {
            return Err(format!("no feature meets --where \"{filter}\"; loosen the condition"));
        }
        (0, None) => return Err("the layer is empty; give one with features".into()),
        _ if parts.is_empty() => {
            return Err(format!("holds no {0}; give a layer of {0}", request.role.needs()));
        }
        _ => {}
    }

    let field = match field {
        Some(field) if request.field.is_some() || !has_heights(&parts, field.is_ok()) => {
            unreadable.map_or(Ok(()), Err)?;
            Some(columns[field?].name.clone())
        }
        _ => None,
    };
    Ok(Features { source: source.clone(), crs, field, shapeless, count: count as usize, parts, table })
}

/// Numbers, dates and times keep their type in a table that is written out. The rest become text.
fn kept_type(kind: OGRFieldType::Type) -> OGRFieldType::Type {
    use OGRFieldType::{OFTDate, OFTDateTime, OFTInteger, OFTInteger64, OFTReal, OFTString};
    if [OFTInteger, OFTInteger64, OFTReal, OFTDate, OFTDateTime].contains(&kind) { kind } else { OFTString }
}

fn record(feature: &Feature, columns: &[(String, OGRFieldType::Type)]) -> Record {
    let value = |(column, (_, kind)): (usize, &(String, OGRFieldType::Type))| match *kind {
        OGRFieldType::OFTInteger | OGRFieldType::OFTInteger64 | OGRFieldType::OFTReal => {
            feature.field(column).ok()?
        }
        _ => feature.field_as_string(column).ok()?.map(FieldValue::StringValue),
    };
    let shape =
        feature.geometry().filter(|geometry| is_present(geometry)).and_then(|geometry| geometry.wkb().ok());
    Record { shape, values: columns.iter().enumerate().map(value).collect() }
}

fn is_usable(shape: &Shape, role: Role) -> bool {
    let [points, lines, polygons] = role.takes();
    let fits = match shape {
        Shape::Point(_) => points,
        Shape::Line(_) => lines,
        Shape::Area(_) => polygons,
    };
    fits && shape.paths().flatten().all(|vertex| vertex[0].is_finite() && vertex[1].is_finite())
}

/// Whether the geometry's Z is the value. Exports often fill Z with zeros, so a Z that is 0
/// throughout gives way to a field.
fn has_heights(parts: &[Part], has_field: bool) -> bool {
    let mut heights = parts.iter().flat_map(|part| part.shape.paths().flatten()).map(|vertex| vertex[2]);
    heights.any(|z| z.is_finite() && (z != 0.0 || !has_field))
}

/// A field as a number, NaN if it is missing, or else its text.
fn number(feature: &Feature, column: usize) -> Result<f64, String> {
    match feature.field(column) {
        Ok(None) => Ok(f64::NAN),
        Ok(Some(FieldValue::RealValue(value))) => Ok(value),
        Ok(Some(FieldValue::IntegerValue(value))) => Ok(value.into()),
        Ok(Some(FieldValue::Integer64Value(value))) => Ok(value as f64),
        Ok(Some(FieldValue::StringValue(text))) => columns::number(&text).ok_or(text),
        _ => Err(feature.field_as_string(column).ok().flatten().unwrap_or_default()),
    }
}

fn not_a_number(column: &Column, feature: u64, text: &str) -> String {
    format!(
        "'{text}' in field '{}' of feature {feature} is not a number; correct it, or choose another field",
        column.name
    )
}
