//! One program holds all of these tests, so that they are linked once, run side by side and can share their work.

#[path = "support/bench.rs"]
mod bench;
mod faults;
mod layout;
mod measurements;
mod standards;
