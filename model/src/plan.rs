//! The plan: the chain of stages that makes a core, with every term, format, rounding and latency.
//!
//! It is derived here once, from the structure alone. The models and the Verilog templates only read it.

use std::any::Any;
use std::sync::Arc;

use crate::arithmetic::PORT;
use crate::arithmetic::exact::{sample, shifted};
use crate::cost::Cost;
use crate::engine::EnginePlan;
use crate::settings::{Hardware, Learning};
use crate::stages::cfr::Cfr;
use crate::stages::correction::{Bank, Correction};
use crate::stages::intake::Intake;
use crate::stages::limiter::Limiter;
use crate::stages::power_guard::Guard;
use crate::stages::queue::Queue;
use crate::stages::{Link, Stage, StageName};
use crate::structure::{Coefficients, Structure};
use crate::{Code, Error, Sample};

/// The bus and the registers.
const CONTROL_LUTS: usize = 1500;

/// The stages of one core.
#[derive(Clone, Debug)]
pub struct Plan {
    hardware: Hardware,
    chain: Vec<PlannedStage>,
}

/// A stage in its place in the chain.
#[derive(Clone, Debug)]
pub struct PlannedStage {
    /// What it does.
    pub stage: Arc<dyn Stage>,
    /// What enters it.
    pub input: Link,
    /// What leaves it.
    pub output: Link,
}

impl Plan {
    /// This is the one place that says which stages there are, and in what order.
    pub fn new(structure: &Structure) -> Self {
        let Structure { formats, hardware, .. } = structure;
        let mut plan = Self { hardware: hardware.clone(), chain: Vec::new() };
        plan.push(Intake::new(formats, hardware));
        if let Some(design) = &structure.cfr {
            plan.push(Cfr::new(design, plan.end().format));
        }
        plan.push(Correction::new(structure));
        plan.push(Limiter::new(plan.end().format, structure.drive_limit, formats));
        if let Some(settings) = hardware.power_guard {
            plan.push(Guard { settings });
        }
        plan.push(Queue::new(plan.latency()));
        plan
    }

    fn push(&mut self, stage: impl Stage) {
        let input = self.end();
        self.chain.push(PlannedStage { output: stage.output(&input), input, stage: Arc::new(stage) });
    }

    fn end(&self) -> Link {
        self.chain.last().map_or_else(|| Link::port(&self.hardware), |last| last.output.clone())
    }

    /// Every stage, from the input port to the output port.
    pub fn chain(&self) -> &[PlannedStage] {
        &self.chain
    }

    fn stages(&self) -> impl Iterator<Item = &dyn Stage> {
        self.chain.iter().map(|planned| &*planned.stage)
    }

    /// The stage of this type, if the core has it.
    pub fn stage<S: Stage>(&self) -> Option<&S> {
        self.stages().find_map(|stage| (stage as &dyn Any).downcast_ref())
    }

    /// The stage that predistorts.
    pub fn correction(&self) -> &Correction {
        self.stage().expect("every core has a correction")
    }

    /// The stage that keeps the drive limit.
    pub fn limiter(&self) -> &Limiter {
        self.stage().expect("every core has a limiter")
    }

    /// Its first stages, up to the named one. `None` if it has no such stage.
    pub fn until(&self, last: StageName) -> Option<Self> {
        let place = self.stages().position(|stage| stage.name() == last)?;
        Some(Self { hardware: self.hardware.clone(), chain: self.chain[..=place].to_vec() })
    }

    /// The stages between the intake and the correction.
    pub fn ahead_of_correction(&self) -> impl Iterator<Item = &dyn Stage> {
        self.stages().skip(1).take_while(|stage| stage.name() != StageName::Correction)
    }

    /// Clocks from the edge that takes a beat to the edge that can hand it on.
    pub fn latency(&self) -> usize {
        self.stages().map(Stage::latency).sum()
    }

    /// By how many samples the output lags the input, so that taps which look ahead become causal.
    pub fn look_ahead(&self) -> usize {
        self.stages().map(Stage::look_ahead).sum()
    }

    /// What the main path takes for one sample a clock.
    pub fn cost_per_lane(&self) -> Cost {
        self.stages().map(|stage| stage.cost_per_lane(&self.hardware)).sum()
    }

    /// What one of its stages takes in the core.
    pub fn cost_of(&self, planned: &PlannedStage) -> Cost {
        planned.stage.cost(&planned.input, &self.hardware)
    }

    /// What the whole core takes, with any engine, which `learning` helps to size.
    pub fn cost(&self, learning: &Learning) -> Cost {
        let (correction, hardware) = (self.correction(), &self.hardware);
        let engine = hardware.engine.then(|| EnginePlan::new(correction, hardware, learning));
        let engine = engine.map(|engine| engine.cost(correction, hardware.block()));
        self.chain.iter().map(|planned| self.cost_of(planned)).chain(engine).sum::<Cost>() + Cost::luts(CONTROL_LUTS)
    }

    /// Says what `hardware.part` is short of for this core, if one is named.
    pub fn check_part(&self, learning: &Learning) -> Result<(), Error> {
        self.hardware.part.map_or(Ok(()), |part| self.cost(learning).check_fits(part))
    }

    /// The floating-point model, for a signal that comes in pieces, in units of full scale.
    pub fn float_path(&self, coefficients: &Coefficients) -> impl FnMut(Vec<Sample>) -> Vec<Sample> + use<> {
        let mut steps: Vec<_> = self.stages().map(|stage| stage.float(coefficients)).collect();
        move |input| steps.iter_mut().fold(input, |samples, step| step(samples))
    }

    /// What the core emits from reset, by each stage's readable reference. [`crate::bit_true`] is faster.
    pub fn reference(&self, bank: &Bank, input: &[Code]) -> Vec<Code> {
        let input: Vec<_> = input.iter().map(|&code| sample(code, PORT)).collect();
        let output = self.stages().fold(input, |samples, stage| stage.reference(bank, &samples));
        let code = |part| shifted(part, PORT.fraction).to_num();
        output.into_iter().map(|sample| Code::new(code(sample.re), code(sample.im))).collect()
    }
}
