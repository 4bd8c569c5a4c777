//! Cases: from YAML to a model, with messages that point at the line, and on to results.

mod analysis;
mod body;
mod build;
mod channels;
mod expansion;
pub(crate) mod flash;
mod laws;
mod library;
mod loads;
mod materials;
mod network;
mod node;
mod parameters;
mod sites;
mod stage;
mod values;
mod yaml;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(crate) use library::built_in_names;
use node::{Content, Node};

use crate::error::{Error, Origin, Result, SourceText};
use crate::model::{Method, Model};
use crate::output::{Summary, Timing, Writer};
use crate::physics::Registry;
use crate::warnings::Warnings;
use crate::{solve, text};

/// A case that has been read, but not yet checked against its mesh.
#[derive(Debug, Clone)]
pub struct Case {
    root: Node,
    folder: PathBuf,
    overrides: Vec<(Node, Node)>,
    registry: Registry,
    /// Instead of the case's own.
    method: Option<Method>,
    /// The content of the mesh file, if it is not to be read.
    mesh: Option<Arc<[u8]>>,
}

impl Case {
    /// Reads a YAML file, or the `case.yaml` of a folder.
    ///
    /// # Errors
    /// If the file cannot be read or is not YAML.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = if path.is_dir() { path.join("case.yaml") } else { path.into() };
        if file.to_string_lossy().trim_end_matches(".gz").ends_with(".msh") {
            return Err(Error::input(format!("{} is a mesh, not a case", file.display()))
                .help("name the YAML file whose `mesh` refers to it"));
        }
        let root = yaml::parse(&SourceText::new(file.display(), text::read(&file)?))?;
        Ok(Self::new(root, file.parent().unwrap_or(Path::new(""))))
    }

    /// Takes a case from its text. Paths in it start at `folder`.
    ///
    /// # Errors
    /// If the text is not YAML.
    pub fn from_yaml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::new(yaml::parse(&SourceText::new("case.yaml", text))?, folder.as_ref()))
    }

    fn new(root: Node, folder: &Path) -> Self {
        Self {
            root,
            folder: folder.into(),
            overrides: Vec::new(),
            registry: Registry::default(),
            method: None,
            mesh: None,
        }
    }

    /// Replaces a parameter, as `--set` does. `value` is written as in the case, such as `"9000 rpm"`.
    ///
    /// # Errors
    /// If `value` starts like a table or a fit and is not YAML. Other faults show in the run.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self> {
        let source = SourceText::new("--set", format!("{name}={value}"));
        let text = |text: &str, span| {
            Node::new(Content::Text(text.trim().into()), name.trim(), Origin::new(&source, span))
        };
        let definition = match value.trim_start().starts_with('{') {
            true => yaml::parse(&SourceText::new("--set", value))?.labelled(name.trim()),
            false => text(value, name.len() + 1..source.text.len()),
        };
        self.overrides.push((text(name, 0..name.len()), definition));
        Ok(self)
    }

    /// Takes the plug-ins from `registry` instead of the built-in set.
    #[must_use]
    pub fn with_plugins(self, registry: Registry) -> Self {
        Self { registry, ..self }
    }

    pub(crate) fn with_method(self, method: Option<Method>) -> Self {
        Self { method, ..self }
    }

    pub(crate) fn with_mesh(self, bytes: Arc<[u8]>) -> Self {
        Self { mesh: Some(bytes), ..self }
    }

    /// Where results go unless told otherwise: `results/` beside the case.
    pub fn results_folder(&self) -> PathBuf {
        self.folder.join("results")
    }

    /// Solves the case and writes nothing. The work runs on the current rayon thread pool.
    ///
    /// # Errors
    /// If the input is wrong or the solver does not converge.
    pub fn solve(&self) -> Result<Summary> {
        self.execute(None, &|_, _| {})
    }

    /// Solves the case and writes its results into `folder`.
    ///
    /// # Errors
    /// As `solve`, and if a file cannot be written.
    pub fn run(&self, folder: impl AsRef<Path>) -> Result<Summary> {
        self.execute(Some(folder.as_ref()), &|_, _| {})
    }

    /// Also returns the time spent on the mesh file.
    pub(crate) fn model(&self, warnings: &Warnings) -> Result<(Model, Duration)> {
        build::model(self, warnings)
    }

    /// `progress` hears the time of each step and that of the end.
    pub(crate) fn execute(
        &self,
        folder: Option<&Path>,
        progress: &(dyn Fn(f64, f64) + Sync),
    ) -> Result<Summary> {
        // From a worker thread, the many small parallel passes need no hand-over to the pool.
        rayon::scope(|_| {
            let (start, warnings) = (Instant::now(), Warnings::default());
            let (model, reading) = self.model(&warnings)?;
            tracing::info!("checked the case");
            let mut writer = Writer::new(&model, folder, &warnings, progress)?;
            match solve::run(&model, &mut writer, &warnings) {
                Ok(outcome) => {
                    let [read, write] = [reading, writer.spent].map(|duration| duration.as_secs_f64());
                    writer.finish(
                        &outcome,
                        Timing { read, solve: start.elapsed().as_secs_f64() - read - write, write },
                    )
                }
                Err(error) => Err(writer.abandon(error)),
            }
        })
    }
}
