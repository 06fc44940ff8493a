//! Yosys, and for ECP5 nextpnr, on a core's RTL as it is on disk.

mod routing;

use std::path::{Path, PathBuf};
use std::process::Command;

use pwdpd_files::FileError;
use serde::Serialize;
use serde_json::Value;

use crate::{Error, tool};
use pwdpd_codegen::folder::{Folder, verilog_files};

/// The FPGA to synthesize for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// An LFE5U-85F at speed grade 8.
    Ecp5,
    /// AMD 7-series.
    Xc7,
    /// AMD UltraScale+.
    Xcup,
}

/// What `pwdpd synth --json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Resources {
    /// Hard multipliers.
    pub dsp: u64,
    /// Logic, carry chains, distributed RAM and shift registers.
    pub lut: u64,
    /// Flip-flops.
    pub ff: u64,
    /// In the part's own blocks: DP16KD on ECP5, and RAMB36 on AMD parts, where a RAMB18 is a half.
    pub(crate) bram: f64,
    /// In blocks of 18 kbit.
    pub bram18: u64,
    /// For ECP5: routed out of context, the median over the seeds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fmax_mhz: Option<f64>,
    /// `None` for a seed that the router did not finish.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(doc, doc(hidden))]
    pub fmax_mhz_by_seed: Vec<Option<f64>>,
    /// Its version.
    pub yosys: String,
    /// What Yosys was told to do with `rtl/*.v`.
    pub yosys_script: String,
    /// For ECP5: what nextpnr was run with, apart from the seed and the files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nextpnr_options: Option<String>,
}

/// The program that the variable names, or the native one, or the one from PyPI.
fn find(variable: &str, program: &str) -> Result<PathBuf, Error> {
    let found = std::env::var_os(variable).map(PathBuf::from).or_else(|| which::which(program).ok());
    let remedy = format!("install it from your distribution, or with `pip install yowasp-{program}`");
    found
        .or_else(|| which::which(format!("yowasp-{program}")).ok())
        .ok_or_else(|| Error::MissingTool(format!("`{program}` was not found; {remedy}")))
}

/// Places and routes once for each of `seeds` seeds if the part is ECP5. Nothing is written to the folder.
pub fn synthesize(folder: &Path, part: Part, seeds: u32) -> Result<Resources, Error> {
    let folder = Folder::open(folder)?;
    let yosys = find("YOSYS", "yosys")?;
    let nextpnr = (part == Part::Ecp5 && seeds > 0).then(|| find("NEXTPNR_ECP5", "nextpnr-ecp5")).transpose()?;
    // The tools from PyPI see relative paths only, so the sources are copied to where the results go.
    let work = tool::scratch_folder()?;
    copy_rtl(&folder.path, work.path()).map_err(|error| FileError::new(&folder.path.join("rtl"), error))?;

    let top = &folder.manifest.module;
    let for_amd = |family: &str| {
        format!("synth_xilinx -family {family} -top {top} -noiopad -noclkbuf; flatten; opt_merge -share_all t:INV")
    };
    let synthesis = match part {
        // Older Yosys inverts the reset anew for each flip-flop, and no two of those can then share a slice.
        Part::Ecp5 => format!(
            "synth_ecp5 -top {top} -run :map_luts; opt_merge t:$_NOT_; synth_ecp5 -run map_luts: -json netlist.json"
        ),
        Part::Xc7 => for_amd("xc7"),
        Part::Xcup => for_amd("xcup"),
    };
    let script = format!("{synthesis}; tee -q -o cells.json stat -json");
    let statistics = tool::json_from(
        Command::new(yosys).args(["-q", "-p", &script]).args(verilog_files(work.path(), "rtl")?),
        work.path(),
        "cells.json",
    )?;
    let mut resources = Resources { yosys_script: synthesis, ..count(&statistics, top, part)? };

    if let Some(nextpnr) = nextpnr {
        resources.fmax_mhz_by_seed = routing::clocks(&nextpnr, work.path(), &resources, seeds)?;
        resources.fmax_mhz = Some(routing::median(&resources.fmax_mhz_by_seed)?);
        resources.nextpnr_options = Some(routing::options(&resources));
    }
    Ok(resources)
}

fn copy_rtl(from: &Path, to: &Path) -> std::io::Result<()> {
    std::fs::create_dir(to.join("rtl"))?;
    for entry in from.join("rtl").read_dir()?.flatten().filter(|entry| entry.path().is_file()) {
        std::fs::copy(entry.path(), to.join("rtl").join(entry.file_name()))?;
    }
    Ok(())
}

fn count(statistics: &Value, top: &str, part: Part) -> Result<Resources, Error> {
    let cells = statistics["modules"][format!("\\{top}")]["num_cells_by_type"].as_object();
    let cells = cells.ok_or_else(|| Error::Tool(format!("Yosys listed no cells for the module {top}")))?;
    let total = |kinds: &[(&str, u64)]| -> u64 {
        let weight =
            |cell: &str| kinds.iter().find(|(prefix, _)| cell.starts_with(prefix)).map_or(0, |(_, weight)| *weight);
        cells.iter().map(|(cell, count)| weight(cell) * count.as_u64().unwrap_or(0)).sum()
    };
    let bram18 = total(&[("DP16KD", 1), ("PDPW16KD", 1), ("RAMB18", 1), ("RAMB36", 2)]);
    let amd_ram = [
        ("RAM32M16", 8),
        ("RAM64M8", 8),
        ("RAM32M", 4),
        ("RAM64M", 4),
        ("RAM32X", 2),
        ("RAM64X", 2),
        ("RAM128X", 4),
        ("RAM256X", 4),
    ];
    Ok(Resources {
        dsp: total(&[("MULT18X18D", 1), ("DSP48", 1)]),
        lut: total(&[("LUT", 1), ("INV", 1), ("SRL", 1), ("CCU2C", 2), ("TRELLIS_DPR16X4", 6)]) + total(&amd_ram),
        ff: total(&[("TRELLIS_FF", 1), ("FD", 1)]),
        bram: bram18 as f64 / if part == Part::Ecp5 { 1.0 } else { 2.0 },
        bram18,
        fmax_mhz: None,
        fmax_mhz_by_seed: Vec::new(),
        yosys: statistics["creator"].as_str().unwrap_or_default().to_owned(),
        yosys_script: String::new(),
        nextpnr_options: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_without_the_core_are_an_error_and_not_a_core_of_no_size() {
        assert!(count(&serde_json::json!({}), "dpd", Part::Xc7).unwrap_err().to_string().contains("no cells"));
    }
}
