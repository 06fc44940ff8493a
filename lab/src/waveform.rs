//! The `waveform` section of a design file: the signal to use if the user has none.

use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_measure::standard::{Numerology, SYMBOLS_IN_A_SLOT};
use pwdpd_model::Error;
use pwdpd_model::check::check_range;
use pwdpd_model::check::limits::MOST_SAMPLES;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The symbols of a special slot that are downlink, by default.
const SPECIAL_SYMBOLS: usize = 10;

/// A test signal of NR or LTE.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulatedWaveform {
    /// A carrier as `standard.name` takes it, or one of the paper's signals: `nr-400mhz`, `nr-3x20mhz` or
    /// `nr-tdd-20mhz`. Default: the carriers of `standard`, or else `nr-400mhz`.
    #[schemars(with = "Option<String>")]
    pub standard: Option<WaveformName>,
    /// 4 for QPSK, 16, 64, 256 or 1024.
    pub qam_order: u32,
    /// The length in OFDM symbols. Default: whole slots. For the paper's signals: in 21,920 samples, and by default 2.
    pub symbols: Option<usize>,
    /// Where peaks are clipped before filtering, in dB above the mean power; null for no clipping.
    pub clip_db: Option<ClipLevel>,
    /// Picks the data.
    pub seed: u64,
    /// The sample rate over the carrier's nominal one, unless `signal.sample_rate` is given. Default: 4.
    pub oversampling: Option<f64>,
    /// A letter for each slot, such as DDDSU: downlink, special or uplink. Default: always on.
    pub tdd: Option<String>,
    /// The symbols of a special slot that are sent. Default: 10.
    pub special_symbols: Option<usize>,
    /// The share of the resource blocks that is used. Default: 1.
    pub load: Option<f64>,
    /// The mean power at full load while it is on, in dB against a magnitude of 1. Default: the peak is 1.
    pub level_dbfs: Option<f64>,
}

/// Where peaks are clipped.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case", expecting = "a number of dB, null or `auto`")]
pub enum ClipLevel {
    /// At 6.25 dB in the paper's signals, and not at all in others.
    Auto,
    /// This many dB above the mean power.
    #[serde(untagged)]
    Db(f64),
}

/// Which signal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum WaveformName {
    /// Its place among the paper's.
    Paper(usize),
    /// Of a standard.
    Carrier(Numerology),
}

/// Its own name, its maker, and the name of its carriers.
type PaperSignal = (&'static str, fn() -> Ofdm, &'static str);

pub(crate) const PAPER_SIGNALS: [PaperSignal; 3] = [
    ("nr-400mhz", Ofdm::nr_400mhz, "nr-400mhz-120khz"),
    ("nr-3x20mhz", Ofdm::nr_3x20mhz, "nr-20mhz-15khz"),
    ("nr-tdd-20mhz", Ofdm::nr_tdd_20mhz, "nr-20mhz-30khz"),
];

impl TryFrom<String> for WaveformName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let hinted =
            |problem| format!("{problem}. The paper's are {}", PAPER_SIGNALS.map(|signal| signal.0).join(", "));
        let of_paper = PAPER_SIGNALS.iter().position(|signal| signal.0 == name).map(Self::Paper);
        of_paper.map_or_else(|| name.parse().map(Self::Carrier).map_err(hinted), Ok)
    }
}

impl From<WaveformName> for String {
    fn from(name: WaveformName) -> Self {
        match name {
            WaveformName::Paper(place) => PAPER_SIGNALS[place].0.to_owned(),
            WaveformName::Carrier(kind) => kind.to_string(),
        }
    }
}

impl Default for SimulatedWaveform {
    fn default() -> Self {
        Self {
            standard: None,
            qam_order: Ofdm::nr_400mhz().qam_order,
            symbols: None,
            clip_db: Some(ClipLevel::Auto),
            seed: 1,
            oversampling: None,
            tdd: None,
            special_symbols: None,
            load: None,
            level_dbfs: None,
        }
    }
}

impl SimulatedWaveform {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        if ![4, 16, 64, 256, 1024].contains(&self.qam_order) {
            let problem = format!("{} is no NR order; use 4, 16, 64, 256 or 1024", self.qam_order);
            return Err(Error::setting("waveform.qam_order", problem));
        }
        if self
            .tdd
            .as_ref()
            .is_some_and(|slots| slots.chars().any(|slot| !"DSU".contains(slot)) || !slots.contains(['D', 'S']))
        {
            return Err(Error::setting(
                "waveform.tdd",
                "give D, S or U for each slot, such as DDDSU, with some downlink",
            ));
        }
        check_range("waveform.symbols", self.symbols.unwrap_or(1), 1..=MOST_SAMPLES / 128)?;
        check_range("waveform.clip_db", self.clip_db(None).unwrap_or(6.0), 3.0..=15.0)?;
        check_range("waveform.oversampling", self.oversampling.unwrap_or(1.0), 1.0..=64.0)?;
        check_range("waveform.special_symbols", self.special_symbols.unwrap_or(1), 1..=SYMBOLS_IN_A_SLOT - 1)?;
        check_range("waveform.load", self.load.unwrap_or(1.0), 0.001..=1.0)?;
        check_range("waveform.level_dbfs", self.level_dbfs.unwrap_or(0.0), -60.0..=0.0)
    }

    pub(crate) fn clip_db(&self, usual: Option<f64>) -> Option<f64> {
        self.clip_db.and_then(|level| if let ClipLevel::Db(db) = level { Some(db) } else { usual })
    }

    /// Which symbols are sent.
    pub(crate) fn pattern(&self) -> Vec<bool> {
        let sent = |slot: char| match slot {
            'D' => SYMBOLS_IN_A_SLOT,
            'S' => self.special_symbols.unwrap_or(SPECIAL_SYMBOLS),
            _ => 0,
        };
        let slots = self.tdd.as_deref().unwrap_or("D").chars().map(sent);
        slots.flat_map(|sent| (0..SYMBOLS_IN_A_SLOT).map(move |symbol| symbol < sent)).collect()
    }
}
