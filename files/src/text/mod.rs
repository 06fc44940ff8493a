//! Sample files of text.

mod analyser;
mod dialect;
mod handshake;
mod heading;
mod lines;
pub(crate) mod memory;
mod numbers;
mod radix;
mod rows;
mod table;

use std::io::{Read, Write};
use std::path::Path;

use lines::Survey;
use pwdpd_model::Sample;

use crate::catalogue::Catalogue;
use crate::whole::decode_text;

pub(crate) fn looks_like_text(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
    let text = decode_text(&start);
    read.is_ok()
        && text.contains(|c: char| c.is_ascii_digit())
        && !text.chars().any(|c| c.is_control() && !c.is_whitespace())
}

/// `when` is the user's choice of the strobes that mark the rows with samples.
pub(crate) fn read(path: &Path, most_rows: usize, when: Option<&str>) -> Result<Catalogue, String> {
    let survey = Survey::of(path, most_rows)?;
    match analyser::find_header(&survey.head) {
        Some(header) => analyser::read(path, &survey, header, when),
        None if when.is_none() && memory::are_hex_words(&survey.sample) => memory::read(path, false, most_rows),
        None if memory::are_hex_words(survey.sample.get(1..).unwrap_or_default()) => Err(
            "has words in hex below a header; write 0x before each, or their bits in the header, as in I[15:0],Q[15:0]"
                .to_owned(),
        ),
        None => table::read(path, &survey, when),
    }
}

fn write_rows<T: AsRef<[u8]>>(
    file: &mut dyn Write,
    separator: u8,
    rows: impl Iterator<Item = [T; 2]>,
) -> std::io::Result<()> {
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(file);
    rows.into_iter().try_for_each(|row| writer.write_record(row))?;
    writer.flush()
}

pub(crate) fn write_header(file: &mut dyn Write, separator: u8) -> std::io::Result<()> {
    write_rows(file, separator, std::iter::once(["I", "Q"]))
}

pub(crate) fn write(file: &mut dyn Write, samples: &[Sample], separator: u8) -> std::io::Result<()> {
    write_rows(file, separator, samples.iter().map(|sample| [sample.re.to_string(), sample.im.to_string()]))
}
