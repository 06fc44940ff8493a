//! The search for terms and for word lengths.

use std::sync::LazyLock;

use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_amplifiers::{Array, Doherty, Receiver, Saturating};
use pwdpd_lab::{Design, Job, Outcome, Report, StopSwitch, TradeOff};
use pwdpd_model::Amplifier;
use pwdpd_model::float::Channel;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::plan::Plan;
use pwdpd_model::settings::{Arithmetic, Datapath, Family, Fpga, Multiplier, RegionMethod, WordLengths};
use pwdpd_model::structure::Structure;

const CHANNEL: Channel = Channel::centred(400.0 / 2457.6, 1);

static OUT_OF_REACH: LazyLock<Outcome> = LazyLock::new(|| {
    live(Doherty, None, |design| (design.basis.max_coefficients, design.basis.target_aclr_db) = (Some(4), Some(70.0)))
});

fn design(change: impl FnOnce(&mut Design)) -> Design {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(2457.6e6), Some(400e6));
    change(&mut design);
    design
}

fn live(amplifier: impl Amplifier + 'static, snr_db: Option<f64>, change: impl FnOnce(&mut Design)) -> Outcome {
    let design = design(|design| {
        design.learning.block_size = Some(30_000);
        change(design);
    });
    let mut observed = Receiver::new(Box::new(amplifier), 1.0, snr_db, None);
    Job::new(&design).from_amplifier(&Ofdm::nr_400mhz().generate(2, 1).samples, &mut observed).unwrap()
}

/// On a new waveform, with no noise.
fn true_aclr_db(outcome: &Outcome, amplifier: &mut dyn Amplifier) -> f64 {
    let drive = outcome.predistorter.apply(&Ofdm::nr_400mhz().generate(1, 7).samples);
    CHANNEL.aclr_db(&Spectrum::new(&amplifier.transmit(&drive).unwrap().samples))
}

#[test]
fn on_a_kinked_amplifier_64_searched_coefficients_do_as_well_as_the_papers_348_even_with_noisy_feedback() {
    let paper = live(Doherty, None, |design| {
        (design.basis.linear_taps, design.regions.method) = ([0, 0], RegionMethod::Uniform)
    });
    let searched = live(Doherty, Some(30.0), |design| design.basis.max_coefficients = Some(64));
    assert!(
        paper.report.coefficients == 348 && searched.report.coefficients <= 64 && searched.report.transmissions <= 40
    );
    let (paper, searched) = (true_aclr_db(&paper, &mut Doherty), true_aclr_db(&searched, &mut Doherty));
    println!("348: {paper:.1} dB; 64: {searched:.1} dB");
    assert!(searched >= paper);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_multiplier_budget_holds_and_a_target_is_met_cheaply() {
    let amplifier = Saturating { saturation: 0.9 };
    let budgeted = live(amplifier, None, |design| design.basis.max_multipliers = Some(40)).report;
    assert!((30..=40).contains(&budgeted.multipliers) && budgeted.fixed.aclr_db > 58.0, "{budgeted:?}");
    let aimed = live(amplifier, None, |design| {
        (design.basis.target_aclr_db, design.basis.target_evm_db) = (Some(50.0), Some(-42.0))
    })
    .report;
    assert!(
        aimed.fixed.aclr_db >= 50.0 && aimed.fixed.in_band_error_db <= -42.0 && aimed.multipliers < 30,
        "{aimed:?}"
    );

    // The chosen row has the delivered figures. The prediction is that of the same design in the other run's table.
    let is_aimed = |row: &&TradeOff| (row.coefficients, row.multipliers) == (aimed.coefficients, aimed.multipliers);
    let predicted = budgeted.trade_off.iter().find(is_aimed).unwrap();
    assert!(!predicted.chosen && (predicted.aclr_db - aimed.fixed.aclr_db).abs() < 1.5, "{predicted:?}, {aimed:?}");
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_small_budget_is_shown_a_design_with_more_tables_and_keeps_the_small_one() {
    let report = live(Saturating { saturation: 0.9 }, None, |design| design.basis.max_multipliers = Some(12)).report;
    let (last, usual) = report.trade_off.split_last().unwrap();
    assert!(usual.iter().all(|row| row.block_rams < last.block_rams), "{:?}", report.trade_off);
    assert!(last.multipliers <= 12 && !last.chosen, "{:?}", report.trade_off);
}

#[test]
fn a_budget_counts_the_multipliers_that_a_folded_core_takes() {
    let folded = |design: &mut Design| (design.basis.max_multipliers, design.hardware.clocks_per_sample) = (Some(4), 5);
    let outcome = live(Saturating { saturation: 0.9 }, None, folded);
    let (taken, products) = (outcome.predistorter.cost().multipliers, outcome.predistorter.unfolded_cost().multipliers);
    assert!(taken == outcome.report.multipliers && taken <= 4 && products > 12, "{:?}", outcome.report);
}

#[test]
fn a_target_out_of_reach_is_reported() {
    assert!(OUT_OF_REACH.report.notes.iter().any(|note| note.contains("NOT reached")));
}

#[test]
fn the_engine_learns_searched_terms() {
    let outcome = live(Doherty, None, |design| {
        (design.basis.max_coefficients, design.learning.arithmetic) = (Some(24), Arithmetic::Fixed)
    });
    assert!(outcome.report.coefficients <= 24 && outcome.report.fixed.aclr_db > 40.0, "{:?}", outcome.report);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn for_a_noisy_capture_the_search_is_the_default_and_no_worse_than_the_papers_basis() {
    let tx = Ofdm::nr_400mhz().generate(2, 1).samples;
    type Build = fn() -> Box<dyn Amplifier>;
    let amplifiers: [(Build, f64); 3] = [
        (|| Box::new(Saturating { saturation: 0.9 }), 50.0),
        (|| Box::new(Doherty), 33.0),
        (|| Box::new(Array::new(0.0)), 38.0),
    ];
    for (amplifier, least_db) in amplifiers {
        let rx = Receiver::new(amplifier(), 1.0, Some(45.0), None).transmit(&tx).unwrap().samples;
        let [default, paper] = [Family::Auto, Family::DualInput].map(|family| {
            let outcome = Job::new(&design(|design| design.basis.family = family)).from_capture(&tx, &rx).unwrap();
            assert_eq!(outcome.report.trade_off.is_empty(), family == Family::DualInput);
            true_aclr_db(&outcome, &mut *amplifier())
        });
        println!("search: {default:.1} dB; paper's basis: {paper:.1} dB");
        assert!(default > paper - 1.0 && default > least_db);
    }
}

#[test]
fn the_narrowest_words_lose_no_more_than_allowed() {
    let amplifier = Saturating { saturation: 0.9 };
    let [safe, narrow] = [(WordLengths::Safe, 0.1), (WordLengths::Narrowest, 0.5)].map(|(word_lengths, loss_db)| {
        let outcome = live(amplifier, None, |design| {
            (design.basis.family, design.hardware.multiplier) = (Family::Mp, Multiplier::M18x18);
            (design.regions.method, design.hardware.datapath) = (RegionMethod::Single, Datapath::Polynomial);
            (design.hardware.word_lengths, design.hardware.max_aclr_loss_db) = (word_lengths, loss_db);
        });
        // The loss is predicted on training samples and measured on others.
        let measured_db = outcome.report.float.aclr_db - outcome.report.fixed.aclr_db;
        assert!(measured_db <= loss_db + 0.05, "{measured_db} dB with {loss_db} allowed");
        let bits: u32 = outcome.predistorter.formats().named().iter().map(|(_, format)| format.bits).sum();
        (bits, outcome.report.multipliers)
    });
    assert!(narrow.0 + 12 <= safe.0 && narrow.1 <= safe.1, "{safe:?} {narrow:?}");
}

#[test]
fn with_nothing_set_the_core_is_small_and_larger_ones_are_shown() {
    let outcome = live(Saturating { saturation: 0.9 }, None, |_| ());
    let Report { multipliers, trade_off, .. } = &outcome.report;
    assert!(*multipliers <= 40 && trade_off.iter().any(|row| row.multipliers > *multipliers), "{trade_off:?}");
    assert!(true_aclr_db(&outcome, &mut Saturating { saturation: 0.9 }) > 62.0);
    let chosen = trade_off.iter().find(|row| row.chosen).unwrap();
    let is_beaten_by = |row: &TradeOff| {
        (row.multipliers <= chosen.multipliers && row.block_rams <= chosen.block_rams)
            && (row.aclr_db > chosen.aclr_db && row.in_band_error_db < chosen.in_band_error_db)
    };
    assert!(!trade_off.iter().any(is_beaten_by), "{trade_off:?}");
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_part_limits_multipliers_and_rams_and_one_that_is_too_small_is_refused() {
    let in_part = |design: &mut Design| {
        (design.hardware.part, design.hardware.samples_per_clock) = (Some(Fpga::Ecp5_45), 4);
        design.basis.max_multipliers = Some(200);
    };
    let outcome = live(Doherty, None, in_part);
    let Report { multipliers, block_rams, fixed, .. } = &outcome.report;
    assert!(4 * multipliers <= 72 && 4 * block_rams <= 108 && fixed.aclr_db > 38.0, "{:?}", outcome.report);
    assert_eq!(outcome.predistorter.hardware().multiplier, Multiplier::M18x18);

    let too_wide =
        design(|design| (design.hardware.part, design.hardware.samples_per_clock) = (Some(Fpga::Ecp5_25), 16));
    let refused = Job::new(&too_wide).from_amplifier(&Ofdm::nr_400mhz().generate(1, 1).samples, &mut Doherty);
    let message = refused.err().unwrap().to_string();
    assert!(message.contains("hardware.part") && message.contains("multipliers, which is"), "{message}");
}

#[test]
fn longer_words_never_overflow_the_part_and_a_basis_that_is_too_large_is_refused() {
    let exact = |design: &mut Design| {
        (design.basis.family, design.hardware.datapath, design.learning.blocks) = (Family::Mp, Datapath::Table, 6);
        (design.hardware.max_aclr_loss_db, design.regions.method) = (0.001, RegionMethod::Uniform);
        design.hardware.coefficient_sets = 8;
        design.basis.linear_taps = [0, 0];
    };
    let [free, in_part] = [None, Some(Fpga::Xc7a35t)].map(|part| {
        let change = |design: &mut Design| {
            exact(design);
            design.hardware.part = part;
        };
        live(Saturating { saturation: 0.9 }, None, change).predistorter.cost().block_rams
    });
    assert!(free > 100 && in_part <= 90, "{free} and {in_part} RAMs");

    let too_large =
        design(|design| (design.basis.family, design.hardware.part) = (Family::DualInput, Some(Fpga::Ecp5_25)));
    let refused = Job::new(&too_large).from_amplifier(&Ofdm::nr_400mhz().generate(1, 1).samples, &mut Doherty);
    assert!(refused.err().unwrap().to_string().contains("more than the 26 of 28"));
}

#[test]
fn the_engines_recording_counts_against_the_part_at_the_length_of_the_learning_block() {
    let predistorter = &OUT_OF_REACH.predistorter;
    let fits = |block_size| {
        let Design { hardware, learning, .. } = design(|design| {
            (design.hardware.part, design.hardware.engine) = (Some(Fpga::Ecp5_85), true);
            design.learning.block_size = block_size;
        });
        Plan::new(&Structure { hardware, ..predistorter.structure() }).check_part(&learning).is_ok()
    };
    assert!(fits(Some(4000)) && !fits(Some(60_000)));
}

#[test]
fn the_smaller_datapath_is_taken_unless_one_is_named() {
    let [open, named] = [Datapath::Auto, Datapath::Polynomial].map(|datapath| {
        live(Saturating { saturation: 0.9 }, None, |design| {
            (design.basis.family, design.basis.linear_taps, design.hardware.datapath) = (Family::Mp, [0, 0], datapath)
        })
        .report
    });
    assert_eq!((open.datapath, named.datapath, named.block_rams), (Datapath::Table, Datapath::Polynomial, 0));
    assert!(2 * open.multipliers < named.multipliers && open.fixed.aclr_db > named.fixed.aclr_db - 0.2);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn on_a_kinked_amplifier_the_best_edges_beat_those_of_each_other_method() {
    let [auto, taylor, kmeans] = [RegionMethod::Auto, RegionMethod::Taylor, RegionMethod::Kmeans].map(|method| {
        let outcome = live(Doherty, None, |design| (design.basis.family, design.regions.method) = (Family::Mp, method));
        true_aclr_db(&outcome, &mut Doherty)
    });
    println!("auto: {auto:.1} dB; taylor: {taylor:.1} dB; kmeans: {kmeans:.1} dB");
    assert!(auto > taylor + 1.0 && auto > kmeans + 1.0);
}

#[test]
fn a_stopped_job_sends_nothing_more() {
    let (switch, design, mut rounds) = (StopSwitch::default(), Design::default(), 0);
    let job = Job::new(&design).stopped_by(switch.clone()).on_block(|_| {
        rounds += 1;
        switch.stop();
    });
    let stopped = job.from_amplifier(&Ofdm::nr_400mhz().generate(1, 1).samples, &mut Doherty);
    assert!(stopped.err().unwrap().to_string().contains("stopped") && rounds == 1);
}
