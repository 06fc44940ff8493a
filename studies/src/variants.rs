//! The methods that the paper compares, each with the settings that it may choose from.

use pwdpd_model::learn::WhiteningScope;
use pwdpd_model::settings::{Arithmetic, RegionMethod, Rule};
use pwdpd_model::{Amplifier, Error, Sample};

use pwdpd_lab::method::{Method, Origin, SetKeys};
use pwdpd_lab::{Design, Job, Outcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    Ila,
    PiecewiseIla,
    SinglePolynomial,
    /// Piecewise, but orthogonalised before the samples are split into regions.
    Earlier,
    Kmeans,
    Piecewise,
    BitTrue,
}

impl Variant {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Ila => "ILA",
            Self::PiecewiseIla => "piecewise ILA",
            Self::SinglePolynomial => "one polynomial, loop",
            Self::Earlier => "earlier variant",
            Self::Kmeans => "K-means regions",
            Self::Piecewise => "piecewise, float",
            Self::BitTrue => "piecewise, bit-true",
        }
    }

    /// The paper's budget of 200,000 samples: 10 blocks for a closed loop and 4 for ILA.
    pub(crate) fn designs(self, base: &Design) -> Vec<Design> {
        let mut design = base.clone();
        (design.learning.rule, design.learning.blocks, design.learning.block_size) =
            (Rule::Orthogonal, 10, Some(20_000));
        match self {
            Self::Ila | Self::SinglePolynomial => design.regions.method = RegionMethod::Single,
            Self::PiecewiseIla | Self::Earlier | Self::Kmeans => design.regions.method = RegionMethod::Kmeans,
            Self::Piecewise => {}
            Self::BitTrue => design.learning.arithmetic = Arithmetic::Fixed,
        }
        let varied = |change: &dyn Fn(&mut Design, f64), values: &[f64]| {
            let with = |&value: &f64| {
                let mut design = design.clone();
                change(&mut design, value);
                design
            };
            values.iter().map(with).collect()
        };
        let indirect = |design: &mut Design, ridge: f64| {
            let learning = &mut design.learning;
            (learning.rule, learning.blocks, learning.block_size, learning.ridge) = (Rule::Ila, 4, Some(50_000), ridge);
        };
        let steps: &[f64] = match self {
            Self::Earlier => &[0.8, 1.2, 1.5],
            Self::SinglePolynomial => &[0.2, 0.5, 0.8],
            _ => &[0.5, 0.8],
        };
        match self {
            Self::Ila | Self::PiecewiseIla => varied(&indirect, &[1e-9, 1e-7, 1e-5]),
            _ => varied(&|design, step| design.learning.step = step, steps),
        }
    }

    /// Learns with each setting and keeps the one with the best ACLR on the held-out part of the training signal.
    pub(crate) fn learn(self, base: &Design, tx: &[Sample], amplifier: &mut dyn Amplifier) -> Result<Outcome, Error> {
        let mut outcomes = Vec::new();
        for design in self.designs(base) {
            let mut method = Method::resolve(&design, &SetKeys::new(&design, &Default::default()), Origin::Live);
            if self == Self::Earlier {
                method.whitening = WhiteningScope::AllRegions;
            }
            outcomes.push(Job::new(&design).with_method(method).on_a_simulation().from_amplifier(tx, amplifier)?);
        }
        Ok(outcomes
            .into_iter()
            .max_by(|a, b| a.report.fixed.aclr_db.total_cmp(&b.report.fixed.aclr_db))
            .expect("each has a setting"))
    }

    pub(crate) fn predistort(self, outcome: &Outcome, input: &[Sample]) -> Vec<Sample> {
        if self == Self::BitTrue { outcome.predistorter.apply(input) } else { outcome.predistorter.apply_float(input) }
    }
}
