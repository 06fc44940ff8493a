//! What learning found: the contents of `report.json`.

use std::ops::Range;

use pwdpd_measure::bursts::{BURST_START, burst_starts, errors_db};
use pwdpd_measure::standard::Compliance;
use pwdpd_measure::{CarrierAclr, Figures, Intermodulation, Layout};
use pwdpd_model::float::signal::{power_ratio, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::learn::MARGIN;
use pwdpd_model::settings::{Datapath, SlowEnvelope};
use pwdpd_model::{Error, Observation, Predistorter};
use serde::Serialize;

use super::baseline::Baseline;
use super::captures::Captures;
use super::output_power::PowerTrade;
use super::reduction::CfrFigures;

/// What learning found. Unless a field says otherwise, figures are taken on samples that were held out of it,
/// and against the signal as it was given: they include what crest factor reduction costs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub format_version: u32,
    /// How the predistorter was found, in words.
    pub method: String,
    /// What the real amplifier is expected to give on long traffic, at the worst of the captured levels or conditions.
    /// `None` if the receiver did not see the adjacent channels.
    pub expected_aclr_db: Option<f64>,
    /// That of the signal itself, which no predistorter can better.
    pub input_aclr_db: f64,
    /// After a plain capture: how much ACLR a capture of a [probe](crate::probe) would be likely to add.
    pub probe_gain_db: Option<f64>,
    /// Complex coefficients over all regions.
    pub coefficients: usize,
    /// Output over input magnitude with the predistorter, in the units of the samples, as `learning.target_gain` is.
    pub linearised_gain: f64,
    /// Hard multipliers in the main path per lane.
    pub multipliers: usize,
    /// Block RAMs of 18 kbit in the main path per lane.
    pub block_rams: usize,
    /// The one that the design named, or that was chosen.
    pub datapath: Datapath,
    /// After a search: the designs that it passed through, cheapest first.
    pub trade_off: Vec<TradeOff>,
    /// The number of regions.
    pub regions: usize,
    /// The magnitudes between regions, in the units of the input.
    pub region_edges: Vec<f64>,
    /// Whether the figures come from a model fitted to captures, with an allowance for its error.
    /// `measured` never does, and `no_dpd` only if the signal itself was not captured.
    pub predicted: bool,
    /// That model's error on the held-out samples.
    pub model_nmse_db: Option<f64>,
    /// The amplifier as it is.
    pub no_dpd: Figures,
    /// The amplifier as it is, turned down to about the output power of `fixed`.
    pub backed_off: Figures,
    /// With the floating-point predistorter.
    pub float: Figures,
    /// With the bit-true predistorter.
    pub fixed: Figures,
    /// What earlier predistorters gave, from the captures of their drives.
    pub measured: Vec<Measured>,
    /// What is expected at the level of each capture whose traffic is weaker than the signal.
    pub weaker_traffic: Vec<WeakerTraffic>,
    /// One for each condition. The other figures are then those of the worst.
    pub conditions: Vec<ConditionFigures>,
    /// After a refit: what it changed, in the condition where that is worst.
    pub refit: Option<RefitFigures>,
    /// If a standard is named: the verdicts with the bit-true predistorter, each in the condition where it is worst.
    pub standard: Option<Compliance>,
    /// With no standard: ACLR for each carrier, lowest first.
    pub carriers: Vec<CarrierFigures>,
    /// If the signal is two tones: their intermodulation.
    pub two_tones: Option<TwoTones>,
    /// What the crest factor reduction does, if there is one.
    pub cfr: Option<CfrFigures>,
    /// If limits were given: how the output power was chosen.
    pub output_power: Option<PowerTrade>,
    /// Those that the terms use.
    pub slow_envelopes: Vec<SlowEnvelope>,
    /// The start of each burst that follows a gap, anywhere in the signal.
    pub bursts: Vec<BurstStart>,
    /// The error that each block saw, relative to the signal.
    pub convergence_db: Vec<f64>,
    /// How many samples were learned from.
    pub training_samples: usize,
    /// How many samples the figures were taken on.
    pub held_out_samples: usize,
    /// How many times the amplifier, or its model, was driven.
    pub transmissions: usize,
    /// What was assumed or corrected, and what to beware of.
    pub notes: Vec<String>,
    /// Those of the notes that the user should act on. Empty for a sound job.
    pub warnings: Vec<String>,
}

/// One beam, temperature or unit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ConditionFigures {
    /// As the design names it.
    pub name: String,
    /// The set of coefficients that it takes, counted from 0.
    pub set: usize,
    /// As in [`Report`], with that set.
    pub expected_aclr_db: Option<f64>,
    /// The amplifier as it is.
    pub no_dpd: Figures,
    /// With that set, bit-true.
    pub fixed: Figures,
    /// The same with each learned set in turn.
    pub by_set: Vec<Figures>,
    /// If a standard is named: the verdicts with its own set.
    pub standard: Option<Compliance>,
}

/// New coefficients against those that they replace.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct RefitFigures {
    /// What the core's coefficients gave on this amplifier, bit-true.
    pub previous: Figures,
    /// Whether those were kept, since no others are surely better.
    pub kept_previous: bool,
    /// The ACLR that was lost by holding the coefficients within the core's formats.
    pub format_cost_db: f64,
    /// Whether other terms would do far better on this amplifier.
    pub needs_another_structure: bool,
}

impl RefitFigures {
    pub(super) fn worse(self, other: Self) -> Self {
        Self {
            previous: if other.previous.aclr_db < self.previous.aclr_db { other.previous } else { self.previous },
            kept_previous: self.kept_previous && other.kept_previous,
            format_cost_db: self.format_cost_db.max(other.format_cost_db),
            needs_another_structure: self.needs_another_structure || other.needs_another_structure,
        }
    }
}

/// The NMSE of the first 512 samples of a burst, after the one gain that suits the whole signal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BurstStart {
    /// Its first sample.
    pub sample: usize,
    /// Whether learning has not seen these samples.
    pub held_out: bool,
    /// The amplifier as it is.
    pub no_dpd_db: f64,
    /// With the bit-true predistorter. From a capture it is the fitted model's, with no allowance for its error.
    pub fixed_db: f64,
}

impl BurstStart {
    /// `fixed` is the output with the predistorter.
    pub(super) fn all(baseline: &Baseline, fixed: &Observation) -> Vec<Self> {
        let (input, plain) = (&baseline.input, &baseline.output);
        let seen = fixed.valid_within(plain.valid_within(MARGIN..input.len() - MARGIN));
        let is_seen = |part: &Range<usize>| {
            [plain, fixed].iter().all(|output| output.unbroken_within(part.clone()) == std::slice::from_ref(part))
                && part.end <= seen.end
        };
        let parts: Vec<_> =
            burst_starts(input).into_iter().map(|start| start..start + BURST_START).filter(is_seen).collect();
        let [no_dpd, fixed] = [plain, fixed].map(|output| errors_db(input, &output.samples, seen.clone(), &parts));
        let start = |(index, part): (usize, &Range<usize>)| Self {
            sample: part.start,
            held_out: baseline.is_held_out(part),
            no_dpd_db: no_dpd[index],
            fixed_db: fixed[index],
        };
        parts.iter().enumerate().map(start).collect()
    }
}

/// What the amplifier really gave with an earlier predistorter.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// Which capture shows it, counted from 1.
    pub capture: usize,
    /// Against the signal, on the samples of the other figures.
    #[serde(flatten)]
    pub figures: Figures,
}

/// The bit-true predistorter on the signal, turned down to the level of one capture.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WeakerTraffic {
    /// Which capture has that level, counted from 1.
    pub capture: usize,
    /// Against the signal's.
    pub level_db: f64,
    /// As the fitted model predicts them, with an allowance for its error.
    #[serde(flatten)]
    pub figures: Figures,
}

impl WeakerTraffic {
    pub(super) fn all(
        captures: &Captures,
        baseline: &Baseline,
        predistorter: &Predistorter,
    ) -> Result<Vec<Self>, Error> {
        let full_scale = baseline.levels.full_scale;
        let at = |(capture, weaker_db): (usize, f64)| {
            let input = scaled(&baseline.input, full_scale * power_ratio(-weaker_db / 2.0));
            let drive = scaled(&predistorter.at_learned_rate().apply(&input), 1.0 / full_scale);
            let mut trace = baseline.trace(&Observation::new(captures.output(&drive)))?;
            trace.uncertainty = captures.uncertainty(&drive[trace.range.clone()], Some(capture))?.spectrum();
            Ok(Self { capture, level_db: -weaker_db, figures: baseline.figures(&trace) })
        };
        captures.weaker_traffic().map(at).collect()
    }
}

/// One carrier of the signal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CarrierFigures {
    /// As a share of the sample rate.
    pub relative_centre: f64,
    /// As a share of the sample rate.
    pub relative_bandwidth: f64,
    /// If the sample rate is known.
    pub centre_hz: Option<f64>,
    /// The amplifier as it is.
    pub no_dpd: CarrierAclr,
    /// With the bit-true predistorter.
    pub fixed: CarrierAclr,
}

impl CarrierFigures {
    /// `spectra` are the output's without and with the predistorter.
    pub(super) fn all(layout: &Layout, sample_rate: Option<f64>, spectra: &[Spectrum; 2]) -> Vec<Self> {
        let [no_dpd, fixed] = spectra.each_ref().map(|spectrum| layout.carrier_aclrs(spectrum));
        let carrier = |(index, band): (usize, pwdpd_model::float::Band)| Self {
            relative_centre: band.centre(),
            relative_bandwidth: band.width(),
            centre_hz: sample_rate.map(|rate| rate * band.centre()),
            no_dpd: no_dpd[index],
            fixed: fixed[index],
        };
        layout.listed.bands().into_iter().enumerate().map(carrier).collect()
    }
}

/// The intermodulation of two tones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TwoTones {
    /// The amplifier as it is.
    pub no_dpd: Intermodulation,
    /// With the bit-true predistorter.
    pub fixed: Intermodulation,
}

impl TwoTones {
    pub(super) fn new(layout: &Layout, [no_dpd, fixed]: &[Spectrum; 2]) -> Option<Self> {
        Some(Self { no_dpd: layout.intermodulation(no_dpd)?, fixed: layout.intermodulation(fixed)? })
    }
}

/// One design that a search could deliver. It has its final word lengths, and its figures are predicted bit-true.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TradeOff {
    /// Complex coefficients over all regions.
    pub coefficients: usize,
    /// Hard multipliers in the main path.
    pub multipliers: usize,
    /// Block RAMs of 18 kbit there.
    pub block_rams: usize,
    /// As in [`Figures`].
    pub aclr_db: f64,
    /// As in [`Figures`].
    pub in_band_error_db: f64,
    /// Whether this is the design that was delivered.
    pub chosen: bool,
}
