//! The plan: the chain of stages that makes a core, with every term, format, rounding and latency.
//!
//! It is derived here once, from the structure alone. The models and the Verilog templates only read it.

use std::any::Any;
use std::sync::Arc;

use crate::arithmetic::PORT;
use crate::arithmetic::exact::{sample, shifted};
use crate::cost::Cost;
use crate::settings::Hardware;
use crate::stages::cfr::Cfr;
use crate::stages::correction::{Bank, Correction};
use crate::stages::intake::Intake;
use crate::stages::interpolator::Interpolator;
use crate::stages::limiter::Limiter;
use crate::stages::power_guard::Guard;
use crate::stages::queue::Queue;
use crate::stages::range_limiter::RangeLimiter;
use crate::stages::serialiser::Serialiser;
use crate::stages::{Link, Rate, Stage, StageName};
use crate::structure::{Coefficients, Structure};
use crate::{Code, Sample};

/// The bus and the registers.
const CONTROL_LUTS: usize = 1500;

/// The stages of one core.
#[derive(Clone, Debug)]
pub struct Plan {
    hardware: Hardware,
    port: Link,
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

impl PlannedStage {
    /// Of one of its steps. With more than one, it is *folded*.
    pub fn step_clocks(&self) -> usize {
        self.output.rate.clocks_per_beat
    }

    /// Its latency.
    pub fn clocks(&self) -> usize {
        self.stage.latency() * self.step_clocks()
    }
}

impl Plan {
    /// This is the one place that says which stages there are, and in what order.
    pub fn new(structure: &Structure) -> Self {
        let Structure { formats, hardware, .. } = structure;
        let cfr = structure.cfr.as_ref().map(|design| Cfr::new(design, formats.input.format()));
        let correction = Correction::new(structure);
        let later_lag = cfr.as_ref().map_or(0, Stage::look_ahead) + correction.look_ahead;
        let interpolator = Interpolator::new(&structure.half_bands, later_lag);
        let (factor, output) = (interpolator.factor(), Rate::of_output(hardware));
        let port = output.slower(factor);
        let lag_beats = (interpolator.look_ahead() + later_lag) / (factor * port.samples_per_beat);

        let mut plan = Self { hardware: hardware.clone(), port: Link::port(hardware, port), chain: Vec::new() };
        plan.push(Intake::new(formats, hardware, port, lag_beats));
        if factor > 1 {
            let range_limiter = RangeLimiter::new(interpolator.peak_gain(), formats.input.format());
            plan.push(interpolator);
            if plan.end().rate != output {
                plan.push(Serialiser { rate: output });
            }
            plan.push(range_limiter);
        }
        cfr.into_iter().for_each(|cfr| plan.push(cfr));
        plan.push(correction);
        plan.push(Limiter::new(plan.end().format, structure.drive_limit, formats));
        if let Some(settings) = hardware.power_guard {
            plan.push(Guard { settings });
        }
        plan.push(Queue::new(plan.latency(), port, output));
        plan
    }

    fn push(&mut self, stage: impl Stage) {
        let input = self.end();
        self.chain.push(PlannedStage { output: stage.output(&input), input, stage: Arc::new(stage) });
    }

    fn end(&self) -> Link {
        self.chain.last().map_or_else(|| self.port.clone(), |last| last.output.clone())
    }

    pub(crate) fn hardware(&self) -> &Hardware {
        &self.hardware
    }

    /// The rate of its input port.
    pub fn port_rate(&self) -> Rate {
        self.port.rate
    }

    /// Output samples for each input sample.
    pub fn interpolation(&self) -> usize {
        self.stage().map_or(1, Interpolator::factor)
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
        Some(Self { chain: self.chain[..=place].to_vec(), ..self.clone() })
    }

    /// The stages between the intake and the correction.
    pub fn ahead_of_correction(&self) -> impl Iterator<Item = &PlannedStage> {
        self.chain.iter().skip(1).take_while(|planned| planned.stage.name() != StageName::Correction)
    }

    /// Clocks from the edge that takes a beat to the edge that can hand on its first samples.
    ///
    /// A beat that comes in mid-step takes that much less.
    pub fn latency(&self) -> usize {
        self.chain.iter().map(PlannedStage::clocks).sum()
    }

    /// By how many of its samples the output lags the input, so that taps which look ahead become causal.
    pub fn look_ahead(&self) -> usize {
        self.stages().map(Stage::look_ahead).sum()
    }

    /// What one lane of the main path takes.
    pub fn cost_per_lane(&self) -> Cost {
        let unshared: Cost = self.stages().map(|stage| stage.cost_per_lane(&self.hardware)).sum();
        unshared.sharing_multipliers(self.hardware.clocks_per_sample) + self.builder_cost()
    }

    fn builder_cost(&self) -> Cost {
        Cost::multipliers(self.stage().map_or(0, |correction: &Correction| correction.builder_multipliers))
    }

    /// What one of its stages takes in the core, with a multiplier for each product.
    pub fn cost_of(&self, planned: &PlannedStage) -> Cost {
        planned.stage.cost(&planned.input, &self.hardware)
    }

    /// The runs of stages that move at one pace. Those of a run share their multipliers.
    pub fn paces(&self) -> impl Iterator<Item = &[PlannedStage]> {
        self.chain.chunk_by(|a, b| a.step_clocks() == b.step_clocks())
    }

    /// What the coefficients' memories and their loader take.
    pub fn store_cost(&self) -> Cost {
        self.correction().store_cost(&self.hardware)
    }

    /// What the core takes without an engine.
    pub(crate) fn main_cost(&self) -> Cost {
        let of_pace = |stages: &[PlannedStage]| {
            stages
                .iter()
                .map(|planned| self.cost_of(planned))
                .sum::<Cost>()
                .sharing_multipliers(stages[0].step_clocks())
        };
        let paths = self.paces().map(of_pace).sum::<Cost>() * self.hardware.antennas;
        paths + self.store_cost() + Cost::luts(CONTROL_LUTS)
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
