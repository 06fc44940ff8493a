//! Printing. Nobody has to read a message, but a document, such as JSON, must arrive whole.

use std::fmt::Arguments;
use std::io::{self, ErrorKind, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::failure::Failure;

/// What a command's standard output is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Carries {
    Messages,
    /// A document or an output file, so messages go to standard error.
    Result,
}

struct Console {
    carries: Carries,
    /// The first failed write that matters.
    failure: Option<io::Error>,
}

static CONSOLE: Mutex<Console> = Mutex::new(Console { carries: Carries::Messages, failure: None });

fn console() -> MutexGuard<'static, Console> {
    CONSOLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets `work` finish whatever happens to what it prints, and fails afterwards if that was lost.
pub(crate) fn printing(carries: Carries, work: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    *console() = Console { carries, failure: None };
    work()?;
    let failure = console().failure.take();
    failure.map_or(Ok(()), |error| Err(Failure::Input(format!("standard output cannot be written: {error}"))))
}

pub(crate) fn print_line(line: Arguments) {
    if console().carries == Carries::Result {
        return eprintln!("{line}");
    }
    print_result(line);
}

/// Always goes to standard output.
pub(crate) fn print_result(text: Arguments) {
    note_outcome(io::stdout().write_all(format!("{text}\n").as_bytes()));
}

/// Of a write to standard output.
pub(crate) fn note_outcome(written: io::Result<()>) {
    let Err(error) = written.and_then(|()| io::stdout().flush()) else { return };
    let mut console = console();
    // A reader of messages who closes the pipe has seen enough.
    if console.carries == Carries::Result || error.kind() != ErrorKind::BrokenPipe {
        console.failure.get_or_insert(error);
    }
}
