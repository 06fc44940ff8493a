//! Sample rates, folding and interpolation, as a user meets them.

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, difference, energy};

use crate::support::{SMALL, Sandbox, number, run};

/// With a predistorter in `out`, and its signal in `fast.npy` and at a quarter of that rate in `slow.npy`.
fn learned(settings: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("waveform fast.npy --set waveform.symbols=1");
    sandbox.save("slow.npy", &sandbox.samples("fast.npy").into_iter().step_by(4).collect::<Vec<Sample>>());
    let signal = "--tx fast.npy --set amplifier.model=doherty --sample-rate 491.52e6 --bandwidth 80e6";
    sandbox.ok(&format!("learn {signal} {SMALL} --set learning.blocks=2 {settings} --out out"));
    sandbox
}

#[test]
fn a_predistorter_takes_samples_at_its_own_rate_and_no_others() {
    let sandbox = learned("");
    assert_eq!(number(&sandbox.json("out/predistorter.json"), "/sample_rate"), 491.52e6);
    sandbox.ok("convert slow.npy slow.sigmf-meta --sample-rate 122.88e6");
    sandbox.ok("generate out/predistorter.json --out core");
    assert!(sandbox.text("core/README.md").contains("| Sample rate | 491.52 MS/s."));
    for line in [
        "apply core slow.sigmf-meta got.npy",
        "apply core slow.npy got.npy --sample-rate 122.88e6 --float",
        "vectors core --input slow.sigmf-meta",
    ] {
        let refusal = sandbox.refused(line);
        assert!(refusal.contains("122.88 MS/s") && refusal.contains("hardware.interpolation=4"), "{line}: {refusal}");
    }
    for command in ["refit core --out new", "evaluate core"] {
        let refusal = sandbox.refused(&format!("{command} --tx slow.sigmf-meta --rx slow.sigmf-meta"));
        assert!(refusal.contains("491.52 MS/s"), "{refusal}");
    }
    assert!(!sandbox.path("got.npy").exists());
    let warning = |input: &str| run(&mut sandbox.command(&format!("apply core {input} got.npy"))).error;
    assert!(warning("slow.npy").contains("is it at 491.52 MS/s?") && warning("fast.npy").is_empty());

    let interpolating = "--set hardware.interpolation=4";
    sandbox.refused(&format!("apply core fast.npy got.npy --sample-rate 491.52e6 {interpolating}"));
    for mode in ["", "--float", "--loop"] {
        sandbox.ok(&format!("apply core fast.npy wanted.npy {mode}"));
        sandbox.ok(&format!("apply core slow.sigmf-meta got.sigmf-meta {mode} {interpolating}"));
        let (wanted, got) = (sandbox.samples("wanted.npy"), sandbox.samples("got.sigmf-meta"));
        let middle = 200..wanted.len() - 200;
        assert_eq!(got.len(), wanted.len().next_multiple_of(4));
        // One sample says little: at a region's edge, the least change of the input gives it other coefficients.
        let error_db = decibels(energy(&difference(&got[middle.clone()], &wanted[middle])) / energy(&wanted));
        assert!(error_db < -60.0, "{error_db} dB with '{mode}'");
    }
    assert!(sandbox.ok("convert got.sigmf-meta got.npy").contains("491.52 MHz"));
}

#[test]
fn a_clock_gives_the_lanes_or_the_folding_and_budgets_count_the_folded_core() {
    let part = "--set 'hardware.part={multiplier: 18x18, multipliers: 12, block_rams: 30, luts: 20000}'";
    let sandbox = learned(&format!("--set hardware.clock_hz=2.5e9 --set hardware.interpolation=4 {part}"));
    let shape = |settings: &str| {
        sandbox.ok(&format!("generate out/predistorter.json --out core {settings}"));
        let manifest = sandbox.json("core/manifest.json");
        ["/samples_per_clock", "/clocks_per_sample", "/estimate/multipliers"].map(|key| number(&manifest, key))
    };
    let [lanes, clocks, multipliers] = shape("");
    assert!((lanes, clocks) == (1.0, 5.0) && multipliers <= 11.0);
    let data_sheet = sandbox.text("core/README.md");
    assert!(data_sheet.contains("122.88 MS/s in, and 491.52 MS/s out") && data_sheet.contains("| Clock of the step |"));
    assert!(number(&sandbox.json("out/report.json"), "/multipliers") < multipliers);
    assert_eq!(shape("--set hardware.part=null --set hardware.clock_hz=200e6")[..2], [4.0, 1.0]);

    let generate = "generate out/predistorter.json --out other";
    for (settings, cause) in [
        ("basis.max_multipliers=1", "the budget is 1"),
        ("hardware.clock_hz=20e6", "at least 30.72 MHz"),
        ("hardware.interpolation=8", "interpolate by less"),
        ("hardware.interpolation=3", "use 1, 2, 4 or 8"),
        ("hardware.clocks_per_sample=65", "64"),
        ("hardware.clock_hz=null --set hardware.samples_per_clock=2", "cannot both"),
        ("hardware.part.lut=3", "lut"),
    ] {
        let refusal = sandbox.refused(&format!("{generate} --set {settings}"));
        assert!(refusal.contains(cause), "{settings}: {refusal}");
    }
    let refusal = sandbox.refused("learn --tx fast.npy --rx fast.npy --set hardware.clock_hz=1e8 --out other");
    assert!(refusal.contains("the sample rate is not known"), "{refusal}");
}
