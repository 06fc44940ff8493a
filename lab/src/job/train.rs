//! From the baseline to a floating-point predistorter.

use pwdpd_model::float::{Piecewise, family_terms};
use pwdpd_model::learn::{ClosedLoop, FloatLearner, MARGIN, Target, partition, regions_pay};
use pwdpd_model::settings::{RegionMethod, limits};
use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::Baseline;
use crate::Design;

/// A region needs this many samples for each of its coefficients.
const SAMPLES_PER_COEFFICIENT: usize = 8;

/// The predistorter, and the error that each block saw.
pub fn train(
    design: &Design,
    baseline: &Baseline,
    amplifier: &mut dyn Amplifier,
    on_block: &mut dyn FnMut(f64),
) -> Result<(Piecewise, Vec<f64>), Error> {
    let training = &baseline.input[..baseline.split];
    let seen = baseline.output.valid_within(MARGIN..baseline.split);
    let (input, output) = (&training[seen.clone()], &baseline.output.samples[seen]);
    let function = structure(design, baseline, input, output)?;

    let mut first = Observation::new(baseline.output.samples[..baseline.split].to_vec());
    first.valid = baseline.output.valid_within(0..baseline.split);
    let settings = &design.learning;
    let closed_loop =
        ClosedLoop { training, first: &first, target: Target::new(settings.target_gain, input, output), settings };
    let mut learner = FloatLearner::new(function, training, baseline.levels.relative_limit(), settings)?;
    let convergence_db = closed_loop.run(&mut learner, amplifier, on_block)?;
    Ok((learner.into_function(), convergence_db))
}

/// The terms and regions that the design asks for, with zero coefficients.
fn structure(design: &Design, baseline: &Baseline, input: &[Sample], output: &[Sample]) -> Result<Piecewise, Error> {
    let terms = family_terms(&design.basis);
    let fewest = (SAMPLES_PER_COEFFICIENT * terms.len()).max(input.len() / 100);
    let edges = partition(&design.regions, input, output, baseline.levels.full_scale, fewest)?;
    let identity = |edges: Vec<f64>| Piecewise::identity(terms.clone(), edges, baseline.levels.envelope_limit());
    let mut function = identity(edges);
    let optional = design.regions.method == RegionMethod::Auto && function.regions() > 1;
    if optional && (function.coefficients().count() > limits::COEFFICIENTS || !regions_pay(&function, input, output)?) {
        function = identity(Vec::new());
    }

    let orders = &design.regions.orders;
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
