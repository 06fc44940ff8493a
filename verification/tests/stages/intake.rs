use pwdpd_model::stages::StageName;

use super::{checked, noise};
use crate::support::example_with;

#[test]
fn it_floors_each_part_to_the_input_word_in_every_lane() {
    let predistorter =
        example_with(|hardware| (hardware.formats.input.bits, hardware.samples_per_clock) = (Some(9), 4));
    let [input, output] = checked(StageName::Intake, &predistorter, &noise(0), (40, 0));
    let floored = |part: f64| (part * 256.0).floor() / 256.0;
    assert!(input.iter().zip(output).all(|(x, y)| (floored(x.re), floored(x.im)) == (y.re, y.im)));
}
