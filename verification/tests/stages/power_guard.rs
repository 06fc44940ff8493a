use pwdpd_codegen::registers;
use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::settings::PowerGuard;
use pwdpd_model::stages::power_guard::GuardStep;
use pwdpd_model::stages::{Stage, StageName};
use pwdpd_verification::vectors::Script;

use super::{checked, noise};
use crate::support::{example_with, printed_by_icarus, written_with};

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

/// Later beats are bypassed, which the engine sees as they enter. These are already past that point.
#[test]
fn the_engine_learns_nothing_from_beats_that_were_in_the_pipeline_when_it_muted() {
    let predistorter = example_with(|hardware| {
        (hardware.engine, hardware.longest_block) = (true, Some(256));
        hardware.power_guard = Some(PowerGuard::default());
    });
    let core = Core::new(&predistorter);
    let (mut script, mut burst) = (Script::new(&core), vec![Code::ZERO; core.correction().latency()]);
    burst[0] = Code::new(8000, 0);
    script.unity();
    script.pace(0, 0);
    script.write(registers::power_guard::LIMIT, 0);
    script.stream_exactly(&burst);

    let probe = "module probe; always @(posedge pwdpd_tb.aclk)
        if (pwdpd_tb.core.engine.delivered) $display(\"usable %0d\", pwdpd_tb.core.engine.delivered_tag[1]);
        endmodule";
    let printed = printed_by_icarus(written_with(&predistorter, Vec::new()).path(), probe, &script.finish());
    let usable: Vec<bool> = printed.lines().filter_map(|line| Some(line.strip_prefix("usable ")? == "1")).collect();
    let before_it_trips = usable.iter().take_while(|&&is_usable| is_usable).count();
    assert!(usable.len() == burst.len() && (1..16).contains(&before_it_trips), "{usable:?}");
    assert!(!usable[before_it_trips..].contains(&true), "{usable:?}");
}
