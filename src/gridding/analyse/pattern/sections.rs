//! Cross-sections of a corridor, and the strings that join their corresponding points, such as kerb to kerb.
//!
//! Points are matched by dynamic programming, on their change of slope and their offset across the section. The
//! constants are empirical, and `benches/accuracy` shows the effect of a change.

use geo_types::Coord;

use super::tracks::Tracks;
use crate::kriging::{Observations, Parameters};
use crate::types::{Profile, Sample, cross, dot, length};
use crate::uncertainty::{Local, quantile};

/// A section departs from its chord by less than this share of the chord's length.
const MAX_DEPARTURE: f64 = 0.12;
/// Its chord is shorter than this share of the survey's span.
const MAX_WIDTH: f64 = 0.6;
/// Sections hold at least this share of the samples.
const LEAST_SHARE: f64 = 0.6;
/// A section is simplified to at most this many points, and only those carry strings.
const MAX_POINTS: usize = 24;
/// The offsets of corresponding points differ by less than this share of the section's width.
const MAX_OFFSET: f64 = 0.25;
/// Strings are drawn if their RMSE at withheld sections is under this share of kriging's.
const MAX_RMSE_RATIO: f64 = 0.85;
/// The number of segments in a string from one section to the next.
const STEPS: usize = 6;

/// A section's profile: for each point, its offset from 0 to 1 and its height.
type Shape = Vec<(f64, f64)>;

struct Section {
    /// The indices of the samples that the simplified profile keeps, in order across it.
    samples: Vec<usize>,
    shape: Shape,
    /// The number of its samples before simplification.
    count: usize,
    middle: Coord,
    /// The vector from its first sample to its last, in ground units.
    chord: Coord,
}

/// The sections of each corridor, in order along it and all oriented alike.
pub struct Corridors(Vec<Vec<Section>>);

impl Section {
    fn new(line: &[usize], places: &[Coord], samples: &[Sample]) -> Option<Self> {
        let (start, chord) = (places[line[0]], places[line[line.len() - 1]] - places[line[0]]);
        let squared = dot(chord, chord);
        if squared == 0.0
            || line.iter().any(|&i| cross(places[i] - start, chord).abs() > MAX_DEPARTURE * squared)
        {
            return None;
        }
        let mut points: Vec<_> =
            line.iter().map(|&i| ((dot(places[i] - start, chord) / squared, samples[i].value), i)).collect();
        points.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        points.dedup_by(|next, last| next.0.0 - last.0.0 < 1e-6);
        // Greedy simplification: add the point with the largest vertical residual from the profile so far.
        let mut kept = vec![0, points.len() - 1];
        while kept.len() < points.len().min(MAX_POINTS) {
            let so_far: Shape = kept.iter().map(|&i| points[i].0).collect();
            let residual = |&i: &usize| (points[i].0.1 - through(&so_far, points[i].0.0)).abs();
            let worst = (0..points.len())
                .filter(|i| !kept.contains(i))
                .max_by(|a, b| residual(a).total_cmp(&residual(b)))?;
            kept.insert(kept.partition_point(|&i| i < worst), worst);
        }
        let (shape, samples) = kept.into_iter().map(|i| points[i]).unzip();
        Some(Self { samples, shape, count: line.len(), middle: start + chord / 2.0, chord })
    }

    fn turn(&mut self) {
        self.samples.reverse();
        self.shape = self.shape.iter().rev().map(|&(across, height)| (1.0 - across, height)).collect();
        self.chord = -self.chord;
    }

    /// The signed distance to another section, positive to the left of this one's chord. `None` unless the two are
    /// roughly parallel and abreast.
    fn ahead(&self, other: &Self) -> Option<f64> {
        let (width, offset) = (length(self.chord), other.middle - self.middle);
        let (ahead, aside) = (cross(self.chord, offset) / width, dot(self.chord, offset).abs() / width);
        let is_abreast = dot(self.chord, other.chord).abs() > 0.6 * width * length(other.chord);
        (is_abreast && aside < ahead.abs().max(width / 2.0) && ahead != 0.0).then_some(ahead)
    }
}

impl Corridors {
    /// `None` unless most samples lie on sections, or the user has said so (`certain`).
    pub fn find(observations: &Observations, tracks: &Tracks, certain: bool) -> Option<Self> {
        let (lines, span) = (tracks.traced(), observations.spread().span);
        let section = |line: &Vec<usize>| {
            let section = Section::new(line, &tracks.neighbours.places, observations.samples)?;
            (certain || length(section.chord) < MAX_WIDTH * span).then_some(section)
        };
        let sections: Vec<Section> = lines.iter().filter_map(section).collect();
        let nearest = |own: &Section, side: f64| {
            let distance = |&i: &usize| length(sections[i].middle - own.middle);
            let on_side = (0..sections.len())
                .filter(|&i| own.ahead(&sections[i]).is_some_and(|ahead| ahead * side > 0.0));
            on_side
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .filter(|i| distance(i) < 4.0 * tracks.gap)
        };
        let beside: Vec<[Option<usize>; 2]> =
            sections.iter().map(|own| [-1.0, 1.0].map(|side| nearest(own, side))).collect();
        let partners = |i: usize| {
            beside[i].into_iter().flatten().filter(|&other| beside[other].contains(&Some(i))).collect()
        };
        let partners: Vec<Vec<usize>> = (0..sections.len()).map(partners).collect();

        let (mut left, mut runs): (Vec<Option<Section>>, _) =
            (sections.into_iter().map(Some).collect(), Vec::new());
        // A ring road has no end to start from.
        for start in (0..left.len()).filter(|&i| partners[i].len() == 1).chain(0..left.len()) {
            let (mut run, mut next) = (Vec::<Section>::new(), Some(start));
            while let Some((number, mut section)) = next.and_then(|i| Some((i, left[i].take()?))) {
                if run.last().is_some_and(|last| dot(last.chord, section.chord) < 0.0) {
                    section.turn();
                }
                run.push(section);
                next = partners[number].iter().copied().find(|&other| left[other].is_some());
            }
            runs.extend((run.len() > 1).then_some(run));
        }
        // A corridor is longer than it is wide, unlike survey lines that happen to be parallel.
        let is_corridor = |run: &&Vec<Section>| {
            let along: f64 = run.windows(2).map(|pair| length(pair[1].middle - pair[0].middle)).sum();
            run.len() >= 3 && run.iter().all(|section| length(section.chord) < along)
        };
        let held: usize = runs.iter().filter(is_corridor).flatten().map(|section| section.count).sum();
        (certain || held as f64 >= LEAST_SHARE * observations.samples.len() as f64).then_some(Self(runs))
    }

    /// Withholds each inner section in turn. Returns the standard error of the strings, and whether they predict
    /// better than kriging under `model`.
    pub fn standard_error_of_strings(
        &self,
        observations: &Observations,
        model: &Parameters,
    ) -> Option<(f64, bool)> {
        let (mut by_strings, mut by_placing, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        for [before, own, after] in
            self.0.iter().flat_map(|run| run.windows(3)).filter_map(<[_]>::first_chunk)
        {
            let [back, on] = [before, after].map(|other| length(other.middle - own.middle));
            let between = blended(&before.shape, &after.shape, back / (back + on));
            // A point that is surveyed beside its break of slope cuts the corner. The error is its change of slope
            // times its offset from the string.
            let (bends, pairs) = (bends(&own.shape), matches(&own.shape, &between));
            let inner = pairs.into_iter().filter_map(|(i, j)| Some((bends.get(i.checked_sub(1)?)?, i, j)));
            by_placing.extend(inner.map(|(bend, i, j)| (bend * (own.shape[i].0 - between[j].0)).abs()));
            let others: Vec<u32> = before.samples.iter().chain(&after.samples).map(|&i| i as u32).collect();
            for (&sample, &(across, height)) in own.samples.iter().zip(&own.shape) {
                by_strings.push((height - through(&between, across)).abs());
                targets.push((observations.samples[sample], others.clone()));
            }
        }
        let by_model =
            Local::new(observations, model).residuals(targets.len(), |i| (targets[i].0, targets[i].1.iter()));
        let squares = by_strings.iter().map(|residual| residual * residual).sum::<f64>();
        let is_better = squares
            < MAX_RMSE_RATIO
                * MAX_RMSE_RATIO
                * by_model.iter().map(|residual| residual.error.powi(2)).sum::<f64>();
        let placing = quantile(by_placing.into_iter(), 0.95).unwrap_or(0.0);
        quantile(by_strings.into_iter(), 0.95).map(|residual| ((residual + placing) / 1.96, is_better))
    }

    /// The strings as breaklines, curved to follow the corridor. Points that a barrier or a breakline separates are
    /// not joined.
    pub fn strings(&self, observations: &Observations) -> Vec<Profile> {
        let mut strings: Vec<Vec<usize>> = Vec::new();
        for run in &self.0 {
            // For each point of the previous section, the string that ends there.
            let mut open: Vec<Option<usize>> = vec![None; MAX_POINTS];
            for [last, next] in run.windows(2).filter_map(<[_]>::first_chunk) {
                let mut reached = vec![None; MAX_POINTS];
                for (from, to) in matches(&last.shape, &next.shape) {
                    let [start, end] = [last.samples[from], next.samples[to]];
                    if !observations
                        .cuts
                        .separate(observations.samples[start].at, observations.samples[end].at)
                    {
                        let string = open[from].unwrap_or_else(|| {
                            strings.push(vec![start]);
                            strings.len() - 1
                        });
                        strings[string].push(end);
                        reached[to] = Some(string);
                    }
                }
                open = reached;
            }
        }
        strings
            .iter()
            .map(|string| curve(&string.iter().map(|&i| observations.samples[i]).collect::<Vec<_>>()))
            .collect()
    }
}

/// The height of a profile at an offset, by linear interpolation.
fn through(shape: &[(f64, f64)], across: f64) -> f64 {
    let next = shape.partition_point(|point| point.0 < across).clamp(1, shape.len() - 1);
    let (a, b) = (shape[next - 1], shape[next]);
    a.1 + (b.1 - a.1) * ((across - a.0) / (b.0 - a.0)).clamp(0.0, 1.0)
}

/// The change of slope at each inner point.
fn bends(shape: &Shape) -> Vec<f64> {
    let slope = |pair: &[(f64, f64)]| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0).max(0.02);
    shape.windows(3).map(|three| slope(&three[1..]) - slope(three)).collect()
}

/// The pairs of corresponding points, in order: those whose slope changes the same way at about the same offset.
/// The end points always pair.
fn matches(a: &Shape, b: &Shape) -> Vec<(usize, usize)> {
    let (bends_a, bends_b) = (bends(a), bends(b));
    let slight =
        0.02 * bends_a.iter().chain(&bends_b).fold(f64::MIN_POSITIVE, |most, bend| most.max(bend.abs()));
    let gain = |i: usize, j: usize| {
        let shared = bends_a[i].abs().min(bends_b[j].abs()) * (bends_a[i] * bends_b[j]).signum();
        (shared + slight).max(0.0) * (1.0 - ((a[i + 1].0 - b[j + 1].0) / MAX_OFFSET).powi(2))
    };
    // `best[i][j]` is the highest total score of the inner points from i and j on.
    let mut best = vec![vec![0f64; bends_b.len() + 1]; bends_a.len() + 1];
    for i in (0..bends_a.len()).rev() {
        for j in (0..bends_b.len()).rev() {
            best[i][j] = (best[i + 1][j + 1] + gain(i, j)).max(best[i + 1][j]).max(best[i][j + 1]);
        }
    }
    let (mut pairs, mut i, mut j) = (vec![(0, 0)], 0, 0);
    while i < bends_a.len() && j < bends_b.len() {
        let (skips_a, skips_b) = (best[i][j] == best[i + 1][j], best[i][j] == best[i][j + 1]);
        pairs.extend((!skips_a && !skips_b).then_some((i + 1, j + 1)));
        (i, j) = (i + usize::from(skips_a || !skips_b), j + usize::from(!skips_a));
    }
    pairs.push((a.len() - 1, b.len() - 1));
    pairs
}

/// The profile a `share` of the way from `a` to `b`, with corresponding points interpolated linearly.
fn blended(a: &Shape, b: &Shape, share: f64) -> Shape {
    let onward: Shape = matches(a, b).into_iter().map(|(i, j)| (a[i].0, b[j].0)).collect();
    let back: Shape = onward.iter().map(|&(from, to)| (to, from)).collect();
    let places = a.iter().map(|point| point.0).chain(b.iter().map(|point| through(&back, point.0)));
    let point = |from: f64| {
        let to = through(&onward, from);
        (from + share * (to - from), through(a, from) + share * (through(b, to) - through(a, from)))
    };
    let mut shape: Shape = places.map(point).collect();
    shape.sort_by(|a, b| a.0.total_cmp(&b.0));
    shape.dedup_by(|next, last| next.0 - last.0 < 1e-9);
    shape
}

/// A smooth line through some points, by parabolic blending (Overhauser, 1968, *Analytic Definition of Curves and
/// Surfaces by Parabolic Blending*).
fn curve(points: &[Sample]) -> Profile {
    let mut along = vec![0.0];
    points.windows(2).for_each(|pair| along.push(along[along.len() - 1] + length(pair[1].at - pair[0].at)));
    let count = points.len().min(3);
    let parabola = |first: usize, t: f64| {
        let nodes = first.min(points.len() - count)..first.min(points.len() - count) + count;
        nodes.clone().fold((Coord::zero(), 0.0), |(at, value), i| {
            let weight: f64 =
                nodes.clone().filter(|&j| j != i).map(|j| (t - along[j]) / (along[i] - along[j])).product();
            (at + (points[i].at - points[0].at) * weight, value + points[i].value * weight)
        })
    };
    let vertex = |step: usize| {
        let (i, share) = (step / STEPS, (step % STEPS) as f64 / STEPS as f64);
        if share == 0.0 {
            return points[i];
        }
        let t = along[i] + share * (along[i + 1] - along[i]);
        let (early, late) = (parabola(i.saturating_sub(1), t), parabola(i, t));
        Sample::new(points[0].at + early.0 + (late.0 - early.0) * share, early.1 + (late.1 - early.1) * share)
    };
    (0..=STEPS * (points.len() - 1)).map(vertex).collect()
}
