//! The state at the end of a run.

use super::balance::Balance;
use super::newton::Effort;
use super::readings::{Readings, Statistics};
use crate::discretize::elastic::Stress;
use crate::discretize::{Account, Flows};
use crate::physics::Workings;

#[derive(Debug)]
pub(crate) struct Outcome {
    pub unknowns: usize,
    pub steps: usize,
    pub rejected_steps: usize,
    pub effort: Effort,
    /// s
    pub time: f64,
    pub readings: Readings,
    /// The lowest and the highest temperature of all steps, K.
    pub extremes: [f64; 2],
    /// For each mesh group that has cells or faces.
    pub groups: Vec<Option<Statistics>>,
    pub accounts: Vec<Account>,
    pub flows: Flows,
    /// With their accounts.
    pub workings: Vec<(usize, Workings)>,
    /// For each joint, the share of each side that found a partner.
    pub paired: Vec<[f64; 2]>,
    /// For each limit, s.
    pub reached: Vec<Option<f64>>,
    pub balance: Balance,
    /// At each probe, Pa. Empty without expansion.
    pub stresses: Vec<Stress>,
}
