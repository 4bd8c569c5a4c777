//! When each limit is first reached.

use super::readings::Statistics;
use crate::discretize::{Extent, Space};

pub(super) struct Watch {
    extents: Vec<Extent>,
    /// K
    temperature: f64,
    /// The last two times with the hottest temperature, the latest first, back to the last jump.
    recent: Vec<(f64, f64)>,
    pub reached: Option<f64>,
}

impl Watch {
    pub fn all(space: &Space) -> Vec<Self> {
        let watch = |limit: &crate::model::Limit| Self {
            extents: limit.sites.iter().map(|site| space.extent(site)).collect(),
            temperature: limit.temperature,
            recent: Vec::new(),
            reached: None,
        };
        space.model.limits.iter().map(watch).collect()
    }

    /// `smooth` says that the history runs on from here without a kink.
    pub fn observe(&mut self, time: f64, datum: f64, rise: &[f64], smooth: bool) {
        if self.reached.is_some() {
            return;
        }
        let hottest = self
            .extents
            .iter()
            .map(|extent| Statistics::of(extent, datum, rise).max)
            .fold(f64::NEG_INFINITY, f64::max);
        if hottest >= self.temperature {
            self.reached = Some(self.crossing(time, hottest));
        }
        self.recent.truncate(usize::from(smooth));
        self.recent.insert(0, (time, hottest));
    }

    /// By the parabola through three states, which is as exact as the steps, or by the chord.
    fn crossing(&self, time: f64, hottest: f64) -> f64 {
        let Some(&(before, then)) = self.recent.first().filter(|(before, _)| *before < time) else {
            return time;
        };
        let chord = (hottest - then) / (time - before);
        let bend = self.recent.get(1).map_or(0.0, |&(first, earliest)| {
            (chord - (then - earliest) / (before - first)) / (time - first)
        });
        // Bounded so that the parabola rises throughout the step.
        let bend = bend.clamp(-chord / (time - before), chord / (time - before));
        let (slope, missing) = (chord - bend * (time - before), self.temperature - then);
        before + 2.0 * missing / (slope + (slope * slope + 4.0 * bend * missing).max(0.0).sqrt())
    }
}
