//! `pwdpd apply`. It works piece by piece, so a file of any length fits in memory.

use pwdpd_files::{FileError, Request, Role, Sink, Source};
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::float::signal::{peak, scaled};
use pwdpd_model::plan::Plan;
use pwdpd_model::stages::StageName;
use pwdpd_model::{Code, Predistorter, Sample};

use super::PIECE;
use super::sample_files::{SampleFiles, check_rate_flag, is_too_coarse};
use crate::arguments::{Apply, LastStage};
use crate::failure::Failure;
use crate::levels::check_level;
use crate::new_hardware::Purpose;
use crate::progress::Progress;
use crate::rates::rate_warning;
use crate::say;

/// Samples that go ahead of a looped input, at the least. They let slow envelopes settle too.
const SHORTEST_LEAD: usize = 1 << 20;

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
    let mut files = SampleFiles::new(&arguments.raw, [&arguments.input, &arguments.output]);
    let request = if arguments.is_looped { Request::capture } else { Request::stream };
    let mut source = files.open("Input", &arguments.input, request(Role::Input))?;
    check_rate_flag(arguments.sample_rate)?;
    let (rate, factor) = (arguments.sample_rate.or(source.metadata.sample_rate), plan.interpolation());
    let check_rate = |start: &[Sample]| {
        let warning =
            rate_warning(&predistorter, rate, start).map_err(|error| FileError::new(&arguments.input, error))?;
        warning.iter().for_each(|warning| eprintln!("warning: {}: {warning}", arguments.input.display()));
        Ok::<_, FileError>(())
    };
    check_rate(&[])?;
    let outputs = source.samples() * factor as u64;
    let output_rate = rate.map(|rate| rate * factor as f64).or(predistorter.sample_rate());
    let mut sink = files.create(&arguments.output, outputs, output_rate)?;
    let progress = Progress::new("applying");
    if arguments.codes {
        let mut path = MainPath::new(&plan, &predistorter.bank());
        if arguments.until.is_none() {
            apply_codes(path, &mut source, &mut sink)?;
        } else {
            let (read, path) = (|| source.read_codes(PIECE), Box::new(|input: &[Code]| path.output(input)));
            time_aligned(&plan, read, path, |codes| sink.write_codes(codes))?;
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
                check_rate(&piece)?;
            }
            Ok::<_, FileError>(piece)
        };
        let path = sample_path(&predistorter, &plan, arguments.float);
        if arguments.is_looped {
            sink.write(&steady_lap(&look_at(source.read_all()?)?, &plan, path))?;
        } else {
            time_aligned(&plan, || look_at(source.read(PIECE)?), path, |samples| sink.write(samples))?;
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

/// A model that goes on from the samples of its last call.
type Streamed<'a, T> = Box<dyn FnMut(&[T]) -> Vec<T> + 'a>;

fn sample_path(predistorter: &Predistorter, plan: &Plan, float: bool) -> Streamed<'static, Sample> {
    let full_scale = predistorter.full_scale();
    if float {
        let mut path = plan.float_path(&predistorter.coefficients());
        return Box::new(move |input| scaled(&path(scaled(input, 1.0 / full_scale)), full_scale));
    }
    let mut path = MainPath::new(plan, &predistorter.bank());
    Box::new(move |input| {
        let codes: Vec<Code> = input.iter().map(|sample| to_code(sample / full_scale)).collect();
        path.output(&codes).into_iter().map(|code| from_code(code) * full_scale).collect()
    })
}

/// The output for one lap of an input that repeats, once earlier laps have filled the path's memory.
fn steady_lap(lap: &[Sample], plan: &Plan, mut path: Streamed<Sample>) -> Vec<Sample> {
    let (lag, factor) = (plan.look_ahead(), plan.interpolation());
    let repeated = |samples: usize| lap.iter().copied().cycle().take(samples).collect::<Vec<_>>();
    path(&repeated((SHORTEST_LEAD / factor).next_multiple_of(lap.len().max(1))));
    path(&repeated(lap.len() + lag.div_ceil(factor))).into_iter().skip(lag).take(lap.len() * factor).collect()
}

/// Sends all that `read` gives through a `path` for this `plan`, and takes its lag out.
fn time_aligned<T: Clone + Default>(
    plan: &Plan,
    mut read: impl FnMut() -> Result<Vec<T>, FileError>,
    mut path: Streamed<T>,
    mut write: impl FnMut(&[T]) -> Result<(), FileError>,
) -> Result<(), FileError> {
    let (lag, mut early) = (plan.look_ahead(), plan.look_ahead());
    let zeros = vec![T::default(); lag.div_ceil(plan.interpolation())];
    loop {
        let piece = read()?;
        let output = if piece.is_empty() { path(&zeros)[..lag].to_vec() } else { path(&piece) };
        let skipped = early.min(output.len());
        early -= skipped;
        write(&output[skipped..])?;
        if piece.is_empty() {
            return Ok(());
        }
    }
}
