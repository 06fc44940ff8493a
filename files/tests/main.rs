//! One program holds all of these tests, so that they are linked once, run side by side and can share their work.

mod formats;
mod random_tables;
mod spreadsheets;
