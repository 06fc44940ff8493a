//! Writing results, but never over a sample file that was read.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use pwdpd_amplifiers::Journal;
use pwdpd_cli::backup_note;
use pwdpd_files::{FileError, InputFiles, ResultFolder, Role, check_not_input, release_input};
use pwdpd_model::Sample;
use pyo3::prelude::*;

use crate::errors::{refusal, warn};

/// All that `read` has read in this process.
static SAMPLE_FILES: Mutex<InputFiles> = Mutex::new(InputFiles::new());

pub(crate) fn remember(files: &InputFiles) {
    SAMPLE_FILES.lock().unwrap_or_else(PoisonError::into_inner).extend(files);
}

/// Lets `work` replace none of those files, and none of the `others`. Other threads run meanwhile, since one of them
/// may be the reader of a FIFO.
pub(crate) fn guarded<T: Send>(
    py: Python,
    others: &InputFiles,
    work: impl FnOnce() -> Result<T, FileError> + Send,
) -> PyResult<T> {
    let mut inputs = SAMPLE_FILES.lock().unwrap_or_else(PoisonError::into_inner).clone();
    inputs.extend(others);
    py.detach(|| inputs.guard(work)).map_err(refusal)
}

/// A transmission that was read only to be looked at is no input of the next run.
pub(crate) fn check_transmissions(py: Python, folder: &Path, signal: &[Sample]) -> PyResult<()> {
    guarded(py, &InputFiles::new(), || {
        let is_signal = |path: &Path| pwdpd_files::read(path, Role::Input).is_ok_and(|samples| samples == signal);
        let read = Journal::files(folder).into_iter().filter(|path| check_not_input(path).is_err());
        read.filter(|path| !is_signal(path)).for_each(|path| release_input(&path));
        Journal::check(folder)
    })
}

#[pyfunction]
pub(crate) fn write_file(py: Python, path: PathBuf, contents: &[u8]) -> PyResult<()> {
    guarded(py, &InputFiles::new(), || pwdpd_files::write_file(&path, contents))
}

/// Writes all of them or none. Each has a name and its contents. The `inputs` stay.
pub(crate) fn write_folder(
    py: Python,
    folder: PathBuf,
    files: Vec<(String, Vec<u8>)>,
    inputs: &InputFiles,
) -> PyResult<()> {
    let backups = guarded(py, inputs, || ResultFolder::open(&folder)?.write(&files))?;
    warn(py, backups.iter().map(|backup| backup_note(backup)))
}
