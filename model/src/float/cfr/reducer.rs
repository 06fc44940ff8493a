//! Peak cancellation on a signal of any length, piece by piece.
//!
//! The float and the bit-true model make the same choices, and differ only in their [`CfrArithmetic`].

use super::{GROUP, MARGIN_SHIFT, PULSE, PeakCancellation, aim};
use crate::Sample;
use crate::arithmetic::PORT;

/// Samples that are worked on together, sized for the cache.
pub(crate) const CACHED: usize = 4096;

/// Where bits can be lost. Samples are in units of full scale.
pub trait CfrArithmetic {
    /// `limit / magnitude`, if a sample of this power is above the limit, which is in port codes.
    fn ratio(&self, limit: u16, power: f64) -> Option<f64>;
    /// For the weight of a pulse, and for the output of a pass.
    fn rounded(&self, sample: Sample) -> Sample;
    /// For the output of the clip, which has the format of the input.
    fn delivered(&self, sample: Sample) -> Sample;
}

/// Floating point.
#[derive(Clone, Copy)]
pub struct Unrounded;

impl CfrArithmetic for Unrounded {
    fn ratio(&self, limit: u16, power: f64) -> Option<f64> {
        let limit = PORT.decode(limit.into());
        (power > limit * limit).then(|| limit / power.sqrt())
    }

    fn rounded(&self, sample: Sample) -> Sample {
        sample
    }

    fn delivered(&self, sample: Sample) -> Sample {
        sample
    }
}

/// What peak cancellation could not do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CfrCounts {
    /// Peaks for which the last pass had no generator free.
    pub missed: u64,
    /// Samples that the final clip scaled down.
    pub clipped: u64,
}

/// All passes and the clip, with the samples that they remember.
#[derive(Clone)]
pub struct Reducer<A> {
    pub(crate) arithmetic: A,
    /// As `CFR_THRESHOLD`.
    pub threshold: u16,
    /// Since the start.
    pub counts: CfrCounts,
    pulse: Vec<Sample>,
    busy_groups: usize,
    passes: Vec<CancellingPass>,
}

/// The strongest sample of a group.
#[derive(Clone, Copy, Default)]
struct Strongest {
    power: f64,
    sample: Sample,
    offset: usize,
}

#[derive(Clone)]
struct CancellingPass {
    /// Inputs that have not left yet, and the pulses that are due from the next output on.
    waiting: Vec<Sample>,
    pulses: Vec<Sample>,
    taken: usize,
    /// Of the last two whole groups, and so far of the next.
    groups: [Strongest; 3],
    /// For each generator: the count of groups at which it is free again.
    free_at: Vec<usize>,
}

impl<A: CfrArithmetic> Reducer<A> {
    /// From rest.
    pub fn new(design: &PeakCancellation, arithmetic: A) -> Self {
        let pass = |&generators: &usize| CancellingPass {
            waiting: vec![Sample::ZERO; design.lag_of_a_pass()],
            pulses: vec![Sample::ZERO; design.pulse.len() + GROUP],
            taken: 0,
            groups: Default::default(),
            free_at: vec![0; generators],
        };
        let mut reducer = Self {
            arithmetic,
            threshold: design.threshold,
            counts: CfrCounts::default(),
            pulse: Vec::new(),
            busy_groups: design.busy_groups(),
            passes: design.generators.iter().map(pass).collect(),
        };
        reducer.load(&design.pulse);
        reducer
    }

    /// Uses these taps, as many as before, for the pulses that start from now on.
    pub fn load(&mut self, pulse: &[[i16; 2]]) {
        self.pulse = pulse.iter().map(|&[re, im]| Sample::new(re.into(), im.into()) * PULSE.step()).collect();
    }

    /// Goes on from the samples of the last call. The output lags by [`PeakCancellation::lag`].
    pub fn process(&mut self, input: &[Sample]) -> Vec<Sample> {
        let (mut samples, mut passes, mut missed) = (input.to_vec(), std::mem::take(&mut self.passes), 0);
        for pass in &mut passes {
            missed = self.cancel(pass, &mut samples);
        }
        self.passes = passes;
        self.counts.missed += missed;
        for sample in &mut samples {
            let ratio = self.arithmetic.ratio(self.threshold, sample.norm_sqr());
            self.counts.clipped += u64::from(ratio.is_some());
            *sample = self.arithmetic.delivered(*sample * ratio.unwrap_or(1.0));
        }
        samples
    }

    /// The output for all of `input`, time-aligned with it.
    pub fn time_aligned(&mut self, input: &[Sample]) -> Vec<Sample> {
        let lag = self.passes.iter().map(|pass| pass.waiting.len()).sum();
        let zeros = vec![Sample::ZERO; lag];
        let reduce = |piece: &[Sample]| {
            let entering: Vec<Sample> = piece.iter().map(|&sample| self.arithmetic.delivered(sample)).collect();
            self.process(&entering)
        };
        input.chunks(CACHED).chain([&zeros[..]]).flat_map(reduce).skip(lag).collect()
    }

    /// Returns how many peaks it missed.
    fn cancel(&self, pass: &mut CancellingPass, samples: &mut [Sample]) -> u64 {
        let mut missed = 0;
        pass.pulses.resize(pass.pulses.len() + samples.len(), Sample::ZERO);
        for (n, &sample) in samples.iter().enumerate() {
            let Some(peak) = pass.take(sample) else { continue };
            let Some(weight) = self.weight(peak) else { continue };
            let now = pass.taken / GROUP;
            match pass.free_at.iter_mut().find(|free_at| **free_at <= now) {
                Some(free_at) => {
                    *free_at = now + self.busy_groups;
                    let due = &mut pass.pulses[n + 1 + peak.offset..];
                    due.iter_mut().zip(&self.pulse).for_each(|(sum, tap)| *sum += weight * tap);
                }
                None => missed += 1,
            }
        }
        pass.waiting.extend_from_slice(samples);
        let leaving = pass.waiting.drain(..samples.len()).zip(pass.pulses.drain(..samples.len()));
        samples.iter_mut().zip(leaving).for_each(|(output, (x, pulses))| *output = self.arithmetic.rounded(x + pulses));
        missed
    }

    /// `None` if the peak is low enough.
    fn weight(&self, peak: Strongest) -> Option<Sample> {
        let ratio = self.arithmetic.ratio(aim(self.threshold), peak.power)?;
        (ratio < 1.0 - 1.0 / f64::from(1 << MARGIN_SHIFT)).then(|| self.arithmetic.rounded(peak.sample * (ratio - 1.0)))
    }
}

impl CancellingPass {
    /// At the end of a group: the strongest sample of the group before, if it tops those of both neighbours.
    #[inline]
    fn take(&mut self, sample: Sample) -> Option<Strongest> {
        let (offset, power) = (self.taken % GROUP, sample.norm_sqr());
        if offset == 0 || power > self.groups[2].power {
            self.groups[2] = Strongest { power, sample, offset };
        }
        self.taken += 1;
        if offset < GROUP - 1 {
            return None;
        }
        let [before, middle, after] = self.groups;
        self.groups.rotate_left(1);
        (middle.power > before.power && middle.power >= after.power).then_some(middle)
    }
}
