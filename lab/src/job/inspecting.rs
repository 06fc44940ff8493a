//! `inspect`: the checks of a survey, and the verdicts of any standard, with nothing learned.

use pwdpd_measure::Layout;
use pwdpd_measure::capture::{Inspection, without_spikes};
use pwdpd_measure::standard::{Analyser, AnalyserReading};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::limited;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::levels::Levels;
use super::messages::Messages;
use super::survey::{CaptureSurvey, InspectedCapture, in_condition, inspect_response};
use crate::{Design, Goal};

/// A capture that was found usable, with the output aligned to the input.
#[cfg_attr(doc, doc(hidden))]
pub struct AlignedCapture<'a> {
    /// Where ACLR is measured.
    pub channel: &'a Channel,
    /// The amplifier's input.
    pub input: &'a [Sample],
    /// Its output.
    pub output: &'a Observation,
    /// If a standard is named.
    pub reading: Option<AnalyserReading>,
}

/// Adds the verdicts to the `inspection`. `clean` is what the output should be.
fn judged(
    layout: &Layout,
    clean: &[Sample],
    output: &Observation,
    inspection: &mut Inspection,
) -> Option<AnalyserReading> {
    let plan = layout.clone().seen_within(inspection.receiver_span).plan?;
    if output.decimation > 1 {
        let warning = "The receiver leaves samples out, so there are no verdicts. `learn` and `evaluate` predict them.";
        inspection.remarks.warnings.push(warning.to_owned());
        return None;
    }
    let reading = Analyser::new(&plan, clean).read(clean, output, &Spectrum::silent(1), None);
    inspection.aclr_db = reading.compliance.aclr_db.unwrap_or(inspection.aclr_db);
    inspection.standard = Some(reading.compliance.clone());
    Some(reading)
}

/// Checks each capture as learning would, and shows it to `visit`. The findings are in the order of the `captures`.
#[cfg_attr(doc, doc(hidden))]
pub fn inspect_captures(
    design: &Design,
    signal: &[Sample],
    captures: &[(&[Sample], &[Sample])],
    mut visit: impl FnMut(AlignedCapture),
) -> Result<Vec<Inspection>, Error> {
    let survey = CaptureSurvey::new(design, signal, captures, &mut Messages::default())?;
    let (signal, _) = survey.checked(design, Goal::Learn, &mut Messages::default())?;
    let mut inspections = Vec::new();
    for found in survey.inspected(&signal) {
        let InspectedCapture { given, input, mut inspection, recovered, .. } = found?;
        let is_drive = !given.played.is_plain() && input.len() == signal.samples.len();
        let output = &recovered.aligned.observation;
        let reading = judged(&signal.layout, if is_drive { signal.samples } else { &input }, output, &mut inspection);
        visit(AlignedCapture { channel: &signal.layout.channel, input: &input, output, reading });
        inspections.push((given.number, inspection));
    }
    inspections.sort_by_key(|at| at.0);
    Ok(inspections.into_iter().map(|at| at.1).collect())
}

/// The same for conditions, each of which is a name, an input and an output.
#[cfg_attr(doc, doc(hidden))]
pub fn inspect_conditions(
    design: &Design,
    signal: &[Sample],
    conditions: &[(&str, &[Sample], &[Sample])],
    mut visit: impl FnMut(AlignedCapture),
) -> Result<Vec<Inspection>, Error> {
    let mut inspections = Vec::new();
    for &(name, tx, rx) in conditions {
        inspections.extend(inspect_captures(design, signal, &[(tx, rx)], &mut visit).map_err(in_condition(name))?);
    }
    Ok(inspections)
}

/// The same for one transmission of `signal`.
#[cfg_attr(doc, doc(hidden))]
pub fn inspect_amplifier(
    design: &Design,
    signal: &[Sample],
    amplifier: &mut dyn Amplifier,
    visit: impl FnOnce(AlignedCapture),
) -> Result<Inspection, Error> {
    let (signal, remarks) = without_spikes(signal);
    let signal = design.checked(&signal)?;
    let sent = limited(signal.samples, Levels::new(design, &signal, &mut Messages::default())?.drive_limit);
    let (mut inspection, recovered) = inspect_response(&signal, &sent, &amplifier.transmit(&sent)?.samples)?;
    let output = &recovered.aligned.observation;
    let reading = judged(&signal.layout, signal.samples, output, &mut inspection);
    visit(AlignedCapture { channel: &signal.layout.channel, input: &sent, output, reading });
    inspection.remarks.warnings.extend(remarks.warnings);
    Ok(inspection)
}
