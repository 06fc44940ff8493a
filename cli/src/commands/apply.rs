//! `pwdpd apply`. It works piece by piece, so a file of any length fits in memory.

use std::path::Path;

use pwdpd_files::{FileError, Request, Role, Sink, Source};
use pwdpd_model::Predistorter;
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::float::signal::peak;

use super::PIECE;
use super::model::Purpose;
use super::sample_files::{SampleFiles, is_too_coarse};
use crate::arguments::Apply;
use crate::failure::Failure;
use crate::progress::Progress;

/// An input this many times full scale is in other units than those that were learned on.
const WRONG_UNITS: f64 = 100.0;

pub(crate) fn apply(arguments: &Apply) -> Result<(), Failure> {
    let predistorter = arguments.model.load(if arguments.float { Purpose::FloatSamples } else { Purpose::Samples })?;
    let mut files = SampleFiles::new(&arguments.raw, false);
    let mut source = files.open("Input", &arguments.input, Request::stream(Role::Input))?;
    let mut sink =
        files.create(&arguments.output, source.samples(), arguments.sample_rate.or(source.metadata.sample_rate))?;
    let _progress = Progress::new("applying");
    if arguments.codes {
        apply_codes(&predistorter, &mut source, &mut sink)?;
    } else {
        if is_too_coarse(&sink, predistorter.full_scale()) {
            let problem = format!("integers cannot hold a full scale of {:.4}", predistorter.full_scale());
            return Err(FileError::new(
                &arguments.output,
                format!("{problem}; write .npy and then use `pwdpd convert --scale`, or give --codes for port codes"),
            )
            .into());
        }
        let highest = apply_samples(&predistorter, arguments.float, &mut source, &mut sink)?;
        check_level(&arguments.input, highest, predistorter.full_scale(), "--codes")?;
    }
    Ok(sink.finish()?)
}

fn apply_codes(predistorter: &Predistorter, source: &mut Source, sink: &mut Sink) -> Result<(), FileError> {
    let plan = predistorter.plan();
    let mut path = MainPath::new(&plan);
    let (mut input, mut output) = (source.read_codes(PIECE)?, Vec::new());
    while !input.is_empty() {
        // The files are served while the piece between them is worked on.
        let (next, processed) =
            rayon::join(|| sink.write_codes(&output).and_then(|()| source.read_codes(PIECE)), || path.process(&input));
        (input, output) = (next?, processed.output);
    }
    sink.write_codes(&output)
}

/// Returns the input's peak. Pieces overlap by the predistorter's reach, so their joints leave no trace.
fn apply_samples(
    predistorter: &Predistorter,
    float: bool,
    source: &mut Source,
    sink: &mut Sink,
) -> Result<f64, FileError> {
    let (ahead, behind) = predistorter.function().reach();
    // The first `done` samples of the window have been written already.
    let (mut window, mut done, mut highest) = (Vec::new(), 0, 0.0f64);
    loop {
        let piece = source.read(PIECE)?;
        highest = highest.max(peak(&piece));
        window.extend_from_slice(&piece);
        let at_end = piece.len() < PIECE;
        let ready = if at_end { window.len() } else { window.len() - ahead };
        let output = if float { predistorter.apply_float(&window) } else { predistorter.apply(&window) };
        sink.write(&output[done..ready])?;
        if at_end {
            return Ok(highest);
        }
        window.drain(..ready - behind);
        done = behind;
    }
}

/// `for_codes` is how the command takes port codes.
pub(crate) fn check_level(path: &Path, peak: f64, full_scale: f64, for_codes: &str) -> Result<(), FileError> {
    let level = format!("peaks at {peak:.4}, and the model's full scale is {full_scale:.4}");
    if peak > WRONG_UNITS * full_scale {
        return Err(FileError::new(
            path,
            format!("{level}; use the units that were learned on, or {for_codes} for port codes"),
        ));
    }
    if peak > 1.001 * full_scale {
        eprintln!("warning: {}: {level}; samples above it are clipped", path.display());
    } else if peak > 0.0 && peak < full_scale / WRONG_UNITS {
        eprintln!("warning: {}: {level}; is it in the units that were learned on?", path.display());
    }
    Ok(())
}
