//! `pwdpd apply`. It works piece by piece, so a file of any length fits in memory.

mod paths;
mod pipe;

use pwdpd_files::{FileError, Request, Role, Sink, Source};
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::float::signal::peak;
use pwdpd_model::plan::Plan;
use pwdpd_model::stages::StageName;
use pwdpd_model::{Code, Predistorter, Sample};

use self::paths::{sample_path, steady_lap, time_aligned};
pub(crate) use self::pipe::is_pipe;
use super::PIECE;
use super::sample_files::{SampleFiles, check_rate_flag, is_too_coarse};
use crate::arguments::{Apply, LastStage};
use crate::failure::Failure;
use crate::levels::check_level;
use crate::new_hardware::Purpose;
use crate::progress::Progress;
use crate::rates::check_rate;
use crate::say;

pub(crate) fn apply(arguments: &Apply) -> Result<(), Failure> {
    let stored = arguments.model.load(if arguments.float { Purpose::FloatSamples } else { Purpose::Samples })?;
    let predistorter = stored
        .in_set(arguments.coefficient_set.unwrap_or(0))
        .map_err(|error| FileError::new(&arguments.model.path, error))?;
    if arguments.coefficient_set.is_none() && stored.learned_sets() > 1 {
        say!("Note: this is set 0 of {}, as after a reset; --coefficient-set picks another.", stored.learned_sets());
    }
    let plan = match arguments.until {
        None => predistorter.plan(),
        Some(LastStage::Cfr) => predistorter.plan().until(StageName::Cfr).ok_or_else(|| {
            let problem = "it has no crest factor reduction to stop after; learn with cfr.target_papr_db set";
            FileError::new(&arguments.model.path, problem)
        })?,
    };
    check_rate_flag(arguments.sample_rate)?;
    if is_pipe(arguments) {
        pipe::apply_in_pipe(arguments, &predistorter, &plan)
    } else {
        apply_to_file(arguments, &predistorter, &plan)
    }
}

fn apply_to_file(arguments: &Apply, predistorter: &Predistorter, plan: &Plan) -> Result<(), Failure> {
    let mut files = SampleFiles::new(&arguments.raw, [&arguments.input, &arguments.output]);
    let request = if arguments.is_looped { Request::capture } else { Request::stream };
    let mut source = files.open("Input", &arguments.input, request(Role::Input))?;
    let (rate, factor) = (arguments.sample_rate.or(source.metadata.sample_rate), plan.interpolation());
    check_rate(&arguments.input, predistorter, rate, &[])?;
    let outputs = source.samples() * factor as u64;
    let output_rate = rate.map(|rate| rate * factor as f64).or(predistorter.sample_rate());
    let mut sink = files.create(&arguments.output, outputs, output_rate)?;
    let progress = Progress::new("applying");
    if arguments.codes {
        let mut path = MainPath::new(plan, &predistorter.bank());
        if arguments.until.is_none() {
            apply_codes(path, &mut source, &mut sink)?;
        } else {
            let (read, path) = (|| source.read_codes(PIECE), Box::new(|input: &[Code]| path.output(input)));
            time_aligned(plan, read, path, |codes| sink.write_codes(codes))?;
        }
    } else {
        if is_too_coarse(&sink, predistorter.full_scale()) {
            let problem = format!("integers cannot hold a full scale of {:.4}", predistorter.full_scale());
            return Err(FileError::new(
                &arguments.output,
                format!("{problem}; write .npy and then use `pwdpd convert --scale`, or give --codes for port codes"),
            )
            .into());
        }
        let (mut highest, mut is_first) = (0.0f64, true);
        let mut look_at = |piece: Vec<Sample>| {
            highest = highest.max(peak(&piece));
            if std::mem::take(&mut is_first) {
                check_rate(&arguments.input, predistorter, rate, &piece)?;
            }
            Ok::<_, FileError>(piece)
        };
        let path = sample_path(predistorter, plan, arguments.float);
        if arguments.is_looped {
            sink.write(&steady_lap(&look_at(source.read_all()?)?, plan, path))?;
        } else {
            time_aligned(plan, || look_at(source.read(PIECE)?), path, |samples| sink.write(samples))?;
        }
        check_level(&arguments.input, highest, predistorter.full_scale(), "--codes")?;
    }
    drop(progress);
    sink.finish()?;
    say!("Wrote {outputs} samples to {}.", arguments.output.display());
    Ok(())
}

fn apply_codes(mut path: MainPath, source: &mut Source, sink: &mut Sink) -> Result<(), FileError> {
    let (mut input, mut output) = (source.read_codes(PIECE)?, Vec::new());
    while !input.is_empty() {
        // The last piece is written and the next is read while this one is processed.
        let (next, processed) =
            rayon::join(|| sink.write_codes(&output).and_then(|()| source.read_codes(PIECE)), || path.output(&input));
        (input, output) = (next?, processed);
    }
    sink.write_codes(&output)
}
