//! `pwdpd apply` from standard input to standard output, as the samples come.

use std::io::{BufReader, stdin, stdout};
use std::path::Path;

use pwdpd_files::{FileError, NumberFormat, PipeSink, PipeSource};
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::float::signal::peak;
use pwdpd_model::plan::Plan;
use pwdpd_model::{Code, Predistorter, Sample};

use super::paths::{sample_path, time_aligned};
use crate::arguments::Apply;
use crate::failure::Failure;
use crate::levels::{check_level, is_clipped, level_warning};
use crate::rates::{LOOKED_AT, check_rate};
use crate::say;

const INPUT: &str = "standard input";
/// The most bytes that are taken at a time. A pipe gives what it holds, which is seldom so much.
const BUFFER: usize = 1 << 20;

fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn is_pipe(arguments: &Apply) -> bool {
    is_dash(&arguments.input) || is_dash(&arguments.output)
}

pub(super) fn apply_in_pipe(arguments: &Apply, predistorter: &Predistorter, plan: &Plan) -> Result<(), Failure> {
    let format = checked_format(arguments).map_err(|problem| Failure::Input(problem.to_owned()))?;
    let mut watch = InputWatch::new(predistorter, arguments.sample_rate)?;
    let mut source = PipeSource::new(Path::new(INPUT), BufReader::with_capacity(BUFFER, stdin()));
    let mut sink = PipeSink::new(Path::new("standard output"), stdout());
    if arguments.codes {
        let mut path = MainPath::new(plan, &predistorter.bank());
        if arguments.until.is_some() {
            let path = Box::new(|input: &[Code]| path.output(input));
            time_aligned(plan, || source.read_codes(), path, |codes| sink.write_codes(codes))?;
        } else {
            while let input @ [_, ..] = &source.read_codes()?[..] {
                sink.write_codes(&path.output(input))?;
            }
        }
    } else {
        let path = sample_path(predistorter, plan, arguments.float);
        time_aligned(plan, || watch.pass(source.read(format)?), path, |samples| sink.write(samples, format))?;
    }
    say!("Wrote {} samples to standard output.", sink.samples);
    Ok(())
}

fn checked_format(arguments: &Apply) -> Result<NumberFormat, &'static str> {
    if !(is_dash(&arguments.input) && is_dash(&arguments.output)) {
        return Err("`-` stands for both IN and OUT, or neither; give `- -`, and a raw file with < or >");
    } else if arguments.is_looped {
        return Err("--loop needs the whole input; give a file");
    }
    let fits = |format: &NumberFormat| if arguments.codes { *format == NumberFormat::CI16 } else { format.is_float() };
    let kinds = "a pipe carries port codes, with --codes --format ci16_le, or floats, such as --format cf32_le";
    arguments.raw.format.filter(fits).ok_or(kinds)
}

/// Checks samples before they are passed on, since the end of a pipe may never come. It warns of each thing once.
struct InputWatch<'a> {
    predistorter: &'a Predistorter,
    rate: Option<f64>,
    /// As many of the first samples as show their spectrum.
    start: Vec<Sample>,
    highest: f64,
}

impl<'a> InputWatch<'a> {
    fn new(predistorter: &'a Predistorter, rate: Option<f64>) -> Result<Self, FileError> {
        check_rate(Path::new(INPUT), predistorter, rate, &[])?;
        Ok(Self { predistorter, rate, start: Vec::new(), highest: 0.0 })
    }

    /// An empty `piece` is the end.
    fn pass(&mut self, piece: Vec<Sample>) -> Result<Vec<Sample>, FileError> {
        let (name, full_scale) = (Path::new(INPUT), self.predistorter.full_scale());
        let missing = LOOKED_AT.end() - self.start.len();
        self.start.extend(piece.iter().take(missing));
        if missing > 0 && (piece.len() >= missing || piece.is_empty()) {
            check_rate(name, self.predistorter, self.rate, &self.start)?;
        }

        let has_warned = is_clipped(self.highest, full_scale);
        self.highest = self.highest.max(peak(&piece));
        if has_warned {
            level_warning(self.highest, full_scale, "--codes").map_err(|problem| FileError::new(name, problem))?;
        } else if is_clipped(self.highest, full_scale) || piece.is_empty() {
            check_level(name, self.highest, full_scale, "--codes")?;
        }
        Ok(piece)
    }
}
