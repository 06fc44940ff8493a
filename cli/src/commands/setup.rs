//! `pwdpd init`, `pwdpd schema` and `pwdpd completions`.

use std::path::Path;

use clap::CommandFactory;
use pwdpd_files::{FileError, write_file};
use pwdpd_lab::Design;

use crate::arguments::Arguments;
use crate::console::print_result;
use crate::failure::Failure;
use crate::say;

pub(crate) fn init(folder: &Path) -> Result<(), Failure> {
    let path = folder.join("design.yaml");
    if path.symlink_metadata().is_ok() {
        return Err(FileError::new(&path, "exists already; move it, or give another folder").into());
    }
    write_file(&path, include_str!("../../templates/design.yaml"))?;
    say!("Wrote {0}. Try it: pwdpd run {0} --out out", path.display());
    Ok(())
}

pub(crate) fn schema() -> Result<(), Failure> {
    print_result(format_args!("{:#}", schemars::schema_for!(Design).as_value()));
    Ok(())
}

pub(crate) fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "pwdpd", &mut script);
    print_result(format_args!("{}", String::from_utf8_lossy(&script)));
    Ok(())
}
