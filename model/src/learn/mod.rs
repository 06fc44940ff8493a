//! Finding regions and coefficients. Samples here are in units of full scale.

mod best;
mod best_edges;
mod closed_loop;
mod fixed_learner;
mod float_learner;
mod gain;
mod ideal_drive;
mod indirect_learner;
mod partition;
mod prune;

pub use best_edges::EdgeSearch;
pub use closed_loop::{ClosedLoop, Drive, Learned, Learner, MARGIN, Trial};
pub use fixed_learner::FixedLearner;
pub use float_learner::{FloatLearner, WhiteningScope};
pub use gain::{LinearTarget, near_peak, peak_gain};
pub use ideal_drive::IdealDrive;
pub use indirect_learner::IndirectLearner;
pub use partition::partition;
pub use prune::prune;
