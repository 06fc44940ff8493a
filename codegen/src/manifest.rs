//! `manifest.json`: what scripts need to know about a generated folder.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::estimate::Estimate;
use crate::{Core, Files};

pub const PATH: &str = "manifest.json";
pub const MODEL_PATH: &str = "model/predistorter.json";
pub const FORMAT_VERSION: u32 = 1;

/// The part of a manifest that pwdpd reads back.
#[derive(Debug, Deserialize)]
pub struct Manifest {
    pub format_version: u32,
    pub module: String,
    /// Null for a core without an engine.
    #[serde(default)]
    pub engine: serde_json::Value,
    #[serde(default)]
    pub estimate: Option<Estimate>,
    /// The SHA-256 of each file that pwdpd wrote, by path.
    pub files: BTreeMap<String, String>,
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn hashes(files: &Files) -> BTreeMap<String, String> {
    files.iter().map(|(path, text)| (path.clone(), sha256(text.as_bytes()))).collect()
}

pub fn render(core: &Core, files: &Files) -> String {
    let plan = &core.plan;
    let terms: Vec<_> =
        plan.terms.iter().map(|term| json!({ "term": term.term.to_string(), "shift": term.shift })).collect();
    let manifest = json!({
        "format_version": FORMAT_VERSION,
        "module": core.name,
        "samples_per_clock": core.lanes,
        "latency_clocks": core.schedule.latency(),
        "look_ahead_samples": plan.look_ahead,
        "full_scale": core.predistorter.full_scale(),
        "drive_limit": core.predistorter.drive_limit(),
        "estimate": Estimate::new(core),
        "formats": plan.formats,
        "word_fraction_bits": plan.load.from.fraction,
        "edges": plan.learned.edges,
        "terms": terms,
        "coefficient_sets": core.sets,
        "engine": core.engine.as_ref().map(|engine| json!({
            "correlators": engine.plan.correlators,
            "longest_block": engine.plan.longest_block,
            "block_length": engine.plan.controls.block_length,
            "update_clocks": core.update_clocks(engine.plan.controls.block_length),
        })),
        "registers": core.all_registers().collect::<Vec<_>>(),
        "files": hashes(files),
    });
    format!("{manifest:#}\n")
}
