//! Getting round a generator that sets its own level.
//!
//! Such a generator scales each file to one mean power, or to one peak. A sweep after the drive, the pilot, gives
//! the file the same mean power and peak as the signal, so the generator's scale stays the same.

use std::f64::consts::{FRAC_PI_2, TAU};

use pwdpd_model::Sample;
use pwdpd_model::float::Band;
use pwdpd_model::float::signal::{energy, mean_power, peak};
use pwdpd_model::learn::MARGIN;

/// Silence before the sweep, so that the amplifier's response to the drive has ended.
const PAUSE: usize = 2 * MARGIN;
const SHORTEST_SWEEP: usize = 4 * MARGIN;

#[derive(Clone, Copy)]
pub(super) struct LevelPilot {
    power: f64,
    peak: f64,
    band: Band,
}

impl LevelPilot {
    /// The sweep stays within `band`, and no higher than the peak of `signal`.
    pub(super) fn new(signal: &[Sample], band: Band) -> Self {
        Self { power: mean_power(signal), peak: peak(signal) * (1.0 - 1e-12), band }
    }

    pub(super) fn added_to(self, drive: &[Sample]) -> Vec<Sample> {
        let missing = self.power * (drive.len() + PAUSE + 2 * MARGIN) as f64 - energy(drive);
        let length =
            SHORTEST_SWEEP + (missing / (self.peak.powi(2) - self.power)).clamp(0.0, 8.0 * drive.len() as f64) as usize;
        let sweep = (0..length).map(|n| {
            let edge = (n.min(length - 1 - n) as f64 / MARGIN as f64).min(1.0);
            let (time, reach) = (n as f64, 0.8 * self.band.width());
            let turns = (self.band.centre() - reach / 2.0) * time + reach * time * time / (2.0 * length as f64);
            Sample::from_polar(self.peak * (FRAC_PI_2 * edge).sin().powi(2), TAU * turns)
        });
        let mut padded: Vec<Sample> = drive.iter().copied().chain([Sample::ZERO; PAUSE]).chain(sweep).collect();
        // Silence takes off what is now too much.
        padded.resize(padded.len().max((energy(&padded) / self.power).round() as usize), Sample::ZERO);
        padded
    }
}
