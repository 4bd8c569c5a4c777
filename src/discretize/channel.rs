//! Coolant channels: a row of cells that the fluid passes one by one, each mixed throughout.

use std::ops::Range;

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::anchors::Anchors;
use super::region::{Patch, Support};
use super::space::Space;
use super::term::{Behaviour, State, Tally, Target, Term};
use crate::error::Result;
use crate::lists::Lists;
use crate::mesh::Face;
use crate::model::{Ambient, Channel, Course, Geometry, Inlet, Model};
use crate::units::Dependence;
use crate::vector3::{Vector3, add_scaled, distance, sub};

/// Mixed cells err by about NTU / (2 × their number) of the heat, so even a short channel gets some.
const FEWEST_CELLS: usize = 40;
const MOST_CELLS: usize = 4000;
/// kg/s. A fluid at rest would leave a cell without a wall undetermined.
const LEAST_FLOW: f64 = 1e-15;

/// A channel's cells, and the wall that each sees.
pub(crate) struct Passage {
    /// From the inlet on.
    pub unknowns: Range<usize>,
    /// The faces that exchange heat with it in any stage, sorted.
    faces: Vec<Face>,
    /// For each quadrature point of each face, the unknown of the nearest cell.
    nearest: Lists,
    /// The ends of the cells, one more than the cells.
    pub ends: Vec<Vector3>,
    /// The share of the path that lies between the first and the last cell with a wall.
    pub wetted: f64,
}

/// The distance along the path of each of its corners.
fn stations(course: &Course) -> Vec<f64> {
    let mut stations = vec![0.0];
    course
        .points
        .windows(2)
        .for_each(|ends| stations.push(stations[stations.len() - 1] + distance(ends[0], ends[1])));
    stations
}

impl Passage {
    /// `first` is its first unknown.
    pub fn new(model: &Model, channel: usize, first: usize) -> Self {
        let course = &model.courses[channel];
        let boundaries = model.stages.iter().flat_map(|stage| &stage.boundaries);
        let walls = boundaries.filter(|boundary| {
            boundary.films().any(|film| matches!(film.to, Ambient::Channel(own) if own == channel))
        });
        let mut faces: Vec<Face> = walls
            .flat_map(|wall| &wall.groups)
            .flat_map(|&group| model.mesh.groups[group].faces())
            .copied()
            .collect();
        faces.sort_unstable();
        faces.dedup();
        let (stations, length) = (stations(course), course.length());
        let sizes: f64 = faces.iter().map(|&face| model.mesh.face(face).size()).sum();
        let count =
            ((2.0 * length * faces.len() as f64 / sizes).ceil() as usize).clamp(FEWEST_CELLS, MOST_CELLS);

        // In a half section, a path counts by its radius and its height.
        let seen = |[x, y, z]: Vector3| {
            if model.geometry == Geometry::Axisymmetric { [x.hypot(z), y, 0.0] } else { [x, y, z] }
        };
        let legs = course.points.windows(2).map(|ends| Line::new(seen(ends[0]), seen(ends[1]))).zip(0..);
        let tree = RTree::bulk_load(
            legs.filter(|(leg, _)| leg.from != leg.to)
                .map(|(leg, index)| GeomWithData::new(leg, index))
                .collect(),
        );
        let cell_at = |point: Vector3| {
            let along = tree.nearest_neighbor(point).map_or(0.5 * length, |found| {
                let (leg, index): (&Line<Vector3>, usize) = (found.geom(), found.data);
                let share = distance(leg.from, leg.nearest_point(&point)) / distance(leg.from, leg.to);
                stations[index] + share * (stations[index + 1] - stations[index])
            });
            (first + ((along / length * count as f64) as usize).min(count - 1)) as u32
        };
        let support = Support::Faces(faces[..].into());
        let of_face = |patch: &mut Patch, item| -> Vec<u32> {
            support.fill(model, item, false, patch);
            patch.points().map(|point| cell_at(point.position)).collect()
        };
        let mut nearest = Lists::default();
        (0..faces.len())
            .into_par_iter()
            .map_init(Patch::default, of_face)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|cells| nearest.push(cells));
        let span = nearest
            .items
            .iter()
            .min()
            .zip(nearest.items.iter().max())
            .map_or(0, |(low, high)| high - low + 1);
        let point_at = |cell: usize| {
            let along = length * cell as f64 / count as f64;
            let leg = stations.partition_point(|&station| station <= along).clamp(1, stations.len() - 1) - 1;
            let share = (along - stations[leg]) / (stations[leg + 1] - stations[leg]);
            add_scaled(course.points[leg], share, sub(course.points[leg + 1], course.points[leg]))
        };
        Self {
            unknowns: first..first + count,
            ends: (0..=count).map(point_at).collect(),
            wetted: f64::from(span) / count as f64,
            faces,
            nearest,
        }
    }

    /// The unknown that each quadrature point of a face of its wall sees.
    pub fn partners(&self, face: Face) -> &[u32] {
        self.faces.binary_search(&face).map_or(&[], |index| &self.nearest[index])
    }

    pub fn outlet(&self) -> usize {
        self.unknowns.end - 1
    }
}

/// The heat that the fluid carries from cell to cell.
pub(super) struct Advection<'a> {
    channel: &'a Channel,
    cells: Range<usize>,
    /// The unknown that feeds it, if no temperature is given.
    upstream: Option<usize>,
}

impl<'a> Advection<'a> {
    pub fn new(space: &Space, index: usize, channel: &'a Channel) -> Self {
        Self {
            channel,
            cells: space.passages[index].unknowns.clone(),
            upstream: upstream(&space.passages, channel),
        }
    }
}

fn upstream(passages: &[Passage], channel: &Channel) -> Option<usize> {
    if let Inlet::After(earlier) = channel.inlet { Some(passages[earlier].outlet()) } else { None }
}

/// The pairs of cells that the flow couples.
pub(super) fn couplings(passages: &[Passage], channels: &[Channel], into: &mut Lists) {
    for (passage, channel) in passages.iter().zip(channels) {
        let feeding = upstream(passages, channel).into_iter().chain(passage.unknowns.clone());
        feeding.clone().zip(feeding.skip(1)).for_each(|(from, to)| into.push([from as u32, to as u32]));
    }
}

/// The rise at which the fluid enters.
pub(crate) fn inlet_rise(passages: &[Passage], channel: &Channel, state: &State) -> Result<f64> {
    match &channel.inlet {
        Inlet::Temperature(value) => Ok(value.at(&state.sample([0.0; 3], 0.0))?.value - state.datum),
        Inlet::After(earlier) => Ok(state.rise[passages[*earlier].outlet()]),
    }
}

impl Term for Advection<'_> {
    fn behaviour(&self) -> Behaviour {
        let Channel { fluid, mass_flow, inlet } = self.channel;
        let inlet =
            if let Inlet::Temperature(value) = inlet { value.dependence() } else { Dependence::default() };
        let own = Behaviour { timed: inlet.time, unsymmetric: true, ..Behaviour::default() };
        own | Behaviour::of_coefficient(mass_flow.dependence() | fluid.specific_heat.dependence())
    }

    fn is_worth_folding(&self) -> bool {
        false
    }

    fn add(&self, state: &State, target: &mut Target) -> Result<Tally> {
        let Channel { fluid, mass_flow, inlet } = self.channel;
        let sample = |rise| state.sample([0.0; 3], rise);
        let flow = mass_flow.at(&sample(0.0))?.value.max(LEAST_FLOW);
        let rate = |rise| {
            fluid.property(&fluid.specific_heat, &sample(rise)).map(|specific_heat| flow * specific_heat)
        };
        let mut from = self.upstream;
        let mut entering = match inlet {
            Inlet::Temperature(value) => value.at(&sample(0.0))?.value - state.datum,
            Inlet::After(_) => from.map_or(0.0, |unknown| state.rise[unknown]),
        };
        let (mut carried, mut entering_rate) = (0.0, rate(entering)?);
        for cell in self.cells.clone() {
            let (leaving, leaving_rate) = (state.rise[cell], rate(state.rise[cell])?);
            // The rise in enthalpy, by Simpson's rule.
            let heat = (entering_rate + 4.0 * rate(0.5 * (entering + leaving))? + leaving_rate) / 6.0
                * (leaving - entering);
            target.vector[cell] += heat;
            carried += heat;
            target.add_entry(cell, cell, leaving_rate);
            from.into_iter().for_each(|from| target.add_entry(cell, from, -entering_rate));
            (from, entering, entering_rate) = (Some(cell), leaving, leaving_rate);
        }
        Ok(Tally { heat: carried, ..Tally::default() })
    }

    fn anchor(&self, time: f64, anchors: &mut Anchors) {
        let cells: Vec<u32> = self.cells.clone().chain(self.upstream).map(|unknown| unknown as u32).collect();
        anchors.join(&cells);
        let flows = !crate::physics::Law::Given(self.channel.mass_flow.clone()).vanishes(time);
        if self.upstream.is_none() && flows {
            anchors.hold(&cells[..1]);
        }
    }
}
