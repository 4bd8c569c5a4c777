//! Numbering nodes and cells so that neighbours in space are neighbours in memory.

use rayon::prelude::*;

use super::Mesh;
use crate::lists::Lists;
use crate::vector3::{Vector3, bounding_box};

/// The place of a point along Morton's curve through a cube of side `side`.
fn morton(point: Vector3, low: Vector3, side: f64) -> u64 {
    const STEPS: [(u32, u64); 5] = [
        (32, 0x1f_0000_0000_ffff),
        (16, 0x1f_0000_ff00_00ff),
        (8, 0x100f_00f0_0f00_f00f),
        (4, 0x10c3_0c30_c30c_30c3),
        (2, 0x1249_2492_4924_9249),
    ];
    let spread = |axis: usize| {
        let cell = ((point[axis] - low[axis]) / side * f64::from((1 << 21) - 1)) as u64;
        STEPS.iter().fold(cell, |bits, &(shift, mask)| (bits | bits << shift) & mask) << axis
    };
    spread(0) | spread(1) | spread(2)
}

/// What was numbered i is now `nodes[i]` or `cells[i]`.
pub(super) struct Numbering {
    /// `u32::MAX` for a node that no cell uses.
    pub nodes: Vec<u32>,
    pub cells: Vec<u32>,
}

impl Mesh {
    /// Orders nodes along a space-filling curve, and drops those without a cell.
    pub(super) fn renumber_nodes(&mut self) -> Vec<u32> {
        let mut used = vec![false; self.points.len()];
        self.cells.items.iter().for_each(|&node| used[node as usize] = true);
        let [low, high] = bounding_box(&self.points);
        let side = (0..3).map(|axis| high[axis] - low[axis]).fold(f64::MIN_POSITIVE, f64::max);
        let keyed = self.points.par_iter().enumerate().filter(|(node, _)| used[*node]);
        let mut order: Vec<(u64, u32)> =
            keyed.map(|(node, &p)| (morton(p, low, side), node as u32)).collect();
        order.par_sort_unstable();
        let mut nodes = vec![u32::MAX; self.points.len()];
        order.iter().zip(0..).for_each(|(&(_, old), new)| nodes[old as usize] = new);
        self.points = order.par_iter().map(|&(_, old)| self.points[old as usize]).collect();
        self.cells.items.par_iter_mut().for_each(|node| *node = nodes[*node as usize]);
        nodes
    }

    /// Orders the nodes, and the cells by their lowest node. It comes before groups and faces are known.
    pub(super) fn renumber(&mut self) -> Numbering {
        let nodes = self.renumber_nodes();
        let lowest = |cell: usize| u64::from(self.cells[cell].iter().copied().min().unwrap_or(0));
        let mut order: Vec<u64> =
            (0..self.kinds.len()).into_par_iter().map(|cell| lowest(cell) << 32 | cell as u64).collect();
        order.par_sort_unstable();
        let old = |key: &u64| *key as u32 as usize;
        let mut cells = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(key, new)| cells[old(key)] = new);
        let blocks = order.par_chunks(1 << 15).map(|keys| {
            let mut block = Lists::default();
            keys.iter().for_each(|key| block.push(self.cells[old(key)].iter().copied()));
            block
        });
        self.cells = Lists::concatenated(blocks.collect());
        self.kinds = order.par_iter().map(|key| self.kinds[old(key)]).collect();
        self.tags = order.par_iter().map(|key| self.tags[old(key)]).collect();
        Numbering { nodes, cells }
    }
}
