//! The equations of one stage, as the steady solver and the time steppers see them.

use std::borrow::Cow;
use std::sync::Arc;

use super::anchors::Anchors;
use super::exchange::{Exchange, Mechanism};
use super::fem::{Conduction, ContactTerm};
use super::fixed::Fixed;
use super::ledger::{Account, Booking, Flows, Section};
use super::source::SourceTerm;
use super::space::Space;
use super::storage::Storage;
use super::sum::Sum;
use super::term::{Behaviour, State, Tally, Term};
use crate::error::Result;
use crate::linalg::{Matrix, RankOne, vector};
use crate::model::Stage;
use crate::physics::{Enthalpy, Workings};

pub(crate) struct System<'a> {
    pub space: &'a Space<'a>,
    pub stage: &'a Stage,
    pub accounts: Vec<Account>,
    /// R, and where each of its terms is booked.
    outflow: Sum<'a>,
    bookings: Vec<Option<Booking>>,
    /// H; empty in a steady stage.
    storage: Sum<'a>,
    fixed: Fixed<'a>,
    /// The unknowns of each part with latent heat, and the rises between which it melts.
    melting: Vec<(Arc<Vec<u32>>, [f64; 2])>,
}

/// H and R at one state.
#[derive(Debug, Clone, Default)]
pub(crate) struct Evaluation {
    /// J; empty in a steady stage.
    pub enthalpy: Vec<f64>,
    /// W
    pub outflow: Vec<f64>,
    tallies: Vec<Tally>,
}

/// α dH/dT + dR/dT
pub(crate) struct Jacobian<'s> {
    pub matrix: Cow<'s, Matrix>,
    pub rank_one: Vec<RankOne>,
    /// A source releases more heat as it warms, so the state may be unstable.
    pub feeds_back: bool,
}

impl Evaluation {
    /// The sum of the magnitudes of all terms' heat flows, W.
    pub fn moving_heat(&self) -> f64 {
        self.tallies.iter().map(|tally| tally.heat.abs()).sum()
    }
}

impl<'a> System<'a> {
    pub fn new(space: &'a Space, stage: &'a Stage) -> Result<Self> {
        let accounts = Account::all(space.model);
        let first = |section| accounts.iter().position(|account| account.section == section).unwrap_or(0);
        let [sources, boundaries, contacts] =
            [Section::Sources, Section::Boundaries, Section::Contacts].map(first);
        let mut terms: Vec<(Arc<dyn Term + Send + 'a>, Option<Booking>)> = Vec::new();
        let booked = |account, external| Some(Booking { account, external });
        for (part, material) in stage.materials.iter().enumerate() {
            terms.push((Arc::new(Conduction::new(space, part, material.conductivity()?)), None));
        }
        let mut releases = Vec::new();
        for (source, account) in stage.sources.iter().zip(sources..).filter(|(source, _)| source.active) {
            releases.push(Arc::new(SourceTerm::new(space, source)?));
            terms.push((releases[releases.len() - 1].clone(), booked(account, true)));
        }
        for (boundary, account) in
            stage.boundaries.iter().zip(boundaries..).filter(|(boundary, _)| boundary.active)
        {
            for (film, mechanism) in
                [(&boundary.convection, Mechanism::Convection), (&boundary.radiation, Mechanism::Radiation)]
            {
                if let Some(film) = film {
                    let external = film.to.temperature().is_some();
                    terms.push((
                        Arc::new(Exchange::new(space, &boundary.groups, film, mechanism)),
                        booked(account, external),
                    ));
                }
            }
        }
        for joint in (0..stage.contacts.len()).filter(|&joint| stage.contacts[joint].active) {
            terms.push((
                Arc::new(ContactTerm::new(space, stage, joint, &releases)?),
                booked(contacts + joint, false),
            ));
        }

        let (outflow, storage) = (Sum::new(space.pattern.clone()), Sum::new(space.pattern.clone()));
        let fixed = Fixed::new(space, stage, boundaries);
        let mut system = Self {
            space,
            stage,
            accounts,
            outflow,
            bookings: Vec::new(),
            storage,
            fixed,
            melting: Vec::new(),
        };
        let no_rise = vec![0.0; space.size];
        let at_rest = system.state(0.0, &no_rise);
        for (term, booking) in terms {
            system.outflow.push(term, &at_rest)?;
            system.bookings.push(booking);
        }
        if let Some(transient) = stage.analysis.transient() {
            system.add_storage(transient.lumped, &at_rest)?;
        }
        Ok(system)
    }

    fn add_storage(&mut self, lumped: bool, at_rest: &State) -> Result<()> {
        let space = self.space;
        let mut diagonal = vec![0.0; space.size];
        for (part, material) in self.stage.materials.iter().enumerate() {
            let enthalpy = Enthalpy::new(material, space.datum)?;
            if let Some(range) = enthalpy.melting_range() {
                let unknowns = space.extents[space.model.parts[part].group].unknowns.clone();
                self.melting.push((unknowns, range.map(|temperature| temperature - space.datum)));
            }
            let storage = Storage::of_part(space, part, enthalpy, lumped);
            if !storage.add_to_diagonal(&mut diagonal)? {
                self.storage.push(Arc::new(storage), at_rest)?;
            }
        }
        if diagonal.iter().any(|&capacity| capacity != 0.0) {
            self.storage.diagonal = diagonal;
        }
        Ok(())
    }

    pub fn state<'r>(&self, time: f64, rise: &'r [f64]) -> State<'r> {
        State { time, datum: self.space.datum, rise, cautious: false }
    }

    pub fn behaviour(&self) -> Behaviour {
        self.outflow.behaviour | self.storage.behaviour
    }

    /// The unknowns whose values are given, in rising order.
    pub fn fixed(&self) -> &[u32] {
        &self.fixed.unknowns
    }

    /// Sets the fixed unknowns. Returns whether any changed.
    pub fn impose(&self, time: f64, rise: &mut [f64]) -> Result<bool> {
        self.fixed.impose(time, rise)
    }

    pub fn evaluate(&self, state: &State, into: &mut Evaluation) -> Result<()> {
        into.outflow.resize(self.space.size, 0.0);
        into.tallies = self.outflow.evaluate(state, &mut into.outflow)?;
        if self.stage.analysis.transient().is_some() {
            into.enthalpy.resize(self.space.size, 0.0);
            self.storage.evaluate(state, &mut into.enthalpy)?;
        }
        Ok(())
    }

    /// `earlier` lends its memory.
    pub fn jacobian<'s>(
        &'s self,
        state: &State,
        alpha: f64,
        earlier: Option<Jacobian<'s>>,
    ) -> Result<Jacobian<'s>> {
        if let Some(matrix) =
            self.outflow.matrix.as_ref().filter(|_| alpha == 0.0 && self.outflow.is_folded())
        {
            return Ok(Jacobian { matrix: Cow::Borrowed(matrix), rank_one: Vec::new(), feeds_back: false });
        }
        let mut matrix = match earlier.map(|jacobian| jacobian.matrix) {
            Some(Cow::Owned(matrix)) => matrix,
            _ => Matrix::zeros(self.space.pattern.clone()),
        };
        let [conduction, capacity] =
            [&self.outflow, &self.storage].map(|sum| sum.matrix.as_ref().map_or(&[][..], |m| &m.values));
        vector::update(&mut matrix.values, |i, _| {
            conduction.get(i).unwrap_or(&0.0) + alpha * capacity.get(i).unwrap_or(&0.0)
        });
        let (mut rank_one, mut scratch) = (Vec::new(), vec![0.0; self.space.size]);
        let Tally { feeds_back, .. } =
            self.outflow.add_unfolded(state, 1.0, &mut matrix, &mut rank_one, &mut scratch)?;
        self.storage.add_unfolded(state, alpha, &mut matrix, &mut rank_one, &mut scratch)?;
        Ok(Jacobian { matrix: Cow::Owned(matrix), rank_one, feeds_back })
    }

    /// The heat flows, from the discrete equations, so that they balance. `storing` gives the rate
    /// at which a fixed unknown stores heat.
    pub fn flows(
        &self,
        state: &State,
        evaluation: &Evaluation,
        storing: impl Fn(usize) -> f64,
    ) -> Result<Flows> {
        let terms = self
            .bookings
            .iter()
            .zip(&evaluation.tallies)
            .filter_map(|(booking, tally)| Some(((*booking)?, *tally)));
        let supplies =
            self.fixed.supplies(state, |unknown| evaluation.outflow[unknown] + storing(unknown))?;
        let held = supplies.into_iter().map(|(account, heat)| {
            (Booking { account, external: true }, Tally { heat: -heat, ..Tally::default() })
        });
        Ok(Flows::new(&self.accounts, terms.chain(held)))
    }

    /// What each plug-in works out, with its account.
    pub fn workings(&self, state: &State) -> Vec<(usize, Workings)> {
        let terms = self.outflow.terms().zip(&self.bookings);
        terms.filter_map(|(term, booking)| Some((booking.as_ref()?.account, term.workings(state)?))).collect()
    }

    pub fn melts(&self) -> bool {
        !self.melting.is_empty()
    }

    /// Stops each unknown just inside a melting range that `step` would carry it into or across,
    /// where the Jacobian knows of the latent heat. Returns whether it stopped any.
    pub fn stop_at_melting(&self, rise: &[f64], step: &mut [f64]) -> bool {
        let mut stopped = false;
        for (unknowns, [from, to]) in &self.melting {
            let inset = 1e-3 * (to - from);
            for i in unknowns.iter().map(|&i| i as usize) {
                let limited = match rise[i] {
                    now if now < *from => step[i].min(from + inset - now),
                    now if now >= *to => step[i].max(to - inset - now),
                    _ => step[i],
                };
                stopped |= std::mem::replace(&mut step[i], limited) != limited;
            }
        }
        stopped
    }

    /// Refuses a body that has no steady temperature at `time`.
    pub fn check_held(&self, time: f64) -> Result<()> {
        let mut anchors = Anchors::new(self.space.size);
        anchors.hold(self.fixed());
        self.outflow.terms().for_each(|term| term.anchor(time, &mut anchors));
        let floating = anchors.floating();
        let Some(&first) = floating.first() else { return Ok(()) };
        let model = self.space.model;
        let floats = |&part: &usize| {
            self.space.extents[model.parts[part].group]
                .unknowns
                .iter()
                .any(|u| floating.binary_search(u).is_ok())
        };
        let parts: Vec<usize> = (0..model.parts.len()).filter(floats).collect();
        let names: Vec<String> = parts.iter().map(|&part| format!("`{}`", model.part_name(part))).collect();
        let message =
            format!("nothing holds the temperature of {}, so there is no steady state", names.join(", "));
        Err(model.parts[parts[0]]
            .origin
            .error(message)
            .help(format!("the body {} has no path to a known temperature", self.space.describe(first as usize)))
            .help("give it a boundary with `temperature`, `convection` or `radiation`, or join it to the rest under `contacts`"))
    }
}
