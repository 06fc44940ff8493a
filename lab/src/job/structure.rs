//! The regions of a fixed basis, and which terms each holds.

use pwdpd_model::Error;
use pwdpd_model::check::limits;
use pwdpd_model::float::{Piecewise, Term};
use pwdpd_model::learn::{partition, regions_pay};
use pwdpd_model::settings::{RegionMethod, Regions};

use super::baseline::Baseline;

/// A region needs this many samples for each of its coefficients.
const SAMPLES_PER_COEFFICIENT: usize = 8;

/// The terms and regions that the design asks for, with zero coefficients.
pub(crate) fn structure(terms: &[Term], regions: &Regions, baseline: &Baseline) -> Result<Piecewise, Error> {
    let (input, output) = baseline.observed_training();
    let fewest = (SAMPLES_PER_COEFFICIENT * terms.len()).max(input.len() / 100);
    let edges = partition(regions, input, output, baseline.levels.full_scale, fewest)?;
    let identity = |edges: Vec<f64>| Piecewise::identity(terms.to_vec(), edges, baseline.levels.envelope_limit());
    let mut function = identity(edges);
    let optional = regions.method == RegionMethod::Auto && function.regions() > 1;
    if optional && (function.coefficients().count() > limits::COEFFICIENTS || !regions_pay(&function, input, output)?) {
        function = identity(Vec::new());
    }

    let orders = &regions.orders;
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

    let count = function.coefficients().count();
    if count > limits::COEFFICIENTS.min(input.len() / 2) {
        let most = format!("{} and half of the {} training samples", limits::COEFFICIENTS, input.len());
        let problem = format!("{count} coefficients are too many: the limits are {most}; use fewer terms or regions");
        return Err(Error::setting("basis", problem));
    }
    Ok(function)
}
