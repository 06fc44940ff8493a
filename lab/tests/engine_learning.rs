//! Learning with the bit-true engine, and pruning.

use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_amplifiers::{Doherty, Saturating};
use pwdpd_lab::{Alignment, Design, Job, Outcome};
use pwdpd_model::Amplifier;
use pwdpd_model::settings::{Arithmetic, RegionMethod, Rule, TargetGain};

fn papers_design(arithmetic: Arithmetic) -> Design {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(2457.6e6), Some(400e6));
    (design.basis.linear_taps, design.regions.method) = ([0, 0], RegionMethod::Uniform);
    (design.signal.alignment, design.learning.arithmetic) = (Alignment::None, arithmetic);
    design
}

fn learn(design: &Design, mut amplifier: impl Amplifier) -> Outcome {
    Job::new(design).from_amplifier(&Ofdm::nr_400mhz().generate(1, 1).samples, &mut amplifier).unwrap()
}

#[test]
fn on_a_kinked_amplifier_fixed_point_learning_ends_within_half_a_db_of_float() {
    let [float, fixed] = [Arithmetic::Float, Arithmetic::Fixed].map(|kind| learn(&papers_design(kind), Doherty).report);
    println!("{:?} {:?} {:?}", fixed.no_dpd, float.float, fixed.fixed);
    assert_eq!(fixed.coefficients, 348);
    assert!((19.0..22.0).contains(&fixed.no_dpd.aclr_db) && fixed.fixed.aclr_db > 35.0);
    assert!(fixed.fixed.aclr_db > float.float.aclr_db - 0.5);
}

#[test]
fn deep_in_saturation_300_blocks_are_as_good_as_30() {
    for arithmetic in [Arithmetic::Float, Arithmetic::Fixed] {
        let [short, long] = [30, 300].map(|blocks| {
            let mut design = papers_design(arithmetic);
            (design.learning.blocks, design.learning.block_size) = (blocks, Some(8000));
            design.learning.target_gain = TargetGain::Ls;
            learn(&design, Saturating { saturation: 0.45 }).report
        });
        assert!(long.no_dpd.aclr_db < 22.0 && long.fixed.aclr_db > long.no_dpd.aclr_db + 3.0);
        assert!(long.fixed.aclr_db > short.fixed.aclr_db - 0.3);
        assert!((long.fixed.output_power_db - short.fixed.output_power_db).abs() < 0.2);
    }
}

#[test]
fn the_two_rules_agree() {
    let [own, orthogonal] = [Rule::SelfOrthogonal, Rule::Orthogonal].map(|rule| {
        let mut design = papers_design(Arithmetic::Float);
        design.learning.rule = rule;
        learn(&design, Doherty).report.float.aclr_db
    });
    assert!((own - orthogonal).abs() < 0.01);
}

#[test]
fn a_lower_threshold_keeps_more_terms_and_the_core_holds_only_those() {
    for arithmetic in [Arithmetic::Float, Arithmetic::Fixed] {
        let [coarse, fine] = [-40.0, -60.0].map(|threshold| {
            let mut design = papers_design(arithmetic);
            (design.learning.rule, design.learning.prune_db) = (Rule::Orthogonal, Some(threshold));
            learn(&design, Doherty)
        });
        let (few, more) = (&coarse.report, &fine.report);
        println!("{} {:?} {} {:?}", few.coefficients, few.fixed, more.coefficients, more.fixed);
        assert!(few.coefficients < more.coefficients && more.coefficients < 150);
        assert!(few.no_dpd.aclr_db + 8.0 < few.fixed.aclr_db && few.fixed.aclr_db < more.fixed.aclr_db);
        assert!(coarse.predistorter.function().terms.len() <= few.coefficients);
    }
}
