//! Learning with the bit-true engine and the bit-true main path.

use std::ops::Range;

use super::{Drive, Learner};
use crate::arithmetic::{PORT, from_code, to_code};
use crate::bit_true::MainPath;
use crate::engine::{Coefficients, Engine, EnginePlan, Event, FILTER_CENTRE, FeedbackCodes, Recording};
use crate::plan::Plan;
use crate::settings::Feedback;
use crate::stages::correction::Bank;
use crate::stages::limiter::EXCESS;
use crate::{Code, Error, Sample};

/// The observation enters at this level, which leaves room for its peaks.
const FEEDBACK_GAIN: f64 = 0.5;

/// The closed loop aligns each block and sets its gain, as a host that writes the engine's registers would.
pub struct FixedLearner<'a> {
    plan: &'a Plan,
    warm_up: usize,
    engine: Engine<'a>,
    coefficients: Coefficients,
    /// The training signal between `padding` zeros.
    input: Vec<Code>,
    padding: usize,
}

impl<'a> FixedLearner<'a> {
    /// Starts from no predistortion.
    pub fn new(plan: &'a Plan, engine_plan: &'a EnginePlan, training: &[Sample]) -> Self {
        let mut engine = Engine::new(&plan.correction, engine_plan);
        engine.controls.track_gain = false;
        engine.set_feedback(FeedbackCodes::new(&Feedback { delay: 0.0, gain: [FEEDBACK_GAIN, 0.0] }));
        let padding = vec![Code::ZERO; engine_plan.warm_up];
        let codes: Vec<Code> = training.iter().copied().map(to_code).collect();
        Self {
            plan,
            warm_up: engine_plan.warm_up,
            engine,
            coefficients: Coefficients::unity(plan.correction.learned.clone()),
            input: [&padding[..], &codes, &padding].concat(),
            padding: padding.len(),
        }
    }

    /// The inputs of a core whose outputs, after `earlier` more, are the training samples in `range`.
    fn inputs(&self, range: Range<usize>, earlier: usize) -> &[Code] {
        let offset = self.padding + self.plan.look_ahead();
        &self.input[offset + range.start - earlier..offset + range.end]
    }
}

const EXCESS_TO_PORT: f64 = (1 << (PORT.fraction - EXCESS.fraction)) as f64;

impl Learner for FixedLearner<'_> {
    type Coefficients = Bank;

    fn coefficients(&self) -> Bank {
        self.coefficients.bank.clone()
    }

    fn drive(&self, block: Range<usize>) -> Drive {
        let mut path = MainPath::new(self.plan);
        path.load(&self.coefficients.bank);
        let processed = path.process(self.inputs(block, self.warm_up));
        let samples =
            |codes: &[Code], scale: f64| codes[self.warm_up..].iter().map(|&code| from_code(code) * scale).collect();
        Drive { limited: samples(&processed.output, 1.0), excess: samples(&processed.excess, EXCESS_TO_PORT) }
    }

    fn update(&mut self, range: Range<usize>, observed: &[Sample], excess: &[Sample]) -> Result<(), Error> {
        let recorded = |samples: &[Sample], scale: f64, lead: usize| {
            let mut codes = vec![Code::ZERO; self.warm_up - lead];
            codes.extend(samples.iter().map(|sample| to_code(sample * scale)));
            codes.resize(self.warm_up + range.len(), Code::ZERO);
            codes
        };
        let (observed, excess) =
            (recorded(observed, FEEDBACK_GAIN, FILTER_CENTRE), recorded(excess, 1.0 / EXCESS_TO_PORT, 0));
        let input = self.inputs(range.clone(), self.warm_up).to_vec();
        self.engine.controls.block_length = range.len();
        self.engine.adapt(&mut self.coefficients, &Recording { input: &input, excess: &excess, observed: &observed });
        if self.engine.updates == 0 && self.engine.status & (Event::Misaligned.mask() | Event::FeedbackLost.mask()) != 0
        {
            let problem = "the engine distrusts feedback this far from the target; choose a gain near the amplifier's";
            return Err(Error::setting("learning.target_gain", problem));
        }
        Ok(())
    }
}
