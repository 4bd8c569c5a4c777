//! Runs cases from text in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;
use tribotherm::{Case, ErrorKind, Summary};

use crate::grid::{Grid, msh};

pub const STEEL: &str = "materials: {steel: {conductivity: 50, density: 8000, specific_heat: 500}}\n";

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn program(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_tribotherm")).args(arguments).current_dir(folder).output().unwrap()
}

/// The lines of a table, with one space between words.
pub fn words(printed: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(printed)
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

/// A folder with `mesh.msh`, and the line of a case that names it.
pub struct Bench {
    folder: TempDir,
    head: String,
}

impl Bench {
    pub fn empty() -> Self {
        Self { folder: TempDir::new().unwrap(), head: String::new() }
    }

    /// `keys` are the further keys under `mesh`.
    pub fn with_mesh(bytes: impl AsRef<[u8]>, keys: &str) -> Self {
        let bench = Self { head: format!("mesh: {{file: mesh.msh, {keys}}}\n"), ..Self::empty() };
        bench.write("mesh.msh", bytes);
        bench
    }

    pub fn of(grids: &[Grid], keys: &str) -> Self {
        Self::with_mesh(msh(grids), keys)
    }

    /// A mesh from `tests/meshes`.
    pub fn stored(name: &str, keys: &str) -> Self {
        Self::with_mesh(std::fs::read(repository(&format!("tests/meshes/{name}.msh.gz"))).unwrap(), keys)
    }

    /// The steel part `body`, 100 by 10 by 10 mm from `left` to `right`: 20 K/W and 40 J/K.
    pub fn bar() -> Self {
        let mut bench = Self::of(&[Grid::even(&[(100.0, 10), (10.0, 1), (10.0, 1)])], "unit: mm");
        bench.head += &format!("{STEEL}parts: {{body: steel}}\n");
        bench
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path().join(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Lines lose the indentation that all but the first share.
    pub fn text(&self, yaml: &str) -> String {
        let indents = yaml
            .lines()
            .skip(1)
            .filter(|line| !line.trim().is_empty())
            .map(|line| line.len() - line.trim_start().len());
        let indent = format!("\n{}", " ".repeat(indents.min().unwrap_or(0)));
        format!("{}{}\n", self.head, yaml.replace(&indent, "\n"))
    }

    pub fn attempt(&self, yaml: &str) -> tribotherm::Result<Summary> {
        Case::from_yaml(&self.text(yaml), self.path())?.solve()
    }

    /// Every solve in these tests must close its balance.
    #[track_caller]
    pub fn solve(&self, yaml: &str) -> Solved {
        let solved = Solved(self.attempt(yaml).unwrap_or_else(|error| panic!("{error}")));
        solved.near("balance.error", 0.0, 1e-6);
        solved
    }

    /// Saves the case and runs the program on it.
    pub fn run(&self, yaml: &str, arguments: &[&str]) -> Output {
        self.write("case.yaml", self.text(yaml));
        program(self.path(), &[&["run", "."], arguments].concat())
    }

    #[track_caller]
    pub fn fails(&self, yaml: &str, kind: ErrorKind, words: &[&str]) {
        let error = self.attempt(yaml).err().unwrap_or_else(|| panic!("this was accepted: {yaml}"));
        assert_eq!(error.kind(), kind, "{error}");
        for word in words {
            assert!(error.to_string().contains(word), "no `{word}` in:\n{error}");
        }
    }

    /// The message must show a line of input too.
    #[track_caller]
    pub fn refuses(&self, yaml: &str, words: &[&str]) {
        self.fails(yaml, ErrorKind::Input, &[words, &["-->"]].concat());
    }
}

pub struct Solved(pub Summary);

impl Solved {
    #[track_caller]
    pub fn get(&self, path: &str) -> f64 {
        self.0.number(path).unwrap_or_else(|| panic!("the summary has no {path}"))
    }

    #[track_caller]
    pub fn near(&self, path: &str, expected: f64, tolerance: f64) -> &Self {
        let found = self.get(path);
        assert!((found - expected).abs() <= tolerance, "{path} is {found}, not {expected} ± {tolerance}");
        self
    }

    #[track_caller]
    pub fn probe(&self, name: &str, celsius: f64, tolerance: f64) -> &Self {
        self.near(&format!("probes.{name}.temperature_degC"), celsius, tolerance)
    }

    #[track_caller]
    pub fn at_most(&self, path: &str, bound: f64) -> &Self {
        assert!(self.get(path) <= bound, "{path} is {}, above {bound}", self.get(path));
        self
    }

    /// Exactly one warning holds all of `words`.
    #[track_caller]
    pub fn warns(&self, words: &[&str]) -> &Self {
        let matching =
            self.0.warnings().iter().filter(|warning| words.iter().all(|word| warning.contains(word)));
        assert_eq!(matching.count(), 1, "{words:?} in {:?}", self.0.warnings());
        self
    }
}

/// The root of a function that rises from `low` to `high`.
pub fn root(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *(if function(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}
