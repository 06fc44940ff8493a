//! The transmissions of a live run on disk, so that a run that was stopped can go on where it was.

use std::path::{Path, PathBuf};

use pwdpd_files::{FileError, Role, check_outputs, is_npy_as_written};
use pwdpd_model::{Error, Sample};

/// A file of this name says that the run came to its end. Nothing is then replayed.
const FINISHED: &str = "finished";
const FINISHED_TEXT: &str = "This run came to its end, so the next one starts anew.\n";

/// Numbered pairs of files: what was sent, and what came back.
pub struct Journal {
    folder: PathBuf,
    /// How many pairs this run has used or written.
    count: usize,
    replays: bool,
}

fn failed(error: FileError) -> Error {
    Error::Amplifier(format!("a transmission could not be kept: {error}"))
}

impl Journal {
    /// Nothing is written until the first transmission is kept.
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), count: 0, replays: !folder.join(FINISHED).exists() }
    }

    fn pair(&self, index: usize) -> [PathBuf; 2] {
        ["tx", "rx"].map(|side| self.folder.join(format!("{:04}-{side}.npy", index + 1)))
    }

    /// All in `folder` that have the name of a transmission.
    pub fn files(folder: &Path) -> Vec<PathBuf> {
        let is_numbered = |name: &str| {
            let number = name.strip_suffix("-tx.npy").or(name.strip_suffix("-rx.npy")).unwrap_or_default();
            number.parse::<usize>().is_ok_and(|parsed| parsed > 0 && format!("{parsed:04}") == number)
        };
        let names = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut files: Vec<PathBuf> =
            names.filter(|name| name.to_str().is_some_and(is_numbered)).map(|name| folder.join(name)).collect();
        files.sort();
        files
    }

    /// Refuses a folder in which a run would replace an input, or a file that no run has left there.
    pub fn check(folder: &Path) -> Result<(), FileError> {
        let (journal, finished, files) = (Self::new(folder), folder.join(FINISHED), Self::files(folder));
        check_outputs(files.iter().chain([&finished]).cloned())?;
        // Files come in this order and go in the opposite one, so a run leaves no gap, wherever it is stopped.
        let in_order = (0..).flat_map(|index| journal.pair(index).into_iter().rev());
        let ours: Vec<PathBuf> = in_order.take_while(|path| is_npy_as_written(path)).collect();
        let is_marked =
            || finished.is_file() && pwdpd_files::read_text(&finished, "").is_ok_and(|text| text == FINISHED_TEXT);
        let foreign_mark = (finished.symlink_metadata().is_ok() && !is_marked()).then_some(&finished);
        let foreign = files.iter().find(|path| !ours.contains(path)).or(foreign_mark);
        foreign.map_or(Ok(()), |path| Err(FileError::not_ours(path)))
    }

    /// The next output of the stopped run, if that run sent the same `drive`.
    pub fn peek(&self, drive: &[Sample]) -> Option<Vec<Sample>> {
        let [tx, rx] = self.pair(self.count);
        let is_same = self.replays && pwdpd_files::read(&tx, Role::Input).ok()? == drive;
        is_same.then(|| pwdpd_files::read(&rx, Role::Output).ok())?
    }

    /// Takes what [`Self::peek`] gave as this run's.
    pub fn advance(&mut self) {
        self.count += 1;
    }

    /// Stores a new transmission. An earlier run's later transmissions depended on the one that this replaces, so they
    /// are removed.
    pub fn keep(&mut self, drive: &[Sample], output: &[Sample]) -> Result<(), Error> {
        let remove = |path: &Path| match std::fs::remove_file(path) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(failed(FileError::new(path, error))),
            _ => Ok(()),
        };
        if self.replays || self.count == 0 {
            Self::check(&self.folder).map_err(failed)?;
        }
        // Last first, so that an interruption leaves no hole with old pairs behind it.
        let stored = (self.count..).find(|&index| !self.pair(index).iter().any(|path| path.exists())).unwrap_or(0);
        (self.count..stored).rev().flat_map(|index| self.pair(index)).try_for_each(|path| remove(&path))?;
        remove(&self.folder.join(FINISHED))?;
        self.replays = false;

        let [tx, rx] = self.pair(self.count);
        pwdpd_files::write(&rx, output).and_then(|()| pwdpd_files::write(&tx, drive)).map_err(failed)?;
        self.count += 1;
        Ok(())
    }

    /// Marks the run in `folder` as complete.
    pub fn finish(folder: &Path) -> Result<(), FileError> {
        pwdpd_files::write_file(&folder.join(FINISHED), FINISHED_TEXT)
    }

    /// Whether `folder` has transmissions that the next run would take up.
    pub fn can_resume(folder: &Path) -> bool {
        let journal = Self::new(folder);
        journal.replays && journal.pair(0).iter().all(|path| path.exists())
    }
}
