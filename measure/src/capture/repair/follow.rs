//! Following the delay from block to block, across lost and doubled samples.

use pwdpd_model::Sample;
use pwdpd_model::float::signal::energy;

use super::SILENT;
use super::track::Piece;
use crate::capture::align::coherence;
use crate::capture::correlation::Correlation;

/// With less coherence than this even in the best block, single blocks say nothing.
const LEAST_COHERENCE: f64 = 0.6;
/// A block matches if its coherence is this share of the best block's.
const MATCHING: f64 = 0.7;
/// How far a jump may go, and how many are looked for.
const LONGEST_JUMP: isize = 1 << 16;
const MOST_SEARCHES: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Match {
    /// The input is silent, or the output does not reach this far.
    Unseen,
    Lost,
    At(f64),
}

struct EchoTracker<'a> {
    input: &'a [Sample],
    source: &'a [Sample],
    block: usize,
    searches: usize,
}

impl EchoTracker<'_> {
    fn sent(&self, block: usize) -> &[Sample] {
        &self.input[block * self.block..][..self.block]
    }

    fn coherence(&self, block: usize, lag: isize) -> Option<f64> {
        let start = (block * self.block).checked_add_signed(lag)?;
        Some(coherence(self.sent(block), self.source.get(start..start + self.block)?))
    }

    /// The top of the nearest peak, and its coherence.
    fn climb(&self, block: usize, mut lag: isize) -> Option<(f64, f64)> {
        loop {
            let [before, here, after] = [-1, 0, 1].map(|step| self.coherence(block, lag + step));
            let (before, here, after) = (before?, here?, after?);
            if before.max(after) <= here {
                let bend = (2.0 * here - before - after).max(1e-12);
                return Some((lag as f64 + (after - before) / (2.0 * bend), here));
            }
            lag += if after > before { 1 } else { -1 };
        }
    }

    /// Of the lags that match about best, the nearest to `lag`. A waveform may repeat.
    fn search(&mut self, block: usize, lag: isize) -> Option<isize> {
        self.searches = self.searches.checked_sub(1)?;
        let start = (block * self.block) as isize;
        let bound = |at: isize| at.clamp(0, self.source.len() as isize) as usize;
        let first = bound(start + lag - LONGEST_JUMP);
        let window = &self.source[first..bound(start + lag + LONGEST_JUMP)];
        let correlation = Correlation::new(self.sent(block), window);
        let mut sums = vec![0.0];
        window.iter().for_each(|sample| sums.push(sums[sums.len() - 1] + sample.norm_sqr()));
        let floor = 1e-9 * sums[window.len()];
        let score = |at: usize| correlation.size_at(at as isize) / (sums[at + self.block] - sums[at] + floor);
        let places = 0..window.len().checked_sub(self.block)?;
        let best = places.clone().map(score).fold(0.0, f64::max);
        let lags = places.filter(|&at| score(at) >= 0.97 * best).map(|at| (first + at) as isize - start);
        lags.min_by_key(|found| (found - lag).abs())
    }

    fn walk(&mut self, blocks: impl Iterator<Item = usize>, mut lag: isize, least: f64, matches: &mut [Match]) {
        let mut misses = 0usize;
        for block in blocks {
            let Some(mut found) = self.climb(block, lag) else { continue };
            if found.1 < least && (misses < 8 || misses.is_multiple_of(8)) {
                found = self.search(block, lag).and_then(|lag| self.climb(block, lag)).unwrap_or(found);
            }
            if found.1 >= least {
                (matches[block], lag, misses) = (Match::At(found.0), found.0.round() as isize, 0);
            } else {
                (matches[block], misses) = (Match::Lost, misses + 1);
            }
        }
    }
}

/// The pieces between jumps of more than `least_jump` samples, and the delay's rough growth for each sample.
///
/// `lag` must suit some part of the input. A block to each side of a jump is left out, since it may hold the jump.
pub(super) fn follow(
    input: &[Sample],
    source: &[Sample],
    lag: isize,
    block: usize,
    least_jump: f64,
) -> Option<(Vec<Piece>, f64)> {
    let mut tracker = EchoTracker { input, source, block, searches: MOST_SEARCHES };
    let energies: Vec<f64> = input.chunks_exact(block).map(energy).collect();
    let loudest = energies.iter().copied().fold(0.0, f64::max);
    let loud: Vec<usize> = (0..energies.len()).filter(|&index| energies[index] > SILENT * loudest).collect();
    let coherences = loud.iter().enumerate().filter_map(|(at, &index)| Some((at, tracker.coherence(index, lag)?)));
    let (anchor, best) = coherences.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 >= LEAST_COHERENCE)?;

    let mut matches = vec![Match::Unseen; energies.len()];
    tracker.walk(loud[anchor..].iter().copied(), lag, MATCHING * best, &mut matches);
    tracker.walk(loud[..anchor].iter().copied().rev(), lag, MATCHING * best, &mut matches);

    let mut runs: Vec<Vec<(usize, f64)>> = vec![Vec::new()];
    for (index, found) in matches.into_iter().enumerate() {
        let last = runs[runs.len() - 1].last().map(|last| last.1);
        match found {
            Match::Unseen => {}
            Match::Lost => runs.push(Vec::new()),
            Match::At(delay) if last.is_some_and(|last| (delay - last).abs() > least_jump) => {
                runs.push(vec![(index, delay)])
            }
            Match::At(delay) => runs.last_mut()?.push((index, delay)),
        }
    }
    let middle = |index: usize| (index as f64 + 0.5) * block as f64;
    let mean =
        |run: &[(usize, f64)], of: &dyn Fn(&(usize, f64)) -> f64| run.iter().map(of).sum::<f64>() / run.len() as f64;
    let (mut rise, mut spread) = (0.0, 1e-9);
    for run in runs.iter().filter(|run| !run.is_empty()) {
        let (time, delay) = (mean(run, &|at| middle(at.0)), mean(run, &|at| at.1));
        rise += run.iter().map(|at| (middle(at.0) - time) * (at.1 - delay)).sum::<f64>();
        spread += run.iter().map(|at| (middle(at.0) - time).powi(2)).sum::<f64>();
    }
    // A small drift is left to the finer measurement that follows.
    let clock = Some(rise / spread).filter(|clock| clock.abs() * input.len() as f64 > least_jump).unwrap_or(0.0);
    let piece = |(number, run): (usize, &Vec<(usize, f64)>)| {
        let start = if number == 0 { 0 } else { run.first()?.0 + 1 };
        let end = if number + 1 == runs.len() { energies.len() } else { run.last()?.0 };
        let delay = mean(run, &|at| at.1 - clock * middle(at.0));
        (run.len() > 3).then_some(Piece { blocks: start..end, delay, log_gain: Sample::ZERO })
    };
    Some((runs.iter().enumerate().filter_map(piece).collect::<Vec<_>>(), clock)).filter(|found| !found.0.is_empty())
}
