//! The table of verdicts.

use serde::Serialize;

/// One limit, and how the output stands against it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LimitVerdict {
    /// What is limited.
    pub name: String,
    /// Where it is measured, or is worst, from the centre of the samples.
    pub offset_hz: Option<f64>,
    /// That of `value` and `limit`.
    pub unit: String,
    /// `None` if it could not be measured.
    pub value: Option<f64>,
    /// `None` if there is none to hold it to.
    pub limit: Option<f64>,
    /// How far it is within the limit. Negative if it fails.
    pub margin_db: Option<f64>,
    /// `None` if it was not judged.
    pub passed: Option<bool>,
    /// Why not.
    pub reason: Option<String>,
    /// Whether the output can pass only if this is judged.
    #[serde(skip)]
    pub(super) is_needed: bool,
}

/// How an output stands against a standard. This is no conformance test.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Compliance {
    /// Of the standard.
    pub name: String,
    /// Whether the output is that of a fitted model, with an allowance for its error.
    pub predicted: bool,
    /// `None` if nothing fails, but the nearest channels, EVM or a mask that was asked for could not be judged.
    pub passed: Option<bool>,
    /// The worst into channels of the carriers' own kind. `None` if the nearest were not seen.
    pub aclr_db: Option<f64>,
    /// That of the highest modulation. `None` if the signal could not be demodulated.
    pub evm_percent: Option<f64>,
    /// The same for the signal by itself.
    pub signal_evm_percent: Option<f64>,
    /// In place of those: the error against the signal after an equaliser, which leaves out the signal's own.
    pub equalised_error_percent: Option<f64>,
    /// The least, if a mask was judged.
    pub mask_margin_db: Option<f64>,
    /// One for each limit.
    pub verdicts: Vec<LimitVerdict>,
    /// What to know when reading them.
    pub notes: Vec<String>,
    /// In a report on a predistorter: the same for the amplifier as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_dpd: Option<Box<Compliance>>,
}

impl LimitVerdict {
    /// With no figures yet.
    pub(super) fn new(name: &str, unit: &str, offset_hz: Option<f64>, is_needed: bool) -> Self {
        let (name, unit) = (name.to_owned(), unit.to_owned());
        Self { name, offset_hz, unit, value: None, limit: None, margin_db: None, passed: None, reason: None, is_needed }
    }

    pub(super) fn judged(self, value: f64, limit: f64, margin_db: f64) -> Self {
        Self {
            value: Some(value),
            limit: Some(limit),
            margin_db: Some(margin_db),
            passed: Some(margin_db >= 0.0),
            ..self
        }
    }

    pub(super) fn not_judged(self, reason: &str) -> Self {
        Self { reason: Some(reason.to_owned()), ..self }
    }

    fn is_open(&self) -> bool {
        self.is_needed && self.passed.is_none()
    }

    /// A failure is worse than no verdict, and that is worse than a pass.
    fn standing(&self) -> f64 {
        self.margin_db.unwrap_or(-f64::MIN_POSITIVE)
    }
}

pub(super) fn all_pass(verdicts: &[LimitVerdict]) -> Option<bool> {
    let fails = verdicts.iter().any(|verdict| verdict.passed == Some(false));
    (fails || !verdicts.iter().any(LimitVerdict::is_open)).then_some(!fails)
}

impl Compliance {
    /// The least margin of all that were judged.
    pub fn margin_db(&self) -> Option<f64> {
        self.verdicts.iter().filter_map(|verdict| verdict.margin_db).reduce(f64::min)
    }

    /// A limit that was not judged, and without which the output cannot pass.
    pub fn open_limit(&self) -> Option<&LimitVerdict> {
        self.verdicts.iter().find(|verdict| verdict.is_open())
    }

    /// For two outputs of one signal: the worse of each figure and each verdict.
    #[doc(hidden)]
    pub fn worse(self, other: Self) -> Self {
        let both = |a: Option<f64>, b: Option<f64>, pick: fn(f64, f64) -> f64| Some(pick(a?, b?));
        let worse = |(a, b): (LimitVerdict, LimitVerdict)| if b.standing() < a.standing() { b } else { a };
        let verdicts: Vec<LimitVerdict> = self.verdicts.into_iter().zip(other.verdicts).map(worse).collect();
        Self {
            passed: all_pass(&verdicts),
            aclr_db: both(self.aclr_db, other.aclr_db, f64::min),
            evm_percent: both(self.evm_percent, other.evm_percent, f64::max),
            equalised_error_percent: both(self.equalised_error_percent, other.equalised_error_percent, f64::max),
            mask_margin_db: both(self.mask_margin_db, other.mask_margin_db, f64::min),
            no_dpd: self.no_dpd.zip(other.no_dpd).map(|(a, b)| Box::new(a.worse(*b))),
            verdicts,
            ..self
        }
    }
}
