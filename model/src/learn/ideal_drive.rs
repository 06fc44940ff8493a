//! The drive that makes an amplifier put out one given waveform, found sample by sample with no model at all.

use std::ops::Range;

use super::best::{BestSoFar, Margins};
use super::{Drive, LinearTarget, MARGIN};
use crate::float::signal::{decibels, difference, energy, scaled};
use crate::settings::Learning;
use crate::{Amplifier, Error, Sample};

/// No predistorter will come near this error, so there is no use in going on.
const GOOD_ENOUGH: f64 = 1e-7;
/// Rounds whose error is within this factor of the best differ by noise, and are averaged.
const SETTLED: f64 = 1.15;
/// Each of those is held in memory.
const MOST_SETTLED: usize = 32;

/// The mean of the rounds that came closest.
pub struct IdealDrive {
    /// Before the limiter.
    pub drive: Vec<Sample>,
    /// The amplifier's answer to it, divided by the target gain.
    pub output: Vec<Sample>,
    /// The samples that every round observed.
    pub valid: Range<usize>,
    /// The error of each round.
    pub convergence_db: Vec<f64>,
}

struct Round {
    drive: Vec<Sample>,
    output: Vec<Sample>,
    /// With the anti-wind-up share.
    error: Vec<Sample>,
    error_power: f64,
}

impl IdealDrive {
    /// Repeats `drive -= step · error`, for at most `settings.blocks` transmissions.
    pub fn learn(
        wanted: &[Sample],
        amplifier: &mut dyn Amplifier,
        target: LinearTarget,
        drive_limit: f64,
        settings: &Learning,
        on_round: &mut dyn FnMut(f64),
    ) -> Result<Self, Error> {
        let (mut drive, mut step, mut valid) = (wanted.to_vec(), settings.step, MARGIN..wanted.len() - MARGIN);
        let (mut settled, mut convergence_db) = (Vec::<Round>::new(), Vec::new());
        let mut best = BestSoFar::new(Margins::SAMPLE_BY_SAMPLE);
        for _ in 0..settings.blocks {
            let Drive { limited, excess } = Drive::limiting(&drive, drive_limit);
            let observation = amplifier.transmit(&limited)?;
            valid = observation.valid_within(valid);
            if valid.len() < wanted.len() / 2 {
                let problem = format!("only {} of the {} samples sent came back", valid.len(), wanted.len());
                return Err(Error::Amplifier(format!("{problem}; set learning.block_size to what the receiver holds")));
            }
            let (windup, seen) = (scaled(&excess, settings.anti_windup), || valid.clone());
            let gain = target.gain(&wanted[seen()], &limited[seen()], &observation.samples[seen()], &windup[seen()]);
            let output = scaled(&observation.samples, gain.inv());
            let mut error = vec![Sample::ZERO; wanted.len()];
            observation
                .unbroken_within(0..wanted.len())
                .into_iter()
                .flatten()
                .for_each(|n| error[n] = output[n] - wanted[n] + windup[n]);
            let error_power = energy(&error[seen()]) / energy(&wanted[seen()]);
            convergence_db.push(decibels(error_power));
            on_round(decibels(error_power));

            best.offer(error_power, || ());
            if best.is_jump(error_power) {
                step /= 2.0;
            } else {
                settled.retain(|round| round.error_power <= SETTLED * best.lowest());
                settled.drain(..(settled.len() + 1).saturating_sub(MOST_SETTLED));
                settled.push(Round { drive, output, error, error_power });
            }
            if error_power < GOOD_ENOUGH {
                break;
            }
            let latest = &settled[settled.len() - 1];
            drive = difference(&latest.drive, &scaled(&latest.error, step));
        }
        settled.retain(|round| round.error_power <= SETTLED * best.lowest());
        let mean = |part: fn(&Round) -> &[Sample]| {
            (0..wanted.len())
                .map(|n| settled.iter().map(|round| part(round)[n]).sum::<Sample>() / settled.len() as f64)
                .collect()
        };
        Ok(Self { drive: mean(|round| &round.drive), output: mean(|round| &round.output), valid, convergence_db })
    }
}
