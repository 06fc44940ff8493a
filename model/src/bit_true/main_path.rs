//! The main path as a machine with state: samples go in piece by piece, and the bank can change in between.
//!
//! This is the fast model. It cuts the input into tiles for the threads, and sorts each tile by region, so that a
//! coefficient is a constant in the inner loops.

use num_complex::Complex;
use rayon::prelude::*;

use super::PORT;
use super::kernels::vectorised;
use super::limiter::limit;
use super::program::{LANES, Lanes, Program};
use super::streams::StreamCodes;
use super::subset::Subset;
use crate::Code;
use crate::plan::{Bank, Plan};

const TILE: usize = 1024;

#[derive(Clone)]
pub struct MainPath<'a> {
    plan: &'a Plan,
    /// The last `plan.history` inputs.
    past: Vec<Code>,
    edges: Vec<u32>,
    regions: Vec<Program>,
    pub bypass: bool,
}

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
        let mut path =
            Self { plan, past: vec![Code::ZERO; plan.history], edges: Vec::new(), regions: Vec::new(), bypass: false };
        path.load(&plan.learned);
        path
    }

    pub fn load(&mut self, bank: &Bank) {
        self.regions = bank.words.iter().map(|words| Program::new(self.plan, words)).collect();
        self.edges.clone_from(&bank.edges);
    }

    pub fn process(&mut self, input: &[Code]) -> Processed {
        let (mut output, mut excess) = (vec![Code::ZERO; input.len()], vec![Code::ZERO; input.len()]);
        let extended = [&self.past, input].concat();
        let tiles = output.par_chunks_mut(TILE).zip(excess.par_chunks_mut(TILE)).enumerate();
        let tile = |scratch: &mut Vec<i32>, (tile, (output, excess)): (usize, (&mut [Code], &mut [Code]))| {
            self.tile(&extended[tile * TILE..][..self.past.len() + output.len()], scratch, output, excess)
        };
        let saturated = tiles.with_min_len(8).map_init(Vec::new, tile).sum();
        self.past.copy_from_slice(&extended[input.len()..]);
        Processed { output, excess, saturated }
    }

    /// Returns how many samples saturated.
    fn tile(&self, input: &[Code], scratch: &mut Vec<i32>, output: &mut [Code], excess: &mut [Code]) -> u64 {
        let streams = StreamCodes::new(self.plan, self.plan.path_streams(), input);
        let regions = streams.regions(&self.edges, self.plan.centre());
        let mut saturated = 0;
        for (region, program) in (0..).zip(&self.regions) {
            let subset = Subset::of_region(&regions, region);
            let groups = subset.positions.len().div_ceil(LANES) + 1;
            scratch.resize(scratch.len().max((program.operands.len() * groups + 1) * LANES), 0);
            // On a cache line, a group is one load and not two.
            let start = scratch.as_ptr().align_offset(size_of::<Lanes<i32>>()).min(LANES);
            for (operand, picked) in program.operands.iter().zip(scratch[start..].chunks_mut(groups * LANES)) {
                subset.pick(operand.of(&streams), picked);
            }
            let operands = scratch[start..].as_chunks().0;
            saturated += vectorised(
                #[inline(always)]
                || self.region(program, &subset.positions, operands, groups, output, excess),
            );
        }
        saturated
    }

    /// Each operand takes `groups` entries of `operands`.
    #[inline(always)]
    fn region(
        &self,
        program: &Program,
        positions: &[u16],
        operands: &[Lanes<i32>],
        groups: usize,
        output: &mut [Code],
        excess: &mut [Code],
    ) -> u64 {
        let limiter = self.plan.limiter;
        let (entry, exit, port_shift) =
            (limiter.entry.prepared(), limiter.exit.prepared(), limiter.exit.to.shift_into(PORT));
        let (most, fraction, least_power) = (limiter.sum.max_code(), limiter.sum.fraction, limiter.limit.pow(2));
        let mut count = 0;
        for (group, positions) in positions.chunks(LANES).enumerate() {
            let sums = program.run(
                self.bypass,
                #[inline(always)]
                |operand| &operands[operand * groups + group],
            );
            // Most samples pass the limiter as they are, so that is worked out for all, in vectors.
            let (mut passed_re, mut passed_im, mut power) = ([0; LANES], [0; LANES], [0; LANES]);
            for n in 0..LANES {
                let (re, im) =
                    (entry.apply(sums.re[n]).min(most).max(-most), entry.apply(sums.im[n]).min(most).max(-most));
                (passed_re[n], passed_im[n]) =
                    (exit.apply(re << fraction) << port_shift, exit.apply(im << fraction) << port_shift);
                power[n] = re * re + im * im;
            }
            for (n, &position) in positions.iter().enumerate() {
                output[usize::from(position)] = Code::new(passed_re[n] as i16, passed_im[n] as i16);
                if power[n] >= least_power {
                    let (scaled, cut_off) =
                        limit(&limiter, Complex::new(entry.apply(sums.re[n]), entry.apply(sums.im[n])));
                    output[usize::from(position)] =
                        Code::new((scaled.re << port_shift) as i16, (scaled.im << port_shift) as i16);
                    excess[usize::from(position)] = Code::new(cut_off.re as i16, cut_off.im as i16);
                }
                count += u64::from(power[n] >= least_power || sums.saturated[n] != 0);
            }
        }
        count
    }
}
