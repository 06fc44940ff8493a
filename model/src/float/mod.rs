//! The predistorter in floating point. Samples here are in units of full scale.

pub mod cfr;
mod channel;
mod family;
mod function;
mod gram;
pub mod half_band;
mod leakage;
mod normal_equations;
mod path;
pub(crate) mod ranges;
mod regressors;
pub mod signal;
pub mod slow;
pub mod spectrum;
mod term;

pub use channel::{Band, Channel};
pub use family::{check_term_count, family_terms};
pub use function::{Piecewise, WeightedTerm};
pub use gram::Gram;
pub(crate) use normal_equations::next_cholesky_row;
pub use normal_equations::{Whitener, fit, penalties};
pub use path::FloatPath;
pub use regressors::Regressors;
pub(crate) use regressors::gram_of_rows;
pub use term::{Envelope, Phasor, Term};
