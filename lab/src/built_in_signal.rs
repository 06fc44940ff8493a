//! From the `waveform` and `standard` sections to samples.

use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_measure::standard::{CarrierPlace, Numerology, Standard, TestSignal};
use pwdpd_model::check::check_range;
use pwdpd_model::check::limits::MOST_SAMPLES;
use pwdpd_model::float::signal::{decibels, peak, power_ratio, scaled};
use pwdpd_model::{Error, Sample};

use crate::Design;
use crate::waveform::{PAPER_SIGNALS, SimulatedWaveform, WaveformName};

const OVERSAMPLING: f64 = 4.0;
/// By default a standard's signal has whole slots, and at least this many samples.
const FEWEST_SAMPLES: usize = 40_000;
/// Those of the paper's signals are in units of one of its symbols.
const PAPER_SYMBOLS: (usize, usize) = (2, 380);

/// The design's waveform.
#[cfg_attr(doc, doc(hidden))]
pub struct BuiltInSignal {
    /// They can be played in a loop.
    pub samples: Vec<Sample>,
    /// For one of the paper's signals: its EVM as the paper takes it.
    pub paper_evm_percent: Option<f64>,
}

impl Design {
    /// If its waveform is one of the paper's signals.
    #[cfg_attr(doc, doc(hidden))]
    pub fn place_among_the_papers(&self) -> Option<usize> {
        match self.waveform.standard {
            Some(WaveformName::Paper(place)) => Some(place),
            Some(WaveformName::Carrier(_)) => None,
            None => (!self.standard.is_given() || self.standard.spacing_hz.is_some()).then_some(0),
        }
    }

    /// The same samples every time. What they settle, such as their rate, goes into the design.
    #[cfg_attr(doc, doc(hidden))]
    pub fn built_in_signal(&mut self) -> Result<BuiltInSignal, Error> {
        if let Some(place) = self.place_among_the_papers() {
            return self.paper_signal(place);
        }
        let mut carriers = self.standard.clone();
        if let Some(WaveformName::Carrier(kind)) = self.waveform.standard {
            carriers.name = Some(kind);
        }
        if !self.standard.is_given() {
            self.standard.name = carriers.name;
        }
        self.signal.sample_rate = Some(self.waveform_rate(&carriers)?);
        let (plan, settings) = (carriers.plan(&self.signal)?.expect("it has carriers"), &self.waveform);
        let pattern = settings.pattern();
        let whole_patterns = pattern.len() * FEWEST_SAMPLES.div_ceil(plan.samples_of(pattern.len()));
        let symbols = settings.symbols.unwrap_or(whole_patterns);
        if plan.samples_of(symbols) > MOST_SAMPLES || !pattern.iter().take(symbols).any(|&is_sent| is_sent) {
            let problem = format!(
                "{symbols} take {} samples; give a number that sends something in up to {MOST_SAMPLES}",
                plan.samples_of(symbols)
            );
            return Err(Error::setting("waveform.symbols", problem));
        }
        let SimulatedWaveform { qam_order, seed, .. } = *settings;
        let (load, clip_db) = (settings.load.unwrap_or(1.0), settings.clip_db(None));
        let samples = TestSignal { qam_order, symbols, pattern, load, clip_db, seed }.generate(&plan);
        let highest_dbfs = -decibels(peak(&samples).powi(2));
        if settings.level_dbfs.is_some_and(|dbfs| dbfs > highest_dbfs) {
            let problem = format!("the peaks would exceed 1; give at most {:.1}", highest_dbfs - 0.05);
            return Err(Error::setting("waveform.level_dbfs", problem));
        }
        let scale = settings.level_dbfs.map_or(1.0 / peak(&samples), |dbfs| power_ratio(dbfs / 2.0));
        Ok(BuiltInSignal { samples: scaled(&samples, scale), paper_evm_percent: None })
    }

    /// Several carriers double the nominal rate until it holds them all.
    fn waveform_rate(&self, standard: &Standard) -> Result<f64, Error> {
        match (self.signal.sample_rate, self.waveform.oversampling) {
            (Some(_), Some(_)) => Err(Error::setting("waveform.oversampling", "give it or the sample rate, not both")),
            (Some(rate), None) => Ok(rate),
            (None, oversampling) => {
                let carriers = standard.planned_carriers(self.signal.carriers.unwrap_or(1))?;
                let nominal =
                    carriers.iter().filter_map(|at| at.kind).map(Numerology::nominal_rate).fold(0.0, f64::max);
                let reach = carriers.iter().map(|at| at.channel().high.max(-at.channel().low)).fold(0.0, f64::max);
                let doublings = (2.2 * reach / nominal).log2().ceil().max(0.0);
                Ok(nominal * doublings.exp2() * oversampling.unwrap_or(OVERSAMPLING))
            }
        }
    }

    fn paper_signal(&mut self, place: usize) -> Result<BuiltInSignal, Error> {
        let (settings, (name, ofdm, kind)) = (&self.waveform, PAPER_SIGNALS[place]);
        let others = [
            ("oversampling", settings.oversampling.is_some()),
            ("tdd", settings.tdd.is_some() || settings.special_symbols.is_some()),
            ("load", settings.load.is_some()),
            ("level_dbfs", settings.level_dbfs.is_some()),
        ];
        if let Some((key, _)) = others.iter().find(|other| other.1) {
            let problem =
                format!("{name} is one of the paper's signals, which are fixed; give --standard, such as {kind}");
            return Err(Error::setting(&format!("waveform.{key}"), problem));
        }
        let symbols = settings.symbols.unwrap_or(PAPER_SYMBOLS.0);
        check_range("waveform.symbols", symbols, 1..=PAPER_SYMBOLS.1)?;
        let ofdm = Ofdm { qam_order: settings.qam_order, clip_db: settings.clip_db(ofdm().clip_db), ..ofdm() };
        let waveform = ofdm.generate(symbols * Ofdm::nr_400mhz().period() / ofdm.period(), settings.seed);

        let is_as_made = self.signal.sample_rate.get_or_insert(ofdm.sample_rate()) == &ofdm.sample_rate();
        // A limit on EVM must count the signal's own, and that takes its symbols.
        if self.output_power.max_evm_percent.is_some() && !self.standard.is_given() && is_as_made {
            self.standard.name = kind.parse().ok();
            self.standard.carriers =
                ofdm.centres_hz().map(|offset_hz| CarrierPlace { offset_hz, name: None }).collect();
        }
        if !self.standard.is_given() {
            self.signal.bandwidth.get_or_insert(ofdm.bandwidth());
        }
        self.signal.carriers.get_or_insert(ofdm.carriers);
        let paper_evm_percent = Some(100.0 * ofdm.evm(&waveform, &waveform.samples));
        Ok(BuiltInSignal { samples: waveform.samples, paper_evm_percent })
    }
}
