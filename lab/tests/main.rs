//! One program holds all of these tests, so that they are linked once, run side by side and can share their work.

mod aliased;
#[path = "../../measure/tests/support/bench.rs"]
mod bench;
mod captures;
mod conditions;
mod engine_learning;
mod learning;
mod live_bench;
mod on_the_air;
mod peaks;
mod refit;
mod search;
mod slow_memory;
