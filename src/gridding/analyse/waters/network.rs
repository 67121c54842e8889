//! The streams as an undirected graph, since their lines may be drawn in either direction.

use geo::Intersects;
use geo_types::Coord;

use crate::barriers::Nearest;
use crate::gridding::prepared::PreparedSurvey;
use crate::types::{Sample, densified, length};

/// A line's end snaps to another line within this share of the node spacing. Empirical.
const SNAP: f64 = 0.75;

pub struct Network {
    pub places: Vec<Coord>,
    /// Whether a line runs from each node to the next. A barrier, such as a weir, breaks it.
    pub runs_on: Vec<bool>,
    /// For each node, the others that it is joined to, with their ground distances.
    pub links: Vec<Vec<(usize, f64)>>,
}

impl Network {
    /// Places a node at least every `step` map units along the streams, wherever `has_value` holds.
    pub fn new(survey: &PreparedSurvey, step: f64, has_value: impl Fn(Coord) -> bool) -> Self {
        let (mut places, mut runs_on) = (Vec::<Coord>::new(), Vec::new());
        let inside = survey.waters.streams.iter().flat_map(|line| line.lines());
        for segment in inside.filter_map(|segment| crate::barriers::clip(segment, survey.area)) {
            let mut last = places.last().copied().filter(|&last| last == segment.start);
            for Sample { at, .. } in
                densified(&[segment.start, segment.end].map(|at| Sample::new(at, 0.0)), step)
            {
                if last == Some(at) {
                    continue;
                }
                let is_kept = survey.area.intersects(&at) && has_value(at);
                if let Some(flag) = runs_on.last_mut().filter(|_| is_kept) {
                    *flag = last.is_some_and(|last| !survey.barriers.separate(last, at));
                }
                last = is_kept.then_some(at);
                places.extend(last);
                runs_on.extend(last.map(|_| false));
            }
        }
        let (index, ground) =
            (Nearest::new(places.iter().copied(), Coord { x: 1.0, y: 1.0 }), survey.observations(&[]));
        let mut links = vec![Vec::new(); places.len()];
        for (node, &at) in places.iter().enumerate() {
            let is_end = !runs_on[node] || node == 0 || !runs_on[node - 1];
            let reach = if is_end { SNAP * step } else { 0.0 };
            let is_own = |other: usize| runs_on[node.min(other)..node.max(other)].iter().all(|&runs| runs);
            let near = index.of(at, 12).into_iter().map(|other| other as usize);
            let mut near =
                near.take_while(|&other| length(places[other] - at) <= reach).filter(|&other| !is_own(other));
            let nearest = near.next().filter(|&other| !survey.barriers.separate(at, places[other]));
            let met = nearest.into_iter().chain(near.filter(|&other| places[other] == at));
            for other in met.chain(runs_on[node].then_some(node + 1)) {
                let distance = length(ground.on_ground(places[other] - at));
                links[node].push((other, distance));
                links[other].push((node, distance));
            }
        }
        Self { places, runs_on, links }
    }
}
