//! The way from an amplifier's output to a core's observation port, with the faults that a real one has.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use pwdpd_model::arithmetic::to_code;
use pwdpd_model::{Code, Sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Samples to each side that a fractional delay is made from.
const REACH: usize = 10;
/// A reflection comes this many samples after the direct signal.
const REFLECTION_LAG: usize = 3;
const REMEMBERED: usize = 4096;

/// A coupler, a cable and a receiver. Any field may change between two calls. The noise is seeded.
#[derive(Clone)]
pub struct FeedbackPath {
    /// In samples: from 10 to 4,000.
    pub delay: f64,
    /// Of the direct signal.
    pub gain: Sample,
    /// Radians by which the gain turns with each sample.
    pub spin: f64,
    /// A reflection, which makes ripple, relative to the direct signal.
    pub reflection: Sample,
    /// The share of the signal's conjugate that the receiver adds.
    pub image: Sample,
    /// With full scale at 1.
    pub dc: Sample,
    /// Its rms magnitude, likewise.
    pub noise: f64,
    past: Vec<Sample>,
    random: ChaCha8Rng,
}

/// A sinc under a Blackman window.
fn interpolator(offset: f64) -> f64 {
    let (angle, window) = (PI * offset, PI * offset / (REACH + 1) as f64);
    let sinc = if offset == 0.0 { 1.0 } else { angle.sin() / angle };
    sinc * (0.42 + 0.5 * window.cos() + 0.08 * (2.0 * window).cos())
}

impl FeedbackPath {
    /// One with no other faults.
    pub fn new(delay: f64, gain: Sample) -> Self {
        let (past, random) = (vec![Sample::ZERO; REMEMBERED], ChaCha8Rng::seed_from_u64(4));
        let (reflection, image, dc) = Default::default();
        Self { delay, gain, spin: 0.0, reflection, image, dc, noise: 0.0, past, random }
    }

    /// One code for each of `radiated`. It goes on from the last call.
    pub fn observe(&mut self, radiated: &[Sample]) -> Vec<Code> {
        self.past.extend(radiated);
        let taps: Vec<f64> =
            (0..=2 * REACH).map(|tap| interpolator(REACH as f64 - tap as f64 - self.delay.fract())).collect();
        let first = self.past.len() - radiated.len() - self.delay as usize - REACH;
        let delayed =
            |start: usize| self.past[start..].iter().zip(&taps).map(|(sample, tap)| sample * tap).sum::<Sample>();
        let arrive = |start: usize| match self.reflection {
            Sample::ZERO => delayed(start),
            reflection => delayed(start) + reflection * delayed(start - REFLECTION_LAG),
        };
        let arrived: Vec<Sample> = (first..first + radiated.len()).map(arrive).collect();
        if self.past.len() > 2 * REMEMBERED {
            self.past.drain(..self.past.len() - REMEMBERED);
        }

        let turn = Sample::cis(self.spin);
        let mut receive = |sample: Sample| {
            self.gain *= turn;
            let noise = Sample::new(self.random.sample(StandardNormal), self.random.sample(StandardNormal));
            let received = sample * self.gain;
            to_code(received + self.image * received.conj() + self.dc + noise * (self.noise * FRAC_1_SQRT_2))
        };
        arrived.into_iter().map(&mut receive).collect()
    }
}
