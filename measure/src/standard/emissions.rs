//! The mean power in a standard's filters.

use pwdpd_model::Sample;
use pwdpd_model::float::Band;
use pwdpd_model::float::signal::{decibels, energy, inner};
use pwdpd_model::float::spectrum::{Spectrum, fft, nuttall_window};

use super::ChannelPlan;
use super::limits::{LeakageRole, equaliser_reach};
use super::plan::Neighbour;
use super::sampling::falling;

const MOST_BINS: usize = 1 << 16;
/// The window's main lobe reaches this many bins to each side.
const MAIN_LOBE: f64 = 4.0;
/// A filter counts as seen if this share of it is. The rest is taken to be like that.
pub(crate) const SEEN_SHARE: f64 = 0.9;
/// A rounded filter is summed in so many slices.
const SLICES: usize = 64;
/// An equaliser's weight is fitted to at least this many bins.
const FEWEST_BINS: usize = 16;

/// A spectrum that gives the power in any band at once.
pub(super) struct PowerSums {
    sample_rate: f64,
    /// The power under each bin's lower edge, and then all of it.
    below: Vec<f64>,
}

impl PowerSums {
    pub(super) fn new(spectrum: &Spectrum, sample_rate: f64) -> Self {
        let mut below = vec![0.0];
        spectrum.bins.iter().for_each(|power| below.push(below[below.len() - 1] + power));
        Self { sample_rate, below }
    }

    pub(super) fn total(&self) -> f64 {
        self.below[self.below.len() - 1]
    }

    /// The band is in hertz.
    pub(super) fn power(&self, band: Band) -> f64 {
        let bins = (self.below.len() - 1) as f64;
        let below = |frequency: f64| {
            let place = ((frequency / self.sample_rate + 0.5) * bins + 0.5).clamp(0.0, bins);
            let bin = place.min(bins - 1.0) as usize;
            self.below[bin] + (place - bin as f64) * (self.below[bin + 1] - self.below[bin])
        };
        below(band.high) - below(band.low)
    }
}

impl ChannelPlan {
    /// The FFT of `samples`, lowest frequency first. They fade in and out as quickly as the guard bands allow, so that
    /// nearly all weigh the same, as they do in a filter's mean power.
    fn transform(&self, samples: &[Sample], size: usize) -> Vec<Sample> {
        let guard = self.carriers.iter().map(|at| (at.channel_hz - at.measured_hz) / 2.0).fold(f64::MAX, f64::min);
        let fade = ((MAIN_LOBE * self.sample_rate / guard / 2.0) as usize).min(samples.len() / 2);
        let mut faded = samples.to_vec();
        for (n, weight) in nuttall_window(2 * fade).into_iter().take(fade).enumerate() {
            faded[n] *= weight;
            faded[samples.len() - 1 - n] *= weight;
        }
        faded.resize(size, Sample::ZERO);
        let mut bins = fft(faded);
        bins.rotate_left(size / 2);
        bins
    }

    /// Of these unbroken `pieces` together, with a total of 1.
    pub(super) fn spectrum<'a>(&self, pieces: impl IntoIterator<Item = &'a [Sample]>) -> Spectrum {
        let mut bins = vec![0.0; MOST_BINS];
        for piece in pieces {
            let size = piece.len().next_power_of_two().max(MOST_BINS);
            let merged = size / MOST_BINS;
            for (bin, value) in self.transform(piece, size).into_iter().enumerate() {
                bins[(bin + merged / 2) / merged % MOST_BINS] += value.norm_sqr() / size as f64;
            }
        }
        let total: f64 = bins.iter().sum();
        Spectrum { bins: bins.into_iter().map(|power| power / total).collect() }
    }

    /// What the receiver passes, in hertz.
    pub(super) fn seen(&self) -> Band {
        Band { low: self.span.low * self.sample_rate, high: self.span.high * self.sample_rate }
    }

    /// The power that leakage is held against.
    pub(super) fn reference_power(&self, neighbour: &Neighbour, sums: &PowerSums) -> f64 {
        neighbour.carriers.iter().map(|&carrier| sums.power(self.carriers[carrier].measured())).sum()
    }

    /// `None` if the channel is not seen.
    pub(super) fn aclr_into(&self, neighbour: &Neighbour, sums: &PowerSums) -> Option<f64> {
        let Neighbour { filter, roll_off, .. } = *neighbour;
        let (whole, skirt) =
            (Band::around(filter.centre(), filter.width() * (1.0 + roll_off)), filter.width() * roll_off);
        let seen = Some(whole.within(self.seen())).filter(|seen| seen.width() >= SEEN_SHARE * whole.width())?;
        let slice = |index: usize| {
            let width = seen.width() / SLICES as f64;
            let centre = seen.low + (index as f64 + 0.5) * width;
            let beyond = (centre - filter.centre()).abs() - (filter.width() - skirt) / 2.0;
            falling(beyond / skirt) * sums.power(Band::around(centre, width))
        };
        let leaked = (0..SLICES).map(slice).sum::<f64>() * whole.width() / seen.width();
        Some(-decibels(leaked / self.reference_power(neighbour, sums)))
    }

    /// The worst into channels of the carriers' own kind. `None` unless the nearest are seen.
    pub(super) fn worst_aclr_db(&self, sums: &PowerSums) -> Option<f64> {
        let own = self.neighbours.iter().filter(|neighbour| neighbour.role != LeakageRole::OtherSystem);
        let each = own.map(|at| self.aclr_into(at, sums).or((at.role == LeakageRole::Further).then_some(f64::MAX)));
        each.collect::<Option<Vec<f64>>>()?.into_iter().reduce(f64::min)
    }

    /// The same for these samples.
    pub(crate) fn aclr_db(&self, samples: &[Sample]) -> Option<f64> {
        self.worst_aclr_db(&PowerSums::new(&self.spectrum([samples]), self.sample_rate))
    }

    /// The share of the power of `samples` that lies in the carriers' channels.
    pub(crate) fn share_within(&self, samples: &[Sample]) -> f64 {
        self.channel().in_band_power(&self.spectrum([samples]))
    }

    /// The error in the carriers that an equaliser as smooth as the standard's leaves, as a share of their power.
    ///
    /// It needs no symbols, and so leaves out what is wrong with the `input` itself.
    pub(super) fn equalised_error(&self, input: &[Sample], output: &[Sample]) -> f64 {
        let size = input.len().next_power_of_two();
        let [sent, got] = [input, output].map(|samples| self.transform(samples, size));
        let (bin_of, padding) = (
            |frequency: f64| ((frequency / self.sample_rate + 0.5) * size as f64) as usize,
            size as f64 / input.len() as f64,
        );
        let (mut explained, mut left) = (0.0, 0.0);
        for carrier in &self.carriers {
            let smooth_hz = carrier
                .kind
                .map_or(carrier.measured_hz / 32.0, |kind| 2.0 * equaliser_reach(kind) as f64 * kind.spacing_hz);
            let bins = bin_of(carrier.measured().low)..bin_of(carrier.measured().high);
            let width =
                ((smooth_hz / self.sample_rate * size as f64) as usize).max((FEWEST_BINS as f64 * padding) as usize);
            for (sent, got) in sent[bins.clone()].chunks(width).zip(got[bins].chunks(width)) {
                let linear = inner(sent, got).norm_sqr() / energy(sent).max(f64::MIN_POSITIVE);
                // The weight takes the error of one bin with it.
                (explained, left) =
                    (explained + linear, left + (energy(got) - linear) / (1.0 - padding / width as f64));
            }
        }
        (left / explained).max(0.0)
    }
}
