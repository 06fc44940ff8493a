//! Learning with the bit-true engine and the bit-true main path.

use std::ops::Range;

use super::{Drive, Learner};
use crate::arithmetic::{PORT, from_code, to_code};
use crate::bit_true::MainPath;
use crate::engine::formats::{FILTER_TAPS, GUARD, step_code};
use crate::engine::{Beat, Ending, Engine, EnginePlan, Event, Port, Recording, feedback_codes};
use crate::plan::Plan;
use crate::settings::Feedback;
use crate::stages::correction::{Bank, FollowerStates, SlowCodes};
use crate::stages::limiter::EXCESS;
use crate::{Code, Error, Sample};

/// The observation enters at this level, which leaves room for its peaks, and this late, which leaves room to track.
const FEEDBACK: Feedback = Feedback { delay: 16.0, gain: [0.5, 0.0] };
const TRACKING: [Port; 3] = [Port::TrackGain, Port::TrackDelay, Port::TrackReceiver];

/// The engine as the core runs it.
pub struct FixedLearner<'a> {
    plan: &'a Plan,
    engine: Engine,
    /// Blocks until tracking is turned on.
    held_blocks: u32,
    /// The training signal between `padding` zeros.
    input: Vec<Code>,
    padding: usize,
    /// What each of those samples meets.
    slow: Vec<SlowCodes>,
}

impl<'a> FixedLearner<'a> {
    /// Starts as a core powers up. `plan` starts at the correction, and `engine_plan` is one for learning.
    pub fn new(plan: &'a Plan, engine_plan: &EnginePlan, training: &[Sample]) -> Self {
        let mut engine = Engine::new(plan.correction(), engine_plan);
        let settings =
            [(Port::DelayRange, engine_plan.shortest_range() as i64)].into_iter().chain(TRACKING.map(|port| (port, 0)));
        settings.chain(feedback_codes(&FEEDBACK, 1)).for_each(|(port, code)| engine.write(port, code));

        let padding = vec![Code::ZERO; engine_plan.warm_up];
        let codes: Vec<Code> = training.iter().copied().map(to_code).collect();
        let input = [&padding[..], &codes, &padding].concat();
        // A drive starts this far in, and its groups must be those that are recorded.
        let (skipped, streams) = (plan.look_ahead(), &plan.correction().streams);
        let slow = [vec![SlowCodes::default(); skipped], FollowerStates::default().follow(streams, &input[skipped..])]
            .concat();
        Self { plan, engine, held_blocks: 0, input, padding: padding.len(), slow }
    }

    /// Starts with this step in place of the core's.
    pub fn with_step(mut self, step: f64) -> Self {
        self.write_step(step_code(step));
        self
    }

    /// `THRESHOLD` is for the step times ζ, so it must follow the step's square to stay at `prune_db`.
    fn write_step(&mut self, code: i64) {
        let growth = (code as f64 / self.engine.read(Port::Step).max(1) as f64).powi(2);
        self.engine.write(Port::Threshold, (self.engine.read(Port::Threshold) as f64 * growth).round() as i64);
        self.engine.write(Port::Step, code);
    }

    /// Starts from no predistortion instead, with tracking off for the first half of `blocks`.
    ///
    /// Tracking keeps the drive's level where it is, so it could never reach the target gain from there, nor cancel the
    /// transmitter's own DC or image. Until it is turned on, the closed loop aligns each block and sets its gain, as a
    /// host could.
    pub fn starting_at_unity(mut self, blocks: usize) -> Self {
        self.engine.commit(0, self.engine.plan.banks[0].unity());
        Self { held_blocks: blocks.div_ceil(2) as u32, ..self }
    }

    /// Where the inputs of a core lie whose outputs, after a warm-up, are the training samples in `range`.
    fn inputs(&self, range: Range<usize>) -> Range<usize> {
        let offset = self.padding + self.plan.look_ahead();
        offset + range.start - self.engine.plan.warm_up..offset + range.end
    }

    /// Nothing was observed beyond `range`, so beats are marked such that the samples at its ends do not count.
    fn recording(&self, range: Range<usize>, observed: &[Sample], excess: &[Sample]) -> Recording {
        let (warm_up, length) = (self.engine.plan.warm_up, self.engine.inputs_needed());
        let padded = |before: usize, samples: &[Sample], scale: f64, length: usize| {
            let mut codes = vec![Code::ZERO; before];
            codes.extend(samples.iter().map(|sample| to_code(sample * scale)));
            codes.resize(length, Code::ZERO);
            codes
        };
        let mut input = self.input[self.inputs(range.clone())].to_vec();
        let mut slow = self.slow.get(self.inputs(range.clone())).unwrap_or_default().to_vec();
        slow.resize(length, SlowCodes::default());
        input.resize(length, Code::ZERO);
        let usable = warm_up + FILTER_TAPS - GUARD..warm_up + range.len() + GUARD - FILTER_TAPS;
        let beat = |n: usize| Beat { bypassed: !usable.contains(&n), ..Beat::default() };
        Recording {
            input,
            slow,
            excess: padded(warm_up, excess, 1.0 / EXCESS_TO_PORT, length),
            beats: (0..length).map(beat).collect(),
            observed: padded(
                warm_up + FEEDBACK.delay as usize,
                observed,
                FEEDBACK.gain[0],
                self.engine.observations_needed(),
            ),
            backlog: 0,
        }
    }
}

const EXCESS_TO_PORT: f64 = (1 << (PORT.fraction - EXCESS.fraction)) as f64;

impl Learner for FixedLearner<'_> {
    type Coefficients = Bank;

    fn coefficients(&self) -> Bank {
        self.engine.state.sets[0].bank.clone()
    }

    /// As a host could, so the ridge pulls toward `best` from then on. The engine's own guard waits for a larger
    /// rise, since in the field that may be a drift.
    fn retreat(&mut self, best: &Bank) -> bool {
        self.engine.commit(0, best.clone());
        self.write_step(self.engine.read(Port::Step) / 2);
        true
    }

    fn has_guards(&self) -> bool {
        true
    }

    fn drive(&self, block: Range<usize>) -> Drive {
        let mut path = MainPath::new(self.plan, &self.engine.state.sets[0].bank);
        let (processed, warm_up) = (path.process(&self.input[self.inputs(block)]), self.engine.plan.warm_up);
        let samples =
            |codes: &[Code], scale: f64| codes[warm_up..].iter().map(|&code| from_code(code) * scale).collect();
        Drive { limited: samples(&processed.codes, 1.0), excess: samples(&processed.excess, EXCESS_TO_PORT) }
    }

    fn update(&mut self, range: Range<usize>, observed: &[Sample], excess: &[Sample]) -> Result<(), Error> {
        let is_tracking = self.engine.state.blocks >= self.held_blocks;
        TRACKING.into_iter().for_each(|port| self.engine.write(port, is_tracking.into()));
        self.engine.write(Port::BlockLength, range.len() as i64);
        self.engine.adapt(&self.recording(range, observed, excess), Ending::Whole);
        let state = &self.engine.state;
        if state.updates == 0 && state.status & (Event::Misaligned.mask() | Event::FeedbackLost.mask()) != 0 {
            let problem = "the engine takes a gain this far from the amplifier's for a fault in the feedback; choose a nearer one";
            return Err(Error::setting("learning.target_gain", problem));
        }
        Ok(())
    }
}
