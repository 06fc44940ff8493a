//! Crest factor reduction, and the search for output power.

use pwdpd_amplifiers::Saturating;
use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_lab::{Design, Job, Outcome, PaprTarget};
use pwdpd_measure::papr_db;
use pwdpd_model::Sample;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{mean_power, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::settings::Family;
use pwdpd_model::stages::cfr::Cfr;

fn unclipped() -> Ofdm {
    Ofdm { clip_db: None, ..Ofdm::nr_400mhz() }
}

fn learned(tx: &[Sample], change: impl FnOnce(&mut Design)) -> Outcome {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(2457.6e6), Some(400e6));
    (design.basis.family, design.basis.linear_taps, design.learning.blocks) = (Family::Mp, [0, 0], 10);
    change(&mut design);
    Job::new(&design).from_amplifier(tx, &mut Saturating { saturation: 0.9 }).unwrap()
}

#[test]
fn other_unclipped_traffic_comes_down_to_7_5_db_for_2_8_percent_and_40_multipliers() {
    let tx = unclipped().generate(6, 1).samples;
    let Outcome { predistorter, report, .. } =
        learned(&tx, |design| design.cfr.target_papr_db = Some(PaprTarget::Db(7.5)));
    let (figures, mut other) = (report.cfr.unwrap(), unclipped().generate(20, 7));
    assert!(figures.multipliers <= 40 && figures.input_papr_db > 9.3 && report.warnings.is_empty());

    let level = (mean_power(&tx) / mean_power(&other.samples)).sqrt() / predistorter.full_scale();
    other.samples = scaled(&other.samples, level);
    let reduced = predistorter.plan().stage::<Cfr>().unwrap().step().time_aligned(&other.samples);
    let (papr, evm) = (papr_db(&reduced, 1e-4), 100.0 * unclipped().evm(&other, &reduced));
    let aclr_db = Channel::centred(400.0 / 2457.6, 1).aclr_db(&Spectrum::new(&reduced));
    assert!(papr < 7.52 && evm <= 2.8 && aclr_db >= 65.0, "{papr} dB, {evm}%, {aclr_db} dB");
    assert!((figures.evm_percent - evm).abs() < 0.4, "{figures:?}");
}

#[test]
fn carriers_that_lie_apart_keep_the_gap_between_them_clean() {
    let carrier = |seed: u64, centre: f64| {
        let samples = Ofdm { active_subcarriers: 800, channel_width: 100e6, ..unclipped() }.generate(4, seed).samples;
        let turned = move |(n, x): (usize, Sample)| x * Sample::cis(std::f64::consts::TAU * centre * n as f64);
        samples.into_iter().enumerate().map(turned)
    };
    let tx: Vec<Sample> = carrier(1, -0.08).zip(carrier(2, 0.06)).map(|(low, high)| 0.6 * (low + high)).collect();
    let report =
        learned(&tx, |design| (design.signal.bandwidth, design.cfr.target_papr_db) = (None, Some(PaprTarget::Db(8.0))))
            .report;
    let figures = report.cfr.unwrap();
    assert!(report.carriers.len() == 2 && figures.papr_db < 8.1 && figures.evm_percent < 3.5, "{figures:?}");
    assert!(figures.aclr_db > report.input_aclr_db.min(63.0) - 3.0, "{figures:?} of {}", report.input_aclr_db);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn within_the_same_limits_reducing_peaks_gives_more_output_power() {
    let tx = unclipped().generate(4, 1).samples;
    let [plain, reduced] = [None, Some(PaprTarget::Auto)].map(|target| {
        let report = learned(&tx, |design| {
            (design.output_power.min_aclr_db, design.output_power.max_evm_percent) = (Some(50.0), Some(3.5));
            design.cfr.target_papr_db = target;
        })
        .report;
        let keeps = report.fixed.aclr_db >= 50.0 && report.fixed.in_band_error_db <= 20.0 * 0.035f64.log10();
        assert!(keeps && report.output_power.as_ref().unwrap().limits_met, "{report:?}");
        // No power is left unused.
        assert!(report.fixed.aclr_db < 57.0, "{report:?}");
        report.fixed.output_power_db
    });
    assert!(reduced > plain + 0.5, "{plain} dB, then {reduced} dB");
}

#[test]
fn limits_out_of_reach_are_warned_of() {
    let report = learned(&unclipped().generate(2, 1).samples, |design| {
        (design.output_power.max_evm_percent, design.cfr.target_papr_db) = (Some(1.0), Some(PaprTarget::Db(6.0)))
    })
    .report;
    assert!(!report.output_power.unwrap().limits_met && report.warnings.iter().any(|text| text.contains("NOT met")));
}
