//! `pwdpd import-state`.

use pwdpd_codegen::view::design_id;
use pwdpd_files::state::read_state;
use pwdpd_files::{predistorter_json, read_predistorter, write_text};

use crate::arguments::ImportState;
use crate::failure::Failure;
use crate::say;

pub(crate) fn import_state(ImportState { model, state, output, number }: &ImportState) -> Result<(), Failure> {
    let refuse = |problem: String| Failure::Input(format!("{}: {problem}", state.display()));
    let (predistorter, saved) = (read_predistorter(model)?, read_state(state)?);
    let learned = predistorter.bank();
    let shape = |words: &[Vec<_>]| (words.len(), words[0].len());
    if saved.design != design_id(&predistorter)
        || saved.banks.iter().any(|bank| shape(&bank.words) != shape(&learned.words))
    {
        let remedy = "give model/predistorter.json from the folder of the core that saved it";
        return Err(refuse(format!("is from another core than {}; {remedy}", model.display())));
    }
    let sets = saved.banks.len();
    let bank = number.or((sets == 1).then_some(0)).and_then(|number| saved.banks.get(number)).ok_or_else(|| {
        refuse(format!("holds {sets} set(s) of coefficients; pick one with --number, counting from 0"))
    })?;
    let imported = predistorter.with_saved_bank(bank).map_err(|error| refuse(error.to_string()))?;
    write_text(output, &predistorter_json(&imported))?;
    say!("Wrote {}. It gives the same codes as the core did with those coefficients.", output.display());
    Ok(())
}
