//! Test vectors: stimuli, with what the bit-true model says the core must answer.

mod engine_loop;
mod engine_trials;
mod main_path;
mod rig;
mod script;
pub mod stimuli;

pub(crate) use engine_loop::closed_loop;
pub use main_path::extra;
use pwdpd_codegen::Core;
pub use rig::{Fault, Rig};
pub use script::Script;

/// The vector files that come with every core, by name.
pub fn standard_suite(core: &Core) -> Vec<(&'static str, String)> {
    let mut suite = vec![
        ("signal", main_path::signal(core)),
        ("corners", main_path::corners(core)),
        ("edges", main_path::edges(core)),
        ("ties", main_path::ties(core)),
        ("bank_swap", main_path::bank_swap(core)),
        ("registers", main_path::register_access(core)),
    ];
    suite.extend((core.sets > 1).then(|| ("sets", main_path::sets(core))));
    if core.engine.is_some() {
        suite.extend([
            ("closed_loop", closed_loop(Script::new(core))),
            ("guards", engine_loop::guards(core)),
            ("longest_block", engine_trials::longest_block(core)),
            ("boundaries", engine_trials::boundaries(core)),
        ]);
    }
    suite
}
