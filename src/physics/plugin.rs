//! How a plug-in describes itself.

use std::fmt;

use super::Inputs;
use crate::units::{Bound, Kind};

/// What a plug-in computes, which decides where a case may use it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A total heat in W, under `sources`. Its temperature is the mean over its sites.
    Loss,
    /// A heat flux in W/m², under `sources`.
    LossPerArea,
    /// A film coefficient or a contact conductance in W/(m² K).
    Coefficient,
    /// A total conductance in W/K, which a contact spreads evenly over its area.
    Conductance,
}

/// A formula with its keys and its documentation. The crate's front page has an example.
#[derive(Debug, Clone)]
pub struct Plugin {
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    pub(crate) summary: &'static str,
    pub(crate) keys: Vec<Key>,
    pub(crate) evaluate: fn(&Inputs) -> Result<f64, String>,
    formula: &'static str,
    range: &'static str,
    source: &'static str,
}

/// One input of a plug-in. It is required unless it is optional or has a default.
#[derive(Debug, Clone)]
pub struct Key {
    pub(crate) name: &'static str,
    pub(crate) takes: Takes,
    pub(crate) required: bool,
    pub(crate) default: Option<&'static str>,
    /// A coolant channel supplies it to a film on its wall.
    pub(crate) inherits: bool,
    pub(crate) meaning: &'static str,
}

#[derive(Debug, Clone)]
pub(crate) enum Takes {
    Quantity(Kind),
    Choice(Vec<&'static str>),
    Fluid,
    Material,
    Point,
    /// A site that gets a share of the loss, with its weight.
    Site(f64),
}

impl Plugin {
    /// A plug-in that cases call `name`. `evaluate` returns its value in SI, or says what is wrong
    /// with the inputs. The solver takes the slope in temperature by differences.
    pub fn new(
        name: &'static str,
        role: Role,
        summary: &'static str,
        evaluate: fn(&Inputs) -> Result<f64, String>,
    ) -> Self {
        Self { name, role, summary, keys: Vec::new(), evaluate, formula: "", range: "", source: "" }
    }

    /// Adds an input.
    #[must_use]
    pub fn key(mut self, key: Key) -> Self {
        self.keys.push(key);
        self
    }

    /// The formula, for the reader who checks it by hand.
    #[must_use]
    pub fn formula(self, formula: &'static str) -> Self {
        Self { formula, ..self }
    }

    /// Where the formula holds.
    #[must_use]
    pub fn range(self, range: &'static str) -> Self {
        Self { range, ..self }
    }

    /// Where the formula comes from.
    #[must_use]
    pub fn source(self, source: &'static str) -> Self {
        Self { source, ..self }
    }
}

impl Key {
    fn new(name: &'static str, takes: Takes, meaning: &'static str) -> Self {
        Self { name, takes, required: true, default: None, inherits: false, meaning }
    }

    /// A quantity above zero. `unit` is its SI unit, such as `"W/(m K)"`, or `""` for a plain number.
    pub fn positive(name: &'static str, unit: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Takes::Quantity(Kind::positive(unit)), meaning)
    }

    /// A quantity of zero or more. With the unit `"K"` it is a temperature.
    pub fn not_negative(name: &'static str, unit: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Takes::Quantity(Kind::not_negative(unit)), meaning)
    }

    /// A quantity of either sign. With the unit `"rad/s"` it is a speed of rotation.
    pub fn signed(name: &'static str, unit: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Takes::Quantity(Kind::any(unit)), meaning)
    }

    /// A number from 0 to 1.
    pub fn fraction(name: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Takes::Quantity(Kind::FRACTION), meaning)
    }

    /// One of some words.
    pub fn choice(
        name: &'static str,
        words: impl IntoIterator<Item = &'static str>,
        meaning: &'static str,
    ) -> Self {
        Self::new(name, Takes::Choice(words.into_iter().collect()), meaning)
    }

    /// A fluid, by name or by its properties.
    pub fn fluid(name: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Takes::Fluid, meaning)
    }

    /// An optional site of a loss, instead of `at`. The sites given share it by their weights.
    pub fn site(name: &'static str, weight: f64, meaning: &'static str) -> Self {
        Self::new(name, Takes::Site(weight), meaning).optional()
    }

    /// Lets a case leave the key out.
    #[must_use]
    pub fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    /// What a case that leaves the key out gets, written as in a case: `"0.12"`, `"64 nm"`, `"air"`.
    #[must_use]
    pub fn default(self, text: &'static str) -> Self {
        Self { default: Some(text), ..self.optional() }
    }

    pub(super) fn material(name: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Takes::Material, meaning)
    }

    pub(super) fn point(name: &'static str, meaning: &'static str) -> Self {
        Self::new(name, Takes::Point, meaning)
    }

    pub(super) fn channel_supplies(self) -> Self {
        Self { inherits: true, ..self }
    }

    pub(crate) fn form(&self) -> String {
        match &self.takes {
            Takes::Quantity(Kind { bound: Bound::Within(low, high), .. }) => format!("{low} to {high}"),
            Takes::Quantity(Kind { unit: "", .. }) => "number".into(),
            Takes::Quantity(kind) => kind.unit.into(),
            Takes::Choice(words) => words.join(", "),
            Takes::Fluid => "fluid".into(),
            Takes::Material => "material".into(),
            Takes::Point => "point".into(),
            Takes::Site(_) => "site".into(),
        }
    }
}

impl Role {
    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::Loss => "W",
            Self::LossPerArea => "W/m^2",
            Self::Coefficient => "W/(m^2 K)",
            Self::Conductance => "W/K",
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Loss => "loss",
            Self::LossPerArea => "loss per area",
            Self::Coefficient => "coefficient",
            Self::Conductance => "conductance",
        }
    }
}

/// The description, in Markdown that also reads well in a terminal.
impl fmt::Display for Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "## {}\n\n{} A {} in {}.\n",
            self.name,
            self.summary,
            self.role.label(),
            self.role.unit()
        )?;
        for key in &self.keys {
            let need = match key.default {
                Some(default) => format!("; default {default}"),
                None if key.required => String::new(),
                None => "; optional".into(),
            };
            writeln!(f, "- `{}` ({}{need}): {}", key.name, key.form(), key.meaning)?;
        }
        if !self.formula.is_empty() {
            writeln!(f, "\nFormula:\n")?;
            self.formula.lines().try_for_each(|line| writeln!(f, "    {}", line.trim()))?;
        }
        let notes = [("Range", self.range), ("Source", self.source)];
        notes
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .try_for_each(|(title, text)| writeln!(f, "\n{title}: {text}"))
    }
}
