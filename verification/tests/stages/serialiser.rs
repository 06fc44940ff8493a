use pwdpd_model::stages::StageName;

use super::{checked, noise};
use crate::support::interpolating;

#[test]
fn it_hands_on_every_sample_once_and_in_order() {
    let predistorter = interpolating(8, |hardware| hardware.samples_per_clock = 2);
    let [input, output] = checked(StageName::Serialiser, &predistorter, &noise(1)[..40], (30, 30));
    assert!(input.len() == 320 && input == output);
}
