//! `pwdpd learn` and `pwdpd run`.

use std::path::Path;

use pwdpd_codegen::predistorter_json;
use pwdpd_lab::amplifiers::CommandAmplifier;
use pwdpd_lab::files::{self, FileError, write_text};
use pwdpd_lab::{Job, Outcome};
use pwdpd_model::Error;
use pwdpd_verification::folder::Update;

use super::core::{report_written, simulate};
use crate::arguments::{Learn, Run};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::{say, summary};

pub fn learn(arguments: &Learn) -> Result<(), Failure> {
    save(&find_predistorter(arguments)?, &arguments.out)
}

pub fn run(arguments: &Run) -> Result<(), Failure> {
    let outcome = find_predistorter(&arguments.learn)?;
    let folder = arguments.learn.out.join("hdl");
    // Whatever can be refused is refused before the first file is replaced.
    let update = Update::prepare(&outcome.predistorter, &folder)?;
    save(&outcome, &arguments.learn.out)?;
    report_written(&update.apply()?, &folder)?;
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
    let (tx_path, rx_path) = (loaded.design.signal.tx.clone(), loaded.design.signal.rx.clone());
    let has_output = rx_path.is_some() || arguments.plant_command.is_some();
    let tx = match (&tx_path, has_output, loaded.design.amplifier.model) {
        (Some(_), false, None) => {
            let remedy = "give --rx FILE or --plant-command, or simulate one with --set amplifier.model=doherty";
            return Err(Failure::Input(format!("the amplifier's output is missing; {remedy}")));
        }
        (Some(path), ..) => files::read(path)?,
        (None, true, _) => return Err(Failure::Input("the amplifier's input is missing; give --tx FILE".to_owned())),
        (None, false, _) => {
            let (ofdm, signal) = (loaded.design.waveform.ofdm(), &mut loaded.design.signal);
            signal.sample_rate.get_or_insert(ofdm.sample_rate());
            signal.bandwidth.get_or_insert(ofdm.bandwidth());
            signal.carriers.get_or_insert(ofdm.carriers);
            loaded.design.waveform.generate().samples
        }
    };
    let mut source = tx_path.map_or("the built-in waveform".to_owned(), |path| path.display().to_string());
    let progress = Progress::new("learning");
    let job = Job::new(&loaded.design).on_block(|error_db| progress.step(&format!("error {error_db:.1} dB")));
    let (result, origin) = match (&arguments.plant_command, &rx_path) {
        (Some(command), _) => {
            let mut amplifier = CommandAmplifier::new(command).map_err(|error| loaded.explain(&error))?;
            (job.from_amplifier(&tx, &mut amplifier), "as the plant command returned them")
        }
        (None, Some(rx)) => {
            source += &format!(" and {}", rx.display());
            let origin = "the first row from the capture and the others predicted by a fitted model";
            (job.from_capture(&tx, &files::read(rx)?), origin)
        }
        (None, None) => {
            (job.from_amplifier(&tx, &mut loaded.design.amplifier.build(&tx)), "simulated on a built-in amplifier")
        }
    };
    drop(progress);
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
    if let Some(chart) = outcome.report.trade_off_chart() {
        write_text(&folder.join("trade-off.svg"), &chart.svg())?;
    }
    say!("Wrote {} and {}.", model.display(), report.display());
    Ok(())
}
