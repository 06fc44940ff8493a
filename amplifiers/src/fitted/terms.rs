//! The terms of the model's nonlinearity, and how large each is likely to be.

use pwdpd_model::envelopes::Shape;
use pwdpd_model::float::{Envelope, Phasor, Piecewise, Term};

const KNOTS: u32 = 64;
const SIDE_KNOTS: u32 = 8;
/// The largest model is taken that leaves this many samples for each coefficient.
const SAMPLES_PER_TERM: usize = 20;
const GUIDED_REACH: i32 = 2;

/// Weights that tend to be large or small together. The fit finds how large each group is in this amplifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    InputFilter,
    OutputFilter,
    /// The gain, and what differs from one capture to the next. Nothing is assumed of these.
    Free,
    Image,
    Linear,
    SmoothCurve,
    Kinks,
    SideKinks,
    Memory,
    ConjugateMemory,
    /// The sample itself, times an envelope from long ago.
    LongMemory,
    /// With a sample from long ago.
    LongProducts,
    /// Not the same at every phase of the input.
    PhaseDependent,
}

impl Group {
    /// Weights that cancel within the band can be made large to fit a capture, and then give a large false output
    /// outside it.
    pub(super) fn most_variance(self) -> f64 {
        match self {
            Self::SmoothCurve | Self::Kinks => 1e2,
            Self::InputFilter | Self::OutputFilter => 0.2,
            Self::LongProducts => 5e-6,
            _ => 3e-3,
        }
    }
}

/// A weight's group, and its variance relative to the others in that group.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prior {
    pub group: Group,
    pub variance: f64,
}

impl Prior {
    /// Memory fades: the further a weight reaches, the smaller it is likely to be.
    pub(super) fn reaching(group: Group, distance: i32) -> Self {
        let power = match group {
            Group::InputFilter => 6.0,
            Group::OutputFilter => 4.0,
            _ => 2.0,
        };
        Self { group, variance: (1.0 + f64::from(distance.abs())).powf(-power) }
    }

    pub(super) fn of(term: &Term) -> Self {
        let mut taps: Vec<i32> = term.taps().collect();
        taps.sort_unstable();
        taps.dedup();
        let distance = taps.iter().map(|tap| tap.abs()).sum();
        let is_kink = term.envelope.is_some_and(|envelope| matches!(envelope.shape, Shape::Knot(_)));
        let Phasor { direct, conjugate, .. } = &term.phasor;
        let is_long = |tap: &i32| tap.abs() > 9;
        let group = match (term.degree(), distance) {
            _ if direct.len() != conjugate.len() + 1 => Group::PhaseDependent,
            (1, 0) => Group::Free,
            (1, _) => Group::Linear,
            (_, 0) if is_kink => Group::Kinks,
            (_, 0) => Group::SmoothCurve,
            _ if is_kink => Group::SideKinks,
            _ if direct.iter().chain(conjugate).any(is_long) => Group::LongProducts,
            _ if !conjugate.is_empty() => Group::ConjugateMemory,
            _ if taps.iter().any(is_long) => Group::LongMemory,
            _ => Group::Memory,
        };
        Self::reaching(group, distance)
    }
}

fn knotted(phasor: i32, envelope: i32, knots: u32) -> impl Iterator<Item = Term> {
    let at = move |knot: u32| Envelope::knot(envelope, f64::from(knot) / f64::from(knots));
    (1..knots).map(move |knot| Term::new(Phasor::sample(phasor), at(knot)))
}

fn curve() -> Vec<Term> {
    let powers = [0, 1, 2, 3, 4, 6, 8].map(|power| Term::new(Phasor::sample(0), Envelope::power(0, power)));
    powers.into_iter().chain(knotted(0, 0, KNOTS)).collect()
}

fn function_of(terms: Vec<Term>) -> Piecewise {
    let mut distinct = Vec::new();
    for term in terms {
        if !distinct.contains(&term) {
            distinct.push(term);
        }
    }
    Piecewise::identity(distinct, Vec::new(), 1.0)
}

fn with_bias() -> Vec<Term> {
    let bias = [10, 14, 20, 28, 38, 50].map(|tap| Term::new(Phasor::sample(0), Envelope::power(tap, 2)));
    curve().into_iter().chain(bias).collect()
}

/// AM/AM and AM/PM, and a supply that sags. Without the sag, the filters would be distorted to imitate it.
pub(super) fn simple() -> Piecewise {
    function_of(with_bias())
}

/// The AM/AM and AM/PM of `function`.
pub(super) fn memoryless(function: &Piecewise) -> Piecewise {
    let mut curve = function.clone();
    curve.terms.retain(|at| at.term.taps().all(|tap| tap == 0));
    curve
}

/// The terms of `simple`, and as many memory terms as this many samples can determine.
pub(super) fn with_memory(samples: usize) -> Piecewise {
    let fitting = (1..=4).rev().map(reaching).find(|terms| SAMPLES_PER_TERM * terms.len() <= samples);
    function_of(fitting.unwrap_or_else(|| reaching(0)))
}

/// Far fewer terms, for an amplifier like one that `guide` predistorts. Its input has this `peak`.
///
/// An amplifier's memory and its inverse have the same terms to first order, so the guide stands in for the long ones.
pub(super) fn guided(samples: usize, guide: &Piecewise, peak: f64) -> Piecewise {
    let is_beyond_the_curve = |term: &&Term| {
        let is_curve = term.phasor == Phasor::sample(0) && term.taps().all(|tap| tap == 0);
        !is_curve && term.phasor.slow.is_none() && term.taps().all(|tap| tap.abs() <= LONGEST)
    };
    let rescaled = |term: &Term| {
        let mut term = term.clone();
        if let Some(Envelope { shape: Shape::Knot(at), .. }) = &mut term.envelope {
            *at /= peak;
        }
        term
    };
    let of_guide = guide.terms.iter().map(|weighted| &weighted.term).filter(is_beyond_the_curve).map(rescaled);
    let terms = function_of(reaching(GUIDED_REACH).into_iter().chain(of_guide).collect());
    if SAMPLES_PER_TERM * terms.terms.len() <= samples { terms } else { with_memory(samples) }
}

fn reaching(reach: i32) -> Vec<Term> {
    let mut terms = with_bias();
    let mut add = |direct: &[i32], conjugate: &[i32], tap: i32, powers: &[u32]| {
        terms
            .extend(powers.iter().map(|&power| Term::new(Phasor::new(direct, conjugate), Envelope::power(tap, power))));
    };
    (-4 - 4 * reach..=16 + 8 * reach).for_each(|tap| add(&[tap], &[], 0, &[0]));
    for tap in -(reach + 1) / 2..=reach + 1 {
        for other in tap - reach..=tap + reach {
            add(&[tap], &[], other, &[1, 2, 4]);
            if other != tap {
                add(&[tap, tap], &[other], tap, &[0, 2]);
            }
        }
    }
    // Bias and thermal memory: the envelope long ago.
    for tap in (-12..=LONGEST).step_by(2).filter(|tap: &i32| tap.abs() <= 16 * reach.max(1)) {
        add(&[0], &[], tap, &[2]);
    }
    // A long filter before or after the curve.
    for tap in (-2 * reach..=6 * reach).step_by(2).filter(|&tap| tap != 0) {
        add(&[tap], &[], 0, &[1]);
        add(&[tap], &[], tap, &[2]);
        add(&[0, 0], &[tap], 0, &[0, 1]);
    }
    let others = || [-2, -1, 1, 2, 5].into_iter().filter(|tap: &i32| tap.abs() <= 2 * reach - 3);
    for (a, b) in others().flat_map(|a| others().map(move |b| (a, b))).filter(|(a, b)| a != b) {
        add(&[0, a], &[b], 0, &[0, 1]);
    }
    // The constant is there so that a trace of the receiver's DC does not count as the amplifier's doing.
    add(&[], &[], 0, &[0]);
    if reach > 1 {
        // Leakage, images, and harmonics that alias.
        for tap in -1..=2 {
            add(&[], &[], tap, &[1, 2]);
            for taps in [&[tap][..], &[tap, tap], &[tap, tap, tap]] {
                add(&[], taps, tap, &[0, 1, 2]);
                add(taps, &[], tap, &[0, 1, 2]);
            }
        }
        let sides = [(-1, -1), (1, 1), (2, 2), (0, -1), (0, 1), (-1, 0), (1, 0)];
        terms.extend(sides.into_iter().flat_map(|(phasor, envelope)| knotted(phasor, envelope, SIDE_KNOTS)));
    }
    terms
}

/// No term reaches further back.
pub(super) const LONGEST: i32 = 60;
