//! The bit-true model against the float model and against its readable reference.

#[path = "support/designs.rs"]
mod designs;

use designs::{designs, inputs, seeded};
use proptest::prelude::*;
use pwdpd_model::bit_true::{MainPath, from_code, reference};
use pwdpd_model::plan::error_bound;
use pwdpd_model::settings::Hardware;
use pwdpd_model::{Code, Predistorter, Sample};

fn largest_error(predistorter: &Predistorter, input: &[Code]) -> f64 {
    let ignored = 16 - predistorter.plan().formats.input.bits;
    let seen = |code: &Code| from_code(Code::new(code.re >> ignored << ignored, code.im >> ignored << ignored));
    let samples: Vec<Sample> = input.iter().map(seen).collect();
    let (fixed, float) = (predistorter.apply(&samples), predistorter.apply_float(&samples));
    fixed.iter().zip(&float).map(|(fixed, float)| (fixed - float).norm()).fold(0.0, f64::max)
}

fn bound(predistorter: &Predistorter) -> f64 {
    error_bound(&predistorter.plan(), predistorter.function(), predistorter.drive_limit())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn fixed_stays_within_the_plans_bound_of_float(design in designs(12), input in inputs(200)) {
        let predistorter = design.predistorter();
        prop_assert!(largest_error(&predistorter, &input) <= bound(&predistorter));
    }

    #[test]
    fn the_bound_is_small_at_default_word_lengths(mut design in designs(4), input in inputs(200)) {
        design.hardware = Hardware::default();
        design.function.coefficients_mut().for_each(|coefficient| *coefficient /= 1.0 + coefficient.norm());
        let predistorter = design.predistorter();
        prop_assert!(largest_error(&predistorter, &input) <= bound(&predistorter));
        prop_assert!(bound(&predistorter) < 0.004, "{}", bound(&predistorter));
    }

    #[test]
    fn no_output_exceeds_the_drive_limit(design in designs(12), input in inputs(200)) {
        let output = design.predistorter().apply_codes(&input);
        prop_assert!(output.into_iter().all(|code| from_code(code).norm() <= design.drive_limit));
    }

    #[test]
    fn the_fast_model_equals_the_reference_in_pieces_of_any_size(design in designs(12), input in inputs(300), piece in 1usize..300) {
        let plan = design.predistorter().plan();
        let mut path = MainPath::new(&plan);
        let fast: Vec<Code> = input.chunks(piece).flat_map(|piece| path.process(piece).output).collect();
        prop_assert_eq!(fast, reference::run(&plan, &plan.learned, &input));
    }

    #[test]
    fn a_predistorter_survives_json(design in designs(6)) {
        let predistorter = design.predistorter();
        let text = serde_json::to_string(&predistorter).unwrap();
        prop_assert_eq!(serde_json::from_str::<Predistorter>(&text).unwrap(), predistorter);
    }
}
