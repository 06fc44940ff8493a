//! Finding regions and coefficients. Samples here are in units of full scale.

mod closed_loop;
mod fixed_learner;
mod float_learner;
mod gain;
mod ideal_drive;
mod indirect_learner;
mod normal_equations;
mod partition;
mod prune;

pub use closed_loop::{ClosedLoop, Drive, Learner, MARGIN};
pub use fixed_learner::FixedLearner;
pub use float_learner::FloatLearner;
pub use gain::Target;
pub use ideal_drive::IdealDrive;
pub use indirect_learner::IndirectLearner;
pub(crate) use normal_equations::next_cholesky_row;
pub use normal_equations::{Whitener, fit, penalties};
pub use partition::{partition, regions_pay};
pub use prune::prune;
