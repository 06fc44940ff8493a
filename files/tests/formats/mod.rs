//! Each kind of sample file, made small, with what must be read from it.

mod analysers;
mod archives;
mod encodings;
mod headings;
mod iqw;
mod support;
mod wav;
mod words;
