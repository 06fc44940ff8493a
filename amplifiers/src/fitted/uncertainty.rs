//! The *uncertainty* of a fitted model: the error that the real amplifier is expected to add to its prediction.
//!
//! It has two parts. One is what the model misses even of the captures, less the receiver's noise. The other is what
//! the captures leave open: how far the members of an *ensemble*, other models that fit the captures equally well,
//! disagree about this drive, and how far a model with another form of input filter does.

use faer::Mat;
use pwdpd_model::float::signal::{decibels, difference, least_squares_gain, mean_power, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::float::{Band, Channel};
use pwdpd_model::{Error, Sample};

use super::passband::Passband;
use super::tiles::CaptureTile;
use super::{FittedAmplifier, MOST_TILES, Stretch};

const BINS: usize = 4096;
const DRIVE_TILES: usize = 4;
/// The receiver's noise is looked for in this many slices of its span.
const SLICES: usize = 16;
/// Beyond this share of the sample rate, removing a fractional delay weakens the noise.
const FLAT_WIDTH: f64 = 0.9;
/// The members have the same form as the model, so their spread understates the true error. These power ratios make up
/// for that: the first for an amplifier that a curve between two filters fits, and the second for any other. They were
/// found on the tuning half of `benchmarks/panel.py`.
const BEYOND_ENSEMBLE: (f64, f64) = (4.0, 10.0);
/// The share of the open part that a probe leaves.
const LEFT_BY_A_PROBE: f64 = 0.01;

/// Spectra of error, relative to the power of the model's output.
#[derive(Clone)]
pub struct Uncertainty {
    missed: Spectrum,
    open: Spectrum,
    of_form: Spectrum,
}

impl Uncertainty {
    /// All of it.
    pub fn spectrum(&self) -> Spectrum {
        self.missed.plus(&self.open, 1.0).plus(&self.of_form, 1.0)
    }

    /// The power of the model's own uncertainty, given its form. Finer detail than this is noise of the fit.
    pub fn within_the_form(&self) -> f64 {
        self.missed.total() + self.open.total()
    }

    /// What would be left of it with a capture of a probe in place of a plain one.
    pub fn after_a_probe(&self) -> Spectrum {
        self.missed.plus(&self.open, LEFT_BY_A_PROBE).plus(&self.of_form, LEFT_BY_A_PROBE)
    }
}

impl FittedAmplifier {
    /// Its error on `stretches`, within the receiver's span and relative to the output, in dB.
    pub fn nmse_db(&self, stretches: &[Stretch]) -> Result<f64, Error> {
        let tiles = self.tiles(stretches, MOST_TILES)?;
        let output: Vec<Sample> = tiles.iter().flat_map(|tile| tile.output[tile.rows.clone()].to_vec()).collect();
        Ok(decibels(mean_power(&self.error(&tiles)) / mean_power(&output)))
    }

    /// For `drive`. The model was fitted to the stretches in `fitted`, and has not seen those in `held_out`.
    pub fn uncertainty(
        &self,
        drive: &[Sample],
        fitted: &[Stretch],
        held_out: &[Stretch],
        channel: &Channel,
    ) -> Result<Uncertainty, Error> {
        let zones = [channel.bands(), channel.adjacent(), vec![Band::WHOLE]].concat();
        let [seen, unseen] = [self.tiles(fitted, MOST_TILES)?, self.tiles(held_out, MOST_TILES)?]
            .map(|tiles| self.misfit(&tiles, &zones, channel));
        // The held-out samples are too few to show a small error. The fitted ones show it, but understate it.
        let worse = |zone: usize| {
            let power = |(spectrum, shares): &(Spectrum, Vec<f64>)| zones[zone].power(spectrum) * shares[zone];
            if power(&unseen) > power(&seen) { &unseen } else { &seen }
        };
        let by_zone: Vec<&(Spectrum, Vec<f64>)> = (0..zones.len()).map(worse).collect();
        let (silent, scale) =
            (Spectrum::silent(BINS), (self.gain * self.peak).norm_sqr() / mean_power(&self.output(drive)));
        let missed = |bin: usize| {
            let frequency = silent.frequency(bin);
            let zone = zones.iter().position(|zone| zone.contains(frequency)).unwrap_or(zones.len() - 1);
            scale * by_zone[zone].0.density(frequency) * by_zone[zone].1[zone] / BINS as f64
        };
        let missed = Spectrum { bins: (0..BINS).map(missed).collect() };

        let parts = self.disagreements(drive)?;
        let beyond = if self.is_simple { BEYOND_ENSEMBLE.0 } else { BEYOND_ENSEMBLE.1 };
        let open = parts.iter().fold(silent, |sum, part| sum.plus(part, beyond * scale / parts.len() as f64));
        let of_form = self.between_forms(drive).iter().fold(Spectrum::silent(BINS), |sum, part| sum.plus(part, scale));
        // `beyond` allows for some error of the form already.
        let of_form =
            Spectrum { bins: of_form.bins.iter().zip(&open.bins).map(|(form, open)| (form - open).max(0.0)).collect() };
        Ok(Uncertainty { missed, open, of_form })
    }

    /// How the two forms of the input filter differ about `drive`. Outside the band, no member strays that far.
    fn between_forms(&self, drive: &[Sample]) -> Option<Spectrum> {
        let drive = scaled(drive, 1.0 / self.peak);
        let [flat, sloped] = self.both_forms.as_ref()?.each_ref().map(|form| form.output(&drive));
        Some(Spectrum::new(&difference(&sloped, &scaled(&flat, least_squares_gain(&flat, &sloped)))))
    }

    /// How each member's response differs from this model's, in each of some parts of `drive`.
    fn disagreements(&self, drive: &[Sample]) -> Result<Vec<Spectrum>, Error> {
        let tiles = self.tiles(&[Stretch::whole(drive, drive)], DRIVE_TILES)?;
        let (unknowns, count) = (self.parameters.unknowns(), self.ensemble.ncols());
        let mut parts = Vec::new();
        for tile in tiles.iter().filter(|tile| tile.rows.len() >= 256) {
            let columns = self.parameters.columns(tile, &Passband::new(Band::WHOLE));
            let mut weights = Mat::<Sample>::zeros(columns.ncols(), count);
            for (index, unknown) in unknowns.iter().enumerate() {
                (0..count).for_each(|member| {
                    weights[(unknown.column, member)] += unknown.factor * self.ensemble[(index, member)]
                });
            }
            let (changes, output) = (columns * weights, self.parameters.cascade.output(&tile.input));
            let output = &output[tile.rows.clone()];
            for change in (0..count).map(|member| changes.col_as_slice(member)) {
                // Another gain is no error.
                let error = difference(change, &scaled(output, least_squares_gain(output, change)));
                parts.push(Spectrum::new(&error));
            }
        }
        Ok(parts)
    }

    /// The spectrum of its error on `tiles`, and for each zone the share of that which noise cannot account for.
    fn misfit(&self, tiles: &[CaptureTile], zones: &[Band], channel: &Channel) -> (Spectrum, Vec<f64>) {
        let error = self.error(tiles);
        let input: Vec<Sample> = tiles.iter().flat_map(|tile| &tile.input[tile.rows.clone()]).copied().collect();
        let (spectrum, seen) = (channel.error_spectrum(&input, &error), self.passband.band);

        // Noise is flat across the receiver's span, and is there even while the input is small. Each fact bounds its
        // level.
        let flat = seen.within(Band::around(0.0, FLAT_WIDTH));
        let slice = flat.width() / SLICES as f64;
        let density =
            |index: usize| Band::around(flat.low + (index as f64 + 0.5) * slice, slice).power(&spectrum) / slice;
        let mut densities: Vec<f64> = (0..SLICES).map(density).collect();
        densities.sort_by(f64::total_cmp);
        let spread = |samples: f64| 1.0 + 2.0 / samples.sqrt();
        let by_frequency = densities[SLICES / 4] * spread(4.0 * slice * error.len() as f64);
        let levels = input.iter().map(Sample::norm_sqr);
        let mut by_level: Vec<(f64, Sample)> = levels.zip(error.iter().copied()).collect();
        by_level.sort_by(|a, b| a.0.total_cmp(&b.0));
        let quiet: Vec<Sample> = by_level[..error.len() / 3].iter().map(|at| at.1).collect();
        let noise = by_frequency.min(mean_power(&quiet) / seen.width() * spread(quiet.len() as f64));

        let share = |zone: &Band| {
            let zone = zone.within(seen);
            let allowed = noise * zone.width() * spread(zone.width() * error.len() as f64);
            (1.0 - allowed / zone.power(&spectrum)).max(0.0)
        };
        let shares = zones.iter().map(share).collect();
        (spectrum, shares)
    }
}
