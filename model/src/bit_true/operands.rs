//! The streams at their taps, for any group of samples, as a flat list of steps.
//!
//! Each tap is worked out from the input anew. That costs less than sorting whole streams by region.

use super::PORT;
use super::lanes::{Exact, LANES, LaneCast, Lanes, greater, lesser};
use crate::Code;
use crate::plan::{EnvelopeSource, Streams, Tap};

/// What one step yields. An envelope has only the real part.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Slot {
    pub re: Lanes<f64>,
    pub im: Lanes<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Name {
    Carrier(Tap),
    Envelope(Tap),
    ClampedPower(usize),
}

/// Each reads the slots of earlier steps.
#[derive(Clone, Copy)]
enum Step {
    Input { delay: usize, ignored_bits: u32 },
    Product { left: usize, right: usize, conjugate: bool, cast: LaneCast },
    ClampedPower { input: usize, clamp: f64 },
    Root { power: usize, scale: f64 },
    Rounded { power: usize, cast: LaneCast },
    Knot { magnitude: usize, at: f64 },
    EnvelopeProduct { a: usize, b: usize, cast: LaneCast },
}

#[derive(Clone)]
pub struct Operands<'a> {
    streams: &'a Streams,
    steps: Vec<(Name, Step)>,
}

impl<'a> Operands<'a> {
    pub fn new(streams: &'a Streams) -> Self {
        Self { streams, steps: Vec::new() }
    }

    /// The slot that will hold this tap of a carrier.
    pub fn carrier(&mut self, tap: Tap) -> usize {
        self.slot(Name::Carrier(tap))
    }

    pub fn envelope(&mut self, tap: Tap) -> usize {
        self.slot(Name::Envelope(tap))
    }

    fn slot(&mut self, name: Name) -> usize {
        self.steps.iter().position(|&(known, _)| known == name).unwrap_or_else(|| {
            let step = self.step(name);
            self.steps.push((name, step));
            self.steps.len() - 1
        })
    }

    fn step(&mut self, name: Name) -> Step {
        let streams = self.streams;
        match name {
            Name::Carrier(Tap { stream, delay }) => match streams.carriers[stream].product {
                None => Step::Input { delay, ignored_bits: streams.carriers[stream].format.shift_into(PORT) },
                Some(product) => {
                    let [left, right] = [product.left, product.right.tap]
                        .map(|tap| self.carrier(Tap { delay: delay + tap.delay, ..tap }));
                    Step::Product { left, right, conjugate: product.right.conjugate, cast: LaneCast::new(product.cast) }
                }
            },
            Name::ClampedPower(delay) => Step::ClampedPower {
                input: self.carrier(Tap { stream: Streams::INPUT, delay }),
                clamp: streams.power_clamp as f64,
            },
            Name::Envelope(Tap { stream, delay }) => match streams.envelopes[stream].source {
                EnvelopeSource::Root => Step::Root {
                    power: self.slot(Name::ClampedPower(delay)),
                    scale: 2f64.powi(2 * streams.envelope_format.fraction - streams.clamped_bits as i32),
                },
                EnvelopeSource::Power(cast) => {
                    Step::Rounded { power: self.slot(Name::ClampedPower(delay)), cast: LaneCast::new(cast) }
                }
                EnvelopeSource::Knot(stream, at) => {
                    Step::Knot { magnitude: self.envelope(Tap { stream, delay }), at: at as f64 }
                }
                EnvelopeSource::Product(a, b, cast) => {
                    let [a, b] = [a, b].map(|stream| self.envelope(Tap { stream, delay }));
                    Step::EnvelopeProduct { a, b, cast: LaneCast::new(cast) }
                }
            },
        }
    }

    pub fn empty_slots(&self) -> Vec<Slot> {
        vec![Slot { re: [0.0; LANES], im: [0.0; LANES] }; self.steps.len()]
    }

    /// Fills `slots` for the samples at `positions` of `input`. Each must have the plan's history before it.
    #[inline(always)]
    pub fn evaluate(&self, input: &[Code], positions: &Lanes<u32>, slots: &mut [Slot]) {
        for (index, (_, step)) in self.steps.iter().enumerate() {
            let (done, rest) = slots.split_at_mut(index);
            step.run(input, positions, done, &mut rest[0]);
        }
    }
}

impl Step {
    #[inline(always)]
    fn run(self, input: &[Code], positions: &Lanes<u32>, done: &[Slot], Slot { re, im }: &mut Slot) {
        match self {
            Self::Input { delay, ignored_bits } => {
                let packed = gather(input, positions, delay);
                for n in 0..LANES {
                    re[n] = (packed[n] << 16 >> (16 + ignored_bits)).into();
                    im[n] = (packed[n] >> (16 + ignored_bits)).into();
                }
            }
            Self::Product { left, right, conjugate, cast } => {
                let (a, b, sign) = (&done[left], &done[right], if conjugate { -1.0 } else { 1.0 });
                for n in 0..LANES {
                    let b_im = sign * b.im[n];
                    re[n] = (a.re[n] * b.re[n]).plus_product(-a.im[n], b_im).cast(&cast).0;
                    im[n] = (a.im[n] * b.re[n]).plus_product(a.re[n], b_im).cast(&cast).0;
                }
            }
            Self::ClampedPower { input, clamp } => {
                let x = &done[input];
                for (n, power) in re.iter_mut().enumerate() {
                    *power = lesser((x.re[n] * x.re[n]).plus_product(x.im[n], x.im[n]), clamp);
                }
            }
            // The radicand has at most 46 bits, so no root is rounded up to a whole number.
            Self::Root { power, scale } => fill(
                re,
                &done[power],
                #[inline(always)]
                |power| (power * scale).sqrt().floor(),
            ),
            Self::Rounded { power, cast } => fill(
                re,
                &done[power],
                #[inline(always)]
                |power| power.cast(&cast).0,
            ),
            Self::Knot { magnitude, at } => fill(
                re,
                &done[magnitude],
                #[inline(always)]
                |magnitude| greater(magnitude - at, 0.0),
            ),
            Self::EnvelopeProduct { a, b, cast } => {
                let (a, b) = (&done[a], &done[b]);
                for (n, product) in re.iter_mut().enumerate() {
                    *product = (a.re[n] * b.re[n]).cast(&cast).0;
                }
            }
        }
    }
}

#[inline(always)]
fn fill(results: &mut Lanes<f64>, source: &Slot, operation: impl Fn(f64) -> f64) {
    for (result, &value) in results.iter_mut().zip(&source.re) {
        *result = operation(value);
    }
}

/// Q high and I low. Kept out of line, so that its scalar loads leave the caller's loops in vectors.
#[inline(never)]
fn gather(input: &[Code], positions: &Lanes<u32>, delay: usize) -> Lanes<i32> {
    let packed = |code: Code| i32::from(code.im) << 16 | i32::from(code.re as u16);
    positions.map(|position| packed(input[position as usize - delay]))
}
