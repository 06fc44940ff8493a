//! Which end of the bench each flaw comes from.
//!
//! DC, a mirror image, a skew between I and Q, and a spur can each come from either end. The receiver's must not be
//! learned, or the predistorter would put their opposite on the air. The transmitter's look the same, but have passed
//! through the amplifier, and so come with distortion products of their own. Those products tell the two apart.

use std::f64::consts::PI;

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, power_ratio};

use super::demodulator::Spur;
use super::flaws::{Cause, Flaw, Flaws, Scope};
use super::suspects::{Evidence, Suspects};

/// A weaker flaw is left alone. A spur in an adjacent channel does harm at a lower level than the others.
const LEAST_DB: f64 = -60.0;
const LEAST_SPUR_DB: f64 = -85.0;
/// What a coarse model misses moves the gain slowly too, by up to this much of it.
const DRIFT_IN_MISFIT_DB: f64 = -15.0;
/// The flaws are known well enough once another look would move them by less than this.
const SETTLED_DB: f64 = -72.0;

impl Flaws {
    /// Looks at a capture that was cleaned of these flaws. Gives better ones, and whether they differ at all.
    pub(super) fn improved(&self, evidence: &Evidence, scope: Scope) -> (Self, bool) {
        let suspects = Suspects::new(self, evidence, scope);
        let regression = suspects.regression(evidence);
        let cause = |index: usize| suspects.all[index].cause;
        let counts = |index: usize, among: &[usize]| {
            let least_db = match cause(index) {
                Cause::Spur(_) | Cause::TransmitterSpur(_) => LEAST_SPUR_DB,
                Cause::Drift => LEAST_DB.max(evidence.coarse.error_db + DRIFT_IN_MISFIT_DB),
                _ => LEAST_DB,
            };
            let least = power_ratio(least_db) * suspects.signal_energy;
            let weighed = regression.weigh(index, among);
            weighed.is_needed && weighed.energy > least
        };

        // An amplifier may make such products by itself. They say nothing unless the flaw itself is there too.
        let mut kept: Vec<usize> = (0..suspects.all.len()).collect();
        let without_receiver: Vec<usize> = kept.iter().copied().filter(|&index| !cause(index).is_receivers()).collect();
        kept.retain(|&index| !cause(index).is_transmitters() || counts(index, &without_receiver));
        let contested = kept.clone();
        // The transmitter's come first, so what either end could explain is left to the receiver.
        for index in contested.iter().copied().filter(|&index| cause(index) != Cause::Gain) {
            let was_sent = |frequency| kept.iter().any(|&other| cause(other) == Cause::TransmitterSpur(frequency));
            let is_on_the_air = matches!(cause(index), Cause::Spur(frequency) if was_sent(frequency));
            if is_on_the_air || !counts(index, &kept) {
                kept.retain(|&other| other != index);
            }
        }

        let mut better = Self { found: Vec::new(), ..self.clone() };
        better.receiver.spurs.clear();
        let mut moved = 0.0;
        for (index, suspect) in suspects.all.iter().enumerate().filter(|(_, at)| at.cause != Cause::Gain) {
            let weighed = kept.contains(&index).then(|| regression.weigh(index, &kept));
            let weights = weighed.as_ref().map_or(vec![0.0; suspect.weights.len()], |at| at.weights.clone());
            better.set(suspect.cause, &weights, evidence.raw_length);
            if !matches!(suspect.cause, Cause::TransmitterSpur(_)) {
                moved += suspect.energy_of_change(&weights);
            }
            better.found.extend(weighed.map(|weighed| Flaw {
                cause: suspect.cause,
                level_db: decibels(weighed.energy / suspects.signal_energy),
                is_proven: !suspect.cause.is_receivers() || regression.weigh(index, &contested).is_needed,
            }));
        }
        let has_others = better.receiver.spurs.len() != self.receiver.spurs.len();
        (better, has_others || moved > power_ratio(SETTLED_DB) * suspects.signal_energy)
    }

    /// `weights` are in the order of the cause's columns.
    fn set(&mut self, cause: Cause, weights: &[f64], samples: usize) {
        let (transmitter, receiver) = (&mut self.transmitter, &mut self.receiver);
        let complex = |first: usize| Sample::new(weights[first], weights[first + 1]);
        match cause {
            Cause::Leak => transmitter.leak = complex(0),
            Cause::TransmitterImage => transmitter.image = complex(0),
            Cause::TransmitterSkew => transmitter.skew = weights[0],
            Cause::Dc => receiver.dc = complex(0),
            Cause::Image => receiver.image[0] = complex(0),
            Cause::ImageRipple => (receiver.image[1], receiver.image[2]) = (Sample::I * weights[0], complex(1)),
            Cause::Skew => receiver.skew = weights[0],
            Cause::Drift => receiver.drift.copy_from_slice(weights),
            Cause::Spur(frequency) if complex(0) != Sample::ZERO => {
                // A phase that moves over the capture is an error of the frequency.
                let turn = (complex(2) / complex(0)).im.clamp(-PI / 2.0, PI / 2.0);
                receiver.spurs.push(Spur { frequency: frequency + turn / PI / samples as f64, amplitude: complex(0) });
            }
            Cause::Spur(_) | Cause::TransmitterSpur(_) | Cause::Gain => {}
        }
    }
}
