//! Writing a file whole or not at all.

use crate::error::{Error, Result};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const SUFFIX: &str = ".partial";

/// A file that appears under its name only when [`StagedFile::commit`] succeeds.
///
/// Until then it is a hidden file in the same folder, which is removed when this is dropped.
#[derive(Debug)]
pub struct StagedFile {
    writer: BufWriter<NamedTempFile>,
    path: PathBuf,
}

impl StagedFile {
    /// Starts the file that will replace `path`.
    ///
    /// # Errors
    /// If its folder is missing or cannot be written to.
    pub fn create(path: &Path) -> Result<Self> {
        let prefix = format!(".{}.", path.file_name().unwrap_or_default().to_string_lossy());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened by hand, so that it gets the permissions of an ordinary file.
        let file = tempfile::Builder::new()
            .prefix(&prefix)
            .suffix(SUFFIX)
            .make_in(folder, |path| std::fs::File::create_new(path));
        Ok(Self { writer: BufWriter::with_capacity(1 << 16, file.map_err(Error::io(path))?), path: path.to_owned() })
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
        for file in &mut files {
            if file.path.is_dir() {
                return Err(Error::io(&file.path)(std::io::ErrorKind::IsADirectory.into()));
            }
            file.writer
                .flush()
                .and_then(|()| file.writer.get_ref().as_file().sync_all())
                .map_err(Error::io(&file.path))?;
        }
        for Self { writer, path } in files {
            writer.into_parts().0.persist(&path).map_err(|failure| Error::io(&path)(failure.error))?;
        }
        Ok(())
    }

    /// Writes one file whole.
    ///
    /// # Errors
    /// If it cannot be written, in which case an earlier file of that name is unchanged.
    pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
        let mut file = Self::create(path)?;
        file.write(bytes)?;
        Self::commit(vec![file])
    }

    /// The name that a hidden file was going to take, if a killed process left it behind.
    pub(crate) fn intended_name(leftover: &str) -> Option<&str> {
        Some(leftover.strip_prefix('.')?.strip_suffix(SUFFIX)?.rsplit_once('.')?.0)
    }
}
