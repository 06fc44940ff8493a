//! A learned predistorter with its word lengths: the contents of `predistorter.json`.

mod datapath;
mod rates;
mod sets;

use serde::{Deserialize, Serialize};
pub use sets::ConditionSet;

use crate::arithmetic::{Formats, from_code, to_code};
use crate::bit_true::{self, MainPath};
use crate::check::{check_max_multipliers, check_positive, check_range};
use crate::cost::Cost;
use crate::engine::EnginePlan;
use crate::float::Piecewise;
use crate::float::cfr::PeakCancellation;
use crate::float::half_band::HalfBand;
use crate::float::signal::scaled;
use crate::plan::Plan;
use crate::settings::{Arithmetic, Hardware, Learning};
use crate::stages::correction::Bank;
use crate::structure::{Coefficients, Structure};
use crate::training_signal::TrainingSignal;
use crate::word_lengths::{Linearity, LossMeter, starting_formats};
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inherited_design: Option<u32>,
    /// Of the samples that were learned on, in hertz.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sample_rate: Option<f64>,
    full_scale: f64,
    drive_limit: f64,
    learning: Learning,
    hardware: Hardware,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_multipliers: Option<usize>,
    /// What the floating-point model reached. Word lengths are judged against it.
    linearity: Linearity,
    /// Stored rather than derived on reading, so that a file gives the same codes in every release.
    formats: Formats,
    /// Likewise.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    half_bands: Vec<HalfBand>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cfr: Option<PeakCancellation>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    conditions: Vec<ConditionSet>,
    /// With the coefficients of set 0.
    function: Piecewise,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    later_sets: Vec<Coefficients>,
    /// As the correction gets it.
    training_signal: TrainingSignal,
}

/// What a design asks of a predistorter, besides its terms.
#[cfg_attr(doc, doc(hidden))]
pub struct Requirements {
    /// In hertz, if it is known.
    pub sample_rate: Option<f64>,
    /// In the user's units.
    pub full_scale: f64,
    /// In the user's units.
    pub drive_limit: f64,
    /// Kept for the engine.
    pub learning: Learning,
    /// The core.
    pub hardware: Hardware,
    /// For the main path per lane.
    pub max_multipliers: Option<usize>,
    /// What goes ahead of the correction.
    pub cfr: Option<PeakCancellation>,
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

    /// The same predistorter for another core.
    ///
    /// Word lengths are derived again if the arithmetic changes, or if they would overflow a newly named part or break
    /// the `basis.max_multipliers` that it was learned with. A core that cannot keep to that budget is refused.
    pub fn with_hardware(self, hardware: Hardware) -> Result<Self, Error> {
        let max_multipliers = self.0.max_multipliers;
        self.with_hardware_within(hardware, max_multipliers)
    }

    /// Predistorts with the bit-true model. The output has the input's units and timing, and its length times
    /// `hardware.interpolation`.
    pub fn apply(&self, input: &[Sample]) -> Vec<Sample> {
        let codes: Vec<Code> = input.iter().map(|sample| to_code(sample / self.0.full_scale)).collect();
        bit_true::time_aligned(&self.plan(), &self.bank(), &codes)
            .into_iter()
            .map(|code| from_code(code) * self.0.full_scale)
            .collect()
    }

    /// The same in floating point.
    pub fn apply_float(&self, input: &[Sample]) -> Vec<Sample> {
        let lag = self.plan().look_ahead();
        self.float_path()(&[input, &vec![Sample::ZERO; lag / self.0.hardware.interpolation]].concat()).split_off(lag)
    }

    /// What the core emits from reset for these input codes. Look-ahead taps make it lag the input.
    pub fn apply_codes(&self, input: &[Code]) -> Vec<Code> {
        self.main_path().output(input)
    }
}

#[cfg_attr(doc, doc(hidden))]
impl Predistorter {
    /// The `sets` differ in their coefficients alone, and reach `linearity` in floating point. They and `training` are
    /// in units of full scale.
    pub fn new(
        sets: &[Piecewise],
        training: &[Sample],
        linearity: Linearity,
        requirements: Requirements,
    ) -> Result<Self, Error> {
        let Requirements { sample_rate, full_scale, drive_limit, learning, hardware, max_multipliers, cfr } =
            requirements;
        let mut stored = Stored {
            format_version: FORMAT_VERSION,
            inherited_design: None,
            sample_rate,
            full_scale,
            drive_limit,
            formats: starting_formats(sets, &hardware)?,
            half_bands: HalfBand::cascade(hardware.interpolation, &linearity.channel, linearity.aclr_db)?,
            learning,
            hardware: hardware.for_sample_rate(sample_rate)?,
            max_multipliers,
            linearity,
            cfr,
            training_signal: TrainingSignal::new(training, !sets[0].slow_envelopes().is_empty()),
            conditions: Vec::new(),
            function: sets[0].clone(),
            later_sets: sets[1..].iter().map(Coefficients::of).collect(),
        };
        stored.derive_formats()?;
        stored.try_into()
    }

    /// [`Self::with_hardware`], with another budget.
    pub fn with_hardware_within(self, hardware: Hardware, max_multipliers: Option<usize>) -> Result<Self, Error> {
        hardware.validate()?;
        let mut hardware = hardware.for_sample_rate(self.0.sample_rate)?;
        hardware.multiplier = hardware.block();
        let before = self.0;
        if (&hardware, max_multipliers) == (&before.hardware, before.max_multipliers) {
            return Ok(Self(before));
        }
        before.check_same_antennas(&hardware)?;
        let mut stored = Stored { hardware, max_multipliers, inherited_design: None, ..before.clone() };
        if stored.hardware.interpolation != before.hardware.interpolation {
            let Linearity { channel, aclr_db, .. } = &stored.linearity;
            stored.half_bands = HalfBand::cascade(stored.hardware.interpolation, channel, *aclr_db)?;
        }
        if stored.hardware.multiplier != before.hardware.multiplier && stored.learning.arithmetic != Arithmetic::Fixed {
            stored.give_up_costly_room();
        }
        let (plan, hardware) = (Plan::new(&stored.structure()), &stored.hardware);
        let is_too_large = max_multipliers.is_some_and(|most| plan.cost_per_lane().multipliers > most)
            || (hardware.part != before.hardware.part && plan.check_part(&stored.learning).is_err());
        if is_too_large || !hardware.same_arithmetic(&before.hardware) {
            stored.derive_formats()?;
        }
        stored.try_into()
    }

    /// The floating-point model, for a signal that comes in pieces. Its output lags as the core's does.
    pub fn float_path(&self) -> impl FnMut(&[Sample]) -> Vec<Sample> + use<> {
        let (mut path, full_scale) = (self.plan().float_path(&self.coefficients()), self.0.full_scale);
        move |input| scaled(&path(scaled(input, 1.0 / full_scale)), full_scale)
    }

    /// The budget for the main path per lane.
    pub fn max_multipliers(&self) -> Option<usize> {
        self.0.max_multipliers
    }

    /// The word lengths.
    pub fn formats(&self) -> Formats {
        self.0.formats
    }

    /// The terms, the regions and the coefficients of set 0, in floating point.
    pub fn function(&self) -> &Piecewise {
        &self.0.function
    }

    /// The settings that it was learned with.
    pub fn learning(&self) -> &Learning {
        &self.0.learning
    }

    /// What it reached in floating point when it was learned.
    pub fn linearity(&self) -> &Linearity {
        &self.0.linearity
    }

    /// The signal that it was learned on.
    pub fn training_signal(&self) -> &TrainingSignal {
        &self.0.training_signal
    }

    /// All of its core but the coefficients.
    pub fn structure(&self) -> Structure {
        self.0.structure()
    }

    /// Those of set 0.
    pub fn coefficients(&self) -> Coefficients {
        Coefficients::of(&self.0.function)
    }

    /// The same as its core holds them.
    pub fn bank(&self) -> Bank {
        self.plan().correction().bank(&self.coefficients())
    }

    /// The stages of its core.
    pub fn plan(&self) -> Plan {
        Plan::new(&self.structure())
    }

    /// The same for a signal as the correction gets it.
    pub fn plan_from_correction(&self) -> Plan {
        Plan::new(&self.structure().with_half_bands(&[]).with_cfr(None))
    }

    /// The bit-true model out of reset, for a signal that comes in pieces.
    pub fn main_path(&self) -> MainPath {
        MainPath::new(&self.plan(), &self.bank())
    }

    /// What its whole core takes of an FPGA.
    pub fn cost(&self) -> Cost {
        self.plan().cost(&self.0.learning)
    }

    /// The ACLR or in-band error that fixed point is predicted to cost, in dB.
    pub fn loss_db(&self) -> f64 {
        self.0.loss_meter(&self.0.functions()).loss_db(self.0.formats)
    }

    /// The engine that would adapt it.
    pub fn engine_plan(&self) -> EnginePlan {
        self.engine_of(&self.plan())
    }

    /// The engine that learns it in the tool. That has no size to keep to, and a perfect receiver. What it learns
    /// does not depend on the core's width.
    pub fn learning_engine_plan(&self) -> EnginePlan {
        let Hardware { coefficient_sets, longest_block, multiplier, .. } = self.0.hardware;
        let correlators = Some(self.0.function.terms.len());
        let hardware = Hardware { coefficient_sets, longest_block, multiplier, correlators, ..Hardware::default() };
        self.engine_of(&Plan::new(&Structure { hardware, half_bands: Vec::new(), ..self.structure() }))
    }

    fn engine_of(&self, plan: &Plan) -> EnginePlan {
        let Stored { learning, training_signal, .. } = &self.0;
        EnginePlan::new(plan, learning).trained_on(plan.correction(), self.banks(), learning, training_signal.codes())
    }
}

impl Stored {
    fn relative_limit(&self) -> f64 {
        self.drive_limit / self.full_scale
    }

    fn structure(&self) -> Structure {
        let mut structure = Structure::new(&self.functions(), self.relative_limit(), self.formats, &self.hardware)
            .with_half_bands(&self.half_bands)
            .with_cfr(self.cfr.as_ref());
        if self.hardware.clocks_per_sample > 1 {
            let plan = Plan::new(&Structure { has_spare_multipliers: true, ..structure.clone() });
            structure.has_spare_multipliers = plan.check_part(&self.learning).is_ok()
                && self.max_multipliers.is_none_or(|most| plan.cost_per_lane().multipliers <= most);
        }
        structure
    }

    fn loss_meter<'a>(&'a self, sets: &'a [Piecewise]) -> LossMeter<'a> {
        LossMeter::new(sets, self.relative_limit(), &self.linearity, &self.training_signal)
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
        check_max_multipliers(stored.max_multipliers)?;
        stored.linearity.validate()?;
        stored.learning.validate()?;
        stored.hardware.validate()?;
        stored.cfr.iter().try_for_each(PeakCancellation::validate)?;
        stored.check_rates()?;
        stored.check_sets()?;
        stored.hardware.check_terms(&stored.learning, stored.function.terms.len())?;
        stored.formats.validate(stored.function.envelope_limit, stored.relative_limit())?;
        if stored.hardware.engine && stored.hardware.update_clocks.is_some() {
            EnginePlan::check_pace(&Plan::new(&stored.structure()), &stored.learning)?;
        }
        Ok(Self(stored))
    }
}
