//! What the proofs share.

use std::path::Path;
use std::process::Command;

use crate::support::{edit, test_file};

pub(crate) const PROVEN: &str = "SUCCESS!";

/// Yosys has no `bind`, so the properties are pasted into the module.
pub(crate) fn attach(folder: &Path, module: &str, properties: &str) {
    let text = std::fs::read_to_string(test_file(&format!("properties/{properties}.sv"))).unwrap();
    edit(&folder.join(format!("rtl/{module}.v")), "endmodule", &format!("{text}endmodule"));
}

/// What Yosys printed. The script must get as far as an attempt at a proof.
pub(crate) fn proof_log(folder: &Path, script: &str) -> String {
    let output = Command::new("yosys").args(["-p", script]).current_dir(folder).output().unwrap();
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && log.contains("Import proof for assert"), "{}", last_lines(&log));
    log
}

pub(crate) fn last_lines(log: &str) -> String {
    log.lines().rev().take(20).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>().join("\n")
}
