//! The clock crossings: proofs for every order of the clocks' edges, and their timing constraints.

mod constraints;
mod netlist;

use std::sync::LazyLock;

use crate::support::{edit, example_with};
use crate::yosys::{PROVEN, attach, last_lines, proof_log};
use pwdpd_codegen::Files;
use pwdpd_model::settings::{Clocks, PowerGuard};
use tempfile::TempDir;

static CORE: LazyLock<Files> = LazyLock::new(|| {
    pwdpd_codegen::generate(&example_with(|hardware| {
        (hardware.engine, hardware.clocks, hardware.longest_block) = (true, Clocks::Separate, Some(256));
        (hardware.interrupt, hardware.hold_input, hardware.power_guard) = (true, true, Some(PowerGuard::default()));
    }))
});

fn with_rtl(change: impl Fn(&str) -> String) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("rtl")).unwrap();
    for (path, text) in CORE.iter().filter(|(path, _)| path.starts_with("rtl/")) {
        std::fs::write(folder.path().join(path), change(text)).unwrap();
    }
    folder
}

/// Each clock becomes a free input that says whether it has an edge in this step.
fn attempt(crossing: &str, fault: Option<[&str; 2]>) -> String {
    let stepped = |text: &str, clock: &str| {
        text.replace(&format!("@(posedge {clock})"), &format!("@($global_clock) if ({clock})"))
    };
    let folder = with_rtl(|text| {
        ["clk", "bus_clk", "in_clk", "out_clk"].iter().fold(text.to_owned(), |text, clock| stepped(&text, clock))
    });
    let module = format!("pwdpd_{crossing}");
    fault.iter().for_each(|[old, new]| edit(&folder.path().join(format!("rtl/{module}.v")), old, new));
    attach(folder.path(), &module, crossing);
    attach(folder.path(), "pwdpd_synchroniser", "synchroniser");
    // The queue treats all bits of a beat alike, so two stand for them all.
    let narrowing = if crossing == "stream_crossing" { "-chparam BITS 2" } else { "" };
    let script = format!(
        "read_verilog -formal -mem2reg rtl/{module}.v rtl/pwdpd_synchroniser.v; hierarchy -top {module} {narrowing}; proc; flatten; \
         opt -keepdc; sat -prove-asserts -set-assumes -tempinduct -maxsteps 1"
    );
    proof_log(folder.path(), &script)
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn both_crossings_are_proved() {
    for crossing in ["bus_crossing", "stream_crossing"] {
        let log = attempt(crossing, None);
        assert!(log.contains(PROVEN), "{crossing}: {}", last_lines(&log));
    }
}

#[test]
fn a_broken_crossing_fails_its_proof() {
    let faults = [
        ("bus_crossing", ["!launch_request && !answered;", "!launch_request;"]),
        (
            "bus_crossing",
            ["launches || (launch_request && !answered)", "launches || (launch_request && !answered && bus_resetn)"],
        ),
        ("bus_crossing", [" && step == 0", ""]),
        ("stream_crossing", ["!= gray(DEPTH)", "!= DEPTH"]),
        ("stream_crossing", ["launch_beats[read_address]", "launch_beats[next_read[ADDRESS_BITS-1:0]]"]),
    ];
    for (crossing, fault) in faults {
        assert!(!attempt(crossing, Some(fault)).contains(PROVEN), "{fault:?}");
    }
}
