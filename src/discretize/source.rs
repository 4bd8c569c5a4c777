//! Heat sources.

use std::sync::Arc;

use super::anchors::Anchors;
use super::region::Region;
use super::space::{Extent, Space};
use super::term::{Behaviour, State, Tally, Target, Term};
use crate::error::Result;
use crate::linalg::{RankOne, SparseVector};
use crate::model::{Site, Source, Spread};
use crate::physics::{Conditions, Workings};
use crate::vector3::Vector3;

pub(super) struct SourceTerm<'a> {
    pub source: &'a Source,
    pub extents: Vec<Extent>,
    /// Gives the mean temperature of the sites, each counted by its share.
    mean: Arc<SparseVector>,
    /// The integral of the law's factor over the sites: 1 for a total.
    amount: f64,
    /// Empty unless the law varies from point to point.
    regions: Vec<Region<'a>>,
}

impl<'a> SourceTerm<'a> {
    pub fn new(space: &'a Space, source: &'a Source) -> Result<Self> {
        let extents: Vec<Extent> = source.sites.iter().map(|(site, _)| space.extent(site)).collect();
        if extents.iter().any(|extent| extent.measure <= 0.0) {
            let message = format!("the source `{}` lies on the axis, where it has no area", source.name);
            return Err(source
                .law
                .origin()
                .error(message)
                .help("put it on a part, or on a surface off the axis"));
        }
        let total = source.spread == Spread::Total;
        let amounts = source
            .sites
            .iter()
            .zip(&extents)
            .map(|((_, share), extent)| if total { *share } else { share * extent.measure });
        let amount: f64 = amounts.clone().sum();
        let mean = match &extents[..] {
            [only] => only.weights.clone(),
            _ => {
                let parts = extents
                    .iter()
                    .zip(amounts)
                    .flat_map(|(e, own)| e.weights.entries().map(move |(i, w)| (i, w * own / amount)));
                Arc::new(SparseVector::from_entries(parts.collect()))
            }
        };
        let dependence = source.law.dependence();
        let local = source.sites.iter().filter(|_| !total && (dependence.position || dependence.temperature));
        Ok(Self {
            source,
            extents,
            mean,
            amount,
            regions: local.map(|(site, _)| space.region(space.support(site))).collect(),
        })
    }

    fn mean_conditions(&self, state: &State) -> Conditions {
        let rise = if self.source.law.dependence().temperature { self.mean.dot(state.rise) } else { 0.0 };
        state.sample([0.0; 3], rise).into()
    }

    /// For each site, a function of position and rise that gives the heat per area there.
    pub fn densities<'s>(&'s self, state: &'s State) -> impl Fn(usize, Vector3, f64) -> Result<f64> + 's {
        let mean = self.mean_conditions(state);
        move |site, position, rise| {
            let (law, share) = (&self.source.law, self.source.sites[site].1);
            Ok(match self.source.spread {
                Spread::Total => share * law.at(&mean, false)?.value / self.extents[site].measure,
                Spread::Density => share * law.at(&state.sample(position, rise).into(), false)?.value,
            })
        }
    }
}

/// The slope that goes into the Jacobian.
fn trusted(state: &State, slope: f64) -> f64 {
    if state.cautious { slope.min(0.0) } else { slope }
}

impl Term for SourceTerm<'_> {
    fn behaviour(&self) -> Behaviour {
        let dependence = self.source.law.dependence();
        Behaviour { timed: dependence.time, nonlinear: dependence.temperature, ..Behaviour::default() }
    }

    fn is_worth_folding(&self) -> bool {
        !matches!(self.source.sites[..], [(Site::Nodes(_), _)])
    }

    fn add(&self, state: &State, target: &mut Target) -> Result<Tally> {
        let law = &self.source.law;
        if self.regions.is_empty() {
            let response = law.at(&self.mean_conditions(state), target.matrix.is_some())?;
            self.mean.add_to(target.vector, -self.amount * response.value);
            let factor =
                -target.scale * self.amount * trusted(state, response.slope + response.ambient_slope);
            if target.matrix.is_some() && factor != 0.0 {
                target.rank_one.push(RankOne { factor, column: self.mean.clone(), row: self.mean.clone() });
            }
            return Ok(Tally {
                heat: -self.amount * response.value,
                feeds_back: factor < 0.0,
                ..Tally::default()
            });
        }
        self.regions.iter().zip(&self.source.sites).try_fold(Tally::default(), |sum, (region, (_, share))| {
            let tally = region.assemble(target, |patch, local| {
                for point in patch.points() {
                    let sample =
                        state.sample(point.position, state.interpolate(&patch.unknowns, point.values));
                    let response = law.at(&sample.into(), local.wants_matrix())?;
                    let weight = -share * point.weight;
                    local.add_vector(weight * response.value, point.values);
                    let slope = trusted(state, response.slope + response.ambient_slope);
                    local.add_matrix(weight * slope, point.values, point.values);
                    local.tally.feeds_back |= slope > 0.0;
                }
                Ok(())
            });
            Ok(sum + tally?)
        })
    }

    fn anchor(&self, _: f64, anchors: &mut Anchors) {
        // A film written as a flux holds a body too.
        if matches!(self.source.law, crate::physics::Law::Given(_))
            && self.source.law.dependence().temperature
        {
            anchors.hold(&self.mean.indices);
        }
    }

    fn workings(&self, state: &State) -> Option<Workings> {
        self.source.law.workings(self.mean_conditions(state))
    }
}
