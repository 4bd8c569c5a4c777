//! A sliding contact: its size, the division of its heat, and its peak temperature in closed form.

use std::f64::consts::PI;

/// What a contact needs to know of a body, in SI.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Solid {
    pub conductivity: f64,
    /// ρ cp
    pub capacity: f64,
    /// (1 - ν²) / E
    pub compliance: f64,
    /// Infinite if it is not known.
    pub hardness: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Regime {
    /// Hertz's pressure, a half ellipsoid.
    Elastic,
    /// An even pressure, the softer body's hardness.
    Plastic,
}

/// A sphere pressed on a flat.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spot {
    pub regime: Regime,
    /// m
    pub radius: f64,
    /// Pa
    pub mean_pressure: f64,
}

impl Solid {
    pub fn diffusivity(&self) -> f64 {
        self.conductivity / self.capacity
    }
}

impl Regime {
    pub fn name(self) -> &'static str {
        if self == Self::Elastic { "elastic" } else { "plastic" }
    }

    /// The pressure over its mean, at a distance from the centre in radii.
    pub fn profile(self, distance: f64) -> f64 {
        match self {
            _ if distance > 1.0 => 0.0,
            Self::Elastic => 1.5 * (1.0 - distance * distance).sqrt(),
            Self::Plastic => 1.0,
        }
    }
}

impl Spot {
    /// Without a `regime` it is elastic while Hertz's mean pressure stays below the hardness.
    pub fn new(bodies: &[Solid; 2], tip_radius: f64, load: f64, regime: Option<Regime>) -> Self {
        let hardness = bodies[0].hardness.min(bodies[1].hardness);
        let softness = 0.75 * tip_radius * (bodies[0].compliance + bodies[1].compliance);
        let hertz = (load / (softness * softness)).cbrt() / PI;
        match regime.unwrap_or(if hertz < hardness { Regime::Elastic } else { Regime::Plastic }) {
            Regime::Elastic => {
                Self { regime: Regime::Elastic, radius: (load * softness).cbrt(), mean_pressure: hertz }
            }
            Regime::Plastic => Self {
                regime: Regime::Plastic,
                radius: (load / (PI * hardness)).sqrt(),
                mean_pressure: hardness,
            },
        }
    }

    /// `speed` is that of the contact over the body.
    pub fn peclet(&self, body: &Solid, speed: f64) -> f64 {
        0.5 * speed * self.radius / body.diffusivity()
    }

    /// A body's peak rise per mean flux into it, K m²/W (Tian and Kennedy 1994).
    pub fn peak_resistance(&self, body: &Solid, speed: f64) -> f64 {
        let (factor, still) = if self.regime == Regime::Elastic { (2.32, 1.2344) } else { (2.0, 1.273) };
        factor * self.radius / (body.conductivity * (PI * (still + self.peclet(body, speed))).sqrt())
    }

    /// The first body's share of the heat, at which both peaks are equal.
    pub fn share(&self, bodies: &[Solid; 2], speeds: [f64; 2]) -> f64 {
        let unit = Self { radius: self.radius.max(f64::MIN_POSITIVE.sqrt()), ..*self };
        let [first, second] = [0, 1].map(|i| unit.peak_resistance(&bodies[i], speeds[i]));
        second / (first + second)
    }
}

/// Half the width of a Hertz line, m, under a load per length. `radius` is the relative one.
pub(crate) fn line_half_width(bodies: &[Solid; 2], radius: f64, line_load: f64) -> f64 {
    (4.0 * line_load * radius * (bodies[0].compliance + bodies[1].compliance) / PI).sqrt()
}

/// The heat per length of a line that a body takes up for each kelvin of its peak (Blok 1937).
pub(crate) fn line_uptake(body: &Solid, speed: f64, half_width: f64) -> f64 {
    (body.conductivity * body.capacity * speed * 2.0 * half_width).sqrt() / 1.11
}
