//! When each limit is first reached.

use super::readings::Statistics;
use crate::discretize::{Extent, Space};
use crate::text::short;
use crate::warnings::Warnings;

/// The share of a jump in a fixed temperature by which the field beside it may move the other way.
const OVERSHOOT: f64 = 0.5;

pub(super) struct Watch {
    extents: Vec<Extent>,
    /// K
    temperature: f64,
    /// The last two times with the hottest temperature, the latest first, back to the last jump.
    recent: Vec<(f64, f64)>,
    pub reached: Option<f64>,
    /// K by which a fixed temperature has dropped, while the overshoot from that might reach the limit.
    drop: Option<f64>,
}

impl Watch {
    pub fn all(space: &Space) -> Vec<Self> {
        let watch = |limit: &crate::model::Limit| Self {
            extents: limit.sites.iter().map(|site| space.extent(site)).collect(),
            temperature: limit.temperature,
            recent: Vec::new(),
            reached: None,
            drop: None,
        };
        space.model.limits.iter().map(watch).collect()
    }

    fn hottest(&self, datum: f64, rise: &[f64]) -> f64 {
        self.extents
            .iter()
            .map(|extent| Statistics::of(extent, datum, rise).max)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// Takes note that a fixed temperature is about to fall by `drop` at once.
    pub fn expect_drop(&mut self, drop: f64, datum: f64, rise: &[f64]) {
        if self.reached.is_none()
            && (0.0..OVERSHOOT * drop).contains(&(self.temperature - self.hottest(datum, rise)))
        {
            self.drop = Some(drop);
        }
    }

    /// `smooth` says that the history runs on from here without a kink.
    pub fn observe(&mut self, time: f64, datum: f64, rise: &[f64], smooth: bool) {
        if self.reached.is_some() {
            return;
        }
        let hottest = self.hottest(datum, rise);
        if hottest >= self.temperature {
            self.reached = Some(self.crossing(time, hottest));
        } else if self.recent.first().is_some_and(|&(_, before)| hottest < before) {
            self.drop = None;
        }
        self.recent.truncate(usize::from(smooth));
        self.recent.insert(0, (time, hottest));
    }

    pub fn warn_of_overshoot(&self, name: &str, warnings: &Warnings) {
        if let Some(drop) = self.reached.and(self.drop) {
            warnings.add(format!(
                "the limit `{name}` may be reached only by the overshoot beside a fixed temperature that drops \
                 by {} K at once: ramp that temperature, or use linear finite elements",
                short(drop)
            ));
        }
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
