//! The `signal` section of a design file.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The samples, and their levels and rates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Signal {
    /// The amplifier's input, relative to the design file.
    pub tx: Option<PathBuf>,
    /// The amplifier's output, relative to the design file.
    pub rx: Option<PathBuf>,
    /// The signal that the predistorter will serve, if `tx` is a probe or an earlier drive. Default: `tx`.
    pub served: Option<PathBuf>,
    /// Samples a second.
    pub sample_rate: Option<f64>,
    /// The width of all carriers together, in hertz. Default: estimated from the input.
    pub bandwidth: Option<f64>,
    /// How many equal carriers fill the bandwidth. ACLR compares one carrier with one adjacent channel. Default: 1.
    pub carriers: Option<usize>,
    /// How the output is brought into line with the input.
    pub alignment: Alignment,
    /// Which end of the bench a mirror image or an I/Q skew in the output comes from.
    pub image: ImageSource,
    /// Which end of the bench DC in the output comes from. The transmitter's is a carrier leak.
    pub dc: ImageSource,
    /// Whether long traffic has higher peaks than the signal.
    pub traffic: Traffic,
    /// The largest magnitude that may reach the amplifier, in the units of the input. Default: the highest that it was
    /// seen to take.
    pub drive_limit: Option<f64>,
    /// The magnitude that the code 32768 stands for. Default: the larger of the traffic's peak and the drive limit.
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

/// Which end of the bench a flaw in the output comes from. Only the transmitter's may be predistorted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ImageSource {
    /// The transmitter as far as the amplifier's distortion proves it, and otherwise the receiver.
    #[default]
    Auto,
    /// All of it is predistorted.
    Transmitter,
    /// All of it is removed from the output before learning.
    Receiver,
}

/// Whether long traffic has higher peaks than the signal that stands for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Traffic {
    /// As the signal's own peaks suggest.
    #[default]
    Auto,
    /// It has not: it is clipped at the signal's peak, or it is this very signal in a loop.
    Clipped,
    /// It has those of Gaussian noise, as OFDM has without crest factor reduction.
    Unclipped,
}
