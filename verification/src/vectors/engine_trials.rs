//! Vector files that try the engine on made-up observations, which can hit a boundary exactly or drive a word to its end.

use num_complex::Complex;
use pwdpd_codegen::registers::engine as map;
use pwdpd_codegen::view::Core;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::engine::{Controls, FeedbackCodes, Whitening, formats};
use pwdpd_model::settings::Feedback;
use pwdpd_model::{Code, Sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::rig::Upsets;
use super::{Rig, Script, stimuli};

/// A quarter of full scale, which the shortest input word still holds.
const AMPLITUDE: i16 = 1 << 13;
/// Updates after which a halved step is doubled again, and one more to show it.
const CALM_SPELL: u32 = 33;
/// A trial that would take more clocks than this is cut short, so that a large core is still quick to verify.
const MOST_CLOCKS: usize = 100_000;
/// Of the whitening, these rows and the last are changed.
const FIRST_ROWS: usize = 8;

struct Trials<'a> {
    rig: Rig<'a>,
    upsets: Upsets,
    random: ChaCha8Rng,
}

/// Every setting, every verdict at its boundary, each reason to start afresh, and words that saturate.
pub(crate) fn boundaries(core: &Core) -> String {
    let mut trials = Trials::new(core);
    trials.settings();
    trials.rig.reset();
    trials.prepare();
    trials.extremes();
    trials.prepare();
    trials.verdicts();
    let updates = trials.rig.engine.updates;
    trials.fresh_starts();
    trials.rig.configure(|controls| (controls.calm_error, controls.min_power) = (u32::MAX, 0));
    if CALM_SPELL as usize * core.update_clocks(map::SHORTEST_BLOCK) <= MOST_CLOCKS {
        let mut tries = 0..2 * CALM_SPELL;
        while trials.rig.engine.updates <= updates + CALM_SPELL && tries.next().is_some() {
            trials.random_block();
        }
    }
    trials.rig.script.expect_staged(1);
    trials.rig.script.finish()
}

/// The whole depth of the recorders, a long loop delay, and an observation that pauses.
pub(crate) fn longest_block(core: &Core) -> String {
    let mut trials = Trials::new(core);
    trials.prepare();
    let longest = core.engine.as_ref().map_or(0, |engine| engine.plan.longest_block).min(MOST_CLOCKS / 4);
    trials.rig.configure(|controls| {
        (controls.block_length, controls.feedback.delay, controls.windup) = (longest, 2731 * core.lanes as u32, 100)
    });
    trials.upsets = Upsets { pause_beats: 900, after_dropped_step: true };
    // Inverted, so that it is rejected after one pass. ERROR_POWER depends on every sample.
    trials.block(|random| stimuli::noise(random, 1, 0)[0], Sample::new(-1.7, 0.2));
    trials.rig.script.finish()
}

fn on_an_axis(random: &mut ChaCha8Rng) -> Code {
    Code::new(AMPLITUDE, 0) * Code::i().powu(random.random_range(0..4))
}

impl<'a> Trials<'a> {
    fn new(core: &'a Core) -> Self {
        let mut rig = Rig::new(Script::new(core));
        rig.checked_stride = 7;
        Self { rig, upsets: Upsets { pause_beats: 3, after_dropped_step: false }, random: ChaCha8Rng::seed_from_u64(5) }
    }

    /// With these settings, the error is just what the observation makes it.
    fn prepare(&mut self) {
        self.rig.configure(|controls| {
            *controls = Controls {
                block_length: map::SHORTEST_BLOCK,
                step: formats::STEP.encode(0.5),
                threshold: 0,
                min_power: (AMPLITUDE as u32).pow(2),
                min_samples: 1,
                calm_error: 0,
                windup: 0,
                track_gain: false,
                feedback: FeedbackCodes::new(&Feedback::default()),
            }
        });
    }

    /// One block whose error is `share` times its signal.
    fn block(&mut self, signal: impl Fn(&mut ChaCha8Rng) -> Code, share: Sample) {
        let gain = self.rig.engine.controls.feedback.gain;
        let factor = (1.0 + share) / Sample::new(formats::GAIN.decode(gain.re), formats::GAIN.decode(gain.im));
        self.rig.step_on(|| signal(&mut self.random), |x| to_code(from_code(x) * factor), self.upsets);
    }

    fn exact_block(&mut self, re: f64, im: f64) {
        self.block(on_an_axis, Sample::new(re, im));
    }

    fn set_gain(&mut self, re: f64, im: f64) {
        self.rig.configure(|controls| {
            controls.feedback.gain = Complex::new(formats::GAIN.encode(re), formats::GAIN.encode(im))
        });
    }

    fn settings(&mut self) {
        let script = &mut self.rig.script;
        let engine = script.core.engine.as_ref().expect("the core has an engine");
        for setting in &map::settings(&engine.plan.controls, engine.index_bits)[1..] {
            for pattern in [0x5555_5555, 0xaaaa_aaaa] {
                script.write(setting.offset, pattern);
                script.expect(setting.offset, pattern & (u32::MAX >> (32 - setting.bits)));
            }
        }
        let (shortest, longest) = (map::SHORTEST_BLOCK as u32, engine.plan.longest_block as u32);
        for (allowed, refused) in [(shortest, shortest - 1), (longest, longest + 1)] {
            script.write(map::BLOCK_LENGTH, allowed);
            script.expect_refused_write(map::BLOCK_LENGTH, refused);
            script.expect(map::BLOCK_LENGTH, allowed);
        }
        script.expect_refused_write(map::WHITENING_INDEX, engine.whitening_entries as u32);
        self.rig
            .load_whitening(self.rig.engine.whitening.clone(), engine.whitening_entries - 1..engine.whitening_entries);
        self.rig.script.expect_refused_write(map::WHITENING_IM, 0);
    }

    fn verdicts(&mut self) {
        let small = 1.0 / 64.0;
        self.exact_block(small, 0.0);
        self.rig.configure(|controls| controls.min_power += 1);
        self.exact_block(0.0, 0.0);
        self.rig.configure(|controls| controls.min_power -= 1);
        // Twice the best error is still good to return to. Four times is not, but it is no jump yet.
        self.exact_block(small, small);
        self.exact_block(2.0 * small, 0.0);
        // Not quite lost, not quite inverted, and just misaligned.
        for (re, im) in [(-0.75, 0.0), (-1.5, 0.0), (0.5, 0.5)] {
            self.exact_block(re, im);
        }
        self.rig.configure(|controls| controls.calm_error = formats::RATIO.encode(16.0 * small * small) as u32);
        self.exact_block(4.0 * small, 0.0);
        self.rig.configure(|controls| controls.calm_error -= 1);
        self.exact_block(4.0 * small, 0.0);

        // A roll-back also returns to the gain of the last good block, or to the one that was written since.
        self.rig.configure(|controls| controls.track_gain = true);
        for (re, im) in [(small, 0.0), (0.0, 1.7 * small), (0.125, 0.0), (-1.0, 0.0)] {
            self.exact_block(re, im);
        }
        self.rig.configure(|controls| controls.feedback.gain.im += 99);
        self.exact_block(-1.0, 0.0);
    }

    /// A large error after a small one is no jump if the engine was told to forget.
    fn fresh_starts(&mut self) {
        let reasons: [fn(&mut Rig); 3] = [
            |rig| rig.configure(|controls| controls.threshold += 1),
            |rig| rig.unity(),
            |rig| rig.use_set(rig.script.core.sets - 1),
        ];
        let has_sets = self.rig.script.core.sets > 1;
        for reason in &reasons[..2 + usize::from(has_sets)] {
            self.exact_block(1.0 / 64.0, 0.0);
            reason(&mut self.rig);
            self.exact_block(0.1, 0.0);
        }
    }

    fn extremes(&mut self) {
        let loud =
            |random: &mut ChaCha8Rng| Code::new([i16::MIN, i16::MAX][random.random_range(0..2)], random.random());
        self.rig.configure(|controls| (controls.calm_error, controls.min_power) = (u32::MAX, 0));
        self.set_gain(15.99, -16.0);
        self.exact_block(-0.3, 0.3);

        self.set_gain(2.0, 0.0);
        self.rig
            .configure(|controls| (controls.track_gain, controls.step, controls.threshold) = (false, 0xffff, u32::MAX));
        self.block(loud, Sample::new(0.6, 0.2));
        self.rig.configure(|controls| controls.threshold = 0);
        let whitening = self.rig.engine.whitening.clone();
        self.scramble_whitening(true);
        self.block(loud, Sample::new(-0.5, 0.4));
        self.rig.script.expect_staged(1);

        // With the coefficients as wild as they are now, the limiter has much to cut off.
        self.rig.configure(|controls| {
            (controls.windup, controls.feedback.filter) = (511, [formats::FILTER_TAP.max_code(); 6])
        });
        self.set_gain(2.5, 0.5);
        self.block(loud, Sample::ONE);
        self.load_outer_rows(whitening);
        self.rig.unity();
    }

    fn scramble_whitening(&mut self, huge: bool) {
        let (mut whitening, terms) = (self.rig.engine.whitening.clone(), self.rig.script.core.correction().terms.len());
        let rows = whitening.rows.len() * terms;
        let chosen = whitening
            .rows
            .iter_mut()
            .flatten()
            .enumerate()
            .filter(|&(row, _)| row < FIRST_ROWS.min(terms) || row == rows - 1);
        for (_, row) in chosen {
            // Few bits under a large exponent make ties common.
            row.exponent = formats::LARGEST_EXPONENT;
            let most = if huge { formats::MANTISSA.max_code() } else { 3 };
            let mut part = || self.random.random_range(-most..=most);
            row.mantissas.fill_with(|| Complex::new(part(), part()));
        }
        self.load_outer_rows(whitening);
    }

    /// The first rows of the first region, and the last row of the last.
    fn load_outer_rows(&mut self, whitening: Whitening) {
        let (entries, terms) = (whitening.entries().count(), self.rig.script.core.correction().terms.len());
        let first_rows = FIRST_ROWS.min(terms);
        self.rig.load_whitening(whitening.clone(), 0..first_rows * (first_rows + 1) / 2);
        self.rig.load_whitening(whitening, entries - terms..entries);
    }

    /// Coarse samples and round settings, so that every rounding meets its ties.
    fn random_block(&mut self) {
        let (updates, random) = (self.rig.engine.updates, &mut self.random);
        let (kept_bits, share) =
            (3 + updates % 10, Sample::new(random.random_range(-0.08..0.08), random.random_range(-0.08..0.08)));
        let length = map::SHORTEST_BLOCK + if updates % 3 == 0 { random.random_range(0..64) } else { 0 };
        let (threshold, delay) =
            (if updates % 4 == 0 { 1 << random.random_range(16..32) } else { 0 }, random.random_range(0..20));
        let step = if updates % 3 == 1 { 1 << 15 } else { random.random_range(0xc000..=0xffff) };
        self.rig.configure(|controls| {
            (controls.block_length, controls.track_gain, controls.step) = (length, true, step);
            controls.threshold = if updates % 4 == 1 { controls.threshold } else { threshold };
            controls.feedback = FeedbackCodes { delay, filter: [0, 0, 0, 1 << 15, 0, 0], ..controls.feedback };
        });
        self.set_gain(1.5, 0.0);
        if updates % 16 == 0 {
            self.scramble_whitening(false);
        }
        // The filter halves what is observed.
        self.block(|random| stimuli::coarse(random, 1, kept_bits)[0], 2.0 * (1.0 + share) - 1.0);
    }
}
