//! Fixed temperatures, and the heat that it takes to hold them.

use std::collections::BTreeMap;

use super::fem;
use super::ledger::Section;
use super::region::Support;
use super::space::Space;
use super::term::State;
use crate::error::Result;
use crate::mesh::Face;
use crate::model::Stage;
use crate::units::{Sample, Value};

pub(super) struct Fixed<'a> {
    space: &'a Space<'a>,
    stage: &'a Stage,
    /// In rising order.
    pub unknowns: Vec<u32>,
    holders: Vec<Holder<'a>>,
    /// The nodes where holders meet, each with its index among them and its number of holders.
    shared: BTreeMap<u32, (usize, f64)>,
}

struct Holder<'a> {
    account: usize,
    temperature: &'a Value,
    unknowns: Vec<u32>,
    /// Its faces at shared nodes.
    rim: Vec<Face>,
}

impl<'a> Fixed<'a> {
    /// `first` gives each section's first account.
    pub fn new(space: &'a Space, stage: &'a Stage, first: impl Fn(Section) -> usize) -> Self {
        let model = space.model;
        let mut holders = Vec::new();
        for (boundary, account) in
            stage.boundaries.iter().zip(first(Section::Boundaries)..).filter(|(boundary, _)| boundary.active)
        {
            let support = Support::of_groups(model, &boundary.groups);
            if let (Some(temperature), Support::Faces(faces)) = (&boundary.temperature, &support) {
                holders.push(Holder {
                    account,
                    temperature,
                    unknowns: support.all_unknowns(model),
                    rim: faces.to_vec(),
                });
            }
        }
        let prescribed =
            stage.nodes.iter().enumerate().filter_map(|(node, role)| Some((node, role.temperature()?)));
        for ((node, temperature), account) in prescribed.zip(first(Section::Nodes)..) {
            holders.push(Holder {
                account,
                temperature,
                unknowns: vec![model.node_unknown(node) as u32],
                rim: Vec::new(),
            });
        }
        let mut unknowns: Vec<u32> = holders.iter().flat_map(|holder| holder.unknowns.clone()).collect();
        unknowns.sort_unstable();
        let repeated = unknowns.chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
        let shared: BTreeMap<_, _> =
            repeated.enumerate().map(|(index, same)| (same[0], (index, same.len() as f64))).collect();
        unknowns.dedup();
        for holder in &mut holders {
            holder.rim.retain(|&face| {
                model.volumes.is_none() && model.mesh.face_nodes(face).any(|node| shared.contains_key(&node))
            });
        }
        Self { space, stage, unknowns, holders, shared }
    }

    /// Sets the fixed unknowns, to the mean where holders meet. Returns whether any changed.
    pub fn impose(&self, time: f64, rise: &mut [f64]) -> Result<bool> {
        let (mut changed, mut means) = (false, vec![0.0; self.shared.len()]);
        let mut set = |unknown: u32, value: f64| {
            changed |= std::mem::replace(&mut rise[unknown as usize], value) != value
        };
        for holder in &self.holders {
            for &unknown in &holder.unknowns {
                let position =
                    self.space.model.positions().get(unknown as usize).copied().unwrap_or_default();
                let value =
                    holder.temperature.at(&Sample { time, position, temperature: self.space.datum })?.value
                        - self.space.datum;
                match self.shared.get(&unknown) {
                    Some(&(index, count)) => means[index] += value / count,
                    None => set(unknown, value),
                }
            }
        }
        self.shared.keys().zip(means).for_each(|(&unknown, mean)| set(unknown, mean));
        Ok(changed)
    }

    /// Each holder's account and the heat that it supplies, given what each unknown takes.
    ///
    /// A shared node's heat is divided by the gradient on each holder's faces, and what that leaves
    /// over by their areas. The sum stays exact, and so does each share for a field that the cells hold.
    pub fn supplies(&self, state: &State, taken: impl Fn(usize) -> f64) -> Result<Vec<(usize, f64)>> {
        let mut estimates = Vec::new();
        // At each shared node: the heat that the gradients leave over, and the area round it.
        let mut left: Vec<[f64; 2]> = self.shared.keys().map(|&node| [taken(node as usize), 0.0]).collect();
        for (holder, rim) in self.holders.iter().enumerate().map(|(index, holder)| (index, &holder.rim)) {
            for &face in rim {
                let (inflows, area) = fem::face_inflows(self.space.model, self.stage, state, face)?;
                for (node, inflow) in self.space.model.mesh.face_nodes(face).zip(inflows) {
                    let Some(&(index, _)) = self.shared.get(&node) else { continue };
                    // An edge on the axis has no area, and still gets its share if no other has.
                    let area = area.max(f64::MIN_POSITIVE);
                    left[index] = [left[index][0] - inflow, left[index][1] + area];
                    estimates.push((holder, index, inflow, area));
                }
            }
        }
        let alone = |holder: &Holder| {
            holder.unknowns.iter().filter(|u| !self.shared.contains_key(u)).map(|&u| taken(u as usize)).sum()
        };
        let mut supplies: Vec<(usize, f64)> =
            self.holders.iter().map(|holder| (holder.account, alone(holder))).collect();
        for (holder, index, inflow, area) in estimates {
            supplies[holder].1 += inflow + left[index][0] * (area / left[index][1]);
        }
        Ok(supplies)
    }
}
