//! The carriers of NR and LTE: their names, their subcarriers and the timing of their symbols.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The subcarriers of a resource block.
pub(super) const BLOCK: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RadioAccess {
    Lte,
    Fr1,
    Fr2,
}

/// A channel's width in MHz, its resource blocks, its nominal FFT size, and the EVM window in samples of that FFT.
type Width = (f64, usize, usize, usize);

/// By subcarrier spacing in kHz.
#[rustfmt::skip]
const WIDTHS: [(RadioAccess, u32, &[Width]); 8] = [
    // TS 38.104 Tables 5.3.2-1 and B.5.2-1.
    (RadioAccess::Fr1, 15, &[
        (5.0, 25, 512, 14), (10.0, 52, 1024, 28), (15.0, 79, 1536, 44), (20.0, 106, 2048, 58), (25.0, 133, 2048, 72),
        (30.0, 160, 3072, 108), (35.0, 188, 3072, 108), (40.0, 216, 4096, 144), (45.0, 242, 4096, 144),
        (50.0, 270, 4096, 144),
    ]),
    // Tables 5.3.2-1 and B.5.2-2.
    (RadioAccess::Fr1, 30, &[
        (5.0, 11, 256, 8), (10.0, 24, 512, 14), (15.0, 38, 768, 22), (20.0, 51, 1024, 28), (25.0, 65, 1024, 36),
        (30.0, 78, 1536, 54), (35.0, 92, 1536, 54), (40.0, 106, 2048, 72), (45.0, 119, 2048, 72), (50.0, 133, 2048, 72),
        (60.0, 162, 3072, 130), (70.0, 189, 3072, 130), (80.0, 217, 4096, 172), (90.0, 245, 4096, 172),
        (100.0, 273, 4096, 172),
    ]),
    // Tables 5.3.2-1 and B.5.2-3.
    (RadioAccess::Fr1, 60, &[
        (10.0, 11, 256, 8), (15.0, 18, 384, 11), (20.0, 24, 512, 14), (25.0, 31, 512, 18), (30.0, 38, 768, 26),
        (35.0, 44, 768, 26), (40.0, 51, 1024, 36), (45.0, 58, 1024, 36), (50.0, 65, 1024, 36), (60.0, 79, 1536, 64),
        (70.0, 93, 1536, 64), (80.0, 107, 2048, 86), (90.0, 121, 2048, 86), (100.0, 135, 2048, 86),
    ]),
    // Tables 5.3.2-2, C.5.2-1 and C.5.2-2.
    (RadioAccess::Fr2, 60, &[(50.0, 66, 1024, 36), (100.0, 132, 2048, 72), (200.0, 264, 4096, 144)]),
    (RadioAccess::Fr2, 120, &[(50.0, 32, 512, 18), (100.0, 66, 1024, 36), (200.0, 132, 2048, 72), (400.0, 264, 4096, 144)]),
    // Tables 5.3.2-3, C.5.2-2a and C.5.2-2b.
    (RadioAccess::Fr2, 480, &[(400.0, 66, 1024, 36), (800.0, 124, 2048, 72), (1600.0, 248, 4096, 144)]),
    (RadioAccess::Fr2, 960, &[(400.0, 33, 512, 18), (800.0, 62, 1024, 36), (1600.0, 124, 2048, 72), (2000.0, 148, 2048, 72)]),
    // TS 36.104 Tables 5.6-1 and E.5.1-1.
    (RadioAccess::Lte, 15, &[
        (1.4, 6, 128, 5), (3.0, 15, 256, 12), (5.0, 25, 512, 32), (10.0, 50, 1024, 66), (15.0, 75, 1536, 102),
        (20.0, 100, 2048, 136),
    ]),
];

/// One kind of downlink carrier with the normal cyclic prefix, such as `nr-20mhz-30khz`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Numerology {
    pub(super) access: RadioAccess,
    pub(super) channel_hz: f64,
    pub(super) spacing_hz: f64,
    pub(super) resource_blocks: usize,
    fft_size: usize,
    evm_window: usize,
}

impl Numerology {
    /// Every kind that there is.
    pub fn all() -> impl Iterator<Item = Self> {
        WIDTHS.into_iter().flat_map(|(access, spacing_khz, widths)| {
            widths.iter().map(move |&(megahertz, resource_blocks, fft_size, evm_window)| Self {
                access,
                channel_hz: megahertz * 1e6,
                spacing_hz: f64::from(spacing_khz) * 1e3,
                resource_blocks,
                fft_size,
                evm_window,
            })
        })
    }

    /// The width of the NR channel whose subcarriers fill just so much. A round figure is too common to tell.
    pub(crate) fn channel_filled_by(hertz: f64) -> Option<f64> {
        let filled = Self::all().find(|kind| (kind.occupied_hz() - hertz).abs() < 1.0 && hertz % 1e5 != 0.0);
        filled.map(|kind| kind.channel_hz)
    }

    pub(super) fn subcarriers(self) -> usize {
        BLOCK * self.resource_blocks
    }

    /// The *transmission bandwidth configuration*.
    pub(super) fn occupied_hz(self) -> f64 {
        self.subcarriers() as f64 * self.spacing_hz
    }

    /// Samples a second with no oversampling.
    pub fn nominal_rate(self) -> f64 {
        self.fft_size as f64 * self.spacing_hz
    }

    /// In spacings from the carrier's centre. LTE leaves that out (TS 36.211 clause 6.12).
    pub(super) fn place_of(self, subcarrier: usize) -> isize {
        let place = subcarrier as isize - self.subcarriers() as isize / 2;
        place + isize::from(self.access == RadioAccess::Lte && place >= 0)
    }

    /// TS 38.211 clause 5.3.1. LTE is the same at 15 kHz.
    pub(super) fn clock(self, sample_rate: f64) -> SymbolClock {
        let body = (sample_rate / self.spacing_hz * 1e6).round() / 1e6;
        SymbolClock {
            body,
            prefix: body * 144.0 / 2048.0,
            extension: sample_rate * 16.0 / 30.72e6,
            run: 7 * (self.spacing_hz / 15e3) as usize,
            evm_window: body * self.evm_window as f64 / self.fft_size as f64,
        }
    }

    fn plain_name(self) -> String {
        let (megahertz, kilohertz) = (self.channel_hz / 1e6, self.spacing_hz / 1e3);
        match self.access {
            RadioAccess::Lte => format!("lte-{megahertz}mhz"),
            _ => format!("nr-{megahertz}mhz-{kilohertz}khz"),
        }
    }

    fn full_name(self) -> String {
        self.plain_name().replace("nr-", if self.access == RadioAccess::Fr2 { "nr-fr2-" } else { "nr-fr1-" })
    }
}

/// The times of a carrier's symbols, in samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct SymbolClock {
    /// A symbol without its prefix.
    pub body: f64,
    pub prefix: f64,
    /// The first symbol of each *run* of half a millisecond has a prefix that is this much longer.
    pub extension: f64,
    /// The symbols of a run.
    pub run: usize,
    pub evm_window: f64,
}

impl SymbolClock {
    pub(super) fn period(self) -> f64 {
        self.body + self.prefix
    }

    /// Where the symbol's prefix begins, counted from the start of a run.
    pub(super) fn start(self, symbol: usize) -> f64 {
        symbol as f64 * self.period() + symbol.div_ceil(self.run) as f64 * self.extension
    }

    pub(super) fn body_start(self, symbol: usize) -> f64 {
        self.start(symbol + 1) - self.body
    }

    /// The size of the FFT for a body. It is the body's own length if that is whole.
    pub(super) fn points(self) -> usize {
        self.body.ceil() as usize
    }
}

impl FromStr for Numerology {
    type Err = String;

    fn from_str(given: &str) -> Result<Self, String> {
        let name = given.to_lowercase();
        Self::all().find(|kind| kind.plain_name() == name || kind.full_name() == name).ok_or_else(|| {
            let width = name.split_inclusive("mhz").next().unwrap_or_default().replace("-fr1", "").replace("-fr2", "");
            let is_alike = |kind: &Self| width.ends_with("mhz") && kind.plain_name().starts_with(&width);
            match Self::all().filter(is_alike).map(String::from).collect::<Vec<_>>().join(", ") {
                alike if alike.is_empty() => format!(
                    "{given} is no carrier of NR or LTE; write it like nr-100mhz-30khz, nr-fr2-100mhz-60khz or lte-20mhz"
                ),
                alike => format!("{given} is no carrier of NR or LTE; at that width there is {alike}"),
            }
        })
    }
}

impl fmt::Display for Numerology {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let is_first = Self::all().find(|kind| kind.plain_name() == self.plain_name()) == Some(*self);
        f.write_str(&if is_first { self.plain_name() } else { self.full_name() })
    }
}

impl TryFrom<String> for Numerology {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl From<Numerology> for String {
    fn from(kind: Numerology) -> Self {
        kind.to_string()
    }
}
