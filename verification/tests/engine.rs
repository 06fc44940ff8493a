//! The engine in RTL. The model says what must happen, and the simulator shows that the core does just that.

use std::process::Command;

use crate::support::{complaints, lint, test_file, written, written_with};
use pwdpd_amplifiers::Saturating;
use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_codegen::view::Core;
use pwdpd_lab::{Design, Job, PaprTarget};
use pwdpd_model::Predistorter;
use pwdpd_model::engine::{Event, Port, formats};
use pwdpd_model::float::signal::decibels;
use pwdpd_model::settings::{Arithmetic, Family, RegionMethod, Rule};
use pwdpd_verification::vectors::{Rig, Script};
use pwdpd_verification::{Simulator, Verdict, play_vectors, verify};

fn learned(change: impl FnOnce(&mut Design)) -> Predistorter {
    let mut design = Design::default();
    (design.basis.family, design.basis.order, design.basis.memory) = (Family::Mp, 7, 1);
    (design.basis.linear_taps, design.regions.method) = ([-2, 3], RegionMethod::Uniform);
    design.hardware.engine = true;
    change(&mut design);
    let tx = Ofdm::nr_400mhz().generate(2, 1).samples;
    Job::new(&design).from_amplifier(&tx, &mut Saturating { saturation: 0.9 }).unwrap().predistorter
}

/// Plays `script` from power-up.
fn assert_core_follows(predistorter: &Predistorter, script: String) {
    let folder = written_with(predistorter, vec![("script", script)]);
    assert_eq!(lint(folder.path()), "");
    let verdict = play_vectors(folder.path(), Simulator::Verilator).unwrap();
    assert!(matches!(verdict, Verdict::Match { .. }), "{verdict:?}");
}

fn error_db(rig: &Rig) -> f64 {
    decibels(formats::RATIO.decode(rig.engine.read(Port::ErrorPower)))
}

fn from_unity<'a>(core: &'a Core) -> Rig<'a> {
    let mut rig = Rig::new(Script::new(core));
    rig.set_block(2000, 0.5);
    rig.unity();
    rig
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn it_converges_in_a_core_that_folds_and_interpolates_and_keeps_the_data_sheets_time() {
    let predistorter = learned(|design| (design.hardware.clocks_per_sample, design.hardware.interpolation) = (3, 4));
    let core = Core::new(&predistorter);
    let mut rig = from_unity(&core);
    rig.calibrate(1.0);
    rig.step();
    let first_db = error_db(&rig);
    (0..9).for_each(|_| assert_eq!(rig.step(), 0));
    assert!(error_db(&rig) < first_db - 20.0, "from {first_db} to {} dB", error_db(&rig));
    assert_eq!(rig.step_under_traffic(0), 0);
    assert_core_follows(&predistorter, rig.script.finish());
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn both_rules_converge_from_unity_with_and_without_pruning() {
    for rule in [Rule::SelfOrthogonal, Rule::Orthogonal] {
        for prune_db in [None, Some(-55.0)] {
            let predistorter = learned(|design| {
                (design.learning.rule, design.learning.prune_db) = (rule, prune_db);
                design.learning.arithmetic = Arithmetic::Fixed;
            });
            let core = Core::new(&predistorter);
            let mut rig = from_unity(&core);
            rig.calibrate(1.0);
            assert_eq!(rig.step(), 0);
            let (first_db, first_active) = (error_db(&rig), rig.engine.read(Port::ActiveCount));
            (0..11).for_each(|_| assert_eq!(rig.step(), 0));
            assert!(first_db > -27.0 && error_db(&rig) < -42.0, "{first_db} to {}", error_db(&rig));
            assert_eq!(rig.engine.read(Port::ActiveCount) < first_active, prune_db.is_some());
            // The rules share one datapath, so two of the four builds show all that the RTL does.
            if (rule == Rule::Orthogonal) == prune_db.is_some() {
                assert_core_follows(&predistorter, rig.script.finish());
            }
        }
    }
}

#[test]
fn it_runs_by_itself_skips_an_empty_region_and_survives_a_reset_or_a_hold_at_any_time() {
    let predistorter = learned(|design| (design.hardware.coefficient_sets, design.hardware.hold_input) = (2, true));
    let core = Core::new(&predistorter);
    let mut rig = from_unity(&core);
    assert_eq!(rig.run(12), 0);
    assert!(error_db(&rig) < -45.0, "{}", error_db(&rig));

    rig.write(Port::MinSamples, 500);
    assert_eq!(rig.step(), Event::RegionSkipped.mask());

    // Resets land in a replay, in the supervisor's work, in the sweeps and in the commit.
    for share in [0.2, 0.8, 0.9, 0.97, 0.99] {
        rig.interrupt_step((share * (core.update_clocks(2000) - 2000 - core.plan.latency()) as f64) as usize);
        rig.reset();
        assert_eq!(rig.check(), 0);
        rig.set_block(2000, 0.5);
        rig.calibrate(1.0);
    }
    assert_eq!(rig.step(), 0);

    // With new feedback and a threshold, the supervisor has the most to do before it can drop a block.
    rig.calibrate(1.0);
    rig.write(Port::Threshold, 1);
    assert_eq!(rig.step_under_hold(), 0);

    // This core has the most options, so it also plays its own vectors and closes the loop. The script starts from
    // power-up, so it takes the first place in the list; `verify` plays the file that it displaces by itself.
    let folder = written(&predistorter);
    crate::support::edit(&folder.path().join("vectors/list.txt"), "signal.hex", "script.hex");
    std::fs::write(folder.path().join("vectors/script.hex"), rig.script.finish()).unwrap();
    assert_eq!(lint(folder.path()), "");
    let verdict = verify(folder.path(), Simulator::Verilator).unwrap();
    assert!(matches!(verdict, Verdict::Match { .. }), "{verdict:?}");
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn at_full_width_32_terms_in_3_regions_take_at_most_five_quarters_of_a_block() {
    let predistorter = learned(|design| {
        (design.basis.order, design.basis.memory, design.basis.linear_taps) = (9, 3, [-4, 11]);
        design.hardware.correlators = Some(32);
    });
    let core = Core::new(&predistorter);
    assert_eq!((core.correction().terms.len(), core.correction().regions()), (32, 3));
    assert!(core.update_clocks(16_000) <= 20_000, "{}", core.update_clocks(16_000));
    assert_update_comes_in_time(&predistorter);
}

#[test]
fn with_several_passes_and_a_long_range_of_delays_the_data_sheets_time_holds_too() {
    assert_update_comes_in_time(&learned(|design| {
        (design.hardware.longest_block, design.hardware.longest_delay) = (Some(4000), Some(3000));
        design.hardware.correlators = Some(2);
    }));
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn the_small_engine_keeps_that_time_with_shared_coefficients_and_a_slow_observation() {
    assert_update_comes_in_time(&learned(|design| {
        (design.basis, design.regions) = Default::default();
        (design.basis.max_coefficients, design.hardware.observation.decimation) = (Some(40), 2);
    }));
}

/// The bench fails unless the swap comes within `update_clocks`, with no stall.
fn assert_update_comes_in_time(predistorter: &Predistorter) {
    let core = Core::new(predistorter);
    let mut rig = Rig::new(Script::new(&core));
    rig.unity();
    (0..8).for_each(|_| assert_eq!(rig.step(), 0));
    assert_eq!((rig.step_under_traffic(0), rig.engine.state.updates), (0, 9));
    assert_core_follows(predistorter, rig.script.finish());
}

#[test]
fn the_c_driver_runs_the_verilated_core_and_never_causes_a_bus_error() {
    let predistorter = learned(|design| {
        (design.hardware.coefficient_sets, design.hardware.longest_block) = (2, Some(2000));
        (design.cfr.target_papr_db, design.signal.full_scale) = (Some(PaprTarget::Db(8.0)), Some(1.0));
    });
    assert_hosts_pass(&predistorter, "host careless_host");
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn it_runs_two_antennas_at_once_behind_a_switch_and_a_slow_receiver() {
    let predistorter = learned(|Design { hardware, signal, .. }| {
        (hardware.antennas, hardware.longest_block, hardware.longest_delay) = (2, Some(2000), Some(100));
        (hardware.observation.decimation, hardware.observation.bits, signal.full_scale) = (2, 12, Some(1.0));
    });
    assert_hosts_pass(&predistorter, "antennas_host");
}

/// `names` are those of C++ programs in `support`.
fn assert_hosts_pass(predistorter: &Predistorter, names: &str) {
    let script = "cc -std=c99 -Wall -Wextra -Werror -pedantic -fsyntax-only sw/pwdpd.h
        for host in $NAMES; do
            verilator --cc --exe --build -j 0 -MAKEFLAGS 'OPT_FAST=-Og OPT_GLOBAL=-O0' -CFLAGS -I../sw rtl/*.v \"$HOSTS/$host.cpp\" > build.log
            obj_dir/Vpwdpd
        done";
    let (folder, mut command) = (written_with(predistorter, Vec::new()), Command::new("sh"));
    command.args(["-ec", script]).env("HOSTS", test_file("support")).env("NAMES", names).current_dir(folder.path());
    assert_eq!(complaints(&mut command), "");
}

#[test]
fn with_no_whitening_it_says_so_and_counts_no_update() {
    let predistorter = learned(|design| design.hardware.longest_block = Some(2000));
    let core = Core::new(&predistorter);
    let mut rig = from_unity(&core);
    rig.engine.state.whitening.rows.iter_mut().for_each(|row| row.mantissas.fill(Default::default()));
    assert_eq!((rig.step(), rig.engine.state.updates), (Event::NoWhitening.mask(), 0));
}
