//! A small set of rows in which any two options meet in every combination of their values.

use std::collections::BTreeSet;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Each row is the best of this many random ones.
const TRIES: usize = 2000;

/// Two options, each with a value.
type Pair = [(usize, usize); 2];

fn pairs_in(row: &[usize]) -> impl Iterator<Item = Pair> {
    (0..row.len()).flat_map(move |a| (0..a).map(move |b| [(a, row[a]), (b, row[b])]))
}

fn all_pairs(counts: &[usize]) -> BTreeSet<Pair> {
    let values = || counts.iter().enumerate().flat_map(|(option, &count)| (0..count).map(move |value| (option, value)));
    values().flat_map(|a| values().filter(move |b| b.0 < a.0).map(move |b| [a, b])).collect()
}

/// `counts` says how many values each option has. Another seed gives other rows.
pub(super) fn covering_rows(counts: &[usize], seed: u64) -> Vec<Vec<usize>> {
    let (mut open, mut random, mut rows) = (all_pairs(counts), ChaCha8Rng::seed_from_u64(seed), Vec::new());
    while !open.is_empty() {
        let drawn = (0..TRIES).map(|_| counts.iter().map(|&count| random.random_range(0..count)).collect::<Vec<_>>());
        let best = drawn.max_by_key(|row| pairs_in(row).filter(|pair| open.contains(pair)).count()).unwrap();
        pairs_in(&best).for_each(|pair| _ = open.remove(&pair));
        rows.push(best);
    }
    rows
}

#[test]
fn few_rows_hold_every_pair() {
    let counts = [2, 3, 2, 2, 3, 2, 2];
    let rows = covering_rows(&counts, 1);
    for (a, b) in (0..counts.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let met: BTreeSet<_> = rows.iter().map(|row| (row[a], row[b])).collect();
        assert_eq!(met.len(), counts[a] * counts[b], "options {a} and {b}");
    }
    assert!(rows.len() <= 12 && rows != covering_rows(&counts, 2), "{rows:?}");
}
