//! The regions of a fixed basis, and which terms each holds.

use pwdpd_model::check::limits;
use pwdpd_model::float::signal::scaled;
use pwdpd_model::float::{Phasor, Piecewise, Term, WeightedTerm};
use pwdpd_model::learn::{EdgeSearch, LinearTarget, partition};
use pwdpd_model::settings::{RegionMethod, Regions};
use pwdpd_model::{Error, Sample};

use super::baseline::Baseline;

/// A region needs this many samples for each of its coefficients.
const SAMPLES_PER_COEFFICIENT: usize = 8;

/// `auto` makes at most this many regions.
const MOST_REGIONS: usize = 5;

/// The terms and regions that the design asks for, with zero coefficients.
pub(crate) fn structure(
    terms: &[Term],
    regions: &Regions,
    baseline: &Baseline,
    target: LinearTarget,
) -> Result<Piecewise, Error> {
    let (input, output) = baseline.observed_training();
    let fewest = (SAMPLES_PER_COEFFICIENT * terms.len()).max(input.len() / 100);
    let (orders, envelope_limit) = (&regions.orders, baseline.levels.envelope_limit());
    let edges = if regions.method == RegionMethod::Auto {
        let most = (limits::COEFFICIENTS / terms.len()).clamp(1, MOST_REGIONS);
        let regions = if orders.is_empty() { 1..=most } else { orders.len()..=orders.len().min(limits::REGIONS) };
        // A predistorter is the inverse of the amplifier, so it must map this output back to the input.
        let wanted = scaled(output, target.gain(input, input, output, &[]).inv());
        EdgeSearch { terms, envelope_limit, regions, fewest }.run(&wanted, input)
    } else {
        partition(regions, input, output, baseline.levels.full_scale, fewest)?
    };
    let mut function = Piecewise::identity(terms.to_vec(), edges, envelope_limit);
    if !orders.is_empty() && orders.len() != function.regions() {
        let problem = format!("{} orders for {} regions; give one for each", orders.len(), function.regions());
        return Err(Error::setting("regions.orders", problem));
    }
    for weighted in &mut function.terms {
        let too_high =
            weighted.coefficients.iter_mut().zip(orders).filter(|(_, order)| weighted.term.degree() > **order);
        too_high.for_each(|(coefficient, _)| *coefficient = None);
    }
    function.drop_unused_terms();
    // No family has a term that could cancel a carrier leak.
    if baseline.modulator.leak != Sample::ZERO {
        let constant = Term::new(Phasor::default(), None);
        function.terms.push(WeightedTerm { term: constant, coefficients: vec![Some(Sample::ZERO)] });
    }

    let count = function.coefficients().count();
    if count > limits::COEFFICIENTS.min(input.len() / 2) {
        let most = format!("{} and half of the {} training samples", limits::COEFFICIENTS, input.len());
        let problem = format!("{count} coefficients are too many: the limits are {most}; use fewer terms or regions");
        return Err(Error::setting("basis", problem));
    }
    Ok(function)
}
