//! Learning once, or as often as it takes to find the most output power.

use pwdpd_measure::Figures;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::float::signal::{limited, peak};
use pwdpd_model::learn::{near_peak, peak_gain};
use pwdpd_model::search::FEWEST_MULTIPLIERS;
use pwdpd_model::settings::TargetGain;
use pwdpd_model::{Error, Sample};

use super::Outcome;
use super::baseline::Baseline;
use super::finish::finish;
use super::messages::Messages;
use super::output_power::most_power;
use super::rare_peaks::with_peaks_up_to;
use super::reduction::{CfrDesigner, CfrFigures, reduced};
use super::task::LearningTask;
use crate::PaprTarget;

/// Crest factor reduction that takes off less than this gets a note.
const NOTABLE_DB: f64 = 0.2;
/// Raised peaks weigh more in learning than they do in traffic, which is not worth it for less than this factor.
const WORTH_RAISING: f64 = 1.03;

/// `task` has no crest factor reduction yet.
pub(super) fn learn(task: &mut LearningTask) -> Result<Outcome, Error> {
    let (design, original) = (task.design, task.original);
    let (outcome, messages) = if design.output_power.has_limits() {
        if design.output_power.min_aclr_db.is_some() && !task.sees_adjacent_channels {
            let problem = "the receiver does not see the adjacent channels, so ACLR cannot be measured or held to a limit; widen its span";
            return Err(Error::setting("output_power.min_aclr_db", problem));
        }
        let learn = |cfr: Option<&PeakCancellation>, gain| {
            let (outcome, whole, messages) = attempt(task, cfr, gain)?;
            let figures = [outcome.report.fixed, whole];
            Ok(((outcome, messages), figures))
        };
        let ((mut outcome, mut messages), trade) =
            most_power(&design.output_power, design.cfr.target_papr_db, original, learn)?;
        if !trade.limits_met {
            messages.warn(
                "The limits in output_power were NOT met. Relax them, allow more terms, or raise cfr.target_papr_db.",
            );
        }
        outcome.report.output_power = Some(trade);
        (outcome, messages)
    } else {
        let cfr = match design.cfr.target_papr_db {
            Some(PaprTarget::Db(db)) => Some(CfrDesigner::new(&original.training, original.channel()).design(db)),
            _ => None,
        };
        let (outcome, _, messages) = attempt(task, cfr.as_ref(), task.target_gain)?;
        (outcome, messages)
    };
    *task.messages = messages;
    Ok(outcome)
}

/// Also gives the figures of the whole signal, and the messages that the job has if this result is kept.
fn attempt(
    task: &mut LearningTask,
    cfr: Option<&PeakCancellation>,
    mut target_gain: TargetGain,
) -> Result<(Outcome, Figures, Messages), Error> {
    let (design, original, mut messages) = (task.design, task.original, task.messages.clone());
    let (input, figures) = match cfr {
        Some(cfr) => {
            let (input, counts) = reduced(cfr, &original.input);
            let figures = CfrFigures::new(cfr, original, &input, counts, &design.hardware);
            check(&figures, design.basis.max_multipliers, &mut messages)?;
            (Some(input), Some(figures))
        }
        None => (with_served_peaks(original, target_gain), None),
    };
    let mut answered = |input: Vec<Sample>| {
        let output = task.amplifier.transmit(&limited(&input, original.levels.relative_limit()))?;
        Ok::<_, Error>(original.changed_to(input, output))
    };
    let baseline = input.map(&mut answered).transpose()?;
    if target_gain == TargetGain::Peak {
        target_gain = TargetGain::Magnitude(gain_for_the_peak(original, baseline.as_ref()));
    }
    let mut task = LearningTask {
        baseline: baseline.as_ref().unwrap_or(original),
        cfr,
        target_gain,
        amplifier: task.amplifier,
        on_block: task.on_block,
        messages: &mut messages,
        ..*task
    };
    let (outcome, whole) = finish(&mut task, figures)?;
    Ok((outcome, whole, messages))
}

/// The signal to learn on, if the amplifier's first response will not do: it lacks the peaks of long traffic that this
/// gain can serve, or it was driven beyond the limit.
fn with_served_peaks(original: &Baseline, gain: TargetGain) -> Option<Vec<Sample>> {
    let served = match gain {
        TargetGain::Peak => original.levels.served_peak(),
        TargetGain::Magnitude(gain) => original.levels.served_peak().min(peak(&original.reachable_output()) / gain),
        _ => 0.0,
    };
    if original.levels.tail.is_some() && served > WORTH_RAISING * peak(&original.training) {
        Some(with_peaks_up_to(original, served))
    } else {
        original.exceeds_drive_limit().then(|| original.input.clone())
    }
}

/// The gain that takes the highest peak to the most that the amplifier gives. `changed` has the signal to learn on.
fn gain_for_the_peak(original: &Baseline, changed: Option<&Baseline>) -> f64 {
    let of = |baseline: &Baseline| peak_gain(baseline.observed_training().0, &baseline.dependable_output());
    // Where many samples lie at the top, they are aimed a little below the most that the amplifier has given.
    let gain = match changed {
        Some(cut) if peak(&cut.input) < near_peak(&original.input) => {
            near_peak(&original.reachable_output()) / peak(&cut.input)
        }
        Some(limited) if limited.exceeds_drive_limit() => {
            near_peak(&limited.dependable_output()) / peak(&limited.input)
        }
        _ => of(changed.unwrap_or(original)),
    };
    // A carrier leak may have added to the highest output, and cancelling it takes as much of the drive again.
    gain * (1.0 - 2.0 * original.modulator.leak.norm() / original.levels.relative_limit()).max(0.5)
}

fn check(cfr: &CfrFigures, max_multipliers: Option<usize>, messages: &mut Messages) -> Result<(), Error> {
    if let Some(most) = max_multipliers.filter(|&most| most < cfr.multipliers + FEWEST_MULTIPLIERS) {
        let problem = format!("crest factor reduction takes {} of these {most}; raise it", cfr.multipliers);
        return Err(Error::setting("basis.max_multipliers", problem));
    }
    if cfr.input_papr_db < cfr.papr_db + NOTABLE_DB {
        messages.note(format!(
            "The signal's PAPR is only {:.1} dB, so crest factor reduction has little to do on it.",
            cfr.input_papr_db
        ));
    }
    Ok(())
}
