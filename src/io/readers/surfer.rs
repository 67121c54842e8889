//! Reads Surfer's blanking files (.bln): lines, each under a header with its number of vertices.

use super::items::{Item, Items};
use super::whole_text::{crs_beside, read_whole};
use crate::error::Result;
use crate::io::diagnostics::damaged;
use crate::io::features::Features;
use crate::io::geometry::{Shape, Vertex, closed};
use crate::io::request::{Request, Role};
use crate::io::source::Source;
use crate::io::text::lines;
use crate::io::text::number::Numbers;

pub fn read(
    source: &Source,
    path: &str,
    request: &Request,
    numbers: &mut Numbers,
) -> Result<Features, String> {
    let mut layer = parse(&read_whole(path, request)?)?;
    let wants_areas = request.role.wants_polygons();
    for item in &mut layer.items {
        match &item.shape {
            Shape::Line(ring) if wants_areas && ring.len() > 2 => {
                item.shape = Shape::Area(vec![vec![closed(ring.clone())]])
            }
            _ => {}
        }
    }
    let mut features = layer.read(source, crs_beside(path)?, request, numbers)?;
    let flagged = |flag: &str| layer.items.iter().any(|item| item.text(0) == flag);
    if request.role == Role::Polygons && flagged("1") {
        features.warn(
            "has the flag 1, with which Surfer blanks the inside of a polygon; for that, give it to --mask"
                .into(),
        );
    } else if request.role == Role::Masks && flagged("0") {
        features.warn("has the flag 0, with which Surfer blanks the outside of a polygon; for that, give it to --boundary".into());
    }
    Ok(features)
}

pub fn parse(text: &str) -> Result<Items, String> {
    let mut layer = Items::new("line", &["flag", "name"]);
    let words = |line: &'_ str| -> Vec<String> {
        let words = line.split([',', ' ', '\t', ';', '\u{1a}']).filter(|word| !word.is_empty());
        words.map(|word| word.trim_matches('"').into()).collect()
    };
    let mut lines = lines(text).map(words).zip(1..).filter(|(words, _)| !words.is_empty());
    while let Some((header, id)) = lines.next() {
        let count: usize = header[0].parse().map_err(|_| {
            format!(
                "line {id} should give a number of vertices, but has '{:.40}'; correct the count above it",
                header[0]
            )
        })?;
        let vertex = |(words, line): (Vec<String>, i64)| {
            let number = |axis: usize| words.get(axis).and_then(|word| word.parse::<f64>().ok());
            let (x, y) = number(0)
                .zip(number(1))
                .ok_or_else(|| format!("line {line} is no vertex; give it x and y"))?;
            Ok([x, y, number(2).unwrap_or(f64::NAN)])
        };
        let vertices: Vec<Vertex> = lines.by_ref().take(count).map(vertex).collect::<Result<_, String>>()?;
        if vertices.len() < count {
            return Err(damaged(format!(
                "line {id} announces {count} vertices, and {} follow",
                vertices.len()
            )));
        }
        let has_flag = header.get(1).is_some_and(|flag| flag == "0" || flag == "1");
        let cells = vec![
            if has_flag { header[1].clone() } else { String::new() },
            header[1 + usize::from(has_flag)..].join(" "),
        ];
        match vertices[..] {
            [] => {}
            [only] => layer.items.push(Item { id, shape: Shape::Point(only), cells }),
            _ => layer.items.push(Item { id, shape: Shape::Line(vertices), cells }),
        }
    }
    Ok(layer)
}
