//! Many runs of one case.
//!
//! All that is known of a run lies in its folder. So a sweep can resume, and several processes can
//! share one without passing messages.

mod plan;
mod share;
mod table;

use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::path::Path;
use std::time::Instant;

pub(crate) use plan::Plan;
use serde_json::{Value as Json, json};
use share::Share;
use table::Table;

use crate::case::Case;
use crate::error::{Error, ErrorKind, Result};
use crate::output::{self, REPORT, SUMMARY, printable};
use crate::warnings::Warnings;

const TABLE: &str = "sweep.csv";
const PAGE: &str = "sweep.html";
/// Says that the table and the page beside it are a sweep's.
const MARK: &str = ".tribotherm-sweep";
const FAILURE: &str = ".tribotherm-failure";

#[derive(PartialEq)]
enum Status {
    Open,
    Done { numbers: Vec<(String, &'static str, f64)>, warnings: String },
    Failed(String),
}

struct Run {
    folder: String,
    /// The digest of all that decides its results.
    inputs: String,
    status: Status,
}

impl Status {
    fn word(&self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Done { .. } => "done",
            Self::Failed(_) => "failed",
        }
    }

    fn message(&self) -> &str {
        match self {
            Self::Open => "",
            Self::Done { warnings: text, .. } | Self::Failed(text) => text,
        }
    }
}

impl Run {
    fn is_done(&self) -> bool {
        matches!(self.status, Status::Done { .. })
    }

    /// Looks into its folder, unless it is known to be done. Returns whether that tells anything new.
    fn refresh(&mut self, parent: &Path) -> bool {
        if self.is_done() {
            return false;
        }
        let own = |name: &str| {
            let json: Json =
                serde_json::from_slice(&std::fs::read(parent.join(&self.folder).join(name)).ok()?).ok()?;
            (json["inputs_sha256"] == self.inputs).then_some(json)
        };
        let done = own(SUMMARY).map(|summary| {
            let warnings: Vec<&str> =
                summary["warnings"].as_array().into_iter().flatten().filter_map(Json::as_str).collect();
            Status::Done { numbers: table::numbers(&summary), warnings: warnings.join("; ") }
        });
        let status = done
            .or_else(|| Some(Status::Failed(own(FAILURE)?["cause"].as_str()?.into())))
            .unwrap_or(Status::Open);
        std::mem::replace(&mut self.status, status) != self.status
    }
}

struct Sweep<'a> {
    case: Case,
    plan: &'a Plan,
    folder: &'a Path,
    runs: Vec<Run>,
}

fn varied(case: &Case, plan: &Plan, run: usize) -> Result<Case> {
    // The order of the options must not change a run's digest.
    let values: BTreeMap<_, _> = plan.names.iter().zip(&plan.runs[run]).collect();
    values.into_iter().try_fold(case.clone(), |case, (name, value)| case.set(name, value))
}

/// The first run's error, if every run has wrong input.
fn common_fault(case: &Case, plan: &Plan) -> Option<Error> {
    let fault = |run| varied(case, plan, run).and_then(|case| case.model(&Warnings::muted())).err();
    fault(0).filter(|_| (1..plan.runs.len()).all(|run| fault(run).is_some()))
}

impl Sweep<'_> {
    fn refresh(&mut self) -> bool {
        self.runs.iter_mut().map(|run| usize::from(run.refresh(self.folder))).sum::<usize>() > 0
    }

    /// Another process may write at the same time. Whichever is last sees afterwards that it has missed nothing.
    fn publish(&mut self) -> Result<()> {
        self.refresh();
        loop {
            let table = Table::new(self.plan, &self.runs);
            let page = table.to_json(self.case.title(), |run| {
                run.is_done() && self.folder.join(&run.folder).join(REPORT).exists()
            });
            output::write_shared(&self.folder.join(TABLE), |out| table.write_csv(out))?;
            output::write_shared(&self.folder.join(PAGE), |out| {
                output::write_sweep(out, page, &self.case.provenance(None))
            })?;
            if !self.refresh() {
                return Ok(());
            }
        }
    }

    /// Returns the run's own failure, once that is on record.
    fn solve(&self, index: usize, progress: &(dyn Fn(f64, f64) + Sync)) -> Result<Option<Error>> {
        let (run, folder) = (&self.runs[index], self.folder.join(&self.runs[index].folder));
        // It may not be there.
        let _ = std::fs::remove_file(folder.join(FAILURE));
        match varied(&self.case, self.plan, index)?.execute(Some(&folder), progress) {
            Ok(_) => Ok(None),
            // A full disk would fail every later run too.
            Err(error) if error.kind() == ErrorKind::Other => Err(error),
            Err(error) => {
                let record = json!({"inputs_sha256": run.inputs, "cause": error.cause()});
                output::write_shared(&folder.join(FAILURE), |out| writeln!(out, "{record}"))
                    .map(|()| Some(error))
            }
        }
    }
}

/// What the user hears of while a sweep goes on.
pub(crate) struct Listener<'a> {
    pub step: &'a (dyn Fn(f64, f64) + Sync),
    pub line: &'a (dyn Fn(&str) + Sync),
}

/// Returns the table for the terminal, and an error if any run has failed.
pub(crate) fn sweep(
    case: Case,
    plan: &Plan,
    folder: &Path,
    listener: &Listener,
) -> Result<(String, Option<Error>)> {
    let (case, share) = (case.keeping_mesh()?, Share::from_environment());
    let run = |index| {
        Ok(Run {
            folder: plan.folder(index),
            inputs: varied(&case, plan, index)?.provenance(None).inputs,
            status: Status::Open,
        })
    };
    let runs = (0..plan.runs.len()).map(run).collect::<Result<_>>()?;
    // A slip in the case must not cost the table of an earlier sweep.
    if let Some(error) = folder.join(TABLE).exists().then(|| common_fault(&case, plan)).flatten() {
        return Err(error);
    }
    output::adopt(folder, MARK, &[TABLE, PAGE], &Warnings::default())?;
    let mut sweep = Sweep { case, plan, folder, runs };
    // At once, so that no earlier table passes for this one.
    sweep.publish()?;
    let (mut worst, mut due, mut seen) = (None, Instant::now(), HashSet::new());
    for index in 0..sweep.runs.len() {
        // A table may repeat a row.
        if !seen.insert(&plan.runs[index]) || !share.holds(index) {
            continue;
        }
        let values: Vec<String> = plan
            .names
            .iter()
            .zip(&plan.runs[index])
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        let title = printable(&format!("run {} of {}, {}", index + 1, sweep.runs.len(), values.join(", ")));
        if sweep.runs[index].is_done() {
            (listener.line)(&format!("{title}: kept from before"));
            continue;
        }
        (listener.line)(&title);
        if let Some(error) = sweep.solve(index, listener.step)? {
            tracing::warn!("{title} failed:\n{error}");
            worst = worst.filter(|&kind| kind == ErrorKind::Input).or(Some(error.kind()));
        }
        // Many quick runs would otherwise spend their time on the table.
        if Instant::now() >= due {
            let start = Instant::now();
            sweep.publish()?;
            due = Instant::now() + 5 * start.elapsed();
        }
    }
    sweep.publish()?;
    let count = |word| sweep.runs.iter().filter(|run| run.status.word() == word).count();
    let table = Table::new(plan, &sweep.runs);
    if table.is_unmoved() {
        tracing::warn!(
            "all runs give the same results: check that the case uses `{}`",
            plan.names.join("`, `")
        );
    }
    let text = match count("open") {
        0 => format!("{}\nresults: {} and {PAGE}\n", table.to_text(), folder.join(TABLE).display()),
        _ => String::new(),
    };
    let failure = Error::other(format!("{} of {} runs failed", count("failed"), sweep.runs.len()))
        .help(format!("{TABLE} has their causes; the same command tries them again, and keeps the others"));
    // A launcher ends all ranks as soon as one exits with an error.
    Ok((text, worst.filter(|_| share.ranks == 1).map(|kind| failure.with_kind(kind))))
}
