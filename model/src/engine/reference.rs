//! One update, written for reading: real numbers, one sample at a time, and bits lost only where it says so.
//!
//! It takes the ports as the supervisor left them for that update.

use super::datapath::StoredSet;
use super::formats::{self, FILTER_CENTRE, Pair};
use super::recording::as_stored;
use super::{Adapted, EnginePlan, EngineState, Port, Recording};
use crate::arithmetic::exact::{ExactSample, Value, cast_sample, down, each, sample, shifted, value};
use crate::arithmetic::{Format, PORT};
use crate::stages::correction::reference::Past;
use crate::stages::correction::{Correction, PlannedTerm, SLOW, Word};

/// One update of the recording's set.
pub struct ReferenceUpdate<'a> {
    /// The terms.
    pub correction: &'a Correction,
    /// The formats.
    pub plan: &'a EnginePlan,
    /// The ports, the whitening and the words before the update.
    pub state: &'a EngineState,
    /// The block.
    pub recording: &'a Recording,
}

/// What the samples of a block that count come to, in one region.
#[derive(Clone)]
pub struct RegionSums {
    /// Each sample's index in the recording, and its error.
    pub errors: Vec<(usize, ExactSample)>,
    /// `Σ e ψ*` for each term.
    pub correlations: Vec<ExactSample>,
}

fn times_two_to(exponent: i32, pair: ExactSample) -> ExactSample {
    each(|part| shifted(part, exponent), pair)
}

fn floored(pair: ExactSample, format: Format) -> ExactSample {
    each(|part| down(part, format), pair)
}

impl ReferenceUpdate<'_> {
    fn port(&self, port: Port) -> Value {
        shifted(Value::from_num(self.state.ports[port]), -self.plan.coding(port).fraction)
    }

    fn size(&self, port: Port) -> usize {
        self.state.ports[port] as usize
    }

    fn set(&self) -> &StoredSet {
        &self.state.sets[self.size(Port::BlockSet)]
    }

    /// What was observed of the output at index `n`, but for the fraction of the delay and the filters' look-ahead.
    fn observed(&self, n: usize) -> Option<ExactSample> {
        let time = self.size(Port::WindowStart) + self.size(Port::ReplayOffset) + n;
        self.recording.observation(self.plan, time).map(|code| sample(code, PORT))
    }

    fn input(&self, n: usize) -> ExactSample {
        floored(sample(self.recording.input[n], PORT), self.correction.formats.input.format())
    }

    fn filtered(&self, at_tap: impl Fn(usize) -> ExactSample) -> ExactSample {
        Port::FILTER.iter().enumerate().map(|(tap, &weight)| at_tap(tap) * self.port(weight)).sum()
    }

    /// What the observation at index `n` should be. A slow one cannot be delayed by a fraction, so this is instead.
    fn wanted(&self, n: usize) -> ExactSample {
        let centre = n - self.correction.look_ahead;
        if !self.plan.is_decimated() {
            return self.input(centre);
        }
        cast_sample(self.filtered(|tap| self.input(centre + tap - FILTER_CENTRE)), formats::FILTERED_INPUT)
    }

    /// The observation at index `n`, with the feedback path's fractional delay, DC, gain and image undone.
    fn corrected(&self, n: usize) -> ExactSample {
        let observed = |age: usize| self.observed(n - age).unwrap_or_default();
        let filtered = if self.plan.is_decimated() { observed(0) } else { self.filtered(observed) };
        let z =
            cast_sample(filtered - ExactSample::new(self.port(Port::DcRe), self.port(Port::DcIm)), formats::FILTERED);
        let re = z.re * self.port(Port::ReFromRe) + z.im * self.port(Port::ReFromIm);
        let im = z.re * self.port(Port::ImFromRe) + z.im * self.port(Port::ImFromIm);
        cast_sample(ExactSample::new(re, im), formats::CORRECTED)
    }

    fn equalised(&self, n: usize) -> ExactSample {
        if self.state.equaliser.is_empty() {
            return self.corrected(n);
        }
        let weighted = |(tap, &weight): (usize, &Pair)| self.corrected(n - tap) * sample(weight, formats::FILTER_TAP);
        cast_sample(self.state.equaliser.iter().enumerate().map(weighted).sum(), self.plan.equalised)
    }

    fn error(&self, n: usize) -> ExactSample {
        let excess =
            cast_sample(sample(self.recording.excess[n], formats::RECORDED_EXCESS.from), formats::RECORDED_EXCESS);
        let windup = cast_sample(excess * self.port(Port::Windup), formats::WINDUP_SHARE);
        cast_sample(self.equalised(n) + windup - self.wanted(n), formats::ERROR_SUM)
    }

    fn basis_function(&self, term: &PlannedTerm, past: &Past) -> ExactSample {
        let format = self.correction.streams.envelope_format;
        let phasor = self.correction.branches[term.branch].tap.map_or(Value::ONE.into(), |at| past.phasor(at));
        let envelope = term.envelope.map_or(value(format.max_code(), format), |tap| past.envelope(tap));
        cast_sample(phasor * envelope, self.plan.basis)
    }

    /// By region.
    pub fn sums(&self) -> Vec<RegionSums> {
        let (correction, length) = (self.correction, self.plan.warm_up + self.size(Port::BlockLength));
        let empty =
            RegionSums { errors: Vec::new(), correlations: vec![ExactSample::default(); correction.terms.len()] };
        let (mut sums, mut past) = (vec![empty; correction.regions()], Past::default());
        let slow = as_stored(&self.recording.slow);
        for (n, counts) in self.recording.counted(self.plan, length).into_iter().enumerate() {
            past.push(
                &correction.streams,
                self.input(n),
                &slow.get(n).copied().unwrap_or_default().map(|code| value(code, SLOW)),
            );
            if counts && n >= self.plan.warm_up && self.observed(n).is_some() {
                let ((_, region), error) = (past.centre(correction, &self.set().bank.edges), self.error(n));
                sums[region].errors.push((n, error));
                for (sum, term) in sums[region].correlations.iter_mut().zip(&correction.terms) {
                    *sum += error * self.basis_function(term, &past).conj();
                }
            }
        }
        sums
    }

    /// From a word to the one that the host committed.
    fn distance(&self, region: usize, term: usize) -> ExactSample {
        let (set, format) = (self.set(), self.plan.word.to);
        sample(set.bank.words[region][term], format) - sample(set.committed[region][term], format)
    }

    /// `Σ e ψ*` over the regions of a coefficient.
    pub fn correlation(adapted: &Adapted, sums: &[RegionSums]) -> ExactSample {
        sums[adapted.regions(sums.len())].iter().map(|sums| sums.correlations[adapted.term]).sum()
    }

    /// The mean of that, and the ridge's leak.
    pub fn gradient(&self, adapted: &Adapted, sums: &[RegionSums]) -> ExactSample {
        let (plan, mean) =
            (self.plan, floored(Self::correlation(adapted, sums) / self.port(Port::BlockSpan), formats::GRADIENT));
        let distance = self.distance(adapted.region.unwrap_or(0), adapted.term);
        let ridge = times_two_to(plan.word.to.fraction - plan.leak.from.fraction, distance);
        cast_sample(mean + cast_sample(ridge * self.port(Port::Leaking), plan.leak), plan.gradient)
    }

    /// The words after it, by region and then term.
    pub fn words(&self) -> Vec<Vec<Word>> {
        let (plan, sums, format) = (self.plan, self.sums(), self.plan.word.to);
        let (rows, layout) = (&self.state.whitening.rows, &plan.layout.rows);
        let has_samples = |row: usize| {
            layout[row].region.is_none_or(|region| sums[region].errors.len() >= self.size(Port::MinSamples))
        };
        let mantissa = |row: usize, column: usize| {
            sample(rows[row].mantissas[column - layout[row].first_column], formats::MANTISSA)
        };

        let gradients: Vec<ExactSample> = layout.iter().map(|adapted| self.gradient(adapted, &sums)).collect();
        // ζ = W g. Its row's exponent comes in once for W and once for Wᴴ.
        let whitened = |row: usize| {
            let sum = (layout[row].first_column..=row).map(|column| gradients[column] * mantissa(row, column)).sum();
            let zeta = cast_sample(times_two_to(rows[row].exponent as i32, sum), plan.zeta);
            let threshold = value(self.state.ports[Port::ZetaThreshold], formats::THRESHOLD);
            let is_active = has_samples(row) && cast_sample(zeta, formats::COMPARED).norm_sqr() >= threshold;
            cast_sample(times_two_to(rows[row].exponent as i32, zeta), formats::SPREAD) * Value::from(is_active)
        };
        let whitened: Vec<ExactSample> = (0..rows.len()).map(whitened).collect();

        let mut words = self.set().bank.words.clone();
        for (column, adapted) in layout.iter().enumerate() {
            let below = (column..rows.len()).filter(|&row| layout[row].first_column <= column);
            let direction =
                cast_sample(below.map(|row| whitened[row] * mantissa(row, column).conj()).sum(), plan.direction);
            let change = cast_sample(direction * self.port(Port::BlockStep), plan.change);
            for region in adapted.regions(sums.len()) {
                let pulling = self.port(Port::Pulling) * Value::from(has_samples(column));
                let pull = cast_sample(
                    times_two_to(-formats::PULL_SHIFT, self.distance(region, adapted.term)) * pulling,
                    plan.pull,
                );
                let word = &mut words[region][adapted.term];
                let moved =
                    times_two_to(format.fraction, cast_sample(sample(*word, format) - pull - change, plan.word));
                *word = Word::new(moved.re.to_num(), moved.im.to_num());
            }
        }
        words
    }
}
