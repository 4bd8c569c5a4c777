//! Cells or faces as patches of quadrature points. Sources, films and storage integrate over these
//! and need to know no more of the discretisation.

use std::borrow::Cow;

use super::assembly::{Local, Schedule, assemble_vector};
use super::pairing::Pairing;
use super::term::{Tally, Target};
use crate::error::Result;
use crate::linalg::SparseVector;
use crate::mesh::{Face, Mapping};
use crate::model::{Geometry, Model};
use crate::vector3::Vector3;

#[derive(Clone)]
pub(crate) enum Support<'a> {
    Cells(Cow<'a, [u32]>),
    Faces(Cow<'a, [Face]>),
    /// One side of a joint, measured by the area of the first side.
    Joint(&'a Pairing, usize),
}

pub(crate) struct Region<'a> {
    model: &'a Model,
    pub support: Support<'a>,
    size: usize,
    schedule: Schedule,
}

/// One cell or face.
#[derive(Default)]
pub(crate) struct Patch {
    pub unknowns: Vec<u32>,
    /// Each point's volume or area, and its position.
    points: Vec<(f64, Vector3)>,
    /// For each point, the weight of each unknown.
    values: Vec<f64>,
}

pub(crate) struct Point<'a> {
    pub weight: f64,
    pub position: Vector3,
    pub values: &'a [f64],
}

impl Patch {
    pub fn points(&self) -> impl Iterator<Item = Point<'_>> {
        let values = self.values.chunks_exact(self.unknowns.len());
        self.points.iter().zip(values).map(|(&(weight, position), values)| Point { weight, position, values })
    }

    /// `light` allows a rule that is exact only for one shape function.
    fn integrate(&mut self, model: &Model, mapping: &Mapping, light: bool) {
        let element = mapping.kind.element();
        let affine = mapping.is_affine().then(|| mapping.frame(&element.rule[0].basis).determinant);
        let light = light && affine.is_some() && model.geometry != Geometry::Axisymmetric;
        for point in if light { &element.light_rule } else { &element.rule } {
            let position = mapping.position(&point.basis);
            let determinant = affine.unwrap_or_else(|| mapping.frame(&point.basis).determinant);
            self.points.push((point.weight * determinant * model.geometry.depth(position), position));
            self.values.extend_from_slice(point.basis.values());
        }
    }
}

impl<'a> Support<'a> {
    /// The union of mesh groups of one dimension.
    pub fn of_groups(model: &'a Model, groups: &[usize]) -> Self {
        fn union<'a, T: Ord + Copy>(lists: Vec<&'a [T]>) -> Cow<'a, [T]> {
            if let [only] = lists[..] {
                return Cow::Borrowed(only);
            }
            let mut all = lists.concat();
            all.sort_unstable();
            all.dedup();
            Cow::Owned(all)
        }
        let groups = || groups.iter().map(|&group| &model.mesh.groups[group]);
        if groups().any(|group| group.cells().is_empty()) {
            Self::Faces(union(groups().map(|group| group.faces()).collect()))
        } else {
            Self::Cells(union(groups().map(|group| group.cells()).collect()))
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Cells(cells) => cells.len(),
            Self::Faces(faces) => faces.len(),
            Self::Joint(pairing, _) => pairing.pieces.len(),
        }
    }

    /// Appends the unknowns of an item.
    #[inline]
    pub fn unknowns(&self, model: &Model, item: usize, list: &mut Vec<u32>) {
        match self {
            Self::Cells(cells) => list.extend_from_slice(&model.mesh.cells[cells[item] as usize]),
            Self::Faces(faces) => list.extend(model.mesh.face_nodes(faces[item])),
            Self::Joint(pairing, side) => {
                list.extend(model.mesh.face_nodes(pairing.pieces[item].faces[*side]))
            }
        }
    }

    /// The unknowns of all items, each once, in rising order.
    pub fn all_unknowns(&self, model: &Model) -> Vec<u32> {
        let (mut present, mut list) = (vec![false; model.mesh.points.len()], Vec::new());
        for item in 0..self.len() {
            self.unknowns(model, item, &mut list);
            list.drain(..).for_each(|unknown| present[unknown as usize] = true);
        }
        (0..).zip(present).filter(|entry| entry.1).map(|entry| entry.0).collect()
    }

    pub fn fill(&self, model: &Model, item: usize, light: bool, patch: &mut Patch) {
        patch.unknowns.clear();
        patch.points.clear();
        patch.values.clear();
        self.unknowns(model, item, &mut patch.unknowns);
        match self {
            Self::Cells(cells) => patch.integrate(model, &model.mesh.cell(cells[item] as usize), light),
            Self::Faces(faces) => patch.integrate(model, &model.mesh.face(faces[item]), light),
            Self::Joint(pairing, side) => {
                let piece = &pairing.pieces[item];
                let face = model.mesh.face(piece.faces[*side]);
                for point in &piece.points {
                    let basis = face.kind.element().basis(point.on(*side));
                    patch.points.push((point.weight, face.position(&basis)));
                    patch.values.extend_from_slice(basis.values());
                }
            }
        }
    }
}

impl<'a> Region<'a> {
    /// `size` is the system's number of unknowns.
    pub fn new(model: &'a Model, support: Support<'a>, size: usize) -> Self {
        let schedule = Schedule::new(size, support.len(), |item, list| support.unknowns(model, item, list));
        Self { model, support, size, schedule }
    }

    /// Adds what `kernel` makes of each patch, for which `local` is already cleared.
    pub fn assemble(
        &self,
        target: &mut Target,
        kernel: impl Fn(&Patch, &mut Local) -> Result<()> + Sync,
    ) -> Result<Tally> {
        self.schedule.assemble(target, |item, patch: &mut Patch, local| {
            self.support.fill(self.model, item, false, patch);
            local.start(&patch.unknowns, patch.unknowns.len());
            kernel(patch, local)
        })
    }

    fn weights(&self, light: bool, kernel: impl Fn(&Patch, &mut Local) + Sync) -> SparseVector {
        let dense = assemble_vector(&self.schedule, self.size, |item, patch: &mut Patch, local| {
            self.support.fill(self.model, item, light, patch);
            local.start(&patch.unknowns, 0);
            kernel(patch, local);
            Ok(())
        });
        SparseVector::from_dense(&dense.expect("the kernel cannot fail"))
    }

    /// The integral of each unknown's shape function.
    pub fn measure(&self) -> SparseVector {
        self.weights(true, |patch, local| {
            patch.points().for_each(|point| local.add_vector(point.weight, point.values))
        })
    }

    /// A positive share of the volume for each unknown. The corners of quadratic cells have a
    /// negative measure, so there the mass matrix's diagonal is scaled (Hinton, Rock and Zienkiewicz).
    pub fn lumped_measure(&self) -> SparseVector {
        if !self.model.mesh.is_quadratic() {
            return self.measure();
        }
        self.weights(false, |patch, local| {
            for point in patch.points() {
                local
                    .vector
                    .iter_mut()
                    .zip(point.values)
                    .for_each(|(entry, value)| *entry += point.weight * value * value);
            }
            let scale =
                patch.points().map(|point| point.weight).sum::<f64>() / local.vector.iter().sum::<f64>();
            local.vector.iter_mut().for_each(|entry| *entry *= scale);
        })
    }
}
