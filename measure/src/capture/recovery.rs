//! Undoing all that the receiver did to an amplifier's output.

use pwdpd_model::float::signal::{mean, peak};
use pwdpd_model::{Observation, Sample};

use super::align::{Aligned, align, coherence, cut};
use super::image::Image;
use super::impairments::Impairments;
use super::repair::{Fault, Track, dropouts, find_track, offset_at_one_power, refine_track};
use super::sketch::Sketch;
use crate::{Alignment, ImageSource};

/// Even an amplifier deep in saturation explains more of its output than this by a plain gain.
const LEAST_COHERENCE: f64 = 0.25;

/// An output with the receiver's faults removed.
pub struct Recovered {
    /// The output itself. Its gaps are filled from the sketch.
    pub aligned: Aligned,
    /// The amplifier, roughly.
    pub sketch: Sketch,
    /// What changed during the capture.
    pub faults: Vec<Fault>,
    /// The mirror image, if there is one.
    pub image: Image,
    pub(super) impairments: Impairments,
}

/// With [`Alignment::None`], nothing is undone. The error says why the two do not belong together.
pub fn recover(
    input: &[Sample],
    output: &[Sample],
    alignment: Alignment,
    image: ImageSource,
) -> Result<Recovered, String> {
    if peak(output) == 0.0 {
        return Err("the amplifier's output is silent; check the feedback path".to_owned());
    }
    let corrects = alignment != Alignment::None;
    let found = if corrects { Impairments::find(input, output) } else { Impairments::default() };
    let undone = |impairments: Impairments| {
        let aligned = align(input, &impairments.undo(output.to_vec()), alignment);
        (Sketch::fit(input, &aligned.observation), impairments, aligned)
    };
    let mut best = undone(found);
    // Where the signal's power changes, the amplifier's phase does too, and that was mistaken for a frequency offset.
    if found.carrier_offset != 0.0 {
        let more = offset_at_one_power(input, &best.2.observation, &best.0);
        if let Some(refined) = found.with_more_offset(more, output.len()) {
            let error_db = best.0.error_db;
            // Two aligned copies of a long capture would take too much memory.
            drop(best);
            best = Some(undone(refined)).filter(|tried| tried.0.error_db < error_db).unwrap_or_else(|| undone(found));
        }
    }
    let (mut sketch, mut impairments, mut aligned) = best;
    if !corrects {
        check_related(input, &aligned.observation, alignment)?;
        return Ok(Recovered { aligned, sketch, faults: Vec::new(), image: Image::default(), impairments });
    }

    // Each copy of a long capture is large, so none is kept past its use.
    let (source, start) = (aligned.source(impairments.undo(output.to_vec())), aligned.start());
    let mut observation = std::mem::replace(&mut aligned.observation, Observation::new(Vec::new()));
    let mut track = find_track(input, &source, start, &observation, &sketch);
    if let Some(track) = &mut track {
        drop(observation);
        refine_track(track, input, &source);
        observation = track.undo(&source);
        sketch = Sketch::fit(input, &observation);
    }
    drop(source);
    check_related(input, &observation, alignment)?;
    let mut faults = track.as_ref().map_or(Vec::new(), |track| track.faults(input));
    let spoiled = dropouts(&observation, &sketch.output(input));
    if !spoiled.is_empty() {
        faults.extend(spoiled.iter().cloned().map(Fault::dropout));
        observation.add_gaps(spoiled);
        sketch = Sketch::fit(input, &observation);
    }

    let place = |source: Vec<Sample>| {
        track.as_ref().map_or_else(|| cut(&source, start, input.len()), |track| track.undo(&source))
    };
    let placed = |raw: Vec<Sample>| place(aligned.source(impairments.to_baseband(raw))).samples;
    let image = Image::find(input, &observation, &sketch, output, placed, image);
    if image.receiver_db.is_some() {
        let receivers = placed(image.of(output, mean(output)));
        observation.samples.iter_mut().zip(receivers).for_each(|(sample, image)| *sample -= image);
        sketch = Sketch::fit(input, &observation);
    }
    if !observation.gaps.is_empty() {
        let expected = sketch.output(input);
        observation
            .gaps
            .iter()
            .for_each(|gap| observation.samples[gap.clone()].copy_from_slice(&expected[gap.clone()]));
    }
    if let Some(track) = &track {
        aligned.delay += Track::start(track) - start;
        impairments.refine_offset(track.carrier_offset(), output.len());
    }
    aligned.observation = observation;
    Ok(Recovered { aligned, sketch, faults, image, impairments })
}

fn check_related(input: &[Sample], output: &Observation, alignment: Alignment) -> Result<(), String> {
    let (input, output) = (output.seen_of(input), output.seen_of(&output.samples));
    match coherence(&input, &output) {
        share if share >= LEAST_COHERENCE => Ok(()),
        _ if alignment == Alignment::None => {
            Err("the output does not follow the input; if it is delayed, use signal.alignment=auto".to_owned())
        }
        _ => {
            Err("the output is unrelated to the input; check that both come from one transmission, at one sample rate"
                .to_owned())
        }
    }
}
