use faer::Mat;
use geo_types::{LineString, Rect};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::barriers::{Barriers, Partition};
use crate::kriging::Stretch;
use crate::types::Grid;

/// Assembles the dense matrix piece by piece, with no stencil or levels, and factorises it.
fn direct(zones: &Zones, basis: &Basis, energy: &Energy, observations: &[Observation]) -> Vec<f64> {
    let pieces = zones.pieces(0);
    let mut matrix = Mat::<f64>::zeros(basis.count, basis.count);
    let mut add = |unknowns: [usize; 9], entry: &dyn Fn(usize, usize) -> f64| {
        (0..81).for_each(|k| matrix[(unknowns[k / 9], unknowns[k % 9])] += entry(k / 9, k % 9));
    };
    for piece in (0..basis.rows).flat_map(|row| (0..basis.cols).flat_map(move |col| pieces.of_cell(col, row)))
    {
        let element = energy.element(piece.col(), piece.row());
        let pair =
            |a: usize, b: usize| bspline::PAIRS.iter().position(|&own| own == (a.min(b), a.max(b))).unwrap();
        add(basis.of(piece), &|a, b| element[pair(a, b)]);
    }
    for observation in observations {
        let splines = bspline::at(observation.within, (0, 0));
        add(basis.of(observation.piece), &|a, b| observation.weight * splines[a] * splines[b]);
    }
    (0..basis.count).for_each(|i| matrix[(i, i)] += f64::from(matrix[(i, i)] == 0.0));
    let rhs = right_hand_side(basis, observations);
    matrix
        .llt(faer::Side::Lower)
        .unwrap()
        .solve(Mat::from_fn(rhs.len(), 1, |i, _| rhs[i]))
        .col(0)
        .iter()
        .copied()
        .collect()
}

#[test]
fn multigrid_agrees_with_a_direct_solve_with_and_without_barriers() {
    let grid = Grid::covering(Rect::new((0.0, 0.0), (32.0, 24.0)), 1.0).unwrap();
    let lines = [
        LineString::from(vec![(3.3, -1.0), (14.0, 12.0), (20.5, 25.0)]),
        LineString::from(vec![(14.0, 12.0), (27.2, 9.1)]),
        LineString::from(vec![(2.0, 14.0), (8.4, 15.0), (5.0, 21.7), (2.0, 14.0)]),
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let strips: Vec<LineString> =
        (1..7).map(|i| vec![(-1.0, f64::from(i) * 3.3), (33.0, f64::from(i) * 3.6)].into()).collect();
    let slanting: Vec<LineString> = (-6..9)
        .map(|i| vec![(f64::from(i) * 4.1 - 1.0, -1.0), (f64::from(i) * 4.1 + 26.0, 25.0)].into())
        .collect();
    // Each has the number of levels before the last one, where all that is left is factorised.
    let cases = [
        (&lines[..0], Relaxation::Singly, 2),
        (&lines[1..], Relaxation::Singly, 1),
        (&lines[1..2], Relaxation::InBlocks, 2),
        (&lines[..], Relaxation::InBlocks, 1),
        (&strips[..], Relaxation::Singly, 0),
        (&slanting[..], Relaxation::Singly, 0),
    ];
    for (lines, relaxation, levels) in cases {
        let zones = Zones::new(Partition::new(grid, &Barriers::new(lines, grid.extent())), 2);
        let open = vec![true; zones.count()];
        let hierarchy = Hierarchy::new(zones, open);
        let Hierarchy { zones, basis, .. } = &hierarchy;
        let pull = Pull { tension: 0.01, reversion: 1e-5 };
        let materials = ndarray::Array2::from_shape_fn((24, 32), |(row, col)| Material {
            stiffness: 1.0 + row as f64 / 24.0,
            stretch: Stretch([0.5 - col as f64 / 32.0, 0.4]),
        });
        let energy = Energy::varying(materials.dim(), |cell| materials[cell], pull);
        let observations = (0..120).map(|_| {
            let at = Coord { x: random.random_range(0.0..32.0), y: random.random_range(0.0..24.0) };
            Observation {
                piece: zones.partition.piece_at(at),
                within: grid.cell_at(at).2,
                value: random.random(),
                weight: 1e6,
            }
        });
        let observations = pooled(observations, zones.pieces(0), pull.unresolved());

        let solver = Solver::new(&hierarchy, &energy, pull, &observations, relaxation).unwrap();
        let mut solution = vec![0.0; basis.count];
        assert_eq!(solver.levels.len(), levels);
        assert!(solver.solve(&right_hand_side(basis, &observations), &mut solution, 1e-10));
        let worst = solution
            .iter()
            .zip(direct(zones, basis, &energy, &observations))
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        assert!(worst < 1e-7, "{worst} with {} barriers", lines.len());
        assert!(
            levels == 0
                || !solver.solve(
                    &right_hand_side(basis, &observations),
                    &mut vec![f64::NAN; basis.count],
                    1e-10
                )
        );
    }
}
