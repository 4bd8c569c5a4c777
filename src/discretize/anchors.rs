//! Finds bodies that nothing holds to a known temperature.

use crate::lists::DisjointSets;

/// Unknowns that exchange heat, in sets. One more member stands for all known temperatures.
pub(crate) struct Anchors {
    sets: DisjointSets,
    ground: u32,
}

impl Anchors {
    pub fn new(size: usize) -> Self {
        Self { sets: DisjointSets::new(size + 1), ground: size as u32 }
    }

    pub fn join(&mut self, unknowns: &[u32]) {
        self.sets.join(unknowns);
    }

    pub fn hold(&mut self, unknowns: &[u32]) {
        unknowns.iter().for_each(|&unknown| self.sets.join(&[unknown, self.ground]));
    }

    /// The unknowns that are not held, in rising order.
    pub fn floating(mut self) -> Vec<u32> {
        let ground = self.sets.root(self.ground);
        (0..self.ground).filter(|&unknown| self.sets.root(unknown) != ground).collect()
    }
}
