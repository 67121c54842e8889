//! Zones that are only a few cells wide, such as parcels, which are solved directly.
//!
//! Multigrid converges badly on such a zone, since each of its slivers has the stiffness of a whole coarse cell.
//! But it shares no unknown with another zone, and when ordered along its length its matrix is banded, so an
//! envelope Cholesky factorisation is cheap.

use super::basis::Basis;
use super::bspline::Element;
use super::energy::Energy;
use super::observation::{Observation, normal_matrix};
use crate::barriers::{Piece, Pieces, Side};
use crate::simd::vectorised;
use crate::sums::NOTHING;

/// Up to this many unknowns across a zone, factorising costs no more than iterating. Empirical.
const WIDEST: usize = 22;
const NONE: u32 = u32::MAX;
/// A pivot keeps at least this share of its diagonal, so that a zone without observations is solvable.
pub const SHIFT: f64 = 1e-11;

/// The narrow zones of one level, end to end.
pub struct Narrow {
    unknowns: Vec<u32>,
    /// For each unknown of the level, its index in `unknowns`, or `NONE`.
    places: Vec<u32>,
    pieces: Vec<Piece>,
    /// Where each row starts in the factor. It ends with its diagonal.
    starts: Vec<usize>,
}

impl Narrow {
    /// Takes those of the `open` zones that are narrow on a level, and closes them. `zone_of` has each slot's zone.
    pub fn take(pieces: &Pieces, zone_of: &[Option<u32>], basis: &Basis, open: &mut [bool]) -> Option<Self> {
        let all =
            || pieces.in_slots().zip(zone_of).filter_map(|(piece, &zone)| Some((piece, zone? as usize)));
        let mut sizes = vec![(None, [usize::MAX; 2], [0; 2], 0); open.len()];
        for (piece, zone) in all() {
            let ((first, low, high, count), at) = (&mut sizes[zone], [piece.col(), piece.row()]);
            (*low, *high) = ([0, 1].map(|i| low[i].min(at[i])), [0, 1].map(|i| high[i].max(at[i])));
            first.get_or_insert(piece);
            *count += 1;
        }
        // For each zone that is narrow along an axis, whether it is wider than tall.
        let (mut lying, mut winding) = (vec![None; open.len()], Vec::new());
        let mut is_reached = vec![false; pieces.slots()];
        for (zone, (first, low, high, count)) in sizes.into_iter().enumerate() {
            let Some(first) = first.filter(|_| open[zone]) else { continue };
            let [cols, rows] = [0, 1].map(|i| high[i] - low[i] + 3);
            // Cuts within a zone add unknowns across it, so the count of pieces is limited too.
            if cols.min(rows) <= WIDEST && count <= WIDEST * cols.max(rows) {
                (lying[zone], open[zone]) = (Some(cols > rows), false);
            } else if let Some(along) = walked(pieces, first, &mut is_reached) {
                winding.extend(along.into_iter().map(|piece| (piece, zone)));
                open[zone] = false;
            }
        }
        let straight = all().filter(|&(_, zone)| lying[zone].is_some());
        let (mut places, mut keyed, mut pieces) = (vec![NONE; basis.count], Vec::new(), Vec::new());
        for (piece, zone) in straight.chain(winding) {
            pieces.push(piece);
            for (slot, unknown) in basis.of(piece).into_iter().enumerate() {
                if std::mem::replace(&mut places[unknown], 0) == NONE {
                    let (col, row) = ((piece.col() + slot % 3) as u128, (piece.row() + slot / 3) as u128);
                    let rank = match lying[zone] {
                        Some(true) => col << 32 | row,
                        Some(false) => row << 32 | col,
                        None => keyed.len() as u128,
                    };
                    keyed.push((zone as u128) << 96 | rank << 32 | unknown as u128);
                }
            }
        }
        keyed.sort_unstable();
        let unknowns: Vec<u32> = keyed.into_iter().map(|key| key as u32).collect();
        (0..).zip(&unknowns).for_each(|(place, &unknown)| places[unknown as usize] = place);
        let mut firsts = vec![NONE; unknowns.len()];
        for own in pieces.iter().map(|&piece| basis.of(piece).map(|unknown| places[unknown])) {
            let first = own.into_iter().fold(NONE, u32::min);
            own.into_iter().for_each(|place| firsts[place as usize] = firsts[place as usize].min(first));
        }
        let mut starts = vec![0];
        for (row, first) in firsts.into_iter().enumerate() {
            starts.push(starts[row] + row + 1 - first as usize);
        }
        (!pieces.is_empty()).then_some(Self { unknowns, places, pieces, starts })
    }

    /// The observations of a piece must be consecutive.
    pub fn factorised(&self, basis: &Basis, energy: &Energy, observations: &[Observation]) -> Factor<'_> {
        let mut entries = vec![f64::from(NOTHING); self.starts[self.unknowns.len()]];
        let mut add = |piece: Piece, element: &Element| {
            let places = basis.of(piece).map(|unknown| self.places[unknown] as usize);
            // The index at which each row would start if it began at column 0. It does not decrease with the row.
            let origins = places.map(|row| self.starts[row + 1] - 1 - row);
            let mut element = element.iter();
            for a in 0..9 {
                for (b, entry) in (a..9).zip(&mut element) {
                    entries[origins[a].max(origins[b]) + places[a].min(places[b])] += entry;
                }
            }
        };
        self.pieces.iter().for_each(|&piece| add(piece, &energy.element(piece.col(), piece.row())));
        let own = observations.chunk_by(|a, b| a.piece == b.piece);
        own.filter(|observations| self.places[basis.of(observations[0].piece)[4]] != NONE)
            .for_each(|observations| add(observations[0].piece, &normal_matrix(observations)));

        vectorised(
            #[inline(always)]
            || cholesky(&mut entries, &self.starts),
        );
        Factor { narrow: self, entries }
    }
}

/// Envelope Cholesky factorisation, in place and row by row. The diagonal is stored as its inverse.
#[inline(always)]
fn cholesky(entries: &mut [f64], starts: &[usize]) {
    for (i, ends) in starts.windows(2).enumerate() {
        let (earlier, row) = entries[..ends[1]].split_at_mut(ends[0]);
        let last = row.len() - 1;
        for k in 0..last {
            let other = &earlier[starts[i - last + k]..starts[i - last + k + 1]];
            let (shared, end) = (k.min(other.len() - 1), other.len() - 1);
            row[k] = (row[k] - dot(&row[k - shared..k], &other[end - shared..end])) * other[end];
        }
        let least = SHIFT * row[last];
        row[last] = (row[last] - dot(&row[..last], &row[..last])).max(least).sqrt().recip();
    }
}

/// A zone's pieces in breadth-first order from `first`, as in the Cuthill-McKee ordering. `None` if a front is too
/// wide. This also suits strips that slant, wind or fork.
fn walked(pieces: &Pieces, first: Piece, is_reached: &mut [bool]) -> Option<Vec<Piece>> {
    let (mut along, mut front) = (vec![first], 0..1);
    is_reached[pieces.slot(first)] = true;
    while !front.is_empty() {
        // The fronts are diagonal, so a B-spline spans twice as many of them as it does rows.
        if 2 * front.len() > WIDEST {
            return None;
        }
        for (i, side) in front.clone().flat_map(|i| Side::ALL.map(|side| (i, side))) {
            pieces.for_each_neighbour(along[i], side, |next| {
                along.extend((!std::mem::replace(&mut is_reached[pieces.slot(next)], true)).then_some(next));
            });
        }
        front = front.end..along.len();
    }
    Some(along)
}

pub struct Factor<'a> {
    narrow: &'a Narrow,
    entries: Vec<f64>,
}

impl Factor<'_> {
    /// Takes the narrow zones' part out of `rhs`, and returns their solution.
    pub fn solve(&self, rhs: &mut [f64]) -> Vec<f64> {
        let Narrow { unknowns, starts, .. } = self.narrow;
        let mut values: Vec<f64> =
            unknowns.iter().map(|&unknown| std::mem::take(&mut rhs[unknown as usize])).collect();
        let rows =
            || starts.windows(2).map(|ends| (&self.entries[ends[0]..ends[1] - 1], self.entries[ends[1] - 1]));
        for (i, (row, inverse)) in rows().enumerate() {
            values[i] = (values[i] - dot(row, &values[i - row.len()..i])) * inverse;
        }
        for (i, (row, inverse)) in rows().enumerate().rev() {
            let value = values[i] * inverse;
            values[i - row.len()..i].iter_mut().zip(row).for_each(|(other, entry)| *other -= entry * value);
            values[i] = value;
        }
        values
    }

    /// Writes the narrow zones' `values` into `x`.
    pub fn put(&self, values: impl IntoIterator<Item = f64>, x: &mut [f64]) {
        self.narrow.unknowns.iter().zip(values).for_each(|(&unknown, value)| x[unknown as usize] = value);
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}
