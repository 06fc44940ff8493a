//! Whether samples are at the rate that a predistorter takes.

use std::path::Path;

use pwdpd_files::FileError;
use pwdpd_model::{Error, Predistorter, Sample};

/// At twice the right rate's band, half of the power lies outside it.
const MOST_OUT_OF_BAND: f64 = 1.0 / 3.0;
/// The spectrum is taken of a run of so many samples.
pub(crate) const LOOKED_AT: std::ops::RangeInclusive<usize> = 1024..=1 << 16;

/// Refuses an input whose `rate`, in hertz, is the wrong one. If the rates cannot be compared, warns of a doubtful `start`.
pub fn rate_warning(predistorter: &Predistorter, rate: Option<f64>, start: &[Sample]) -> Result<Option<String>, Error> {
    rate.into_iter().try_for_each(|rate| predistorter.check_input_rate(rate))?;
    if rate.and(predistorter.input_rate()).is_some() || start.len() < *LOOKED_AT.start() {
        return Ok(None);
    }
    let share = predistorter.share_out_of_band(&start[..start.len().min(*LOOKED_AT.end())]);
    let taken = predistorter
        .input_rate()
        .map_or("the rate that was learned on".to_owned(), |rate| format!("{} MS/s", rate / 1e6));
    let warning =
        format!("has {:.0}% of its power outside the band that was learned on; is it at {taken}?", 100.0 * share);
    Ok((share > MOST_OUT_OF_BAND).then_some(warning))
}

/// The same for a file, with the warning printed.
pub(crate) fn check_rate(
    path: &Path,
    predistorter: &Predistorter,
    rate: Option<f64>,
    start: &[Sample],
) -> Result<(), FileError> {
    let warning = rate_warning(predistorter, rate, start).map_err(|error| FileError::new(path, error))?;
    warning.iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
    Ok(())
}
