//! How far the bit-true model may stray from the float model.
//!
//! The bound follows each rounding of `docs/arithmetic.md`, from the float function and the formats alone. It reads
//! no plan, so a fault in encoding a word or a table cannot widen it.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use crate::Sample;
use crate::arithmetic::{Bounded, Format, Formats};
use crate::envelopes::{EnvelopeKind, Scaling, Shape};
use crate::float::ranges::largest_gains;
use crate::float::{Envelope, Phasor, Piecewise, Term, WeightedTerm};
use crate::stages::correction::{INTERPOLATION_BITS, SLOW, WORD_BITS};

const ONE: Bounded = Bounded { size: 1.0, error: 0.0 };

/// The largest distance, in units of full scale, between the two models' outputs for the same input codes.
///
/// It holds for every input to the correction.
pub fn error_bound(function: &Piecewise, formats: &Formats) -> f64 {
    let scaling = Scaling::new(formats.input.format(), formats.envelope, function.envelope_limit);
    let errors = Errors { formats, scaling };
    let mut sum_error = SQRT_2 * formats.sum.rounding_error();
    for (members, largest_part) in function.terms_by_phasor().iter().zip(largest_gains(function)) {
        let terms: Vec<&WeightedTerm> = members.iter().map(|&term| &function.terms[term]).collect();
        let error = (0..function.regions()).map(|region| errors.addends(&terms, region)).fold(0.0, f64::max);
        let saturation = (largest_part - highest(formats.gain.format())).max(0.0);
        let gain = Bounded { size: SQRT_2 * largest_part, error }
            .plus_error(SQRT_2 * (formats.gain.rounding_error() + saturation));
        sum_error += gain.times(errors.phasor(&terms[0].term.phasor)).error;
    }
    // Limiting never moves two samples apart, so its own errors simply add. They are, in steps of `sum`: the limit's
    // code (1), the halving (√2), the magnitude (1), and the scale factor times a sample of up to 2√2.
    let limiting = (2.0 + 3.0 * SQRT_2) * formats.sum.format().step();
    // The limit is lowered by twice the last rounding.
    sum_error + limiting + (2.0 + SQRT_2) * formats.output.rounding_error()
}

/// How far a term, scaled by its shift, may be from the product of its phasor and envelope in the core.
pub fn basis_function_bound(term: &Term, envelope_limit: f64, formats: &Formats) -> f64 {
    let errors = Errors { formats, scaling: Scaling::new(formats.input.format(), formats.envelope, envelope_limit) };
    let nearly_one = ONE.plus_error(formats.envelope.format().step());
    errors.phasor(&term.phasor).times(term.envelope.map_or(nearly_one, |envelope| errors.envelope(envelope))).error
}

fn highest(format: Format) -> f64 {
    format.decode(format.max_code())
}

fn saturated(value: Sample, format: Format) -> Sample {
    let clamp = |part: f64| part.clamp(-format.range(), highest(format));
    Sample::new(clamp(value.re), clamp(value.im))
}

struct Errors<'a> {
    formats: &'a Formats,
    scaling: Scaling,
}

/// A term's coefficient in one region, scaled as the core stores it, and its envelope.
type TableTerm = (Sample, Box<dyn EnvelopeKind>);

impl Errors<'_> {
    /// The error of the exact sum of these terms' shares in their phasor's gain.
    fn addends(&self, terms: &[&WeightedTerm], region: usize) -> f64 {
        let (mut error, mut tables) = (0.0, BTreeMap::<(i32, u16), Vec<TableTerm>>::new());
        for weighted in terms {
            let Some(coefficient) = weighted.in_region(region) else { continue };
            let scaled = coefficient * 2f64.powi(-weighted.term.shift(self.scaling.limit));
            match weighted.term.envelope {
                None => error += self.coefficient(scaled).error,
                Some(envelope) if self.formats.table_bits.is_some() => {
                    tables.entry((envelope.tap, envelope.gap)).or_default().push((scaled, envelope.shape.kind()));
                }
                Some(envelope) => error += self.coefficient(scaled).times(self.envelope(envelope)).error,
            }
        }
        let index_bits = self.formats.table_bits.unwrap_or_default();
        error + tables.iter().map(|(&(_, gap), shares)| self.table(shares, gap, index_bits)).sum::<f64>()
    }

    fn coefficient(&self, scaled: Sample) -> Bounded {
        let format = self.formats.coefficient.format();
        let word_error = format.range() * 2f64.powi(-(WORD_BITS as i32));
        let rounding = SQRT_2 * (word_error + self.formats.coefficient.rounding_error());
        Bounded { size: scaled.norm(), error: (saturated(scaled, format) - scaled).norm() + rounding }
    }

    fn phasor(&self, phasor: &Phasor) -> Bounded {
        let input = Bounded { size: SQRT_2, error: 0.0 };
        let with_one_more =
            |product: Bounded| product.times(input).plus_error(SQRT_2 * self.formats.carrier.rounding_error());
        if phasor.slow.is_some() {
            return input.times(self.slow()).plus_error(SQRT_2 * self.formats.carrier.rounding_error());
        }
        if phasor.degree() == 0 { ONE } else { (1..phasor.degree()).fold(input, |product, _| with_one_more(product)) }
    }

    /// A follower never moves two values apart. So it keeps the errors of the power, which are the clamp's and a step
    /// each for the cast and the mean, and adds a step each for its own roundings and for its output.
    fn slow(&self) -> Bounded {
        let clamp = 2f64.powi(self.scaling.shift(2)) * (self.scaling.limit.powi(2) - self.scaling.lowest_clamp());
        ONE.plus_error(clamp + 4.0 * SLOW.step())
    }

    fn scaled_value(&self, kind: &dyn EnvelopeKind, magnitude: f64) -> f64 {
        kind.at(magnitude) * 2f64.powi(self.scaling.shift(kind.degree()))
    }

    /// The most that an envelope, as it is scaled, rises with its magnitude.
    fn slope(&self, degree: u32) -> f64 {
        f64::from(degree) * self.scaling.limit.powi(degree as i32 - 1) * 2f64.powi(self.scaling.shift(degree))
    }

    /// The mean of two samples loses half a step in each part.
    fn mean_error(&self, gap: u16) -> f64 {
        if gap == 0 { 0.0 } else { self.formats.input.format().step() / SQRT_2 }
    }

    fn envelope(&self, Envelope { shape, gap, .. }: Envelope) -> Bounded {
        self.shape(shape).plus_error(self.slope(shape.degree()) * self.mean_error(gap))
    }

    fn shape(&self, shape: Shape) -> Bounded {
        let kind = shape.kind();
        let operands: Vec<Bounded> = kind.operands().into_iter().map(|operand| self.shape(operand)).collect();
        // One whole step covers any rounding, and the saturation of an exact 1.
        let error = kind.error(&self.scaling, &operands) + self.formats.envelope.format().step();
        Bounded { size: self.scaled_value(&*kind, self.scaling.limit), error }
    }

    /// What interpolating between ideal entries costs, the entries' own roundings, and that of the magnitude.
    fn table(&self, shares: &[TableTerm], gap: u16, index_bits: u32) -> f64 {
        let (limit, envelope) = (self.scaling.limit, self.formats.envelope.format());
        let sum_at = |magnitude: f64, most: f64| -> Sample {
            shares.iter().map(|(coefficient, kind)| coefficient * self.scaled_value(&**kind, magnitude).min(most)).sum()
        };
        let spacing = 2f64.powi(-(index_bits as i32) - self.scaling.shift(1));
        let entry =
            |point: u32| saturated(sum_at(f64::from(point) * spacing, highest(envelope)), self.formats.gain.format());
        let entries: Vec<Sample> = (0..=1 << index_bits).map(entry).collect();
        let step = spacing / f64::from(1 << INTERPOLATION_BITS);
        let interpolation_error = |code: usize| {
            let position = code as f64 * step / spacing;
            let (below, above) = (entries[position as usize], entries[position as usize + 1]);
            (below + (above - below) * position.fract() - sum_at(code as f64 * step, f64::MAX)).norm()
        };
        let codes = ((limit / step) as usize + 1).min(1 << (index_bits + INTERPOLATION_BITS));

        let rounded_shape = Bounded { size: 1.0, error: envelope.step() / 2.0 };
        let magnitude_error = step + limit - self.scaling.lowest_clamp().sqrt() + self.mean_error(gap);
        let share_error = |(coefficient, kind): &TableTerm| {
            let slope = self.slope(kind.degree());
            self.coefficient(*coefficient).times(rounded_shape).error + coefficient.norm() * slope * magnitude_error
        };
        (0..codes).map(interpolation_error).fold(0.0, f64::max)
            + SQRT_2 * self.formats.gain.rounding_error()
            + shares.iter().map(share_error).sum::<f64>()
    }
}
