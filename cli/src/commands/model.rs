//! From a model file and `--set` to a predistorter.

use pwdpd_files::read_predistorter;
use pwdpd_model::Predistorter;

use crate::arguments::Model;
use crate::failure::Failure;
use crate::new_hardware::{Purpose, with_settings};
use crate::summary::print_notes;

impl Model {
    pub(crate) fn load(&self, purpose: Purpose) -> Result<Predistorter, Failure> {
        let changed = with_settings(read_predistorter(&self.path)?, &self.settings, purpose)?;
        print_notes(&changed.notes);
        changed.warning.iter().for_each(|warning| eprintln!("warning: {warning}"));
        Ok(changed.predistorter)
    }
}
