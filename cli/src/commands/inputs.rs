//! From flags to a design and its samples.

use pwdpd_amplifiers::CommandAmplifier;
use pwdpd_files::{Metadata, Role};
use pwdpd_lab::Signal;
use pwdpd_lab::method::Origin;
use pwdpd_model::{Amplifier, Error, Sample};

use crate::arguments::Inputs;
use crate::design_file::Loaded;
use crate::failure::Failure;

/// A design with the samples that it is about.
pub(crate) struct Setup {
    pub loaded: Loaded,
    pub tx: Vec<Sample>,
    pub plant: Plant,
    /// Names the samples in messages.
    pub source: String,
}

pub(crate) enum Plant {
    Capture(Vec<Sample>),
    Command(CommandAmplifier),
    Simulated(Box<dyn Amplifier>),
}

impl Plant {
    /// Where the figures come from.
    pub(crate) fn provenance(&self) -> &'static str {
        match self {
            Self::Capture(_) => "the first row from the capture and the others predicted by a fitted model",
            Self::Command(_) => "as the plant command returned them",
            Self::Simulated(_) => "simulated on a built-in amplifier",
        }
    }
}

impl Setup {
    pub(crate) fn origin(&self) -> Origin {
        match self.plant {
            Plant::Capture(_) => Origin::Capture,
            Plant::Command(_) => Origin::Live,
            Plant::Simulated(_) if self.loaded.design.signal.tx.is_some() => Origin::SimulatedAmplifier,
            Plant::Simulated(_) => Origin::Simulated,
        }
    }

    pub(crate) fn explain(&self, error: Error) -> Failure {
        match error {
            Error::Signal(problem) => Failure::Input(format!("{}: {problem}", self.source)),
            other => self.loaded.explain(&other),
        }
    }
}

impl Inputs {
    pub(crate) fn open(&self) -> Result<Setup, Failure> {
        let mut loaded = self.load()?;
        let (tx_name, mut rx_name) = (loaded.design.signal.tx.clone(), loaded.design.signal.rx.clone());
        let rate_was_given = loaded.design.signal.sample_rate.is_some();
        let is_simulated = loaded.design.amplifier.model.is_some() || tx_name.is_none();
        let tx = match &tx_name {
            Some(name) => {
                let mut source = pwdpd_files::open(name, Role::Input)?;
                rx_name = rx_name.or((source.metadata.has_output && !is_simulated).then(|| name.clone()));
                fill_in(&mut loaded.design.signal, source.metadata);
                source.read_all()?
            }
            None if rx_name.is_some() || self.plant_command.is_some() => {
                return Err(Failure::Input("the amplifier's input is missing; give --tx FILE".to_owned()));
            }
            None => {
                let ofdm = loaded.design.waveform.ofdm();
                let (sample_rate, bandwidth) = (Some(ofdm.sample_rate()), Some(ofdm.bandwidth()));
                fill_in(
                    &mut loaded.design.signal,
                    Metadata { sample_rate, bandwidth, carriers: Some(ofdm.carriers), has_output: false },
                );
                loaded.design.waveform.generate().samples
            }
        };
        let mut source = tx_name.map_or("the built-in waveform".to_owned(), |name| name.display().to_string());
        let plant = match (&self.plant_command, rx_name) {
            (Some(command), _) => {
                Plant::Command(CommandAmplifier::new(command).map_err(|error| loaded.explain(&error))?)
            }
            (None, Some(name)) => {
                let mut rx = pwdpd_files::open(&name, Role::Output)?;
                if source != name.display().to_string() {
                    source += &format!(" and {}", name.display());
                }
                if let (Some(own), Some(used)) =
                    (rx.metadata.sample_rate, loaded.design.signal.sample_rate.filter(|_| !rate_was_given))
                    && (own / used - 1.0).abs() > 1e-6
                {
                    return Err(Failure::Input(format!(
                        "{source}: the sample rates differ, {used} and {own} Hz; resample one of them"
                    )));
                }
                fill_in(&mut loaded.design.signal, rx.metadata);
                Plant::Capture(rx.read_all()?)
            }
            (None, None) if is_simulated => Plant::Simulated(Box::new(loaded.design.amplifier.build(&tx))),
            (None, None) => {
                let remedy = "give --rx FILE or --plant-command, or simulate one with --set amplifier.model=doherty";
                return Err(Failure::Input(format!("the amplifier's output is missing; {remedy}")));
            }
        };
        loaded.design.validate().map_err(|error| loaded.explain(&error))?;
        Ok(Setup { loaded, tx, plant, source })
    }

    fn load(&self) -> Result<Loaded, Failure> {
        let mut loaded = Loaded::new(self.design.as_deref(), &self.settings)?;
        let signal = &mut loaded.design.signal;
        let flags = [
            ("signal.tx", prefer(&mut signal.tx, &self.tx)),
            ("signal.rx", prefer(&mut signal.rx, &self.rx)),
            ("signal.sample_rate", prefer(&mut signal.sample_rate, &self.sample_rate)),
            ("signal.bandwidth", prefer(&mut signal.bandwidth, &self.bandwidth)),
            ("signal.carriers", prefer(&mut signal.carriers, &self.carriers)),
        ];
        flags.into_iter().filter(|(_, given)| *given).for_each(|(key, _)| loaded.note_override(key));
        loaded.design.validate().map_err(|error| loaded.explain(&error))?;
        Ok(loaded)
    }
}

/// What a file says about itself counts where neither a flag nor the design says anything.
fn fill_in(signal: &mut Signal, metadata: Metadata) {
    signal.sample_rate = signal.sample_rate.or(metadata.sample_rate);
    signal.bandwidth = signal.bandwidth.or(metadata.bandwidth);
    signal.carriers = signal.carriers.or(metadata.carriers);
}

/// Lets a flag win over the design file, and says whether there was one.
fn prefer<T: Clone>(key: &mut Option<T>, flag: &Option<T>) -> bool {
    *key = flag.clone().or(key.take());
    flag.is_some()
}
