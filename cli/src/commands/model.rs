//! From a model file and `--set` to a predistorter.

use std::path::Path;

use pwdpd_codegen::differences::check_model;
use pwdpd_codegen::folder::Folder;
use pwdpd_files::read_predistorter;
use pwdpd_model::Predistorter;

use crate::arguments::Model;
use crate::failure::Failure;
use crate::new_hardware::{Purpose, with_settings};
use crate::summary::print_notes;

/// From its file, or from the folder of its core.
pub(super) fn read_model(path: &Path) -> Result<Predistorter, Failure> {
    if !path.is_dir() {
        return Ok(read_predistorter(path)?);
    }
    let folder = Folder::open(path)?;
    check_model(&folder)?;
    Ok(folder.predistorter()?)
}

impl Model {
    pub(crate) fn load(&self, purpose: Purpose) -> Result<Predistorter, Failure> {
        let changed = with_settings(read_model(&self.path)?, &self.settings, purpose)?;
        print_notes(&changed.notes);
        changed.warning.iter().for_each(|warning| eprintln!("warning: {warning}"));
        Ok(changed.predistorter)
    }
}
