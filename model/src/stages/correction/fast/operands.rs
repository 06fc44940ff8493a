//! The streams at their taps, for any group of samples, as a flat list of steps.
//!
//! Each tap is worked out from the input anew. That costs less than sorting whole streams by region.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use crate::Code;
use crate::arithmetic::PORT;
use crate::arithmetic::simd::{BATCH, Batch, BatchCast, Exact, Kernel, lesser};
use crate::stages::correction::{INTERPOLATION_BITS, PhasorStream, SlowCodes, Streams, Tap};

/// A run of samples, and the slow envelopes that each meets, if the core has any.
#[derive(Clone, Copy)]
pub(crate) struct Feed<'a> {
    pub codes: &'a [Code],
    pub slow: &'a [SlowCodes],
}

/// What one step yields. An envelope has only the real part.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Slot {
    pub re: Batch<f64>,
    pub im: Batch<f64>,
    /// Of a table's address. The real part weighs the entry at an interval's upper end, and the imaginary the other.
    pub intervals: Batch<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Name {
    Phasor(Tap),
    Envelope(Tap),
    Address(Tap),
    Mean { delay: usize, gap: usize },
    ClampedPower { delay: usize, gap: usize },
}

/// Each reads the slots of earlier steps.
#[derive(Clone)]
enum Operand {
    Input { delay: usize, ignored_bits: u32 },
    Product { left: usize, right: usize, conjugate: bool, cast: BatchCast, may_saturate: bool },
    Slow { input: usize, follower: usize, delay: usize, cast: BatchCast },
    Mean { newer: usize, older: usize },
    ClampedPower { input: usize, clamp: f64 },
    Envelope { a: usize, b: usize, kernel: Kernel },
    Address { magnitude: usize },
}

#[derive(Clone)]
pub(crate) struct Operands {
    streams: Arc<Streams>,
    steps: Vec<(Name, Operand)>,
}

impl Operands {
    pub(crate) fn new(streams: &Streams) -> Self {
        Self { streams: Arc::new(streams.clone()), steps: Vec::new() }
    }

    /// The slot that will hold this tap of a phasor.
    pub(crate) fn phasor(&mut self, tap: Tap) -> usize {
        self.slot(Name::Phasor(tap))
    }

    pub(crate) fn envelope(&mut self, tap: Tap) -> usize {
        self.slot(Name::Envelope(tap))
    }

    pub(crate) fn address(&mut self, magnitude: Tap) -> usize {
        self.slot(Name::Address(magnitude))
    }

    fn slot(&mut self, name: Name) -> usize {
        self.steps.iter().position(|&(known, _)| known == name).unwrap_or_else(|| {
            let step = self.step(name);
            self.steps.push((name, step));
            self.steps.len() - 1
        })
    }

    fn step(&mut self, name: Name) -> Operand {
        let streams = &*self.streams.clone();
        match name {
            Name::Phasor(Tap { stream, delay }) => {
                match (streams.phasors[stream].product, streams.phasors[stream].slow) {
                    (None, None) => {
                        Operand::Input { delay, ignored_bits: streams.phasors[stream].format.shift_into(PORT) }
                    }
                    (None, Some(product)) => Operand::Slow {
                        input: self.phasor(Tap { stream: Streams::INPUT, delay }),
                        follower: product.follower,
                        delay,
                        cast: BatchCast::new(product.cast),
                    },
                    (Some(product), _) => {
                        let [left, right] = [product.left, product.right.tap]
                            .map(|tap| self.phasor(Tap { delay: delay + tap.delay, ..tap }));
                        Operand::Product {
                            left,
                            right,
                            conjugate: product.right.conjugate,
                            cast: BatchCast::new(product.cast),
                            may_saturate: largest(streams, stream)
                                >= product.cast.to.decode(product.cast.to.max_code()),
                        }
                    }
                }
            }
            Name::Mean { delay, gap } => {
                let [newer, older] =
                    [delay, delay + gap].map(|delay| self.phasor(Tap { stream: Streams::INPUT, delay }));
                Operand::Mean { newer, older }
            }
            Name::ClampedPower { delay, gap } => Operand::ClampedPower {
                input: match gap {
                    0 => self.phasor(Tap { stream: Streams::INPUT, delay }),
                    _ => self.slot(Name::Mean { delay, gap }),
                },
                clamp: streams.power_clamp as f64,
            },
            Name::Address(tap) => Operand::Address { magnitude: self.envelope(tap) },
            Name::Envelope(Tap { stream, delay }) => {
                let envelope = &streams.envelopes[stream];
                let operands: Vec<usize> =
                    envelope.operands.iter().map(|&stream| self.envelope(Tap { stream, delay })).collect();
                let a = operands
                    .first()
                    .copied()
                    .unwrap_or_else(|| self.slot(Name::ClampedPower { delay, gap: envelope.gap.into() }));
                let kernel = envelope.shape.kind().fast(&streams.scaling);
                Operand::Envelope { a, b: operands.last().copied().unwrap_or(a), kernel }
            }
        }
    }

    pub(crate) fn empty_slots(&self) -> Vec<Slot> {
        vec![Slot { re: [0.0; BATCH], im: [0.0; BATCH], intervals: [0; BATCH] }; self.steps.len()]
    }

    /// Fills `slots` for the samples at `positions` of `input`. Each must have the plan's history before it.
    #[inline(always)]
    pub(crate) fn evaluate(&self, input: Feed, positions: &Batch<u32>, slots: &mut [Slot]) {
        for (index, (_, step)) in self.steps.iter().enumerate() {
            let (done, rest) = slots.split_at_mut(index);
            step.run(input, positions, done, &mut rest[0]);
        }
    }
}

impl Operand {
    #[inline(always)]
    fn run(&self, input: Feed, positions: &Batch<u32>, done: &[Slot], Slot { re, im, intervals }: &mut Slot) {
        match *self {
            Self::Input { delay, ignored_bits } => {
                let packed = gather(input.codes, positions, delay);
                for n in 0..BATCH {
                    re[n] = (packed[n] << 16 >> (16 + ignored_bits)).into();
                    im[n] = (packed[n] >> (16 + ignored_bits)).into();
                }
            }
            Self::Product { left, right, conjugate, cast, may_saturate } => {
                let (a, b, sign) = (&done[left], &done[right], if conjugate { -1.0 } else { 1.0 });
                let (mut real, mut imaginary) = ([0.0; BATCH], [0.0; BATCH]);
                for n in 0..BATCH {
                    let b_im = sign * b.im[n];
                    real[n] = cast.round_products([a.re[n], b.re[n]], [-a.im[n], b_im]);
                    imaginary[n] = cast.round_products([a.im[n], b.re[n]], [a.re[n], b_im]);
                }
                if may_saturate {
                    for n in 0..BATCH {
                        (real[n], imaginary[n]) = (cast.saturate(real[n]), cast.saturate(imaginary[n]));
                    }
                }
                (*re, *im) = (real, imaginary);
            }
            Self::Slow { input: slot, follower, delay, cast } => {
                let (x, slow) = (&done[slot], gather_slow(input.slow, positions, delay, follower));
                for n in 0..BATCH {
                    re[n] = (x.re[n] * slow[n]).cast(&cast).0;
                    im[n] = (x.im[n] * slow[n]).cast(&cast).0;
                }
            }
            Self::Mean { newer, older } => {
                let (a, b) = (&done[newer], &done[older]);
                for n in 0..BATCH {
                    re[n] = (0.5 * (a.re[n] + b.re[n])).floor();
                    im[n] = (0.5 * (a.im[n] + b.im[n])).floor();
                }
            }
            Self::ClampedPower { input, clamp } => {
                let x = &done[input];
                for (n, power) in re.iter_mut().enumerate() {
                    *power = lesser((x.re[n] * x.re[n]).plus_product(x.im[n], x.im[n]), clamp);
                }
            }
            Self::Address { magnitude } => {
                for n in 0..BATCH {
                    let code = done[magnitude].re[n].code() as u32;
                    (intervals[n], re[n]) = (code >> INTERPOLATION_BITS, (code % (1 << INTERPOLATION_BITS)).into());
                    im[n] = f64::from(1 << INTERPOLATION_BITS) - re[n];
                }
            }
            Self::Envelope { a, b, ref kernel } => kernel.run(&done[a].re, &done[b].re, re),
        }
    }
}

/// No value of this phasor has a larger magnitude.
fn largest(streams: &Streams, stream: usize) -> f64 {
    let PhasorStream { format, product, .. } = streams.phasors[stream];
    match product {
        Some(product) => largest(streams, product.left.stream) * largest(streams, Streams::INPUT) + 2.0 * format.step(),
        None => SQRT_2 * format.decode(format.max_code() + 1),
    }
}

/// Q high and I low. Kept out of line, so that its scalar loads leave the caller's loops in vectors.
#[inline(never)]
fn gather(input: &[Code], positions: &Batch<u32>, delay: usize) -> Batch<i32> {
    let packed = |code: Code| i32::from(code.im) << 16 | i32::from(code.re as u16);
    // Every index is in range. Saying so with `min` spares a branch for each.
    let (mut found, last) = ([0; BATCH], input.len() - 1);
    let input = &input[..=last];
    for n in 0..BATCH {
        found[n] = packed(input[(positions[n] as usize - delay).min(last)]);
    }
    found
}

#[inline(never)]
fn gather_slow(slow: &[SlowCodes], positions: &Batch<u32>, delay: usize, follower: usize) -> Batch<f64> {
    positions.map(|position| slow[position as usize - delay][follower].into())
}
