//! `Γ -= μ WᴴW (Ψᴴe / N + λ(Γ - Γ₀))` in floating point, with a bound on what the engine's roundings can add.
//!
//! Registers and the whitening are taken at the values that they hold. Each rounding adds half a step to each part,
//! or a whole one where it rounds down. Saturating never moves two values apart, so it is done here too, for nothing.

use std::f64::consts::SQRT_2;
use std::iter::Sum;

use num_complex::Complex;
use pwdpd_model::arithmetic::{Format, PORT, from_code};
use pwdpd_model::engine::{Port, formats};
use pwdpd_model::error_bound::basis_function_bound;
use pwdpd_model::float::Regressors;
use pwdpd_model::settings::SlowEnvelope;
use pwdpd_model::stages::correction::SLOW;
use pwdpd_model::stages::limiter::EXCESS;
use pwdpd_model::{Code, Sample};

use super::trial::Taken;

/// The floating-point value, and how far from it the engine's may be.
#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    pub value: Sample,
    pub error: f64,
}

fn exact(value: impl Into<Sample>) -> Estimate {
    Estimate { value: value.into(), error: 0.0 }
}

fn decoded(code: Complex<impl Into<i64>>, format: Format) -> Sample {
    Sample::new(format.decode(code.re.into()), format.decode(code.im.into()))
}

impl Estimate {
    fn times(self, other: Self) -> Self {
        let error = self.value.norm() * other.error + other.value.norm() * self.error + self.error * other.error;
        Self { value: self.value * other.value, error }
    }

    fn by(self, factor: impl Into<Sample>) -> Self {
        self.times(exact(factor))
    }

    fn conj(self) -> Self {
        Self { value: self.value.conj(), ..self }
    }

    fn saturated(self, format: Format, steps: f64) -> Self {
        let clamp = |part: f64| part.clamp(-format.range(), format.decode(format.max_code()));
        Self {
            value: Sample::new(clamp(self.value.re), clamp(self.value.im)),
            error: self.error + SQRT_2 * steps * format.step(),
        }
    }

    fn rounded(self, format: Format) -> Self {
        self.saturated(format, 0.5)
    }

    fn floored(self, format: Format) -> Self {
        self.saturated(format, 1.0)
    }
}

impl Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(addends: I) -> Self {
        addends.fold(Self::default(), |sum, next| Self { value: sum.value + next.value, error: sum.error + next.error })
    }
}

fn total<const N: usize>(addends: [Estimate; N]) -> Estimate {
    addends.into_iter().sum()
}

impl Taken {
    fn port(&self, port: Port) -> f64 {
        self.state.ports[port] as f64 * 2f64.powi(-self.engine_plan.coding(port).fraction)
    }

    fn corrected(&self, n: usize) -> Estimate {
        let newest = n + (self.port(Port::WindowStart) + self.port(Port::ReplayOffset)) as usize;
        let weighted =
            |(tap, &weight): (usize, &Port)| from_code(self.recording.observed[newest - tap]) * self.port(weight);
        let filtered: Sample = Port::FILTER.iter().enumerate().map(weighted).sum();
        let z =
            exact(filtered - Sample::new(self.port(Port::DcRe), self.port(Port::DcIm))).rounded(formats::FILTERED.to);
        let from_re = Sample::new(self.port(Port::ReFromRe), self.port(Port::ImFromRe));
        let from_im = Sample::new(self.port(Port::ReFromIm), self.port(Port::ImFromIm)) * Sample::i();
        total([z.by((from_re - from_im) / 2.0), z.conj().by((from_re + from_im) / 2.0)]).rounded(formats::ERROR)
    }

    fn error(&self, n: usize, x: Sample) -> Estimate {
        let taps = self.state.equaliser.iter().enumerate();
        let equalised = match self.state.equaliser.len() {
            0 => self.corrected(n),
            _ => taps
                .map(|(tap, &weight)| self.corrected(n - tap).by(decoded(weight, formats::FILTER_TAP)))
                .sum::<Estimate>()
                .rounded(formats::ERROR),
        };
        let windup = exact(decoded(self.recording.excess[n], EXCESS) * self.port(Port::Windup)).rounded(formats::ERROR);
        total([equalised, windup, exact(-x)]).saturated(formats::ERROR, 0.0)
    }

    /// `Ψᴴe / N` by term, or `None` if the region has too few samples.
    fn correlations(&self, region: usize) -> Option<Vec<Estimate>> {
        let (function, word_lengths) = (self.predistorter.function(), self.predistorter.formats());
        let ignored = PORT.bits - word_lengths.input.bits;
        let seen = |code: &Code| from_code(Code::new(code.re >> ignored << ignored, code.im >> ignored << ignored));
        let input: Vec<Sample> = self.recording.input.iter().map(seen).collect();
        // The slow envelopes are taken as the engine stores them, like its registers.
        let stored = |n: usize| self.recording.slow[n - n % SlowEnvelope::GROUP].map(|code| SLOW.decode(code.into()));
        let slow: Vec<_> = (0..self.recording.slow.len()).map(stored).collect();
        let (regressors, ahead, warm_up) =
            (Regressors::with_slow_values(function, &input, &slow), self.plan.look_ahead(), self.engine_plan.warm_up);
        let counted = self.recording.counted(&self.engine_plan, warm_up + self.port(Port::BlockLength) as usize);
        let samples: Vec<usize> = (warm_up..counted.len())
            .filter(|&n| counted[n] && function.region_of(input[n - ahead]) == region)
            .collect();
        let correlation = |term: usize| {
            let (term_of, limit) = (&function.terms[term].term, function.envelope_limit);
            let (error, scale) = (
                basis_function_bound(term_of, limit, &word_lengths),
                2f64.powi(self.plan.correction().terms[term].shift),
            );
            let product = |&n: &usize| {
                let value = regressors.column(term, n - ahead..n - ahead + 1).sum::<Sample>() * scale;
                self.error(n, input[n - ahead]).times(Estimate { value, error }.rounded(formats::ERROR).conj())
            };
            samples.iter().map(product).sum::<Estimate>().by(1.0 / self.port(Port::BlockSpan))
        };
        (samples.len() as f64 >= self.port(Port::MinSamples))
            .then(|| (0..function.terms.len()).map(correlation).collect())
    }

    fn words(&self, region: usize) -> Vec<Estimate> {
        let (plan, set, rows) = (&self.engine_plan, &self.state.sets[0], &self.state.whitening.rows[region]);
        let word = |term: usize| decoded(set.bank.words[region][term], plan.word.to);
        let distance = |term: usize| word(term) - decoded(set.committed[region][term], plan.word.to);
        let terms = 0..rows.len();
        let Some(correlations) = self.correlations(region) else {
            return terms.map(|term| exact(word(term)).rounded(plan.word.to)).collect();
        };
        let ridge = plan.leak.from.step() / plan.word.to.step() * self.port(Port::Leaking);
        let gradient = |term: usize| {
            // The mean may be beyond the gradient's range until the leak is added.
            let mean = correlations[term].floored(plan.gradient.from);
            total([mean, exact(distance(term) * ridge).floored(formats::GRADIENT)]).saturated(formats::GRADIENT, 0.0)
        };
        let mantissa = |row: usize, term: usize| decoded(rows[row].mantissas[term], formats::MANTISSA);
        let whitened = |row: usize| {
            let exponent = f64::from(1 << rows[row].exponent);
            let sum: Estimate =
                (0..=row).map(|term| gradient(term).by(mantissa(row, term)).floored(formats::ROW)).sum();
            sum.by(exponent).rounded(formats::ZETA.to).by(exponent).saturated(formats::SPREAD.to, 0.0)
        };
        let moved = |term: usize| {
            let shares =
                (term..rows.len()).map(|row| whitened(row).by(mantissa(row, term).conj()).floored(plan.direction.from));
            let change = shares
                .sum::<Estimate>()
                .rounded(plan.direction.to)
                .by(self.port(Port::BlockStep))
                .rounded(plan.change.to);
            let pull = exact(distance(term) * 2f64.powi(-formats::PULL_SHIFT) * self.port(Port::Pulling))
                .rounded(plan.pull.to);
            total([exact(word(term)), pull.by(-1.0), change.by(-1.0)]).saturated(plan.word.to, 0.0)
        };
        terms.map(moved).collect()
    }
}

/// The words after the update, by region and then term.
pub(crate) fn float_update(update: &Taken) -> Vec<Vec<Estimate>> {
    (0..update.plan.correction().regions()).map(|region| update.words(region)).collect()
}
