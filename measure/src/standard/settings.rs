//! The `standard` section of a design file.

use pwdpd_model::Error;
use pwdpd_model::check::{check_positive, check_range};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Numerology;

/// The channels and the limits that the output is judged by: those of NR or LTE, or your own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a section, such as {name: nr-20mhz-30khz}")]
#[non_exhaustive]
pub struct Standard {
    /// The kind of carrier, such as `nr-100mhz-30khz` or `lte-20mhz`.
    #[schemars(with = "Option<String>")]
    pub name: Option<Numerology>,
    /// Where each carrier lies. Default: `signal.carriers` of them side by side, around zero.
    pub carriers: Vec<CarrierPlace>,
    /// The mean output power of all carriers together while they are on, in dBm. A mask in dBm needs it.
    pub power_dbm: Option<f64>,
    /// The radio frequency, on which some limits depend. Default: where they are strictest, above 1 GHz.
    pub frequency_hz: Option<f64>,
    /// The regional category of a wide area base station.
    pub category: Category,
    /// Lets the limits drive the design.
    pub goal: Option<StandardGoal>,
    /// What a `goal` keeps to spare on every limit, in dB.
    pub margin_db: f64,
    /// With no `name`: the width of a channel.
    pub spacing_hz: Option<f64>,
    /// With no `name`: the width in which a carrier's power is measured. Default: `spacing_hz`.
    pub bandwidth_hz: Option<f64>,
    /// Your own adjacent channels, in place of the standard's.
    pub adjacent: Vec<AdjacentChannel>,
    /// Your own emission mask, in place of the standard's.
    pub mask: Vec<MaskSegment>,
    /// What the levels of that mask are in.
    pub mask_unit: MaskUnit,
}

/// One carrier.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a carrier, such as {offset_hz: -30e6}")]
pub struct CarrierPlace {
    /// Of its centre from that of the samples.
    pub offset_hz: f64,
    /// Its kind. Default: `standard.name`.
    #[schemars(with = "Option<String>")]
    pub name: Option<Numerology>,
}

/// The two categories of ITU-R SM.329.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Category {
    /// -13 dBm in 1 MHz, far from the carriers.
    #[serde(alias = "A")]
    A,
    /// -15 dBm there.
    #[default]
    #[serde(alias = "B")]
    B,
}

/// What to make the best of, within all the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StandardGoal {
    /// A search takes the smallest core that passes.
    SmallestCore,
    /// The gain is the highest that passes.
    MostPower,
}

/// One channel to each side of the carriers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AdjacentChannel {
    /// From the centre of the nearest carrier to its own.
    pub offset_hz: f64,
    /// The width in which its power is measured. Default: that of the carrier's.
    pub bandwidth_hz: Option<f64>,
    /// The least that the carrier's power must be above that.
    pub min_aclr_db: f64,
}

/// A straight piece of a mask, to each side of the carriers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MaskSegment {
    /// From the centre of the nearest carrier to that of the first measurement.
    pub from_hz: f64,
    /// And to that of the last.
    pub to_hz: f64,
    /// The width of each measurement.
    pub bandwidth_hz: f64,
    /// The most power in that width, at `from_hz`.
    pub limit_db: f64,
    /// The same at `to_hz`. Default: `limit_db`.
    pub end_limit_db: Option<f64>,
}

/// What the levels of a mask are measured against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum MaskUnit {
    /// A milliwatt.
    #[default]
    #[serde(alias = "dBm")]
    Dbm,
    /// The whole output power.
    #[serde(alias = "dBc")]
    Dbc,
    /// What the densest carrier has in the same width, on average.
    #[serde(alias = "dBr")]
    Dbr,
}

impl Standard {
    /// Whether it describes any carrier.
    pub fn is_given(&self) -> bool {
        self.name.is_some() || self.spacing_hz.is_some() || self.carriers.iter().any(|place| place.name.is_some())
    }

    /// Refuses values that cannot work, whatever the samples are.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error> {
        if !self.is_given() && *self != Self::default() {
            let remedy = "give --standard, such as nr-100mhz-30khz, or standard.spacing_hz for channels of your own";
            return Err(Error::setting("standard.name", format!("the other keys of `standard` need it; {remedy}")));
        }
        check_range("standard.power_dbm", self.power_dbm.unwrap_or(0.0), -60.0..=100.0)?;
        check_range("standard.margin_db", self.margin_db, 0.0..=20.0)?;
        check_range("standard.frequency_hz", self.frequency_hz.unwrap_or(1e9), 1e5..=1e11)?;
        check_range("standard.carriers", self.carriers.len(), 0..=64)?;
        check_range("standard.adjacent", self.adjacent.len(), 0..=64)?;
        check_range("standard.mask", self.mask.len(), 0..=64)?;
        check_positive("standard.spacing_hz", self.spacing_hz)?;
        check_positive("standard.bandwidth_hz", self.bandwidth_hz)?;
        if self.bandwidth_hz > self.spacing_hz || self.name.and(self.spacing_hz).is_some() {
            let problem =
                "for channels of your own, give it with no standard.name, and no less than standard.bandwidth_hz";
            return Err(Error::setting("standard.spacing_hz", problem));
        }
        if self.spacing_hz.is_some() && self.adjacent.is_empty() && self.mask.is_empty() {
            return Err(Error::setting(
                "standard.spacing_hz",
                "it sets no limit; give standard.adjacent or standard.mask",
            ));
        }
        for channel in &self.adjacent {
            check_positive("standard.adjacent", Some(channel.offset_hz))?;
            check_positive("standard.adjacent", channel.bandwidth_hz)?;
            check_range("standard.adjacent", channel.min_aclr_db, 0.0..=150.0)?;
        }
        self.mask.iter().try_for_each(MaskSegment::validate)?;
        if !self.mask.is_empty() && self.mask_unit == MaskUnit::Dbm && self.power_dbm.is_none() {
            let problem = "its levels are in dBm; give standard.power_dbm, or set standard.mask_unit to dbc or dbr";
            return Err(Error::setting("standard.mask", problem));
        }
        if self.is_given() { self.planned_carriers(1).map(drop) } else { Ok(()) }
    }
}

impl MaskSegment {
    fn validate(&self) -> Result<(), Error> {
        check_positive("standard.mask", Some(self.from_hz))?;
        check_positive("standard.mask", Some(self.bandwidth_hz))?;
        if self.to_hz.is_nan() || self.to_hz < self.from_hz {
            return Err(Error::setting("standard.mask", format!("to_hz is {}, which is under from_hz", self.to_hz)));
        }
        let limits = [self.limit_db, self.end_limit_db.unwrap_or(0.0)];
        limits.into_iter().try_for_each(|db| check_range("standard.mask", db, -200.0..=100.0))
    }

    /// At this offset from the carrier.
    pub(super) fn limit_db_at(&self, offset_hz: f64) -> f64 {
        let share =
            if offset_hz > self.from_hz { (offset_hz - self.from_hz) / (self.to_hz - self.from_hz) } else { 0.0 };
        self.limit_db + share * (self.end_limit_db.unwrap_or(self.limit_db) - self.limit_db)
    }
}
