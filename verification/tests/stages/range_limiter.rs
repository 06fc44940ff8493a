use pwdpd_model::Sample;
use pwdpd_model::arithmetic::to_code;
use pwdpd_model::stages::StageName;
use pwdpd_model::stages::interpolator::Interpolator;
use pwdpd_model::stages::range_limiter::RangeLimiter;

use super::{checked, noise};
use crate::support::interpolating;

fn size(x: &Sample) -> f64 {
    x.re.abs().max(x.im.abs())
}

#[test]
fn it_keeps_the_phase_of_a_peak_beyond_full_scale_and_leaves_the_rest() {
    let [input, output] = checked(StageName::RangeLimiter, &interpolating(2, |_| ()), &noise(0), (0, 0));
    for (x, y) in input.iter().zip(&output) {
        let is_scaled = (0.92..=1.0).contains(&size(y)) && (y / x).arg().abs() < 1e-4;
        assert!(if size(x) <= 1.0 { x == y } else { is_scaled }, "{x} gave {y}");
    }
    assert!(input.iter().filter(|x| size(x) > 1.1).count() > 10);
}

#[test]
fn its_table_ends_at_the_highest_peak_that_any_input_gives() {
    for factor in [2, 4, 8] {
        let predistorter = interpolating(factor, |_| ());
        let plan = predistorter.plan();
        let weights = plan.stage::<Interpolator>().unwrap().peak_weights();
        let interpolated = |mut input: Vec<Sample>| {
            input.resize(3 * weights.len(), Sample::ZERO);
            let codes: Vec<_> = input.into_iter().map(to_code).collect();
            let [entering, _] = checked(StageName::RangeLimiter, &predistorter, &codes, (0, 0));
            entering
        };
        let response = interpolated(vec![-Sample::ONE]);
        let of_phase = |phase: usize| response[phase..].iter().step_by(factor).map(size).sum::<f64>();
        let bound = (0..factor).map(of_phase).fold(0.0, f64::max);

        let worst = interpolated(weights.iter().map(|weight| Sample::new(-1.0, 0.3) * weight.signum()).collect());
        let peak = worst.iter().map(size).fold(0.0, f64::max);
        let table_end = (plan.stage::<RangeLimiter>().unwrap().highest_level + 1) as f64 / 32.0;
        assert!((peak - bound).abs() < 1e-3, "{factor}: {peak} of {bound}");
        assert!(peak < table_end && table_end < peak + 0.04, "{factor}: {peak} and {table_end}");
    }
}
