//! Zones that are only a few cells wide, such as parcels, which are solved directly.
//!
//! Coarser cells cannot stand for such a zone: each of its slivers would bend as a whole cell does. But it
//! shares no unknown with any other, and in order along its length its matrix is a narrow band.

use super::basis::Basis;
use super::bspline::Element;
use super::energy::Energy;
use super::stencil::PAIRS;
use super::ties::{Tie, springs};
use crate::barriers::{Piece, Zones};

/// Up to so many unknowns abreast, factorising costs no more than iterating.
const WIDEST: usize = 22;
const NONE: u32 = u32::MAX;
/// A pivot keeps at least this share of its diagonal, so that a zone without ties is solvable.
pub const SHIFT: f64 = 1e-11;

/// The narrow zones of one level, end to end.
pub struct Narrow {
    unknowns: Vec<u32>,
    /// Each unknown's place among those.
    places: Vec<u32>,
    pieces: Vec<Piece>,
    /// Where each row starts in the factor. It ends with its diagonal.
    starts: Vec<usize>,
}

impl Narrow {
    /// Takes those of the `open` zones that are narrow on a level, and closes them.
    pub fn take(zones: &Zones, level: usize, basis: &Basis, open: &mut [bool]) -> Option<Self> {
        if zones.count() == 1 {
            return None;
        }
        let (pieces, zone_of) = (zones.pieces(level), zones.of_slots(level));
        let all = || {
            let cells =
                (0..pieces.rows).flat_map(|row| (0..pieces.cols).map(move |col| Piece::whole(col, row)));
            cells
                .chain(pieces.parts())
                .zip(&zone_of)
                .filter_map(|(piece, &zone)| Some((piece, zone? as usize)))
        };
        let mut sizes = vec![([usize::MAX; 2], [0; 2], 0); zones.count()];
        for (piece, zone) in all() {
            let ((low, high, count), at) = (&mut sizes[zone], [piece.col(), piece.row()]);
            (*low, *high) = ([0, 1].map(|i| low[i].min(at[i])), [0, 1].map(|i| high[i].max(at[i])));
            *count += 1;
        }
        // For each narrow zone, whether it is wider than tall. Cuts within a zone put more pieces abreast.
        let lying = |(&(low, high, count), open): (&([usize; 2], [usize; 2], usize), &mut bool)| {
            let [cols, rows] = [0, 1].map(|i| high[i].saturating_sub(low[i]) + 3);
            let is_narrow = *open && cols.min(rows) <= WIDEST && count <= WIDEST * cols.max(rows);
            *open &= !is_narrow;
            is_narrow.then_some(cols > rows)
        };
        let lying: Vec<Option<bool>> = sizes.iter().zip(open).map(lying).collect();
        let (mut places, mut keyed, mut pieces) = (vec![NONE; basis.count], Vec::new(), Vec::new());
        for (piece, zone, is_lying) in all().filter_map(|(piece, zone)| Some((piece, zone, lying[zone]?))) {
            pieces.push(piece);
            for (slot, unknown) in basis.of(piece).into_iter().enumerate() {
                if std::mem::replace(&mut places[unknown], 0) == NONE {
                    let (col, row) = ((piece.col() + slot % 3) as u128, (piece.row() + slot / 3) as u128);
                    let node = if is_lying { col << 32 | row } else { row << 32 | col };
                    keyed.push((zone as u128) << 96 | node << 32 | unknown as u128);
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

    /// The ties of a piece must be next to each other.
    pub fn factorised(&self, basis: &Basis, energy: &Energy, ties: &[Tie]) -> Factor<'_> {
        let mut entries = vec![0.0; self.starts[self.unknowns.len()]];
        let mut add = |piece: Piece, element: &Element| {
            let places = basis.of(piece).map(|unknown| self.places[unknown] as usize);
            for (a, b) in PAIRS {
                let (row, col) = (places[a].max(places[b]), places[a].min(places[b]));
                entries[self.starts[row + 1] - 1 - (row - col)] += element[a][b];
            }
        };
        self.pieces.iter().for_each(|&piece| add(piece, &energy.element(piece.col(), piece.row())));
        let own = ties.chunk_by(|a, b| a.piece == b.piece);
        own.filter(|ties| self.places[basis.of(ties[0].piece)[4]] != NONE)
            .for_each(|ties| add(ties[0].piece, &springs(ties)));

        // Cholesky's, row by row. The diagonal is kept as its inverse.
        for (i, ends) in self.starts.windows(2).enumerate() {
            let (earlier, row) = entries[..ends[1]].split_at_mut(ends[0]);
            let last = row.len() - 1;
            for k in 0..last {
                let other = &earlier[self.starts[i - last + k]..self.starts[i - last + k + 1]];
                let (shared, end) = (k.min(other.len() - 1), other.len() - 1);
                row[k] = (row[k] - dot(&row[k - shared..k], &other[end - shared..end])) * other[end];
            }
            let least = SHIFT * row[last];
            row[last] = (row[last] - dot(&row[..last], &row[..last])).max(least).sqrt().recip();
        }
        Factor { narrow: self, entries }
    }
}

pub struct Factor<'a> {
    narrow: &'a Narrow,
    entries: Vec<f64>,
}

impl Factor<'_> {
    /// Sets the narrow zones' part of `x`.
    pub fn solve(&self, rhs: &[f64], x: &mut [f64]) {
        let Narrow { unknowns, starts, .. } = self.narrow;
        let mut values: Vec<f64> = unknowns.iter().map(|&unknown| rhs[unknown as usize]).collect();
        let rows =
            || starts.windows(2).map(|ends| (&self.entries[ends[0]..ends[1] - 1], self.entries[ends[1] - 1]));
        for (i, (row, inverse)) in rows().enumerate() {
            values[i] = (values[i] - dot(row, &values[i - row.len()..i])) * inverse;
        }
        for (i, (row, inverse)) in rows().enumerate().rev() {
            let value = values[i] * inverse;
            values[i - row.len()..i].iter_mut().zip(row).for_each(|(other, entry)| *other -= entry * value);
            x[unknowns[i] as usize] = value;
        }
    }

    /// Clears their part of a residual.
    pub fn settle(&self, residual: &mut [f64]) {
        self.narrow.unknowns.iter().for_each(|&unknown| residual[unknown as usize] = 0.0);
    }
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}
