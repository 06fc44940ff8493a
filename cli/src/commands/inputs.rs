//! From flags to a design and its samples.

use std::path::PathBuf;
use std::time::Duration;

use pwdpd_amplifiers::CommandAmplifier;
use pwdpd_lab::{Condition, Design, Goal};
use pwdpd_model::{Error, Sample};

use super::input_samples::{FileNames, InputSamples, OutputSource};
use crate::arguments::Inputs;
use crate::design_file::Loaded;
use crate::failure::Failure;
use crate::job_setup::{CapturePair, Plant, Setup};

impl Inputs {
    /// How each file was read is printed.
    pub(crate) fn open(&self, goal: Goal) -> Result<Setup, Failure> {
        let loaded = self.load()?;
        let names = self.file_names(&loaded)?;
        self.read(loaded, &names, goal)
    }

    /// The same where each capture is an amplifier of its own, so that one input may serve all.
    pub(crate) fn open_as_many_amplifiers(&self, goal: Goal) -> Result<Setup, Failure> {
        let loaded = self.load()?;
        let mut names = self.file_names(&loaded)?;
        if let [only] = &names.tx[..] {
            names.tx = vec![only.clone(); names.rx.len().max(1)];
        }
        self.read(loaded, &names, goal)
    }

    fn read(&self, mut loaded: Loaded, names: &FileNames, goal: Goal) -> Result<Setup, Failure> {
        let decimation = goal.decimation(&loaded.design);
        let InputSamples { signal, pairs, source, warnings, signal_needs_format } =
            names.read(&mut loaded.design.signal, decimation, &self.raw)?;
        let is_built_in_signal = signal.is_none();
        let signal = signal.map_or_else(|| loaded.built_in_signal().map(|made| made.samples), Ok)?;
        let plant = self.plant(&loaded, names.source, &signal, pairs)?;
        loaded.validate()?;
        Ok(Setup { loaded, signal, is_built_in_signal, plant, source, warnings, signal_needs_format })
    }

    fn file_names(&self, loaded: &Loaded) -> Result<FileNames, Failure> {
        let design = &loaded.design;
        if !design.conditions.is_empty() {
            return self
                .files_of_conditions(design)
                .map_err(|problem| loaded.explain(&Error::setting("conditions", problem)));
        }
        let with_later = |first: &Option<PathBuf>, flags: &[PathBuf]| {
            first.iter().chain(flags.iter().skip(1)).cloned().collect::<Vec<_>>()
        };
        let (tx, served) = (with_later(&design.signal.tx, &self.tx), design.signal.served.clone());
        let source = if self.plant_command.is_some() {
            OutputSource::Command
        } else if design.amplifier.model.is_some() || (tx.is_empty() && served.is_none()) {
            OutputSource::Simulation
        } else {
            OutputSource::Files
        };
        Ok(FileNames {
            tx,
            rx: with_later(&design.signal.rx, &self.rx).into_iter().map(Some).collect(),
            served,
            source,
        })
    }

    fn files_of_conditions(&self, Design { signal, conditions, .. }: &Design) -> Result<FileNames, String> {
        if signal.rx.is_some() || self.plant_command.is_some() || self.tx.len() > 1 {
            return Err(
                "they name all the captures; leave out --rx, signal.rx, --plant-command and any second --tx".into()
            );
        }
        let input_of = |condition: &Condition| {
            let missing = || format!("{:?} has no input; give it a tx, or set signal.tx for all", condition.name);
            condition.tx.clone().or(signal.tx.clone()).ok_or_else(missing)
        };
        Ok(FileNames {
            tx: conditions.iter().map(input_of).collect::<Result<_, _>>()?,
            rx: conditions.iter().map(|condition| condition.rx.clone()).collect(),
            served: signal.served.clone().or(signal.tx.clone()),
            source: OutputSource::Files,
        })
    }

    fn plant(
        &self,
        loaded: &Loaded,
        source: OutputSource,
        signal: &[Sample],
        pairs: Vec<CapturePair>,
    ) -> Result<Plant, Failure> {
        match &self.plant_command {
            Some(command) => {
                let limit = Duration::try_from_secs_f64(self.plant_timeout).map_err(|_| {
                    Failure::Input(format!("--plant-timeout {}: give a number of seconds, or 0", self.plant_timeout))
                })?;
                let amplifier = CommandAmplifier::new(command, Some(limit).filter(|limit| !limit.is_zero()));
                Ok(Plant::Live(Box::new(amplifier.map_err(|error| loaded.explain(&error))?)))
            }
            None if !loaded.design.conditions.is_empty() => {
                let named = |(pair, condition): (_, &Condition)| CapturePair { name: condition.name.clone(), ..pair };
                Ok(Plant::Conditions(pairs.into_iter().zip(&loaded.design.conditions).map(named).collect()))
            }
            None if !pairs.is_empty() => Ok(Plant::Captures(pairs)),
            None if source == OutputSource::Simulation => {
                Ok(Plant::Simulated(Box::new(loaded.design.amplifier.build(signal))))
            }
            None => {
                let remedy = "give --rx FILE or --plant-command, or simulate one with --set amplifier.model=doherty";
                Err(Failure::Input(format!("the amplifier's output is missing; {remedy}")))
            }
        }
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
        loaded.prefer("signal.tx", self.tx.first().or(data_set).cloned(), |design| &mut design.signal.tx);
        loaded.prefer("signal.rx", self.rx.first().cloned(), |design| &mut design.signal.rx);
        loaded.prefer("signal.served", self.signal.clone(), |design| &mut design.signal.served);
        self.band.apply_to(&mut loaded);
        loaded.validate()?;
        Ok(loaded)
    }
}
