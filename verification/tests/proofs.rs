//! Proofs of the handshakes in Yosys. None is bounded.

mod support;
#[path = "support/yosys.rs"]
mod yosys;

use pwdpd_codegen::view::Core;
use pwdpd_model::Predistorter;

use rayon::prelude::*;
use support::{edit, example, example_with, written};
use yosys::{PROVEN, attach, last_lines, proof_log};

#[derive(Clone, Copy)]
enum Proof {
    Registers,
    Pipeline,
    Streams,
    Order,
}

fn datapath_clocks(core: &Core) -> usize {
    let chain = core.plan.chain();
    chain[1..chain.len() - 1].iter().map(|stage| stage.latency()).sum()
}

/// What Yosys printed, with `fault` (file, old text, new text) planted in the RTL.
fn attempt(proof: Proof, predistorter: &Predistorter, fault: Option<[&str; 3]>) -> String {
    let (folder, core) = (written(predistorter), Core::new(predistorter));
    fault.iter().for_each(|[file, old, new]| edit(&folder.path().join("rtl").join(file), old, new));
    let stages = datapath_clocks(&core);
    let induction = "-tempinduct -maxsteps 1";
    let (top, attached, method): (_, &[_], _) = match proof {
        Proof::Registers => ("pwdpd_axil", &[("pwdpd_axil", "axil")], induction),
        Proof::Pipeline => {
            ("pwdpd_datapath", &[("pwdpd_datapath", "datapath")], &format!("-seq {} -prove-skip {stages}", stages + 1))
        }
        Proof::Streams => ("pwdpd", &[("pwdpd", "stream"), ("pwdpd_queue", "queue")], induction),
        Proof::Order => ("pwdpd_queue", &[("pwdpd_queue", "queue"), ("pwdpd_queue", "order")], induction),
    };
    attached.iter().for_each(|(module, properties)| attach(folder.path(), module, properties));
    // These compute samples and answer registers. Their outputs are left free, so the proofs hold whatever they do.
    let free = "*_correction *_limiter *_store *_loader *_registers *_engine";
    let script = format!(
        "read_verilog -formal -DSTAGES={stages} -DQUEUE_BITS={} rtl/*.v; blackbox {free}; hierarchy -top {top}; proc; \
         flatten; cutpoint t:*pwdpd_*; delete -output {top}/o:*; memory -nordff; opt -keepdc; \
         sat -prove-asserts -set-assumes {method}",
        core.queue_bits(),
    );
    proof_log(folder.path(), &script)
}

fn assert_proven(proofs: &[Proof], predistorter: &Predistorter) {
    proofs.par_iter().for_each(|&proof| {
        let log = attempt(proof, predistorter, None);
        assert!(log.contains(PROVEN), "{}", last_lines(&log));
    });
}

#[test]
fn the_handshakes_keep_the_axi_rules_and_no_beat_is_lost_or_doubled() {
    assert_proven(&[Proof::Registers, Proof::Pipeline, Proof::Streams, Proof::Order], &example());
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn so_does_a_core_with_the_engine_sets_and_lanes() {
    let adaptive = example_with(|hardware| {
        (hardware.engine, hardware.coefficient_sets, hardware.samples_per_clock) = (true, 3, 2)
    });
    // The other two modules are the same in every core, but for the queue's size.
    assert_proven(&[Proof::Pipeline, Proof::Streams], &adaptive);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_broken_handshake_fails_its_proof() {
    let faults = [
        (Proof::Registers, ["pwdpd_axil.v", "rvalid ? !rready :", "rvalid ? 1'b0 :"]),
        (Proof::Registers, ["pwdpd_axil.v", " && !(arvalid && writing)", ""]),
        (Proof::Pipeline, ["pwdpd_datapath.v", ".CLOCKS(LATENCY)) delay_last", ".CLOCKS(LATENCY - 1)) delay_last"]),
        (Proof::Order, ["pwdpd_queue.v", "if (read_free) read_data", "read_data"]),
        (Proof::Streams, ["pwdpd_intake.v", "!claimed[QUEUE_BITS]", "1'b1"]),
    ];
    for (proof, fault) in faults {
        assert!(!attempt(proof, &example(), Some(fault)).contains(PROVEN), "{fault:?}");
    }
}
