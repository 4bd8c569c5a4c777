//! A sparse matrix laid out for products alone (SELL-C-σ; Kreutzer et al. 2014).
//!
//! Rows of about one length go through the loop side by side, so no sum waits for another and the
//! processor can foresee where each loop ends. Zeros and empty rows are left out.

use std::ops::Range;

use rayon::prelude::*;

use super::Matrix;
use super::lanes::{LANES, Lanes, Simd, vectorized, zero};
use super::vector::{BLOCK, update_blocks};

/// Rows are sorted only among this many neighbours, which read much the same entries of x.
const WINDOW: usize = 512;

/// How entries are stored. Single precision is enough for a preconditioner, and a third less to read.
pub(crate) trait Precision: Copy + Default + Into<f64> + Send + Sync {
    fn rounded(value: f64) -> Self;
}

impl Precision for f64 {
    fn rounded(value: f64) -> Self {
        value
    }
}

impl Precision for f32 {
    fn rounded(value: f64) -> Self {
        value as f32
    }
}

/// An entry of each of a slice's rows.
#[derive(Clone, Copy, Default)]
struct Entries<T> {
    columns: [u32; LANES],
    values: [T; LANES],
}

struct Slice {
    /// Within the block; `u16::MAX` for none.
    rows: [u16; LANES],
    entries: Range<u32>,
}

struct Block<T> {
    slices: Vec<Slice>,
    entries: Vec<Entries<T>>,
}

pub(crate) struct Sliced<T> {
    rows: usize,
    blocks: Vec<Block<T>>,
}

impl<T: Precision> Block<T> {
    fn new<I: Iterator<Item = (u32, f64)>>(range: Range<usize>, row: impl Fn(usize) -> I) -> Self {
        let (mut block, mut order) = (Self { slices: Vec::new(), entries: Vec::new() }, Vec::new());
        let (mut kept, mut starts) = (Vec::new(), vec![0]);
        for row in range.map(row) {
            kept.extend(
                row.filter(|entry| entry.1 != 0.0).map(|(column, value)| (column, T::rounded(value))),
            );
            starts.push(kept.len());
        }
        // Neighbours are shuffled apart, because a sweep cannot pass news within a slice.
        let key = |(ends, own): (&[usize], u16)| {
            ((ends[1] - ends[0]) as u64) << 32 | u64::from(own.wrapping_mul(40503)) << 16 | u64::from(own)
        };
        order.extend(starts.windows(2).zip(0..).map(key).filter(|key| key >> 32 > 0));
        order.chunks_mut(WINDOW).for_each(<[u64]>::sort_unstable);
        let mut end = 0;
        for keys in order.chunks(LANES) {
            let start = end;
            end += (keys[keys.len() - 1] >> 32) as u32;
            let rows = std::array::from_fn(|lane| keys.get(lane).map_or(u16::MAX, |&key| key as u16));
            block.slices.push(Slice { rows, entries: start..end });
        }
        block.entries = vec![Entries::default(); end as usize];
        for slice in &block.slices {
            for (lane, own) in
                slice.rows.into_iter().map(usize::from).enumerate().filter(|&(_, own)| own < BLOCK)
            {
                let entries = &mut block.entries[slice.entries.start as usize..];
                for (&(column, value), entry) in kept[starts[own]..starts[own + 1]].iter().zip(entries) {
                    (entry.columns[lane], entry.values[lane]) = (column, value);
                }
            }
        }
        block
    }

    #[inline(always)]
    fn products<S: Simd>(&self, simd: S, slice: &Slice, backward: bool, x: &[f64]) -> [f64; LANES] {
        let mut sums = zero(simd);
        let own = &self.entries[slice.entries.start as usize..slice.entries.end as usize];
        for turn in 0..own.len() {
            // The processor reads ahead only where memory is walked one way.
            let Entries { columns, values } = &own[if backward { own.len() - 1 - turn } else { turn }];
            let mut gathered = Lanes::ZERO;
            for lane in 0..LANES {
                gathered.0[lane] = x[columns[lane] as usize];
            }
            sums += Lanes::from_fn(|lane| values[lane].into()).load(simd) * gathered.load(simd);
        }
        sums.into()
    }
}

impl<T: Precision> Sliced<T> {
    pub fn new(matrix: &Matrix) -> Self {
        Self::of_rows(matrix.rows(), |row| matrix.entries(row))
    }

    pub fn of_rows<I: Iterator<Item = (u32, f64)>>(rows: usize, row: impl Fn(usize) -> I + Sync) -> Self {
        let block = |b: usize| Block::new(b * BLOCK..rows.min((b + 1) * BLOCK), &row);
        Self { rows, blocks: (0..rows.div_ceil(BLOCK).max(1)).into_par_iter().map(block).collect() }
    }

    /// Within its block.
    pub fn slice_of_each_row(&self) -> Vec<u16> {
        let mut slices = vec![u16::MAX; self.rows];
        for (own, block) in slices.chunks_mut(BLOCK).zip(&self.blocks) {
            for (slice, index) in block.slices.iter().zip(0..) {
                slice
                    .rows
                    .iter()
                    .filter(|&&row| row != u16::MAX)
                    .for_each(|&row| own[usize::from(row)] = index);
            }
        }
        slices
    }

    /// Adds `factor` A x to the block of a vector that begins at `start`.
    pub fn add_to_block(&self, factor: f64, x: &[f64], start: usize, y: &mut [f64]) {
        assert_eq!(y.len(), BLOCK.min(self.rows - start));
        let block = &self.blocks[start / BLOCK];
        vectorized!(simd => for slice in &block.slices {
            for (row, product) in slice.rows.into_iter().zip(block.products(simd, slice, false, x)) {
                if let Some(y) = y.get_mut(usize::from(row)) {
                    *y += factor * product;
                }
            }
        });
    }

    /// x += `weights` (`right` - A x), slice after slice, in the diagonal block at `start`. The vectors begin there.
    pub fn sweep(&self, backward: bool, start: usize, right: &[f64], weights: &[f32], x: &mut [f64]) {
        let (block, right, weights) = (&self.blocks[start / BLOCK], &right[..x.len()], &weights[..x.len()]);
        vectorized!(simd => for turn in 0..block.slices.len() {
            let slice = &block.slices[if backward { block.slices.len() - 1 - turn } else { turn }];
            for (row, product) in slice.rows.into_iter().map(usize::from).zip(block.products(simd, slice, backward, x)) {
                if let Some(x) = x.get_mut(row) {
                    *x += f64::from(weights[row]) * (right[row] - product);
                }
            }
        });
    }

    /// y += A x
    pub fn add_product(&self, x: &[f64], y: &mut [f64]) {
        update_blocks(y, |start, block| {
            self.add_to_block(1.0, x, start, block);
            0.0
        });
    }

    /// y = A x
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        update_blocks(y, |start, block| {
            block.fill(0.0);
            self.add_to_block(1.0, x, start, block);
            0.0
        });
    }
}

#[cfg(test)]
mod tests {
    use super::{BLOCK, Matrix, Sliced};

    #[test]
    fn ragged_rows_over_several_blocks_give_the_product() {
        // Row i holds 1, 2, ... i % 7 from column i % 5 on, and x holds each column's number.
        let size = BLOCK + 3;
        let matrix = Matrix::build(size, 11, |range, rows| {
            range.for_each(|i| rows.push((0..i as u32 % 7).map(|k| (i as u32 % 5 + k, f64::from(k + 1)))));
        });
        let (x, mut y): (Vec<f64>, _) = ((0..11).map(f64::from).collect(), vec![f64::NAN; size]);
        Sliced::<f32>::new(&matrix).multiply(&x, &mut y);
        for (i, &y) in y.iter().enumerate() {
            let (n, first) = (i % 7, i % 5);
            assert_eq!(y, (first * n * (n + 1) / 2 + (n * n * n - n) / 3) as f64);
        }
    }
}
