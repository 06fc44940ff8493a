//! `manifest.json`: what scripts need to know about a generated folder.

use std::collections::BTreeMap;

use pwdpd_model::cost::Cost;
use pwdpd_model::engine::Port;
use serde::Deserialize;
use serde_json::json;

use crate::Files;
use crate::chain::register_map;
use crate::hash::sha256;
use crate::view::Core;

pub(crate) const PATH: &str = "manifest.json";
pub(crate) const FORMAT_VERSION: u32 = 1;
/// Goes up when the engine learns other codes from the same blocks. A manifest without one has revision 1.
const ENGINE_REVISION: u32 = 3;

/// The part of a manifest that pwdpd reads back.
#[derive(Debug, Deserialize)]
pub struct Manifest {
    pub(crate) format_version: u32,
    /// The top module's name.
    pub module: String,
    /// Null for a core without an engine.
    #[serde(default)]
    pub engine: serde_json::Value,
    /// What the core takes.
    #[serde(default)]
    pub estimate: Option<Cost>,
    /// The SHA-256 of each file that pwdpd wrote, by path.
    pub files: BTreeMap<String, String>,
}

impl Manifest {
    /// Whether the core has an engine that this release has the model of.
    pub fn has_modelled_engine(&self) -> bool {
        self.engine["revision"] == ENGINE_REVISION
    }
}

pub(crate) fn hashes(files: &Files) -> BTreeMap<String, String> {
    files.iter().map(|(path, text)| (path.clone(), sha256(text.as_bytes()))).collect()
}

pub(crate) fn render(core: &Core, files: &Files) -> String {
    let plan = core.correction();
    let terms: Vec<_> =
        plan.terms.iter().map(|term| json!({ "term": term.term.to_string(), "shift": term.shift })).collect();
    let manifest = json!({
        "format_version": FORMAT_VERSION,
        "module": core.name,
        "samples_per_clock": core.lanes,
        "clocks_per_sample": core.pace.clocks,
        "interpolation": core.plan.interpolation(),
        "sample_rate": core.predistorter.sample_rate(),
        "latency_clocks": core.plan.latency(),
        "look_ahead_samples": core.plan.look_ahead(),
        "full_scale": core.predistorter.full_scale(),
        "drive_limit": core.predistorter.drive_limit(),
        "estimate": core.predistorter.cost(),
        "formats": plan.formats,
        "word_fraction_bits": plan.load.from.fraction,
        "edges": plan.edges,
        "terms": terms,
        "antennas": core.antennas,
        "coefficient_sets": core.sets,
        "conditions": core.predistorter.conditions(),
        "engine": core.engine.as_ref().map(|engine| json!({
            "revision": ENGINE_REVISION,
            "correlators": engine.plan.correlators,
            "clocks_per_sample": engine.plan.clocks,
            "estimate": engine.plan.cost(plan),
            "longest_block": engine.plan.longest_block,
            "block_length": engine.plan.size(Port::BlockLength),
            "update_clocks": core.update_clocks(engine.plan.size(Port::BlockLength)),
        })),
        "registers": register_map(core),
        "files": hashes(files),
    });
    format!("{manifest:#}\n")
}
