//! The terms that the search may choose from.

use crate::float::{Carrier, Envelope, Piecewise, Term};
use crate::settings::SlowEnvelope;

/// A term in all regions with one coefficient, or in one region alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub term: usize,
    pub region: Option<usize>,
}

pub(crate) struct Pool {
    /// Holds every term. The first is `x(n)`.
    pub function: Piecewise,
    pub(crate) candidates: Vec<Candidate>,
}

/// Filters and bias networks remember this long.
const LONG: std::ops::RangeInclusive<i32> = -20..=47;
/// Those that may be split among regions: simple terms near the current sample.
const SPLIT_TAPS: std::ops::RangeInclusive<i32> = -1..=2;

impl Pool {
    pub(crate) fn new(envelope_limit: f64, edges: &[f64], slow: &[SlowEnvelope]) -> Self {
        let mut terms: Vec<Term> = Vec::new();
        for term in all_terms(envelope_limit).into_iter().chain(slow.iter().copied().flat_map(slow_terms)) {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
        let mut candidates: Vec<Candidate> = (0..terms.len()).map(|term| Candidate { term, region: None }).collect();
        let may_split = |term: &Term| {
            let is_piecewise = term.envelope.is_some_and(|envelope| envelope.shape.kind().is_piecewise());
            term.carrier.conjugate.is_empty()
                && term.carrier.slow.is_none()
                && term.carrier.degree() == 1
                && term.degree() <= 3
                && !is_piecewise
                && term.taps().all(|tap| SPLIT_TAPS.contains(&tap))
        };
        for term in (0..terms.len()).filter(|&term| !edges.is_empty() && may_split(&terms[term])) {
            candidates.extend((0..=edges.len()).map(|region| Candidate { term, region: Some(region) }));
        }
        Self { function: Piecewise::identity(terms, edges.to_vec(), envelope_limit), candidates }
    }

    pub(crate) fn term(&self, candidate: usize) -> &Term {
        &self.function.terms[self.candidates[candidate].term].term
    }
}

/// Slow memory changes the gain, the shape of the curve, and a little the frequency response.
fn slow_terms(slow: SlowEnvelope) -> [Term; 6] {
    [(0, 0), (0, 1), (0, 2), (0, 4), (-1, 0), (1, 0)]
        .map(|(tap, power)| Term::new(Carrier::slow(tap, slow), Envelope::power(0, power)))
}

fn all_terms(limit: f64) -> Vec<Term> {
    // Knots lie on a grid of 32 steps, so that terms share their streams.
    let knot = |tap: i32, step: u32| Envelope::knot(tap, limit * f64::from(step) / 32.0);
    let mut terms = vec![Term::linear(0)];
    let mut add = |direct: &[i32], conjugate: &[i32], envelopes: &[Option<Envelope>]| {
        terms.extend(envelopes.iter().map(|&envelope| Term::new(Carrier::new(direct, conjugate), envelope)));
    };
    let powers = |tap: i32, powers: &[u32]| powers.iter().map(|&power| Envelope::power(tap, power)).collect::<Vec<_>>();

    // The curve itself, finely enough for a kink; and its slope one sample to each side.
    add(&[0], &[], &powers(0, &[1, 2, 3, 4, 6, 8]));
    add(&[0], &[], &(1..31).map(|step| knot(0, step)).collect::<Vec<_>>());
    for (a, b) in [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1)] {
        add(&[a], &[], &(1..15).map(|step| knot(b, 2 * step)).collect::<Vec<_>>());
    }
    // Long memory, before, after and inside the nonlinearity.
    for tap in LONG {
        add(&[tap], &[], &[None, Envelope::power(tap, 1), Envelope::power(tap, 2), Envelope::power(0, 1)]);
        add(&[0], &[], &powers(tap, &[1, 2]));
        if tap != 0 && (-8..=24).contains(&tap) {
            add(&[0, 0], &[tap], &powers(0, &[0, 1]));
        }
    }
    // Short memory, with every pairing of carrier and envelope.
    for (a, b) in (-3..=7).flat_map(|a| (-3..=7).map(move |b| (a, b))).filter(|(a, b): &(i32, i32)| (a - b).abs() <= 4)
    {
        add(
            &[a],
            &[],
            &[
                Envelope::power(b, 1),
                Envelope::power(b, 2),
                Envelope::power(b, 4),
                knot(b, 6),
                knot(b, 12),
                knot(b, 20),
            ],
        );
        if a != b && (-2..=4).contains(&b) {
            add(&[b, b], &[a], &[None, Envelope::power(b, 1), Envelope::power(b, 2), knot(b, 10)]);
        }
    }
    for (a, b) in (-2..=5).flat_map(|a| (a + 1..=5).map(move |b| (a, b))) {
        (-2..=5).filter(|c| ![a, b].contains(c)).for_each(|c| add(&[a, b], &[c], &powers(0, &[0, 1])));
    }
    // What is not the same at every phase: carrier leakage, the image of an IQ modulator, and harmonics that alias.
    (-2..=3).for_each(|tap| add(&[], &[tap], &[None]));
    let envelopes = (-1..=2).flat_map(|tap| [Envelope::power(tap, 1), Envelope::power(tap, 2), knot(tap, 10)]);
    let envelopes: Vec<_> = envelopes.chain([None]).collect();
    let products: [&[i32]; 7] = [&[], &[0, 0], &[0, 1], &[1, 1], &[0, 0, 0], &[0, 0, 1], &[1, 1, 1]];
    for taps in products {
        add(taps, &[], &envelopes);
        add(&[], taps, &envelopes);
    }
    (-1..=1).for_each(|tap| add(&[], &[tap], &envelopes));
    terms
}
