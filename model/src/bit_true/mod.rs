//! The main path exactly as the core computes it, written for speed.
//!
//! A property test holds it equal to [`Plan::reference`].

mod cfr;
mod limiter;
mod main_path;
mod operands;
mod program;
mod slow;
mod streams;
mod table;

pub use cfr::{CoreArithmetic, reducer};
pub use main_path::{MainPath, PathState, Processed};
pub(crate) use slow::FollowerStates;
pub(crate) use streams::StreamCodes;

use crate::Code;
use crate::plan::Plan;

/// The core's output with the lag of the look-ahead taps taken out.
pub fn time_aligned(plan: &Plan, input: &[Code]) -> Vec<Code> {
    let flushed = [input, &vec![Code::ZERO; plan.look_ahead()]].concat();
    MainPath::new(plan).process(&flushed).output.split_off(plan.look_ahead())
}
