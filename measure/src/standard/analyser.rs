//! Judging an output by a plan.

use std::sync::Arc;

use pwdpd_model::float::Band;
use pwdpd_model::float::signal::{decibels, power_ratio};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::{Observation, Sample};

use super::emissions::PowerSums;
use super::evm::{ModulationError, SentSymbols, SymbolErrors};
use super::mask::Mask;
use super::plan::Neighbour;
use super::verdicts::all_pass;
use super::{ChannelPlan, Compliance, LimitVerdict, MaskUnit, limits};
use crate::units::{hertz, rounded};
use crate::{Figures, LimitMargins};

const NOT_SEEN: &str = "it lies beyond the sample rate or the receiver's span";

/// Knows one signal, and judges what amplifiers make of it.
#[derive(Clone)]
pub struct Analyser {
    plan: ChannelPlan,
    mask: Option<Mask>,
    /// Or why they are unknown. `None` in a plan of the user's own.
    symbols: Option<Arc<Result<SentSymbols, String>>>,
    /// Of the signal as it was given, and as the predistorter gets it.
    own: Vec<ModulationError>,
    ahead: Vec<ModulationError>,
}

/// The verdicts on one output, and what there is to plot of it. Frequencies are in hertz.
#[derive(Clone)]
pub struct AnalyserReading {
    /// The verdicts.
    pub compliance: Compliance,
    /// The same in short.
    pub margins: LimitMargins,
    /// What they were taken on.
    pub spectrum: Spectrum,
    /// Where carriers are measured.
    pub carriers: Vec<Band>,
    /// Where leakage is.
    pub neighbours: Vec<Band>,
    /// For each side of the carriers: frequencies, and the most that `spectrum` may have there in one hertz.
    pub mask: Vec<Vec<(f64, f64)>>,
    /// Some equalised symbols of the highest modulation.
    pub constellation: Vec<Sample>,
    /// Frequencies, and the EVM there in percent.
    pub evm_by_subcarrier: Vec<(f64, f64)>,
}

impl Analyser {
    /// Finds the symbols of `signal`, if it has any.
    pub fn new(plan: &ChannelPlan, signal: &[Sample]) -> Self {
        let has_symbols = plan.carriers.iter().all(|carrier| carrier.kind.is_some());
        let symbols = has_symbols.then(|| Arc::new(SentSymbols::find(plan, signal)));
        let mut analyser = Self { plan: plan.clone(), mask: plan.mask(), symbols, own: Vec::new(), ahead: Vec::new() };
        analyser.predistorts(signal);
        analyser.own.clone_from(&analyser.ahead);
        analyser
    }

    /// In its highest modulation. `None` if it could not be demodulated.
    pub fn signal_evm_percent(&self) -> Option<f64> {
        self.own.last().map(|own| own.percent(0.0))
    }

    /// Estimates are now against this form of the signal, such as that with its crest factor reduced.
    pub fn predistorts(&mut self, signal: &[Sample]) {
        let errors = self.demodulated(&Observation::new(signal.to_vec()));
        self.ahead = errors.map_or(Vec::new(), |errors| errors.by_modulation);
    }

    fn demodulated(&self, output: &Observation) -> Result<SymbolErrors, String> {
        let symbols = self.symbols.as_deref().ok_or(String::new())?.as_ref().map_err(String::clone)?;
        symbols.errors_in(output).ok_or_else(|| "the output has no whole symbol".to_owned())
    }

    /// The power of `spectrum` in the carriers.
    fn in_carriers(&self, spectrum: &Spectrum) -> f64 {
        self.plan.carriers.iter().map(|carrier| self.plan.relative(carrier.measured()).power(spectrum)).sum()
    }

    /// Gives the `figures` of a short `output` the standard's ACLR, and estimates its margins. No symbols are needed.
    ///
    /// `allowance` is a further error, relative to the output's power.
    pub fn estimated(
        &self,
        mut figures: Figures,
        allowance: &Spectrum,
        input: &[Sample],
        output: &[Sample],
    ) -> Figures {
        let sums = PowerSums::new(&self.plan.spectrum([output]).plus(allowance, 1.0), self.plan.sample_rate);
        let added = self.plan.equalised_error(input, output) + self.in_carriers(allowance);
        figures.aclr_db = self.plan.worst_aclr_db(&sums).unwrap_or(figures.aclr_db);
        figures.margins = Some(margins(&self.emission_verdicts(&sums), &self.evm_verdicts(&self.ahead, added)));
        figures
    }

    /// For the whole `output`, which is in line with the signal.
    ///
    /// `allowance` is a further error, relative to its power. Its leakage is raised so that ACLR is at most `most_aclr_db`.
    pub fn read(
        &self,
        signal: &[Sample],
        output: &Observation,
        allowance: &Spectrum,
        most_aclr_db: Option<f64>,
    ) -> AnalyserReading {
        let (plan, pieces) = (&self.plan, output.unbroken_within(0..signal.len()));
        let spectrum = plan.spectrum(pieces.iter().map(|piece| &output.samples[piece.clone()])).plus(allowance, 1.0);
        let spectrum = self.no_cleaner_than(spectrum, most_aclr_db);
        let (sums, added) = (PowerSums::new(&spectrum, plan.sample_rate), self.in_carriers(allowance));
        let (emissions, errors) = (self.emission_verdicts(&sums), self.demodulated(output));
        let evms = match &errors {
            Ok(errors) => self.evm_verdicts(&errors.by_modulation, added),
            Err(_) if self.symbols.is_none() => Vec::new(),
            Err(reason) => {
                let names =
                    self.own.iter().map(ModulationError::name).chain(self.own.is_empty().then(|| "EVM".to_owned()));
                names.map(|name| LimitVerdict::new(&name, "%", None, true).not_judged(reason)).collect()
            }
        };
        let longest = pieces.into_iter().max_by_key(|piece| piece.len()).filter(|_| errors.is_err());
        let equalised =
            longest.map(|piece| plan.equalised_error(&signal[piece.clone()], &output.samples[piece]) + added);
        let margins = margins(&emissions, &evms);
        let verdicts = [emissions, evms].concat();
        let mut compliance = Compliance {
            name: plan.name(),
            predicted: false,
            passed: all_pass(&verdicts),
            aclr_db: plan.worst_aclr_db(&sums),
            evm_percent: margins.evm_percent,
            signal_evm_percent: self.signal_evm_percent(),
            equalised_error_percent: equalised.map(|error| 100.0 * error.sqrt()),
            mask_margin_db: self.mask_verdict(&sums).and_then(|verdict| verdict.margin_db),
            verdicts,
            notes: Vec::new(),
            no_dpd: None,
        };
        compliance.notes = self.notes(&compliance);
        let SymbolErrors { constellation, by_subcarrier, .. } = errors.unwrap_or_default();
        AnalyserReading {
            compliance,
            margins,
            carriers: plan.carriers.iter().map(|carrier| carrier.measured()).collect(),
            neighbours: plan
                .neighbours
                .iter()
                .filter(|at| at.role != limits::LeakageRole::OtherSystem)
                .map(|at| at.filter)
                .collect(),
            mask: self.mask_lines(&sums),
            spectrum,
            constellation,
            evm_by_subcarrier: by_subcarrier,
        }
    }

    fn no_cleaner_than(&self, mut spectrum: Spectrum, most_aclr_db: Option<f64>) -> Spectrum {
        let plan = &self.plan;
        let own_db = plan.worst_aclr_db(&PowerSums::new(&spectrum, plan.sample_rate));
        let factor = own_db.zip(most_aclr_db).map_or(1.0, |(own, most)| power_ratio((own - most).max(0.0)));
        for bin in 0..spectrum.bins.len() {
            let frequency = spectrum.frequency(bin) * plan.sample_rate;
            if !plan.carriers.iter().any(|carrier| carrier.channel().contains(frequency)) {
                spectrum.bins[bin] *= factor;
            }
        }
        spectrum
    }

    fn emission_verdicts(&self, sums: &PowerSums) -> Vec<LimitVerdict> {
        self.plan
            .neighbours
            .iter()
            .map(|neighbour| self.aclr_verdict(neighbour, sums))
            .chain(self.mask_verdict(sums))
            .collect()
    }

    fn aclr_verdict(&self, neighbour: &Neighbour, sums: &PowerSums) -> LimitVerdict {
        let is_needed = neighbour.role == limits::LeakageRole::Nearest;
        let verdict = LimitVerdict::new(&neighbour.name, "dB", Some(neighbour.filter.centre()), is_needed);
        let harmless_db = neighbour.harmless_dbm.zip(self.plan.standard.power_dbm).map(|(density, power_dbm)| {
            let carrier_dbm = power_dbm + decibels(self.plan.reference_power(neighbour, sums) / sums.total());
            carrier_dbm - density - decibels(neighbour.filter.width() / 1e6)
        });
        let limit = neighbour.min_aclr_db.map(|least| least.min(harmless_db.unwrap_or(least)));
        match (self.plan.aclr_into(neighbour, sums), limit) {
            (Some(value), Some(limit)) => verdict.judged(value, limit, value - limit),
            (None, limit) => LimitVerdict { limit, ..verdict.not_judged(NOT_SEEN) },
            (value, None) => {
                LimitVerdict { value, ..verdict.not_judged("pwdpd has no limit for it; give standard.adjacent") }
            }
        }
    }

    /// `None` unless one was asked for.
    fn mask_verdict(&self, sums: &PowerSums) -> Option<LimitVerdict> {
        let unjudged = |reason: &str| LimitVerdict::new("Mask", "dBm", None, true).not_judged(reason);
        let Some(mask) = &self.mask else {
            let has_power = self.plan.standard.power_dbm.is_some() && self.symbols.is_some();
            return has_power.then(|| unjudged("pwdpd has none for this carrier or band; give standard.mask"));
        };
        let Some((point, level_db)) = mask.worst(&self.plan, sums) else { return Some(unjudged(NOT_SEEN)) };
        let unit = match mask.unit {
            MaskUnit::Dbm => "dBm",
            MaskUnit::Dbc => "dBc",
            MaskUnit::Dbr => "dBr",
        };
        let name = format!("Mask, in {}", hertz(point.band.width()));
        Some(LimitVerdict::new(&name, unit, Some(point.band.centre()), true).judged(
            level_db,
            point.limit_db,
            point.limit_db - level_db,
        ))
    }

    /// `added` is a further error, as a share of the signal's power.
    fn evm_verdicts(&self, errors: &[ModulationError], added: f64) -> Vec<LimitVerdict> {
        let verdict = |error: &ModulationError| {
            let (value, limit) = (error.percent(added), limits::max_evm_percent(error.order, &self.plan.standard));
            let place = (self.plan.carriers.len() > 1).then_some(error.carrier_hz);
            LimitVerdict::new(&error.name(), "%", place, true).judged(value, limit, -2.0 * decibels(value / limit))
        };
        errors.iter().map(verdict).collect()
    }

    fn mask_lines(&self, sums: &PowerSums) -> Vec<Vec<(f64, f64)>> {
        let Some(Mask { unit, sides }) = &self.mask else { return Vec::new() };
        let most = |band: Band, limit_db: f64| {
            self.plan.mask_reference(*unit, band, sums) * power_ratio(limit_db) / band.width()
        };
        sides
            .iter()
            .map(|side| side.iter().map(|at| (at.band.centre(), most(at.band, at.limit_db))).collect())
            .collect()
    }

    fn notes(&self, compliance: &Compliance) -> Vec<String> {
        let own =
            compliance.signal_evm_percent.map(|own| format!("EVM includes the signal's own, which is {own:.2}%."));
        let in_place = compliance.equalised_error_percent.map(|error| {
            format!(
                "The equalised in-band error is {error:.2}%. That is not EVM: it leaves out the signal's own error."
            )
        });
        let reach = self.mask.as_ref().and_then(Mask::reach);
        let mask = match (reach, self.plan.standard.power_dbm) {
            (Some(Band { low, high }), power_dbm) => {
                let power = power_dbm.map_or(String::new(), |dbm| format!(", at an output power of {dbm} dBm"));
                let [low, high] = [low, high].map(|edge| hertz(rounded(edge, 4)));
                Some(format!("The mask is judged from {low} to {high}{power}."))
            }
            (None, None) if self.symbols.is_some() && self.mask.is_none() => {
                Some("The emission mask is NOT judged; for that, set standard.power_dbm.".to_owned())
            }
            _ => None,
        };
        let is_relaxed = |(neighbour, verdict): (&Neighbour, &LimitVerdict)| verdict.limit < neighbour.min_aclr_db;
        let relaxed = self.plan.neighbours.iter().zip(&compliance.verdicts).find(|&pair| is_relaxed(pair));
        let relaxed = relaxed.and_then(|(neighbour, _)| neighbour.harmless_dbm).map(|dbm| {
            format!(
                "An ACLR limit is lower than usual where that still keeps the leakage under {dbm} dBm for each MHz."
            )
        });
        let caveat =
            "This is no conformance test, which needs the test models, calibrated instruments and further limits.";
        [own, in_place, mask, relaxed, Some(caveat.to_owned())].into_iter().flatten().collect()
    }
}

fn margins(emissions: &[LimitVerdict], evms: &[LimitVerdict]) -> LimitMargins {
    let least = |verdicts: &[LimitVerdict]| verdicts.iter().filter_map(|at| at.margin_db).fold(f64::INFINITY, f64::min);
    let evm_percent = evms.last().and_then(|highest| highest.value);
    LimitMargins { emission_db: least(emissions), evm_db: least(evms), evm_percent }
}
