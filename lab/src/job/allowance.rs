//! The error to expect beyond what the held-out samples show: that of a fitted model, and that of rare peaks.

use pwdpd_amplifiers::Uncertainty;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::signal::limited;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::{Error, Observation, Sample};

use super::baseline::{Baseline, Trace};
use super::captures::Captures;
use super::rare_peaks::error_of_rare_peaks;
use super::task::LearningTask;
use super::train::Trained;

pub(super) struct Allowance {
    /// `None` with the amplifier in the loop.
    model: Option<Uncertainty>,
    pub of_peaks: Spectrum,
}

impl Allowance {
    pub(super) fn new(task: &mut LearningTask, trained: &Trained) -> Result<Self, Error> {
        let (Baseline { input, levels, .. }, range) = (task.baseline, task.baseline.held_out(&trained.response));
        let drive = trained.function.apply_after(&input[..range.start], &input[range.clone()]);
        let drive = limited(&drive, levels.relative_limit());
        let model = task.captures.map(|captures| captures.uncertainty(&drive, None)).transpose()?;
        Ok(Self { model, of_peaks: rare_peaks(task, &trained.function, &task.original.input[range])? })
    }

    pub(super) fn of_model(&self) -> Spectrum {
        self.model.as_ref().map_or(Spectrum::silent(1), Uncertainty::spectrum)
    }

    pub(super) fn total(&self) -> Spectrum {
        self.of_model().sum(&self.of_peaks)
    }

    /// The held-out part of `response`, with all of this.
    pub(super) fn trace(&self, against: &Baseline, response: &Observation) -> Result<Trace, Error> {
        Ok(Trace { uncertainty: self.total(), ..against.trace(response)? })
    }

    /// `None` unless a probe could help. It makes the model surer, so a larger design may be worth its size too.
    pub(super) fn aclr_after_a_probe_db(&self, task: &LearningTask, trained: &Trained) -> Result<Option<f64>, Error> {
        let could_probe = task.captures.is_some_and(Captures::are_plain) && task.sees_adjacent_channels;
        let Some(model) = self.model.as_ref().filter(|_| could_probe) else { return Ok(None) };
        let surer =
            Trace { uncertainty: model.after_a_probe().sum(&self.of_peaks), ..task.baseline.trace(&trained.response)? };
        let largest = trained.sizes.iter().map(|sizes| sizes.largest_aclr_db(task.baseline, &trained.function, &surer));
        Ok(Some(largest.fold(task.baseline.figures(&surer).aclr_db, f64::max)))
    }
}

/// What the peaks that `held_out` lacks add to the error, if long traffic has any.
fn rare_peaks(task: &mut LearningTask, function: &Piecewise, held_out: &[Sample]) -> Result<Spectrum, Error> {
    let Baseline { input, levels, layout, .. } = task.original;
    // A generator may hold no more than the signal.
    let longest = if task.captures.is_some() { usize::MAX } else { input.len() };
    let transmit = |signal: &[Sample]| {
        let at_the_port: Vec<Sample> = signal.iter().map(|&sample| from_code(to_code(sample))).collect();
        task.amplifier.transmit(&limited(&function.apply(&at_the_port), levels.relative_limit()))
    };
    levels
        .tail
        .map_or(Ok(Spectrum::silent(1)), |tail| error_of_rare_peaks(tail, &layout.listed, held_out, longest, transmit))
}
