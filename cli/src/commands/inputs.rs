//! From flags to a design and its samples.

use std::path::{Path, PathBuf};
use std::time::Duration;

use pwdpd_amplifiers::CommandAmplifier;
use pwdpd_files::{Metadata, Request, Role};
use pwdpd_lab::Signal;
use pwdpd_model::Sample;

use super::sample_files::SampleFiles;
use crate::arguments::Inputs;
use crate::design_file::Loaded;
use crate::failure::Failure;
use crate::job_setup::{CapturePair, Plant, Setup};

/// Reads sample files, and gathers what they say about themselves.
struct Reader<'a> {
    settings: &'a mut Signal,
    rate_was_given: bool,
    names: Vec<String>,
    files: SampleFiles,
}

impl Reader<'_> {
    /// The samples, and whether the file has an amplifier's output too.
    fn read(&mut self, label: &str, name: &Path, role: Role) -> Result<(Vec<Sample>, bool), Failure> {
        let mut source = self.files.open(label, name, Request::capture(role))?;
        if self.rate_was_given && source.metadata.sample_rate.is_some_and(|own| Some(own) != self.settings.sample_rate)
        {
            self.files.say("  The sample rate that you gave is used instead.");
        }
        if !self.names.contains(&name.display().to_string()) {
            self.names.push(name.display().to_string());
        }
        if let (Some(own), Some(used)) =
            (source.metadata.sample_rate, self.settings.sample_rate.filter(|_| !self.rate_was_given))
            && (own / used - 1.0).abs() > 1e-6
        {
            let problem = format!("the sample rates differ, {used} and {own} Hz; resample one of them");
            return Err(Failure::Input(format!("{}: {problem}", self.source())));
        }
        fill_in(self.settings, source.metadata);
        Ok((source.read_all()?, source.metadata.has_output))
    }

    fn source(&self) -> String {
        match &self.names[..] {
            [] => "the built-in waveform".to_owned(),
            [only] => only.clone(),
            [first @ .., last] => format!("{} and {last}", first.join(", ")),
        }
    }
}

impl Inputs {
    /// How each file was read is printed, to standard error if `prints_json`.
    pub(crate) fn open(&self, prints_json: bool) -> Result<Setup, Failure> {
        let mut loaded = self.load()?;
        let design = &mut loaded.design;
        let with_later = |first: &Option<PathBuf>, flags: &[PathBuf]| {
            first.iter().chain(flags.iter().skip(1)).cloned().collect::<Vec<_>>()
        };
        let (tx_names, rx_names) = (with_later(&design.signal.tx, &self.tx), with_later(&design.signal.rx, &self.rx));
        let served = design.signal.served.clone();
        let has_samples = !tx_names.is_empty() || served.is_some();
        let is_simulated = design.amplifier.model.is_some() || !has_samples;
        let refuse = |problem: &str| Err(Failure::Input(problem.to_owned()));
        if (tx_names.is_empty() && !rx_names.is_empty() && self.plant_command.is_none())
            || (!has_samples && self.plant_command.is_some())
        {
            return refuse("the amplifier's input is missing; give --tx FILE");
        }
        if tx_names.len().max(rx_names.len()) > 1 && !rx_names.is_empty() && tx_names.len() != rx_names.len() {
            return refuse(&format!(
                "{} inputs and {} outputs; give one --rx for each --tx",
                tx_names.len(),
                rx_names.len()
            ));
        }

        let rate_was_given = design.signal.sample_rate.is_some();
        let mut reader = Reader {
            settings: &mut design.signal,
            rate_was_given,
            names: Vec::new(),
            files: SampleFiles::new(&self.raw, tx_names.iter().chain(&rx_names).chain(&served), prints_json),
        };
        let mut signal = served.map(|name| reader.read("Signal", &name, Role::Input)).transpose()?.map(|read| read.0);
        let (mut pairs, mut signal_needs_format) = (Vec::new(), reader.files.is_format_used);
        for (index, tx_name) in tx_names.iter().enumerate() {
            let (tx, has_output) = reader.read("Input", tx_name, Role::Input)?;
            signal_needs_format |= signal.is_none() && reader.files.is_format_used;
            let tx = match signal {
                Some(_) => Some(tx),
                None => signal.replace(tx),
            };
            let rx_name = rx_names.get(index).or((has_output && !is_simulated).then_some(tx_name));
            match rx_name.filter(|_| self.plant_command.is_none()) {
                Some(name) => pairs.push(CapturePair { tx, rx: reader.read("Output", name, Role::Output)?.0 }),
                None if tx.is_none() && tx_names.len() == 1 => {}
                None if self.plant_command.is_some() || is_simulated => {
                    return refuse(
                        "with the amplifier in the loop, only the signal is played; give one --tx, or --signal alone",
                    );
                }
                None => {
                    return refuse(&format!(
                        "{}: its output is missing; give one --rx for each --tx",
                        tx_name.display()
                    ));
                }
            }
        }
        reader.files.check_format_used()?;
        let (source, warnings) = (reader.source(), reader.files.warnings);
        let signal = signal.unwrap_or_else(|| {
            let ofdm = design.waveform.ofdm();
            let (sample_rate, bandwidth) = (Some(ofdm.sample_rate()), Some(ofdm.bandwidth()));
            fill_in(
                &mut design.signal,
                Metadata { sample_rate, bandwidth, carriers: Some(ofdm.carriers), has_output: false },
            );
            design.waveform.generate().samples
        });
        let plant = match &self.plant_command {
            Some(command) => {
                let Ok(limit) = Duration::try_from_secs_f64(self.plant_timeout) else {
                    return refuse(&format!("--plant-timeout {}: give a number of seconds, or 0", self.plant_timeout));
                };
                let amplifier = CommandAmplifier::new(command, Some(limit).filter(|limit| !limit.is_zero()));
                Plant::Live(Box::new(amplifier.map_err(|error| loaded.explain(&error))?))
            }
            None if !pairs.is_empty() => Plant::Captures(pairs),
            None if is_simulated => Plant::Simulated(Box::new(design.amplifier.build(&signal))),
            None => {
                let remedy = "give --rx FILE or --plant-command, or simulate one with --set amplifier.model=doherty";
                return refuse(&format!("the amplifier's output is missing; {remedy}"));
            }
        };
        loaded.validate()?;
        Ok(Setup { loaded, signal, is_built_in_signal: !has_samples, plant, source, warnings, signal_needs_format })
    }

    fn load(&self) -> Result<Loaded, Failure> {
        let (data_set, design) = match &self.design {
            Some(folder) if folder.is_dir() => (Some(folder), None),
            design => (None, design.as_deref()),
        };
        if let Some(folder) = data_set.filter(|_| !self.tx.is_empty()) {
            let problem = "a folder here is a data set, which --tx would replace; give one or the other";
            return Err(Failure::Input(format!("{}: {problem}", folder.display())));
        }
        let mut loaded = Loaded::new(design, &self.settings)?;
        let signal = &mut loaded.design.signal;
        let flags = [
            ("signal.tx", prefer(&mut signal.tx, &self.tx.first().or(data_set).cloned())),
            ("signal.rx", prefer(&mut signal.rx, &self.rx.first().cloned())),
            ("signal.served", prefer(&mut signal.served, &self.signal)),
            ("signal.sample_rate", prefer(&mut signal.sample_rate, &self.band.sample_rate)),
            ("signal.bandwidth", prefer(&mut signal.bandwidth, &self.band.bandwidth)),
            ("signal.carriers", prefer(&mut signal.carriers, &self.band.carriers)),
        ];
        flags.into_iter().filter(|(_, given)| *given).for_each(|(key, _)| loaded.note_override(key));
        loaded.validate()?;
        Ok(loaded)
    }
}

/// What a file says about itself counts where neither a flag nor the design says anything.
pub(super) fn fill_in(signal: &mut Signal, metadata: Metadata) {
    signal.sample_rate = signal.sample_rate.or(metadata.sample_rate);
    signal.bandwidth = signal.bandwidth.or(metadata.bandwidth);
    signal.carriers = signal.carriers.or(metadata.carriers);
}

/// Lets a flag win over the design file, and says whether there was one.
fn prefer<T: Clone>(key: &mut Option<T>, flag: &Option<T>) -> bool {
    *key = flag.clone().or(key.take());
    flag.is_some()
}
