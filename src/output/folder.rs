//! The results folder. Earlier results wait in `previous/` until a run succeeds, and a list
//! tells our files from the user's.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::files::{check_folder, failed, set_aside, write_whole};
use crate::error::Result;
use crate::warnings::Warnings;

const LIST: &str = ".tribotherm-files";
const PREVIOUS: &str = "previous";
/// Says that we moved the results in `previous/` there, and that the user did not.
const MOVED: &str = ".tribotherm-moved";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const SUMMARY: &str = "summary.json";

pub(super) struct Folder<'a> {
    pub path: PathBuf,
    warnings: &'a Warnings,
    /// The list of files, open once the folder has been cleared, and the names in it.
    list: Option<(File, std::collections::HashSet<String>)>,
    /// This run has moved the earlier results to `previous/`.
    displaced: bool,
    /// Keeps other runs out.
    lock: Option<File>,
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

impl Drop for Folder<'_> {
    /// Closing is not enough while a child process that is just starting shares the handle.
    fn drop(&mut self) {
        self.lock.iter().for_each(|lock| drop(lock.unlock()));
    }
}

impl<'a> Folder<'a> {
    /// Refuses a path that can never be a folder, before the work of a solve.
    pub fn new(path: &Path, warnings: &'a Warnings) -> Result<Self> {
        check_folder(path)?;
        Ok(Self { path: path.into(), warnings, list: None, displaced: false, lock: None })
    }

    /// Moves the earlier results away at once, so that they cannot pass for those of a run that is killed.
    pub fn opened(path: &Path, warnings: &'a Warnings) -> Result<Self> {
        let mut folder = Self::new(path, warnings)?;
        if listed(path).iter().any(|name| name == SUMMARY) {
            folder.list = Some((folder.clear().map_err(|cause| failed(path, &cause))?, Default::default()));
        }
        Ok(folder)
    }

    fn clear(&mut self) -> io::Result<File> {
        fs::create_dir_all(&self.path)?;
        // Some file systems have no locks, and some systems cannot open a folder.
        self.lock = self.lock.take().or_else(|| File::open(&self.path).ok());
        if let Some(Err(TryLockError::WouldBlock)) = self.lock.as_ref().map(File::try_lock) {
            return Err(io::Error::new(
                io::ErrorKind::ResourceBusy,
                "another run is writing into this folder",
            ));
        }
        let previous = self.path.join(PREVIOUS);
        let names = listed(&self.path);
        // What a failed run left behind must not push out the last complete results.
        let complete = self.path.join(SUMMARY).exists() && names.iter().any(|name| name == SUMMARY);
        let is_ours = previous.join(MOVED).exists();
        if !names.is_empty() && (complete || !is_ours || listed(&previous).is_empty()) {
            if !is_ours && (previous.is_file() || previous.join(LIST).exists()) {
                set_aside(&previous, self.warnings)?;
            }
            fs::create_dir_all(&previous)?;
            File::create(previous.join(MOVED))?;
            remove_results(&previous)?;
            self.displaced = true;
            fs::copy(self.path.join(LIST), previous.join(LIST))?;
            // The summary was written last and goes first, so it never stands beside newer fields.
            for name in names.iter().rev() {
                ignoring_absence(
                    set_aside(&previous.join(name), self.warnings)
                        .and_then(|()| fs::rename(self.path.join(name), previous.join(name))),
                )?;
            }
        }
        remove_results(&self.path)?;
        set_aside(&self.path.join(SUMMARY), self.warnings)?;
        File::create(self.path.join(LIST))
    }

    /// Lists `name` before the file exists, so that a killed run leaves nothing unlisted.
    fn claim(&mut self, name: &str) -> io::Result<()> {
        let (mut list, mut names) = match self.list.take() {
            Some(open) => open,
            None => (self.clear()?, Default::default()),
        };
        let mut result = Ok(());
        if names.insert(name.into()) {
            result = set_aside(&self.path.join(name), self.warnings)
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
        let (path, draft) = (self.path.join(name), self.path.join(format!(".{name}.part")));
        self.claim(name)
            .and_then(|()| write_whole(&path, &draft, content))
            .map_err(|cause| failed(&path, &cause))
    }

    /// Adds whole lines to a file that grows during the run.
    pub fn append(&mut self, name: &str, lines: &[u8]) -> Result<()> {
        let appended = self.claim(name).and_then(|()| {
            let mut file = File::options().create(true).append(true).open(self.path.join(name))?;
            let length = file.metadata()?.len();
            file.write_all(lines).inspect_err(|_| drop(file.set_len(length)))
        });
        appended.map_err(|cause| failed(&self.path.join(name), &cause))
    }

    /// After a success, lets go of the earlier results.
    pub fn drop_previous(&self) -> Result<()> {
        let previous = self.path.join(PREVIOUS);
        if previous.join(MOVED).exists() {
            remove_results(&previous)
                .and_then(|()| fs::remove_file(previous.join(MOVED)))
                .map_err(|cause| failed(&self.path.join(PREVIOUS), &cause))?;
            // It stays if the user keeps files of their own in it.
            let _ = fs::remove_dir(previous);
        }
        Ok(())
    }

    fn restore(&self) -> io::Result<()> {
        let previous = self.path.join(PREVIOUS);
        let names = listed(&previous);
        fs::copy(previous.join(LIST), self.path.join(LIST))?;
        names
            .iter()
            .try_for_each(|name| ignoring_absence(fs::rename(previous.join(name), self.path.join(name))))
    }

    /// After a failure: brings the earlier results back if nothing new was written, or else says what the folder holds.
    pub fn abandon(self) -> Option<String> {
        let (previous, is_untouched) = (self.path.join(PREVIOUS), self.list.as_ref()?.1.is_empty());
        if is_untouched && (!self.displaced || self.restore().is_ok() && self.drop_previous().is_ok()) {
            return None;
        }
        let earlier = previous
            .join(MOVED)
            .exists()
            .then(|| format!(", and the earlier results in {}", previous.display()));
        Some(format!("the steps solved so far are in {}{}", self.path.display(), earlier.unwrap_or_default()))
    }
}
