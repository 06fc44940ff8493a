//! Learning with the bit-true engine, and pruning.

use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_amplifiers::{Array, Doherty, Kinked, Receiver, Saturating};
use pwdpd_lab::{Alignment, Design, Job, Outcome};
use pwdpd_model::Amplifier;
use pwdpd_model::settings::{Arithmetic, Family, RegionMethod, Rule, TargetGain};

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
fn on_unlike_amplifiers_fixed_point_learning_ends_within_half_a_db_of_float() {
    let amplifiers: [fn() -> Box<dyn Amplifier>; 4] = [
        || Box::new(Doherty),
        || Box::new(Kinked),
        || Box::new(Saturating { saturation: 0.9 }),
        || Box::new(Array::new(20.0)),
    ];
    for (number, amplifier) in amplifiers.into_iter().enumerate() {
        let report = |kind| learn(&papers_design(kind), Receiver::new(amplifier(), 1.0, Some(45.0), None)).report;
        let [float, fixed] = [Arithmetic::Float, Arithmetic::Fixed].map(report);
        println!("{number}: {:?} in floating point, and {:?}", float.float, fixed.fixed);
        assert!(fixed.coefficients == 348 && fixed.fixed.aclr_db > fixed.no_dpd.aclr_db + 12.0, "amplifier {number}");
        assert!(fixed.fixed.aclr_db > float.float.aclr_db - 0.5, "amplifier {number}");
        assert!(fixed.fixed.nmse_db < float.float.nmse_db + 0.5, "amplifier {number}");
    }
}

#[test]
fn the_engine_learns_from_blocks_no_longer_than_the_core_records() {
    let [short, asked_for] = [(Some(256), None), (None, Some(256))].map(|(longest, block_size)| {
        let mut design = papers_design(Arithmetic::Fixed);
        (design.basis.family, design.basis.order, design.basis.memory) = (Family::Mp, 7, 1);
        (design.hardware.longest_block, design.learning.block_size) = (longest, block_size);
        learn(&design, Saturating { saturation: 0.9 })
    });
    assert_eq!(short.predistorter.function(), asked_for.predistorter.function());
    assert!(short.report.fixed.aclr_db > short.report.no_dpd.aclr_db + 10.0, "{:?}", short.report.fixed);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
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
