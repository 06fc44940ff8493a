use pwdpd_model::stages::StageName;

use super::{checked, noise};
use crate::support::example_with;

#[test]
fn it_hands_on_every_sample_once_and_in_order_even_when_it_fills() {
    let predistorter = example_with(|hardware| hardware.formats.output.bits = Some(12));
    let [input, output] = checked(StageName::Queue, &predistorter, &noise(1), (0, 85));
    assert!(input.len() == 240 && input == output);
}
