//! The predistorter in floating point. Samples here are in units of full scale.

mod channel;
mod family;
mod function;
mod regressors;
pub mod signal;
pub mod spectrum;
mod term;

pub use channel::Channel;
pub use family::family_terms;
pub(crate) use function::check_edges;
pub use function::{Piecewise, WeightedTerm};
pub use regressors::Regressors;
pub(crate) use regressors::{lower_gram, sum_of_halves};
pub use term::{Carrier, Envelope, Shape, Term};
