//! Measured values at places.

use geo::Intersects;
use geo_types::{Coord, Line, Rect};
use serde::{Deserialize, Serialize};

/// A value measured at a place.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sample {
    pub at: Coord,
    pub value: f64,
    /// The standard deviation of its own error, or NaN if none is stated.
    #[serde(deserialize_with = "nan_if_null")]
    pub sigma: f32,
    /// Its place in the order of reading.
    pub number: u32,
}

/// JSON has no NaN, and writes null for it.
fn nan_if_null<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f32, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f32::NAN))
}

impl Sample {
    /// The first number of the points that stand for withheld contours.
    pub const ON_CONTOUR: u32 = 1 << 31;

    pub fn new(at: Coord, value: f64) -> Self {
        Self { at, value, sigma: f32::NAN, number: 0 }
    }

    /// One sample for several, of which there must be some. It has the first one's accuracy.
    pub fn mean<'a>(samples: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let first = samples.clone().next().copied().unwrap_or(Self::new(Coord::zero(), f64::NAN));
        let (offset, sum, count) = samples.fold((Coord::zero(), 0.0, 0.0), |(offset, sum, count), sample| {
            (offset + (sample.at - first.at), sum + sample.value, count + 1.0)
        });
        Self { at: first.at + offset / count, value: sum / count, ..first }
    }

    /// The variance of its stated error, which is 0 if none is.
    pub fn own_variance(&self) -> f64 {
        f64::from(self.sigma).max(0.0).powi(2)
    }

    pub fn place_key(&self) -> PlaceKey {
        place_key(self.at)
    }

    pub fn checksum(&self) -> u64 {
        checksum([self.at.x, self.at.y, self.value, self.own_variance()])
    }
}

/// A place as the key of a set or a map.
pub type PlaceKey = [u64; 2];

pub fn place_key(at: Coord) -> PlaceKey {
    // Adding 0 turns −0 into 0.
    [at.x, at.y].map(|v| (v + 0.0).to_bits())
}

/// It is the same on every machine and in every release.
pub fn checksum<const N: usize>(numbers: [f64; N]) -> u64 {
    twox_hash::XxHash3_64::oneshot(numbers.map(f64::to_le_bytes).as_flattened())
}

/// A line with a value at each vertex: a breakline or a contour.
pub type Profile = Vec<Sample>;

/// The same line with a vertex at least every `step`.
pub fn densified(line: &[Sample], step: f64) -> Profile {
    let along = line.windows(2).flat_map(|ends| {
        let (start, delta, rise) = (ends[0], ends[1].at - ends[0].at, ends[1].value - ends[0].value);
        let count = (delta.x.hypot(delta.y) / step).ceil();
        (0..count as usize).map(move |i| i as f64 / count).map(move |share| Sample {
            at: start.at + delta * share,
            value: start.value + rise * share,
            ..start
        })
    });
    along.chain(line.last().copied()).collect()
}

/// The stretches of some lines that meet an area.
pub fn stretches_within(lines: &[Profile], area: Rect) -> Vec<Profile> {
    let runs = lines.iter().flat_map(|line| line.chunk_by(|a, b| area.intersects(&Line::new(a.at, b.at))));
    runs.filter(|run| run.len() > 1).map(<[_]>::to_vec).collect()
}

/// A line along which a surface has one value. See [`Surface::contours`](crate::Surface::contours) for an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contour {
    /// That value.
    pub level: f64,
    /// Whether a map draws it bold and labels it: every fifth, or every fourth where that gives rounder heights.
    pub is_index: bool,
    /// With the higher ground on its left.
    pub line: geo_types::LineString,
}
