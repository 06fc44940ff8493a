//! Whether refitted coefficients are better than the old ones, and what holds them back.

use pwdpd_model::float::signal::{decibels, least_squares_gain, power_ratio};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::settings::TargetGain;
use pwdpd_model::{Error, Predistorter};

use super::Fleet;
use super::judging::Judged;
use crate::job::baseline::Trace;
use crate::job::imitation::Imitation;

/// New coefficients must gain at least this share of the model's uncertainty, which is about what its noise explains.
const LEAST_DOUBT: f64 = 1.0 / 3.0;
/// Like units of one design differ by less than this in what its terms reach.
const OTHER_STRUCTURE_DB: f64 = 5.0;
/// Coefficients whose gain lies within this of a gain that was asked for give that gain.
const SAME_GAIN_DB: f64 = 0.2;
/// A stored gain that lies farther from what the stored coefficients give is in the units of another receiver.
const OTHER_RECEIVER_DB: f64 = 3.0;

impl Fleet<'_> {
    /// What the old coefficients must be below, on the same model, for the `new` ones to be surely better.
    ///
    /// The new ones were fitted to the model's own errors. The old ones know better, as far as they were learned to
    /// less error than the model is unsure of.
    pub(super) fn sure_merit_db(&self, index: usize, new: &Judged, old: &Predistorter) -> f64 {
        let (subject, learned) = (&self.subjects[index], old.linearity());
        let [modelled, allowed] = [Spectrum::silent(1), new.tried.model_error.clone()].map(|uncertainty| {
            let trace = Trace { uncertainty, ..new.tried.outcome.traces.fixed.clone() };
            power_ratio(-self.merit_db(index, &subject.baseline.figures(&trace)))
        });
        let of_old =
            power_ratio(if subject.sees_adjacent_channels { -learned.aclr_db } else { learned.in_band_error_db });
        let doubt = allowed - modelled;
        -decibels(modelled + (doubt - of_old).max(LEAST_DOUBT * doubt))
    }

    /// Whether the coefficients that gave `trace` have the `wanted` gain, where that is a number.
    pub(super) fn gives_the_gain(&self, trace: &Trace, wanted: TargetGain) -> Result<bool, Error> {
        let TargetGain::Magnitude(wanted) = wanted else { return Ok(true) };
        let found = least_squares_gain(&trace.input, &trace.output).norm();
        let apart_db = decibels((found / wanted).powi(2)).abs();
        if apart_db > OTHER_RECEIVER_DB && self.context.method.inherits_gain {
            let problem = format!(
                "the core was learned for the gain {wanted:.4}, and its coefficients give {found:.4} here, so this \
                 receiver has another scale; set the gain in its units, or to `peak`"
            );
            return Err(Error::setting("learning.target_gain", problem));
        }
        Ok(apart_db < SAME_GAIN_DB)
    }

    /// Against the `free` coefficients, which the formats cannot hold.
    pub(super) fn format_cost_db(
        &mut self,
        index: usize,
        free: &Predistorter,
        judged: &mut Judged,
    ) -> Result<f64, Error> {
        let unbounded =
            self.figures_with(index, |input| free.at_learned_rate().apply_float(input), judged.allowance())?;
        let bounded = judged.tried.outcome.report.float;
        let cost_db = (self.merit_db(index, &unbounded) - self.merit_db(index, &bounded)).max(0.0);
        judged.messages.shortfall(
            cost_db,
            format!(
                "The best coefficients would not fit the core's formats, so they were held within them. That costs \
                 {cost_db:.1} dB. A core with more integer bits in hardware.formats would not pay it."
            ),
        );
        Ok(cost_db)
    }

    /// It does if its terms fall well short both of what they gave on their own amplifier, and of its ideal drive.
    pub(super) fn needs_another_structure(
        &mut self,
        index: usize,
        core: &Predistorter,
        imitation: &Imitation,
        format_cost_db: f64,
        judged: &mut Judged,
    ) -> Result<bool, Error> {
        let (reached, once) = (judged.tried.linearity, core.linearity());
        let sees_aclr = self.subjects[index].sees_adjacent_channels;
        let shortfall_db = |aclr_db: f64, in_band_error_db: f64| {
            let beside_db = if sees_aclr { aclr_db - reached.aclr_db } else { f64::MIN };
            [beside_db, reached.in_band_error_db - in_band_error_db].map(|db| db - format_cost_db)
        };
        let of_core = shortfall_db(once.aclr_db, once.in_band_error_db);
        if of_core.iter().all(|&db| db < OTHER_STRUCTURE_DB) {
            return Ok(false);
        }
        let subject = &mut self.subjects[index];
        let (output, compared) = (subject.amplifier.transmit(&imitation.sent)?, imitation.compared.clone());
        let (signal, output) = (&imitation.signal[compared.clone()], &output.samples[compared]);
        let ideal = subject.baseline.figures_of(&judged.tried.model_error, signal, output, 1.0);
        let of_ideal = shortfall_db(ideal.aclr_db, ideal.in_band_error_db);
        let short_db = of_core.into_iter().zip(of_ideal).map(|(a, b)| a.min(b)).fold(f64::MIN, f64::max);
        if short_db >= OTHER_STRUCTURE_DB {
            judged.messages.warn(format!(
                "This amplifier needs another structure. The core's terms leave {short_db:.0} dB more error on it than on \
                 their own amplifier, or than it allows. Learn a new core, with both amplifiers as conditions."
            ));
        }
        Ok(short_db >= OTHER_STRUCTURE_DB)
    }
}
