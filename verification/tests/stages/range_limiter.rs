use pwdpd_model::Sample;
use pwdpd_model::stages::StageName;

use super::{checked, noise};
use crate::support::interpolating;

#[test]
fn it_keeps_the_phase_of_a_peak_beyond_full_scale_and_leaves_the_rest() {
    let [input, output] = checked(StageName::RangeLimiter, &interpolating(2, |_| ()), &noise(0), (0, 0));
    let size = |x: &Sample| x.re.abs().max(x.im.abs());
    for (x, y) in input.iter().zip(&output) {
        let is_scaled = (0.92..=1.0).contains(&size(y)) && (y / x).arg().abs() < 1e-4;
        assert!(if size(x) <= 1.0 { x == y } else { is_scaled }, "{x} gave {y}");
    }
    assert!(input.iter().filter(|x| size(x) > 1.1).count() > 10);
}
