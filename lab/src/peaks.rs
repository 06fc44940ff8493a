//! The `cfr` and `output_power` sections of a design file.

use pwdpd_model::Error;
use pwdpd_model::check::check_range;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};

/// Crest factor reduction in the core, ahead of the predistorter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CrestFactor {
    /// Turns it on: the PAPR at 0.01% that it leaves, in dB, or `auto` for the one that suits `output_power` best.
    pub target_papr_db: Option<PaprTarget>,
}

/// How far peaks are reduced.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PaprTarget {
    /// As far as gives the most output power within the limits of `output_power`.
    Auto,
    /// To this many dB above the mean power.
    #[serde(untagged)]
    Db(f64),
}

/// Limits within which the tool seeks the most output power. With either set, it picks the gain.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct OutputPower {
    /// The lowest ACLR that the output may have.
    pub min_aclr_db: Option<f64>,
    /// The highest EVM. With no `standard` to demodulate by, it limits the in-band error against the signal.
    pub max_evm_percent: Option<f64>,
}

impl<'de> Deserialize<'de> for PaprTarget {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match serde_json::Value::deserialize(deserializer)? {
            word if word == "auto" => Ok(Self::Auto),
            other => other
                .as_f64()
                .map(Self::Db)
                .ok_or_else(|| de::Error::custom(format!("{other} is neither a number of dB nor `auto`"))),
        }
    }
}

impl OutputPower {
    pub(crate) fn has_limits(&self) -> bool {
        self.min_aclr_db.or(self.max_evm_percent).is_some()
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_range("output_power.min_aclr_db", self.min_aclr_db.unwrap_or(45.0), 15.0..=100.0)?;
        check_range("output_power.max_evm_percent", self.max_evm_percent.unwrap_or(3.5), 0.1..=30.0)
    }
}

impl CrestFactor {
    pub(crate) fn validate(&self, has_evm_limit: bool) -> Result<(), Error> {
        match self.target_papr_db {
            Some(PaprTarget::Db(db)) => check_range("cfr.target_papr_db", db, 3.0..=14.0),
            Some(PaprTarget::Auto) if !has_evm_limit => {
                let problem = "`auto` trades EVM for power; set standard.goal=most-power or output_power.max_evm_percent, or give a number of dB";
                Err(Error::setting("cfr.target_papr_db", problem))
            }
            _ => Ok(()),
        }
    }
}
