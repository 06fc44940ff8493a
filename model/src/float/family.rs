//! The paper's equation 1 and its reductions.

use super::{Envelope, Phasor, Term};
use crate::Error;
use crate::check::limits;
use crate::settings::{Basis, Family};

/// The terms of `basis`, lowest order first and each once. Those of its slow envelopes come last.
pub fn family_terms(basis: &Basis) -> Vec<Term> {
    let taps = -(basis.look_ahead as i32)..=basis.memory as i32;
    let [first, last] = basis.linear_taps;
    let extra = (first..=last).filter(|tap| !taps.contains(tap));
    let mut terms: Vec<Term> = taps.clone().chain(extra).map(Term::linear).collect();

    let reach = match basis.family {
        Family::Mp => 0,
        Family::Gmp => basis.cross_memory.unwrap_or(u32::MAX),
        _ => u32::MAX,
    };
    let pairs: Vec<(i32, i32)> =
        taps.clone().flat_map(|a| taps.clone().map(move |b| (a, b))).filter(|(a, b)| a.abs_diff(*b) <= reach).collect();
    for power in (2..basis.order).step_by(2) {
        terms.extend(pairs.iter().map(|&(a, b)| Term::new(Phasor::sample(a), Envelope::power(b, power))));
        if !matches!(basis.family, Family::Mp | Family::Gmp) {
            // With a = b the conjugate product repeats a term of the line above.
            let crossed = pairs.iter().filter(|(a, b)| a != b);
            terms.extend(crossed.map(|&(a, b)| Term::new(Phasor::new(&[b, b], &[a]), Envelope::power(b, power - 2))));
        }
    }
    for &slow in basis.slow.iter().flatten() {
        for term in [0, 1].map(|power| Term::new(Phasor::slow(0, slow), Envelope::power(0, power))) {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
    }
    terms
}

/// Refuses a basis with more terms than a core can hold.
pub fn check_term_count(basis: &Basis) -> Result<(), Error> {
    let count = family_terms(basis).len();
    if count > limits::TERMS {
        let problem = format!("this basis has {count} terms, above the limit of {}", limits::TERMS);
        return Err(Error::setting("basis.memory", format!("{problem}; lower memory or order")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(family: Family, linear_taps: [i32; 2]) -> usize {
        family_terms(&Basis { family, linear_taps, ..Basis::default() }).len()
    }

    #[test]
    fn the_papers_basis_has_116_functions() {
        assert_eq!(count(Family::DualInput, [0, 0]), 116);
        assert_eq!(count(Family::Gmp, [0, 0]), 68);
        assert_eq!(count(Family::Mp, [0, 0]), 20);
    }

    #[test]
    fn extra_linear_taps_repeat_none() {
        assert_eq!(count(Family::DualInput, [-4, 15]), 116 + 16);
    }

    #[test]
    fn look_ahead_reaches_the_nonlinear_terms() {
        let terms = family_terms(&Basis { family: Family::Mp, order: 3, look_ahead: 1, ..Basis::default() });
        assert!(terms.iter().any(|term| term.to_string() == "x(n+1) |x(n+1)|^2"));
    }
}
