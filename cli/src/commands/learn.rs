//! `pwdpd learn` and `pwdpd run`.

use std::path::Path;

use pwdpd_codegen::predistorter_json;
use pwdpd_lab::amplifiers::{CommandAmplifier, Saturating};
use pwdpd_lab::files::{self, FileError};
use pwdpd_lab::waveform::Ofdm;
use pwdpd_lab::{Job, Outcome};
use pwdpd_model::Error;
use pwdpd_verification::folder::{Update, write_text};

use super::core::{report_backups, simulate};
use crate::arguments::{Learn, Run};
use crate::failure::Failure;
use crate::{say, summary};

const EXAMPLE_SYMBOLS: usize = 2;
const EXAMPLE_AMPLIFIER: Saturating = Saturating { saturation: 0.9 };

pub fn learn(arguments: &Learn) -> Result<(), Failure> {
    save(&find_predistorter(arguments)?, &arguments.out)
}

pub fn run(arguments: &Run) -> Result<(), Failure> {
    let outcome = find_predistorter(&arguments.learn)?;
    let folder = arguments.learn.out.join("hdl");
    // Whatever can be refused is refused before the first file is replaced.
    let update = Update::prepare(&outcome.predistorter, &folder)?;
    save(&outcome, &arguments.learn.out)?;
    report_backups(&update.apply()?, &folder);
    match arguments.simulator.resolve() {
        Ok(simulator) => simulate(&folder, simulator),
        Err(missing) => {
            say!("The core is UNVERIFIED: {missing}. Then run `pwdpd verify {}`.", folder.display());
            Ok(())
        }
    }
}

fn find_predistorter(arguments: &Learn) -> Result<Outcome, Failure> {
    let mut loaded = arguments.inputs.load()?;
    if arguments.out.ancestors().find(|path| path.exists()).is_some_and(|path| !path.is_dir()) {
        return Err(FileError::new(&arguments.out, "a file is in the way; give --out a folder").into());
    }
    let (tx, rx) = (loaded.design.signal.tx.clone(), loaded.design.signal.rx.clone());
    let (result, source, origin) = match (&tx, &rx, &arguments.plant_command) {
        (Some(tx), _, Some(command)) => {
            let mut amplifier = CommandAmplifier::new(command).map_err(|error| loaded.explain(&error))?;
            let result = Job::new(&loaded.design).from_amplifier(&files::read(tx)?, &mut amplifier);
            (result, tx.display().to_string(), "as the plant command returned them")
        }
        (Some(tx), Some(rx), None) => {
            let result = Job::new(&loaded.design).from_capture(&files::read(tx)?, &files::read(rx)?);
            let source = format!("{} and {}", tx.display(), rx.display());
            (result, source, "the first row from the capture and the others predicted by a fitted model")
        }
        (None, None, None) => {
            let ofdm = Ofdm::nr_400mhz();
            let signal = &mut loaded.design.signal;
            signal.sample_rate.get_or_insert(ofdm.sample_rate());
            signal.bandwidth.get_or_insert(ofdm.bandwidth());
            let tx = ofdm.generate(EXAMPLE_SYMBOLS, 1).samples;
            let result = Job::new(&loaded.design).from_amplifier(&tx, &mut { EXAMPLE_AMPLIFIER });
            (result, "the built-in example".to_owned(), "simulated on the built-in amplifier")
        }
        (None, ..) => return Err(Failure::Input("the amplifier's input is missing; give --tx FILE".to_owned())),
        (Some(_), None, None) => {
            return Err(Failure::Input(
                "the amplifier's output is missing; give --rx FILE or --plant-command".to_owned(),
            ));
        }
    };
    let outcome = result.map_err(|error| match error {
        Error::Signal(problem) => Failure::Input(format!("{source}: {problem}")),
        other => loaded.explain(&other),
    })?;
    summary::print(&outcome.report, origin);
    Ok(outcome)
}

fn save(outcome: &Outcome, folder: &Path) -> Result<(), Failure> {
    let (model, report) = (folder.join("predistorter.json"), folder.join("report.json"));
    write_text(&model, &predistorter_json(&outcome.predistorter))?;
    write_text(&report, &(serde_json::to_string_pretty(&outcome.report).expect("a report is plain data") + "\n"))?;
    say!("Wrote {} and {}.", model.display(), report.display());
    Ok(())
}
