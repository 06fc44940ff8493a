//! Repairing what changed during a capture: the receiver's timing, gain and phase.
//!
//! The delay is first followed roughly, against the input. Each block is then compared with a coarse model,
//! which shows steps and drifts far below the amplifier's own distortion.

mod dropouts;
mod fault;
mod follow;
mod readings;
mod track;

pub(super) use dropouts::dropouts;
pub use fault::Fault;
use pwdpd_model::float::signal::{energy, inner};
use pwdpd_model::{Observation, Sample};
use readings::{DELAY, GAIN, PHASE, Reading, Trend, clearest_step, has_phase_noise, mean, read};
use track::Piece;
pub(super) use track::Track;

use super::align::fractional_delay;
use super::coarse_model::CoarseModel;

/// A block with less than this share of the loudest one's energy says too little.
const SILENT: f64 = 0.02;
const FEWEST_BLOCKS: usize = 8;
const MOST_STEPS: usize = 64;
/// The coarse model and the track each improve the other.
const ROUNDS: usize = 4;
/// A clock offset counts if it makes this error over the capture, as a share of the signal, and is this sure.
const LEAST_DRIFT: f64 = 0.005;
const DRIFT_DEVIATIONS: f64 = 8.0;

/// The error that a delay of one sample makes, as a share of the signal, apart from a turn of the phase.
fn sensitivity(input: &[Sample]) -> f64 {
    let (earlier, later) = (&input[..input.len() - 1], &input[1..]);
    (1.0 - inner(earlier, later).norm_sqr() / energy(earlier) / energy(later)).max(1e-6).sqrt()
}

fn block_length(sensitivity: f64) -> usize {
    ((20.0 / sensitivity) as usize).next_power_of_two().clamp(256, 4096)
}

/// The carrier offset in `observed`, in cycles a sample. Loud blocks are compared with loud ones, and quiet with quiet.
pub(super) fn offset_at_one_power(input: &[Sample], observed: &Observation, coarse: &CoarseModel) -> f64 {
    let (block, length) = (block_length(sensitivity(input)), input.len());
    let pieces = vec![Piece { blocks: 0..length / block, delay: 0.0, log_gain: Sample::ZERO }];
    let track = Track { block, length, pieces, clock: 0.0, spin: 0.0, wander: Vec::new() };
    let readings = read(&track, observed, &coarse.output(input)).concat();
    let middle = mean(&readings, |at| at.weight) / 2.0;
    let (loud, quiet) = readings.into_iter().partition(|at| at.weight > middle);
    Trend::new(&[loud, quiet], PHASE).slope / std::f64::consts::TAU
}

/// Roughly how the receiver moved, if it did. `steady` is `source` from `start` on, with nothing repaired.
pub(super) fn find_track(
    input: &[Sample],
    source: &[Sample],
    start: f64,
    steady: &Observation,
    coarse: &CoarseModel,
) -> Option<Track> {
    let sensitivity = sensitivity(input);
    let block = block_length(sensitivity);
    let blocks = input.len() / block;
    if blocks < FEWEST_BLOCKS {
        return None;
    }
    let (pieces, clock) = follow::follow(input, source, start.round() as isize, block, (0.35 / sensitivity).max(0.6))?;
    let mut track = Track { block, length: input.len(), pieces, clock, spin: 0.0, wander: Vec::new() };
    if clock == 0.0 && track.pieces[0].blocks == (0..blocks) {
        track.pieces[0].delay = start;
        let readings = read(&track, steady, &coarse.output(input));
        if clearest_step(&readings, sensitivity).is_none()
            && !drifts(&track, &readings, sensitivity)
            && !has_phase_noise(&readings)
        {
            return None;
        }
    }
    Some(track)
}

/// Adds the steps and drifts that only a coarse model shows.
pub(super) fn refine_track(track: &mut Track, input: &[Sample], source: &[Sample]) {
    let sensitivity = sensitivity(input);
    for _ in 0..ROUNDS {
        let observed = track.undo(source);
        let mut readings = read(track, &observed, &CoarseModel::fit(input, &observed).output(input));
        for _ in 0..MOST_STEPS {
            let Some((piece, first)) = clearest_step(&readings, sensitivity) else { break };
            split(track, &mut readings, piece, first);
        }
        improve(track, &readings, sensitivity);
    }
    // The coarse model hides a delay that all pieces share.
    let shared = fractional_delay(input, &track.undo(source).samples, 0);
    track.pieces.iter_mut().for_each(|piece| piece.delay += shared);
}

/// Whether the sample clocks differ, by the track and by what the readings show beyond it.
fn drifts(track: &Track, readings: &[Vec<Reading>], sensitivity: f64) -> bool {
    let Trend { slope, deviation, .. } = Trend::new(readings, DELAY);
    (track.clock + slope).abs() > (LEAST_DRIFT / sensitivity / track.length as f64).max(DRIFT_DEVIATIONS * deviation)
}

/// Cuts a piece in two, and leaves out the reading at `first` and the next.
fn split(track: &mut Track, readings: &mut Vec<Vec<Reading>>, piece: usize, first: usize) {
    let later = readings[piece].split_off(first + 2);
    readings[piece].truncate(first);
    let whole = track.pieces[piece].clone();
    track.pieces[piece].blocks.end = readings[piece][first - 1].block + 1;
    track.pieces.insert(piece + 1, Piece { blocks: later[0].block..whole.blocks.end, ..whole });
    readings.insert(piece + 1, later);
}

/// Adds to the track what the readings still show. The first piece keeps its gain.
fn improve(track: &mut Track, readings: &[Vec<Reading>], sensitivity: f64) {
    // The offset that was found so far may really have been a jump.
    let clock = if drifts(track, readings, sensitivity) { Trend::new(readings, DELAY).slope } else { -track.clock };
    let delay = |at: &Reading| at.values[DELAY] - clock * at.time;
    let spin = Trend::new(readings, PHASE).slope;
    (track.clock, track.spin) = (track.clock + clock, track.spin + spin);
    let mut wander: Vec<(usize, f64)> = Vec::new();
    for (piece, readings) in track.pieces.iter_mut().zip(readings) {
        let phase = |at: &Reading| at.values[PHASE] - spin * at.time;
        let middle = mean(readings, phase);
        piece.delay += mean(readings, delay);
        piece.log_gain += Sample::new(mean(readings, |at| at.values[GAIN]), middle);
        wander.extend(readings.iter().map(|at| (at.block, phase(at) - middle)));
    }
    let first = track.pieces[0].log_gain;
    track.pieces.iter_mut().for_each(|piece| piece.log_gain -= first);
    if !wander.is_empty() && (!track.wander.is_empty() || has_phase_noise(readings)) {
        track.wander.resize(track.length / track.block, 0.0);
        for (block, phase) in track.wander.iter_mut().enumerate() {
            let after = wander.partition_point(|at| at.0 < block).min(wander.len() - 1);
            let before = after.saturating_sub(1);
            *phase += wander
                [if wander[before].0.abs_diff(block) < wander[after].0.abs_diff(block) { before } else { after }]
            .1;
        }
    }
}
