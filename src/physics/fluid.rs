//! Fluids.

use crate::error::Result;
use crate::text::short;
use crate::units::{Dependence, Sample, Value, ZERO_CELSIUS};

#[derive(Debug, Clone)]
pub(crate) struct Fluid {
    pub name: String,
    pub density: Value,
    pub specific_heat: Value,
    pub conductivity: Value,
    /// Dynamic, or kinematic if `kinematic` says so.
    pub viscosity: Value,
    pub kinematic: bool,
    /// In kelvin. Beyond it the properties stay as at its ends.
    pub range: [f64; 2],
}

/// A fluid's properties at one temperature, in SI.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct FluidState {
    /// kg/m³
    pub density: f64,
    /// J/(kg K)
    pub specific_heat: f64,
    /// W/(m K)
    pub conductivity: f64,
    /// m²/s
    pub kinematic_viscosity: f64,
}

impl FluidState {
    pub(super) const INVALID: Self = Self {
        density: f64::NAN,
        specific_heat: f64::NAN,
        conductivity: f64::NAN,
        kinematic_viscosity: f64::NAN,
    };

    pub(super) fn is_gas(&self) -> bool {
        /// kg/m³
        const LIGHTEST_LIQUID: f64 = 100.0;
        self.density < LIGHTEST_LIQUID
    }

    /// The Prandtl number.
    pub fn prandtl(&self) -> f64 {
        self.kinematic_viscosity * self.density * self.specific_heat / self.conductivity
    }
}

impl Fluid {
    pub fn values(&self) -> [&Value; 4] {
        [&self.density, &self.specific_heat, &self.conductivity, &self.viscosity]
    }

    pub fn dependence(&self) -> Dependence {
        self.values().iter().fold(Dependence::default(), |all, value| all | value.dependence())
    }

    /// One of this fluid's own values, held within its range.
    pub fn property(&self, value: &Value, sample: &Sample) -> Result<f64> {
        Ok(value
            .at(&Sample { temperature: sample.temperature.clamp(self.range[0], self.range[1]), ..*sample })?
            .value)
    }

    pub fn at(&self, sample: &Sample) -> Result<FluidState> {
        let density = self.property(&self.density, sample)?;
        Ok(FluidState {
            density,
            specific_heat: self.property(&self.specific_heat, sample)?,
            conductivity: self.property(&self.conductivity, sample)?,
            kinematic_viscosity: self.property(&self.viscosity, sample)?
                / if self.kinematic { 1.0 } else { density },
        })
    }

    /// What to warn of at a temperature outside the range.
    pub fn out_of_range(&self, temperature: f64) -> Option<String> {
        (!(self.range[0] - 1e-6..=self.range[1] + 1e-6).contains(&temperature)).then(|| {
            let [now, low, high] =
                [temperature, self.range[0], self.range[1]].map(|kelvin| short(kelvin - ZERO_CELSIUS));
            format!("{} is at {now} °C, but its properties are known from {low} to {high} °C only", self.name)
        })
    }
}
