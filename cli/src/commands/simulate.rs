//! `pwdpd waveform` and `pwdpd experiment`.

use pwdpd_files::{ResultFolder, Sink, check_outputs};
use pwdpd_lab::method::UnusedKeys;
use pwdpd_measure::papr_db;
use pwdpd_model::float::signal::scaled;
use pwdpd_studies::EXPERIMENTS;

use super::sample_files::SampleFiles;
use crate::arguments::{ExperimentArguments, WaveformArguments};
use crate::backups::backup_note;
use crate::design_file::Loaded;
use crate::failure::Failure;
use crate::progress::Progress;
use crate::say;
use crate::summary::print_notes;

/// No study has more. How many it has is known only when it is done.
const MOST_PLOTS: usize = 9;

pub(crate) fn waveform(arguments: &WaveformArguments) -> Result<(), Failure> {
    let loaded = Loaded::new(arguments.design.as_deref(), &arguments.settings)?;
    loaded.validate()?;
    check_outputs(Sink::files(&arguments.output))?;
    let set = loaded.overridden_keys();
    let mut unused = UnusedKeys::new(&set);
    let others =
        ["signal", "conditions", "amplifier", "cfr", "output_power", "basis", "regions", "learning", "hardware"];
    unused.when(true, &others, "`waveform` reads its own section only, and");
    print_notes(&unused.into_notes());
    let (ofdm, waveform) = (loaded.design.waveform.ofdm(), loaded.design.waveform.generate());
    let samples = &waveform.samples;
    let mut sink = SampleFiles::new(&arguments.raw, [&arguments.output]).create(
        &arguments.output,
        samples.len() as u64,
        Some(ofdm.sample_rate()),
    )?;
    // The samples peak at 1, and integers get them at their full scale.
    sink.write(&scaled(samples, sink.largest_integer().unwrap_or(1.0)))?;
    sink.finish()?;
    say!("Wrote {} samples to {}. They can be played in a loop.", samples.len(), arguments.output.display());
    say!("--sample-rate {:e} --bandwidth {:e} --carriers {}", ofdm.sample_rate(), ofdm.bandwidth(), ofdm.carriers);
    let (common, rare) = (papr_db(samples, 1e-2), papr_db(samples, 1e-4));
    let evm = 100.0 * ofdm.evm(&waveform, samples);
    say!(
        "PAPR {common:.1} dB at 1% and {rare:.1} dB at 0.01%; EVM {evm:.1}% from clipping, which DPD leaves as it is."
    );
    Ok(())
}

pub(crate) fn experiment(ExperimentArguments { name, out }: &ExperimentArguments) -> Result<(), Failure> {
    let experiment = EXPERIMENTS.iter().find(|experiment| experiment.name == name).expect("clap checked the name");
    let plots = (1..=MOST_PLOTS).map(|number| format!("{name}-{number}.svg"));
    ResultFolder::open(out)?.check(&plots.chain([format!("{name}.csv"), format!("{name}.md")]).collect::<Vec<_>>())?;
    let progress = Progress::new(name);
    let study = (experiment.run)(&|news| progress.step(news)).map_err(|error| Failure::Check(error.to_string()))?;
    drop(progress);
    let backups = ResultFolder::open(out)?.write(&study.files(experiment))?;
    backups.iter().for_each(|backup| say!("{}", backup_note(backup)));
    say!("{}\nWrote the plots, {name}.csv and {name}.md to {}.", study.table(), out.display());
    Ok(())
}
