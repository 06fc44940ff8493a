//! What is in a capture.

use pwdpd_model::float::Band;
use serde::Serialize;

use super::{Fault, Remarks};
use crate::Intermodulation;
use crate::standard::Compliance;

/// What `pwdpd inspect` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Inspection {
    /// Those that input and output share.
    pub samples: usize,
    /// In the input as it was given.
    pub tx_samples: usize,
    /// In the output.
    pub rx_samples: usize,
    /// Positive if the output is late.
    pub delay_samples: f64,
    pub(crate) looped: bool,
    pub(crate) mirrored: bool,
    pub(crate) carrier_offset_cycles_per_sample: f64,
    pub(crate) carrier_offset_hz: Option<f64>,
    /// The receiver's, relative to the signal, if any was removed.
    pub(crate) dc_db: Option<f64>,
    /// The transmitter's, which is left to the predistorter.
    pub(crate) carrier_leak_db: Option<f64>,
    /// A lower bound, since some of the amplifier's memory counts as noise.
    pub(crate) snr_db: f64,
    /// The largest magnitude of the input whose output was seen.
    pub highest_input: f64,
    /// If the AM/AM curve folds over: the largest magnitude of the input that is safely on its rising side.
    pub rising_up_to: Option<f64>,
    pub(crate) gain_db: f64,
    pub(crate) phase_deg: f64,
    /// What is left after all corrections and one complex gain.
    pub linear_nmse_db: f64,
    /// Of the output, at the working power.
    pub aclr_db: f64,
    /// The ACLR of the signal itself. No predistorter can do better.
    pub input_aclr_db: f64,
    /// Of the input, at its peak.
    pub papr_db: f64,
    pub(crate) sample_rate_hz: Option<f64>,
    pub(crate) bandwidth_hz: Option<f64>,
    pub(crate) relative_bandwidth: f64,
    /// The middle of that bandwidth, as a share of the sample rate.
    pub(crate) relative_centre: f64,
    /// The frequencies that the receiver passed, as shares of the sample rate.
    pub receiver_span: Band,
    /// Whether those hold the adjacent channels. If not, `aclr_db` is too good.
    pub sees_adjacent_channels: bool,
    /// If the signal is two tones: their intermodulation.
    pub two_tones: Option<Intermodulation>,
    /// If a standard is named: the verdicts on the output.
    pub standard: Option<Compliance>,
    /// What changed during the capture.
    pub(crate) repairs: Vec<Fault>,
    /// What was undone or assumed, and what to act on.
    #[serde(flatten)]
    pub remarks: Remarks,
}
