//! The `pwdpd` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    pwdpd_cli::run_command(std::env::args_os().collect()).into()
}
