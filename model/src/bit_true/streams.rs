//! The streams of a run of samples, on codes.

use num_complex::Complex;

use super::PORT;
use crate::Code;
use crate::plan::{CarrierTap, EnvelopeSource, Plan, Tap};

/// Each stream has one value for each input. Only those after the plan's history are complete.
pub(crate) struct StreamCodes {
    history: usize,
    carriers: Vec<Vec<Complex<i64>>>,
    envelopes: Vec<Vec<i64>>,
    power: Vec<i64>,
}

impl StreamCodes {
    /// `input` begins with `plan.history` earlier samples.
    pub fn new(plan: &Plan, input: &[Code]) -> Self {
        let streams = &plan.streams;
        let entry = plan.formats.input.cast_from(PORT);
        let enter = |code: &Code| Complex::new(entry.round(code.re.into()), entry.round(code.im.into()));
        let mut carriers: Vec<Vec<Complex<i64>>> = vec![input.iter().map(enter).collect()];
        for product in streams.carriers.iter().filter_map(|stream| stream.product) {
            let at = |tap: Tap, n: usize| n.checked_sub(tap.delay).map_or(Complex::ZERO, |n| carriers[tap.stream][n]);
            let multiply = |n: usize| {
                let right = at(product.right.tap, n);
                let exact = at(product.left, n) * if product.right.conjugate { right.conj() } else { right };
                Complex::new(product.cast.apply(exact.re), product.cast.apply(exact.im))
            };
            carriers.push((0..input.len()).map(multiply).collect());
        }

        let power: Vec<i64> = carriers[0].iter().map(Complex::norm_sqr).collect();
        let clamped = || power.iter().map(|&power| power.min(streams.power_clamp));
        let mut envelopes: Vec<Vec<i64>> = Vec::new();
        for stream in &streams.envelopes {
            envelopes.push(match stream.source {
                EnvelopeSource::Root => {
                    let root_bits = streams.envelope_format.fraction as u32;
                    clamped().map(|power| fraction_root(power, streams.clamped_bits, root_bits)).collect()
                }
                EnvelopeSource::Power(cast) => clamped().map(|power| cast.apply(power)).collect(),
                EnvelopeSource::Knot(magnitude, at) => envelopes[magnitude].iter().map(|r| (r - at).max(0)).collect(),
                EnvelopeSource::Product(a, b, cast) => {
                    envelopes[a].iter().zip(&envelopes[b]).map(|(a, b)| cast.apply(a * b)).collect()
                }
            });
        }
        Self { history: plan.history, carriers, envelopes, power }
    }

    /// The carrier of output sample `n`.
    pub fn carrier(&self, at: CarrierTap, n: usize) -> Complex<i64> {
        let carrier = self.carriers[at.tap.stream][self.history + n - at.tap.delay];
        if at.conjugate { carrier.conj() } else { carrier }
    }

    pub fn envelope(&self, tap: Tap, n: usize) -> i64 {
        self.envelopes[tap.stream][self.history + n - tap.delay]
    }

    pub fn region(&self, edges: &[u32], centre: Tap, n: usize) -> usize {
        let power = self.power[self.history + n - centre.delay];
        edges.iter().filter(|&&edge| power >= i64::from(edge)).count()
    }
}

/// The square root, rounded down to `root_bits`, of a fraction of 1 with `bits` bits.
fn fraction_root(fraction: i64, bits: u32, root_bits: u32) -> i64 {
    (fraction << (2 * root_bits).saturating_sub(bits) >> bits.saturating_sub(2 * root_bits)).isqrt()
}
