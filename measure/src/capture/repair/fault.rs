//! What went wrong during a capture, in words.

use std::f64::consts::LOG10_E;
use std::fmt;
use std::ops::Range;

use pwdpd_model::Sample;
use serde::Serialize;

use super::{Track, sensitivity};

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
    /// The transmitter had no samples for a while, and then went on where it had stopped.
    Underrun {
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
            Self::LostSamples { .. } => "The receiver's timing slipped. Check its buffers and its link for overflows.",
            Self::DoubledSamples { .. } | Self::DelayStep { .. } => {
                "The timing slipped at one end. Check the transmitter for underruns, and the receiver's link."
            }
            Self::Underrun { .. } => {
                "The transmitter ran out of samples. Check its buffers and its link for underruns."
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
            Self::Underrun { count, near } => write!(f, "a pause of {count} samples near sample {near}"),
            Self::DelayStep { samples, near } => write!(f, "a delay step of {samples:.2} samples near sample {near}"),
            Self::GainStep { db, near } => write!(f, "a gain step of {db:.1} dB near sample {near}"),
            Self::PhaseStep { degrees, near } => write!(f, "a phase step of {degrees:.1} degrees near sample {near}"),
            Self::Dropout { count, near } => write!(f, "a dropout of up to {count} samples near sample {near}"),
            Self::ClockOffset { ppm } => write!(f, "a sample clock offset of {ppm:.1} ppm"),
            Self::PhaseNoise { rms_degrees } => write!(f, "slow phase noise of {rms_degrees:.1} degrees rms"),
        }
    }
}

impl Fault {
    pub(crate) fn dropout(range: Range<usize>) -> Self {
        Self::Dropout { count: range.len(), near: (range.start + range.end) / 2 }
    }
}

/// Whether `samples` stand still for most of `count`, at zero or at their last value.
fn has_pause(samples: &[Sample], count: usize) -> bool {
    const SHORTEST: usize = 12;
    const STILL: f64 = 0.02;
    let steps: Vec<f64> = samples.windows(2).map(|pair| (pair[1] - pair[0]).norm_sqr()).collect();
    let usual = steps.iter().sum::<f64>() / steps.len().saturating_sub(count).max(1) as f64;
    let run = count / 2;
    count >= SHORTEST
        && steps.windows(run).step_by(run / 4).any(|steps| steps.iter().sum::<f64>() < STILL * usual * run as f64)
}

impl Track {
    /// All that it repairs in `source`.
    pub(crate) fn faults(&self, input: &[Sample], source: &[Sample]) -> Vec<Fault> {
        const LEAST_NAMED: f64 = 0.01;
        let mut faults = Vec::new();
        let (first, last) = (&self.pieces[0].blocks, &self.pieces[self.pieces.len() - 1].blocks);
        faults.extend((first.start > 0).then(|| Fault::dropout(self.samples_of(0..first.start))));
        for pair in self.pieces.windows(2) {
            let gap = self.samples_of(pair[0].blocks.end..pair[1].blocks.start);
            let (slip, gain) = (pair[1].delay - pair[0].delay, (pair[1].log_gain - pair[0].log_gain).exp().ln());
            let count = slip.abs().round() as usize;
            let near = (gap.start + gap.end).saturating_sub(if slip < 0.0 { count } else { 0 }) / 2;
            let named = faults.len();
            if count > 0 && (slip - slip.round()).abs() < 0.25 {
                let place = |n: usize, delay: f64| ((delay + n as f64 * (1.0 + self.clock)) as usize).min(source.len());
                let between = || {
                    place(gap.start.saturating_sub(self.block), pair[0].delay)
                        ..place(gap.end + self.block, pair[1].delay)
                };
                faults.push(if slip < 0.0 {
                    Fault::LostSamples { count, near }
                } else if has_pause(&source[between()], count) {
                    Fault::Underrun { count, near }
                } else {
                    Fault::DoubledSamples { count, near }
                });
            } else if slip.abs() * sensitivity(input) > LEAST_NAMED {
                faults.push(Fault::DelayStep { samples: slip, near });
            } else if gain.im.abs() > LEAST_NAMED + 3.0 * self.phase_noise() {
                faults.push(Fault::PhaseStep { degrees: gain.im.to_degrees(), near });
            }
            faults.extend(
                (gain.re.abs() > LEAST_NAMED).then_some(Fault::GainStep { db: 20.0 * LOG10_E * gain.re, near }),
            );
            if faults.len() == named {
                faults.push(Fault::dropout(gap));
            }
        }
        let rest = self.samples_of(last.end..usize::MAX);
        faults.extend((!rest.is_empty()).then(|| Fault::dropout(rest)));
        faults.extend((self.clock != 0.0).then_some(Fault::ClockOffset { ppm: self.clock * 1e6 }));
        faults.extend(
            (!self.wander.is_empty()).then(|| Fault::PhaseNoise { rms_degrees: self.phase_noise().to_degrees() }),
        );
        faults
    }

    fn phase_noise(&self) -> f64 {
        (self.wander.iter().map(|phase| phase * phase).sum::<f64>() / self.wander.len().max(1) as f64).sqrt()
    }
}
