//! The pulse that cancels a peak.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

use super::{PULSE, TAPS};
use crate::Sample;
use crate::float::Channel;

/// Energy outside the carriers counts this many times as much as inside. More buys ACLR, and costs EVM.
const OUTSIDE_WEIGHT: f64 = 150.0;
/// The pulse is at least this many times as long as its main lobe, so that its spectrum has steep sides.
const LOBES: f64 = 32.0;

/// Of all pulses with a peak of 1, the one with the least weighted energy.
pub fn pulse_for(channel: &Channel) -> Vec<[i16; 2]> {
    let bands = channel.blocks();
    let taps = ((LOBES / channel.narrowest_block()) as usize).clamp(*TAPS.start(), *TAPS.end()).next_power_of_two();

    let correlation = |lag: f64| {
        let inside: Sample = bands.iter().map(|band| band.impulse_response(lag)).sum();
        OUTSIDE_WEIGHT * f64::from(lag == 0.0) - (OUTSIDE_WEIGHT - 1.0) * inside
    };
    let by_lag: Vec<Sample> = (0..taps).map(|lag| correlation(lag as f64)).collect();
    let energy = Mat::from_fn(taps, taps, |row, column| by_lag[row.abs_diff(column)]);
    let factor = energy.llt(Side::Lower).expect("every frequency has a weight of at least 1");
    let pulse = factor.solve(Col::from_fn(taps, |tap| Sample::from(f64::from(tap == taps / 2))));
    let scaled = pulse.iter().map(|tap| tap / pulse[taps / 2]);
    scaled.map(|tap| [tap.re, tap.im].map(|part| PULSE.encode(part) as i16)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::float::Band;
    use crate::float::signal::decibels;
    use crate::float::spectrum::{bin_frequency, fft};

    #[test]
    fn it_peaks_at_one_and_keeps_to_carriers_that_lie_apart() {
        let bands = vec![Band::around(-0.21, 0.05), Band::around(0.1, 0.08)];
        let pulse = pulse_for(&Channel::of_separate(bands.clone()));
        assert_eq!((pulse.len(), pulse[512]), (1024, [1 << 14, 0]));

        let mut taps: Vec<Sample> = pulse.iter().map(|&[re, im]| Sample::new(re.into(), im.into())).collect();
        taps.resize(8192, Sample::ZERO);
        let mut energies = [0.0; 3];
        for (bin, value) in fft(taps).into_iter().enumerate() {
            let place = bands.iter().position(|band| band.contains(bin_frequency(bin, 8192)));
            energies[place.unwrap_or(2)] += value.norm_sqr();
        }
        assert!((energies[0] / energies[1] - 5.0 / 8.0).abs() < 0.03, "{energies:?}");
        // The least weighted energy has a spectrum that is the inverse of the weight.
        let outside_db = decibels((energies[2] / 0.87) / (energies[0] / 0.05));
        assert!(outside_db < -43.0 && outside_db > -2.0 * decibels(OUTSIDE_WEIGHT), "{outside_db}");
    }
}
