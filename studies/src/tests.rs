//! The studies against the paper's figures.

use crate::beams::with_stored_sets;
use crate::complexity::Sizes;
use crate::testbed::{Testbed, Variant};
use crate::{EXPERIMENTS, Study};

#[track_caller]
fn assert_near(value: f64, wanted: f64, tolerance: f64) {
    assert!((value - wanted).abs() <= tolerance, "{value} is not {wanted} ± {tolerance}");
}

#[test]
fn the_formulas_give_the_papers_flops() {
    let paper = Sizes::PAPER;
    assert_eq!(paper.main_path(348), 935.0);
    assert_eq!(paper.orthogonal_main_path(348), 27_847.0);
    assert_eq!(paper.self_orthogonal_learning(), 54_520.0);
    assert_near(paper.orthogonal_learning(348), 928.0, 0.05);
    assert_near(paper.orthogonal_learning(96), 323.2, 0.05);
    assert_near(paper.ila_iteration(), 2.7e9, 0.05e9);
}

#[test]
fn from_21_db_the_bit_true_engine_brings_the_array_within_fr2() {
    assert_near(Testbed::at(38.0).without_dpd().evm_percent, 8.0, 0.5);
    let testbed = Testbed::at(44.0);
    assert_near(testbed.without_dpd().trp_aclr_db, 21.0, 0.3);
    let measured = testbed.with(Variant::BitTrue).unwrap();
    assert!(measured.trp_aclr_db >= 28.0 && measured.evm_percent <= 8.0 && measured.eirp_dbm > 43.0, "{measured}");
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn on_the_kinked_amplifier_algorithm_1_beats_one_polynomial_by_6_db() {
    let study: Study = (EXPERIMENTS[0].run)(&|_| ()).unwrap();
    let aclr = |label: &str| -> f64 {
        let finding = study.findings.iter().find(|finding| finding.what == format!("ACLR, {label}")).unwrap();
        finding.ours.trim_end_matches(" dB").parse().unwrap()
    };
    assert!(aclr("piecewise, bit-true") >= aclr("one polynomial, loop").max(aclr("the same, order 15")) + 6.0);
    assert!(aclr("piecewise ILA") > 35.0 && aclr("earlier variant") < aclr("K-means regions"));
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn four_stored_sets_pass_at_every_angle_with_no_engine() {
    let angles: Vec<f64> = (-50..=50).step_by(5).map(f64::from).collect();
    for (angle, measured) in angles.iter().zip(with_stored_sets(&mut Testbed::at(43.3), &angles).unwrap()) {
        assert!(measured.margin_db >= 0.0 && measured.eirp_dbm > 42.0, "{angle}°: {measured}");
    }
}
