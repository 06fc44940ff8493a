//! From a predistorter to the text of a core: Verilog, test bench, C header and data sheet.
//! The front page of `pwdpd-verification` has an example from samples to Verilog.
//!
//! Items that are hidden from this documentation serve the other pwdpd crates and may change in any release.

mod model_file;
mod render;
mod view;

#[doc(hidden)]
pub mod estimate;
#[doc(hidden)]
pub mod manifest;
#[doc(hidden)]
pub mod registers;
#[doc(hidden)]
pub mod vectors;

use std::collections::BTreeMap;

use pwdpd_model::Predistorter;
#[doc(hidden)]
pub use {
    model_file::predistorter_json,
    view::{Core, EngineView},
};

/// The text of each file, by its path within the core's folder.
pub type Files = BTreeMap<String, String>;

/// The files of a core, without test vectors and manifest. `rtl/` holds all that synthesis needs.
pub fn generate(predistorter: &Predistorter) -> Files {
    render::render(&Core::new(predistorter))
}
