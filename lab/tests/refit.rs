//! New coefficients for a core that exists, and what a stored predistorter gives on other units.

use std::sync::LazyLock;

use pwdpd_amplifiers::{Doherty, Saturating};
use pwdpd_lab::{Design, Goal, Job, Outcome, probe};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{difference, peak, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::settings::{Datapath, Family, Multiplier, RegionMethod, TargetGain};
use pwdpd_model::{Amplifier, Predistorter, Sample};

use crate::bench::*;

pub(crate) const CHANNEL: Channel = Channel::centred(0.17, 1);
const FIRST: Saturating = Saturating { saturation: 1.1 };
const OTHER: Saturating = Saturating { saturation: 0.9 };

pub(crate) fn band() -> Design {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(1.0), Some(CHANNEL.width));
    design
}

pub(crate) fn fixed_basis() -> Design {
    let mut design = band();
    (design.basis.family, design.basis.order, design.basis.memory) = (Family::Gmp, 7, 1);
    (design.regions.method, design.hardware.datapath) = (RegionMethod::Single, Datapath::Polynomial);
    design
}

/// Bit-true, without noise, on a signal that nothing was learned from.
pub(crate) fn true_db(predistorter: &Predistorter, mut amplifier: impl Amplifier) -> f64 {
    CHANNEL.aclr_db(&Spectrum::new(&amplifier.transmit(&predistorter.apply(&carrier(9))).unwrap().samples))
}

fn learned(design: &Design, mut amplifier: Saturating) -> Predistorter {
    Job::new(design).on_a_simulation().from_amplifier(&carrier(1), &mut amplifier).unwrap().predistorter
}

fn live(goal: Goal, design: &Design, mut amplifier: impl Amplifier) -> Outcome {
    Job::new(design).toward(goal).on_a_simulation().from_amplifier(&carrier(2), &mut amplifier).unwrap()
}

static CORE: LazyLock<Predistorter> = LazyLock::new(|| learned(&fixed_basis(), FIRST));

#[test]
fn a_refit_from_a_probe_keeps_the_structure_and_matches_learning_anew_and_evaluate_tells_the_truth() {
    let (design, signal) = (band(), carrier(2));
    let probe = &probe(&design.signal, &signal).unwrap()[..LENGTH];
    let capture = [(probe, &scaled(&noisy(&OTHER.output(probe), 55.0, 1), Sample::new(0.0, 3.0))[..])];
    let toward = |goal| Job::new(&design).toward(goal).from_captures(&signal, &capture).unwrap();
    let Outcome { predistorter, report, .. } = toward(Goal::Refit(&CORE, None));
    assert_eq!(predistorter.structure(), CORE.structure());
    assert!(report.warnings.is_empty(), "{:?}", report.warnings);

    let [before_db, after_db, anew_db] =
        [&CORE, &predistorter, &learned(&fixed_basis(), OTHER)].map(|predistorter| true_db(predistorter, OTHER));
    assert!(after_db > before_db + 8.0 && after_db > anew_db - 1.5, "{before_db} {after_db} {anew_db}");
    let evaluated_db = toward(Goal::Evaluate(&CORE, None)).report.expected_aclr_db.unwrap();
    let previous_db = report.refit.unwrap().previous.aclr_db;
    for (expected_db, true_db) in
        [(evaluated_db, before_db), (previous_db, before_db), (report.fixed.aclr_db, after_db)]
    {
        assert!((expected_db - true_db).abs() < 3.0, "expected {expected_db:.1} dB, true {true_db:.1}");
    }
}

#[test]
fn a_poor_capture_of_the_same_unit_leaves_good_coefficients_as_they_are() {
    let tx = &carrier(2)[..8000];
    let job = |design| Job::new(design).toward(Goal::Refit(&CORE, None));
    let design = band();
    let refitted = job(&design).from_capture(tx, &noisy(&FIRST.output(tx), 33.0, 1)).unwrap();
    assert!(refitted.report.refit.unwrap().kept_previous && refitted.predistorter.bank() == CORE.bank());
}

#[test]
fn coefficients_that_would_overflow_are_held_within_the_formats_at_a_cost_that_is_reported() {
    let with_integer_bits = |bits: u32| {
        let mut design = fixed_basis();
        let formats = &mut design.hardware.formats;
        (formats.coefficient.integer_bits, formats.gain.integer_bits) = (Some(bits), Some(bits));
        (formats.coefficient.bits, formats.gain.bits) = (Some(bits + 16), Some(bits + 16));
        design.learning.ridge = 1e-5;
        learned(&design, Saturating { saturation: 2.5 })
    };
    let (tight, harder, mut freely) = (with_integer_bits(2), Doherty, band());
    freely.learning.ridge = 1e-9;
    let Outcome { predistorter, report, .. } = live(Goal::Refit(&tight, None), &freely, harder);
    assert_eq!(predistorter.formats(), tight.formats());

    // Only the bit-true model saturates.
    let signal = scaled(&carrier(9), 0.999);
    assert!(peak(&difference(&predistorter.apply(&signal), &predistorter.apply_float(&signal))) < 1e-3);
    assert!(predistorter.function().coefficients().all(|value| value.re.abs().max(value.im.abs()) < 2.0));

    let (held_db, cost_db) = (true_db(&predistorter, harder), report.refit.unwrap().format_cost_db);
    let free_db = true_db(&live(Goal::Refit(&with_integer_bits(10), None), &freely, harder).predistorter, harder);
    assert!(cost_db > 3.0 && (free_db - held_db - cost_db).abs() < 3.0, "{held_db} {free_db} {cost_db}");
    assert!(held_db > true_db(&tight, harder) + 2.0, "{held_db}");
    assert!(report.warnings.iter().any(|warning| warning.contains("held within")), "{:?}", report.warnings);
}

#[test]
fn an_unlike_amplifier_is_said_to_need_another_structure() {
    let needs = |outcome: Outcome| outcome.report.refit.unwrap().needs_another_structure;
    assert!(needs(live(Goal::Refit(&CORE, None), &band(), Doherty)));
    assert!(!needs(live(Goal::Refit(&CORE, None), &band(), Saturating { saturation: 1.0 })));
}

#[test]
fn other_units_and_another_receivers_gain_are_refused_and_a_stored_gain_makes_nothing_worse() {
    let (design, tx) = (band(), carrier(2));
    let refusal = |core: &Predistorter, tx: &[Sample], rx: &[Sample]| {
        Job::new(&design).toward(Goal::Refit(core, None)).from_capture(tx, rx).err().unwrap().to_string()
    };
    assert!(refusal(&CORE, &scaled(&tx, 30_000.0), &OTHER.output(&tx)).contains("units that the core was learned on"));

    let mut at_a_gain = fixed_basis();
    at_a_gain.learning.target_gain = TargetGain::Magnitude(0.8);
    let stronger = scaled(&OTHER.output(&tx[..8000]), 4.0);
    let core = learned(&at_a_gain, FIRST);
    assert!(refusal(&core, &tx[..8000], &stronger).contains("another scale"));

    // This unit is as linear, but weaker, and cannot give that gain without clipping.
    let job = Job::new(&design).toward(Goal::Refit(&core, None));
    let report = job.from_capture(&tx[..8000], &scaled(&FIRST.output(&tx[..8000]), 0.8)).unwrap().report;
    assert!(report.refit.unwrap().kept_previous && report.warnings.iter().any(|text| text.contains("gain is NOT met")));
}

#[test]
fn new_cores_have_spare_range_where_it_takes_no_multiplier() {
    let mut design = fixed_basis();
    design.hardware.multiplier = Multiplier::M18x18;
    let (roomy, narrow) = (learned(&fixed_basis(), OTHER), learned(&design, OTHER));
    let largest = roomy.function().coefficients().map(|value| value.re.abs().max(value.im.abs())).fold(0.0, f64::max);
    assert!(roomy.formats().coefficient.format().range() > 4.0 * largest, "{largest} in {:?}", roomy.formats());

    let moved = roomy.clone().with_hardware(design.hardware).unwrap();
    assert_eq!([roomy.cost().multipliers, moved.cost().multipliers], [narrow.cost().multipliers; 2]);
    assert_eq!(moved.apply(&carrier(9)), roomy.apply(&carrier(9)));
}
