//! The `pwdpd` command, and the parts of it that the Python module uses too.
//!
//! This library serves those two, and may change in any release.

mod arguments;
mod backups;
mod commands;
mod design_file;
mod failure;
mod job_setup;
mod levels;
mod new_hardware;
mod pages;
mod progress;
mod result_files;
mod results;
mod signals;
mod simulators;
mod summary;

use std::ffi::OsString;

use arguments::{Arguments, Command};
pub use backups::backup_note;
use clap::Parser;
pub use design_file::Loaded;
pub use failure::Failure;
pub use job_setup::{CapturePair, Plant, Setup};
pub use levels::level_warning;
pub use new_hardware::{Changed, Purpose, part_warning, with_settings};
pub use pages::{Page, ReportContent, inspection_page};
pub use result_files::result_files;
pub use simulators::{SimulatorName, verified_samples};

/// Like `println!`, but a closed pipe is no reason to abandon the work.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}
pub(crate) use say;

/// Runs a command line, whose first word is the program, and returns the exit status.
pub fn run_command(words: Vec<OsString>) -> u8 {
    signals::clean_up_on_interrupt();
    let result = match Arguments::parse_from(words).command {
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
    result.map_or_else(Failure::report, |()| 0)
}
