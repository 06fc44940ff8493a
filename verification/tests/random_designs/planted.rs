//! Faults in what the templates write, each of which shows only in cores that have two options together.
//!
//! No vector file mutes an engine in mid-stream, so that pair has its own test, in `stages/power_guard.rs`.

use std::path::Path;

use pwdpd_model::settings::{Datapath, Multiplier};
use pwdpd_verification::Simulator;
use rayon::prelude::*;

use super::case::{Case, Depth};
use super::options::Options;
use crate::designs::Design;
use crate::support::edit;

struct Fault {
    /// The options that it needs, in words and as a test. Only such cores get it.
    needs: (&'static str, fn(&Design) -> bool),
    /// The top module's chain is that of `pwdpd_path` if there are several antennas.
    module: &'static str,
    right: &'static str,
    wrong: &'static str,
}

fn has_lanes(design: &Design) -> bool {
    design.hardware.samples_per_clock > 1
}

fn has_guard(design: &Design) -> bool {
    design.hardware.power_guard.is_some()
}

fn has_tables(design: &Design) -> bool {
    design.hardware.datapath == Datapath::Table
}

fn has_regions(design: &Design) -> bool {
    !design.function.edges.is_empty()
}

fn has_slow_terms(design: &Design) -> bool {
    !design.function.slow_envelopes().is_empty()
}

fn is_folded(design: &Design) -> bool {
    design.hardware.clocks_per_sample > 1
}

fn interpolates(design: &Design) -> bool {
    design.hardware.interpolation > 1
}

const FAULTS: [Fault; 23] = [
    Fault {
        needs: ("antennas and the engine", |core| core.hardware.antennas > 1 && core.hardware.engine),
        module: "pwdpd",
        right: "in_beat_of[observed_antenna]",
        wrong: "in_beat_of[0]",
    },
    Fault {
        needs: ("antennas and tables", |core| core.hardware.antennas > 1 && has_tables(core)),
        module: "pwdpd",
        right: "] && is_loaded[antenna], load_table[",
        wrong: "], load_table[",
    },
    Fault {
        needs: ("antennas and the guard", |core| core.hardware.antennas > 1 && has_guard(core)),
        module: "pwdpd",
        right: "write && host_antenna == antenna",
        wrong: "write && antenna == 0",
    },
    Fault {
        needs: ("the engine and a slow observation", |core| {
            core.hardware.engine && core.hardware.observation.decimation > 1
        }),
        module: "pwdpd_marker",
        right: " && phase == 0",
        wrong: "",
    },
    Fault {
        needs: ("folding and the guard", |core| is_folded(core) && has_guard(core)),
        module: "pwdpd_power_guard",
        right: "valid_q[LATENCY] && step;",
        wrong: "valid_q[LATENCY];",
    },
    Fault {
        needs: ("folding and the engine", |core| is_folded(core) && core.hardware.engine),
        module: "pwdpd",
        right: "excess_valid && step",
        wrong: "excess_valid",
    },
    Fault {
        needs: ("folding and interpolation", |core| is_folded(core) && interpolates(core)),
        module: "pwdpd_serialiser",
        right: "if (step) waiting <=",
        wrong: "waiting <=",
    },
    Fault {
        needs: ("tuser and interpolation", |core| core.hardware.user_bits > 0 && interpolates(core)),
        module: "pwdpd",
        right: "late_user, s_axis_tlast}",
        wrong: "s_axis_tuser, s_axis_tlast}",
    },
    Fault {
        needs: ("lanes and crest factor reduction", |core| has_lanes(core) && core.cfr.is_some()),
        module: "pwdpd_cfr_generator",
        right: "position + LANE;",
        wrong: "position;",
    },
    Fault {
        needs: ("lanes and slow terms", |core| has_lanes(core) && has_slow_terms(core)),
        module: "pwdpd_slow_meter",
        right: "beat_offset + LANES[GROUP_BITS-1:0]",
        wrong: "beat_offset + 1'b1",
    },
    Fault {
        needs: ("lanes and the guard", |core| has_lanes(core) && has_guard(core)),
        module: "pwdpd_power_guard",
        right: "beat[lane*2*PART_BITS +:",
        wrong: "beat[0 +:",
    },
    Fault {
        needs: ("lanes and the engine", |core| has_lanes(core) && core.hardware.engine),
        module: "pwdpd_capture",
        right: "guard_index >> LANE_BITS",
        wrong: "guard_index",
    },
    Fault {
        needs: ("tables and regions", |core| has_tables(core) && has_regions(core)),
        module: "pwdpd_table",
        right: "{address_s0[0 +: REGION_BITS],",
        wrong: "{{REGION_BITS{1'b0}},",
    },
    Fault {
        needs: ("tables and sets", |core| has_tables(core) && core.hardware.coefficient_sets > 1),
        module: "pwdpd",
        right: ".bank(load_bank)",
        wrong: ".bank({{(BANK_BITS-1){1'b0}}, load_bank[0]})",
    },
    Fault {
        needs: ("sets and crest factor reduction", |core| core.hardware.coefficient_sets > 1 && core.cfr.is_some()),
        module: "pwdpd",
        right: "live_banks[cfr_set*",
        wrong: "live_banks[intake_set*",
    },
    Fault {
        needs: ("tuser and crest factor reduction", |core| core.hardware.user_bits > 0 && core.cfr.is_some()),
        module: "pwdpd",
        right: ".in({cfr_user,",
        wrong: ".in({intake_user,",
    },
    Fault {
        needs: ("the guard and the interrupt", |core| has_guard(core) && core.hardware.interrupt),
        module: "pwdpd",
        right: "guard_tripped} <<",
        wrong: "guard_tripped && 1'b0} <<",
    },
    Fault {
        needs: ("the engine and the interrupt", |core| core.hardware.engine && core.hardware.interrupt),
        module: "pwdpd",
        right: "{31'd0, block_done}",
        wrong: "32'd0",
    },
    Fault {
        needs: ("the engine and regions", |core| core.hardware.engine && has_regions(core)),
        module: "pwdpd_engine",
        right: ".edges(edges)",
        wrong: ".edges(~edges)",
    },
    Fault {
        needs: ("the engine and slow terms", |core| core.hardware.engine && has_slow_terms(core)),
        module: "pwdpd_engine",
        right: ".slow(slow)",
        wrong: ".slow(slow >> 1)",
    },
    Fault {
        needs: ("the engine and hold", |core| core.hardware.engine && core.hardware.hold_input),
        module: "pwdpd_engine",
        right: "wanted && !held",
        wrong: "wanted",
    },
    Fault {
        needs: ("the engine and an equaliser", |core| core.hardware.engine && !core.hardware.equaliser.is_empty()),
        module: "pwdpd_error",
        right: ".in(advance_s0), .out(advance_s",
        wrong: ".in(1'b1), .out(advance_s",
    },
    Fault {
        needs: ("the engine and narrow multipliers", |core| {
            core.hardware.engine && core.hardware.multiplier == Multiplier::M18x18
        }),
        module: "pwdpd_multiply_block",
        right: "b_s1 <= b;",
        wrong: "b_s1 <= b | 1;",
    },
];

impl Fault {
    fn plant(&self, folder: &Path) {
        let path = folder.join("rtl/pwdpd_path.v");
        let is_in_path =
            self.module == "pwdpd" && std::fs::read_to_string(&path).is_ok_and(|text| text.contains(self.right));
        edit(&if is_in_path { path } else { folder.join(format!("rtl/{}.v", self.module)) }, self.right, self.wrong);
    }

    /// By the cheaper depth, unless the fault needs the engine, which is at rest there.
    fn is_caught(&self, cases: &[Case]) -> bool {
        let able = || cases.iter().filter(|case| self.needs.1(&case.design));
        let verdicts =
            |depth, simulator| able().map(move |case| case.play(depth, simulator, &|folder| self.plant(folder)));
        let short = (!self.needs.0.contains("the engine")).then(|| verdicts(Depth::Short, Simulator::Icarus));
        short.into_iter().flatten().chain(verdicts(Depth::Whole, Simulator::Verilator)).any(|verdict| {
            // A fault that does not compile would prove nothing.
            verdict.is_err_and(|difference| !difference.contains("cannot compile"))
        })
    }
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn the_designs_of_one_seed_catch_every_fault_that_needs_two_options() {
    let rows = Options::in_pairs(super::seed()).into_iter().enumerate();
    let mut cases: Vec<Case> = rows.map(|(number, options)| Case::drawn(options, super::seed(), number)).collect();
    // The smallest cores are the quickest to build, and one that shows the fault is enough.
    cases.sort_by_key(|Case { design, .. }| design.hardware.samples_per_clock * design.function.terms.len());
    let missed = FAULTS.par_iter().with_max_len(1).filter(|fault| !fault.is_caught(&cases));
    assert_eq!(super::on_own_threads(|| missed.map(|fault| fault.needs.0).collect::<Vec<_>>()), [""; 0]);
}
