//! Probes and several captures by hand, and a plant command that fails.

#[cfg(target_os = "linux")]
mod stopping;

use crate::support::{SMALL, Sandbox, number, run};
use pwdpd_amplifiers::Saturating;

fn capture(sandbox: &Sandbox, played: &str, saved: &str) {
    sandbox.save(saved, &Saturating { saturation: 0.9 }.output(&sandbox.samples(played)));
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn the_commands_that_a_plain_capture_prints_lead_to_a_result_from_a_probe() {
    let sandbox = Sandbox::with_capture();
    let printed =
        sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {SMALL} --sample-rate 2457.6e6 --bandwidth 4e8 --out out"));
    let commands: Vec<&str> = printed.lines().filter_map(|line| line.strip_prefix("  pwdpd ")).collect();
    let plain = sandbox.json("out/report.json");
    assert!(printed.contains(&format!("{:.1} dB expected on your amplifier", number(&plain, "/expected_aclr_db"))));

    assert!(sandbox.ok(commands[0]).contains("load, not an antenna"));
    capture(&sandbox, "probe.csv", "probe-output.csv");
    let ran = run(sandbox.command(commands[1]).env("PATH", ""));
    assert!(ran.status == 0 && !ran.out.contains("pwdpd probe"), "{}{}", ran.out, ran.error);
    let probed = sandbox.json("out/report.json");
    assert!(probed["warnings"] == serde_json::json!([]) && probed["coefficients"] == plain["coefficients"], "{probed}");
    assert!((number(&probed, "/no_dpd/aclr_db") - number(&plain, "/no_dpd/aclr_db")).abs() < 0.2);

    let forgotten = sandbox.ok("inspect --tx probe.csv --rx probe-output.csv --sample-rate 2457.6e6 --bandwidth 4e8");
    assert!(forgotten.contains("name the clean signal with --signal"), "{forgotten}");
}

#[test]
fn the_advised_probe_gets_the_band_from_the_design_and_no_input_is_dropped_in_silence() {
    let sandbox = Sandbox::with_capture();
    sandbox.write("design.yaml", "signal: {tx: tx.npy, rx: rx.npy, sample_rate: 2457.6e6, bandwidth: 400e6}");
    let printed = sandbox.ok(&format!("learn design.yaml {SMALL} --out out"));
    assert!(printed.contains("probe.csv --sample-rate 2457.6e6 --bandwidth 400e6\n"), "{printed}");
    assert!(sandbox.refused("inspect out --tx tx.npy --rx rx.npy").contains("give one or the other"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_signals_name_need_not_be_unicode() {
    let sandbox = Sandbox::with_capture();
    let inspect = "pwdpd inspect --signal \"$name\" --tx tx.npy --rx rx.npy";
    let ran = sandbox.shell("", &format!("name=$(printf 's\\377.npy'); cp tx.npy \"$name\"; {inspect}"));
    assert_eq!(ran.status, 0, "{}", ran.error);
}

#[test]
fn a_capture_of_the_drive_shows_what_the_earlier_predistorter_gave() {
    let sandbox = Sandbox::with_capture();
    sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {SMALL} --out first"));
    sandbox.ok("apply first/predistorter.json tx.npy drive.npy");
    capture(&sandbox, "drive.npy", "output.npy");
    for (captures, which) in [("--tx tx.npy --rx rx.npy", 2), ("--signal tx.npy", 1)] {
        let printed = sandbox.ok(&format!("learn {captures} --tx drive.npy --rx output.npy {SMALL} --out out"));
        let report = sandbox.json("out/report.json");
        assert!(printed.contains(&format!("drive of capture {which}, measured")), "{printed}");
        assert!(number(&report, "/measured/0/aclr_db") > number(&report, "/no_dpd/aclr_db") + 12.0, "{report}");
    }

    sandbox.save("silent.npy", &[pwdpd_model::Sample::ZERO; 5000]);
    for (line, wanted) in [
        ("learn --tx tx.npy --tx drive.npy --rx rx.npy --out out", "one --rx for each --tx"),
        ("learn --tx tx.npy --rx rx.npy --tx drive.npy --rx silent.npy --out out", "capture 2: the output is silent"),
        ("probe tx.npy tx.npy", "the signal itself"),
        ("probe tx.npy probe.ci16", "--scale"),
    ] {
        let message = sandbox.refused(line);
        assert!(message.contains(wanted), "{line}: {message}");
    }
}

#[test]
fn a_stopped_run_goes_on_where_it_was_and_a_finished_one_starts_anew() {
    let sandbox = Sandbox::with_capture();
    let amplifier =
        "import numpy, sys; x = numpy.load(sys.argv[1]); numpy.save(sys.argv[2], x / (1 + abs(x) ** 2 / 4))";
    sandbox.write(
        "plant.sh",
        format!("echo >> calls; [ $(wc -l < calls) -le $(cat allowed) ] && python3 -c '{amplifier}' $1 $2"),
    );
    let attempt = |allowed: usize, out: &str| {
        sandbox.write("allowed", allowed.to_string());
        sandbox.write("calls", "");
        let line =
            format!("learn --tx tx.npy --plant-command 'sh plant.sh {{tx}} {{rx}}' {SMALL} --set learning.blocks=5");
        (run(&mut sandbox.command(&format!("{line} --out {out}"))), sandbox.text("calls").lines().count())
    };
    let (whole, all) = attempt(99, "whole");
    let (stopped, tried) = attempt(6, "out");
    assert!(whole.status == 0 && stopped.status == 2 && stopped.out.contains("goes on from there") && tried == 6 + 3);

    // The first transmission is made again, to see that the amplifier is still the same.
    let (resumed, rest) = attempt(99, "out");
    assert!(resumed.out.contains("took 6 transmissions") && rest == 1 + all - 6, "{rest}: {}", resumed.out);
    assert_eq!(sandbox.text("out/predistorter.json"), sandbox.text("whole/predistorter.json"));
    assert_eq!(attempt(99, "out").1, all);

    attempt(6, "changed");
    sandbox.write("plant.sh", sandbox.text("plant.sh").replace("/ 4", "/ 3"));
    assert_eq!(attempt(99, "changed").1, all);
}

#[test]
fn a_plant_command_that_hangs_is_stopped() {
    let sandbox = Sandbox::with_capture();
    sandbox.write("plant.sh", "exec sleep 600");
    let message =
        sandbox.refused("learn --tx tx.npy --plant-command 'sh plant.sh {tx} {rx}' --plant-timeout 0.2 --out out");
    assert!(message.contains("stopped after 0.2 s") && message.contains("--plant-timeout"), "{message}");
}

#[test]
fn a_looped_drive_is_the_middle_lap_of_three() {
    let sandbox = Sandbox::with_capture();
    let (model, lap) =
        (crate::support::repository().join("hdl_out/model/predistorter.json"), sandbox.samples("tx.npy"));
    sandbox.save("three.npy", &lap.repeat(3));
    for (input, output) in [("tx.npy --loop", "looped.npy"), ("three.npy", "laps.npy"), ("tx.npy", "once.npy")] {
        sandbox.ok(&format!("apply {} {input} {output}", model.display()));
    }
    let looped = sandbox.samples("looped.npy");
    assert!(looped == sandbox.samples("laps.npy")[lap.len()..][..lap.len()] && looped != sandbox.samples("once.npy"));
}

#[test]
fn the_reported_gain_is_the_number_that_target_gain_takes() {
    let sandbox = Sandbox::with_capture();
    let learn = |settings: &str| {
        sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {SMALL} {settings} --out out"));
        let report = sandbox.json("out/report.json");
        (number(&report, "/linearised_gain"), number(&report, "/fixed/output_power_db"))
    };
    sandbox.save("rx.npy", &pwdpd_model::float::signal::scaled(&sandbox.samples("rx.npy"), 30.0));
    let (gain, power_db) = learn("");
    let lowered_db = learn(&format!("--set learning.target_gain={}", 0.891 * gain)).1;
    assert!((power_db - lowered_db - 1.0).abs() < 0.05, "{power_db} and {lowered_db} dB at a gain of {gain}");
}
