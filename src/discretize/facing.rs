//! The unknowns with which a surface exchanges heat.

use super::passage::Passage;
use super::region::Support;
use crate::lists::Lists;
use crate::model::{Ambient, Model};

/// A surface, and the unknowns that it faces.
pub(super) struct Facing<'a> {
    pub model: &'a Model,
    pub support: Support<'a>,
    /// For each face: nothing, one unknown for all its points, or one for each.
    pub partners: Lists,
}

impl<'a> Facing<'a> {
    pub fn new(model: &'a Model, passages: &[Passage], groups: &[usize], to: &Ambient) -> Self {
        let (support, mut partners) = (Support::of_groups(model, groups), Lists::default());
        for item in 0..support.len() {
            match (to, &support) {
                (Ambient::Node(node), _) => partners.push([model.node_unknown(*node) as u32]),
                (Ambient::Channel(channel), Support::Faces(faces)) => {
                    partners.push(passages[*channel].partners(faces[item]).iter().copied())
                }
                _ => partners.push([]),
            }
        }
        Self { model, support, partners }
    }

    /// Appends a face's own unknowns, and then each of its partners once.
    pub fn unknowns(&self, item: usize, list: &mut Vec<u32>) {
        self.support.unknowns(self.model, item, list);
        for partner in &self.partners[item] {
            if !list.contains(partner) {
                list.push(*partner);
            }
        }
    }

    /// Each face couples with its own partners only, so a node on a large surface adds one row and one column.
    pub fn couplings(&self, into: &mut Lists) {
        let mut list = Vec::new();
        for item in (0..self.support.len()).filter(|&item| !self.partners[item].is_empty()) {
            self.unknowns(item, &mut list);
            into.push(list.drain(..));
        }
    }
}
