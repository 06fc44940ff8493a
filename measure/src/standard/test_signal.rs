//! Downlink signals for any carriers of NR and LTE. Every point is random data: there are no reference signals.

use std::f64::consts::TAU;

use pwdpd_model::Sample;
use pwdpd_model::float::Band;
use pwdpd_model::float::signal::{difference, energy, limited, power_ratio};
use pwdpd_model::float::spectrum::inverse_fft;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::numerology::BLOCK;
use super::sampling::{band_passed, falling, interpolated};
use super::{ChannelPlan, Numerology, PlannedCarrier};

/// In NR. LTE calls as many a subframe.
pub const SYMBOLS_IN_A_SLOT: usize = 14;
const CLIPPING_ROUNDS: usize = 3;

/// What a plan's carriers carry.
#[derive(Clone, Debug)]
pub struct TestSignal {
    /// 4 for QPSK, up to 1024.
    pub qam_order: u32,
    /// Of the carrier with the narrowest subcarriers.
    pub symbols: usize,
    /// Which of those are sent. The pattern repeats.
    pub pattern: Vec<bool>,
    /// The share of the resource blocks that is used. They lie side by side, at another place in each slot.
    pub load: f64,
    /// The level at which peaks are clipped before filtering, in dB above the mean power while it is on.
    pub clip_db: Option<f64>,
    /// Picks the data, which are the same at any sample rate.
    pub seed: u64,
}

impl ChannelPlan {
    /// The kind whose symbols are the longest. All carriers must have one.
    fn slowest_kind(&self) -> Numerology {
        let kinds = self.carriers.iter().filter_map(|carrier| carrier.kind);
        kinds.min_by(|a, b| a.spacing_hz.total_cmp(&b.spacing_hz)).expect("the carriers are those of a standard")
    }

    /// The samples that so many symbols of that kind take.
    pub fn samples_of(&self, symbols: usize) -> usize {
        self.slowest_kind().clock(self.sample_rate).start(symbols).round() as usize
    }
}

impl TestSignal {
    /// It can be played in a loop. At full load its mean power is 1 while it is on, but for any clipping.
    pub fn generate(&self, plan: &ChannelPlan) -> Vec<Sample> {
        let mut samples = vec![Sample::ZERO; plan.samples_of(self.symbols)];
        for (carrier, stream) in plan.carriers.iter().zip(0..) {
            let mut random = ChaCha8Rng::seed_from_u64(self.seed);
            random.set_stream(stream);
            let own = filtered(plan, carrier, &self.modulated(plan, carrier, &mut random));
            samples.iter_mut().zip(own).for_each(|(sum, sample)| *sum += sample);
        }
        let sent = self.pattern.iter().cycle().take(self.symbols).filter(|&&is_sent| is_sent).count();
        let while_on = samples.len() as f64 * sent as f64 / self.symbols as f64;
        for clip_db in self.clip_db.iter().flat_map(|&db| [db; CLIPPING_ROUNDS]) {
            let cut =
                difference(&samples, &limited(&samples, (energy(&samples) / while_on * power_ratio(clip_db)).sqrt()));
            plan.carriers.iter().for_each(|carrier| samples = difference(&samples, &filtered(plan, carrier, &cut)));
        }
        samples
    }

    /// One symbol fades into the next within what the EVM window leaves of the prefix.
    fn modulated(&self, plan: &ChannelPlan, carrier: &PlannedCarrier, random: &mut ChaCha8Rng) -> Vec<Sample> {
        let kind = carrier.kind.expect("the carriers are those of a standard");
        let (clock, length) = (kind.clock(plan.sample_rate), plan.samples_of(self.symbols));
        let (fade, points) = ((clock.prefix - clock.evm_window) / 2.0, clock.points());
        let faster = (kind.spacing_hz / plan.slowest_kind().spacing_hz) as usize;
        let used = ((self.load * kind.resource_blocks as f64).round() as usize).max(1);
        let side = self.qam_order.isqrt();
        let power = f64::from(self.qam_order - 1) / 1.5 * (kind.subcarriers() * plan.carriers.len()) as f64;

        let (mut samples, mut first) = (vec![Sample::ZERO; length], 0);
        for symbol in 0..self.symbols * faster {
            if symbol % SYMBOLS_IN_A_SLOT == 0 {
                first = random.random_range(0..=(kind.resource_blocks - used) as u32) as usize;
            }
            if !self.pattern[symbol / faster % self.pattern.len()] {
                continue;
            }
            let mut bins = vec![Sample::ZERO; points];
            for subcarrier in first * BLOCK..(first + used) * BLOCK {
                let mut level = || f64::from(2 * random.random_range(0..side)) - f64::from(side - 1);
                bins[kind.place_of(subcarrier).rem_euclid(points as isize) as usize] =
                    Sample::new(level(), level()) * points as f64 / power.sqrt();
            }
            let (body, [start, end]) = (inverse_fft(bins), [symbol, symbol + 1].map(|at| clock.start(at)));
            for n in (start - fade).ceil() as isize..(end + fade).ceil() as isize {
                let weight =
                    falling((start + fade - n as f64) / (2.0 * fade)) * falling((n as f64 - end + fade) / (2.0 * fade));
                let time = (n as f64 - clock.body_start(symbol)) * points as f64 / clock.body;
                let value = interpolated(|at| body[at.rem_euclid(points as isize) as usize], time);
                let turn = Sample::cis(TAU * carrier.centre / plan.sample_rate * n as f64);
                samples[n.rem_euclid(length as isize) as usize] += value * weight * turn;
            }
        }
        samples
    }
}

/// With nothing outside the carrier's channel.
fn filtered(plan: &ChannelPlan, carrier: &PlannedCarrier, samples: &[Sample]) -> Vec<Sample> {
    let flat = Band::around(carrier.centre, carrier.measured_hz + carrier.kind.map_or(0.0, |kind| kind.spacing_hz));
    band_passed(samples, plan.relative(flat), (carrier.channel_hz - flat.width()) / 2.0 / plan.sample_rate)
}
