//! The main path as a machine with state: samples go in piece by piece, and the bank can change in between.

use num_complex::Complex;

use super::PORT;
use super::limiter::{Limited, limit};
use super::streams::StreamCodes;
use crate::Code;
use crate::plan::{Bank, CarrierTap, Plan};

const TILE: usize = 2048;

#[derive(Clone)]
pub struct MainPath<'a> {
    plan: &'a Plan,
    /// The last `plan.history` inputs.
    past: Vec<Code>,
    edges: Vec<u32>,
    /// By region, then term.
    coefficients: Vec<Vec<Complex<i64>>>,
    pub bypass: bool,
}

#[derive(Default)]
pub struct Processed {
    pub output: Vec<Code>,
    /// What the limiter cut off each sample, for the engine.
    pub excess: Vec<Code>,
    /// How many samples the limiter scaled down or had a gain saturate.
    pub saturated: u64,
}

impl<'a> MainPath<'a> {
    /// The core out of reset.
    pub fn new(plan: &'a Plan) -> Self {
        let past = vec![Code::ZERO; plan.history];
        let mut path = Self { plan, past, edges: Vec::new(), coefficients: Vec::new(), bypass: false };
        path.load(&plan.learned);
        path
    }

    pub fn load(&mut self, bank: &Bank) {
        self.edges.clone_from(&bank.edges);
        let in_region = |words: &Vec<_>| words.iter().map(|&word| self.plan.coefficient(word)).collect();
        self.coefficients = bank.words.iter().map(in_region).collect();
    }

    pub fn process(&mut self, input: &[Code]) -> Processed {
        let mut processed = Processed::default();
        for tile in input.chunks(TILE) {
            self.past.extend_from_slice(tile);
            let streams = StreamCodes::new(self.plan, &self.past);
            self.past.drain(..tile.len());
            for n in 0..tile.len() {
                self.sample(&streams, n, &mut processed);
            }
        }
        processed
    }

    fn sample(&self, streams: &StreamCodes, n: usize, processed: &mut Processed) {
        let plan = self.plan;
        let coefficients = &self.coefficients[streams.region(&self.edges, plan.centre(), n)];
        let x = streams.carrier(CarrierTap { tap: plan.centre(), conjugate: false }, n);
        let mut sum = x * (1 << plan.formats.input.format().shift_into(plan.product));
        let mut saturated = false;
        for branch in plan.branches.iter().filter(|_| !self.bypass) {
            let one = 1 << plan.load.to.shift_into(branch.addend);
            let envelope = |term: usize| plan.terms[term].envelope.map_or(one, |tap| streams.envelope(tap, n));
            let exact: Complex<i64> = branch.terms.iter().map(|&term| coefficients[term] * envelope(term)).sum();
            let rounded = Complex::new(branch.gain.round(exact.re), branch.gain.round(exact.im));
            let gain = Complex::new(branch.gain.to.saturate(rounded.re), branch.gain.to.saturate(rounded.im));
            saturated |= gain != rounded;
            let product = branch.tap.map_or(gain, |at| gain * streams.carrier(at, n));
            sum += product * (1 << branch.product.shift_into(plan.product));
        }
        let limiter = &plan.limiter;
        let Limited { output, excess } =
            limit(limiter, Complex::new(limiter.entry.apply(sum.re), limiter.entry.apply(sum.im)));
        let on_port = |part: i64| (part << limiter.exit.to.shift_into(PORT)) as i16;
        processed.output.push(Code::new(on_port(output.re), on_port(output.im)));
        processed.excess.push(excess.map_or(Code::ZERO, |excess| Code::new(excess.re as i16, excess.im as i16)));
        processed.saturated += u64::from(saturated || excess.is_some());
    }
}
