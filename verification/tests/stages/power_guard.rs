use pwdpd_model::settings::PowerGuard;
use pwdpd_model::stages::StageName;
use pwdpd_model::stages::power_guard::GuardStep;

use super::{checked, noise};
use crate::support::example_with;

#[test]
fn it_changes_no_sample_within_its_limit_and_its_model_trips_above_it() {
    let mut settings = PowerGuard::default();
    (settings.window, settings.limit_dbfs) = (64, -10.0);
    let predistorter =
        example_with(|hardware| (hardware.power_guard, hardware.samples_per_clock) = (Some(settings), 2));
    let [input, output] = checked(StageName::PowerGuard, &predistorter, &noise(0), (20, 20));
    assert!(input.len() == 240 && input == output);

    for (quieter, trips) in [(3, false), (0, true)] {
        let mut path = predistorter.main_path();
        let codes: Vec<_> = noise(quieter).chunks(50).flat_map(|piece| path.output(piece)).collect();
        let energy: i64 = codes[128..192].iter().map(|y| i64::from(y.re).pow(2) + i64::from(y.im).pow(2)).sum();
        let guard = path.step::<GuardStep>().unwrap();
        assert_eq!((guard.is_tripped, i64::from(guard.last_mean)), (trips, energy / 64));
    }
}
