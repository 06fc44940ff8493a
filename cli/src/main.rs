//! The `pwdpd` command.

mod arguments;
mod commands;
mod design_file;
mod failure;
mod progress;
mod report_page;
mod results;
mod signals;
mod summary;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;

/// Like `println!`, but a closed pipe is no reason to abandon the work.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}
pub(crate) use say;

fn main() -> ExitCode {
    signals::clean_up_on_interrupt();
    let result = match Arguments::parse().command {
        Command::Run(arguments) => commands::run(&arguments),
        Command::Learn(arguments) => commands::learn(&arguments),
        Command::Probe(arguments) => commands::probe(&arguments),
        Command::Apply(arguments) => commands::apply(&arguments),
        Command::Generate(arguments) => commands::generate(&arguments),
        Command::Vectors(arguments) => commands::vectors(&arguments),
        Command::Calibrate(arguments) => commands::calibrate(&arguments),
        Command::ImportState(arguments) => commands::import_state(&arguments),
        Command::Waveform(arguments) => commands::waveform(&arguments),
        Command::Experiment(arguments) => commands::experiment(&arguments),
        Command::Synth(arguments) => commands::synth(&arguments),
        Command::Inspect(arguments) => commands::inspect(&arguments),
        Command::Convert(arguments) => commands::convert(&arguments),
        Command::Init { folder } => commands::init(&folder),
        Command::Schema => commands::schema(),
        Command::Completions { shell } => commands::completions(shell),
        Command::Verify(arguments) => commands::verify(&arguments),
    };
    result.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
