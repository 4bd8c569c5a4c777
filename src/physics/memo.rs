//! A plug-in's answers over narrow bands of temperature, for surfaces that ask it at many points.
//!
//! Each band is a polynomial through five of its values. Where they are not smooth, the plug-in is asked
//! itself. An answer depends on the conditions alone, and not on what was asked before.

use super::{Conditions, Law, Response};
use crate::error::Result;
use crate::units::Sample;

/// Fewer faces than this are not worth the five values of each band.
const FEWEST_FACES: usize = 2000;
const SLOTS: usize = 256;
/// Of the fourth difference, relative to the value. The polynomial's error is far below it.
const ROUGHEST: f64 = 1e-8;

#[derive(Clone, Copy)]
struct Band {
    /// The whole kelvins where it starts, and the ambient temperature unless that is the surface's own.
    key: (f64, Option<f64>),
    /// Forward differences in steps of a quarter kelvin, if they are smooth, and the slope in the ambient temperature.
    differences: Option<([f64; 5], f64)>,
}

/// For one law at one time.
#[derive(Default)]
pub(crate) struct Memo(Vec<Option<Band>>);

fn differences(
    law: &Law,
    conditions: &Conditions,
    (start, ambient): (f64, Option<f64>),
) -> Option<([f64; 5], f64)> {
    let (mut values, mut ambient_slope) = ([0.0; 5], 0.0);
    for (k, value) in values.iter_mut().enumerate() {
        let temperature = start + 0.25 * k as f64;
        let sample = Sample { temperature, ..conditions.sample };
        let at = Conditions { sample, ambient: ambient.unwrap_or(temperature), ..*conditions };
        let response = law.at(&at, k == 2 && ambient.is_some()).ok()?;
        (*value, ambient_slope) = (response.value, ambient_slope + response.ambient_slope);
    }
    (1..5).for_each(|order| (order..5).rev().for_each(|k| values[k] -= values[k - 1]));
    (values[4].abs() <= ROUGHEST * values[0].abs()).then_some((values, ambient_slope))
}

impl Memo {
    /// Whether `law` can and should be asked through one on so many faces.
    pub fn suits(law: &Law, faces: usize) -> bool {
        let dependence = law.dependence();
        matches!(law, Law::Model(_))
            && dependence.temperature
            && !dependence.position
            && faces >= FEWEST_FACES
    }

    /// `ambient_follows` says that the ambient temperature is always the surface's own. The slope then counts both.
    #[inline]
    pub fn at(
        &mut self,
        law: &Law,
        conditions: &Conditions,
        ambient_follows: bool,
        slopes: bool,
    ) -> Result<Response> {
        let temperature = conditions.sample.temperature;
        let key = (temperature.floor(), (!ambient_follows).then_some(conditions.ambient));
        self.0.resize(SLOTS, None);
        let mixed = key.1.map_or(0, |ambient| ambient.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56);
        let slot = &mut self.0[(key.0 as usize).wrapping_add(mixed as usize) % SLOTS];
        let band = match slot {
            Some(band) if band.key == key => band,
            _ => slot.insert(Band { key, differences: differences(law, conditions, key) }),
        };
        let Some((differences, ambient_slope)) = band.differences else { return law.at(conditions, slopes) };
        let (steps, mut value, mut slope) = (4.0 * (temperature - key.0), differences[4], 0.0);
        for k in (0..4).rev() {
            let (inverse, lever) = (1.0 / (k + 1) as f64, steps - k as f64);
            (value, slope) = (differences[k] + value * lever * inverse, (value + slope * lever) * inverse);
        }
        Ok(Response { value, slope: 4.0 * slope, ambient_slope })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::physics::{Plugin, Role};

    #[test]
    fn smooth_laws_are_met_to_twelve_digits_and_jumps_exactly() {
        fn formula(kelvin: f64) -> f64 {
            kelvin.powf(-0.7) * if kelvin < 330.4 { 1.0 } else { 2.0 }
        }
        let plugin =
            Plugin::new("stepped", Role::Coefficient, "", |inputs| Ok(formula(inputs.temperature())));
        let (law, mut memo) =
            (Law::model(Arc::new(plugin), Vec::new(), Default::default()).unwrap(), Memo::default());
        for temperature in (0..900).map(|k| 300.0 + 0.0613 * f64::from(k)) {
            let response =
                memo.at(&law, &Sample { temperature, ..Sample::default() }.into(), true, true).unwrap();
            assert!((response.value / formula(temperature) - 1.0).abs() < 1e-12, "{temperature}");
            let slope = response.slope + response.ambient_slope;
            assert!((slope * temperature / formula(temperature) + 0.7).abs() < 1e-5, "{temperature}");
        }
    }
}
