//! How far the bit-true model can stray from the float model, by following each rounding through the plan.

use std::f64::consts::SQRT_2;

use super::ranges::largest_gains;
use num_complex::Complex;

use super::{Addend, EnvelopeSource, Format, Plan, Tables};
use crate::Sample;
use crate::float::Piecewise;

/// A signal whose exact value is at most `size` in magnitude and whose fixed-point value is within `error` of that.
#[derive(Clone, Copy)]
struct Bounded {
    size: f64,
    error: f64,
}

impl Bounded {
    fn times(self, other: Self) -> Self {
        let error = self.size * other.error + self.error * other.size + self.error * other.error;
        Self { size: self.size * other.size, error }
    }

    fn plus_error(self, error: f64) -> Self {
        Self { error: self.error + error, ..self }
    }
}

/// The largest distance, in units of full scale, between the two models' outputs for the same input codes.
///
/// It holds for every input. `plan` must have been made from `function` and `drive_limit`.
pub fn error_bound(plan: &Plan, function: &Piecewise, drive_limit: f64) -> f64 {
    let (carriers, envelopes) = (carrier_bounds(plan), envelope_bounds(plan, function.envelope_limit));
    let one = Bounded { size: 1.0, error: 0.0 };
    let mut sum_error = SQRT_2 * plan.limiter.entry.rounding_error();
    for (branch, largest_part) in plan.branches.iter().zip(largest_gains(function)) {
        let in_region = |region: usize| {
            let term_error = |term: usize, envelope: Bounded| {
                let exact =
                    function.terms[term].in_region(region).unwrap_or_default() * 2f64.powi(-plan.terms[term].shift);
                let stored = decoded(plan.coefficient(plan.learned.words[region][term]), plan.load.to);
                Bounded { size: exact.norm(), error: (stored - exact).norm() }.times(envelope).error
            };
            let addend_error = |addend: &Addend| match *addend {
                Addend::Constant { term, .. } => term_error(term, one),
                Addend::Weighted { term, envelope } => term_error(term, envelopes[envelope.stream]),
                Addend::Table { table, .. } => table_error(plan, function, table, region),
            };
            branch.addends.iter().map(addend_error).sum::<f64>()
        };
        let saturation = (largest_part - branch.gain.to.decode(branch.gain.to.max_code())).max(0.0);
        let gain =
            Bounded { size: SQRT_2 * largest_part, error: (0..plan.regions()).map(in_region).fold(0.0, f64::max) }
                .plus_error(SQRT_2 * (branch.gain.rounding_error() + saturation));
        sum_error += gain.times(branch.tap.map_or(one, |at| carriers[at.tap.stream])).error;
    }
    // Limiting never moves two samples apart, so its own errors simply add. They are, in steps of `sum`:
    // the halving (√2), the magnitude (1), and the scale factor times a sample of up to 2√2.
    let limiter = &plan.limiter;
    let lowered_limit = drive_limit - limiter.sum.decode(limiter.limit);
    sum_error + lowered_limit + (1.0 + 3.0 * SQRT_2) * limiter.sum.step() + SQRT_2 * limiter.exit.rounding_error()
}

fn decoded(code: Complex<i64>, format: Format) -> Sample {
    Sample::new(format.decode(code.re), format.decode(code.im))
}

/// The largest error at any magnitude code, and the most that the function moves before the next code.
fn table_error(plan: &Plan, function: &Piecewise, table: usize, region: usize) -> f64 {
    let Some(tables) = &plan.tables else { return 0.0 };
    let (table, streams, limit) = (&tables.tables[table], &tables.streams, function.envelope_limit);
    let entries = tables.entries(table, &plan.coefficients(&plan.learned.words[region]));
    let step = streams.envelope_format.scaled(-streams.envelopes[0].shift).step();
    let parts = || {
        let part = |&(term, shape): &(usize, usize)| {
            (function.terms[term].in_region(region).unwrap_or_default(), plan.streams.envelopes[shape].shape)
        };
        table.terms.iter().map(part)
    };
    let error_at = |code: usize| {
        let exact: Sample = parts().map(|(coefficient, shape)| coefficient * shape.at(code as f64 * step)).sum();
        (decoded(Tables::interpolate(&entries, code), tables.value) - exact).norm()
    };
    let clamped = streams.power.decode(streams.power_clamp).sqrt();
    let slope: f64 =
        parts().map(|(c, shape)| c.norm() * f64::from(shape.degree()) * limit.powi(shape.degree() as i32 - 1)).sum();
    (0..=(clamped / step) as usize).map(error_at).fold(0.0, f64::max) + slope * (step + limit - clamped)
}

fn carrier_bounds(plan: &Plan) -> Vec<Bounded> {
    let input = Bounded { size: SQRT_2, error: 0.0 };
    let mut bounds: Vec<Bounded> = Vec::new();
    for stream in &plan.streams.carriers {
        bounds.push(stream.product.map_or(input, |product| {
            bounds[product.left.stream].times(input).plus_error(SQRT_2 * product.cast.rounding_error())
        }));
    }
    bounds
}

fn envelope_bounds(plan: &Plan, limit: f64) -> Vec<Bounded> {
    let streams = &plan.streams;
    // One whole step covers any rounding, and the saturation of an exact 1.
    let step = streams.envelope_format.step();
    let clamped = streams.power.decode(streams.power_clamp);
    let mut bounds: Vec<Bounded> = Vec::new();
    for stream in &streams.envelopes {
        let scale = 2f64.powi(stream.shift);
        let error = match stream.source {
            EnvelopeSource::Root => scale * (limit - clamped.sqrt()),
            EnvelopeSource::Power(_) => scale * (limit * limit - clamped),
            EnvelopeSource::Knot(magnitude, _) => bounds[magnitude].error,
            EnvelopeSource::Product(a, b, _) => {
                let rescale = 2f64.powi(stream.shift - streams.envelopes[a].shift - streams.envelopes[b].shift);
                rescale * bounds[a].times(bounds[b]).error
            }
        };
        bounds.push(Bounded { size: scale * stream.shape.at(limit), error: error + step });
    }
    bounds
}
