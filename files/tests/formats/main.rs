//! Each kind of sample file, made small, with what must be read from it.

mod archives;
mod encodings;
mod iqw;
mod support;
mod wav;
