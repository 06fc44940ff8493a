//! The gain estimate: what the observation is divided by before it is compared with the input.

use crate::Sample;
use crate::float::signal::{energy, inner, peak};
use crate::settings::TargetGain;

/// The linear amplifier that learning aims for. Its phase is always that of the latest block.
#[derive(Clone, Copy, Debug)]
pub struct LinearTarget {
    magnitude: Option<f64>,
}

impl LinearTarget {
    /// Resolves `choice` on a run of the amplifier without predistortion.
    pub fn new(choice: TargetGain, input: &[Sample], output: &[Sample]) -> Self {
        let magnitude = match choice {
            TargetGain::Ls => None,
            TargetGain::Peak => Some(peak_gain(input, output)),
            TargetGain::Magnitude(magnitude) => Some(magnitude),
        };
        Self { magnitude }
    }

    /// The complex gain for one block. `windup` is what will be added to the error.
    ///
    /// The least-squares gain leaves that whole error, `windup` included, orthogonal to the input. Otherwise every
    /// update in saturation would lower the drive a little, and the output power would ebb away.
    pub fn gain(self, input: &[Sample], drive: &[Sample], output: &[Sample], windup: &[Sample]) -> Sample {
        match self.magnitude {
            // The amplifier's own phase, so that the predistorter cannot drift into a rotation of its own.
            Some(magnitude) => Sample::from_polar(magnitude, inner(drive, output).arg()),
            None => inner(input, output) / (energy(input) - inner(input, windup)),
        }
    }
}

/// Output peak over input peak. The mean of the few highest samples guards against one noisy output sample.
pub fn peak_gain(input: &[Sample], output: &[Sample]) -> f64 {
    (peak(output) / peak(input)).min(near_peak(output) / near_peak(input))
}

/// The mean magnitude of the few highest samples.
pub fn near_peak(samples: &[Sample]) -> f64 {
    let mut magnitudes: Vec<f64> = samples.iter().map(|sample| sample.norm()).collect();
    magnitudes.sort_unstable_by(|a, b| b.total_cmp(a));
    magnitudes.truncate(16);
    magnitudes.iter().sum::<f64>() / magnitudes.len() as f64
}
