//! First guesses from earlier solutions with the same matrix (Fischer 1998).

use std::collections::VecDeque;

use faer::Mat;
use rayon::prelude::*;

use super::vector::{BLOCK, add_combination, dot, overlaps, update};

/// A basis of more vectors is cut down to `KEPT`, by the last `RECENT` solutions.
const MOST: usize = 24;
const KEPT: usize = 10;
const RECENT: usize = 20;

/// Earlier solutions, orthonormal in the matrix's inner product.
#[derive(Default)]
pub(super) struct Projection {
    basis: Vec<Vec<f64>>,
    /// The latest solutions in terms of the basis. They tell which directions still matter.
    recent: VecDeque<Vec<f64>>,
}

impl Projection {
    pub fn is_empty(&self) -> bool {
        self.basis.is_empty()
    }

    /// Sets x to the best solution of A x = `right` that the basis holds.
    pub fn guess(&mut self, right: &[f64], x: &mut [f64]) {
        let weights = overlaps(&self.basis, right);
        update(x, |_, _| 0.0);
        add_combination(x, 1.0, &weights, &self.basis);
        self.recent.truncate(RECENT - 1);
        self.recent.push_front(weights);
    }

    /// Takes in the `correction` to the last guess, whose product with the matrix is `product`.
    pub fn extend(&mut self, mut correction: Vec<f64>, product: &[f64]) {
        let (whole, overlaps) = (dot(&correction, product), overlaps(&self.basis, product));
        add_combination(&mut correction, -1.0, &overlaps, &self.basis);
        let energy = dot(&correction, product);
        if energy > 1e-6 * whole && energy.is_normal() {
            let scale = energy.sqrt().recip();
            update(&mut correction, |_, value| value * scale);
            self.basis.push(correction);
            if let Some(latest) = self.recent.front_mut() {
                latest.iter_mut().zip(overlaps).for_each(|(weight, overlap)| *weight += overlap);
                latest.push(energy.sqrt());
            }
        }
        if self.basis.len() > MOST {
            self.compress();
        }
    }

    /// Keeps the principal directions of the recent solutions.
    fn compress(&mut self) {
        let lengths: Vec<f64> =
            self.recent.iter().map(|own| dot(own, own).sqrt().max(f64::MIN_POSITIVE)).collect();
        let entry = |k: usize, j: usize| self.recent[j].get(k).map_or(0.0, |weight| weight / lengths[j]);
        let Ok(svd) = Mat::from_fn(self.basis.len(), self.recent.len(), entry).thin_svd() else {
            return *self = Self::default();
        };
        let directions: Vec<Vec<f64>> =
            svd.U().col_iter().take(KEPT).map(|column| column.iter().copied().collect()).collect();
        let mut blocks: Vec<Vec<&mut [f64]>> = Vec::new();
        blocks.resize_with(self.basis[0].len().div_ceil(BLOCK), Vec::new);
        for vector in &mut self.basis {
            blocks.iter_mut().zip(vector.chunks_mut(BLOCK)).for_each(|(block, part)| block.push(part));
        }
        blocks.into_par_iter().for_each(|mut parts| {
            const STRIP: usize = 256;
            let mut strips = vec![[0.0; STRIP]; directions.len()];
            for start in (0..parts[0].len()).step_by(STRIP) {
                for (strip, weights) in strips.iter_mut().zip(&directions) {
                    strip.fill(0.0);
                    for (part, weight) in parts.iter().zip(weights) {
                        strip.iter_mut().zip(&part[start..]).for_each(|(sum, v)| *sum += weight * v);
                    }
                }
                for (part, strip) in parts.iter_mut().zip(&strips) {
                    part[start..].iter_mut().zip(strip).for_each(|(v, sum)| *v = *sum);
                }
            }
        });
        self.basis.truncate(directions.len());
        for weights in &mut self.recent {
            *weights = directions.iter().map(|direction| dot(weights, &direction[..weights.len()])).collect();
        }
    }
}
