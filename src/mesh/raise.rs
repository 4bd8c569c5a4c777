//! Raising a linear mesh to second order, and straightening a curved one.

use std::collections::HashMap;

use super::Mesh;
use crate::lists::Lists;
use crate::vector3::{add, mean, scale};

impl Mesh {
    /// Moves every higher node to the mean of the corners that it lies between.
    pub fn straighten(&mut self) {
        self.straight = self.kinds.iter().map(|kind| kind.shape().is_simplex()).collect();
        for (nodes, kind) in self.cells.iter().zip(&self.kinds) {
            for (&node, between) in nodes.iter().zip(kind.node_corners()).skip(kind.corners()) {
                let sum = between
                    .iter()
                    .fold([0.0; 3], |sum, &i| add(sum, self.points[nodes[usize::from(i)] as usize]));
                self.points[node as usize] = scale(sum, 1.0 / between.len() as f64);
            }
        }
    }

    /// Adds the nodes of complete quadratic cells. Edges stay straight.
    pub fn raise_order(&mut self) {
        if self.is_quadratic() {
            return;
        }
        let mut added: HashMap<[u32; 4], u32> = HashMap::new();
        let (mut cells, mut nodes, mut between) = (Lists::default(), Vec::new(), Vec::new());
        for (corners, kind) in self.cells.iter().zip(&mut self.kinds) {
            *kind = kind.raised();
            nodes.clear();
            nodes.extend(corners);
            for local in kind.shape().higher_nodes() {
                between.clear();
                between.extend(local.iter().map(|&i| corners[usize::from(i)]));
                between.sort_unstable();
                let mut add = || {
                    let ends: Vec<_> = between.iter().map(|&node| self.points[node as usize]).collect();
                    self.points.push(mean(&ends));
                    self.points.len() as u32 - 1
                };
                let key = std::array::from_fn(|i| between.get(i).copied().unwrap_or(u32::MAX));
                nodes.push(if local.len() > 4 { add() } else { *added.entry(key).or_insert_with(add) });
            }
            cells.push(nodes.iter().copied());
        }
        self.cells = cells;
        self.renumber_nodes();
    }
}
