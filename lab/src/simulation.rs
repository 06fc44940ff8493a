//! The `waveform` and `amplifier` sections of a design file: what to simulate in place of a lab.

use pwdpd_model::check::check_range;
use pwdpd_model::float::signal::{peak, power_ratio};
use pwdpd_model::{Amplifier, Error, Sample};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use pwdpd_amplifiers::waveform::{Ofdm, Waveform};
use pwdpd_amplifiers::{Array, Doherty, Receiver, Saturating, Trapping};

/// A 5G NR test signal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulatedWaveform {
    /// The carriers.
    pub standard: Standard,
    /// 16, 64 or 256.
    pub qam_order: u32,
    /// The length, in units of 21,920 samples. That is one OFDM symbol, or five for `nr-tdd-20mhz`.
    pub symbols: usize,
    /// Where peaks are clipped before filtering, in dB above the mean power; null for no clipping.
    pub clip_db: Option<f64>,
    /// Picks the data.
    pub seed: u64,
}

/// The paper's two signals, and one in bursts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Standard {
    /// One 400 MHz carrier with 120 kHz subcarriers, at 2457.6 MS/s.
    #[serde(rename = "nr-400mhz")]
    Nr400Mhz,
    /// Three 20 MHz carriers with 15 kHz subcarriers, at 307.2 MS/s.
    #[serde(rename = "nr-3x20mhz")]
    Nr3x20Mhz,
    /// Bursts of one 20 MHz carrier with 30 kHz subcarriers, at 122.88 MS/s.
    #[serde(rename = "nr-tdd-20mhz")]
    NrTdd20Mhz,
}

/// A simulated amplifier, and the receiver that observes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulatedAmplifier {
    /// Which one. Default: `saturating`, if no samples are given at all.
    pub model: Option<AmplifierModel>,
    /// How hard it is driven, in dB above its nominal level.
    pub drive_db: f64,
    /// For `array`: the beam's azimuth in degrees.
    pub steering_deg: f64,
    /// The observation's signal over its noise. Default: no noise.
    pub snr_db: Option<f64>,
    /// The observation's resolution. Default: exact.
    pub adc_bits: Option<u32>,
}

/// The built-in amplifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AmplifierModel {
    /// Smooth compression with memory; about 30 dB ACLR.
    Saturating,
    /// Sharp kinks; about 20 dB ACLR.
    Doherty,
    /// 64 coupled elements, observed in the main beam; about 21 dB ACLR.
    Array,
    /// Like GaN: traps, heat and supply sag that last thousands of samples.
    Trapping,
}

impl Default for SimulatedWaveform {
    fn default() -> Self {
        let Ofdm { qam_order, clip_db, .. } = Ofdm::nr_400mhz();
        Self { standard: Standard::Nr400Mhz, qam_order, symbols: 2, clip_db, seed: 1 }
    }
}

impl SimulatedWaveform {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        if ![16, 64, 256].contains(&self.qam_order) {
            return Err(Error::setting(
                "waveform.qam_order",
                format!("{} is no NR order; use 16, 64 or 256", self.qam_order),
            ));
        }
        check_range("waveform.symbols", self.symbols, 1..=380)?;
        check_range("waveform.clip_db", self.clip_db.unwrap_or(6.0), 3.0..=15.0)
    }

    /// Its carriers and modulation.
    pub fn ofdm(&self) -> Ofdm {
        let carriers = match self.standard {
            Standard::Nr400Mhz => Ofdm::nr_400mhz(),
            Standard::Nr3x20Mhz => Ofdm::nr_3x20mhz(),
            Standard::NrTdd20Mhz => Ofdm::nr_tdd_20mhz(),
        };
        Ofdm { qam_order: self.qam_order, clip_db: self.clip_db, ..carriers }
    }

    /// The same samples every time.
    pub fn generate(&self) -> Waveform {
        let ofdm = self.ofdm();
        ofdm.generate(self.symbols * Ofdm::nr_400mhz().period() / ofdm.period(), self.seed)
    }
}

impl SimulatedAmplifier {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_range("amplifier.drive_db", self.drive_db, -40.0..=20.0)?;
        check_range("amplifier.steering_deg", self.steering_deg, -60.0..=60.0)?;
        check_range("amplifier.snr_db", self.snr_db.unwrap_or(0.0), 0.0..=150.0)?;
        check_range("amplifier.adc_bits", self.adc_bits.unwrap_or(16), 2..=24)
    }

    /// The amplifier, at its level for the signal `tx` in any units.
    pub fn build(&self, tx: &[Sample]) -> impl Amplifier + use<> {
        let amplifier: Box<dyn Amplifier> = match self.model {
            None | Some(AmplifierModel::Saturating) => Box::new(Saturating { saturation: 0.9 }),
            Some(AmplifierModel::Doherty) => Box::new(Doherty),
            Some(AmplifierModel::Trapping) => Box::new(Trapping),
            Some(AmplifierModel::Array) => Box::new(Array::new(self.steering_deg)),
        };
        Receiver::new(amplifier, power_ratio(self.drive_db / 2.0) / peak(tx), self.snr_db, self.adc_bits)
    }
}
