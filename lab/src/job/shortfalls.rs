//! Where a result falls short, and what to do about it.

use pwdpd_measure::capture::{Remarks, Topic};
use pwdpd_model::Predistorter;

use super::messages::Messages;
use super::reduction::CfrFigures;
use super::report::Report;
use crate::Design;

/// Word lengths are chosen by a prediction on training samples, which held-out ones do not follow exactly.
const LOSS_TOLERANCE_DB: f64 = 0.1;
/// An ACLR ahead of the amplifier is the ceiling if the result comes this near it.
const NEAR_CEILING_DB: f64 = 3.0;
/// A ceiling above this needs no warning.
const HARMLESS_CEILING_DB: f64 = 60.0;

pub(super) fn warn_of_shortfalls(
    design: &Design,
    report: &Report,
    predistorter: &Predistorter,
    messages: &mut Messages,
) {
    warn_of_ceilings(design, report, messages);
    warn_of_fixed_point(design, report, predistorter, messages);
    warn_of_targets(design, report, messages);
}

pub(super) fn warn_of_ceilings(design: &Design, report: &Report, messages: &mut Messages) {
    let is_ceiling = |aclr_db: f64| aclr_db < HARMLESS_CEILING_DB.min(report.fixed.aclr_db + NEAR_CEILING_DB);
    if is_ceiling(report.input_aclr_db) {
        if !messages.topics.contains(&Topic::OwnAclr) {
            messages.add("", Remarks::on_own_aclr(report.input_aclr_db));
        }
    } else if report.fixed.aclr_db < report.no_dpd.aclr_db && !design.seeks_power() {
        messages.warn("The predistorter makes ACLR worse; lower learning.target_gain or learning.step.");
    }
    let limits_aclr = |cfr: &&CfrFigures| is_ceiling(cfr.aclr_db) && cfr.aclr_db < cfr.input_aclr_db - NEAR_CEILING_DB;
    report.cfr.iter().filter(limits_aclr).for_each(|cfr| warn_of_cfr(cfr, messages));
}

/// For a core whose word lengths are settled.
pub(super) fn warn_of_given_words(report: &Report, core: &Predistorter, messages: &mut Messages) {
    let (loss_db, allowed_db) = (report.float.aclr_db - report.fixed.aclr_db, core.hardware().max_aclr_loss_db);
    if loss_db > allowed_db + LOSS_TOLERANCE_DB {
        let text =
            format!("The core's word lengths cost {loss_db:.2} dB of ACLR here. Only a new core can have others.");
        messages.shortfall(loss_db - allowed_db, text);
    }
}

fn warn_of_cfr(cfr: &CfrFigures, messages: &mut Messages) {
    let cause = match cfr.clipped_samples {
        0 => "Its pulses spread beyond the carriers".to_owned(),
        count => format!("Its final clip cuts {count} samples"),
    };
    messages.warn(format!(
        "Crest factor reduction limits ACLR to {:.1} dB. {cause}; raise cfr.target_papr_db.",
        cfr.aclr_db
    ));
}

fn warn_of_fixed_point(design: &Design, report: &Report, predistorter: &Predistorter, messages: &mut Messages) {
    let (loss_db, allowed_db) = (report.float.aclr_db - report.fixed.aclr_db, design.hardware.max_aclr_loss_db);
    if loss_db <= allowed_db + LOSS_TOLERANCE_DB {
        return;
    }
    let remedy = if predistorter.loss_db() <= allowed_db {
        Some("That is more than was predicted; for longer words, set hardware.max_aclr_loss_db lower.")
    } else if design.basis.max_multipliers.is_some() || design.hardware.formats != Default::default() {
        Some("Longer words may help: raise basis.max_multipliers, or widen what hardware.formats fixes.")
    } else {
        design.hardware.part.map(|_| "Longer words may help, if a larger part has room for them.")
    };
    let of_ports =
        "Longer words inside the core would gain little: at this ACLR, the 16-bit ports add noise of their own.";
    let text =
        format!("Fixed point costs {loss_db:.2} dB of ACLR, more than was allowed. {}", remedy.unwrap_or(of_ports));
    messages.shortfall(remedy.map_or(0.0, |_| loss_db - allowed_db), text);
}

fn warn_of_targets(Design { basis, .. }: &Design, report: &Report, messages: &mut Messages) {
    if basis.target_aclr_db.is_some_and(|db| report.expected_aclr_db.unwrap_or(report.fixed.aclr_db) < db)
        || basis.target_evm_db.is_some_and(|db| report.fixed.in_band_error_db > db)
    {
        let more = if report.predicted { ", or learn from a probe" } else { "" };
        messages
            .warn(format!("The target was NOT reached. Allow a larger design, or lower learning.target_gain{more}."));
    }
}
