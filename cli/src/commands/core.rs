//! `pwdpd generate`, `pwdpd vectors`, `pwdpd verify` and `pwdpd synth`.

use std::path::{Path, PathBuf};

use pwdpd_lab::files::{self, Role};
use pwdpd_model::Code;
use pwdpd_model::bit_true::to_code;
use pwdpd_model::float::signal::peak;
use pwdpd_verification::folder::Folder;
use pwdpd_verification::synthesis::{Target, synthesize};
use pwdpd_verification::{Simulator, Verdict, write_core};

use super::apply::check_level;
use crate::arguments::{Generate, Synth, TargetName, Vectors, Verify};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::say;

pub fn generate(arguments: &Generate) -> Result<(), Failure> {
    report_written(&write_core(&arguments.model.load()?, &arguments.out)?, &arguments.out)
}

pub fn report_written(backups: &[PathBuf], folder: &Path) -> Result<(), Failure> {
    for backup in backups {
        say!("Your edited file is kept as {}.", backup.display());
    }
    say!("Wrote the core to {}; its data sheet is README.md there.", folder.display());
    Folder::open(folder)?.manifest.estimate.iter().for_each(|estimate| say!("Estimate: {estimate}."));
    Ok(())
}

pub fn vectors(arguments: &Vectors) -> Result<(), Failure> {
    let folder = Folder::open(&arguments.folder)?;
    let read = |path: &Path| -> Result<Vec<Code>, Failure> {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ci16")) {
            return Ok(files::open(path, Role::Input)?.read_codes(usize::MAX)?);
        }
        let (samples, full_scale) = (files::open(path, Role::Input)?.read_all()?, folder.predistorter()?.full_scale());
        check_level(path, peak(&samples), full_scale, "a .ci16 file")?;
        Ok(samples.iter().map(|sample| to_code(sample / full_scale)).collect())
    };
    let input = arguments.input.as_deref().map(read).transpose()?;
    say!("Wrote {}; `pwdpd verify` now plays it too.", folder.add_vectors(input.as_deref())?.display());
    Ok(())
}

pub fn verify(arguments: &Verify) -> Result<(), Failure> {
    say!("{}", simulate(&arguments.folder, arguments.simulator.resolve()?)?);
    Ok(())
}

pub fn synth(arguments: &Synth) -> Result<(), Failure> {
    let target = match arguments.target {
        TargetName::Ecp5 => Target::Ecp5,
        TargetName::Xc7 => Target::Xc7,
        TargetName::Xcup => Target::Xcup,
    };
    let found = Progress::during("synthesizing", || synthesize(&arguments.folder, target, arguments.seeds))?;
    if arguments.json {
        say!("{:#}", serde_json::json!(found));
        return Ok(());
    }
    say!("From {}:", found.yosys);
    say!(
        "  {} multipliers, {} block RAMs of 18 kbit, {} LUTs, {} flip-flops",
        found.dsp,
        found.bram18,
        found.lut,
        found.ff
    );
    found.fmax_mhz.iter().for_each(|mhz| say!("  {mhz} MHz, routed out of context by nextpnr"));
    Ok(())
}

/// Returns the sentence that says so if the core equals the model.
pub fn simulate(folder: &Path, simulator: Simulator) -> Result<String, Failure> {
    let verdict =
        Progress::during(&format!("simulating in {simulator}"), || pwdpd_verification::verify(folder, simulator))?;
    match verdict {
        Verdict::Match { samples } => {
            Ok(format!("Verified: in {simulator}, the core equals the model bit for bit on {samples} samples."))
        }
        Verdict::Mismatch(difference) => Err(Failure::Check(format!("the core differs from the model: {difference}"))),
    }
}
