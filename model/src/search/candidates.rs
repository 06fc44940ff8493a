//! The terms that the search may choose from.

use crate::arithmetic::range_shift;
use crate::envelopes::Shape;
use crate::float::{Envelope, Phasor, Piecewise, Term};
use crate::settings::SlowEnvelope;

/// A term in all regions with one coefficient, or in one region alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub term: usize,
    pub region: Option<usize>,
}

pub(crate) struct Pool {
    /// Holds every term. In a search, the first is `x(n)`.
    pub function: Piecewise,
    pub(crate) candidates: Vec<Candidate>,
}

/// Filters and bias networks remember this long.
const LONG: std::ops::RangeInclusive<i32> = -20..=47;
/// Those that may be split among regions: simple terms near the current sample.
const SPLIT_TAPS: std::ops::RangeInclusive<i32> = -1..=2;
/// So many phasors get all the envelopes of [`terms_on`].
const ENRICHED_PHASORS: usize = 20;
/// Those envelopes are of the samples at these taps, and of means with these gaps.
const NEAR_TAPS: std::ops::RangeInclusive<i32> = -2..=7;
const MEAN_TAPS: std::ops::RangeInclusive<i32> = -1..=4;
const GAPS: [u16; 2] = [2, 4];
/// The current sample and the constant carry more of the correction than other phasors.
const FAR_TAPS: std::ops::RangeInclusive<i32> = 8..=20;

/// Terms that stand for those which a search may split among regions.
pub fn terms_to_split() -> Vec<Term> {
    let at = |tap: i32| (0..=2).map(move |power| Term::new(Phasor::sample(tap), Envelope::power(tap, power)));
    SPLIT_TAPS.flat_map(at).collect()
}

/// Knots lie on a grid of 32 steps, so that terms share their streams. Each is moved to an entry of the smallest
/// table, since a bend between two entries would need a much deeper one.
fn on_grid(limit: f64, step: u32) -> f64 {
    let spacing = 2f64.powi(-range_shift(limit, 1)) / 32.0;
    (limit * f64::from(step) / 32.0 / spacing).round() * spacing
}

/// A coarse curve of each magnitude near the current sample and near the phasor's own, and a finer one of the current.
fn terms_on(phasor: &Phasor, limit: f64) -> Vec<Term> {
    let knot = |step: u32| Shape::Knot(on_grid(limit, step));
    let far = FAR_TAPS.filter(|_| phasor.degree() == 0 || *phasor == Phasor::sample(0));
    let single = phasor.taps().flat_map(|tap| tap - 1..=tap + 1).chain(NEAR_TAPS).chain(far).map(|tap| (tap, 0));
    let of_means = GAPS.into_iter().flat_map(|gap| MEAN_TAPS.map(move |tap| (tap, gap)));
    let coarse = [Shape::Power(1), knot(6), knot(14)];
    let coarse = single.chain(of_means).flat_map(|(tap, gap)| coarse.map(|shape| Envelope { tap, gap, shape }));
    let fine = [2, 4, 10, 18, 22, 26].map(|step| Envelope { tap: 0, gap: 0, shape: knot(step) });
    coarse.chain(fine).map(Some).chain([None]).map(|envelope| Term::new(phasor.clone(), envelope)).collect()
}

impl Pool {
    pub(crate) fn new(envelope_limit: f64, edges: &[f64], slow: &[SlowEnvelope]) -> Self {
        let terms = all_terms(envelope_limit).into_iter().chain(slow.iter().copied().flat_map(slow_terms));
        Self::of(terms, envelope_limit, edges)
    }

    /// A candidate for each free coefficient of `function`, in their order.
    pub(crate) fn of_function(function: &Piecewise) -> Self {
        let mut candidates = Vec::new();
        for (term, weighted) in function.terms.iter().enumerate() {
            let (slots, is_split) = (weighted.coefficients.iter().enumerate(), weighted.coefficients.len() > 1);
            let held = slots.filter(|(_, coefficient)| coefficient.is_some());
            candidates.extend(held.map(|(region, _)| Candidate { term, region: is_split.then_some(region) }));
        }
        Self { function: function.clone(), candidates }
    }

    /// The `useful` candidates, the simplest of the others, and more envelopes for the first phasors among the useful.
    pub(crate) fn around(&self, useful: &[usize]) -> Self {
        let Piecewise { envelope_limit, edges, terms } = &self.function;
        let is_simple = |term: &&Term| {
            let is_the_curve = term.taps().all(|tap| tap == 0) && term.phasor.degree() == 1;
            term.phasor.conjugate.is_empty() && (is_the_curve || term.degree() == 1) || term.phasor.slow.is_some()
        };
        let simple = terms.iter().map(|weighted| &weighted.term).filter(is_simple);
        let useful = useful.iter().map(|&candidate| self.term(candidate));
        let mut phasors: Vec<&Phasor> = Vec::new();
        for Term { phasor, .. } in useful.clone() {
            phasors.extend((!phasors.contains(&phasor)).then_some(phasor));
        }
        let more = phasors.iter().take(ENRICHED_PHASORS).flat_map(|phasor| terms_on(phasor, *envelope_limit));
        Self::of(simple.chain(useful).cloned().chain(more), *envelope_limit, edges)
    }

    fn of(with_repeats: impl Iterator<Item = Term>, envelope_limit: f64, edges: &[f64]) -> Self {
        let mut terms: Vec<Term> = Vec::new();
        for term in with_repeats {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
        let mut candidates: Vec<Candidate> = (0..terms.len()).map(|term| Candidate { term, region: None }).collect();
        let may_split = |term: &Term| {
            let is_piecewise = term.envelope.is_some_and(|envelope| envelope.shape.kind().is_piecewise());
            term.phasor.conjugate.is_empty()
                && term.phasor.slow.is_none()
                && term.phasor.degree() == 1
                && term.degree() <= 3
                && !is_piecewise
                && term.envelope.is_none_or(|envelope| envelope.gap == 0)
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
        .map(|(tap, power)| Term::new(Phasor::slow(tap, slow), Envelope::power(0, power)))
}

fn all_terms(limit: f64) -> Vec<Term> {
    let knot = |tap: i32, step: u32| Envelope::knot(tap, on_grid(limit, step));
    let mut terms = vec![Term::linear(0)];
    let mut add = |direct: &[i32], conjugate: &[i32], envelopes: &[Option<Envelope>]| {
        terms.extend(envelopes.iter().map(|&envelope| Term::new(Phasor::new(direct, conjugate), envelope)));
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
    // Short memory, with every pairing of phasor and envelope.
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
