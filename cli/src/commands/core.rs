//! `pwdpd generate`, `pwdpd vectors` and `pwdpd verify`.

use std::path::{Path, PathBuf};

use pwdpd_lab::files;
use pwdpd_model::Code;
use pwdpd_model::bit_true::to_code;
use pwdpd_verification::folder::Folder;
use pwdpd_verification::{Simulator, Verdict, write_core};

use super::apply::{check_level, read_codes};
use crate::arguments::{Generate, Vectors, Verify};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::say;

pub fn generate(arguments: &Generate) -> Result<(), Failure> {
    report_backups(&write_core(&arguments.model.load()?, &arguments.out)?, &arguments.out);
    Ok(())
}

pub fn report_backups(backups: &[PathBuf], folder: &Path) {
    for backup in backups {
        say!("Your edited file is kept as {}.", backup.display());
    }
    say!("Wrote the core to {}; its data sheet is README.md there.", folder.display());
}

pub fn vectors(arguments: &Vectors) -> Result<(), Failure> {
    let folder = Folder::open(&arguments.folder)?;
    let read = |path: &Path| -> Result<Vec<Code>, Failure> {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ci16")) {
            return read_codes(path);
        }
        let (samples, full_scale) = (files::read(path)?, folder.predistorter()?.full_scale());
        check_level(path, &samples, full_scale)?;
        Ok(samples.iter().map(|sample| to_code(sample / full_scale)).collect())
    };
    let input = arguments.input.as_deref().map(read).transpose()?;
    say!("Wrote {}; `pwdpd verify` now plays it too.", folder.add_vectors(input.as_deref())?.display());
    Ok(())
}

pub fn verify(arguments: &Verify) -> Result<(), Failure> {
    simulate(&arguments.folder, arguments.simulator.resolve()?)
}

pub fn simulate(folder: &Path, simulator: Simulator) -> Result<(), Failure> {
    let verdict =
        Progress::during(&format!("simulating in {simulator}"), || pwdpd_verification::verify(folder, simulator))?;
    match verdict {
        Verdict::Match { samples } => {
            say!("Verified: in {simulator}, the core equals the model bit for bit on {samples} samples.");
            Ok(())
        }
        Verdict::Mismatch(difference) => Err(Failure::Check(format!("the core differs from the model: {difference}"))),
    }
}
