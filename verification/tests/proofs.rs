//! Proofs of the handshakes and of the silent output, in Yosys. None is bounded.

use crate::support::{edit, example, example_with, interpolating, rtl_folder, with_cfr};
use crate::yosys::{PROVEN, attach, last_lines, proof_log};
use pwdpd_codegen::view::{Core, Pace};
use pwdpd_model::Predistorter;
use pwdpd_model::settings::{Clocks, Hardware, PowerGuard};
use pwdpd_model::stages::Stage;
use rayon::prelude::*;

#[derive(Clone, Copy)]
enum Proof {
    Registers,
    Pipeline,
    Streams,
    Order,
    Silence,
}

/// What the properties need to know of a core: each stage's latency under its name, and the rates.
fn definitions(core: &Core) -> String {
    let (chain, is_folded) = (core.plan.chain(), |pace: &Pace| (pace.clocks > 1).then_some(1));
    let mut values: Vec<_> = chain.iter().map(|at| (at.stage.name().to_string(), Some(at.stage.latency()))).collect();
    let others = [
        ("queue_bits", Some(core.queue_bits() as usize)),
        ("beats", Some(core.span() / core.lanes)),
        ("clocks", Some(core.pace.clocks)),
        ("folded", is_folded(&core.pace)),
        ("folded_input", is_folded(&core.input_pace)),
        // The intake makes `advance` itself.
        ("sideband_bits", Some(chain[0].output.sideband.iter().map(|signal| signal.1).sum::<usize>() - 1)),
    ];
    values.extend(others.map(|(name, value)| (name.to_owned(), value)));
    values.iter().filter_map(|(name, value)| Some(format!("-D{}={} ", name.to_uppercase(), (*value)?))).collect()
}

/// What Yosys printed, with `fault` (file, old text, new text) planted in the RTL.
fn attempt(proof: Proof, predistorter: &Predistorter, fault: Option<[&str; 3]>) -> String {
    let (folder, core) = (rtl_folder(predistorter), Core::new(predistorter));
    fault.iter().for_each(|[file, old, new]| edit(&folder.path().join("rtl").join(file), old, new));
    let settled =
        (core.correction().latency() + core.plan.limiter().latency() + 1) * core.pace.clocks + core.pace.clocks / 2;
    let induction = "-tempinduct -maxsteps 1";
    let (top, attached, method): (_, &[_], _) = match proof {
        Proof::Registers => ("pwdpd_axil", &[("pwdpd_axil", "axil")], induction),
        Proof::Pipeline => {
            ("pwdpd", &[("pwdpd", "pipeline")], &format!("-seq {} -prove-skip {}", settled + 1, settled))
        }
        Proof::Streams => ("pwdpd", &[("pwdpd", "stream"), ("pwdpd_queue", "queue")], induction),
        Proof::Order => ("pwdpd_queue", &[("pwdpd_queue", "queue"), ("pwdpd_queue", "order")], induction),
        Proof::Silence => ("pwdpd", &[("pwdpd", "silence")], induction),
    };
    attached.iter().for_each(|(module, properties)| attach(folder.path(), module, properties));
    // Closed boxes compute samples and answer registers. Their outputs are free, so the proofs hold whatever they do.
    let read = format!("read_verilog -formal {}", definitions(&core));
    let pacer = if core.pace.clocks > 1 { " rtl/*_pacer.v rtl/*_folded_step.v" } else { "" };
    let sources = match proof {
        Proof::Silence => format!("read_verilog -lib rtl/pwdpd_*.v; {read} rtl/pwdpd.v rtl/pwdpd_queue.v"),
        Proof::Pipeline => {
            format!("read_verilog -lib rtl/pwdpd_*.v; {read} rtl/pwdpd.v rtl/*_sideband.v rtl/*_delay.v{pacer}")
        }
        _ => format!(
            "{read} rtl/*.v; blackbox *_interpolator *_multipliers *_correction *_limiter *_store *_loader *_registers *_engine"
        ),
    };
    let free_memory = if matches!(proof, Proof::Silence) { "memory_collect; cutpoint t:$mem*;" } else { "" };
    // Each module's copy of `step` has the same input. As one register, they cannot differ where the induction starts.
    let one_step = "setattr -unset keep t:$dff; opt_clean; opt_merge -share_all w:*step %ci1:+[Q] t:$dff %i";
    let script = format!(
        "{sources}; hierarchy -top {top}; proc; flatten; cutpoint t:*pwdpd_*; delete -output {top}/o:*; \
         {free_memory} {one_step}; memory -nordff; opt -keepdc; sat -prove-asserts -set-assumes {method}"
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
fn the_output_is_zero_unless_it_is_valid_in_every_kind_of_core() {
    let with_everything = with_cfr(|hardware| {
        (hardware.engine, hardware.longest_block, hardware.clocks) = (true, Some(256), Clocks::Separate);
        (hardware.samples_per_clock, hardware.user_bits, hardware.power_guard) = (2, 3, Some(PowerGuard::default()));
    });
    let slowed = interpolating(4, |hardware| hardware.clocks_per_sample = 3);
    for predistorter in [example(), with_everything, slowed] {
        assert_proven(&[Proof::Silence], &predistorter);
    }
}

#[test]
fn an_output_that_can_hold_a_sample_fails_its_proof() {
    for [old, new] in [["!resetn || (out_free", "(out_free"], ["!read_valid);", "1'b0);"], ["out_data = 0", "out_data"]]
    {
        assert!(!attempt(Proof::Silence, &example(), Some(["pwdpd_queue.v", old, new])).contains(PROVEN), "{old}");
    }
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
fn so_do_cores_that_fold_or_interpolate() {
    assert_proven(&[Proof::Pipeline, Proof::Streams], &example_with(|hardware| hardware.clocks_per_sample = 2));
    for (factor, lanes, clocks) in [(4, 1, 1), (2, 1, 3), (2, 4, 1)] {
        let rates = |core: &mut Hardware| (core.samples_per_clock, core.clocks_per_sample) = (lanes, clocks);
        assert_proven(&[Proof::Streams], &interpolating(factor, rates));
    }
    let faults = [
        ["pwdpd_intake.v", "(!will_wait || step_next)", "1'b1"],
        ["pwdpd_intake.v", "RESERVE = 3 * CLAIM", "RESERVE = 3"],
        ["pwdpd_serialiser.v", "ends_packet && in_step", "ends_packet"],
    ];
    for fault in faults {
        assert!(!attempt(Proof::Streams, &interpolating(4, |_| ()), Some(fault)).contains(PROVEN), "{fault:?}");
    }
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_broken_handshake_fails_its_proof() {
    let faults = [
        (Proof::Registers, ["pwdpd_axil.v", "rvalid ? !rready :", "rvalid ? 1'b0 :"]),
        (Proof::Registers, ["pwdpd_axil.v", " && !(arvalid && writing)", ""]),
        (Proof::Pipeline, ["pwdpd_sideband.v", ".CLOCKS(CLOCKS)) delay", ".CLOCKS(CLOCKS - 1)) delay"]),
        (Proof::Order, ["pwdpd_queue.v", "if (read_free) read_data", "read_data"]),
        (Proof::Streams, ["pwdpd_intake.v", "!claimed[QUEUE_BITS]", "1'b1"]),
    ];
    for (proof, fault) in faults {
        assert!(!attempt(proof, &example(), Some(fault)).contains(PROVEN), "{fault:?}");
    }
}
