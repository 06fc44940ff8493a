//! The bit-true model against the float model and against its readable reference.

use crate::designs::{Design, designs, inputs, peak_cancellations, rates, seeded};
use proptest::prelude::*;
use pwdpd_model::arithmetic::exact::{ExactSample, sample};
use pwdpd_model::arithmetic::{PORT, from_code, to_code};
use pwdpd_model::bit_true::time_aligned;
use pwdpd_model::error_bound::error_bound;
use pwdpd_model::float::{Envelope, Phasor, Piecewise, Term};
use pwdpd_model::settings::{Datapath, Hardware};
use pwdpd_model::stages::cfr::Cfr;
use pwdpd_model::stages::correction::{Bank, Correction};
use pwdpd_model::stages::{Stage, StageName};
use pwdpd_model::{Code, Predistorter, Sample};

fn largest_error(predistorter: &Predistorter, input: &[Code]) -> f64 {
    let fixed = time_aligned(&predistorter.plan(), &predistorter.bank(), input);
    largest_error_of(fixed.into_iter().map(from_code), predistorter, input)
}

fn largest_error_of(fixed: impl Iterator<Item = Sample>, predistorter: &Predistorter, input: &[Code]) -> f64 {
    let ignored = 16 - predistorter.formats().input.bits;
    let seen = |code: &Code| from_code(Code::new(code.re >> ignored << ignored, code.im >> ignored << ignored));
    let samples: Vec<Sample> = input.iter().map(seen).collect();
    fixed.zip(predistorter.apply_float(&samples)).map(|(fixed, float)| (fixed - float).norm()).fold(0.0, f64::max)
}

/// By the references, with this correction in place of the predistorter's own. No term may look ahead.
fn largest_error_with(correction: &Correction, bank: &Bank, predistorter: &Predistorter, input: &[Code]) -> f64 {
    let through = |samples: Vec<ExactSample>, stage: &dyn Stage| {
        if stage.name() == StageName::Correction { correction } else { stage }.reference(bank, &samples)
    };
    let at_port = input.iter().map(|&code| sample(code, PORT)).collect();
    let output = predistorter.plan().chain().iter().map(|planned| &*planned.stage).fold(at_port, through);
    largest_error_of(output.iter().map(|y| Sample::new(y.re.to_num(), y.im.to_num())), predistorter, input)
}

fn bound(predistorter: &Predistorter) -> f64 {
    error_bound(predistorter.function(), &predistorter.formats())
}

fn tables(correction: &mut Correction) -> &mut pwdpd_model::stages::correction::Tables {
    correction.tables.as_mut().unwrap()
}

#[test]
fn a_fault_in_encoding_a_word_or_a_table_breaks_the_bound() {
    type Fault = fn(&mut Correction, &mut Bank);
    let faults: [(Datapath, Fault); 6] = [
        (Datapath::Polynomial, |_, bank| bank.words[0][1] *= 2),
        (Datapath::Polynomial, |_, bank| bank.words[1][2].im += 1 << 21),
        (Datapath::Polynomial, |_, bank| bank.edges[0] /= 2),
        (Datapath::Table, |_, bank| bank.words[1][1].im *= -1),
        (Datapath::Table, |correction, _| tables(correction).shapes[0].rotate_left(1)),
        (Datapath::Table, |correction, _| tables(correction).shapes[1].iter_mut().for_each(|code| *code -= *code / 16)),
    ];
    let envelopes = [None, Envelope::power(0, 2), Envelope::power(1, 4)];
    let mut function = Piecewise::identity(envelopes.map(|e| Term::new(Phasor::sample(0), e)).to_vec(), vec![0.4], 0.9);
    function.coefficients_mut().zip(1..).for_each(|(value, n)| *value = Sample::from_polar(0.1, n.into()));
    let spiral: Vec<Code> = (0..900).map(|n| to_code(Sample::from_polar(f64::from(n) / 1000.0, n.into()))).collect();
    for (number, (datapath, fault)) in faults.into_iter().enumerate() {
        let mut hardware = Hardware::default();
        hardware.datapath = datapath;
        let predistorter = Design { function: function.clone(), drive_limit: 1.0, hardware, cfr: None }.predistorter();
        let (mut correction, mut bank) = (predistorter.plan().correction().clone(), predistorter.bank());
        assert!(largest_error_with(&correction, &bank, &predistorter, &spiral) <= bound(&predistorter));
        fault(&mut correction, &mut bank);
        assert!(
            largest_error_with(&correction, &bank, &predistorter, &spiral) > bound(&predistorter),
            "fault {number} passes"
        );
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn fixed_stays_within_the_bound_of_float(design in designs(12), input in inputs(200)) {
        let predistorter = design.predistorter();
        prop_assert!(largest_error(&predistorter, &input) <= bound(&predistorter));
    }

    #[test]
    fn the_bound_is_small_at_default_word_lengths(mut design in designs(4), input in inputs(200)) {
        design.hardware = Hardware::default();
        design.hardware.datapath = Datapath::Polynomial;
        design.function.coefficients_mut().for_each(|coefficient| *coefficient /= 1.0 + coefficient.norm());
        let predistorter = design.predistorter();
        prop_assert!(largest_error(&predistorter, &input) <= bound(&predistorter));
        prop_assert!(bound(&predistorter) < 0.004, "{}", bound(&predistorter));
    }

    #[test]
    fn folding_changes_no_code_and_shares_every_multiplier(mut design in designs(8), (clocks, _) in rates(), input in inputs(100)) {
        design.hardware.samples_per_clock = 1;
        let plain = design.predistorter();
        design.hardware.clocks_per_sample = clocks;
        let folded = design.predistorter();
        prop_assert_eq!(folded.apply_codes(&input), plain.apply_codes(&input));
        let shared = folded.cost().multipliers - folded.plan().correction().builder_multipliers;
        prop_assert_eq!(shared, plain.cost().multipliers.div_ceil(clocks));
    }

    #[test]
    fn no_output_exceeds_the_drive_limit(design in designs(12), input in inputs(200)) {
        let output = design.predistorter().apply_codes(&input);
        prop_assert!(output.into_iter().all(|code| from_code(code).norm() <= design.drive_limit));
    }

    #[test]
    fn the_fast_model_equals_the_reference_in_pieces_of_any_size(
        design in designs(12), cfr in prop::option::weighted(0.4, peak_cancellations()), input in inputs(600), piece in 1usize..300,
        doublings in prop_oneof![2 => Just(0u32), 1 => 1u32..=3],
    ) {
        let mut design = Design { cfr, ..design };
        design.hardware.interpolation = 1usize << doublings;
        let predistorter = design.predistorter();
        let mut path = predistorter.main_path();
        let fast: Vec<Code> = input.chunks(piece).flat_map(|piece| path.output(piece)).collect();
        prop_assert_eq!(fast, predistorter.plan().reference(&predistorter.bank(), &input));
    }

    #[test]
    fn the_float_model_gives_the_same_in_pieces_of_any_size(
        design in designs(6), cfr in prop::option::of(peak_cancellations()), input in inputs(600), piece in 1usize..300,
        doublings in 0u32..=2,
    ) {
        let mut design = Design { cfr, ..design };
        design.hardware.interpolation = 1usize << doublings;
        let (predistorter, input) = (design.predistorter(), input.into_iter().map(from_code).collect::<Vec<_>>());
        let in_pieces: Vec<Sample> = input.chunks(piece).flat_map(predistorter.float_path()).collect();
        prop_assert_eq!(in_pieces, predistorter.float_path()(&input));
    }

    #[test]
    fn no_reduced_sample_is_above_the_threshold_by_more_than_its_rounding(cfr in peak_cancellations(), input in inputs(600)) {
        let output = Cfr::new(&cfr, PORT).step().process(&input.into_iter().map(from_code).collect::<Vec<_>>());
        prop_assert!(output.into_iter().all(|sample| sample.norm() / PORT.step() < f64::from(cfr.threshold) + 0.71));
    }

    #[test]
    fn a_predistorter_survives_json(design in designs(6), cfr in prop::option::of(peak_cancellations())) {
        let predistorter = Design { cfr, ..design }.predistorter();
        let text = serde_json::to_string(&predistorter).unwrap();
        prop_assert_eq!(serde_json::from_str::<Predistorter>(&text).unwrap(), predistorter);
    }
}
