//! `Γ -= μ WᴴW (Ψᴴe / N + λ(Γ - Γ₀))` in floating point, with a bound on what the engine's roundings can add.
//!
//! Registers and the whitening are taken at the values that they hold. Each rounding adds half a step to each part,
//! or a whole one where it rounds down. Saturating never moves two values apart, so it is done here too, for nothing.

use std::f64::consts::SQRT_2;
use std::iter::Sum;

use num_complex::Complex;
use pwdpd_model::arithmetic::{Format, PORT, from_code};
use pwdpd_model::engine::{Adapted, Port, formats};
use pwdpd_model::error_bound::basis_function_bound;
use pwdpd_model::float::Regressors;
use pwdpd_model::settings::SlowEnvelope;
use pwdpd_model::stages::correction::SLOW;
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

    fn observed(&self, n: usize) -> Option<Sample> {
        let time = n + (self.port(Port::WindowStart) + self.port(Port::ReplayOffset)) as usize;
        self.recording.observation(&self.engine_plan, time).map(from_code)
    }

    fn filtered(&self, at_tap: impl Fn(usize) -> Sample) -> Sample {
        Port::FILTER.iter().enumerate().map(|(tap, &weight)| at_tap(tap) * self.port(weight)).sum()
    }

    fn wanted(&self, input: &[Sample], centre: usize) -> Estimate {
        match self.engine_plan.is_decimated() {
            true => exact(self.filtered(|tap| input[centre + tap - formats::FILTER_CENTRE])).rounded(PORT),
            false => exact(input[centre]),
        }
    }

    fn corrected(&self, n: usize) -> Estimate {
        let observed = |age: usize| self.observed(n - age).unwrap_or_default();
        let filtered = if self.engine_plan.is_decimated() { observed(0) } else { self.filtered(observed) };
        let z =
            exact(filtered - Sample::new(self.port(Port::DcRe), self.port(Port::DcIm))).rounded(formats::FILTERED.to);
        let from_re = Sample::new(self.port(Port::ReFromRe), self.port(Port::ImFromRe));
        let from_im = Sample::new(self.port(Port::ReFromIm), self.port(Port::ImFromIm)) * Sample::i();
        total([z.by((from_re - from_im) / 2.0), z.conj().by((from_re + from_im) / 2.0)]).rounded(formats::ERROR)
    }

    fn error(&self, n: usize, x: Estimate) -> Estimate {
        let taps = self.state.equaliser.iter().enumerate();
        let equalised = match self.state.equaliser.len() {
            0 => self.corrected(n),
            _ => taps
                .map(|(tap, &weight)| self.corrected(n - tap).by(decoded(weight, formats::FILTER_TAP)))
                .sum::<Estimate>()
                .rounded(formats::ERROR),
        };
        // The excess is taken as the engine records it.
        let [re, im] = [self.recording.excess[n].re, self.recording.excess[n].im]
            .map(|part| formats::RECORDED_EXCESS.apply(part.into()));
        let windup = exact(decoded(Complex::new(re, im), formats::RECORDED_EXCESS.to) * self.port(Port::Windup))
            .rounded(formats::ERROR);
        total([equalised, windup, x.by(-1.0)]).saturated(formats::ERROR, 0.0)
    }

    /// `Ψᴴe / N` of one coefficient, and whether it has enough samples.
    fn correlation(&self, &Adapted { term, region, .. }: &Adapted) -> (Estimate, bool) {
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
            .filter(|&n| counted[n] && self.observed(n).is_some())
            .filter(|&n| region.is_none_or(|region| function.region_of(input[n - ahead]) == region))
            .collect();
        let error = basis_function_bound(&function.terms[term].term, function.envelope_limit, &word_lengths);
        let scale = 2f64.powi(self.plan.correction().terms[term].shift);
        let product = |&n: &usize| {
            let value = regressors.column(term, n - ahead..n - ahead + 1).sum::<Sample>() * scale;
            self.error(n, self.wanted(&input, n - ahead))
                .times(Estimate { value, error }.rounded(formats::ERROR).conj())
        };
        let mean = samples.iter().map(product).sum::<Estimate>().by(1.0 / self.port(Port::BlockSpan));
        (mean, region.is_none() || samples.len() as f64 >= self.port(Port::MinSamples))
    }
}

/// The words after the update, by region and then term.
pub(crate) fn float_update(update: &Taken) -> Vec<Vec<Estimate>> {
    let (plan, set, rows) = (&update.engine_plan, &update.state.sets[0], &update.state.whitening.rows);
    let (layout, regions) = (&plan.layout.rows, set.bank.words.len());
    let word = |region: usize, term: usize| decoded(set.bank.words[region][term], plan.word.to);
    let distance = |region: usize, term: usize| word(region, term) - decoded(set.committed[region][term], plan.word.to);
    let (correlations, has_samples): (Vec<Estimate>, Vec<bool>) =
        layout.iter().map(|adapted| update.correlation(adapted)).unzip();
    let ridge = plan.leak.from.step() / plan.word.to.step() * update.port(Port::Leaking);
    let gradient = |column: usize| {
        // The mean may be beyond the gradient's range until the leak is added.
        let mean = correlations[column].floored(plan.gradient.from);
        let leak = exact(distance(layout[column].region.unwrap_or(0), layout[column].term) * ridge);
        total([mean, leak.floored(formats::GRADIENT)]).saturated(formats::GRADIENT, 0.0)
    };
    let mantissa =
        |row: usize, column: usize| decoded(rows[row].mantissas[column - layout[row].first_column], formats::MANTISSA);
    let whitened = |row: usize| {
        let exponent = f64::from(1 << rows[row].exponent);
        let sum: Estimate =
            (layout[row].first_column..=row).map(|column| gradient(column).by(mantissa(row, column))).sum();
        sum.by(exponent)
            .floored(formats::ZETA)
            .by(exponent * f64::from(has_samples[row]))
            .saturated(formats::SPREAD.to, 0.0)
    };
    let unmoved = |region: usize| {
        (0..set.bank.words[region].len()).map(|term| exact(word(region, term)).rounded(plan.word.to)).collect()
    };
    let mut words: Vec<Vec<Estimate>> = (0..regions).map(unmoved).collect();
    for (column, adapted) in layout.iter().enumerate() {
        let shares = plan.layout.rows_of(column).map(|row| whitened(row).by(mantissa(row, column).conj()));
        let change = shares
            .sum::<Estimate>()
            .floored(plan.direction.to)
            .by(update.port(Port::BlockStep))
            .floored(plan.change.to);
        for region in adapted.regions(regions) {
            let share = 2f64.powi(-formats::PULL_SHIFT) * update.port(Port::Pulling) * f64::from(has_samples[column]);
            let pull = exact(distance(region, adapted.term) * share).floored(plan.pull.to);
            words[region][adapted.term] =
                total([exact(word(region, adapted.term)), pull.by(-1.0), change.by(-1.0)]).saturated(plan.word.to, 0.0);
        }
    }
    words
}
