//! A learned predistorter with its word lengths: the contents of `predistorter.json`.

use serde::{Deserialize, Serialize};

use crate::bit_true::{self, MainPath, from_code, to_code};
use crate::engine::EnginePlan;
use crate::float::Piecewise;
use crate::float::signal::{limited, scaled};
use crate::plan::{Bank, Formats, Linearity, Plan, Probe, Word, derive_formats};
use crate::settings::{Arithmetic, Hardware, Learning, check_positive, check_range};
use crate::training_signal::TrainingSignal;
use crate::{Code, Error, Sample};

const FORMAT_VERSION: u32 = 1;

/// A learned predistorter. It serialises to `predistorter.json` and is checked when it is read back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Predistorter(Stored);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(deserialize_with = "known_version")]
    format_version: u32,
    full_scale: f64,
    drive_limit: f64,
    learning: Learning,
    hardware: Hardware,
    /// What the floating-point model reached. Word lengths are judged against it.
    linearity: Linearity,
    /// Stored rather than derived on reading, so that a file gives the same codes in every release.
    formats: Formats,
    function: Piecewise,
    training_signal: TrainingSignal,
}

impl Predistorter {
    /// The magnitude, in the units of the learned input, that the code 32768 stands for.
    pub fn full_scale(&self) -> f64 {
        self.0.full_scale
    }

    /// The largest magnitude of any output sample, in the units of the learned input.
    pub fn drive_limit(&self) -> f64 {
        self.0.drive_limit
    }

    /// The number of complex coefficients over all regions.
    pub fn coefficient_count(&self) -> usize {
        self.0.function.coefficients().count()
    }

    /// The settings of the core.
    pub fn hardware(&self) -> &Hardware {
        &self.0.hardware
    }

    /// The same predistorter for another core. Word lengths are derived again if the arithmetic changes.
    pub fn with_hardware(mut self, hardware: Hardware) -> Result<Self, Error> {
        hardware.validate()?;
        let changes_arithmetic = !hardware.same_arithmetic(&self.0.hardware);
        if changes_arithmetic {
            self.0.formats = derive_formats(
                &self.0.function,
                self.relative_limit(),
                &hardware,
                self.0.linearity,
                &self.0.training_signal,
            )?;
        }
        self.0.hardware = hardware;
        if changes_arithmetic && self.0.learning.arithmetic == Arithmetic::Fixed {
            self = self.with_headroom(Self::ENGINE_HEADROOM);
        }
        self.0.try_into()
    }

    /// Predistorts with the bit-true model. The output has the input's length, units and timing.
    pub fn apply(&self, input: &[Sample]) -> Vec<Sample> {
        let codes: Vec<Code> = input.iter().map(|sample| to_code(sample / self.0.full_scale)).collect();
        bit_true::time_aligned(&self.plan(), &codes)
            .into_iter()
            .map(|code| from_code(code) * self.0.full_scale)
            .collect()
    }

    /// Predistorts in floating point. The output has the input's length, units and timing.
    pub fn apply_float(&self, input: &[Sample]) -> Vec<Sample> {
        let unlimited = self.0.function.apply(&scaled(input, 1.0 / self.0.full_scale));
        limited(&scaled(&unlimited, self.0.full_scale), self.0.drive_limit)
    }

    /// What the core emits from reset for these input codes. Look-ahead taps make it lag the input.
    pub fn apply_codes(&self, input: &[Code]) -> Vec<Code> {
        MainPath::new(&self.plan()).process(input).output
    }
}

#[doc(hidden)]
impl Predistorter {
    /// Spare integer bits for a predistorter that the engine learns, whose formats are fixed before it has.
    pub const ENGINE_HEADROOM: u32 = 4;

    /// `function` and `training` are in units of `full_scale`; `drive_limit` is in the user's units.
    pub fn new(
        function: Piecewise,
        training: &[Sample],
        full_scale: f64,
        drive_limit: f64,
        learning: Learning,
        hardware: Hardware,
        linearity: Linearity,
    ) -> Result<Self, Error> {
        let training_signal = TrainingSignal::new(training);
        let formats = derive_formats(&function, drive_limit / full_scale, &hardware, linearity, &training_signal)?;
        let format_version = FORMAT_VERSION;
        Stored {
            format_version,
            full_scale,
            drive_limit,
            learning,
            hardware,
            linearity,
            formats,
            function,
            training_signal,
        }
        .try_into()
    }

    pub fn function(&self) -> &Piecewise {
        &self.0.function
    }

    pub fn learning(&self) -> &Learning {
        &self.0.learning
    }

    pub fn training_signal(&self) -> &TrainingSignal {
        &self.0.training_signal
    }

    pub fn plan(&self) -> Plan {
        Plan::new(&self.0.function, self.relative_limit(), &self.0.formats)
    }

    /// The ACLR or in-band error that fixed point is predicted to cost, in dB.
    pub fn loss_db(&self) -> f64 {
        Probe::new(&self.0.function, self.relative_limit(), self.0.linearity, &self.0.training_signal)
            .loss_db(&self.plan())
    }

    pub fn engine_plan(&self, plan: &Plan) -> EnginePlan {
        EnginePlan::new(plan, &self.0.function, &self.0.hardware, &self.0.learning, self.0.training_signal.codes())
    }

    /// The same predistorter, with `headroom` more integer bits in each range that the design leaves open.
    pub fn with_headroom(mut self, headroom: u32) -> Self {
        let (formats, choices) = (&mut self.0.formats, &self.0.hardware.formats);
        formats.coefficient.widen_range(choices.coefficient, headroom);
        formats.gain.widen_range(choices.gain, headroom);
        self
    }

    /// The same predistorter with the coefficients that an engine left in `bank`. Regions no longer share any.
    pub fn with_bank(mut self, bank: &Bank) -> Self {
        let plan = self.plan();
        for (term, (weighted, planned)) in self.0.function.terms.iter_mut().zip(&plan.terms).enumerate() {
            let format = plan.load.from.scaled(planned.shift);
            let value = |word: Word| Sample::new(format.decode(word.re.into()), format.decode(word.im.into()));
            let in_region =
                |(region, words): (usize, &Vec<Word>)| weighted.in_region(region).map(|_| value(words[term]));
            weighted.coefficients = bank.words.iter().enumerate().map(in_region).collect();
        }
        self
    }

    fn relative_limit(&self) -> f64 {
        self.0.drive_limit / self.0.full_scale
    }
}

fn known_version<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT_VERSION => Ok(FORMAT_VERSION),
        other => Err(serde::de::Error::custom(format!(
            "format version {other} is unknown to this release, which reads version {FORMAT_VERSION}; update pwdpd"
        ))),
    }
}

impl TryFrom<Stored> for Predistorter {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self, Error> {
        check_positive("full_scale", Some(stored.full_scale))?;
        check_range("drive_limit", stored.drive_limit, stored.full_scale / 64.0..=stored.full_scale)?;
        stored.linearity.validate()?;
        stored.learning.validate()?;
        stored.hardware.validate()?;
        stored.function.validate()?;
        stored.hardware.check_terms(&stored.learning, stored.function.terms.len())?;
        stored.formats.validate(stored.function.envelope_limit, stored.drive_limit / stored.full_scale)?;
        Ok(Self(stored))
    }
}
