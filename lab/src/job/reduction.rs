//! Designing the crest factor reduction for a signal.

use pwdpd_measure::working_power::{joined, working_ranges};
use pwdpd_measure::{Figures, in_band_percent, papr_db};
use pwdpd_model::Sample;
use pwdpd_model::arithmetic::PORT;
use pwdpd_model::float::Channel;
use pwdpd_model::float::cfr::{CfrCounts, MARGIN_SHIFT, PeakCancellation, pulse_for};
use pwdpd_model::float::signal::{limited, mean_power, power_ratio};
use pwdpd_model::settings::Hardware;
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::cfr::Cfr;
use serde::Serialize;

use super::baseline::Baseline;
use super::lengthen::at_working_power;

/// PAPR is the power that this share of the samples exceeds.
const PAPR_SHARE: f64 = 1e-4;
/// The design is made on at most this many samples.
const MOST_SAMPLES: usize = 1 << 17;
/// Generators for each pass. The first is enough for one carrier down to about 7 dB.
const GENERATORS: [&[usize]; 4] = [&[3, 2, 2], &[4, 3, 3], &[6, 4, 3, 3], &[10, 7, 5, 3]];
/// More generators are taken until the clip leaves this ACLR, or comes this near to what the signal has by itself.
const CLEAN_DB: (f64, f64) = (66.0, 1.0);
/// The mean power falls a little with the peaks, so the threshold is found in rounds.
const ROUNDS: usize = 3;

/// What the crest factor reduction does to the signal by itself. The figures are bit-true, at the working power.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CfrFigures {
    /// The largest magnitude that it lets through, in the units of the input.
    pub threshold: f64,
    /// PAPR at 0.01% before it.
    pub input_papr_db: f64,
    /// And after it.
    pub papr_db: f64,
    /// The in-band error that it adds.
    pub evm_percent: f64,
    /// Of its output.
    pub aclr_db: f64,
    /// Of its input, on the same samples.
    #[serde(skip)]
    pub(super) input_aclr_db: f64,
    /// What `CFR_MISSED` would count over the whole signal.
    pub missed_peaks: u64,
    /// What `CFR_CLIPPED` would.
    pub clipped_samples: u64,
    /// Its share of the hard multipliers per lane.
    pub multipliers: usize,
}

/// Makes designs for one signal, which is in units of full scale.
pub(super) struct CfrDesigner<'a> {
    /// The part that designs are made on.
    samples: Vec<Sample>,
    channel: &'a Channel,
    pulse: Vec<[i16; 2]>,
}

/// Bit-true, and time-aligned with `input`.
pub(super) fn reduced(design: &PeakCancellation, input: &[Sample]) -> (Vec<Sample>, CfrCounts) {
    let mut reducer = Cfr::new(design, PORT).step();
    (reducer.time_aligned(input), reducer.counts)
}

impl<'a> CfrDesigner<'a> {
    pub(super) fn new(signal: &[Sample], channel: &'a Channel) -> Self {
        let mut samples = at_working_power(signal, channel);
        samples.truncate(MOST_SAMPLES);
        Self { samples, channel, pulse: pulse_for(channel) }
    }

    pub(super) fn design(&self, papr_db: f64) -> PeakCancellation {
        let aclr_db = |output: &[Sample]| self.channel.aclr_db(&self.channel.output_spectrum(&self.samples, output));
        let wanted_db = CLEAN_DB.0.min(aclr_db(&self.samples) - CLEAN_DB.1);
        // Peaks end between the threshold and the aim below it, so the PAPR is a little less than the threshold's.
        let above = 1.0 + 0.5f64.powi(MARGIN_SHIFT as i32 + 1);
        let threshold = |output: &[Sample]| above * (mean_power(output) * power_ratio(papr_db)).sqrt();
        let mut output = limited(&self.samples, threshold(&self.samples));
        let mut design = PeakCancellation { threshold: 0, generators: Vec::new(), pulse: self.pulse.clone() };
        for generators in GENERATORS {
            design.generators = generators.to_vec();
            for _ in 0..ROUNDS {
                design.threshold = ((threshold(&output) / PORT.step()) as u16).max(1);
                output = reduced(&design, &self.samples).0;
            }
            if aclr_db(&output) >= wanted_db {
                break;
            }
        }
        design
    }
}

impl CfrFigures {
    /// `design` makes the `output` and the `counts` of the input of `original`.
    pub(super) fn new(
        design: &PeakCancellation,
        original: &Baseline,
        output: &[Sample],
        counts: CfrCounts,
        hardware: &Hardware,
    ) -> Self {
        let (input, channel) = (&original.input[..], original.channel());
        // Joining the bursts would splatter, so ACLR is taken on the whole signal.
        let [input_aclr_db, aclr_db] = [input, output].map(|samples| original.layout.aclr_db(input, samples));
        let ranges = working_ranges(input, channel);
        let [input, output] = [input, output].map(|samples| joined(ranges.iter().map(|range| &samples[range.clone()])));
        let figures = Figures::new(channel, &input, &output, 1.0);
        Self {
            threshold: PORT.decode(design.threshold.into()) * original.levels.full_scale,
            input_papr_db: papr_db(&input, PAPR_SHARE),
            papr_db: papr_db(&output, PAPR_SHARE),
            evm_percent: in_band_percent(figures.in_band_error_db),
            aclr_db,
            input_aclr_db,
            missed_peaks: counts.missed,
            clipped_samples: counts.clipped,
            multipliers: Cfr::new(design, PORT)
                .cost_per_lane(hardware)
                .multipliers
                .div_ceil(hardware.clocks_per_sample),
        }
    }
}
