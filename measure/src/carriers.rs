//! Figures for each carrier of a signal, or for two tones.

use pwdpd_model::float::Band;
use pwdpd_model::float::signal::decibels;
use pwdpd_model::float::spectrum::Spectrum;
use serde::Serialize;

use crate::Layout;

/// One carrier's power over that in the channel on each side of it. A side is `None` if another carrier is there.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CarrierAclr {
    /// Against the channel below, in dB.
    pub lower_db: Option<f64>,
    /// Against the channel above, in dB.
    pub upper_db: Option<f64>,
}

/// The worse side of each product, relative to the stronger tone. `None` if neither lies within the sample rate.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Intermodulation {
    /// Third order.
    pub imd3_dbc: Option<f64>,
    /// Fifth order.
    pub imd5_dbc: Option<f64>,
}

impl Layout {
    /// For each of the listed carriers, lowest first.
    pub fn carrier_aclrs(&self, spectrum: &Spectrum) -> Vec<CarrierAclr> {
        let of = |(carrier, sides): (Band, [Band; 2])| {
            let against = |side: Band| {
                (side.within(Band::WHOLE).width() > 0.0)
                    .then(|| -decibels(side.power(spectrum) / carrier.power(spectrum)))
            };
            CarrierAclr { lower_db: against(sides[0]), upper_db: against(sides[1]) }
        };
        self.listed.bands().into_iter().zip(self.listed.neighbours()).map(of).collect()
    }

    /// `None` unless the signal is two tones.
    pub fn intermodulation(&self, spectrum: &Spectrum) -> Option<Intermodulation> {
        let (centre, spacing) = (self.listed.centre, self.listed.width / 2.0);
        // A narrow band around each product keeps the noise out.
        let width = spacing.min(16.0 / spectrum.bins.len() as f64);
        let stronger = |order: f64| {
            let places = [-order, order]
                .map(|side| centre + side * spacing / 2.0)
                .into_iter()
                .filter(|&at| Band::WHOLE.contains(at));
            places.map(|at| Band::around(at, width).power(spectrum)).reduce(f64::max)
        };
        let dbc = |order: f64| Some(decibels(stronger(order)? / stronger(1.0)?));
        self.is_two_tones.then(|| Intermodulation { imd3_dbc: dbc(3.0), imd5_dbc: dbc(5.0) })
    }
}
