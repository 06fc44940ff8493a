//! Crest factor reduction and slow terms together, from the command line.

use crate::support::{SMALL, Sandbox, number, run};
use pwdpd_model::float::signal::{difference, energy, peak};

#[test]
fn a_core_with_both_verifies_and_apply_gives_the_same_codes_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    let signal = "--set 'waveform={standard: nr-tdd-20mhz, clip_db: null, symbols: 3}'";
    let slow = "--set 'basis.slow=[{rise: 64, fall: 4096}, {of: peak, rise: 16, fall: 512}]'";
    let options = format!("{slow} --set cfr.target_papr_db=7.5 --set hardware.samples_per_clock=2");
    let printed = sandbox.ok(&format!("run {SMALL} {signal} {options} --set amplifier.model=trapping --out out"));
    assert!(printed.contains("Verified"), "{printed}");
    let page = sandbox.text("out/report.html");
    assert!(page.contains("PAPR") && page.contains("burst"));

    sandbox.ok(&format!("waveform long.npy {signal} --set waveform.symbols=40"));
    let drives = ["1", "3"].map(|threads| {
        let mut apply = sandbox.command("apply out/predistorter.json long.npy drive.npy");
        assert_eq!(run(apply.env("RAYON_NUM_THREADS", threads)).status, 0);
        sandbox.samples("drive.npy")
    });
    assert!(drives[0] == drives[1]);

    sandbox.ok("apply out/predistorter.json long.npy reduced.npy --until cfr");
    let (input, reduced) = (sandbox.samples("long.npy"), sandbox.samples("reduced.npy"));
    let threshold = number(&sandbox.json("out/report.json"), "/cfr/threshold");
    assert!(peak(&input) > 1.1 * threshold && peak(&reduced) < 1.0002 * threshold);
    assert!(input.len() == reduced.len() && energy(&difference(&reduced, &input)) < 1e-3 * energy(&input));
}

#[test]
fn a_predistorter_without_it_cannot_stop_after_it() {
    let sandbox = Sandbox::with_capture();
    let message = sandbox.refused(&format!(
        "apply {} tx.npy out.npy --until cfr",
        crate::support::repository().join("hdl_out/model/predistorter.json").display()
    ));
    assert!(message.contains("no crest factor reduction") && !sandbox.path("out.npy").exists(), "{message}");
}
