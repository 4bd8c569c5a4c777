//! Newton's method for α (H(T) - base) + R(T, t) = 0, the one problem that every analysis poses.

use rayon::prelude::*;

use super::secants::Secants;
use crate::discretize::{Evaluation, Jacobian, State, System};
use crate::error::{Error, ErrorKind, Result};
use crate::linalg::vector::{self, BLOCK, sum_pairs};
use crate::linalg::{LinearSolver, LocalSolver, Structure, Unsolved};
use crate::text::short;
use crate::units::ZERO_CELSIUS;

/// K. A field that feeds itself and passes this has run away.
const RUNAWAY: f64 = 20_000.0;
/// W. The squares of smaller flows, as in the tail of a bell curve, would underflow.
const NO_HEAT: f64 = 1e-100;

const LOOSEST_FORCING: f64 = 1e-3;

/// The storage part of an implicit step.
#[derive(Clone, Copy)]
pub(super) struct Storing<'a> {
    /// 1/s
    pub alpha: f64,
    pub base: &'a [f64],
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Effort {
    pub newton_iterations: usize,
    pub linear_iterations: usize,
    pub expansion_iterations: usize,
}

pub(super) struct Newton<'s> {
    pub system: &'s System<'s>,
    /// The unknowns that stay as they are.
    held: &'s [u32],
    solver: Box<dyn LinearSolver>,
    /// With its α.
    jacobian: Option<(Jacobian<'s>, f64)>,
    diagonal: Vec<f64>,
    /// The iterate; after a solve, the solution.
    rise: Vec<f64>,
    pub evaluation: Evaluation,
    /// The time for which `evaluation` holds at `rise`.
    evaluated: Option<f64>,
    /// With the sign of a right-hand side.
    residual: Vec<f64>,
    step: Vec<f64>,
    /// If they give the first guesses.
    secants: Option<Secants>,
    /// The last iteration of a time step went so well that its Jacobian may serve again.
    jacobian_serves: bool,
    /// How far the first linear solve of a time step lowers the residual: as far as the linear model held before.
    first_forcing: f64,
    /// The sum of residuals that round-off alone explains, W.
    pub noise: f64,
    pub cautious: bool,
    iterations: usize,
}

/// The size of the residual and of the heat that flows, W.
#[derive(Debug, Clone, Copy)]
struct Imbalance {
    residual: f64,
    heat: f64,
}

impl<'s> Newton<'s> {
    pub fn new(system: &'s System, rise: &[f64]) -> Self {
        Self::holding(system, system.fixed(), system.space.structure(), rise)
    }

    /// One that solves only for the unknowns that store no heat, if there are any.
    pub fn for_massless(system: &'s System, rise: &[f64]) -> Option<Self> {
        let (held, space) = (system.sluggish()?, system.space);
        // With finite elements only nodes and channels are left, which multigrid would pass on unchanged.
        let border = if space.model.volumes.is_some() {
            space.size - space.model.positions().len()
        } else {
            space.size
        };
        Some(Self::holding(
            system,
            held,
            Structure {
                size: space.size,
                border,
                dimension: space.model.mesh.dimension,
                ..Structure::default()
            },
            rise,
        ))
    }

    fn holding(system: &'s System, held: &'s [u32], structure: Structure, rise: &[f64]) -> Self {
        let space = system.space;
        Self {
            system,
            held,
            solver: Box::new(LocalSolver::new(space.model.solver.linear, structure)),
            jacobian: None,
            diagonal: Vec::new(),
            rise: rise.to_vec(),
            evaluation: Evaluation::default(),
            evaluated: None,
            residual: vector::zeros(space.size),
            step: vector::zeros(space.size),
            secants: None,
            jacobian_serves: false,
            first_forcing: LOOSEST_FORCING,
            noise: 0.0,
            cautious: false,
            iterations: 0,
        }
    }

    pub fn rise(&self) -> &[f64] {
        &self.rise
    }

    /// Sets the first guess of the next solve, which otherwise starts from the last solution.
    pub fn guess(&mut self, rise: impl Fn(usize) -> f64 + Sync) {
        vector::update(&mut self.rise, |i, _| rise(i));
        self.evaluated = None;
    }

    /// Has each time step start with a guess from the earlier ones, if solves are dear enough for that.
    /// Returns whether they are.
    pub fn guess_by_secants(&mut self) -> bool {
        if self.solver.iterates() {
            self.solver.keep_no_solutions();
            self.secants = Some(Secants::default());
        }
        self.secants.is_some()
    }

    pub fn effort(&self) -> Effort {
        Effort {
            newton_iterations: self.iterations,
            linear_iterations: self.solver.iterations(),
            expansion_iterations: 0,
        }
    }

    /// Sets the fixed temperatures of `time`, and brings `evaluation` up to date.
    pub fn evaluate(&mut self, time: f64) -> Result<()> {
        let known = self.evaluated.take().is_some_and(|then| then == time || !self.system.behaviour().timed);
        if self.system.impose(time, &mut self.rise)? || !known {
            self.system.evaluate(&self.system.state(time, &self.rise), &mut self.evaluation)?;
        }
        self.evaluated = Some(time);
        Ok(())
    }

    fn measure(&mut self, time: f64, storing: Option<Storing>) -> Result<Imbalance> {
        self.evaluate(time)?;
        let Evaluation { enthalpy, outflow, .. } = &self.evaluation;
        let blocks = self.residual.par_chunks_mut(BLOCK).enumerate().map(|(index, block)| {
            let range = index * BLOCK..index * BLOCK + block.len();
            let magnitude = |values: &[f64]| sum_pairs(values, values, |value, _| value.abs());
            let (mut stored, mut size) = (0.0, 0.0);
            block.fill(0.0);
            if let Some(Storing { alpha, base }) = storing {
                let changes = enthalpy[range.clone()].iter().zip(&base[range.clone()]);
                block.iter_mut().zip(changes).for_each(|(rate, (now, base))| *rate = alpha * (now - base));
                (stored, size) = (magnitude(block), alpha * magnitude(&enthalpy[range.clone()]));
            }
            block
                .iter_mut()
                .zip(&outflow[range.clone()])
                .for_each(|(entry, outflow)| *entry = -(*entry + outflow));
            let held = &self.held[self.held.partition_point(|&i| (i as usize) < range.start)..];
            let held = held.iter().take_while(|&&i| (i as usize) < range.end);
            let supplied: f64 =
                held.map(|&i| std::mem::take(&mut block[i as usize - range.start]).abs()).sum();
            if let Some(diagonal) = self.diagonal.get(range.clone()) {
                size += sum_pairs(diagonal, &self.rise[range], |a, b| (a * b).abs());
            }
            [magnitude(block), stored + supplied, size]
        });
        let blocks: Vec<[f64; 3]> = blocks.collect();
        let [residual, stays, size] = [0, 1, 2].map(|k| blocks.iter().map(|sums| sums[k]).sum::<f64>());
        self.noise = 4.0 * f64::EPSILON * size + NO_HEAT;
        // Heat is counted where it enters and again where it leaves or stays.
        let imbalance =
            Imbalance { residual, heat: 0.5 * (self.evaluation.passing_heat(self.system) + stays) };
        if imbalance.residual.is_finite() {
            Ok(imbalance)
        } else {
            Err(Error::no_convergence("the heat flows overflow"))
        }
    }

    /// Brings the Jacobian up to date, unless the old one serves. Returns whether it lags.
    fn linearize(&mut self, time: f64, alpha: f64) -> Result<bool> {
        let behaviour = self.system.behaviour();
        let same_step = self.jacobian.as_ref().is_some_and(|(_, own)| (own - alpha).abs() <= 1e-10 * alpha);
        if std::mem::take(&mut self.jacobian_serves) && same_step {
            return Ok(true);
        } else if !same_step || behaviour.nonlinear || behaviour.timed_matrix {
            let state = State { cautious: self.cautious, ..self.system.state(time, &self.rise) };
            let jacobian =
                self.system.jacobian(&state, alpha, self.jacobian.take().map(|(earlier, _)| earlier))?;
            self.diagonal = jacobian.operator(&[], false).diagonal();
            self.jacobian = Some((jacobian, alpha));
            self.solver.operator_changed();
        }
        Ok(false)
    }

    /// Solves J step = residual, to `target` or else roughly.
    fn solve_linear(&mut self, target: Option<f64>) -> Result<()> {
        let (jacobian, alpha) = self.jacobian.as_ref().expect("the system is linearized first");
        let operator = jacobian.operator(self.held, !self.system.behaviour().unsymmetric);
        let result = match target {
            Some(target) => self.solver.solve(&operator, &mut self.residual, &mut self.step, target),
            None => {
                let guess = |secants: &mut Secants| secants.guess(*alpha, &self.residual, &mut self.step);
                let guessed = self.secants.as_mut().is_some_and(guess);
                self.solver.solve_roughly(&operator, &mut self.residual, &mut self.step, guessed)
            }
        };
        result.map_err(|cause| match cause {
            Unsolved::OutOfMemory => {
                Error::other(cause.to_string()).help("use `solver: {linear: iterative}`")
            }
            Unsolved::Stalled => Error::no_convergence(cause.to_string())
                .help("try `solver: {linear: direct}`, or a mesh with better cells"),
            Unsolved::Singular => Error::no_convergence(cause.to_string()),
        })
    }

    /// Roughly, the rise with which the system at α answers the heat `load` gives for each unknown.
    pub fn response(&mut self, time: f64, alpha: f64, load: impl Fn(usize) -> f64 + Sync) -> Result<&[f64]> {
        if self.jacobian.as_ref().is_none_or(|(_, own)| (own - alpha).abs() > 1e-10 * alpha) {
            self.linearize(time, alpha)?;
        }
        vector::update(&mut self.residual, |i, _| load(i));
        self.held.iter().for_each(|&i| self.residual[i as usize] = 0.0);
        if vector::norm1(&self.residual) < NO_HEAT {
            self.step.fill(0.0);
        } else {
            self.solve_linear(None)?;
        }
        Ok(&self.step)
    }

    /// Whether a source fed itself in the last Jacobian.
    pub fn feeds_back(&self) -> bool {
        self.jacobian.as_ref().is_some_and(|(jacobian, _)| jacobian.feeds_back)
    }

    pub fn solve(&mut self, time: f64, storing: Option<Storing>) -> Result<()> {
        let mut imbalance = self.measure(time, storing)?;
        if let Some(storing) = storing {
            imbalance = self.follow_secants(time, storing, imbalance)?;
        }
        self.iterate(time, storing, &mut imbalance).map_err(|error| {
            if error.kind() != ErrorKind::NoConvergence || self.measure(time, storing).is_err() {
                return error;
            }
            let (worst, heat) = vector::largest(&self.residual);
            let space = self.system.space;
            let celsius = short(space.datum + self.rise[worst] - ZERO_CELSIUS);
            error.help(format!(
                "the residual is largest {}: {} W at {celsius} °C",
                space.describe(worst),
                short(heat)
            ))
        })?;
        if let Some(secants) = self.secants.as_mut().filter(|_| storing.is_some()) {
            secants.end(&self.rise, &self.evaluation, self.held);
        }
        Ok(())
    }

    /// Goes to the secants' guess, if there is one and it lowers the residual.
    fn follow_secants(&mut self, time: f64, storing: Storing, before: Imbalance) -> Result<Imbalance> {
        let Some(secants) = &mut self.secants else { return Ok(before) };
        secants.begin(&self.rise, &self.evaluation);
        if !secants.guess(storing.alpha, &self.residual, &mut self.step) {
            return Ok(before);
        }
        self.advance(1.0);
        match self.measure(time, Some(storing)) {
            Ok(after) if after.residual < before.residual => return Ok(after),
            _ => self.secants.iter().for_each(|secants| vector::copy(&mut self.rise, secants.start())),
        }
        self.evaluated = None;
        self.measure(time, Some(storing))
    }

    fn iterate(&mut self, time: f64, storing: Option<Storing>, imbalance: &mut Imbalance) -> Result<()> {
        let tolerance = self.system.space.model.solver.tolerance;
        let nonlinear = self.system.behaviour().nonlinear;
        let limit = match storing {
            _ if !nonlinear => 8,
            Some(_) => 40,
            None if self.cautious => 300,
            None => 60,
        };
        let mut forcing = if nonlinear { self.first_forcing } else { 0.0 };
        for iteration in 0..limit {
            let before = *imbalance;
            tracing::debug!("t = {time} s: residual {:.3e} W of {:.3e} W", before.residual, before.heat);
            if before.residual <= tolerance * before.heat + self.noise {
                return Ok(());
            }
            self.iterations += 1;
            let lags = self.linearize(time, storing.map_or(0.0, |storing| storing.alpha))?;
            let goal = 0.8 * tolerance * before.heat.max(0.5 * before.residual);
            self.solve_linear(Some(goal.max(0.2 * self.noise).max(forcing.max(1e-13) * before.residual)))?;
            // Properties see the absolute temperature, whose last digit can be too coarse for the tolerance.
            let negligible =
                |(step, rise): (&f64, &f64)| step.abs() <= 1e-14 * (self.system.space.datum + rise.abs());
            let last_digit = self.step.iter().zip(&self.rise).all(negligible);
            if nonlinear && !last_digit {
                let learns = iteration == 0 && storing.is_some() && self.solver.iterates();
                let foreseen = learns.then(|| vector::norm1(&self.residual));
                *imbalance = match self.search_line(time, storing, before) {
                    Err(error) if lags && error.kind() == ErrorKind::NoConvergence => {
                        self.measure(time, storing)?
                    }
                    result => result?,
                };
                if let Some(foreseen) = foreseen {
                    let unforeseen = (imbalance.residual - foreseen).max(0.1 * foreseen) / before.residual;
                    self.first_forcing = unforeseen.clamp(1e-8, LOOSEST_FORCING);
                }
                let swift = imbalance.residual < (0.01 * before.residual).max(tolerance * imbalance.heat);
                self.jacobian_serves =
                    swift && storing.is_some() && self.solver.iterates() && !self.system.melts();
                forcing = (imbalance.residual / before.residual).powi(2).clamp(1e-6, 1e-2);
            } else {
                self.advance(1.0);
                *imbalance = self.measure(time, storing)?;
            }
            if last_digit {
                self.noise = self.noise.max(imbalance.residual);
                return Ok(());
            }
        }
        Err(Error::no_convergence(format!("the heat balance is still open after {limit} iterations")))
    }

    fn advance(&mut self, share: f64) {
        vector::add_scaled(&mut self.rise, share, &self.step);
        self.evaluated = None;
    }

    /// Goes along the step as far as it lowers the residual.
    fn search_line(&mut self, time: f64, storing: Option<Storing>, before: Imbalance) -> Result<Imbalance> {
        let datum = self.system.space.datum;
        let stopped = storing.is_some() && self.system.stop_at_melting(&self.rise, &mut self.step);
        // No temperature more than doubles: the tangent of radiation from a cold start is far too flat.
        let boldest = (self.step.par_iter().zip(&self.rise).with_min_len(BLOCK))
            .map(|(step, rise)| step.abs() / ((datum + rise).abs() + 300.0))
            .reduce(|| 1.0, f64::max);
        let (mut share, mut taken) = (1.0 / boldest, 0.0);
        let mut failure = None;
        for _ in 0..14 {
            self.advance(share - taken);
            taken = share;
            match self.measure(time, storing) {
                Ok(_)
                    if self
                        .rise
                        .par_iter()
                        .with_min_len(BLOCK)
                        .any(|rise| (datum + rise).abs() > RUNAWAY) =>
                {
                    return Err(Error::no_convergence("the temperature runs away"));
                }
                Ok(after)
                    if stopped
                        || self.cautious
                        || after.residual < (1.0 - 1e-4 * share) * before.residual + self.noise =>
                {
                    return Ok(after);
                }
                Err(error) if error.kind() != ErrorKind::NoConvergence => return Err(error),
                result => failure = failure.or(result.err()),
            }
            share *= 0.5;
        }
        self.advance(-taken);
        Err(failure.unwrap_or_else(|| Error::no_convergence("no change of the field lowers the residual")))
    }
}
