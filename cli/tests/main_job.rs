//! The commands, as a user runs them.

mod support;

use pwdpd_lab::capture::align::cut;
use pwdpd_model::float::signal::{difference, peak, scaled};
use pwdpd_model::{Predistorter, Sample};
use support::{SMALL, Sandbox, number, run};

#[test]
fn run_needs_no_files() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("run --out out").contains("Verified"));
    let report = sandbox.json("out/report.json");
    assert!(number(&report, "/no_dpd/aclr_db") < 32.0 && number(&report, "/fixed/aclr_db") > 60.0);
    assert!((number(&report, "/float/aclr_db") - number(&report, "/fixed/aclr_db")).abs() < 0.2);
}

#[test]
fn a_capture_goes_through_every_command() {
    let sandbox = Sandbox::with_capture();
    sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {SMALL} --out out"));
    sandbox.ok("apply out/predistorter.json tx.npy fixed.csv");
    sandbox.ok("apply out/predistorter.json tx.npy float.npy --float");
    let (tx, fixed) = (sandbox.samples("tx.npy"), sandbox.samples("fixed.csv"));
    assert_eq!(fixed.len(), tx.len());
    assert!(peak(&difference(&fixed, &sandbox.samples("float.npy"))) < 1e-3);
    assert!(peak(&difference(&fixed, &tx)) > 0.05);

    // On the ports, the look-ahead tap makes the output lag by one sample.
    let scale = 32768.0 / number(&sandbox.json("out/predistorter.json"), "/full_scale");
    let codes = |samples: &[Sample]| -> Vec<Sample> {
        samples.iter().map(|x| Sample::new((x.re * scale).round(), (x.im * scale).round())).collect()
    };
    sandbox.save("in.ci16", &codes(&tx));
    sandbox.ok("apply out/predistorter.json in.ci16 out.ci16 --codes");
    assert!(sandbox.samples("out.ci16")[1..] == codes(&fixed[..fixed.len() - 1]));

    sandbox
        .ok("generate out/predistorter.json --out core --set hardware.name=dpd --set hardware.formats.output.bits=14");
    sandbox.save("short.npy", &tx[..500]);
    sandbox.ok("vectors core --input short.npy");
    assert!(sandbox.text("core/vectors/list.txt").contains("extra1.hex"));
    assert!(sandbox.ok("verify core --sim icarus").contains("Verified"));

    sandbox.write("core/rtl/dpd_power.v", sandbox.text("core/rtl/dpd_power.v").replace("_s3 + q", "_s3 - q"));
    let ran = run(&mut sandbox.command("verify core --sim icarus"));
    assert!(ran.status == 1 && ran.error.contains("expected") && ran.error.contains("got"), "{}", ran.error);
}

#[test]
fn without_a_simulator_run_writes_everything_and_says_so() {
    let sandbox = Sandbox::new();
    let ran = run(sandbox.command(&format!("run {SMALL} --out out")).env("PATH", ""));
    assert!(ran.status == 0 && ran.out.contains("UNVERIFIED") && ran.out.contains("apt-get install"), "{}", ran.out);
    assert!(sandbox.path("out/hdl/rtl/pwdpd.v").exists());
    assert_eq!(run(sandbox.command("verify out/hdl").env("PATH", "")).status, 2);
}

#[test]
fn the_plant_command_runs_once_a_block_and_its_paths_stay_whole() {
    let sandbox = Sandbox::with_capture();
    std::fs::create_dir(sandbox.path("a b;$(c)")).unwrap();
    sandbox.write("plant.sh", "echo >> calls; cp \"$1\" \"$2\"");
    let line = format!(
        "learn --tx tx.npy --plant-command 'sh plant.sh {{tx}} {{rx}}' {SMALL} --set learning.blocks=4 --out out"
    );
    assert_eq!(run(sandbox.command(&line).env("TMPDIR", sandbox.path("a b;$(c)"))).status, 0);
    // Four blocks, then float, fixed and backed off.
    assert_eq!(sandbox.text("calls").lines().count(), 7);
}

#[test]
fn a_design_file_finds_its_samples_beside_itself_and_flags_win() {
    let sandbox = Sandbox::with_capture();
    std::fs::create_dir(sandbox.path("designs")).unwrap();
    let design = "signal: {tx: ../tx.npy, rx: ../rx.npy, sample_rate: 2.4576e9, bandwidth: 9e9}\n\
                  basis: {family: mp, linear_taps: [0, 0]}\nregions: {method: uniform, count: 3}\n";
    sandbox.write("designs/pa.yaml", design);
    sandbox.ok("learn designs/pa.yaml --bandwidth 400e6 --set regions.count=2 --out out");
    assert_eq!(number(&sandbox.json("out/report.json"), "/coefficients"), 40.0);
}

#[test]
fn calibrate_finds_the_loop_delay_and_gain() {
    let sandbox = Sandbox::with_capture();
    let tx = sandbox.samples("tx.npy");
    sandbox.save("echo.npy", &scaled(&cut(&tx, -41.25, tx.len()).samples, Sample::new(0.0, 0.5)));
    let found: serde_json::Value =
        serde_json::from_str(&sandbox.ok("calibrate --tx tx.npy --rx echo.npy --json")).unwrap();
    assert!((number(&found, "/feedback/delay") - 41.25).abs() < 0.01);
    assert_eq!(number(&found, "/registers/DELAY"), 41.0);
    assert!((number(&found, "/registers/GAIN_IM") + 2.0 * 8192.0).abs() < 4.0);
    assert!(sandbox.refused("calibrate --tx echo.npy --rx tx.npy").contains("before"));
}

#[test]
fn an_exported_waveform_drives_a_simulated_amplifier() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("waveform nr.ci16 --set waveform.standard=nr-3x20mhz --set waveform.symbols=1");
    assert!(printed.contains("--sample-rate 3.072e8 --bandwidth 6e7 --carriers 3"), "{printed}");
    assert!(peak(&sandbox.samples("nr.ci16")) > 32_000.0);
    sandbox.ok("learn --tx nr.ci16 --set amplifier.model=doherty --set amplifier.snr_db=50 --out out");
    let report = sandbox.json("out/report.json");
    assert!(
        number(&report, "/regions") > 1.0
            && number(&report, "/fixed/aclr_db") > number(&report, "/no_dpd/aclr_db") + 15.0
    );
}

#[test]
fn ila_learns_straight_from_a_capture_and_gives_a_verified_core() {
    let sandbox = Sandbox::with_capture();
    assert!(
        sandbox
            .ok(&format!("run --tx tx.npy --rx rx.npy {SMALL} --set learning.rule=ila --out out --sim icarus"))
            .contains("Verified")
    );
    let report = sandbox.json("out/report.json");
    assert!(number(&report, "/fixed/aclr_db") > 45.0 && report["convergence_db"].as_array().unwrap().len() == 1);
}

#[test]
fn an_experiment_writes_the_same_plots_and_csv_every_time() {
    let sandbox = Sandbox::new();
    for out in ["a", "b"] {
        sandbox.ok(&format!("experiment partition --out {out}"));
    }
    assert_eq!(sandbox.text("a/partition.csv"), sandbox.text("b/partition.csv"));
    assert!(
        sandbox.text("a/partition-1.svg").contains("simulated")
            && sandbox.text("a/partition.md").contains("In the paper")
    );
}

#[test]
fn a_long_file_is_applied_in_pieces_whose_joints_leave_no_trace() {
    let sandbox = Sandbox::with_capture();
    sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {SMALL} --out out"));
    let predistorter: Predistorter = serde_json::from_str(&sandbox.text("out/predistorter.json")).unwrap();
    for length in [1 << 19, 600_001] {
        let long: Vec<Sample> = sandbox.samples("tx.npy").into_iter().cycle().take(length).collect();
        sandbox.save("long.npy", &long);
        sandbox.ok("apply out/predistorter.json long.npy fixed.npy");
        sandbox.ok("apply out/predistorter.json long.npy float.npy --float");
        assert!(sandbox.samples("fixed.npy") == predistorter.apply(&long));
        assert!(sandbox.samples("float.npy") == predistorter.apply_float(&long));
    }
}
