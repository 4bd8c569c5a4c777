//! What all stages share: the unknowns, their pattern, and the measures of the sites.

use std::sync::Arc;

use rayon::prelude::*;

use super::fem;
use super::pairing::Pairing;
use super::pattern::pattern;
use super::region::{Region, Support};
use crate::error::Result;
use crate::linalg::{SparseVector, Structure};
use crate::lists::Lists;
use crate::mesh::Members;
use crate::model::{Model, Site};
use crate::units::{Sample, ZERO_CELSIUS};

pub(crate) struct Space<'a> {
    pub model: &'a Model,
    pub size: usize,
    /// The temperature that unknowns count from, K.
    pub datum: f64,
    pub(super) pattern: Arc<Lists>,
    /// One for each joint.
    pub pairings: Vec<Pairing>,
    /// For each joint, whether its terms take in the cells behind the faces.
    pub(super) stiff: Vec<bool>,
    /// One for each mesh group.
    pub extents: Vec<Extent>,
}

/// The unknowns of a site.
#[derive(Clone, Default)]
pub(crate) struct Extent {
    pub unknowns: Arc<Vec<u32>>,
    /// They sum to 1, so their product with a field is its mean.
    pub weights: Arc<SparseVector>,
    /// The volume or the area.
    pub measure: f64,
}

impl Extent {
    fn of(model: &Model, support: Support, size: usize) -> Self {
        let unknowns = Arc::new(support.all_unknowns(model));
        let integrals = Region::new(model, support, size).measure();
        let measure = integrals.sum();
        // An edge on the axis of revolution has no area, but it has a mean.
        let even = || SparseVector {
            indices: unknowns.to_vec(),
            values: vec![1.0 / unknowns.len() as f64; unknowns.len()],
        };
        Self {
            weights: Arc::new(if measure > 0.0 { integrals.scaled(1.0 / measure) } else { even() }),
            unknowns,
            measure,
        }
    }
}

/// The initial temperature if the run starts from it, else the mean of those that the case names.
fn datum(model: &Model) -> f64 {
    let stage = &model.stages[0];
    let sample =
        Sample { position: model.mesh.points.first().copied().unwrap_or_default(), ..Sample::default() };
    let initial = model
        .parts
        .iter()
        .filter_map(|part| part.initial.as_ref())
        .filter(|_| stage.analysis.transient().is_some());
    let named = stage.boundaries.iter().flat_map(|boundary| {
        let films = boundary.convection.iter().chain(&boundary.radiation);
        boundary.temperature.iter().chain(films.filter_map(|film| film.to.temperature()))
    });
    let temperatures = |values: Vec<&crate::units::Value>| -> Option<f64> {
        let known: Vec<f64> = values.iter().filter_map(|value| Some(value.at(&sample).ok()?.value)).collect();
        // Taken from the first, so that equal temperatures give exactly that one.
        known
            .first()
            .map(|first| first + known.iter().map(|other| other - first).sum::<f64>() / known.len() as f64)
    };
    temperatures(initial.collect()).or_else(|| temperatures(named.collect())).unwrap_or(ZERO_CELSIUS + 20.0)
}

impl<'a> Space<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let (size, datum) = (model.mesh.points.len(), datum(model));
        let pairings: Vec<Pairing> =
            model.joints.iter().map(|joint| Pairing::new(model, joint)).collect::<Result<_>>()?;
        let stiff: Vec<bool> = pairings
            .iter()
            .enumerate()
            .map(|(joint, pairing)| fem::is_stiff(model, joint, pairing, datum))
            .collect();
        let (mut couplings, mut list) = (Lists::default(), Vec::new());
        for (pairing, &stiff) in pairings.iter().zip(&stiff) {
            for piece in &pairing.pieces {
                fem::piece_unknowns(&model.mesh, piece, stiff, &mut list);
                couplings.push(list.drain(..));
            }
        }
        let extent = |group: usize| match model.mesh.groups[group].members {
            Members::Unusable(_) => Extent::default(),
            _ => Extent::of(model, Support::of_groups(model, &[group]), size),
        };
        let (pattern, extents) = rayon::join(
            || Arc::new(pattern(size, &[&model.mesh.cells, &couplings])),
            || (0..model.mesh.groups.len()).into_par_iter().map(extent).collect(),
        );
        Ok(Self { model, size, datum, pattern, pairings, stiff, extents })
    }

    pub(super) fn support(&self, site: &Site) -> Support<'_> {
        match *site {
            Site::Groups(ref groups) => Support::of_groups(self.model, groups),
            Site::JointSide { joint, side } => Support::Joint(&self.pairings[joint], side),
        }
    }

    pub(super) fn region<'s>(&'s self, support: Support<'s>) -> Region<'s> {
        Region::new(self.model, support, self.size)
    }

    pub fn extent(&self, site: &Site) -> Extent {
        match site {
            Site::Groups(groups) if groups.len() == 1 => self.extents[groups[0]].clone(),
            _ => Extent::of(self.model, self.support(site), self.size),
        }
    }

    /// The share of each side of a joint that found a partner.
    pub fn paired_shares(&self, joint: usize) -> [f64; 2] {
        [0, 1].map(|side| {
            let whole =
                self.region(Support::Faces(self.model.joints[joint].sides[side][..].into())).measure().sum();
            (self.pairings[joint].paired[side] / whole).min(1.0)
        })
    }

    pub fn structure(&self) -> Structure {
        let mesh = &self.model.mesh;
        let from_corners = mesh.is_quadratic().then(|| fem::from_corners(mesh, self.size));
        Structure { size: self.size, dimension: mesh.dimension, from_corners, ..Structure::default() }
    }

    /// Where an unknown is, for a message.
    pub fn describe(&self, unknown: usize) -> String {
        let model = self.model;
        let holds = |part: &usize| {
            self.extents[model.parts[*part].group].unknowns.binary_search(&(unknown as u32)).is_ok()
        };
        let part = (0..model.parts.len()).find(holds).unwrap_or(0);
        format!("in `{}` at {}", model.part_name(part), model.mesh.describe(model.mesh.points[unknown]))
    }

    /// The field at the start; the datum where the case gives none. A node between parts gets their
    /// mean by heat capacity, so that the stored heat is right.
    pub fn initial(&self) -> Result<Vec<f64>> {
        let model = self.model;
        let (mut rise, mut weights) = (vec![0.0; self.size], vec![0.0; self.size]);
        let constant = |part: &crate::model::Part| {
            part.initial.as_ref().map_or(Some(self.datum), |value| value.as_constant())
        };
        if let Some(first) = model
            .parts
            .first()
            .and_then(constant)
            .filter(|&first| model.parts.iter().all(|part| constant(part) == Some(first)))
        {
            rise.fill(first - self.datum);
            return Ok(rise);
        }
        for (part, material) in model.parts.iter().zip(&model.stages[0].materials) {
            let shares = self.region(Support::of_groups(model, &[part.group])).lumped_measure();
            for (node, volume) in shares.entries() {
                let mut sample =
                    Sample { time: 0.0, position: model.mesh.points[node as usize], temperature: self.datum };
                if let Some(initial) = &part.initial {
                    sample.temperature = initial.at(&sample)?.value;
                }
                let properties = [&material.density, &material.specific_heat].into_iter().flatten();
                let weight = volume
                    * properties.filter_map(|value| Some(value.at(&sample).ok()?.value)).product::<f64>();
                rise[node as usize] += weight * (sample.temperature - self.datum);
                weights[node as usize] += weight;
            }
        }
        rise.iter_mut()
            .zip(weights)
            .filter(|(_, weight)| *weight != 0.0)
            .for_each(|(rise, weight)| *rise /= weight);
        Ok(rise)
    }
}
