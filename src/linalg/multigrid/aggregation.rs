//! Groups strongly coupled nodes into aggregates (Vaněk, Mandel and Brezina 1996).

use rayon::prelude::*;

use crate::linalg::Matrix;
use crate::linalg::product::RowSum;
use crate::lists::Lists;

/// A coupling is strong from this share of its nodes' strongest on. It lies above the 1/4 that the
/// diagonal neighbours reach in flat hexahedra.
const STRONG: f64 = 0.3;
/// Each aggregate of a vector field keeps up to six unknowns, so it has to be larger.
const STRONG_FOR_VECTORS: f64 = 0.1;
/// A node whose couplings sum to less than this share of its diagonal needs no coarse level.
const DOMINATED: f64 = 0.2;
const FREE: u32 = u32::MAX;

/// The couplings between nodes, each relative to its two diagonals.
pub(super) struct Couplings {
    strengths: Matrix,
    strongest: Vec<f64>,
    threshold: f64,
}

impl Couplings {
    /// Node i has the unknowns `starts[i]..starts[i + 1]`. Later unknowns are left out.
    pub fn new(matrix: &Matrix, starts: &[usize], scalar: bool) -> Self {
        let count = starts.len() - 1;
        let node_of: Vec<u32> =
            (0..count).flat_map(|node| (starts[node]..starts[node + 1]).map(move |_| node as u32)).collect();
        let diagonal = matrix.diagonal();
        let size =
            |ends: &[usize]| diagonal[ends[0]..ends[1]].iter().map(|d| d.abs()).sum::<f64>().sqrt().recip();
        let scales: Vec<f64> = starts.windows(2).map(size).collect();
        let strengths = Matrix::build(count, count, |range, rows| {
            let mut squares = RowSum::new(if scalar { 0 } else { count });
            for node in range {
                let entries =
                    |row| matrix.entries(row).filter_map(|(j, a)| Some((*node_of.get(j as usize)?, a)));
                let others = |row| entries(row).filter(|&(other, _)| other as usize != node);
                let relative =
                    |(other, size): (u32, f64)| (other, size * scales[node] * scales[other as usize]);
                if scalar {
                    // A positive entry, as across a stretched cell, does not make neighbours alike.
                    rows.push(others(node).filter(|(_, a)| *a < 0.0).map(|(other, a)| relative((other, -a))));
                } else {
                    (starts[node]..starts[node + 1])
                        .for_each(|row| squares.add(1.0, others(row).map(|(j, a)| (j, a * a))));
                    rows.push(squares.drain_sorted().map(|(other, square)| relative((other, square.sqrt()))));
                }
            }
        });
        let strongest = |node| strengths.row(node).1.iter().copied().fold(0.0, f64::max);
        Self {
            strongest: (0..count).into_par_iter().with_min_len(1024).map(strongest).collect(),
            strengths,
            threshold: if scalar { STRONG } else { STRONG_FOR_VECTORS },
        }
    }

    /// The strong neighbours of `node`, in rising order.
    pub fn strong(&self, node: usize) -> impl Iterator<Item = u32> + Clone + '_ {
        let least = self.threshold * self.threshold * self.strongest[node];
        let strong = self
            .strengths
            .entries(node)
            .filter(move |&(other, s)| s * s >= least * self.strongest[other as usize]);
        strong.map(|(other, _)| other)
    }

    /// The nodes of each aggregate.
    pub fn aggregates(&self) -> Lists {
        let count = self.strongest.len();
        let is_coupled = |node: &usize| self.strengths.row(*node).1.iter().sum::<f64>() >= DOMINATED;
        let (mut aggregate_of, mut made) = (vec![FREE; count], 0);
        for node in (0..count).filter(is_coupled) {
            let mut around = self.strong(node).peekable();
            if aggregate_of[node] == FREE
                && around.peek().is_some()
                && around.all(|j| aggregate_of[j as usize] == FREE)
            {
                self.strong(node)
                    .chain([node as u32])
                    .for_each(|member| aggregate_of[member as usize] = made);
                made += 1;
            }
        }
        // The rest join their strongest neighbour among those first aggregates, so that none grows a tail.
        let first = aggregate_of.clone();
        for node in (0..count).filter(|&node| first[node] == FREE).filter(is_coupled) {
            let taken = self.strengths.entries(node).filter(|&(other, _)| first[other as usize] != FREE);
            let best = taken.max_by(|a, b| a.1.total_cmp(&b.1));
            aggregate_of[node] = best.map_or(made, |(other, _)| first[other as usize]);
            made += u32::from(best.is_none());
        }
        Lists::grouped(
            made as usize,
            aggregate_of.iter().copied().zip(0..).filter(|&(aggregate, _)| aggregate != FREE),
        )
    }
}
