//! The correction written for speed. It cuts the input into tiles for the threads, and sorts each tile by region.

mod operands;
mod program;
mod slow;
mod streams;
mod table;

use std::sync::Arc;

use num_complex::Complex;
use operands::{Feed, Operands};
use program::Program;
use rayon::prelude::*;
pub(crate) use slow::FollowerStates;
pub(crate) use streams::StreamCodes;
use streams::{power, regions};

use super::{Bank, Correction, SlowCodes};
use crate::Code;
use crate::arithmetic::PORT;
use crate::arithmetic::simd::{BATCH, Batch, DOUBLE_BITS, Exact, TILE, registers_hold_a_batch, vectorised};
use crate::stages::{FastStep, Flow};

/// The correction with its coefficients, and the samples that it remembers.
#[derive(Clone)]
pub struct CorrectionStep {
    correction: Arc<Correction>,
    /// As `CONTROL.BYPASS`.
    pub bypass: bool,
    /// `None` until the first is loaded.
    bank: Option<Bank>,
    operands: Operands,
    regions: Vec<Program>,
    followers: FollowerStates,
    /// What the tapped lines were made from.
    past: Vec<Code>,
    past_slow: Vec<SlowCodes>,
}

/// One thread's share of the work.
struct Tile<'a> {
    /// With the history before it.
    input: Feed<'a>,
    output: &'a mut [Complex<i64>],
    saturated: &'a mut [bool],
}

impl FastStep for CorrectionStep {
    fn load(&mut self, bank: &Bank) {
        if self.bank.as_ref() != Some(bank) {
            self.regions =
                bank.words.iter().map(|words| Program::new(&self.correction, words, &mut self.operands)).collect();
            self.bank = Some(bank.clone());
        }
    }

    fn process(&mut self, flow: &mut Flow) {
        let (input, history) = (std::mem::take(&mut flow.codes), self.correction.history);
        flow.slow = self.followers.follow(&self.correction.streams, &input);
        self.past_slow.extend_from_slice(&flow.slow);
        self.past.extend_from_slice(&input);
        (flow.wide, flow.gain_saturated) = (vec![Complex::ZERO; input.len()], vec![false; input.len()]);

        let sum_formats = self.correction.branches.iter().map(|branch| branch.gain.from);
        let fits_doubles = sum_formats.chain([self.correction.exit.from]).all(|format| format.bits <= DOUBLE_BITS);
        let run = |(number, (output, saturated)): (usize, (&mut [Complex<i64>], &mut [bool]))| {
            let codes = &self.past[number * TILE..][..history + output.len()];
            let slow = self.past_slow.get(number * TILE..).unwrap_or_default();
            let tile = Tile { input: Feed { codes, slow }, output, saturated };
            match (fits_doubles, registers_hold_a_batch()) {
                (true, true) => self.vectorised_tile::<f64, BATCH>(tile),
                (true, false) => self.vectorised_tile::<f64, { BATCH / 2 }>(tile),
                (false, _) => self.vectorised_tile::<i64, { BATCH / 2 }>(tile),
            }
        };
        flow.wide.par_chunks_mut(TILE).zip(flow.gain_saturated.par_chunks_mut(TILE)).enumerate().for_each(run);

        self.past.drain(..input.len());
        self.past_slow.drain(..flow.slow.len());
        flow.uncorrected = input;
    }
}

impl CorrectionStep {
    pub(super) fn new(correction: Arc<Correction>) -> Self {
        let history = correction.history;
        Self {
            bypass: false,
            bank: None,
            operands: Operands::new(correction.path_streams()),
            regions: Vec::new(),
            followers: FollowerStates::default(),
            past: vec![Code::ZERO; history],
            past_slow: vec![SlowCodes::default(); if correction.has_slow_terms() { history } else { 0 }],
            correction,
        }
    }

    fn vectorised_tile<E: Exact, const WIDTH: usize>(&self, tile: Tile) {
        vectorised(
            #[inline(always)]
            || self.tile::<E, WIDTH>(tile),
        )
    }

    #[inline(always)]
    fn tile<E: Exact, const WIDTH: usize>(&self, tile: Tile) {
        let (correction, bank) = (&*self.correction, self.bank.as_ref().expect("a path is made with a bank"));
        let (history, ignored) = (correction.history, correction.formats.input.format().shift_into(PORT));
        let centres = tile.input.codes[history - correction.look_ahead..][..tile.output.len()].iter();
        let powers = centres.map(
            #[inline(always)]
            |x| power(i32::from(x.re) >> ignored, i32::from(x.im) >> ignored),
        );
        let mut by_region: Vec<Vec<u32>> = self.regions.iter().map(|_| Vec::with_capacity(tile.output.len())).collect();
        for (region, position) in regions(powers, &bank.edges).into_iter().zip(history as u32..) {
            by_region[region as usize].push(position);
        }

        let (mut slots, exit) = (self.operands.empty_slots(), correction.exit.prepared());
        for (program, positions) in self.regions.iter().zip(&by_region) {
            for group in positions.chunks(BATCH) {
                let mut whole_group: Batch<u32> = [group[0]; BATCH];
                whole_group[..group.len()].copy_from_slice(group);
                self.operands.evaluate(tile.input, &whole_group, &mut slots);
                let sums = program.run::<E, WIDTH>(self.bypass, &slots);
                let (mut re, mut im, mut any_saturated) = ([0; BATCH], [0; BATCH], 0);
                for n in 0..BATCH {
                    (re[n], im[n]) = (exit.apply(sums.re[n].code()), exit.apply(sums.im[n].code()));
                    any_saturated |= sums.saturated[n];
                }
                let places = group.iter().map(|&position| position as usize - history).zip(0..BATCH);
                places.clone().for_each(|(place, n)| tile.output[place] = Complex::new(re[n], im[n]));
                if any_saturated != 0 {
                    places.for_each(|(place, n)| tile.saturated[place] = sums.saturated[n] != 0);
                }
            }
        }
    }
}
