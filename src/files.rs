//! Writing a file whole or not at all.

use crate::error::{Error, Result, require};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::{NamedTempFile, TempPath};

const SUFFIX: &str = ".partial";

/// A file that appears under its name only when [`StagedFile::commit`] succeeds.
///
/// Until then it has no name, where the system allows that, so that not even a killed process leaves
/// a trace. Elsewhere it is a hidden file in the same folder, which is removed when this is dropped.
#[derive(Debug)]
pub struct StagedFile {
    writer: BufWriter<File>,
    hidden: Option<TempPath>,
    path: PathBuf,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Calls `make` with a fresh hidden name beside `path`.
fn hide<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> Result<(T, TempPath)> {
    let prefix = format!(".{}.", path.file_name().unwrap_or_default().to_string_lossy());
    tempfile::Builder::new()
        .prefix(&prefix)
        .suffix(SUFFIX)
        .make_in(folder_of(path), make)
        .map(NamedTempFile::into_parts)
        .map_err(Error::io(path))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::{fs::File, io, os::fd::AsRawFd, path::Path};

    pub fn create(folder: &Path) -> Option<File> {
        let file =
            rustix::fs::open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from_raw_mode(0o666));
        file.ok().filter(|_| Path::new("/proc/self/fd").is_dir()).map(File::from)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::{fs::File, io, path::Path};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl StagedFile {
    /// Starts the file that will replace `path`, or what it links to.
    ///
    /// # Errors
    /// If its folder is missing or cannot be written to, or `path` is something other than a file.
    pub fn create(path: &Path) -> Result<Self> {
        let path = if path.is_symlink() { path.canonicalize().map_err(Error::io(path))? } else { path.to_owned() };
        // Renaming would replace a device or a pipe, where the user meant to write into it.
        require!(!path.exists() || path.is_file(), "{} is not an ordinary file; choose another name", path.display());
        let (file, hidden) = match unnamed::create(folder_of(&path)) {
            Some(file) => (file, None),
            None => hide(&path, |name| File::create_new(name)).map(|(file, hidden)| (file, Some(hidden)))?,
        };
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, file), hidden, path })
    }

    /// Appends `bytes`.
    ///
    /// # Errors
    /// If the disk refuses them.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(Error::io(&self.path))
    }

    /// Puts all of `files` in place, once every one of them is safely on the disk.
    ///
    /// # Errors
    /// If one cannot be completed, in which case no earlier file has been replaced.
    pub fn commit(mut files: Vec<Self>) -> Result<()> {
        for Self { writer, path, .. } in &mut files {
            writer.flush().and_then(|()| writer.get_ref().sync_all()).map_err(Error::io(path))?;
        }
        let named = |Self { writer, hidden, path }| match hidden {
            Some(hidden) => Ok((hidden, path)),
            None => hide(&path, |name| unnamed::link(writer.get_ref(), name)).map(|((), hidden)| (hidden, path)),
        };
        let ready: Vec<(TempPath, PathBuf)> = files.into_iter().map(named).collect::<Result<_>>()?;
        ready
            .into_iter()
            .try_for_each(|(hidden, path)| hidden.persist(&path).map_err(|failure| Error::io(&path)(failure.error)))
    }

    /// Writes one file whole.
    ///
    /// # Errors
    /// If it cannot be written, in which case an earlier file of that name is unchanged.
    pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
        let mut file = Self::create(path)?;
        file.write(bytes)?;
        Self::commit(vec![file])
    }

    /// The name that a hidden file was going to take, if a killed process left it behind.
    pub(crate) fn intended_name(leftover: &str) -> Option<&str> {
        Some(leftover.strip_prefix('.')?.strip_suffix(SUFFIX)?.rsplit_once('.')?.0)
    }
}
