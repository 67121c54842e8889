//! A nearest-neighbour index of samples, in ground units.

use geo_types::Coord;

use crate::barriers::Nearest;
use crate::kriging::Observations;
use crate::types::Sample;

pub struct Neighbours {
    /// In ground units from the lower left corner of the area.
    pub places: Vec<Coord>,
    index: Nearest,
}

impl Neighbours {
    pub fn new<'a>(observations: &Observations, samples: impl IntoIterator<Item = &'a Sample>) -> Self {
        let corner = observations.area.min();
        let places: Vec<Coord> =
            samples.into_iter().map(|sample| observations.on_ground(sample.at - corner)).collect();
        Self { index: Nearest::new(places.iter().copied(), Coord { x: 1.0, y: 1.0 }), places }
    }

    /// The indices and offsets of the `count` samples nearest to a place, the nearest first.
    pub fn around(&self, at: Coord, count: usize) -> Vec<(usize, Coord)> {
        self.index.of(at, count).into_iter().map(|i| (i as usize, self.places[i as usize] - at)).collect()
    }

    /// The indices of at most `count` samples, spread evenly through the list.
    pub fn some(&self, count: usize) -> Vec<usize> {
        let all = self.places.len();
        // Jitter by the golden ratio avoids aliasing with the rows of a regular survey.
        let pick =
            |i: usize| ((i as f64 + (i as f64 * 0.618_034).fract()) * all as f64 / count as f64) as usize;
        if all <= count { (0..all).collect() } else { (0..count).map(pick).collect() }
    }
}
