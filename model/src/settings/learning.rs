//! The `learning` section.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::Error;
use crate::check::{check_positive, check_range, limits};

/// How the coefficients are learned.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Learning {
    /// The update rule.
    pub rule: Rule,
    /// Whether the floating-point model learns, or the bit-true engine.
    pub arithmetic: Arithmetic,
    /// The number of updates. Each sends one block through the amplifier.
    pub blocks: usize,
    /// Samples in a block. Default: all the training samples, up to 65,536.
    pub block_size: Option<usize>,
    /// The share of the measured error that one update removes.
    pub step: f64,
    /// The penalty on squared coefficients, with the input's peak at 1.
    pub ridge: f64,
    /// The share of what the limiter cut off that is added to the error.
    pub anti_windup: f64,
    /// The gain that the linearised amplifier should have: `peak`, `ls`, or a magnitude.
    pub target_gain: TargetGain,
    /// Drop the terms that explain less of the first error than this, in dB relative to the mean signal power.
    pub prune_db: Option<f64>,
}

/// An update rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// The gradient, times the inverse of the basis functions' covariance.
    SelfOrthogonal,
    /// Plain LMS on basis functions that are orthogonal within each region.
    Orthogonal,
    /// Indirect learning: fit the amplifier's inverse by least squares, and copy it in front of the amplifier.
    Ila,
}

/// The number system that learning runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Arithmetic {
    /// Double precision.
    Float,
    /// That of the core's engine, bit for bit.
    Fixed,
}

/// The gain that the linearised amplifier should have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TargetGain {
    /// The least-squares gain of each block, as in the paper. Nearly keeps the mean power; peaks may clip.
    Ls,
    /// The amplifier's gain at the input's peak. Keeps the peak power; the mean power drops.
    Peak,
    /// Output over input, in the units of the two.
    #[serde(untagged)]
    Magnitude(f64),
}

impl<'de> Deserialize<'de> for TargetGain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = TargetGain;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("`peak`, `ls` or a magnitude")
            }
            fn visit_f64<E: de::Error>(self, magnitude: f64) -> Result<TargetGain, E> {
                Ok(TargetGain::Magnitude(magnitude))
            }
            fn visit_i64<E: de::Error>(self, magnitude: i64) -> Result<TargetGain, E> {
                self.visit_f64(magnitude as f64)
            }
            fn visit_u64<E: de::Error>(self, magnitude: u64) -> Result<TargetGain, E> {
                self.visit_f64(magnitude as f64)
            }
            fn visit_str<E: de::Error>(self, name: &str) -> Result<TargetGain, E> {
                match name {
                    "ls" => Ok(TargetGain::Ls),
                    "peak" => Ok(TargetGain::Peak),
                    _ => Err(E::invalid_value(de::Unexpected::Str(name), &self)),
                }
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

impl Default for Learning {
    fn default() -> Self {
        Self {
            rule: Rule::SelfOrthogonal,
            arithmetic: Arithmetic::Float,
            prune_db: None,
            blocks: 20,
            block_size: None,
            step: 0.6,
            ridge: 2e-9,
            anti_windup: 0.3,
            target_gain: TargetGain::Peak,
        }
    }
}

impl Learning {
    /// Refuses values that cannot work.
    #[cfg_attr(doc, doc(hidden))]
    pub fn validate(&self) -> Result<(), Error> {
        check_range("learning.blocks", self.blocks, 1..=100_000)?;
        if let Some(size) = self.block_size {
            check_range("learning.block_size", size, 256..=limits::ENGINE_BLOCK)?;
        }
        check_range("learning.step", self.step, 0.001..=1.5)?;
        check_range("learning.ridge", self.ridge, 1e-14..=1.0)?;
        check_range("learning.anti_windup", self.anti_windup, 0.0..=1.0)?;
        check_range("learning.prune_db", self.prune_db.unwrap_or(-40.0), -120.0..=-20.0)?;
        if self.rule == Rule::Ila && self.arithmetic == Arithmetic::Fixed {
            return Err(Error::setting(
                "learning.arithmetic",
                "the engine has no least-squares solver; use `float` with `ila`",
            ));
        }
        match self.target_gain {
            TargetGain::Magnitude(gain) => check_positive("learning.target_gain", Some(gain)),
            _ => Ok(()),
        }
    }
}
