//! The program. The core runs `power_up` once, and then `one_block` for ever.

// The microcode has one place for each name in a method.
#![deny(clippy::shadow_reuse, clippy::shadow_same, clippy::shadow_unrelated)]

mod align;
mod block;
mod feedback;
mod judge;
mod measure;
mod search;
mod step;
mod thin;

use crate::engine::formats::{MATCHER_LAGS, MATCHER_SAMPLES, POWER_FRACTION, THRESHOLD};

// The translated files can hold only plain numbers, so they repeat these.
const _: () = assert!(search::LAGS as usize == MATCHER_LAGS && search::MATCHED_SAMPLES as usize == MATCHER_SAMPLES);
const _: () = assert!(step::EXPLAINED_SCALE as u64 == 1 << (THRESHOLD.fraction - POWER_FRACTION));

/// The text of each file.
pub const SOURCES: [&str; 9] = [
    include_str!("../states.rs"),
    include_str!("block.rs"),
    include_str!("feedback.rs"),
    include_str!("measure.rs"),
    include_str!("align.rs"),
    include_str!("search.rs"),
    include_str!("judge.rs"),
    include_str!("thin.rs"),
    include_str!("step.rs"),
];
