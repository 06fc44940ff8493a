//! What went wrong during a capture, in words.

use std::fmt;

use serde::Serialize;

/// Something that the bench did to a capture, and that was repaired. Places count the input's samples from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Fault {
    LostSamples {
        count: usize,
        near: usize,
    },
    DoubledSamples {
        count: usize,
        near: usize,
    },
    /// By no whole number of samples.
    DelayStep {
        samples: f64,
        near: usize,
    },
    GainStep {
        db: f64,
        near: usize,
    },
    PhaseStep {
        degrees: f64,
        near: usize,
    },
    /// Samples that have nothing to do with the input.
    Dropout {
        count: usize,
        near: usize,
    },
    /// Positive if the receiver's clock is the faster.
    ClockOffset {
        ppm: f64,
    },
    PhaseNoise {
        rms_degrees: f64,
    },
}

impl Fault {
    /// What the user can do about it.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::LostSamples { .. } | Self::DoubledSamples { .. } | Self::DelayStep { .. } => {
                "The receiver's timing slipped. Check its buffers and its link for overflows."
            }
            Self::GainStep { .. } => "The receiver's gain changed. Turn its automatic gain or ranging off.",
            Self::PhaseStep { .. } => "The phase jumped. Check that both oscillators stay locked.",
            Self::Dropout { .. } => {
                "Part of the output does not follow the input. Check for interference and dropouts."
            }
            Self::ClockOffset { .. } => {
                "The two sample clocks differ. Lock the generator and the receiver to one reference."
            }
            Self::PhaseNoise { .. } => {
                "The phase wanders. Let the generator and the receiver share an oscillator or a reference."
            }
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let samples = |count: usize| if count == 1 { "sample" } else { "samples" };
        match *self {
            Self::LostSamples { count, near } => write!(f, "{count} lost {} near sample {near}", samples(count)),
            Self::DoubledSamples { count, near } => write!(f, "{count} doubled {} near sample {near}", samples(count)),
            Self::DelayStep { samples, near } => write!(f, "a delay step of {samples:.2} samples near sample {near}"),
            Self::GainStep { db, near } => write!(f, "a gain step of {db:.1} dB near sample {near}"),
            Self::PhaseStep { degrees, near } => write!(f, "a phase step of {degrees:.1} degrees near sample {near}"),
            Self::Dropout { count, near } => write!(f, "a dropout of up to {count} samples near sample {near}"),
            Self::ClockOffset { ppm } => write!(f, "a sample clock offset of {ppm:.1} ppm"),
            Self::PhaseNoise { rms_degrees } => write!(f, "slow phase noise of {rms_degrees:.1} degrees rms"),
        }
    }
}
