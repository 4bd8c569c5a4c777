//! A sparse matrix laid out for products alone (SELL-C-σ; Kreutzer et al. 2014).
//!
//! Rows of about one length go through the loop side by side, so no sum waits for another and the
//! processor can foresee where each loop ends.

use std::ops::Range;

use rayon::prelude::*;

use super::Matrix;
use super::vector::{BLOCK, update_blocks};

const LANES: usize = 4;
/// Rows are sorted only among this many neighbours, which read much the same entries of x.
const WINDOW: usize = 512;

/// An entry of each of a slice's rows.
#[derive(Clone, Copy)]
struct Entries {
    columns: [u32; LANES],
    values: [f32; LANES],
}

struct Slice {
    /// Within the block; `u16::MAX` for none.
    rows: [u16; LANES],
    length: u32,
}

struct Block {
    slices: Vec<Slice>,
    entries: Vec<Entries>,
}

/// In single precision, which is enough for a preconditioner and a third less to read.
pub(crate) struct Sliced {
    shape: [usize; 2],
    blocks: Vec<Block>,
}

impl Block {
    fn new(matrix: &Matrix, range: Range<usize>) -> Self {
        let row = |own: u16| matrix.row(range.start + usize::from(own));
        let mut order: Vec<(u32, u16)> =
            (0..range.len() as u16).map(|own| (row(own).0.len() as u32, own)).collect();
        order.chunks_mut(WINDOW).for_each(<[_]>::sort_unstable);
        let slice = |rows: &[(u32, u16)]| Slice {
            rows: std::array::from_fn(|lane| rows.get(lane).map_or(u16::MAX, |row| row.1)),
            length: rows[rows.len() - 1].0,
        };
        let slices: Vec<Slice> = order.chunks(LANES).map(slice).collect();
        let mut entries = Vec::with_capacity(slices.iter().map(|slice| slice.length as usize).sum());
        for slice in &slices {
            let rows = slice.rows.map(|own| if own == u16::MAX { (&[][..], &[][..]) } else { row(own) });
            entries.extend((0..slice.length as usize).map(|k| Entries {
                columns: rows.map(|(columns, _)| columns.get(k).copied().unwrap_or(0)),
                values: rows.map(|(_, values)| values.get(k).map_or(0.0, |&value| value as f32)),
            }));
        }
        Self { slices, entries }
    }
}

impl Sliced {
    pub fn new(matrix: &Matrix) -> Self {
        let block = |b: usize| Block::new(matrix, b * BLOCK..matrix.rows().min((b + 1) * BLOCK));
        let blocks = (0..matrix.rows().div_ceil(BLOCK).max(1)).into_par_iter().map(block).collect();
        Self { shape: [matrix.rows(), matrix.columns()], blocks }
    }

    /// Sets y[i] to `store(i, y[i], (A x)[i])`.
    pub fn multiply_with(&self, x: &[f64], y: &mut [f64], store: impl Fn(usize, f64, f64) -> f64 + Sync) {
        assert_eq!(self.shape, [y.len(), x.len()]);
        update_blocks(y, |start, y| {
            let (Block { slices, entries }, x) = (&self.blocks[start / BLOCK], x);
            let mut rest = &entries[..];
            for slice in slices {
                let own;
                (own, rest) = rest.split_at(slice.length as usize);
                let mut sums = [0.0; LANES];
                for Entries { columns, values } in own {
                    (0..LANES)
                        .for_each(|lane| sums[lane] += f64::from(values[lane]) * x[columns[lane] as usize]);
                }
                for (row, sum) in slice.rows.into_iter().map(usize::from).zip(sums) {
                    if let Some(y) = y.get_mut(row) {
                        *y = store(start + row, *y, sum);
                    }
                }
            }
            0.0
        });
    }

    /// y = A x
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        self.multiply_with(x, y, |_, _, product| product);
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
        Sliced::new(&matrix).multiply(&x, &mut y);
        for (i, &y) in y.iter().enumerate() {
            let (n, first) = (i % 7, i % 5);
            assert_eq!(y, (first * n * (n + 1) / 2 + (n * n * n - n) / 3) as f64);
        }
    }
}
