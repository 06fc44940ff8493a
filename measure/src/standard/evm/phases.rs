//! The exact timing and each symbol's phase, with no reference signals.
//!
//! The fourth power of any square QAM has a negative mean. A delay turns that from one subcarrier to the next. NR also
//! turns each symbol by its radio frequency (TS 38.211 clause 5.4), in equal steps within a run.

use std::f64::consts::{PI, TAU};

use pwdpd_model::Sample;
use pwdpd_model::float::spectrum::{bin_frequency, fft};

use super::grid::{CarrierReceiver, ResourceGrid};
use super::timing::SymbolTime;

/// A tone is looked for on a grid that is this many times as fine as its own width.
const FINER: usize = 8;

/// In cycles for each place: the strongest tone in all `rows` together, up to `limit` from zero.
fn strongest_tone(rows: impl Iterator<Item = Vec<(isize, Sample)>>, places: usize, limit: f64) -> f64 {
    let size = (FINER * places).next_power_of_two();
    let mut powers = vec![0.0; size];
    for row in rows {
        let mut spread = vec![Sample::ZERO; size];
        row.into_iter().for_each(|(place, value)| spread[place.rem_euclid(size as isize) as usize] = value);
        powers.iter_mut().zip(fft(spread)).for_each(|(power, value)| *power += value.norm_sqr());
    }
    let allowed = (0..size).filter(|&bin| bin_frequency(bin, size).abs() <= limit);
    let best = allowed.max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
    let [below, at, above] = [size - 1, size, size + 1].map(|step| powers[(best + step) % size]);
    let between = (above - below) / (2.0 * (2.0 * at - below - above)).max(f64::MIN_POSITIVE);
    bin_frequency(best, size) + between.clamp(-0.5, 0.5) / size as f64
}

/// Corrects the `times`, and turns the `grid` upright. Gives the phase that each symbol has at its corrected time.
pub(super) fn synchronise(
    receiver: &CarrierReceiver,
    grid: &mut ResourceGrid,
    times: &mut [SymbolTime],
) -> Vec<Sample> {
    let CarrierReceiver { kind, clock, .. } = *receiver;
    let places: Vec<isize> = (0..kind.subcarriers()).map(|subcarrier| kind.place_of(subcarrier)).collect();
    let fourths: ResourceGrid = grid.iter().map(|symbol| symbol.iter().map(|point| point.powu(4)).collect()).collect();
    let indices: Vec<usize> = (0..times.len()).collect();
    let runs: Vec<&[usize]> =
        indices.chunk_by(|&a, &b| times[a].symbol / clock.run == times[b].symbol / clock.run).collect();
    let in_run = |index: usize| (times[index].symbol % clock.run) as f64;
    let ramp =
        |slope: f64| -> Vec<Sample> { places.iter().map(|&place| Sample::cis(-TAU * slope * place as f64)).collect() };

    let slope_of = |rows: &ResourceGrid| {
        let placed = rows.iter().map(|row| places.iter().copied().zip(row.iter().copied()).collect());
        strongest_tone(placed, places.len(), 2.0 * clock.prefix / clock.body)
    };
    let sums_at = |slope: f64| -> Vec<Sample> {
        let ramp = ramp(slope);
        fourths.iter().map(|row| row.iter().zip(&ramp).map(|(point, turn)| point * turn).sum()).collect()
    };
    let step_of = |sums: &[Sample]| {
        let rows = runs.iter().map(|run| run.iter().map(|&index| (in_run(index) as isize, sums[index])).collect());
        strongest_tone(rows, clock.run, 0.5)
    };
    let undone = |step: f64, index: usize| Sample::cis(-TAU * step * in_run(index));

    // A symbol with few subcarriers shows its delay poorly, so that is found again from whole runs.
    let step = step_of(&sums_at(slope_of(&fourths)));
    let of_run = |run: &&[usize]| {
        let turns: Vec<Sample> = run.iter().map(|&index| undone(step, index)).collect();
        (0..places.len())
            .map(|at| run.iter().zip(&turns).map(|(&index, turn)| fourths[index][at] * turn).sum())
            .collect()
    };
    let slope = slope_of(&runs.iter().map(of_run).collect());
    let sums = sums_at(slope);
    let step = step_of(&sums);
    let mut turns = Vec::new();
    for run in &runs {
        let first = run.iter().map(|&index| sums[index] * undone(step, index)).sum::<Sample>().arg() - PI;
        turns.extend(run.iter().map(|&index| Sample::cis((first + TAU * step * in_run(index)) / 4.0)));
    }

    let ramp = ramp(slope / 4.0);
    for ((symbol, time), turn) in grid.iter_mut().zip(times).zip(&turns) {
        symbol.iter_mut().zip(&ramp).for_each(|(point, slanted)| *point *= slanted * turn.conj());
        time.body_start -= slope / 4.0 * clock.body;
    }
    turns
}
