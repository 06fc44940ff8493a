//! The interpolator on a signal as wide as 100 MHz NR at 122.88 MS/s.

use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::bit_true::time_aligned;
use pwdpd_model::float::signal::{decibels, difference, energy, peak, scaled};
use pwdpd_model::float::spectrum::{bin_frequency, fft, inverse_fft};
use pwdpd_model::float::{Channel, Phasor, Piecewise, Term};
use pwdpd_model::settings::{Hardware, Learning};
use pwdpd_model::stages::StageName;
use pwdpd_model::word_lengths::Linearity;
use pwdpd_model::{Code, Error, Predistorter, Requirements, Sample};

const RATE: f64 = 491.52e6;
const LENGTH: usize = 1 << 14;
const OCCUPIED: f64 = 98.28e6 / RATE;

/// It repeats, has the peaks of noise, and just keeps to full scale.
fn signal(centre: f64, width: f64) -> Vec<Sample> {
    let bin = |bin: usize| {
        let is_used = (bin_frequency(bin, LENGTH) - centre).abs() < width / 2.0;
        Sample::from_polar(is_used.into(), (bin as f64).powi(3) * 0.618_034)
    };
    let samples = inverse_fft((0..LENGTH).map(bin).collect());
    scaled(&samples, 0.99 / peak(&samples))
}

fn core(channel: Channel, aclr_db: f64, interpolation: usize) -> Result<Predistorter, Error> {
    let mut hardware = Hardware::default();
    hardware.interpolation = interpolation;
    let (learning, training) = (Learning::default(), signal(channel.centre, channel.width));
    let (sample_rate, full_scale, drive_limit) = (Some(RATE), 1.0, 1.0);
    let requirements =
        Requirements { sample_rate, full_scale, drive_limit, learning, hardware, max_multipliers: None, cfr: None };
    let unity = Piecewise::identity(vec![Term::new(Phasor::sample(0), None)], Vec::new(), 1.0);
    Predistorter::new(&[unity], &training, Linearity { channel, aclr_db, in_band_error_db: -45.0 }, requirements)
}

/// The strongest image in any 1/256 of the rate against the signal's density, in dB, and the EVM in percent.
fn images_and_evm(predistorter: &Predistorter, wanted: &[Sample]) -> (f64, f64) {
    let (plan, channel) =
        (predistorter.plan().until(StageName::RangeLimiter).unwrap(), &predistorter.linearity().channel);
    let input: Vec<Code> = wanted.repeat(3).into_iter().step_by(plan.interpolation()).map(to_code).collect();
    let output: Vec<Sample> =
        time_aligned(&plan, &predistorter.bank(), &input)[LENGTH..2 * LENGTH].iter().copied().map(from_code).collect();
    let mut errors = fft(difference(&output, wanted));
    let (total, density) = (energy(&errors), energy(&fft(wanted.to_vec())) / (channel.width * LENGTH as f64));
    (0..LENGTH).filter(|&bin| channel.extent().contains(bin_frequency(bin, LENGTH))).for_each(|bin| errors[bin] *= 0.0);
    let strongest = errors.chunks(LENGTH / 256).map(|bins| energy(bins) / bins.len() as f64).fold(0.0, f64::max);
    (decibels(strongest / density), 100.0 * (total / energy(&fft(wanted.to_vec()))).sqrt())
}

#[test]
fn wide_nr_takes_at_most_12_multipliers_and_stays_clean() {
    for (bandwidth, aclr_db) in [(98.28e6, 45.0), (100e6, 50.0), (100e6, 75.0)] {
        let [plain, interpolating] =
            [1, 4].map(|factor| core(Channel::centred(bandwidth / RATE, 1), aclr_db, factor).unwrap());
        let added = interpolating.cost().multipliers - plain.cost().multipliers;
        let (images_db, evm_percent) = images_and_evm(&interpolating, &signal(0.0, OCCUPIED));
        println!(
            "{bandwidth} Hz at {aclr_db} dB: {added} multipliers, images {images_db:.1} dB, EVM {evm_percent:.4}%"
        );
        assert!(added <= 12 && images_db < -75.0 && evm_percent <= 0.1);
    }
}

#[test]
fn the_filters_serve_a_carrier_that_lies_to_one_side_at_any_factor() {
    for factor in [2, 4, 8] {
        let mut channel = Channel::centred(0.15 / factor as f64, 1);
        channel.centre = -0.3 / factor as f64;
        let wanted = signal(channel.centre, channel.width);
        let (images_db, evm_percent) = images_and_evm(&core(channel, 50.0, factor).unwrap(), &wanted);
        assert!(images_db < -75.0 && evm_percent <= 0.1, "{factor}: {images_db} dB, {evm_percent}%");
    }
}

#[test]
fn a_signal_that_the_lower_rate_cannot_hold_is_refused() {
    let refusal = core(Channel::centred(OCCUPIED, 1), 50.0, 8).unwrap_err().to_string();
    assert!(refusal.contains("hardware.interpolation") && refusal.contains("interpolate by less"), "{refusal}");
}
