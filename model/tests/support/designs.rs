//! Random designs for property tests. The verification crate draws from them too.

#![allow(dead_code)]

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use pwdpd_model::envelopes::Shape;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::float::signal::{peak, scaled};
use pwdpd_model::float::{Channel, Envelope, Phasor, Piecewise, Term, WeightedTerm};
use pwdpd_model::settings::{
    Clocks, Datapath, FormatChoice, GuardAction, Hardware, Learning, Multiplier, PowerGuard, Rounding, SlowEnvelope,
    SlowSource,
};
use pwdpd_model::word_lengths::Linearity;
use pwdpd_model::{Code, Predistorter, Requirements, Sample};

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override these.
pub(crate) fn seeded(cases: u32) -> Config {
    let chosen = |name| std::env::var(name).ok().and_then(|text| text.parse::<u32>().ok());
    Config {
        cases: chosen("PROPTEST_CASES").unwrap_or(cases),
        rng_seed: RngSeed::Fixed(chosen("PROPTEST_RNG_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        max_shrink_iters: chosen("PROPTEST_MAX_SHRINK_ITERS").unwrap_or(1000),
        max_shrink_time: 120_000,
        ..Config::default()
    }
}

const MOST_REGIONS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Design {
    pub function: Piecewise,
    pub drive_limit: f64,
    pub hardware: Hardware,
    pub cfr: Option<PeakCancellation>,
}

impl Design {
    pub(crate) fn predistorter(&self) -> Predistorter {
        // A few tones would nearly repeat, and an engine would then spend most of a test on comparing delays.
        let tone = |n: usize, k: f64| Sample::cis(((0.618 * k).fract() - 0.42) * n as f64 + k * k);
        let tones: Vec<Sample> = (0..1024).map(|n| (1..=40).map(|k| tone(n, k.into())).sum()).collect();
        let training = scaled(&tones, self.function.envelope_limit / peak(&tones) * (1.0 - 1e-9));
        let (drive_limit, learning, hardware) = (self.drive_limit, Learning::default(), self.hardware.clone());
        let requirements = Requirements {
            sample_rate: None,
            full_scale: 1.0,
            drive_limit,
            learning,
            hardware,
            max_multipliers: None,
            cfr: self.cfr.clone(),
        };
        let turned = |set: usize| {
            let mut function = self.function.clone();
            function.coefficients_mut().for_each(|value| *value *= Sample::new(0.3, 0.7).powu(set as u32 % 7));
            function
        };
        // An odd number of sets has one more than were learned. An odd number of antennas has coefficients for each.
        let Hardware { antennas, coefficient_sets, .. } = self.hardware;
        let learned = if antennas > 1 && antennas % 2 == 1 {
            antennas * coefficient_sets
        } else {
            (coefficient_sets & !1).max(1)
        };
        let sets: Vec<Piecewise> = (0..learned).map(turned).collect();
        let channel = Channel::centred(
            match self.hardware.interpolation {
                1 => 0.2,
                factor => 0.5 / factor as f64,
            },
            1,
        );
        Predistorter::new(&sets, &training, Linearity { channel, aclr_db: 50.0, in_band_error_db: -45.0 }, requirements)
            .unwrap()
    }
}

/// With knots in units of the envelope limit.
fn term() -> impl Strategy<Value = Term> {
    let tap = || prop_oneof![19 => -2..5, 1 => -20..40];
    let factor = (tap(), prop::bool::weighted(0.3));
    let phasor = prop_oneof![2 => vec(factor.clone(), 1), 2 => vec(factor, 0..=3)].prop_map(|factors| {
        let taps = |conjugate| factors.iter().filter(|f| f.1 == conjugate).map(|f| f.0).collect::<Vec<_>>();
        Phasor::new(&taps(false), &taps(true))
    });
    // There are as many of these as one predistorter may have.
    let times = select(&[(16, 16), (32, 256), (128, 64), (64, 1 << 24)]);
    let slow = (tap(), select(&[SlowSource::Mean, SlowSource::Peak]), times)
        .prop_map(|(tap, of, (rise, fall))| Phasor::slow(tap, SlowEnvelope::new(of, rise, fall)));
    let phasor = prop_oneof![7 => phasor, 1 => slow];
    let envelope = prop_oneof![
        1 => Just(None),
        3 => (tap(), 1u32..=14).prop_map(|(tap, power)| Envelope::power(tap, power)),
        1 => (tap(), 0.0..1.0).prop_map(|(tap, at)| Envelope::knot(tap, at)),
    ];
    let gap = prop_oneof![9 => Just(0), 2 => 1u16..=4, 1 => Just(19)];
    (phasor, envelope, gap)
        .prop_map(|(phasor, envelope, gap)| Term::new(phasor, envelope.map(|envelope| Envelope { gap, ..envelope })))
}

/// Drawn part by part, with no part depending on another, so that each can shrink by itself.
fn function(most_terms: usize) -> impl Strategy<Value = Piecewise> {
    let coefficient = (-1.0..1.0, -1.0..1.0).prop_map(|(re, im)| Sample::new(re, im));
    let is_shared = prop::bool::weighted(0.2);
    let terms =
        vec((term(), is_shared, coefficient.clone(), vec(weighted(0.85, coefficient), MOST_REGIONS)), 1..=most_terms);
    let (widths, envelope_limit) = (
        prop_oneof![9 => vec(0.05..0.25, 0..5), 1 => vec(0.01..0.06, 5..MOST_REGIONS)],
        prop_oneof![Just(1.0), 0.3..1.0],
    );
    (terms, widths, envelope_limit, select(&[0.05, 0.3, 4.0])).prop_map(|(terms, widths, envelope_limit, size)| {
        let edges: Vec<f64> =
            (1..=widths.len()).map(|count| envelope_limit * widths[..count].iter().sum::<f64>()).collect();
        let weighted = |(mut term, is_shared, shared, own): (Term, bool, Sample, Vec<Option<Sample>>)| {
            if let Some(Envelope { shape: Shape::Knot(at), .. }) = &mut term.envelope {
                *at *= envelope_limit;
            }
            let coefficients = if is_shared { &[Some(shared)] } else { &own[..=edges.len()] };
            WeightedTerm {
                term,
                coefficients: coefficients.iter().map(|value| value.map(|value| value * size)).collect(),
            }
        };
        Piecewise { envelope_limit, terms: terms.into_iter().map(weighted).collect(), edges }
    })
}

fn rounding() -> impl Strategy<Value = Rounding> {
    select(&[Rounding::HalfEven, Rounding::HalfUp, Rounding::Floor])
}

fn format(bits: std::ops::RangeInclusive<u32>, has_range: bool) -> impl Strategy<Value = FormatChoice> {
    (weighted(0.5, bits), weighted(0.2, 1u32..=4), weighted(0.3, rounding())).prop_map(
        move |(bits, range, rounding)| {
            let mut choice = FormatChoice::default();
            (choice.bits, choice.integer_bits, choice.rounding) = (bits, range.filter(|_| has_range), rounding);
            choice
        },
    )
}

/// The keys that fit a core into a design.
fn integration() -> impl Strategy<Value = Hardware> {
    let sometimes = || prop::bool::weighted(0.35);
    let guard = weighted(0.3, (6u32..=9, -30.0..0.0, select(&[GuardAction::Mute, GuardAction::Bypass])));
    (sometimes(), sometimes(), sometimes(), weighted(0.3, 1usize..=70), guard).prop_map(
        |(separate, interrupt, hold, user_bits, guard)| {
            let mut hardware = Hardware::default();
            hardware.clocks = if separate { Clocks::Separate } else { Clocks::Shared };
            (hardware.interrupt, hardware.hold_input, hardware.user_bits) = (interrupt, hold, user_bits.unwrap_or(0));
            hardware.power_guard = guard.map(|(window_bits, limit_dbfs, action)| {
                let mut guard = PowerGuard::default();
                (guard.window, guard.limit_dbfs, guard.action) = (1 << window_bits, limit_dbfs, action);
                guard
            });
            hardware
        },
    )
}

fn hardware() -> impl Strategy<Value = Hardware> {
    let ports = (weighted(0.4, 6u32..=16), format(6..=16, false));
    let inner = (
        format(4..=24, false),
        format(4..=24, false),
        format(4..=27, true),
        format(4..=27, true),
        format(7..=24, false),
    );
    let multiplier = select(&[Multiplier::M18x18, Multiplier::M25x18, Multiplier::M27x18]);
    let sets = prop_oneof![3 => Just(1), 1 => 2usize..=5];
    let ripple = weighted(0.3, (0usize..=2, -0.05..0.05));
    let receiver = (select(&[1, 1, 1, 2, 4, 8]), prop_oneof![2 => Just(16), 1 => 8u32..16], 0usize..300);
    let engine = (weighted(0.5, 1usize..=8), 256usize..2600, weighted(0.6, 0usize..300), ripple, receiver);
    let shape = (select(&[1, 1, 1, 2, 2, 4, 8, 16]), select(&[Datapath::Polynomial, Datapath::Table]), 2u32..=5);
    (ports, inner, rounding(), multiplier, sets, engine, shape, integration()).prop_map(
        |(ports, inner, rounding, multiplier, sets, engine, shape, mut hardware)| {
            (hardware.rounding, hardware.multiplier) = (rounding, multiplier);
            (hardware.coefficient_sets, hardware.correlators, hardware.longest_block) =
                (sets, engine.0, Some(engine.1));
            hardware.longest_delay = engine.2;
            let receiver = &mut hardware.observation;
            (receiver.decimation, receiver.bits, receiver.settling_clocks) = engine.4;
            if let Some((reach, size)) = engine.3.filter(|_| receiver.decimation == 1) {
                let tap = |tap: usize| [f64::from(tap == reach) + size * (tap as f64).cos(), size * (tap as f64).sin()];
                hardware.equaliser = (0..=2 * reach).map(tap).collect();
            }
            (hardware.samples_per_clock, hardware.datapath, hardware.table_bits) = (shape.0, shape.1, Some(shape.2));
            let formats = &mut hardware.formats;
            (formats.input.bits, formats.output) = ports;
            (formats.envelope, formats.carrier, formats.coefficient, formats.gain, formats.sum) = inner;
            hardware
        },
    )
}

pub(crate) fn designs(most_terms: usize) -> impl Strategy<Value = Design> {
    (function(most_terms), prop_oneof![Just(1.0), 0.3..1.0], hardware())
        .prop_map(|(function, drive_limit, hardware)| Design { function, drive_limit, hardware, cfr: None })
}

/// The output's clocks for a sample, if it has no lanes, and the interpolation. Both are above 1.
pub(crate) fn rates() -> impl Strategy<Value = (usize, usize)> {
    (prop_oneof![12 => 2usize..=5, 3 => 6usize..=17, 1 => 18usize..=64], select(&[2, 4, 8]))
}

/// Pulses are short, so that a short signal shows them whole, and random, so that every tap does.
pub(crate) fn peak_cancellations() -> impl Strategy<Value = PeakCancellation> {
    let taps = vec(prop_oneof![9 => [-3000i16..3000, -3000i16..3000], 1 => any::<[i16; 2]>()], 64);
    (1000u16..40_000, vec(1usize..=4, 1..=3), select(&[32, 64]), taps).prop_map(
        |(threshold, generators, length, mut pulse)| {
            pulse.truncate(length);
            pulse[length / 2] = [1 << 14, 0];
            PeakCancellation { threshold, generators, pulse }
        },
    )
}

pub(crate) fn inputs(longest: usize) -> impl Strategy<Value = Vec<Code>> {
    let part = || prop_oneof![2 => any::<i16>(), 4 => -9000i16..9000, 1 => select(&[i16::MIN, -1, 0, i16::MAX])];
    vec((part(), part()).prop_map(|(re, im)| Code::new(re, im)), 1..longest)
}
