//! The main path exactly as the core computes it: the fast step of each stage in turn.

use std::any::Any;

use crate::Code;
use crate::plan::Plan;
use crate::stages::correction::{Bank, CorrectionStep};
use crate::stages::{FastStep, Flow};

/// So many samples go down the whole chain together, which keeps them in the cache from one stage to the next.
const RUN: usize = 1 << 16;

/// The whole chain, with the samples that it remembers.
#[derive(Clone)]
pub struct MainPath {
    steps: Vec<Box<dyn FastStep>>,
}

impl MainPath {
    /// The core out of reset, with these coefficients and edges.
    pub fn new(plan: &Plan, bank: &Bank) -> Self {
        let mut path = Self { steps: plan.chain().iter().map(|planned| planned.stage.clone().fast()).collect() };
        path.load(bank);
        path
    }

    /// Uses these coefficients and edges from the next sample on.
    pub fn load(&mut self, bank: &Bank) {
        self.steps.iter_mut().for_each(|step| step.load(bank));
    }

    /// The step of this type with its settings and counts, if the core has that stage.
    pub fn step<S: FastStep>(&mut self) -> Option<&mut S> {
        self.steps.iter_mut().find_map(|step| (&mut **step as &mut dyn Any).downcast_mut())
    }

    /// As `CONTROL.BYPASS`.
    pub fn bypass(&mut self) -> &mut bool {
        &mut self.step::<CorrectionStep>().expect("every core has a correction").bypass
    }

    /// Goes on from the samples of the last call.
    pub fn process(&mut self, input: &[Code]) -> Flow {
        let mut all = Flow::default();
        input.chunks(RUN).for_each(|run| all.append(&self.run(run)));
        all
    }

    /// The same for a caller who wants only the output, which saves the memory of the rest.
    pub fn output(&mut self, input: &[Code]) -> Vec<Code> {
        let mut output = Vec::with_capacity(input.len());
        input.chunks(RUN).for_each(|run| output.extend_from_slice(&self.run(run).codes));
        output
    }

    fn run(&mut self, input: &[Code]) -> Flow {
        let mut flow = Flow::new(input);
        self.steps.iter_mut().for_each(|step| step.process(&mut flow));
        flow
    }
}

/// The core's output with the lag of the look-ahead taps taken out.
pub fn time_aligned(plan: &Plan, bank: &Bank, input: &[Code]) -> Vec<Code> {
    let flushed = [input, &vec![Code::ZERO; plan.look_ahead() / plan.interpolation()]].concat();
    MainPath::new(plan, bank).output(&flushed).split_off(plan.look_ahead())
}
