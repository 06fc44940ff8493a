//! One program holds all of these tests, so that they are linked once, run side by side and can share their work.

#[path = "support/designs.rs"]
mod designs;
mod engine;
mod fixed_point;
mod interpolation;
mod spare_range;
