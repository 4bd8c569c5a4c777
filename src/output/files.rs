//! Files that are written whole or not at all, and never over a user's own.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::warnings::Warnings;

pub(super) fn failed(path: &Path, cause: &io::Error) -> Error {
    Error::other(format!("cannot write {}: {cause}", path.display())).help(match cause.kind() {
        io::ErrorKind::ResourceBusy => "wait for it, or name another folder with --out",
        _ => "check the space on the disk and your rights, or name another folder with --out",
    })
}

/// Refuses a path that can never be a folder.
pub(crate) fn check_folder(path: &Path) -> Result<()> {
    match path.ancestors().find(|ancestor| ancestor.exists()).filter(|existing| !existing.is_dir()) {
        Some(file) => {
            Err(Error::input(format!("{} is a file, not a folder", file.display()))
                .help("name another folder"))
        }
        None => Ok(()),
    }
}

/// Renames a file that is in the way.
pub(super) fn set_aside(path: &Path, warnings: &Warnings) -> io::Result<()> {
    if path.symlink_metadata().is_err() {
        return Ok(());
    }
    let backups = (1..).map(|number| PathBuf::from(format!("{}.{number}.bak", path.display())));
    let backup = backups.into_iter().find(|backup| !backup.exists()).unwrap_or_default();
    warnings.add(format!("{} was in the way, and is now {}", path.display(), backup.display()));
    fs::rename(path, backup)
}

/// Writes `draft`, and then renames it.
pub(super) fn write_whole(
    path: &Path,
    draft: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let written = File::create(draft).and_then(|file| {
        let mut file = BufWriter::with_capacity(1 << 18, file);
        content(&mut file)?;
        file.flush()?;
        drop(file);
        fs::rename(draft, path)
    });
    // The first failure is the one to report.
    written.inspect_err(|_| drop(fs::remove_file(draft)))
}

/// For a file that other processes, on other machines too, may write at the same time.
pub(crate) fn write_shared(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let draft = path.with_file_name(format!(".{:016x}.part", RandomState::new().hash_one(0)));
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder.and_then(|()| write_whole(path, &draft, content)).map_err(|cause| failed(path, &cause))
}

/// Makes `names` in `folder` ours. Unless the file `mark` says that they are already, any such files are set aside.
pub(crate) fn adopt(folder: &Path, mark: &str, names: &[&str], warnings: &Warnings) -> Result<()> {
    check_folder(folder)?;
    // Seen before the mark is made, a file cannot be that of a process which started alongside.
    let present: Vec<PathBuf> =
        names.iter().map(|name| folder.join(name)).filter(|path| path.exists()).collect();
    let adopted = fs::create_dir_all(folder).and_then(|()| match File::create_new(folder.join(mark)) {
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Ok(()),
        made => made.and_then(|_| present.iter().try_for_each(|path| set_aside(path, warnings))),
    });
    adopted.map_err(|cause| failed(folder, &cause))
}
