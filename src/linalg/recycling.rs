//! First guesses from earlier changes of the solution, while the matrix changes too.

use std::collections::VecDeque;

use faer::{Mat, Side};

use super::vector::{add_combination, overlaps};

/// Each costs a product with the matrix in every guess.
const MOST: usize = 7;

#[derive(Default)]
pub(super) struct Recycling {
    changes: VecDeque<Vec<f64>>,
    products: Vec<Vec<f64>>,
    /// A change came in since the last guess.
    pub is_due: bool,
}

impl Recycling {
    pub fn push(&mut self, change: Vec<f64>) {
        self.changes.truncate(MOST - 1);
        self.changes.push_front(change);
        self.is_due = true;
    }

    /// Adds to x the combination of the changes that leaves the shortest `residual`, and updates that.
    pub fn add_guess(&mut self, apply: impl Fn(&[f64], &mut [f64]), residual: &mut [f64], x: &mut [f64]) {
        let (count, changes) = (self.changes.len(), self.changes.make_contiguous());
        self.is_due = false;
        self.products.resize_with(count, || vec![0.0; x.len()]);
        changes.iter().zip(&mut self.products).for_each(|(change, product)| apply(change, product));
        let gram: Vec<Vec<f64>> =
            (0..count).map(|k| overlaps(&self.products[..=k], &self.products[k])).collect();
        let scales: Vec<f64> = (0..count)
            .map(|k| if gram[k][k].is_normal() { gram[k][k].sqrt().recip() } else { 0.0 })
            .collect();
        let scaled = Mat::from_fn(count, count, |i, j| scales[i] * scales[j] * gram[i.max(j)][i.min(j)]);
        let Ok(eigen) = scaled.self_adjoint_eigen(Side::Lower) else { return };
        let (right, mut weights) = (overlaps(&self.products, residual), vec![0.0; count]);
        // The changes are nearly parallel; what round-off alone tells apart is left out.
        for (vector, value) in
            eigen.U().col_iter().zip(eigen.S().column_vector().iter()).filter(|(_, value)| **value > 1e-13)
        {
            let share = (0..count).map(|k| vector[k] * scales[k] * right[k]).sum::<f64>() / value;
            (0..count).for_each(|k| weights[k] += share * vector[k] * scales[k]);
        }
        add_combination(x, 1.0, &weights, changes);
        add_combination(residual, -1.0, &weights, &self.products);
    }
}
