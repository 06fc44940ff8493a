use std::f64::consts::TAU;

use pwdpd_model::Sample;
use pwdpd_model::arithmetic::to_code;
use pwdpd_model::stages::interpolator::Interpolator;
use pwdpd_model::stages::{Stage, StageName};

use super::checked;
use crate::support::interpolating;

#[test]
fn it_gives_the_tone_that_its_input_was_taken_from_even_beyond_full_scale() {
    for (factor, lanes, clocks) in [(2, 4, 1), (4, 1, 3)] {
        let predistorter =
            interpolating(factor, |core| (core.samples_per_clock, core.clocks_per_sample) = (lanes, clocks));
        // At a quarter of the input's rate, every sample misses its peaks by an eighth of a turn.
        let tone = |time: f64| Sample::from_polar(1.3, TAU * (time / 4.0 + 0.125));
        let input: Vec<_> = (0..48).map(|n| to_code(tone(n.into()))).collect();
        let [_, output] = checked(StageName::Interpolator, &predistorter, &input, (20, 20));
        let lag = predistorter.plan().stage::<Interpolator>().unwrap().look_ahead();
        assert!(output.len() == 48 * factor && 2 * lag < 40 * factor);
        for (n, sample) in output.iter().enumerate().skip(2 * lag) {
            assert!((sample - tone((n - lag) as f64 / factor as f64)).norm() < 6e-4, "{n}: {sample}");
        }
    }
}
