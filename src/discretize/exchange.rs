//! Convection and radiation at a surface.

use super::anchors::Anchors;
use super::region::Region;
use super::space::{Extent, Space};
use super::term::{Behaviour, State, Tally, Target, Term};
use crate::error::Result;
use crate::model::{Ambient, Film, Site};
use crate::physics::{Conditions, Law, STEFAN_BOLTZMANN, Workings};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mechanism {
    /// The law is a coefficient.
    Convection,
    /// The law is an emissivity.
    Radiation,
}

/// Heat per area from a surface to its ambient.
pub(super) struct Flux {
    pub value: f64,
    /// In the surface's temperature.
    pub slope: f64,
    /// The film coefficient; 0 for radiation.
    pub coefficient: f64,
}

impl Mechanism {
    /// `difference` is the surface's temperature less the ambient one, with all its digits.
    #[inline]
    pub fn flux(self, law: &Law, conditions: &Conditions, difference: f64, slopes: bool) -> Result<Flux> {
        let response = law.at(conditions, slopes)?;
        let (own, far) = (conditions.sample.temperature.max(0.0), conditions.ambient.max(0.0));
        let (drive, drive_slope, coefficient) = match self {
            Self::Convection => (difference, 1.0, response.value),
            Self::Radiation => {
                let drive = STEFAN_BOLTZMANN * (own * own + far * far) * (own + far) * difference;
                (drive, 4.0 * STEFAN_BOLTZMANN * own.max(1.0).powi(3), 0.0)
            }
        };
        Ok(Flux {
            value: response.value * drive,
            slope: response.value * drive_slope + response.slope * drive,
            coefficient,
        })
    }

    pub fn behaviour(self, law: &Law) -> Behaviour {
        Behaviour::of_coefficient(law.dependence())
            | Behaviour { nonlinear: self == Self::Radiation, ..Behaviour::default() }
    }
}

pub(super) struct Exchange<'a> {
    film: &'a Film,
    mechanism: Mechanism,
    region: Region<'a>,
    extent: Extent,
}

impl<'a> Exchange<'a> {
    pub fn new(space: &'a Space, groups: &[usize], film: &'a Film, mechanism: Mechanism) -> Self {
        let site = Site::Groups(groups.to_vec());
        Self { film, mechanism, region: space.region(space.support(&site)), extent: space.extent(&site) }
    }
}

impl Term for Exchange<'_> {
    fn behaviour(&self) -> Behaviour {
        let timed = self.film.to.temperature().is_some_and(|value| value.dependence().time);
        self.mechanism.behaviour(&self.film.law) | Behaviour { timed, ..Behaviour::default() }
    }

    fn exchanges(&self) -> bool {
        true
    }

    fn add(&self, state: &State, target: &mut Target) -> Result<Tally> {
        let Ambient::Temperature(to) = &self.film.to;
        self.region.assemble(target, |patch, local| {
            for point in patch.points() {
                let rise = state.interpolate(&patch.unknowns, point.values);
                let sample = state.sample(point.position, rise);
                let conditions = Conditions { sample, ambient: to.at(&sample)?.value };
                let difference = rise - (conditions.ambient - state.datum);
                let flux =
                    self.mechanism.flux(&self.film.law, &conditions, difference, local.wants_matrix())?;
                local.add_vector(point.weight * flux.value, point.values);
                local.add_matrix(point.weight * flux.slope, point.values, point.values);
                if self.mechanism == Mechanism::Convection {
                    local.tally.conductance += point.weight * flux.coefficient;
                    local.tally.area += point.weight;
                }
            }
            Ok(())
        })
    }

    fn anchor(&self, time: f64, anchors: &mut Anchors) {
        if !self.film.law.vanishes(time) && self.extent.measure > 0.0 {
            anchors.hold(&self.extent.unknowns);
        }
    }

    fn workings(&self, state: &State) -> Option<Workings> {
        let Law::Model(_) = self.film.law else { return None };
        let sample =
            state.sample(self.region.centroid(&self.extent.weights), self.extent.weights.dot(state.rise));
        self.film
            .law
            .workings(Conditions { sample, ambient: self.film.to.temperature()?.at(&sample).ok()?.value })
    }
}
