//! The main path as `apply` runs it: piece by piece, and with its lag taken out.

use pwdpd_files::FileError;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::float::signal::scaled;
use pwdpd_model::plan::Plan;
use pwdpd_model::{Code, Predistorter, Sample};

/// Samples that go ahead of a looped input, at the least. They let slow envelopes settle too.
const SHORTEST_LEAD: usize = 1 << 20;

/// A model that goes on from the samples of its last call.
pub(super) type Streamed<'a, T> = Box<dyn FnMut(&[T]) -> Vec<T> + 'a>;

pub(super) fn sample_path(predistorter: &Predistorter, plan: &Plan, float: bool) -> Streamed<'static, Sample> {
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
pub(super) fn steady_lap(lap: &[Sample], plan: &Plan, mut path: Streamed<Sample>) -> Vec<Sample> {
    let (lag, factor) = (plan.look_ahead(), plan.interpolation());
    let repeated = |samples: usize| lap.iter().copied().cycle().take(samples).collect::<Vec<_>>();
    path(&repeated((SHORTEST_LEAD / factor).next_multiple_of(lap.len().max(1))));
    path(&repeated(lap.len() + lag.div_ceil(factor))).into_iter().skip(lag).take(lap.len() * factor).collect()
}

/// Sends all that `read` gives through a `path` for this `plan`, and takes its lag out.
pub(super) fn time_aligned<T: Clone + Default>(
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
