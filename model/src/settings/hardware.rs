//! The `hardware` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Arithmetic, Clocks, FormatChoices, Fpga, Learning, Multiplier, ObservationReceiver, PowerGuard, Rounding,
    WordLengths,
};
use crate::Error;
use crate::check::{check_range, limits};

/// The shape and the arithmetic of the core.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Hardware {
    /// The name of the top module, and the prefix of all others.
    pub name: String,
    /// The FPGA that the core must fit, by name or by its resources. It sets `multiplier`, and limits what a search may choose.
    #[serde(skip_serializing_if = "is_default")]
    pub part: Option<Fpga>,
    /// Output samples in a beat: 1, 2, 4, 8 or 16. The output is the same for each.
    pub samples_per_clock: usize,
    /// Clocks for each output sample, from 1 to 64. Multipliers and tables are shared over them. The output is the same for each.
    #[serde(skip_serializing_if = "is_one")]
    pub clocks_per_sample: usize,
    /// The core's clock. With the sample rate, it sets `samples_per_clock` and `clocks_per_sample`.
    #[serde(skip_serializing_if = "is_default")]
    pub clock_hz: Option<f64>,
    /// The core takes samples at this fraction of the rate that was learned on: 1, 2, 4 or 8.
    #[serde(skip_serializing_if = "is_one")]
    pub interpolation: usize,
    /// How functions of the magnitude are computed.
    pub datapath: Datapath,
    /// For `table`: log2 of the entries in a table. Default: 5, or more if `max_aclr_loss_db` needs it.
    pub table_bits: Option<u32>,
    /// The multiplier that the target FPGA has.
    pub multiplier: Multiplier,
    /// The rounding wherever `formats` names none.
    pub rounding: Rounding,
    /// The ACLR that fixed point may cost, in dB. The in-band error is held to the same.
    pub max_aclr_loss_db: f64,
    /// How the word lengths that `formats` leaves open are chosen.
    pub word_lengths: WordLengths,
    /// Word lengths. What is left out is derived from the coefficients and `max_aclr_loss_db`.
    pub formats: FormatChoices,
    /// How many sets of coefficients the core stores for each antenna. The design's `conditions` may use this many.
    pub coefficient_sets: usize,
    /// Main paths side by side, each with its own coefficients: 1 to 8. They share the registers and any engine.
    #[serde(skip_serializing_if = "is_one")]
    pub antennas: usize,
    /// Whether the core adapts by itself.
    pub engine: bool,
    /// Each antenna needs an update within so many clocks. The smallest engine that keeps up is built.
    #[serde(skip_serializing_if = "is_default")]
    pub update_clocks: Option<usize>,
    /// In place of `update_clocks`: an engine that takes a sample a clock, and correlates so many terms at once.
    pub correlators: Option<usize>,
    /// The longest block that the engine can record. Default: `learning.block_size`, or 16,000 with `correlators`, or else
    /// what the small engine has room for.
    pub longest_block: Option<usize>,
    /// The receiver that feeds the engine.
    #[serde(skip_serializing_if = "is_default")]
    pub observation: ObservationReceiver,
    /// The longest loop delay that the engine finds by itself, in samples. Default: 1,024.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub longest_delay: Option<usize>,
    /// The feedback path that the engine tries first. `pwdpd calibrate` measures it.
    pub feedback: Feedback,
    /// The taps of a filter that undoes the feedback path's ripple, each as real and imaginary part.
    /// `pwdpd calibrate --through` computes them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub equaliser: Vec<[f64; 2]>,
    /// Whether the registers and the observation have clocks of their own.
    #[serde(skip_serializing_if = "is_default")]
    pub clocks: Clocks,
    /// Adds the output `irq`.
    #[serde(skip_serializing_if = "is_default")]
    pub interrupt: bool,
    /// Adds the input `hold`. While it is high the engine does not record.
    #[serde(skip_serializing_if = "is_default")]
    pub hold_input: bool,
    /// Bits of `tuser` that pass from the input to the output with their samples, up to 256.
    #[serde(skip_serializing_if = "is_default")]
    pub user_bits: usize,
    /// Mutes or bypasses the output if its mean power is too high. It takes two multipliers per lane.
    #[serde(skip_serializing_if = "is_default")]
    pub power_guard: Option<PowerGuard>,
}

/// The `DESIGN` register is the hash of `predistorter.json`, so later keys stay out of that until they are used.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_one(value: &usize) -> bool {
    *value == 1
}

/// The way from the core's output, through the amplifier, to its observation port.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Feedback {
    /// In samples; it may have a fraction.
    pub delay: f64,
    /// The observation over what was sent, each with its full scale at 1, as real and imaginary part.
    pub gain: [f64; 2],
}

impl Default for Feedback {
    fn default() -> Self {
        Self { delay: 0.0, gain: [1.0, 0.0] }
    }
}

impl Feedback {
    /// Refuses values that the registers cannot hold.
    #[cfg_attr(doc, doc(hidden))]
    pub fn validate(&self) -> Result<(), Error> {
        check_range("hardware.feedback.delay", self.delay, 0.0..=65535.0)?;
        check_range("hardware.feedback.gain", self.gain[0].hypot(self.gain[1]), 0.07..=8.0)
    }
}

/// A way to compute functions of the magnitude.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Datapath {
    /// Two multipliers for each term.
    Polynomial,
    /// A block RAM table for each phasor and envelope tap, and no multiplier.
    Table,
    /// The one that makes the smaller core. With no budget or part it is `polynomial` for `correlators` and fixed
    /// learning, since that updates sooner, and for a folded core with the engine, where RAM is scarcer than multipliers.
    Auto,
}

impl Default for Hardware {
    fn default() -> Self {
        Self {
            name: "pwdpd".to_owned(),
            part: None,
            samples_per_clock: 1,
            clocks_per_sample: 1,
            clock_hz: None,
            interpolation: 1,
            datapath: Datapath::Auto,
            table_bits: None,
            multiplier: Multiplier::M25x18,
            rounding: Rounding::HalfEven,
            max_aclr_loss_db: 0.1,
            word_lengths: WordLengths::Safe,
            formats: FormatChoices::default(),
            coefficient_sets: 1,
            antennas: 1,
            engine: false,
            update_clocks: None,
            correlators: None,
            longest_block: None,
            observation: ObservationReceiver::default(),
            longest_delay: None,
            feedback: Feedback::default(),
            equaliser: Vec::new(),
            clocks: Clocks::Shared,
            interrupt: false,
            hold_input: false,
            user_bits: 0,
            power_guard: None,
        }
    }
}

impl Hardware {
    /// The sets of coefficients of all antennas. Those of antenna 0 come first.
    #[cfg_attr(doc, doc(hidden))]
    pub fn stored_sets(&self) -> usize {
        self.antennas * self.coefficient_sets
    }

    fn check_observation(&self) -> Result<(), Error> {
        self.observation.validate()?;
        check_range("hardware.antennas", self.antennas, 1..=limits::ANTENNAS)?;
        if self.stored_sets() > limits::CONDITIONS {
            let (antennas, most) = (self.antennas, limits::CONDITIONS);
            let problem = format!(
                "a core stores {most} sets at most, so each of {antennas} antennas can have {}",
                most / antennas
            );
            return Err(Error::setting("hardware.coefficient_sets", problem));
        }
        if self.observation.decimation > 1 && !self.equaliser.is_empty() {
            let problem =
                "it needs every sample of the observation; remove it, or set hardware.observation.decimation to 1";
            return Err(Error::setting("hardware.equaliser", problem));
        }
        Ok(())
    }

    /// Refuses values that cannot work.
    #[cfg_attr(doc, doc(hidden))]
    pub fn validate(&self) -> Result<(), Error> {
        check_module_name(&self.name)?;
        self.check_rates()?;
        self.part.iter().try_for_each(Fpga::validate)?;
        self.table_bits
            .into_iter()
            .try_for_each(|bits| check_range("hardware.table_bits", bits, FormatChoices::TABLE_BITS))?;
        check_range("hardware.max_aclr_loss_db", self.max_aclr_loss_db, 0.001..=20.0)?;
        check_range("hardware.coefficient_sets", self.coefficient_sets, 1..=limits::CONDITIONS)?;
        check_range("hardware.correlators", self.correlators.unwrap_or(1), 1..=limits::ENGINE_TERMS)?;
        if self.correlators.is_some() && self.update_clocks.is_some() {
            let problem = "hardware.correlators sets the engine's pace too; set one of the two to null";
            return Err(Error::setting("hardware.update_clocks", problem));
        }
        self.check_observation()?;
        check_range("hardware.longest_block", self.longest_block.unwrap_or(256), 256..=limits::ENGINE_BLOCK)?;
        check_range("hardware.longest_delay", self.longest_delay.unwrap_or(0), 0..=limits::LOOP_DELAY)?;
        check_range("hardware.user_bits", self.user_bits, 0..=256)?;
        self.power_guard.iter().try_for_each(PowerGuard::validate)?;
        self.feedback.validate()?;
        check_equaliser(&self.equaliser)?;
        self.formats.validate()
    }

    /// Whether the engine is in the core, or learns the coefficients.
    #[cfg_attr(doc, doc(hidden))]
    pub fn needs_engine(&self, learning: &Learning) -> bool {
        self.engine || learning.arithmetic == Arithmetic::Fixed
    }

    /// Whether that is one whose time or size grows quickly with the terms.
    #[cfg_attr(doc, doc(hidden))]
    pub fn needs_fast_engine(&self, learning: &Learning) -> bool {
        (self.engine && self.correlators.is_some()) || learning.arithmetic == Arithmetic::Fixed
    }

    /// The kind of multiplier that the core is built for.
    #[cfg_attr(doc, doc(hidden))]
    pub fn block(&self) -> Multiplier {
        self.part.map_or(self.multiplier, |part| part.resources().multiplier)
    }

    /// These settings with nothing left open: one for each datapath that may be chosen.
    #[cfg_attr(doc, doc(hidden))]
    pub fn alternatives(&self, learning: &Learning, max_multipliers: Option<usize>) -> Vec<Self> {
        let is_limited = max_multipliers.is_some() || self.part.is_some();
        let prefers_products = self.needs_fast_engine(learning) || (self.engine && self.clocks_per_sample > 1);
        let datapaths: &[Datapath] = match self.datapath {
            Datapath::Auto if self.table_bits.is_some() => &[Datapath::Table],
            Datapath::Auto if prefers_products && !is_limited => &[Datapath::Polynomial],
            Datapath::Auto => &[Datapath::Polynomial, Datapath::Table],
            named => &[named],
        };
        datapaths.iter().map(|&datapath| Self { datapath, multiplier: self.block(), ..self.clone() }).collect()
    }

    /// Refuses more terms than such an engine takes.
    #[cfg_attr(doc, doc(hidden))]
    pub fn check_terms(&self, learning: &Learning, terms: usize) -> Result<(), Error> {
        if self.needs_engine(learning) && terms > limits::ENGINE_TERMS {
            let problem =
                format!("the engine takes {} terms at most, not {terms}; prune or search", limits::ENGINE_TERMS);
            return Err(Error::setting(if self.engine { "hardware.engine" } else { "learning.arithmetic" }, problem));
        }
        Ok(())
    }

    /// Whether both settings come to the same word lengths.
    pub(crate) fn same_arithmetic(&self, other: &Self) -> bool {
        let arithmetic = |hardware: &Self| {
            let narrowed_for =
                (hardware.word_lengths == WordLengths::Narrowest).then_some((hardware.multiplier, hardware.engine));
            (
                hardware.rounding,
                hardware.max_aclr_loss_db,
                narrowed_for,
                hardware.datapath,
                hardware.table_bits,
                hardware.formats.clone(),
            )
        };
        arithmetic(self) == arithmetic(other)
    }
}

/// Refuses taps that an engine cannot hold.
#[cfg_attr(doc, doc(hidden))]
pub fn check_equaliser(taps: &[[f64; 2]]) -> Result<(), Error> {
    if !taps.is_empty() && (taps.len().is_multiple_of(2) || taps.len() > limits::EQUALISER_TAPS) {
        let problem = format!("it has {} taps; give an odd number, up to {}", taps.len(), limits::EQUALISER_TAPS);
        return Err(Error::setting("hardware.equaliser", problem));
    }
    taps.iter().flatten().try_for_each(|&part| check_range("hardware.equaliser", part, -2.0..=2.0))
}

/// The reserved words of IEEE 1800-2017, which include Verilog's: many tools read `.v` files as SystemVerilog.
const RESERVED_WORDS: &str = include_str!("reserved_words.txt");

fn check_module_name(name: &str) -> Result<(), Error> {
    let legal = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && name.len() <= 64;
    let problem = if !legal {
        format!("{name:?} is not a legal module name; use a letter, then up to 63 letters, digits or `_`")
    } else if RESERVED_WORDS.split_whitespace().any(|word| word == name) {
        format!("{name:?} is a reserved word in Verilog or SystemVerilog; choose another name")
    } else {
        return Ok(());
    };
    Err(Error::setting("hardware.name", problem))
}
