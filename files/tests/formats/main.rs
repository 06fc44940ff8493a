//! Each kind of sample file, made small, with what must be read from it.

mod encodings;
mod support;
