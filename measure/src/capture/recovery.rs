//! Undoing all that the receiver did to an amplifier's output.

use std::ops::Range;

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{mean_power, peak};

use super::align::{Aligned, align};
use super::coarse_model::CoarseModel;
use super::flaws::{Flaws, Scope};
use super::following::{Followed, check_related};
use super::impairments::Impairments;
use super::repair::Fault;
use crate::{Alignment, ImageSource};

/// DC with more than this share of the power would upset even the first look at a capture.
const STRONG_DC: f64 = 0.01;
/// Another order of the receiver's steps is believed if it leaves this much less error.
const BETTER_DB: f64 = 0.2;
/// Each look at a capture finds its flaws more exactly, and the next is taken without them.
const MOST_LOOKS: usize = 6;

/// An output with the receiver's faults removed.
pub struct Recovered {
    /// The output itself. Its gaps are filled from the coarse model.
    pub aligned: Aligned,
    /// The amplifier, roughly, from behind the transmitter's flaws.
    pub coarse: CoarseModel,
    /// What changed during the capture.
    pub faults: Vec<Fault>,
    /// What did not.
    pub flaws: Flaws,
    /// The samples of the input that had a partner in the output before any was dropped.
    pub(super) shared: Range<usize>,
    pub(super) impairments: Impairments,
}

/// Starts from the `flaws` that are known, and looks for those in `scope`. With [`Alignment::None`], nothing is undone.
///
/// The error says why the two do not belong together.
pub fn recover(
    input: &[Sample],
    output: &[Sample],
    alignment: Alignment,
    flaws: Flaws,
    scope: Scope,
) -> Result<Recovered, String> {
    let mut best = recover_as_it_is(input, output, alignment, flaws.clone(), scope)?;
    let improves = |output: &[Sample], flaws: Flaws, best: &Recovered| {
        let found = recover_as_it_is(input, output, alignment, flaws, scope).ok();
        found.filter(|found| found.coarse.error_db < best.coarse.error_db - BETTER_DB)
    };

    // A ring buffer is saved from any point, so the receiver's own time may wrap around with the waveform.
    let (receiver, lag) = (&best.flaws.receiver, best.aligned.delay.round());
    if best.aligned.looped && output.len() == input.len() && (!receiver.spurs.is_empty() || receiver.drift_db() > 0.0) {
        let (late, early) = output.split_at(lag.rem_euclid(output.len() as f64) as usize);
        if let Some(mut unwrapped) = improves(&[early, late].concat(), flaws.clone(), &best) {
            (unwrapped.aligned.delay, unwrapped.aligned.looped) = (unwrapped.aligned.delay + lag, true);
            return Ok(unwrapped);
        }
    }
    // A receiver that retunes digitally moves its own image along with the carrier, where the transmitter's lies.
    let (transmitter, Impairments { mirrored, carrier_offset, .. }) = (best.flaws.transmitter, best.impairments);
    if scope.transmitter && carrier_offset != 0.0 && (transmitter.image != Sample::ZERO || transmitter.skew != 0.0) {
        let mut retuned = flaws.clone();
        retuned.receiver.retuned = if mirrored { -carrier_offset } else { carrier_offset };
        if let Some(found) = improves(output, retuned, &best) {
            best = found;
            best.impairments.carrier_offset += carrier_offset;
        }
    }
    Ok(best)
}

fn recover_as_it_is(
    input: &[Sample],
    output: &[Sample],
    alignment: Alignment,
    mut flaws: Flaws,
    scope: Scope,
) -> Result<Recovered, String> {
    if peak(output) == 0.0 {
        return Err("the amplifier's output is silent; check the feedback path".to_owned());
    }
    if alignment == Alignment::None {
        let aligned = align(input, output, alignment);
        check_related(input, &aligned.observation, alignment)?;
        let (coarse, shared) = (CoarseModel::fit(input, &aligned.observation), aligned.observation.valid.clone());
        let (faults, flaws, impairments) = Default::default();
        return Ok(Recovered { aligned, coarse, faults, flaws, shared, impairments });
    }
    let mut look = 0;
    loop {
        look += 1;
        let (sent, raw) = (flaws.transmitter.apply(input), || flaws.receiver.undo(output));
        let impairments = Impairments::find(&sent, raw());
        if let Some(dc) =
            (look == 1 && scope.dc != ImageSource::Transmitter).then(|| impairments.rough_dc(&sent, &raw()))
            && dc.norm_sqr() > STRONG_DC * mean_power(output)
        {
            flaws.receiver.dc += dc;
            continue;
        }
        let followed = Followed::new(&sent, &raw, output.len(), alignment, impairments)?;
        let (better, differs) = followed.with_evidence(&sent, &raw, |evidence| flaws.improved(evidence, scope));
        if !differs || look == MOST_LOOKS {
            flaws.found = better.found;
            let Followed { aligned, coarse, faults, shared, impairments, .. } = followed.finished(&sent);
            return Ok(Recovered { aligned, coarse, faults, flaws, shared, impairments });
        }
        flaws = better;
    }
}
