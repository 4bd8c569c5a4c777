//! Chooses the steps of a transient stage.

use super::scheme::{Span, Step, Stepper};
use super::stops::{RESOLUTION, Stop};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Transient;
use crate::text::short;
use crate::warnings::Warnings;

/// So that a history is smooth and a slow load is not stepped over.
const FEWEST_STEPS: f64 = 20.0;
const MOST_STEPS: usize = 10_000_000;
/// Failures of Newton's method that one stage may have, before it counts as stuck.
const MOST_FAILURES: usize = 2000;

const MOST_FORCED: usize = 50;

/// How far from a jump loads are read in a stage that lasts until `end`, so that each side sees its own.
pub(super) fn nudge(end: f64) -> f64 {
    0.2 * RESOLUTION * end
}

/// An accepted step.
pub(super) struct Accepted {
    pub time: f64,
    /// When its loads were read.
    pub load_time: f64,
    pub step: Step,
    pub stop: Option<Stop>,
}

pub(super) struct Clock<'a> {
    transient: &'a Transient,
    start: f64,
    end: f64,
    time: f64,
    stops: std::iter::Peekable<std::vec::IntoIter<Stop>>,
    /// The length that the next step should have.
    wanted: f64,
    after_jump: bool,
    accepted: usize,
    pub rejected: usize,
    failures: usize,
    /// Steps in a row that were accepted only because none could be shorter.
    forced: usize,
    /// The length and the error of the last attempt at this step, if it was too coarse.
    refused: Option<(f64, f64)>,
}

impl<'a> Clock<'a> {
    pub fn new(transient: &'a Transient, start: f64, stops: Vec<Stop>) -> Self {
        Self {
            transient,
            start,
            end: start + transient.duration,
            time: start,
            stops: stops.into_iter().peekable(),
            wanted: transient.step.unwrap_or(1e-3 * transient.duration),
            after_jump: true,
            accepted: 0,
            rejected: 0,
            failures: 0,
            forced: 0,
            refused: None,
        }
    }

    pub fn nudge(&self) -> f64 {
        nudge(self.end)
    }

    /// The end of the next step, which is `stop` if it can be.
    fn next_end(&self, stop: Stop) -> f64 {
        // A fixed step keeps its grid when a stop or a failure divides a step.
        let goal = self.transient.step.map_or(stop.time, |step| {
            let next = self.start + (((self.time - self.start) / step + 1e-6).floor() + 1.0) * step;
            if next > stop.time - 1e-6 * step { stop.time } else { next }
        });
        match goal - self.time {
            left if left <= self.wanted * 1.001 => goal,
            left if left < 2.0 * self.wanted => self.time + 0.5 * left,
            _ => self.time + self.wanted,
        }
    }

    /// Takes one step, or returns `None` at the end of the stage.
    pub fn advance(&mut self, stepper: &mut Stepper, warnings: &Warnings) -> Result<Option<Accepted>> {
        let Some(&stop) = self.stops.peek() else { return Ok(None) };
        let start = if self.after_jump { self.time + self.nudge() } else { self.time };
        if self.after_jump {
            stepper.restart(start).map_err(|error| self.gave_up(error))?;
        }
        self.keep_within(stepper.longest_step(start)?, warnings)?;
        loop {
            let time = self.next_end(stop);
            let stop = (time == stop.time).then_some(stop);
            let jumps = stop.is_some_and(|stop| stop.jumps);
            let span =
                Span { start, length: time - self.time, end: if jumps { time - self.nudge() } else { time } };
            let Some(step) = self.judge(stepper, span, warnings)? else { continue };
            stepper.accept(span);
            self.refused = None;
            (self.time, self.after_jump, self.accepted) = (time, jumps, self.accepted + 1);
            if stop.is_some() {
                self.stops.next();
            }
            if self.accepted > MOST_STEPS {
                return Err(self.gave_up(Error::no_convergence(format!("it has taken {MOST_STEPS} steps"))));
            }
            return Ok(Some(Accepted { time, load_time: span.end, step, stop }));
        }
    }

    /// Applies the explicit scheme's bound.
    fn keep_within(&mut self, longest: f64, warnings: &Warnings) -> Result<()> {
        let bound = || format!("the explicit scheme would oscillate at steps over {} s", short(longest));
        if (self.end - self.time) / longest > MOST_STEPS as f64 {
            return Err(Error::no_convergence(format!("{}, so it needs over {MOST_STEPS} of them", bound()))
                .help("leave `scheme` out, for an implicit one"));
        } else if self.transient.step.is_some_and(|step| step > longest) {
            warnings.add_once("explicit bound", format!("{}, so the fixed steps are divided", bound()));
        }
        self.wanted = self.wanted.min(longest);
        Ok(())
    }

    /// Tries a step and sets the length of the next. `None` rejects it.
    fn judge(&mut self, stepper: &mut Stepper, span: Span, warnings: &Warnings) -> Result<Option<Step>> {
        let Transient { tolerance, scheme, duration, step: fixed, .. } = *self.transient;
        let cause = match stepper.attempt(span) {
            Ok(step) => {
                let Some((unknown, error)) = step.error else {
                    self.wanted = fixed.unwrap_or(duration).min(2.0 * self.wanted);
                    return Ok(Some(step));
                };
                let factor = 0.85 * (tolerance / error).powf(1.0 / scheme.error_order());
                // What dies away faster than the clock can tell, a stable scheme may step over. A runaway goes on.
                let shortest = 4.0 * RESOLUTION * self.end;
                if error > tolerance && span.length <= 1.01 * shortest && self.forced < MOST_FORCED {
                    (self.wanted, self.forced) = (shortest, self.forced + 1);
                    return Ok(Some(step));
                }
                if error <= tolerance {
                    self.forced = 0;
                    // A step that a stop cut short says little of a longer one, and an unchanged step keeps its matrix.
                    let next = (factor * span.length)
                        .min((5.0 * span.length).max(self.wanted))
                        .min(duration / FEWEST_STEPS);
                    if !(0.95 * self.wanted..1.25 * self.wanted).contains(&next) {
                        self.wanted = next;
                    }
                    return Ok(Some(step));
                }
                // Just after a jump the error falls far more slowly than the scheme's order says.
                let order = self
                    .refused
                    .replace((span.length, error))
                    .map(|(length, earlier)| (earlier / error).ln() / (length / span.length).ln());
                let factor = order.filter(|order| *order > 0.0).map_or(factor, |order| {
                    0.85 * (tolerance / error).powf(1.0 / order.clamp(1.0, scheme.error_order()))
                });
                self.wanted = if span.length > 1.01 * shortest {
                    (factor.clamp(0.05, 0.7) * span.length).max(shortest)
                } else {
                    0.0
                };
                let place = stepper.newton.system.space.describe(unknown);
                Error::no_convergence(format!(
                    "the temperature runs away {place}: it changes faster than the shortest step can follow"
                ))
            }
            Err(error) if error.kind() == ErrorKind::NoConvergence => {
                if fixed.is_some() {
                    let message = format!(
                        "the step from {} s did not converge, so shorter ones were taken there",
                        short(self.time)
                    );
                    warnings.add_once("shorter steps", message);
                }
                (self.wanted, self.failures) = (0.25 * span.length, self.failures + 1);
                error
            }
            Err(error) => return Err(error),
        };
        tracing::debug!("rejected a step of {:.3e} s at {} s", span.length, self.time);
        self.rejected += 1;
        if self.wanted < RESOLUTION * self.end || self.failures > MOST_FAILURES {
            return Err(self.gave_up(cause));
        }
        Ok(None)
    }

    fn gave_up(&self, cause: Error) -> Error {
        if cause.kind() != ErrorKind::NoConvergence {
            return cause;
        }
        cause
            .within(format!("the transient does not converge at t = {} s", short(self.time)))
            .help("look for a source that grows with T (a thermal runaway), a value that leaves its range, or one that jumps at a temperature: give such a switch a width, with a table of T")
    }
}
