//! Vector files that try the engine on made-up observations, which can hit a boundary exactly or drive a word to its end.

use pwdpd_amplifiers::FeedbackPath;
use pwdpd_codegen::registers::engine as map;
use pwdpd_codegen::view::Core;
use pwdpd_model::arithmetic::from_code;
use pwdpd_model::engine::formats::{self, Pair};
use pwdpd_model::engine::{EnginePlan, Port, Whitening};
use pwdpd_model::{Code, Sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Rig, Script, stimuli};

/// A quarter of full scale, which the shortest input word still holds.
const AMPLITUDE: i16 = 1 << 13;
/// Longer blocks are not tried, so that a large core is still quick to verify.
const MOST_SAMPLES: usize = 25_000;
/// Of the whitening, these rows and the last are changed.
const FIRST_ROWS: usize = 8;
const BURST: usize = 64;
const RANDOM_BLOCKS: u32 = 12;

struct Trials<'a> {
    rig: Rig<'a>,
    random: ChaCha8Rng,
}

/// The hardware's thresholds, words that saturate, and roundings that meet their ties.
pub(crate) fn boundaries(core: &Core) -> String {
    let mut trials = Trials::new(core);
    trials.last_whitening_entry();
    trials.rig.reset();
    trials.prepare();
    trials.thresholds();
    trials.verdicts();
    trials.extremes();
    trials.prepare();
    (0..RANDOM_BLOCKS).for_each(|number| trials.random_block(number));
    trials.rig.script.expect_staged(1);
    trials.rig.script.finish()
}

/// The whole depth of the recorders, a loop delay beyond the first window, an observation that pauses, and
/// searches far into a block.
pub(crate) fn longest_block(core: &Core) -> String {
    let mut trials = Trials::new(core);
    trials.rig.radio.feedback.delay = 2731.0;
    trials.prepare();
    trials.rig.set_block(MOST_SAMPLES, 0.5);
    trials.rig.set_delay_range(2000);
    trials.rig.write(Port::Windup, 100);
    // It is rejected after one pass, and ERROR_POWER depends on every sample.
    let traffic = stimuli::noise(&mut trials.random, 4093, 1);
    trials.set_echo(traffic, Sample::new(-1.7, 0.2));
    trials.rig.script.pace(15, 15);
    trials.rig.step_with(|rig, sent| {
        if sent == 128 {
            rig.hold_observations(900 / rig.engine.plan.receiver.decimation)
        }
    });
    trials.rig.release_observations(usize::MAX);
    trials.rig.script.pace(0, 0);
    for (delay, burst_at, tail) in [(1829.0, 5400, 0), (1000.0, 2100, 600)] {
        trials.lone_burst(delay, burst_at, tail * trials.rig.engine.plan.receiver.decimation);
    }
    trials.rig.script.finish()
}

/// Several echoes of about one strength, so that the delay which is found depends on every count of the matcher.
pub(crate) fn search(core: &Core) -> String {
    let mut trials = Trials::new(core);
    trials.prepare();
    trials.rig.checked_stride = usize::MAX;
    trials.track(true);
    for (length, lags) in [
        (64, [0, 3, 7]),
        (64, [1, 2, 13]),
        (64, [0, 9, 21]),
        (100, [2, 5, 11]),
        (700, [0, 4, 19]),
        (900, [1, 8, 10]),
        (800, [3, 6, 17]),
    ] {
        trials.rig.radio.amplifier = Box::new(move |drive| {
            let echoes = |n: usize| {
                lags.iter().zip(0..).map(|(&lag, turn)| drive[n.saturating_sub(lag)] * Sample::cis(turn.into())).sum()
            };
            (0..drive.len()).map(echoes).collect()
        });
        trials.rig.set_block(length, 0.5);
        trials.rig.set_delay_range(128);
        trials.write(&[(Port::Delay, 0)]);
        let traffic = stimuli::noise(&mut trials.random, 1021, 3);
        trials.block(traffic, Sample::new(-0.2, 0.5));
    }
    // One echo, which matches in every sign.
    trials.rig.radio.amplifier = Box::new(<[Sample]>::to_vec);
    trials.write(&[(Port::Delay, 0)]);
    trials.rig.idle_traffic(128 / core.lanes);
    trials.rig.step();
    trials.rig.script.finish()
}

impl<'a> Trials<'a> {
    fn new(core: &'a Core) -> Self {
        let mut rig = Rig::new(Script::new(core));
        rig.checked_stride = 7;
        rig.radio.amplifier = Box::new(<[Sample]>::to_vec);
        (rig.radio.ignores_drive, rig.radio.feedback) = (true, FeedbackPath::new(10.0, Sample::ONE));
        Self { rig, random: ChaCha8Rng::seed_from_u64(5) }
    }

    fn write(&mut self, settings: &[(Port, i64)]) {
        settings.iter().for_each(|&(port, code)| self.rig.write(port, code));
    }

    fn track(&mut self, on: bool) {
        self.write(&[Port::TrackGain, Port::TrackDelay, Port::TrackReceiver].map(|port| (port, on.into())));
    }

    /// With these settings, the error is just what the observation makes it.
    fn prepare(&mut self) {
        self.rig.set_block(EnginePlan::SHORTEST_BLOCK, 0.5);
        self.track(false);
        self.rig.set_delay_range(0);
        self.write(&[(Port::MinSamples, 1), (Port::CalmError, u32::MAX.into())]);
        let zeroed =
            [Port::Threshold, Port::MinPower, Port::Windup, Port::DcRe, Port::DcIm, Port::ImageRe, Port::ImageIm];
        self.write(&zeroed.map(|port| (port, 0)));
        self.rig.radio.feedback.gain = Sample::ONE;
        self.rig.calibrate(1.0);
        self.set_equaliser(|_| 0);
    }

    /// Adds `change` to each part of an equaliser that does nothing.
    fn set_equaliser(&mut self, change: impl Fn(&mut ChaCha8Rng) -> i64) {
        let taps = self.rig.engine.plan.equaliser.len();
        let middle = |tap: usize| i64::from(tap == taps / 2) << formats::FILTER_TAP.fraction;
        let taps =
            (0..taps).map(|tap| Pair::new(middle(tap) + change(&mut self.random), change(&mut self.random))).collect();
        self.rig.load_equaliser(taps);
    }

    /// Makes the error `share` times the traffic.
    fn set_echo(&mut self, traffic: Vec<Code>, share: Sample) {
        let gain = [Port::GainRe, Port::GainIm].map(|port| formats::GAIN.decode(self.rig.engine.read(port)));
        self.rig.radio.traffic = traffic.into_iter().map(from_code).collect();
        self.rig.radio.feedback.gain = (1.0 + share) / Sample::new(gain[0], gain[1]);
    }

    /// One block of that, once the observations of earlier traffic have left the link.
    fn block(&mut self, traffic: Vec<Code>, share: Sample) {
        self.set_echo(traffic, share);
        self.rig.idle_traffic(16 / self.rig.script.core.lanes);
        self.rig.step();
    }

    /// A long block that is silent until one burst, on which alone a slip of the delay can be found. The `tail` after it
    /// is just as strong but constant, so a search finds the slip only if it looks at the first of the equal peaks.
    fn lone_burst(&mut self, delay: f64, start: usize, tail: usize) {
        let length = (start + 4 * BURST + tail).min(self.rig.engine.plan.longest_block);
        self.rig.radio.feedback = FeedbackPath::new(delay, Sample::ONE);
        self.rig.calibrate(1.0);
        self.rig.radio.feedback.delay -= 3.0;
        self.rig.set_block(length, 0.5);
        self.write(&[(Port::TrackDelay, 1), (Port::ErrorCeiling, 0)]);
        self.rig.radio.traffic = self.on_the_axes(AMPLITUDE).into_iter().map(from_code).collect();
        self.rig.radio.level = 0.0;
        let sounding = length.saturating_sub(4 * BURST + tail)..length - BURST;
        self.rig.step_with(|rig, sent| {
            rig.radio.level = sounding.contains(&sent).into();
            if sent >= sounding.start + 3 * BURST {
                rig.radio.traffic.truncate(1);
            }
        });
    }

    fn on_the_axes(&mut self, amplitude: i16) -> Vec<Code> {
        (0..256).map(|_| Code::new(amplitude, 0) * Code::i().powu(self.random.random_range(0..4))).collect()
    }

    fn last_whitening_entry(&mut self) {
        let entries = self.rig.engine.state.whitening.entries().count();
        self.rig.load_whitening(self.rig.engine.state.whitening.clone(), entries - 1..entries);
        self.rig.script.expect_refused_write(map::WHITENING_IM, 0);
    }

    /// The least power, the fewest samples in a region, and the codes that just count as clipped.
    fn thresholds(&mut self) {
        let (traffic, power) = (self.on_the_axes(AMPLITUDE), i64::from(AMPLITUDE).pow(2));
        let samples = (EnginePlan::SHORTEST_BLOCK / self.rig.engine.plan.receiver.decimation) as i64;
        for (min_power, min_samples) in [(power + 1, 1), (power, samples + 1), (power, samples)] {
            self.write(&[(Port::MinPower, min_power), (Port::MinSamples, min_samples)]);
            self.block(traffic.clone(), Sample::new(1.0 / 64.0, 0.0));
        }
        self.write(&[(Port::MinPower, 0), (Port::MinSamples, 1)]);
        let clipped = self.rig.engine.plan.clipped_code();
        for extremes in [
            [Code::new(clipped - 1, -clipped), Code::new(-clipped, clipped - 1)],
            [Code::new(clipped, 0); 2],
            [Code::new(0, -clipped - 1); 2],
        ] {
            self.block(extremes.to_vec(), Sample::ZERO);
        }
    }

    /// Blocks that are too poor to return to, a roll-back past them, and a step after thin traffic, in the first sets.
    fn verdicts(&mut self) {
        for set in (0..self.rig.script.core.sets.min(2)).rev() {
            self.rig.script.use_set(set);
            for (amplitude, error) in [(1, 0.02), (1, 0.03), (1, 0.034), (1, 0.9), (4, 0.02), (1, 0.02)] {
                let traffic = self.on_the_axes(AMPLITUDE / amplitude);
                self.block(traffic, Sample::new(0.0, error));
            }
            self.rig.commit();
            self.rig.step();
        }
    }

    fn extremes(&mut self) {
        let mut loud =
            || Code::new([-32_000, 32_000][self.random.random_range(0..2)], self.random.random_range(-32_000..32_000));
        let loud: Vec<Code> = (0..256).map(|_| loud()).collect();
        self.write(&[(Port::GainRe, formats::GAIN.max_code()), (Port::GainIm, -formats::GAIN.max_code())]);
        self.rig.unity();
        // Half of what the limiter cuts off meets a tie with this share.
        self.rig.write(Port::Windup, 96);
        self.block(loud.clone(), Sample::new(-0.3, 0.3));

        self.write(&[
            (Port::GainRe, formats::GAIN.encode(3.0)),
            (Port::GainIm, 0),
            (Port::Step, 0xffff),
            (Port::Threshold, u32::MAX.into()),
        ]);
        self.block(loud.clone(), Sample::new(0.6, 0.2));
        let whitening = self.rig.engine.state.whitening.clone();
        self.scramble_whitening(formats::MANTISSA.max_code());
        for share in [Sample::new(-0.5, 0.4), Sample::new(0.4, -0.5)] {
            self.write(&[(Port::Threshold, 0)]);
            self.block(loud.clone(), share);
            self.rig.script.expect_staged(1);
        }

        // With the coefficients as wild as they are now, the limiter has much to cut off.
        self.rig.commit();
        self.write(&Port::FILTER.map(|tap| (tap, formats::FILTER_TAP.max_code())));
        self.write(&[(Port::Windup, 511), (Port::GainIm, formats::GAIN.encode(0.5))]);
        self.set_equaliser(|random| random.random_range(-60_000..60_000));
        self.block(loud, Sample::ONE);
        self.load_outer_rows(whitening);
        self.rig.unity();
    }

    /// Few bits under a large exponent make ties common.
    fn scramble_whitening(&mut self, largest_mantissa: i64) {
        let mut whitening = self.rig.engine.state.whitening.clone();
        let last = whitening.rows.len() - 1;
        for (_, row) in whitening.rows.iter_mut().enumerate().filter(|&(row, _)| row < FIRST_ROWS || row == last) {
            row.exponent = formats::LARGEST_EXPONENT;
            let mut part = || self.random.random_range(-largest_mantissa..=largest_mantissa);
            row.mantissas.fill_with(|| Pair::new(part(), part()));
        }
        self.load_outer_rows(whitening);
    }

    /// The first rows, and the last.
    fn load_outer_rows(&mut self, whitening: Whitening) {
        let (entries, lengths): (_, Vec<usize>) =
            (whitening.entries().count(), self.rig.engine.plan.layout.row_lengths().collect());
        self.rig.load_whitening(whitening.clone(), 0..lengths.iter().take(FIRST_ROWS).sum());
        self.rig.load_whitening(whitening, entries - lengths[lengths.len() - 1]..entries);
    }

    /// Coarse samples and round settings, so that every rounding meets its ties. Every third block is faint and
    /// tracked, so that the lowest bits of the sums show in the registers.
    fn random_block(&mut self, number: u32) {
        let (is_faint, random) = (number % 3 == 2, &mut self.random);
        let share = Sample::new(random.random_range(-0.08..0.08), random.random_range(-0.08..0.08));
        let length = EnginePlan::SHORTEST_BLOCK + if number.is_multiple_of(2) { random.random_range(0..64) } else { 0 };
        let threshold = if number.is_multiple_of(4) { 1 << random.random_range(16..32) } else { 0 };
        let step = if number % 3 == 1 { 1.0 } else { random.random_range(1.5..1.99) };
        let traffic =
            if is_faint { stimuli::noise(random, 256, 9) } else { stimuli::coarse(random, 256, 3 + number % 10) };
        self.prepare();
        self.rig.set_block(length, step);
        // The filter halves what is observed.
        self.write(&[
            (Port::Filter3, 1 << 15),
            (Port::GainRe, formats::GAIN.encode(1.5)),
            (Port::Threshold, threshold),
        ]);
        self.set_equaliser(|random| random.random_range(-1..=1) << 12);
        self.track(is_faint);
        if number.is_multiple_of(8) {
            self.scramble_whitening(3);
        }
        self.block(traffic.clone(), 2.0 * (1.0 + share) - 1.0);
        if number.is_multiple_of(4) {
            self.block(traffic, 2.0 * (1.0 + 0.7 * share) - 1.0);
        }
    }
}
