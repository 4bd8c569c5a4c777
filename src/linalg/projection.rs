//! First guesses from earlier solutions with the same matrix (Fischer 1998).

use rayon::prelude::*;

use super::vector::{BLOCK, dot, sum_pairs, update, update_blocks};

const MOST_VECTORS: usize = 24;

/// Earlier solutions, orthonormal in the matrix's inner product.
#[derive(Default)]
pub(super) struct Projection {
    basis: Vec<Vec<f64>>,
}

impl Projection {
    pub fn is_empty(&self) -> bool {
        self.basis.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.basis.len() >= MOST_VECTORS
    }

    pub fn clear(&mut self) {
        self.basis.clear();
    }

    /// x += `factor` × the best solution of A x = `right` that the basis holds.
    pub fn add_guess(&self, right: &[f64], factor: f64, x: &mut [f64]) {
        let overlaps = right.par_chunks(BLOCK).enumerate().map(|(b, block)| -> Vec<f64> {
            self.basis.iter().map(|vector| sum_pairs(block, &vector[b * BLOCK..], |a, b| a * b)).collect()
        });
        let overlaps: Vec<Vec<f64>> = overlaps.collect();
        let weights: Vec<f64> =
            (0..self.basis.len()).map(|k| factor * overlaps.iter().map(|of| of[k]).sum::<f64>()).collect();
        update_blocks(x, |start, block| {
            for (vector, weight) in self.basis.iter().zip(&weights) {
                block.iter_mut().zip(&vector[start..]).for_each(|(x, v)| *x += weight * v);
            }
            0.0
        });
    }

    /// Takes in `vector`, whose product with the matrix is `product`.
    pub fn extend(&mut self, mut vector: Vec<f64>, product: &[f64]) {
        let whole = dot(&vector, product);
        self.add_guess(product, -1.0, &mut vector);
        let energy = dot(&vector, product);
        if energy > 1e-6 * whole && energy.is_normal() {
            let scale = energy.sqrt().recip();
            update(&mut vector, |_, value| value * scale);
            self.basis.push(vector);
        }
    }
}
