//! The main path as a machine with state: samples go in piece by piece, and the bank can change in between.
//!
//! This is the fast model. It cuts the input into tiles for the threads, and sorts each tile by region.

use num_complex::Complex;
use rayon::prelude::*;

use super::cfr::{CoreArithmetic, reducer};
use super::limiter::limit;
use super::operands::{Feed, Operands};
use super::program::{LaneSums, Program};
use super::slow::FollowerStates;
use super::streams::{power, regions};
use crate::Code;
use crate::arithmetic::PORT;
use crate::arithmetic::lanes::{DOUBLE_BITS, Exact, LANES, Lanes, registers_hold_all_lanes, vectorised};
use crate::float::cfr::Reducer;
use crate::plan::Plan;
use crate::stages::correction::{Bank, SlowCodes};

const TILE: usize = 4096;

/// The whole chain, with the samples that it remembers.
#[derive(Clone)]
pub struct MainPath<'a> {
    plan: &'a Plan,
    /// What it remembers of the samples so far.
    pub state: PathState,
    edges: Vec<u32>,
    operands: Operands<'a>,
    regions: Vec<Program>,
    /// As `CONTROL.BYPASS`.
    pub bypass: bool,
}

/// All that the next outputs depend on, but for the coefficients.
#[derive(Clone)]
pub struct PathState {
    /// The crest factor reduction, if there is one.
    pub cfr: Option<Reducer<CoreArithmetic>>,
    followers: FollowerStates,
    /// What the tapped lines were made from.
    past: Vec<Code>,
    past_slow: Vec<SlowCodes>,
}

impl PathState {
    /// Out of reset.
    pub fn new(plan: &Plan) -> Self {
        let history = plan.correction.history;
        Self {
            cfr: plan.cfr.as_ref().map(reducer),
            followers: FollowerStates::default(),
            past: vec![Code::ZERO; history],
            past_slow: vec![SlowCodes::default(); if plan.correction.has_slow_terms() { history } else { 0 }],
        }
    }
}

/// What comes of a run of input samples.
pub struct Processed {
    /// One code for each input.
    pub output: Vec<Code>,
    /// What the limiter cut off each sample, for the engine.
    pub excess: Vec<Code>,
    /// What the crest factor reduction handed on, if there is one.
    pub reduced: Option<Vec<Code>>,
    /// The slow envelopes that each of those samples met. Empty if there are none.
    pub slow: Vec<SlowCodes>,
    /// How many samples the limiter scaled down or had a gain saturate.
    pub saturated: u64,
}

/// One thread's share of the work.
struct Tile<'a> {
    /// With the history before it.
    input: Feed<'a>,
    output: &'a mut [Code],
    excess: &'a mut [Code],
}

impl<'a> MainPath<'a> {
    /// The core out of reset.
    pub fn new(plan: &'a Plan) -> Self {
        Self::resume(plan, &plan.correction.learned, PathState::new(plan))
    }

    /// The core with these coefficients and edges, going on from `state`.
    pub fn resume(plan: &'a Plan, bank: &Bank, state: PathState) -> Self {
        let operands = Operands::new(plan.correction.path_streams());
        let mut path = Self { plan, state, edges: Vec::new(), operands, regions: Vec::new(), bypass: false };
        path.load(bank);
        path
    }

    /// Uses these coefficients and edges from the next sample on.
    pub fn load(&mut self, bank: &Bank) {
        self.regions =
            bank.words.iter().map(|words| Program::new(&self.plan.correction, words, &mut self.operands)).collect();
        self.edges.clone_from(&bank.edges);
    }

    /// Goes on from the samples of the last call.
    pub fn process(&mut self, input: &[Code]) -> Processed {
        let (mut output, mut excess) = (vec![Code::ZERO; input.len()], vec![Code::ZERO; input.len()]);
        let (plan, history) = (self.plan, self.plan.correction.history);
        let reduced = self.state.cfr.as_mut().map(|cfr| cfr.process_codes(input));
        let input = reduced.as_deref().unwrap_or(input);
        let slow = self.state.followers.follow(&plan.correction.streams, input);
        self.state.past_slow.extend_from_slice(&slow);
        let sum_formats =
            plan.correction.branches.iter().map(|branch| branch.gain.from).chain([plan.correction.exit.from]);
        let fits_doubles = sum_formats.into_iter().all(|format| format.bits <= DOUBLE_BITS);
        let first_tile = [&self.state.past, &input[..input.len().min(TILE)]].concat();
        let run = |(number, (output, excess)): (usize, (&mut [Code], &mut [Code]))| {
            let codes =
                if number == 0 { &first_tile } else { &input[number * TILE - history..][..history + output.len()] };
            let slow = self.state.past_slow.get(number * TILE..).unwrap_or_default();
            let tile = Tile { input: Feed { codes, slow }, output, excess };
            match (fits_doubles, registers_hold_all_lanes()) {
                (true, true) => self.vectorised_tile::<f64, LANES>(tile),
                (true, false) => self.vectorised_tile::<f64, { LANES / 2 }>(tile),
                (false, _) => self.vectorised_tile::<i64, { LANES / 2 }>(tile),
            }
        };
        let saturated = output.par_chunks_mut(TILE).zip(excess.par_chunks_mut(TILE)).enumerate().map(run).sum();
        let PathState { past, past_slow, .. } = &mut self.state;
        past.extend_from_slice(&input[input.len().saturating_sub(history)..]);
        past.drain(..past.len() - history);
        past_slow.drain(..slow.len());
        Processed { output, excess, reduced, slow, saturated }
    }

    fn vectorised_tile<E: Exact, const WIDTH: usize>(&self, tile: Tile) -> u64 {
        vectorised(
            #[inline(always)]
            || self.tile::<E, WIDTH>(tile),
        )
    }

    /// Returns how many samples saturated.
    #[inline(always)]
    fn tile<E: Exact, const WIDTH: usize>(&self, mut tile: Tile) -> u64 {
        let (history, ignored) =
            (self.plan.correction.history, self.plan.correction.formats.input.format().shift_into(PORT));
        let centres = tile.input.codes[history - self.plan.correction.look_ahead..][..tile.output.len()].iter();
        let powers = centres.map(
            #[inline(always)]
            |x| power(i32::from(x.re) >> ignored, i32::from(x.im) >> ignored),
        );
        let mut by_region: Vec<Vec<u32>> = self.regions.iter().map(|_| Vec::with_capacity(tile.output.len())).collect();
        for (region, position) in regions(powers, &self.edges).into_iter().zip(history as u32..) {
            by_region[region as usize].push(position);
        }

        let (mut slots, mut saturated) = (self.operands.empty_slots(), 0);
        for (program, positions) in self.regions.iter().zip(&by_region) {
            for group in positions.chunks(LANES) {
                let mut whole_group: Lanes<u32> = [group[0]; LANES];
                whole_group[..group.len()].copy_from_slice(group);
                self.operands.evaluate(tile.input, &whole_group, &mut slots);
                saturated += self.limit(&program.run::<E, WIDTH>(self.bypass, &slots), group, &mut tile);
            }
        }
        saturated
    }

    /// Writes the outputs of the samples at `positions`, and returns how many saturated.
    #[inline(always)]
    fn limit<E: Exact>(&self, sums: &LaneSums<E>, positions: &[u32], tile: &mut Tile) -> u64 {
        let limiter = &self.plan.limiter;
        let (entry, exit, port_shift) =
            (self.plan.correction.exit.prepared(), limiter.exit.prepared(), limiter.exit.to.shift_into(PORT));
        let (most, fraction, least_power) = (limiter.sum.max_code(), limiter.sum.fraction, limiter.limit.pow(2));
        // Most samples pass the limiter as they are, so that is worked out for all, in vectors.
        let (mut passed, mut powers, mut any) = ([0u32; LANES], [0; LANES], 0);
        for n in 0..LANES {
            let re = entry.round(sums.re[n].code()).min(most).max(-most);
            let im = entry.round(sums.im[n].code()).min(most).max(-most);
            let (port_re, port_im) =
                (exit.apply(re << fraction) << port_shift, exit.apply(im << fraction) << port_shift);
            passed[n] = (port_im << 16 | port_re & 0xffff) as u32;
            powers[n] = 0i64.plus_product(re, re).plus_product(im, im);
            any |= u64::from(powers[n] >= least_power) | sums.saturated[n];
        }
        let places = positions.iter().map(|&position| position as usize - self.plan.correction.history);
        places
            .clone()
            .zip(passed)
            .for_each(|(place, code)| tile.output[place] = Code::new(code as i16, (code >> 16) as i16));
        if any == 0 {
            return 0;
        }
        let mut count = 0;
        for (n, place) in places.enumerate() {
            if powers[n] >= least_power {
                let (scaled, cut_off) =
                    limit(limiter, Complex::new(entry.apply(sums.re[n].code()), entry.apply(sums.im[n].code())));
                tile.output[place] = Code::new((scaled.re << port_shift) as i16, (scaled.im << port_shift) as i16);
                tile.excess[place] = Code::new(cut_off.re as i16, cut_off.im as i16);
            }
            count += u64::from(powers[n] >= least_power || sums.saturated[n] != 0);
        }
        count
    }
}
