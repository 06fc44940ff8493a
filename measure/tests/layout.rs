//! Finding a signal's carriers, and where it is at its working power.

use std::f64::consts::{PI, TAU};

use crate::bench::*;
use pwdpd_amplifiers::shaped_noise;
use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_measure::peaks::PeakTail;
use pwdpd_measure::working_power::held_out_range;
use pwdpd_measure::{Layout, Signal, Traffic};
use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, limited, mean_power, power_ratio};
use pwdpd_model::float::spectrum::Spectrum;

fn layout(input: &[Sample]) -> Layout {
    Layout::new(&Signal::default(), input).unwrap()
}

#[test]
fn the_bandwidth_takes_in_a_roll_off_but_not_the_edges_of_a_burst() {
    for roll_off in [0.1, 0.25, 0.35] {
        let raised_cosine = |at: f64| 0.5 - 0.5 * (PI * ((at.abs() * 6.0 - 0.5) / roll_off).clamp(-0.5, 0.5)).sin();
        let input = filtered(&shaped_noise(LENGTH, 1, |_| 1.0), |at| raised_cosine(at).sqrt());
        let channel = layout(&input).channel;
        let (over_occupied, own_db) = (channel.width * 6.0 / (1.0 + roll_off), channel.aclr_db(&Spectrum::new(&input)));
        assert!((0.995..1.05).contains(&over_occupied) && own_db > 60.0, "{roll_off}: {over_occupied}, {own_db}");
    }
    for input in
        [carrier(1), with_levels(&carrier(1), 0.25, 1.0), with_levels(&carrier(1), 1.0, 0.4), in_bursts(&carrier(1))]
    {
        assert!((0.16..0.172).contains(&layout(&input).channel.width), "{:?}", layout(&input));
    }
}

#[test]
fn an_off_centre_carrier_gets_a_channel_of_its_own_width() {
    let channel = layout(&noise_like(2, |at| (at - 0.12).abs() < 0.04)).channel;
    assert!((channel.centre - 0.12).abs() < 0.002 && (0.08..0.09).contains(&channel.width), "{channel:?}");
}

#[test]
fn each_separate_carrier_gets_its_aclr_in_the_gap_too() {
    let input = noise_like(3, |at| (at + 0.1).abs() < 0.015 || (at - 0.08).abs() < 0.015);
    // As wide as a carrier, just above the lower one, and 40 dB under it.
    let leak = noise_like(4, |at| (at + 0.068).abs() < 0.014);
    let scale = (mean_power(&input) / 2.0 / mean_power(&leak) * power_ratio(-40.0)).sqrt();
    let output: Vec<Sample> = input.iter().zip(leak).map(|(x, leak)| x + leak * scale).collect();

    let (layout, spectrum) = (layout(&input), Spectrum::new(&output));
    let [lower, upper] = layout.carrier_aclrs(&spectrum)[..] else { panic!("{layout:?}") };
    assert!((lower.upper_db.unwrap() - 40.0).abs() < 0.5 && (layout.channel.aclr_db(&spectrum) - 40.0).abs() < 0.5);
    assert!([lower.lower_db, upper.lower_db, upper.upper_db].iter().all(|db| db.unwrap() > 60.0));
}

#[test]
fn two_tones_give_the_intermodulation_that_theory_says() {
    let input: Vec<Sample> =
        (0..LENGTH).map(|n| Sample::cis(0.2 * n as f64) * (TAU * 0.021 * n as f64).cos()).collect();
    let (cubic, quintic) = (-0.2, 0.05);
    let output: Vec<Sample> =
        input.iter().map(|x| x * (1.0 + cubic * x.norm_sqr() + quintic * x.norm_sqr().powi(2))).collect();
    // The harmonics of cos³ and cos⁵.
    let tone: f64 = 1.0 + cubic * 3.0 / 4.0 + quintic * 10.0 / 16.0;
    let wanted =
        [cubic / 4.0 + quintic * 5.0 / 16.0, quintic / 16.0].map(|product| 20.0 * (product / tone).abs().log10());
    let found = layout(&input).intermodulation(&Spectrum::new(&output)).unwrap();
    assert!((found.imd3_dbc.unwrap() - wanted[0]).abs() < 0.05 && (found.imd5_dbc.unwrap() - wanted[1]).abs() < 0.05);
    assert!(layout(&carrier(1)).intermodulation(&Spectrum::new(&output)).is_none());
}

#[test]
fn unclipped_traffic_is_told_from_clipped_and_its_peaks_are_foretold() {
    let tail = |signal: &[Sample], traffic| PeakTail::new(signal, &layout(signal).listed, traffic);
    let served_db = |tail: PeakTail| decibels(tail.served_peak().powi(2) / tail.mean_power);
    let apart = |seed| shaped_noise(LENGTH, seed, |at| f64::from((at.abs() - 0.1).abs() < 0.02));
    for seed in 1..=10 {
        let steady = unclipped(LENGTH, seed);
        for signal in [in_bursts(&steady), steady[..5000].repeat(3), apart(seed), steady.clone()] {
            let served_db = tail(&signal, Traffic::Auto).map_or(0.0, served_db);
            assert!((10.7..12.3).contains(&served_db), "seed {seed}: {served_db:.1} dB");
        }
        assert!(tail(&steady, Traffic::Clipped).is_none());
        let hard = limited(&steady, 2.3 * mean_power(&steady).sqrt());
        for signal in [hard, Ofdm::nr_400mhz().generate(1, seed).samples] {
            assert!(tail(&signal, Traffic::Auto).is_none(), "seed {seed}");
            assert!(tail(&signal, Traffic::Unclipped).is_some_and(|tail| served_db(tail) > 10.0));
        }
    }
    let two_tones: Vec<Sample> = (0..LENGTH).map(|n| (TAU * 0.021 * n as f64).cos().into()).collect();
    assert!(tail(&two_tones, Traffic::Auto).is_none());
}

#[test]
fn a_lone_highest_peak_is_left_to_learn_from() {
    let (steady, channel) = (carrier(5), layout(&carrier(5)).channel);
    for place in [LENGTH - 1000, 1000] {
        let mut signal = steady.clone();
        signal[place] = 1.2.into();
        assert!(!held_out_range(&signal, 0..LENGTH, &channel).contains(&place));
    }
}

#[test]
fn figures_are_taken_where_the_signal_is_loud() {
    let (steady, channel) = (carrier(5), layout(&carrier(5)).channel);
    for (before, after) in [(1.0, 1.0), (0.25, 1.0), (1.0, 0.4), (1.0, 0.0)] {
        let range = held_out_range(&with_levels(&steady, before, after), 0..LENGTH, &channel);
        let is_loud = (before == 1.0 || range.start > LENGTH / 2) && (after == 1.0 || range.end < LENGTH / 2 + 300);
        assert!(is_loud && range.len() > 2048, "{before} and {after}: {range:?}");
    }
}
