//! The results folder. Nothing in it changes before a run has something to show. Earlier results
//! then wait in `previous/` until the run succeeds, and a list tells our files from the user's.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::warnings::Warnings;

const LIST: &str = ".tribotherm-files";
const PREVIOUS: &str = "previous";
pub(super) const SUMMARY: &str = "summary.json";

pub(super) struct Folder<'a> {
    pub path: PathBuf,
    warnings: &'a Warnings,
    /// The list of files, open once the folder has been cleared, and the names in it.
    list: Option<(File, std::collections::HashSet<String>)>,
}

/// The files that an earlier run wrote into `folder`. Any path in the list is passed over.
fn listed(folder: &Path) -> Vec<String> {
    let text = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
    let plain = |name: &&str| Path::new(name).file_name().is_some_and(|file| file == *name);
    text.lines().filter(plain).map(String::from).collect()
}

fn ignoring_absence(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

fn remove_results(folder: &Path) -> io::Result<()> {
    let names =
        listed(folder).into_iter().flat_map(|name| [format!(".{name}.part"), name]).chain([LIST.into()]);
    names.into_iter().try_for_each(|name| ignoring_absence(fs::remove_file(folder.join(name))))
}

impl<'a> Folder<'a> {
    /// Refuses a path that can never be a folder, before the work of a solve.
    pub fn new(path: &Path, warnings: &'a Warnings) -> Result<Self> {
        if let Some(file) =
            path.ancestors().find(|ancestor| ancestor.exists()).filter(|existing| !existing.is_dir())
        {
            return Err(Error::input(format!("{} is a file, so it cannot hold results", file.display()))
                .help("name a folder with --out"));
        }
        Ok(Self { path: path.into(), warnings, list: None })
    }

    fn failed(&self, name: &str, cause: &dyn std::fmt::Display) -> Error {
        Error::other(format!("cannot write {}: {cause}", self.path.join(name).display()))
            .help("check the space on the disk and your rights, or name another folder with --out")
    }

    fn clear(&self) -> io::Result<File> {
        fs::create_dir_all(&self.path)?;
        let previous = self.path.join(PREVIOUS);
        let names = listed(&self.path);
        // What a failed run left behind must not push out the last complete results.
        let complete = self.path.join(SUMMARY).exists() && names.iter().any(|name| name == SUMMARY);
        if !names.is_empty() && (complete || listed(&previous).is_empty()) {
            fs::create_dir_all(&previous)?;
            remove_results(&previous)?;
            fs::copy(self.path.join(LIST), previous.join(LIST))?;
            // The summary was written last and goes first, so it never stands beside newer fields.
            for name in names.iter().rev() {
                ignoring_absence(
                    self.set_aside(&previous.join(name))
                        .and_then(|()| fs::rename(self.path.join(name), previous.join(name))),
                )?;
            }
        }
        remove_results(&self.path)?;
        self.set_aside(&self.path.join(SUMMARY))?;
        File::create(self.path.join(LIST))
    }

    /// Renames a file that is in the way and that no run has listed.
    fn set_aside(&self, path: &Path) -> io::Result<()> {
        if path.symlink_metadata().is_err() {
            return Ok(());
        }
        let backups = (1..).map(|number| PathBuf::from(format!("{}.{number}.bak", path.display())));
        let backup = backups.into_iter().find(|backup| !backup.exists()).unwrap_or_default();
        self.warnings.add(format!("{} was in the way, and is now {}", path.display(), backup.display()));
        fs::rename(path, backup)
    }

    /// Lists `name` before the file exists, so that a killed run leaves nothing unlisted.
    fn claim(&mut self, name: &str) -> io::Result<()> {
        let (mut list, mut names) = match self.list.take() {
            Some(open) => open,
            None => (self.clear()?, Default::default()),
        };
        let mut result = Ok(());
        if names.insert(name.into()) {
            result = self
                .set_aside(&self.path.join(name))
                .and_then(|()| list.write_all(format!("{name}\n").as_bytes()));
        }
        self.list = Some((list, names));
        result
    }

    /// Writes a file whole or not at all.
    pub fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        let draft = self.path.join(format!(".{name}.part"));
        let written = self.claim(name).and_then(|()| {
            let mut file = BufWriter::with_capacity(1 << 18, File::create(&draft)?);
            content(&mut file)?;
            file.flush()?;
            drop(file);
            fs::rename(&draft, self.path.join(name))
        });
        written.map_err(|cause| {
            // The first failure is the one to report.
            let _ = fs::remove_file(&draft);
            self.failed(name, &cause)
        })
    }

    /// Adds whole lines to a file that grows during the run.
    pub fn append(&mut self, name: &str, lines: &[u8]) -> Result<()> {
        let appended = self.claim(name).and_then(|()| {
            let mut file = File::options().create(true).append(true).open(self.path.join(name))?;
            let length = file.metadata()?.len();
            file.write_all(lines).inspect_err(|_| drop(file.set_len(length)))
        });
        appended.map_err(|cause| self.failed(name, &cause))
    }

    /// After a success, lets go of the earlier results.
    pub fn drop_previous(&self) -> Result<()> {
        let previous = self.path.join(PREVIOUS);
        if previous.join(LIST).exists() {
            remove_results(&previous).map_err(|cause| self.failed(PREVIOUS, &cause))?;
            // It stays if the user keeps files of their own in it.
            let _ = fs::remove_dir(previous);
        }
        Ok(())
    }

    /// After a failure, what the user finds in the folder.
    pub fn remains(&self) -> Option<String> {
        self.list.as_ref()?;
        let previous = self.path.join(PREVIOUS);
        let earlier = previous
            .join(LIST)
            .exists()
            .then(|| format!(", and the earlier results in {}", previous.display()));
        Some(format!("the steps solved so far are in {}{}", self.path.display(), earlier.unwrap_or_default()))
    }
}
