//! The streams of a run of samples, on codes.

use num_complex::Complex;

use super::PORT;
use super::kernels::{self, Planar, Slices, map, zip_with};
use crate::Code;
use crate::plan::{CarrierTap, EnvelopeSource, Plan, Streams, Tap};

/// Index `n` is the `n`-th sample after the plan's history.
pub(crate) struct StreamCodes {
    history: usize,
    carriers: Vec<Planar>,
    envelopes: Vec<Vec<i32>>,
    power: Vec<u32>,
}

impl StreamCodes {
    /// `input` begins with `plan.history` earlier samples.
    pub fn new(plan: &Plan, streams: &Streams, input: &[Code]) -> Self {
        let ignored = plan.formats.input.format().shift_into(PORT);
        let x = Planar {
            re: map(input, move |code| i32::from(code.re) >> ignored),
            im: map(input, move |code| i32::from(code.im) >> ignored),
        };
        let power = zip_with(&x.re, &x.im, |re, im| (re * re) as u32 + (im * im) as u32);

        let mut carriers = vec![x];
        for product in streams.carriers.iter().filter_map(|stream| stream.product) {
            // The first few products would reach before the input. Nothing reads them.
            let first = product.left.delay.max(product.right.tap.delay);
            let from = |tap: Tap| {
                (&carriers[tap.stream].re[first - tap.delay..], &carriers[tap.stream].im[first - tap.delay..])
            };
            let (left, right) = (from(product.left), from(product.right.tap));
            carriers.push(kernels::product(
                left,
                right,
                product.right.conjugate,
                product.cast.prepared(),
                first,
                input.len(),
            ));
        }

        let clamp = streams.power_clamp as u32;
        let clamped = map(&power, move |power| power.min(clamp) as i32);
        let mut envelopes: Vec<Vec<i32>> = Vec::new();
        for stream in &streams.envelopes {
            envelopes.push(match stream.source {
                EnvelopeSource::Root => {
                    // Exact: the radicand has at most 46 bits, so no root is rounded up to a whole number.
                    let scale = 2f64.powi(2 * streams.envelope_format.fraction - streams.clamped_bits as i32);
                    map(&clamped, move |power| (f64::from(power) * scale).sqrt() as i32)
                }
                EnvelopeSource::Power(cast) => {
                    let cast = cast.prepared();
                    map(&clamped, move |power| cast.apply(power.into()) as i32)
                }
                EnvelopeSource::Knot(magnitude, at) => {
                    map(&envelopes[magnitude], move |magnitude| (magnitude - at as i32).max(0))
                }
                EnvelopeSource::Product(a, b, cast) => {
                    let cast = cast.prepared();
                    zip_with(&envelopes[a], &envelopes[b], move |a, b| cast.apply(i64::from(a) * i64::from(b)) as i32)
                }
            });
        }
        Self { history: plan.history, carriers, envelopes, power }
    }

    pub fn carriers(&self, tap: Tap) -> Slices<'_> {
        let stream = &self.carriers[tap.stream];
        (&stream.re[self.history - tap.delay..], &stream.im[self.history - tap.delay..])
    }

    pub fn envelopes(&self, tap: Tap) -> &[i32] {
        &self.envelopes[tap.stream][self.history - tap.delay..]
    }

    pub fn carrier(&self, at: CarrierTap, n: usize) -> Complex<i64> {
        let (re, im) = self.carriers(at.tap);
        Complex::new(re[n].into(), if at.conjugate { -im[n] } else { im[n] }.into())
    }

    pub fn envelope(&self, tap: Tap, n: usize) -> i64 {
        self.envelopes(tap)[n].into()
    }

    pub fn regions(&self, edges: &[u32], centre: Tap) -> Vec<u32> {
        let power = &self.power[self.history - centre.delay..self.power.len() - centre.delay];
        edges.iter().fold(vec![0; power.len()], |below, &edge| {
            zip_with(&below, power, move |below, power| below + u32::from(power >= edge))
        })
    }
}
