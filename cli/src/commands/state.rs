//! `pwdpd import-state` and `pwdpd export-state`.

use pwdpd_files::{design_id, predistorter_json, state, write_file};

use super::model::read_model;
use crate::arguments::{ExportState, ImportState};
use crate::failure::Failure;
use crate::say;

pub(crate) fn import_state(ImportState { model, state, output, number }: &ImportState) -> Result<(), Failure> {
    write_file(output, predistorter_json(&state::import_state(&read_model(model)?, state, *number)?))?;
    say!("Wrote {}. It gives the same codes as the core does with those coefficients.", output.display());
    Ok(())
}

pub(crate) fn export_state(ExportState { model, output, big_endian }: &ExportState) -> Result<(), Failure> {
    let predistorter = read_model(model)?;
    write_file(output, state::state_bytes(&predistorter, *big_endian))?;
    say!("Wrote {}, for the core whose DESIGN register reads {:#010x}.", output.display(), design_id(&predistorter));
    Ok(())
}
