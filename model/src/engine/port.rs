//! Every number that the host, the supervisor and the datapath pass to each other.
//!
//! The model, the register map and the Verilog all read this one table.

use std::ops::{Index, IndexMut};

use super::formats::{
    DC, DELAY_BITS, ERROR, FILTER_TAP, GAIN, IMAGE, MATCHER_LAGS, MATCHER_SAMPLES, POWER_FRACTION, RATIO,
    SHARE_FRACTION, STEP, WINDUP, ZETA_POWER_BITS,
};
use crate::arithmetic::{Format, index_bits};

/// Who writes a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writer {
    /// The host, in a register of the port's name.
    Host,
    /// The host likewise, and the supervisor as it tracks the feedback path.
    Both,
    /// The supervisor.
    Supervisor,
    /// The supervisor, for the host to read.
    Report,
    /// The datapath.
    Datapath,
    /// No one: it is fixed when the core is generated.
    Plan,
}

/// How a port's code stands for a number.
#[derive(Clone, Copy, Debug)]
pub struct Coding {
    /// With the sign, if it has one.
    pub bits: u32,
    /// Bits right of the point.
    pub fraction: i32,
    /// Whether it is two's complement.
    pub signed: bool,
}

impl Coding {
    /// The lowest and the highest code.
    pub fn range(self) -> [i64; 2] {
        let least = if self.signed { -(1 << (self.bits - 1)) } else { 0 };
        [least, least + (1 << self.bits) - 1]
    }

    /// What is left of `code` in these bits.
    pub fn wrapped(self, code: i64) -> i64 {
        let unused = i64::BITS - self.bits;
        if self.signed { code << unused >> unused } else { code & ((1 << self.bits) - 1) }
    }
}

/// The widths that depend on the design.
#[derive(Clone, Copy, Debug)]
pub struct PortWidths {
    /// Of a count of samples.
    pub index: u32,
    /// Of a sum over a block.
    pub sum: u32,
    /// Of a sum over all coefficients.
    pub zeta_sum: u32,
    /// Of the number of a set, counted over all antennas.
    pub set: u32,
    /// Of the number of a pass.
    pub pass: u32,
}

const fn unsigned(bits: u32, fraction: i32) -> Coding {
    Coding { bits, fraction, signed: false }
}

const fn signed(format: Format) -> Coding {
    Coding { bits: format.bits, fraction: format.fraction, signed: true }
}

const fn whole(bits: u32) -> Coding {
    unsigned(bits, 0)
}

const fn sum(bits: u32) -> Coding {
    signed(Format::new(bits, POWER_FRACTION))
}

const FLAG: Coding = whole(1);
const POWER: Coding = unsigned(32, POWER_FRACTION);
const ERROR_RATIO: Coding = unsigned(32, RATIO.fraction);
const COUNT: Coding = whole(16);

macro_rules! ports {
    ($width:ident; $($writer:ident { $(#[doc = $meaning:literal] $name:ident: $coding:expr,)* })*) => {
        /// A number with one writer, or two.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Port { $($(#[doc = $meaning] $name,)*)* }

        impl Port {
            /// Each. The host's registers come in the order of their addresses.
            pub const ALL: &[Self] = &[$($(Self::$name,)*)*];

            /// Who writes it.
            pub fn writer(self) -> Writer {
                match self { $($(Self::$name => Writer::$writer,)*)* }
            }

            /// One or two sentences, for the data sheet and the Verilog.
            pub fn meaning(self) -> &'static str {
                match self { $($(Self::$name => $meaning.trim_start(),)*)* }
            }

            /// Its format in a design with these widths.
            pub fn coding(self, $width: PortWidths) -> Coding {
                match self { $($(Self::$name => $coding,)*)* }
            }
        }
    };
}

ports! { width;
    Host {
        /// Samples in a block: 64 to the longest that fits.
        BlockLength: whole(width.index),
        /// The LMS step size to start with, unsigned with 15 fraction bits. The engine shortens it as it converges.
        Step: unsigned(16, STEP.fraction),
        /// Pruning: a term stops adapting once the power of its whitened step, times 2^40 with full scale at 1, falls below this. A write lets all terms adapt again.
        Threshold: POWER,
        /// Weaker blocks are skipped. It is compared with a block's sum of I^2 + Q^2 in port codes, divided by its length rounded up to a power of two.
        MinPower: POWER,
        /// Nothing is learned from a region with fewer samples in a block.
        MinSamples: whole(width.index),
        /// An ALIGNED_ERROR up to this is too small to worry about: it raises neither ERROR_JUMP nor FEEDBACK_NOISY.
        CalmError: ERROR_RATIO,
        /// Anti-windup: the share of what the limiter cuts off that counts as error, with 8 fraction bits.
        Windup: unsigned(WINDUP.bits - 1, WINDUP.fraction),
        /// 1: GAIN follows the feedback, and the drive level is held. 0: GAIN is fixed, and the observed output level is held.
        TrackGain: FLAG,
    }
    Both {
        /// The loop delay from m_axis to s_axis_obs, in whole output samples.
        Delay: whole(DELAY_BITS),
        /// The real part of what the observation is multiplied by, Q5.13.
        GainRe: signed(GAIN),
        /// Its imaginary part.
        GainIm: signed(GAIN),
        /// The first tap of the fractional delay filter, Q2.16.
        Filter0: signed(FILTER_TAP),
        /// The second.
        Filter1: signed(FILTER_TAP),
        /// The third. It alone adds a delay of one sample.
        Filter2: signed(FILTER_TAP),
        /// The fourth. It alone adds no delay.
        Filter3: signed(FILTER_TAP),
        /// The fifth.
        Filter4: signed(FILTER_TAP),
        /// The sixth.
        Filter5: signed(FILTER_TAP),
        /// The real part of the receiver's DC, Q1.15. It is subtracted from the observation.
        DcRe: signed(DC),
        /// Its imaginary part.
        DcIm: signed(DC),
        /// Cancels the receiver's image: this times the observation's conjugate is added to it. The real part, Q1.17.
        ImageRe: signed(IMAGE),
        /// Its imaginary part.
        ImageIm: signed(IMAGE),
    }
    Host {
        /// 1: DELAY and FILTER follow the feedback. 0: they stay.
        TrackDelay: FLAG,
        /// 1: DC and IMAGE follow the feedback. 0: they stay.
        TrackReceiver: FLAG,
        /// The search covers delays from 0 to this, or a window this wide around a longer DELAY. It may be from 32, or two observed beats if those cover more, to its reset value.
        DelayRange: whole(width.index),
        /// Nothing is learned from a block whose ALIGNED_ERROR reaches this, or 2^27.
        ErrorCeiling: ERROR_RATIO,
    }
    Report {
        /// The last block's error over its signal power, times 2^28, with the delay and gain that it began with.
        ErrorPower: ERROR_RATIO,
        /// The same after the engine has aligned that block. What is left is distortion and noise.
        AlignedError: ERROR_RATIO,
        /// How many coefficients were above THRESHOLD, and so adapted, in the last update.
        ActiveCount: COUNT,
    }
    Supervisor {
        /// The shortest loop delay that is recorded.
        WindowStart: whole(DELAY_BITS),
        /// Where the replay starts in the block.
        ReplayFirst: whole(width.index),
        /// Samples to replay, after the warm-up.
        ReplayLength: whole(width.index),
        /// How far ahead of the input the recorded observation is read.
        ReplayOffset: whole(width.index),
        /// Which terms the correlators take.
        Pass: whole(width.pass),
        /// The matrix that undoes gain and image: from the real part to the real part.
        ReFromRe: signed(GAIN),
        /// From the imaginary part to the real part.
        ReFromIm: signed(GAIN),
        /// From the real part to the imaginary part.
        ImFromRe: signed(GAIN),
        /// From the imaginary part to the imaginary part.
        ImFromIm: signed(GAIN),
        /// Whether the gradient draws the coefficients toward those that the host committed.
        Leaking: FLAG,
        /// Whether the step does too, by a 65,536th.
        Pulling: FLAG,
        /// Whether the last block's whitened gradient is forgotten, and every term is active.
        Afresh: FLAG,
        /// Which half of the set's memory takes this block's whitened gradient.
        Side: FLAG,
        /// The power of its whitened gradient below which a term freezes.
        ZetaThreshold: unsigned(ZETA_POWER_BITS, POWER_FRACTION),
        /// What the whitened gradient is multiplied by.
        BlockStep: signed(STEP),
        /// Whether the coefficients before the step become those that a roll-back returns to.
        Keeping: FLAG,
        /// Whether the next block is for the same set, although the beams hop.
        KeepsTurn: FLAG,
    }
    Datapath {
        /// The set that the last block was for, counted over all antennas. Its antenna's DELAY, FILTER and GAIN are that set's.
        BlockSet: whole(width.set),
        /// The power of two that correlations are divided by.
        BlockSpan: whole(width.index + 1),
        /// The core was reset, or the host wrote a register of this antenna's feedback path.
        HostWroteFeedback: FLAG,
        /// This is the set's first block since the reset.
        SetUnused: FLAG,
        /// The host has committed the set, or written THRESHOLD, since its last block.
        SetCommitted: FLAG,
        /// Beats sent less those that the observations have covered, before the marked one.
        Backlog: signed(Format::new(DELAY_BITS, 0)),
        /// The host wants a recording, and no update.
        Capturing: FLAG,
        /// The recording is still being made, so that the host can still drop it.
        Unfinished: FLAG,
        /// It was cut short.
        Interrupted: FLAG,
        /// That was because the observations stopped.
        Starved: FLAG,
        /// The recording has beats of another set.
        SawOtherSet: FLAG,
        /// It has bypassed beats.
        SawBypass: FLAG,
        /// An observation in the last replay reached full scale.
        Clipped: FLAG,
        /// Every region had MIN_SAMPLES in it.
        RegionsFull: FLAG,
        /// Samples that counted in it.
        Counted: whole(width.index),
        /// Their highest |x|^2.
        Peak: POWER,
        /// Where in the replay that came.
        PeakIndex: whole(width.index),
        /// The sum of |x|^2.
        SignalSum: sum(width.sum),
        /// The sum of |e|^2.
        ErrorSum: sum(width.sum),
        /// The sum of Re e conj(x).
        AlongReSum: sum(width.sum),
        /// The sum of Im e conj(x).
        AlongImSum: sum(width.sum),
        /// The sum of Re e x.
        MirroredReSum: sum(width.sum),
        /// The sum of Im e x.
        MirroredImSum: sum(width.sum),
        /// The sum of |d|^2, where d(n) = x(n+1) - x(n-1) is twice the slope of x.
        SlopeSum: sum(width.sum),
        /// The sum of Im d conj(x), which is large for a signal off the centre.
        TurnSum: sum(width.sum),
        /// The sum of Re e conj(d), which is positive if the observation is early.
        EarlySum: sum(width.sum),
        /// The sum of Re e.
        ErrorReSum: signed(Format::new(ERROR.bits + width.index, ERROR.fraction)),
        /// The sum of Im e.
        ErrorImSum: signed(Format::new(ERROR.bits + width.index, ERROR.fraction)),
        /// By how many samples a shorter delay matched best.
        MatchLag: whole(index_bits(MATCHER_LAGS)),
        /// How well it matched.
        MatchStrength: whole(index_bits(MATCHER_SAMPLES + 1) + 1),
        /// The power of the whitened gradient, times 1024: the part of the error that the terms can remove.
        Explained: sum(width.zeta_sum),
        /// Its product with that of the set's last block, likewise.
        Agreement: sum(width.zeta_sum),
        /// Coefficients that are above the threshold in it.
        ActiveTerms: COUNT,
    }
    Plan {
        /// Samples in a beat.
        Lanes: COUNT,
        /// Output samples for each observed one.
        Decimation: COUNT,
        /// One over that.
        ObservedShare: unsigned(16, SHARE_FRACTION),
        /// What is added to a delay before it is rounded down. The error of a slow observation is as early or late as the rest, so that must be small.
        DelayRounding: unsigned(1, 1),
        /// Replays that all terms take.
        Passes: COUNT,
        /// Samples by which the filter and the equaliser look ahead.
        FilterLead: COUNT,
        /// The fewest samples that a long block is learned from.
        LeastCounted: COUNT,
        /// The peak of a typical block of the training signal.
        DesignPeak: POWER,
        /// The spread of its spectrum.
        DesignSpread: POWER,
    }
}

impl Port {
    /// The taps of the fractional delay filter.
    pub const FILTER: [Self; 6] =
        [Self::Filter0, Self::Filter1, Self::Filter2, Self::Filter3, Self::Filter4, Self::Filter5];

    /// The sums of two products over a replay, in the order of their turns.
    pub const SUMS: [Self; 9] = [
        Self::SignalSum,
        Self::ErrorSum,
        Self::AlongReSum,
        Self::AlongImSum,
        Self::MirroredReSum,
        Self::MirroredImSum,
        Self::SlopeSum,
        Self::TurnSum,
        Self::EarlySum,
    ];

    /// Whether each antenna has its own.
    pub fn is_for_antenna(self) -> bool {
        matches!(self.writer(), Writer::Both | Writer::Report) || self == Self::HostWroteFeedback
    }

    /// Those that the host can write.
    pub fn settings() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|port| matches!(port.writer(), Writer::Host | Writer::Both))
    }
}

/// A code for each port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortCodes([i64; Port::ALL.len()]);

impl FromIterator<(Port, i64)> for PortCodes {
    /// The others are zero.
    fn from_iter<I: IntoIterator<Item = (Port, i64)>>(given: I) -> Self {
        let mut codes = Self([0; Port::ALL.len()]);
        given.into_iter().for_each(|(port, code)| codes[port] = code);
        codes
    }
}

impl Index<Port> for PortCodes {
    type Output = i64;

    fn index(&self, port: Port) -> &i64 {
        &self.0[port as usize]
    }
}

impl IndexMut<Port> for PortCodes {
    fn index_mut(&mut self, port: Port) -> &mut i64 {
        &mut self.0[port as usize]
    }
}
