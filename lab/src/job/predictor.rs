//! What the amplifier would make of a drive near a known one, without transmitting it.

use pwdpd_amplifiers::FittedAmplifier;
use pwdpd_measure::Figures;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::bit_true::time_aligned;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::signal::{difference, least_squares_gain, limited, mean_power, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::learn::MARGIN;
use pwdpd_model::stages::correction::Bank;
use pwdpd_model::{Code, Predistorter, Sample};

use super::baseline::Baseline;

/// For an `input` whose crest factor is already reduced. Both are in units of full scale.
pub(super) fn bit_true_drive(predistorter: &Predistorter, bank: &Bank, input: &[Sample]) -> Vec<Sample> {
    let codes: Vec<Code> = input.iter().copied().map(to_code).collect();
    time_aligned(&predistorter.plan_from_correction(), bank, &codes).into_iter().map(from_code).collect()
}

pub(super) struct Predictor<'a> {
    model: &'a FittedAmplifier,
    baseline: &'a Baseline,
    drive_limit: f64,
    /// What came before `input`, for the slow envelopes.
    lead: &'a [Sample],
    input: &'a [Sample],
    /// The output for the known drive, less what the model says for it. The model's own error cancels.
    offset: Vec<Sample>,
    uncertainty: &'a Spectrum,
}

impl<'a> Predictor<'a> {
    /// `drive` is `input` predistorted, after the earlier samples `lead`. `output` is the amplifier's for it, at any
    /// gain. `uncertainty` is the error that is expected beyond it.
    pub(super) fn new(
        model: &'a FittedAmplifier,
        baseline: &'a Baseline,
        [lead, input]: [&'a [Sample]; 2],
        drive: &[Sample],
        output: &[Sample],
        uncertainty: &'a Spectrum,
    ) -> Self {
        let drive_limit = baseline.levels.relative_limit();
        let modelled = model.output(&limited(drive, drive_limit));
        let offset = difference(&scaled(output, least_squares_gain(&modelled, output).inv()), &modelled);
        Self { model, baseline, drive_limit, lead, input, offset, uncertainty }
    }

    pub(super) fn figures(&self, function: &Piecewise) -> Figures {
        self.figures_of(&limited(&function.apply_after(self.lead, self.input), self.drive_limit))
    }

    pub(super) fn bit_true_figures(&self, predistorter: &Predistorter) -> Figures {
        let drive = bit_true_drive(predistorter, &predistorter.bank(), &[self.lead, self.input].concat());
        self.figures_of(&drive[self.lead.len()..])
    }

    fn figures_of(&self, drive: &[Sample]) -> Figures {
        let mut output = self.model.output(drive);
        output.iter_mut().zip(&self.offset).for_each(|(output, offset)| *output += offset);
        let inner = MARGIN..self.input.len() - MARGIN;
        self.baseline.figures_of(self.uncertainty, &self.input[inner.clone()], &output[inner], mean_power(self.input))
    }
}
