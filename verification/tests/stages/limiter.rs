use pwdpd_model::stages::StageName;

use super::{checked, noise};
use crate::support::example_with;

#[test]
fn it_scales_large_samples_to_the_limit_keeps_their_phase_and_leaves_the_rest() {
    let predistorter = example_with(|hardware| hardware.samples_per_clock = 2);
    let [input, output] = checked(StageName::Limiter, &predistorter, &[noise(0), noise(2)].concat(), (0, 0));
    let limit = predistorter.drive_limit() / predistorter.full_scale();
    for (x, y) in input.iter().zip(output) {
        assert!(y.norm() <= limit && (y - x * (limit / x.norm()).min(1.0)).norm() < 2e-4, "{x} gave {y}");
    }
    assert!(input.iter().any(|x| x.norm() > 1.25 * limit) && input.iter().any(|x| x.norm() < limit));
}
