//! Test vectors: stimuli, with what the bit-true model says the core must answer.

mod main_path;
mod script;
pub mod stimuli;

pub use main_path::extra;
use pwdpd_codegen::Core;
pub use script::Script;

/// The vector files that come with every core, by name.
pub fn standard_suite(core: &Core) -> Vec<(&'static str, String)> {
    vec![
        ("signal", main_path::signal(core)),
        ("corners", main_path::corners(core)),
        ("edges", main_path::edges(core)),
        ("bank_swap", main_path::bank_swap(core)),
        ("registers", main_path::register_access(core)),
    ]
}
