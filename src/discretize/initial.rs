//! The temperature that unknowns count from, and the field at the start.

use super::region::Support;
use super::space::Space;
use crate::error::Result;
use crate::model::{Inlet, Model, Part};
use crate::units::{Sample, Value, ZERO_CELSIUS};

/// The initial temperature if the run starts from it, else the mean of those that the case names.
pub(super) fn datum(model: &Model) -> f64 {
    let stage = &model.stages[0];
    let sample =
        Sample { position: model.mesh.points.first().copied().unwrap_or_default(), ..Sample::default() };
    let initial = model
        .parts
        .iter()
        .flat_map(|part| &part.initial)
        .chain(model.nodes.iter().flat_map(|node| &node.initial));
    let boundaries = stage.boundaries.iter().flat_map(|boundary| {
        boundary.temperature.iter().chain(boundary.films().filter_map(|film| film.to.temperature()))
    });
    let inlets = stage.channels.iter().filter_map(|channel| {
        if let Inlet::Temperature(value) = &channel.inlet { Some(value) } else { None }
    });
    let named = boundaries.chain(inlets).chain(stage.nodes.iter().filter_map(|node| node.temperature()));
    let mean = |values: Vec<&Value>| -> Option<f64> {
        let known: Vec<f64> = values.iter().filter_map(|value| Some(value.at(&sample).ok()?.value)).collect();
        // Taken from the first, so that equal temperatures give exactly that one.
        known
            .first()
            .map(|first| first + known.iter().map(|other| other - first).sum::<f64>() / known.len() as f64)
    };
    let initial = initial.filter(|_| stage.analysis.transient().is_some());
    mean(initial.collect()).or_else(|| mean(named.collect())).unwrap_or(ZERO_CELSIUS + 20.0)
}

impl Space<'_> {
    /// The datum where the case gives nothing. A channel's fluid starts at its inlet temperature.
    pub fn initial(&self) -> Result<Vec<f64>> {
        let model = self.model;
        let mut rise = self.initial_on_mesh()?;
        let at_start = |value: &Value| {
            value
                .at(&Sample { temperature: self.datum, ..Sample::default() })
                .map(|dual| dual.value - self.datum)
        };
        for (node, role) in model.nodes.iter().zip(&model.stages[0].nodes) {
            rise.push(role.temperature().or(node.initial.as_ref()).map_or(Ok(0.0), at_start)?);
        }
        let channels = &model.stages[0].channels;
        for (passage, mut channel) in self.passages.iter().zip(channels) {
            while let Inlet::After(earlier) = channel.inlet {
                channel = &channels[earlier];
            }
            if let Inlet::Temperature(value) = &channel.inlet {
                rise.resize(passage.unknowns.end, at_start(value)?);
            }
        }
        Ok(rise)
    }

    /// A node between parts gets their mean by heat capacity, so that the stored heat is right.
    fn initial_on_mesh(&self) -> Result<Vec<f64>> {
        let (model, count) = (self.model, self.model.positions().len());
        let constant = |part: &Part| part.initial.as_ref().map_or(Some(self.datum), Value::as_constant);
        if let Some(first) = model
            .parts
            .first()
            .and_then(constant)
            .filter(|&first| model.parts.iter().all(|part| constant(part) == Some(first)))
        {
            return Ok(vec![first - self.datum; count]);
        }
        let (mut rise, mut weights) = (vec![0.0; count], vec![0.0; count]);
        for (part, material) in model.parts.iter().zip(&model.stages[0].materials) {
            for (node, volume) in
                self.region(Support::of_groups(model, &[part.group])).lumped_measure().entries()
            {
                let mut sample =
                    Sample { time: 0.0, position: model.positions()[node as usize], temperature: self.datum };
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
