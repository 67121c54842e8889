//! Convolutions on cells with several channels. Each sum is taken in one order, so every processor gives the same bits.

use ndarray::Array2;
use pulp::Simd;
use rayon::prelude::*;

/// So many channels of so many cells are summed at once, which fills AVX2's registers.
const LANES: usize = 16;
const BLOCK: usize = 6;
/// The finest cells along one of the coarsest.
const COARSEST: usize = 4;
/// A thread takes at least so many rows.
const MIN_ROWS: usize = 8;

/// Cells row by row, each with all its channels, inside a border of zeros.
pub struct Planes {
    rows: usize,
    cols: usize,
    depth: usize,
    values: Vec<f32>,
}

impl Planes {
    /// At least so many rows and columns, and whole blocks at every level.
    pub fn over((rows, cols): (usize, usize), depth: usize) -> Self {
        Self::zeros(rows.next_multiple_of(COARSEST), cols.next_multiple_of(COARSEST * BLOCK), depth)
    }

    fn zeros(rows: usize, cols: usize, depth: usize) -> Self {
        Self { rows, cols, depth, values: vec![0.0; (rows + 2) * (cols + 2) * depth] }
    }

    /// Zeros on cells that are `wider` times as wide.
    pub fn blank(&self, wider: usize, depth: usize) -> Self {
        Self::zeros(self.rows / wider, self.cols / wider, depth)
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    pub fn cell_mut(&mut self, (row, col): (usize, usize)) -> &mut [f32] {
        &mut self.values[((row + 1) * (self.cols + 2) + col + 1) * self.depth..][..self.depth]
    }

    /// The values from a cell on. Its row and column count the border.
    #[inline(always)]
    fn onwards(&self, row: usize, col: usize) -> &[f32] {
        &self.values[(row * (self.cols + 2) + col) * self.depth..]
    }

    /// Each row without its border, after its number.
    fn rows_mut(&mut self) -> impl IndexedParallelIterator<Item = (usize, &mut [f32])> {
        let (depth, length) = (self.depth, self.cols * self.depth);
        let rows = self.values.par_chunks_mut(length + 2 * depth).skip(1).take(self.rows);
        rows.map(move |row| &mut row[depth..][..length]).enumerate().with_min_len(MIN_ROWS)
    }

    /// Adds cells that are twice as wide, interpolated bilinearly.
    pub fn add_doubled(&mut self, coarse: &Self) {
        let depth = self.depth;
        self.rows_mut().for_each(|(row, out)| {
            let [near, far] = [row / 2 + 1, row / 2 + row % 2 * 2].map(|row| coarse.onwards(row, 0));
            let both = near.iter().zip(far).take((coarse.cols + 2) * depth);
            let line: Vec<f32> = both.map(|(near, far)| 0.75 * near + 0.25 * far).collect();
            for (col, cell) in out.chunks_exact_mut(depth).enumerate() {
                let (near, far) = (&line[(col / 2 + 1) * depth..], &line[(col / 2 + col % 2 * 2) * depth..]);
                for (value, (near, far)) in cell.iter_mut().zip(near.iter().zip(far)) {
                    *value += 0.75 * near + 0.25 * far;
                }
            }
        });
    }

    /// Rectifies some `sums`, or its own values, where the cells are open. The others become 0.
    pub fn activate(&mut self, sums: Option<&Self>, is_open: &Array2<bool>) {
        let depth = self.depth;
        self.rows_mut().for_each(|(row, values)| {
            if let Some(sums) = sums {
                values.copy_from_slice(&sums.onwards(row + 1, 1)[..values.len()]);
            }
            for (col, cell) in values.chunks_exact_mut(depth).enumerate() {
                let most = if is_open.get((row, col)) == Some(&true) { f32::MAX } else { 0.0 };
                for value in cell.as_chunks_mut::<LANES>().0.as_flattened_mut() {
                    let positive = if *value > 0.0 { *value } else { 0.0 };
                    *value = if positive < most { positive } else { most };
                }
            }
        });
    }
}

pub struct Layer {
    side: usize,
    inputs: usize,
    pub outputs: usize,
    /// By group of outputs, row, column and input.
    weights: Vec<[f32; LANES]>,
    biases: Vec<[f32; LANES]>,
}

impl Layer {
    /// The numbers are its side, inputs and outputs, and then in 4096ths its weights by row, column, input and
    /// output, and its biases.
    pub fn read(numbers: &mut impl Iterator<Item = i16>) -> Self {
        let [side, inputs, outputs] = [(); 3].map(|()| numbers.next().unwrap_or(0) as usize);
        let all: Vec<f32> =
            numbers.take((side * side * inputs + 1) * outputs).map(|own| f32::from(own) / 4096.0).collect();
        let lanes = |of_input: &[f32], first: usize| {
            std::array::from_fn(|lane| of_input.get(first + lane).copied().unwrap_or(0.0))
        };
        let (weights, biases) = all.split_at(all.len() - outputs);
        let firsts = (0..outputs).step_by(LANES);
        Self {
            side,
            inputs,
            outputs,
            weights: (firsts.clone())
                .flat_map(|first| weights.chunks(outputs).map(move |own| lanes(own, first)))
                .collect(),
            biases: firsts.map(|first| lanes(biases, first)).collect(),
        }
    }

    /// Adds its output to `sums`. An odd side keeps the resolution, and one of 2 halves it.
    pub fn add(&self, from: &Planes, sums: &mut Planes) {
        let arch = pulp::Arch::new();
        sums.rows_mut().for_each(|(row, out)| arch.dispatch(Convolution { layer: self, from, row, out }));
    }

    /// The output of a layer that has only one, for so many rows and columns.
    pub fn single(&self, from: &Planes, shape: (usize, usize)) -> Array2<f32> {
        let weights: Vec<f32> = self.weights.iter().map(|own| own[0]).collect();
        Array2::from_shape_fn(shape, |(row, col)| {
            let mut sums = [0.0; LANES];
            for (down, weights) in weights.chunks(self.side * self.inputs).enumerate() {
                let cells = from.onwards(row + down, col).as_chunks::<LANES>().0;
                for (weights, values) in weights.as_chunks::<LANES>().0.iter().zip(cells) {
                    sums = std::array::from_fn(|lane| sums[lane] + weights[lane] * values[lane]);
                }
            }
            self.biases[0][0] + sums.iter().sum::<f32>()
        })
    }
}

/// One row of a layer's output. Its vectors are explicit, as the compiler often fails to find them in plain loops.
struct Convolution<'a> {
    layer: &'a Layer,
    from: &'a Planes,
    row: usize,
    out: &'a mut [f32],
}

impl pulp::WithSimd for Convolution<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { layer: &Layer { side, inputs, outputs, ref weights, ref biases }, from, row, out } = self;
        let (length, stride, first) = (side * inputs, 2 - side % 2, usize::from(side < 3));
        let (in_group, in_cell) = (LANES / S::F32_LANES, outputs / S::F32_LANES);
        let out = S::as_mut_simd_f32s(out).0;
        for (group, (weights, biases)) in weights.chunks(side * length).zip(biases).enumerate() {
            // Two vectors at a time, or the same one twice if it holds a whole group.
            for pair in (0..in_group).step_by(2).map(|own| [own, (own + 1).min(in_group - 1)]) {
                let (biases, places) = (S::as_simd_f32s(biases).0, pair.map(|own| group * in_group + own));
                for (index, out) in out.chunks_exact_mut(BLOCK * in_cell).enumerate() {
                    let mut block = [[biases[pair[0]], biases[pair[1]]]; BLOCK];
                    for (down, weights) in weights.chunks(length).enumerate() {
                        let cells = from.onwards(stride * row + first + down, stride * index * BLOCK + first);
                        block = accumulated(simd, block, (weights, pair), cells, stride * inputs);
                    }
                    for (cell, sums) in out.chunks_exact_mut(in_cell).zip(block) {
                        (cell[places[0]], cell[places[1]]) = (
                            simd.add_f32s(cell[places[0]], sums[0]),
                            simd.add_f32s(cell[places[1]], sums[1]),
                        );
                    }
                }
            }
        }
    }
}

/// The inputs of the block's cells begin `step` apart. The `pair` says which vectors of the weights are meant.
#[inline(always)]
fn accumulated<S: Simd>(
    simd: S,
    [mut a, mut b, mut c, mut d, mut e, mut f]: [[S::f32s; 2]; BLOCK],
    (weights, pair): (&[[f32; LANES]], [usize; 2]),
    cells: &[f32],
    step: usize,
) -> [[S::f32s; 2]; BLOCK] {
    let inputs = |cell: usize| &cells[cell * step..][..weights.len()];
    let inputs = [inputs(0), inputs(1), inputs(2), inputs(3), inputs(4), inputs(5)];
    for (index, weights) in weights.iter().enumerate() {
        let weights = S::as_simd_f32s(weights).0;
        let weights = [weights[pair[0]], weights[pair[1]]];
        a = with_products(simd, a, weights, inputs[0][index]);
        b = with_products(simd, b, weights, inputs[1][index]);
        c = with_products(simd, c, weights, inputs[2][index]);
        d = with_products(simd, d, weights, inputs[3][index]);
        e = with_products(simd, e, weights, inputs[4][index]);
        f = with_products(simd, f, weights, inputs[5][index]);
    }
    [a, b, c, d, e, f]
}

/// They are not fused, as not every processor can do that.
#[inline(always)]
fn with_products<S: Simd>(simd: S, sums: [S::f32s; 2], weights: [S::f32s; 2], input: f32) -> [S::f32s; 2] {
    let input = simd.splat_f32s(input);
    [
        simd.add_f32s(sums[0], simd.mul_f32s(weights[0], input)),
        simd.add_f32s(sums[1], simd.mul_f32s(weights[1], input)),
    ]
}
