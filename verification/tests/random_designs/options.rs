//! The options that change a core's logic. All else about a design, such as its terms and its word lengths, is random.

use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::float::{Envelope, Phasor};
use pwdpd_model::settings::{Clocks, Datapath, GuardAction, Hardware, Multiplier, SlowEnvelope, SlowSource};

use super::pairs::covering_rows;
use crate::designs::Design;

/// What was drawn for options that a design does not have by itself.
pub(super) struct Spares {
    pub cfr: PeakCancellation,
    pub clocks: usize,
    pub interpolation: usize,
    pub antennas: usize,
}

/// Gives a design one of an option's values. It keeps what was drawn wherever that has the value.
type Setter = fn(&mut Design, usize, &Spares);

/// Each with its number of values.
const OPTIONS: [(usize, Setter); 16] = [
    (3, |Design { hardware, .. }, value, _| {
        (hardware.engine, hardware.correlators) =
            (value > 0, (value == 2).then_some(hardware.correlators.unwrap_or(2)));
    }),
    (2, |design, on, drawn| design.hardware.antennas = [1, drawn.antennas][on]),
    (2, |design, on, drawn| design.cfr = (on == 1).then(|| drawn.cfr.clone())),
    (2, |design, value, _| with_tables(design, value == 1)),
    (4, |Design { hardware, .. }, value, drawn| {
        let paces = [(1, 1), (2, 1), (hardware.samples_per_clock.max(4), 1), (1, drawn.clocks)];
        (hardware.samples_per_clock, hardware.clocks_per_sample) = paces[value];
    }),
    (2, |design, on, drawn| design.hardware.interpolation = [1, drawn.interpolation][on]),
    // Of an odd number of sets, the last was not learned and equals the first.
    (3, |design, value, _| {
        let sets = &mut design.hardware.coefficient_sets;
        *sets = [1, (*sets).max(2) & !1, (*sets).max(3) | 1][value];
    }),
    (2, |design, value, _| design.hardware.clocks = [Clocks::Shared, Clocks::Separate][value]),
    (3, |design, value, _| {
        let mut guard = design.hardware.power_guard.unwrap_or_default();
        (guard.window, guard.action) = (guard.window.min(128), [GuardAction::Mute, GuardAction::Bypass][value % 2]);
        design.hardware.power_guard = (value > 0).then_some(guard);
    }),
    (2, |design, on, _| design.hardware.user_bits = on * design.hardware.user_bits.max(1)),
    (2, |design, on, _| design.hardware.interrupt = on == 1),
    (2, |design, on, _| design.hardware.hold_input = on == 1),
    (3, |design, value, _| {
        design.hardware.multiplier = [Multiplier::M18x18, Multiplier::M25x18, Multiplier::M27x18][value]
    }),
    (3, |design, value, _| with_receiver(&mut design.hardware, value)),
    (2, |design, on, _| with_slow_terms(design, on == 1)),
    (2, |design, on, _| with_regions(design, on == 1)),
];

/// A plain one, one with an equaliser, or one that leaves samples out.
fn with_receiver(Hardware { equaliser, observation, .. }: &mut Hardware, kind: usize) {
    observation.decimation = if kind == 2 { observation.decimation.max(2) } else { 1 };
    match kind {
        1 if equaliser.is_empty() => *equaliser = vec![[0.02, -0.01], [1.0, 0.0], [-0.01, 0.03]],
        1 => {}
        _ => equaliser.clear(),
    }
}

/// Only a term with an envelope has a table.
fn with_tables(Design { function, hardware, .. }: &mut Design, on: bool) {
    hardware.datapath = if on { Datapath::Table } else { Datapath::Polynomial };
    if on && function.terms.iter().all(|weighted| weighted.term.envelope.is_none()) {
        function.terms[0].term.envelope = Envelope::power(0, 2);
    }
}

fn with_slow_terms(Design { function, .. }: &mut Design, on: bool) {
    if !on {
        function.terms.iter_mut().for_each(|weighted| weighted.term.phasor.slow = None);
    } else if function.slow_envelopes().is_empty() {
        function.terms[0].term.phasor = Phasor::slow(1, SlowEnvelope::new(SlowSource::Mean, 32, 256));
    }
}

fn with_regions(Design { function, .. }: &mut Design, several: bool) {
    if !several {
        function.edges.clear();
        function.terms.iter_mut().for_each(|weighted| weighted.coefficients.truncate(1));
    } else if function.edges.is_empty() {
        function.edges.push(0.4 * function.envelope_limit);
    }
}

/// A value for each option.
#[derive(Clone, Debug)]
pub(super) struct Options(Vec<usize>);

impl Options {
    pub(super) fn in_pairs(seed: u64) -> Vec<Self> {
        covering_rows(&OPTIONS.map(|option| option.0), seed).into_iter().map(Self).collect()
    }

    pub(super) fn none() -> Self {
        Self(vec![0; OPTIONS.len()])
    }

    pub(super) fn apply(&self, design: &mut Design, spares: &Spares) {
        OPTIONS.iter().zip(&self.0).for_each(|((_, set), &value)| set(design, value, spares));
    }
}
