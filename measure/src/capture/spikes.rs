//! Single wrong samples in an input, such as the last number of a file that was cut short.
//!
//! One such sample would otherwise set full scale, and the limit of what the amplifier is sent.

use std::borrow::Cow;

use pwdpd_model::Sample;
use pwdpd_model::float::signal::limited;

use super::{FEWEST_SAMPLES, Remarks};

/// More such samples than this are part of the signal.
const MOST_SPIKES: usize = 8;
/// A spike lies this many times as far from both its neighbours as any sample of the signal does.
const FAR: f64 = 2.0;
/// It is replaced by a polynomial through this many samples around it.
const SUPPORT: usize = 4;

/// `input` with each spike replaced by what its neighbours suggest, and a warning if there was any.
pub fn without_spikes(input: &[Sample]) -> (Cow<'_, [Sample]>, Remarks) {
    // Other checks refuse these.
    if input.len() < FEWEST_SAMPLES || input.iter().any(|sample| !sample.is_finite()) {
        return (input.into(), Remarks::default());
    }
    let jump = |n: usize| {
        let neighbours = [n.wrapping_sub(1), n + 1].into_iter().filter_map(|other| input.get(other));
        neighbours.map(|other| (input[n] - other).norm_sqr()).fold(f64::MAX, f64::min)
    };
    let mut jumps: Vec<f64> = (0..input.len()).map(jump).collect();
    let usual = *jumps.select_nth_unstable_by(MOST_SPIKES, |a, b| b.total_cmp(a)).1;
    let spikes: Vec<usize> = (0..input.len()).filter(|&n| usual > 0.0 && jump(n) > FAR * FAR * usual).collect();
    let Some(&first) = spikes.first() else { return (input.into(), Remarks::default()) };

    let sound = |n: &usize| !spikes.contains(n);
    let highest = (0..input.len()).filter(sound).map(|n| input[n].norm_sqr()).fold(0.0, f64::max).sqrt();
    let mut mended = input.to_vec();
    for &spike in &spikes {
        let reach = SUPPORT + MOST_SPIKES;
        let mut near: Vec<usize> =
            (spike.saturating_sub(reach)..input.len().min(spike + reach)).filter(sound).collect();
        near.sort_by_key(|n| n.abs_diff(spike));
        near.truncate(SUPPORT);
        let share = |&n: &usize| {
            let others = near.iter().filter(|&&other| other != n);
            input[n] * others.map(|&other| (spike as f64 - other as f64) / (n as f64 - other as f64)).product::<f64>()
        };
        mended[spike] = limited(&[near.iter().map(share).sum()], highest)[0];
    }
    let warning = format!(
        "Replaced {} sample(s) of the input that do not fit their neighbours. The first is sample {first}, with a \
         magnitude of {:.4}; the signal peaks at {highest:.4}. Check that the file is whole.",
        spikes.len(),
        input[first].norm()
    );
    (mended.into(), Remarks { warnings: vec![warning], ..Remarks::default() })
}
