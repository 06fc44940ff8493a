//! The clock crossings: proofs for every order of the clocks' edges, and a check that nothing else crosses.

mod support;
#[path = "support/yosys.rs"]
mod yosys;

use std::process::Command;
use std::sync::LazyLock;

use pwdpd_codegen::Files;
use pwdpd_model::settings::{Clocks, PowerGuard};
use support::{complaints, edit, example_with};
use tempfile::TempDir;
use yosys::{PROVEN, attach, last_lines, proof_log};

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
        ("stream_crossing", ["launch_beats[read[", "launch_beats[next_read["]),
    ];
    for (crossing, fault) in faults {
        assert!(!attempt(crossing, Some(fault)).contains(PROVEN), "{fault:?}");
    }
}

/// Each port and register of one clock is followed through logic. It must reach no register of another clock, unless
/// it is one that the constraints cover.
fn stray_crossings(change: impl Fn(&str) -> String) -> String {
    let clocks = ["aclk", "s_axil_aclk", "s_axis_obs_aclk"];
    let mut script = "read_verilog rtl/*.v; blackbox *_datapath *_store *_loader *_engine; hierarchy -top pwdpd; proc; rename -wire t:$dff; \
        flatten; memory -nordff; opt_clean; cd pwdpd"
        .to_owned();
    for clock in clocks {
        script += &format!("; select -set {clock} w:{clock} %a %co1:+[CLK,clk] c:* %i");
    }
    for (from, to) in clocks.into_iter().flat_map(|from| clocks.map(|to| (from, to))).filter(|(from, to)| from != to) {
        script += &format!(
            "; select -assert-min 1 @{to}; select -assert-none @{from} c:*launch_* %d %co1 %coe* %co1 @{to} %i"
        );
    }
    complaints(Command::new("yosys").args(["-q", "-p", &script]).current_dir(with_rtl(change).path()))
}

#[test]
fn only_registers_that_the_constraints_name_are_sampled_by_another_clock() {
    assert_eq!(stray_crossings(str::to_owned), "");
    assert!(
        stray_crossings(|text| text.replace("step[1] && launch_writing", "step[1] && writing"))
            .contains("selection is not empty")
    );
}
