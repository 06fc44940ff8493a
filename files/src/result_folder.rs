//! A folder of reports and plots. The user did not name its files one by one, so only pwdpd's own are replaced.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::changes::Changes;
use crate::destination::{check_outputs, is_stream};
use crate::error::FileError;
use crate::inputs::{check_not_input, unguarded};
use crate::recognise::is_pwdpd_result;
use crate::whole::read_at_most;

/// Holds the SHA-256 of each file as it was written.
const RECORD: &str = ".written-by-pwdpd.json";
const FORMAT_VERSION: u32 = 1;
/// Far more than any page takes.
const MOST_MEBIBYTES: u64 = 64;

/// A folder for results. It need not exist yet.
pub struct ResultFolder {
    path: PathBuf,
    hashes: BTreeMap<String, String>,
}

fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// Empty if there is nothing to lose.
fn contents(path: &Path) -> Result<Vec<u8>, FileError> {
    if !path.is_file() || is_stream(path) {
        return Ok(Vec::new());
    }
    unguarded(|| read_at_most(path, MOST_MEBIBYTES)).map_err(|_| FileError::not_ours(path))
}

impl ResultFolder {
    /// Reads its record, if it has one.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let (file, mut hashes) = (path.join(RECORD), BTreeMap::new());
        let bytes = contents(&file)?;
        if !bytes.is_empty() {
            let record = serde_json::from_slice::<Value>(&bytes).ok();
            hashes = record
                .filter(|record| record["format_version"] == FORMAT_VERSION)
                .and_then(|mut record| serde_json::from_value(record["files"].take()).ok())
                .ok_or_else(|| FileError::new(&file, "is damaged, or from a later release; remove it"))?;
        }
        Ok(Self { path: path.to_owned(), hashes })
    }

    /// Refuses now what writing files of these names would refuse later.
    pub fn check(&self, names: &[impl AsRef<str>]) -> Result<(), FileError> {
        let names = || names.iter().map(AsRef::as_ref);
        names().try_for_each(|name| self.is_edited(name).map(drop))?;
        check_outputs(names().chain([RECORD]).map(|name| self.path.join(name)))
    }

    /// Refuses an input, and a file that is not pwdpd's at all.
    fn is_edited(&self, name: &str) -> Result<bool, FileError> {
        let path = self.path.join(name);
        check_not_input(&path)?;
        let (present, recorded) = (contents(&path)?, self.hashes.get(name));
        if present.is_empty() || recorded == Some(&sha256(&present)) {
            Ok(false)
        } else if is_pwdpd_result(name, &String::from_utf8_lossy(&present)) {
            Ok(recorded.is_some())
        } else {
            Err(FileError::not_ours(&path))
        }
    }

    /// Adds each name with its contents to `changes`, and returns the backups of the files that the user had edited.
    pub fn add_to(
        mut self,
        changes: &mut Changes,
        files: &[(impl AsRef<str>, impl AsRef<[u8]>)],
    ) -> Result<Vec<PathBuf>, FileError> {
        self.check(&files.iter().map(|(name, _)| name).collect::<Vec<_>>())?;
        let mut backups = Vec::new();
        for (name, contents) in files.iter().map(|(name, contents)| (name.as_ref(), contents.as_ref())) {
            let path = self.path.join(name);
            if self.is_edited(name)? {
                backups.push(changes.back_up(&path)?);
            }
            changes.write(&path, contents)?;
            self.hashes.insert(name.to_owned(), sha256(contents));
        }
        let record = json!({ "format_version": FORMAT_VERSION, "files": self.hashes });
        changes.write(&self.path.join(RECORD), format!("{record:#}\n"))?;
        Ok(backups)
    }

    /// The same as a step of its own: all the files are written, or none.
    pub fn write(self, files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Result<Vec<PathBuf>, FileError> {
        let mut changes = Changes::default();
        let backups = self.add_to(&mut changes, files)?;
        changes.commit().map(|()| backups)
    }
}
