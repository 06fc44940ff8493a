//! The designs that a search passed through: what each would give.

use pwdpd_amplifiers::FittedAmplifier;
use pwdpd_measure::Figures;
use pwdpd_model::Sample;
use pwdpd_model::float::signal::{difference, least_squares_gain, limited, mean_power, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::float::{Channel, Piecewise};
use pwdpd_model::learn::MARGIN;

use super::baseline::{Baseline, Trace};
use super::report::TradeOff;
use super::shortlist::Offer;

/// The table is made on at most this many of the held-out samples.
const MOST_TABULATED: usize = 32_768;

/// Predicts what the amplifier would make of a drive near a known one, without transmitting it.
pub(super) struct Predictor<'a> {
    model: &'a FittedAmplifier,
    channel: &'a Channel,
    drive_limit: f64,
    /// What came before `input`, for the slow envelopes.
    lead: &'a [Sample],
    input: &'a [Sample],
    /// The output for the known drive, less what the model says for it. The model's own error cancels.
    offset: Vec<Sample>,
    doubt: &'a Spectrum,
}

impl<'a> Predictor<'a> {
    /// `drive` is `input` predistorted, after the earlier samples `lead`. `output` is the amplifier's for it, at any
    /// gain. `doubt` is as in a [`Trace`].
    pub(super) fn new(
        model: &'a FittedAmplifier,
        baseline: &'a Baseline,
        [lead, input]: [&'a [Sample]; 2],
        drive: &[Sample],
        output: &[Sample],
        doubt: &'a Spectrum,
    ) -> Self {
        let drive_limit = baseline.levels.relative_limit();
        let modelled = model.output(&limited(drive, drive_limit));
        let offset = difference(&scaled(output, least_squares_gain(&modelled, output).inv()), &modelled);
        Self { model, channel: baseline.channel(), drive_limit, lead, input, offset, doubt }
    }

    pub(super) fn figures(&self, function: &Piecewise) -> Figures {
        let mut output = self.model.output(&limited(&function.apply_after(self.lead, self.input), self.drive_limit));
        output.iter_mut().zip(&self.offset).for_each(|(output, offset)| *output += offset);
        let inner = MARGIN..self.input.len() - MARGIN;
        Figures::allowing_for(
            self.doubt,
            self.channel,
            &self.input[inner.clone()],
            &output[inner],
            mean_power(self.input),
        )
    }
}

/// The best design of each size, smallest first, and a model of the amplifier near their drives.
pub(crate) struct SearchedSizes {
    pub designs: Vec<Offer>,
    pub model: FittedAmplifier,
}

impl SearchedSizes {
    /// On the held-out samples, which did not choose among the designs. There, `function` gave `trace`.
    fn predictor<'a>(&'a self, baseline: &'a Baseline, function: &Piecewise, trace: &'a Trace) -> Predictor<'a> {
        let length = trace.input.len().min(MOST_TABULATED);
        let (lead, input) = (&baseline.input[..trace.range.start], &trace.input[..length]);
        let drive = function.apply_after(lead, input);
        Predictor::new(&self.model, baseline, [lead, input], &drive, &trace.output[..length], &trace.doubt)
    }

    /// That of the largest design within the budget, if `function` gave `trace`.
    pub(super) fn largest_aclr_db(&self, baseline: &Baseline, function: &Piecewise, trace: &Trace) -> f64 {
        let largest = self.designs.iter().rfind(|offer| offer.fits).map_or(function, |offer| &offer.function);
        self.predictor(baseline, function, trace).figures(largest).aclr_db
    }

    /// Each design's figures, if `function` gave `trace`.
    pub(super) fn table(&self, baseline: &Baseline, function: &Piecewise, trace: &Trace) -> Vec<TradeOff> {
        let predictor = self.predictor(baseline, function, trace);
        let row = |Offer { row, function, .. }: &Offer| {
            let Figures { aclr_db, in_band_error_db, .. } = predictor.figures(function);
            TradeOff { aclr_db, in_band_error_db, ..*row }
        };
        self.designs.iter().map(row).collect()
    }
}
