//! The design file as a whole, and its `signal` section.

use std::path::PathBuf;

use pwdpd_model::Error;
use pwdpd_model::settings::{Basis, Family, Hardware, Learning, Regions, Rule, check_positive, check_range};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{SimulatedAmplifier, SimulatedWaveform};

const FORMAT_VERSION: u32 = 1;

/// Everything that a design file can say. Every key has a default.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Design {
    /// The version of the design file's format.
    pub format_version: u32,
    /// The samples, and their levels and rates.
    pub signal: Signal,
    /// The waveform to use when `signal.tx` names none.
    #[doc(hidden)]
    pub waveform: SimulatedWaveform,
    /// The amplifier to simulate when there is neither a capture nor a plant command.
    #[doc(hidden)]
    pub amplifier: SimulatedAmplifier,
    /// The basis functions.
    pub basis: Basis,
    /// The regions.
    pub regions: Regions,
    /// The learning rule.
    pub learning: Learning,
    /// The core.
    pub hardware: Hardware,
}

/// The samples, and their levels and rates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Signal {
    /// The amplifier's input, relative to the design file.
    pub tx: Option<PathBuf>,
    /// The amplifier's output, relative to the design file.
    pub rx: Option<PathBuf>,
    /// Samples a second.
    pub sample_rate: Option<f64>,
    /// The width of all carriers together, in hertz. Default: estimated from the input.
    pub bandwidth: Option<f64>,
    /// How many equal carriers fill the bandwidth. ACLR compares one carrier with one adjacent channel. Default: 1.
    pub carriers: Option<usize>,
    /// How the output is brought into line with the input.
    pub alignment: Alignment,
    /// The largest magnitude that may reach the amplifier, in the units of the input. Default: the input's peak.
    pub drive_limit: Option<f64>,
    /// The magnitude that the code 32768 stands for. Default: the larger of the input's peak and the drive limit.
    pub full_scale: Option<f64>,
}

/// How the amplifier's output is brought into line with its input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Alignment {
    /// By a whole and a fractional delay.
    #[default]
    Auto,
    /// By whole samples only.
    Integer,
    /// Not at all: the two are taken as they are.
    None,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            format_version: FORMAT_VERSION,
            signal: Signal::default(),
            waveform: SimulatedWaveform::default(),
            amplifier: SimulatedAmplifier::default(),
            basis: Basis::default(),
            regions: Regions::default(),
            learning: Learning::default(),
            hardware: Hardware::default(),
        }
    }
}

impl Design {
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error> {
        if self.format_version != FORMAT_VERSION {
            let problem = format!("this release reads version {FORMAT_VERSION} only; update pwdpd");
            return Err(Error::setting("format_version", problem));
        }
        self.signal.validate()?;
        self.waveform.validate()?;
        self.amplifier.validate()?;
        self.basis.validate()?;
        self.regions.validate()?;
        self.learning.validate()?;
        if self.learning.rule == Rule::Ila && (self.basis.family == Family::Search || self.basis.has_search_keys()) {
            return Err(Error::setting(
                "learning.rule",
                "a search learns in a closed loop; use `ila` with a fixed basis",
            ));
        }
        self.hardware.validate()
    }
}

impl Signal {
    fn validate(&self) -> Result<(), Error> {
        check_positive("signal.sample_rate", self.sample_rate)?;
        check_positive("signal.bandwidth", self.bandwidth)?;
        check_positive("signal.drive_limit", self.drive_limit)?;
        check_positive("signal.full_scale", self.full_scale)?;
        check_range("signal.carriers", self.carriers.unwrap_or(1), 1..=64)
    }
}
