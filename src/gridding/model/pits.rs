//! Fills the small pits of a surface with fractal detail.
//!
//! The detail drains on the coarse surface that it was grown from, but the sum with the real one has new pits. So each
//! cell is flooded halfway up to its highest neighbour, and the water is let down again a few steps, as in Planchon and
//! Darboux, 2002. A hollow more than about three cells wide keeps its pit. The constants are empirical.

use ndarray::Array2;

use crate::barriers::Marks;
use crate::gridding::prepared::PreparedSurvey;
use crate::simd::vectorised;
use crate::types::{Runs, Window};

const STEPS: usize = 3;
/// A cell depends on those so many steps away.
pub const REACH: usize = STEPS + 1;
/// The least fall from a raised cell, as a share of the relief of the nine around it.
const FALL: f64 = 0.02;

/// The cells of a window that keep their heights: those around the data, and beside barriers, so that none is crossed.
pub fn held(survey: &PreparedSurvey, runs: &Runs, window: &Window) -> Array2<bool> {
    let mut marks = Marks::new(&survey.grid, window);
    let area = marks.area();
    runs.within(&survey.samples, area).iter().for_each(|sample| marks.around(sample.at, 0.5));
    survey.observations(&[]).lines.near(area).for_each(|segment| marks.along(segment, 0.5));
    survey.cuts.near(area).for_each(|segment| marks.along(segment, 1.0));
    marks.cells
}

/// The outermost cells, and those beside NaN, keep their heights too.
pub fn fill(cells: &mut Array2<f64>, is_held: &Array2<bool>) {
    let (rows, cols) = cells.dim();
    let (Some(ground), Some(is_held), true) = (cells.as_slice_mut(), is_held.as_slice(), rows.min(cols) > 2)
    else {
        return;
    };
    // Each step runs one row behind the last, so that its three rows of water stay in the CPU's cache.
    let mut water: [[Vec<f64>; 3]; STEPS + 1] =
        std::array::from_fn(|_| std::array::from_fn(|_| vec![0.0; cols]));
    let mut falls: [Vec<f64>; STEPS + 1] = std::array::from_fn(|_| vec![0.0; cols]);
    vectorised(
        #[inline(always)]
        || {
            for lead in 0..rows + STEPS {
                for step in (lead + 1).saturating_sub(rows)..=lead.min(STEPS) {
                    let (row, (before, after)) = (lead - step, water.split_at_mut(step));
                    let (out, falls) = (&mut after[0][row % 3], &mut falls[row % (STEPS + 1)]);
                    let own = &ground[row * cols..][..cols];
                    (out[0], out[cols - 1]) = (own[0], own[cols - 1]);
                    match before.last() {
                        _ if row == 0 || row == rows - 1 => out.copy_from_slice(own),
                        None => flood(&ground[(row - 1) * cols..], &is_held[row * cols..], falls, out),
                        Some(water) => {
                            let_down(
                                [&water[(row + 2) % 3], &water[row % 3], &water[(row + 1) % 3]],
                                own,
                                falls,
                                out,
                            );
                        }
                    }
                    if step == STEPS {
                        ground[row * cols..][..cols].copy_from_slice(out);
                    }
                }
            }
        },
    );
}

/// The cell at each offset from those of a row that are not at its ends. The cell itself comes first.
#[inline(always)]
fn nine([above, own, below]: [&[f64]; 3], count: usize) -> [&[f64]; 9] {
    let from = |row: &'_ [f64], start: usize| start..(start + count).min(row.len());
    [
        &own[from(own, 1)],
        &own[from(own, 0)],
        &own[from(own, 2)],
        &above[from(above, 0)],
        &above[from(above, 1)],
        &above[from(above, 2)],
        &below[from(below, 0)],
        &below[from(below, 1)],
        &below[from(below, 2)],
    ]
}

/// Unlike `min` and `max`, these are one instruction each. They pass over an `a` that is NaN.
#[inline(always)]
fn lower(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn higher(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The `ground` begins with the row above.
#[inline(always)]
fn flood(ground: &[f64], is_held: &[bool], falls: &mut [f64], water: &mut [f64]) {
    let (cols, count) = (water.len(), water.len() - 2);
    let [own, a, b, c, d, e, f, g, h] = nine([ground, &ground[cols..], &ground[2 * cols..]], count);
    let (is_held, falls, water) =
        (&is_held[1..][..count], &mut falls[1..][..count], &mut water[1..][..count]);
    for i in 0..count {
        let around = [a[i], b[i], c[i], d[i], e[i], f[i], g[i], h[i]];
        let (mut low, mut high, mut sum) = (own[i], own[i], 0.0);
        for height in around {
            (low, high, sum) = (lower(height, low), higher(height, high), sum + height);
        }
        falls[i] = FALL * (high - low);
        water[i] = if is_held[i] | sum.is_nan() { own[i] } else { (high + own[i]) / 2.0 };
    }
}

#[inline(always)]
fn let_down(water: [&[f64]; 3], ground: &[f64], falls: &[f64], out: &mut [f64]) {
    let count = ground.len() - 2;
    let [own, a, b, c, d, e, f, g, h] = nine(water, count);
    let (ground, falls, out) = (&ground[1..][..count], &falls[1..][..count], &mut out[1..][..count]);
    for i in 0..count {
        let lowest =
            lower(lower(lower(a[i], b[i]), lower(c[i], d[i])), lower(lower(e[i], f[i]), lower(g[i], h[i])));
        out[i] = lower(higher(lowest + falls[i], ground[i]), own[i]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pit_on_a_slope_is_raised_until_it_drains_unless_it_is_held_and_nothing_else_moves() {
        let mut before = Array2::from_shape_fn((15, 21), |(row, col)| row as f64 + 0.1 * col as f64);
        (before[(7, 5)], before[(7, 15)], before[(2, 10)]) = (5.5, 6.5, f64::NAN);
        let (mut after, is_held) = (before.clone(), Array2::from_shape_fn((15, 21), |cell| cell == (7, 15)));
        fill(&mut after, &is_held);
        assert!(after[(7, 5)] > after[(6, 4)] && after[(7, 5)] < after[(6, 5)], "{}", after[(7, 5)]);
        after[(7, 5)] = 5.5;
        assert_eq!(after.mapv(f64::to_bits), before.mapv(f64::to_bits));
    }
}
