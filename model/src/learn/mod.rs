//! Finding regions and coefficients. Samples here are in units of full scale.

mod closed_loop;
mod float_learner;
mod gain;
mod normal_equations;
mod partition;

pub use closed_loop::{ClosedLoop, Drive, Learner, MARGIN};
pub use float_learner::FloatLearner;
pub use gain::Target;
pub use normal_equations::{Whitener, fit, penalties};
pub use partition::{partition, regions_pay};
