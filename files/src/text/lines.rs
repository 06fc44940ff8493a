//! A text file, line by line. It is never held whole.

use std::io::{BufRead, BufReader};
use std::path::Path;

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{DAMAGED, quoted, unreadable};
use crate::extent::Extent;

const MOST_BYTES: u64 = 1 << 30;
/// In MiB. One line may hold a whole signal.
const LONGEST_LINE: usize = 96;
/// Lines that are kept from a file's start, and about as many from all over it.
const HEAD: usize = 2000;
const SAMPLED: usize = 100;
/// Each of the two stops growing at this many bytes.
const MOST_KEPT: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct TextLine {
    /// From 1.
    pub number: usize,
    pub text: String,
}

pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || "\u{1a}\0".contains(c))
}

/// Blank, but for the separators between its empty cells.
pub(super) fn is_empty_row(line: &str) -> bool {
    line.split([';', '|', ',', '"']).all(is_blank)
}

/// A spreadsheet's errors, such as `#DIV/0!`, are none.
pub(super) fn is_comment(line: &str) -> bool {
    let is_error =
        || ["#DIV/", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"].iter().any(|error| line.starts_with(error));
    (line.starts_with(['#', '%', '!']) || line.starts_with("//")) && !is_error()
}

/// Calls `visit` with each line's number and text. Any system's line ends will do.
pub(super) fn each_line(path: &Path, mut visit: impl FnMut(usize, &str) -> Result<(), String>) -> Result<(), String> {
    let extent = Extent::whole(path)?;
    if extent.len() > MOST_BYTES {
        return Err("is above the limit of 1 GiB for text; cut it, or use .cf32".to_owned());
    }
    let text = DecodeReaderBytesBuilder::new().encoding(Some(UTF_8)).bom_override(true).build(extent.reader()?);
    let (mut reader, mut number) = (BufReader::with_capacity(1 << 16, text), 0);
    let (mut line, mut follows_return) = (Vec::new(), false);
    loop {
        let buffer = reader.fill_buf().map_err(unreadable)?;
        let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
        let (ending, is_last) = (end.map(|end| buffer[end]), buffer.is_empty());
        line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
        let used = end.map_or(buffer.len(), |end| end + 1);
        reader.consume(used);
        if line.len() > LONGEST_LINE << 20 {
            return Err(format!(
                "line {} is above the limit of {LONGEST_LINE} MiB; save a sample on each line",
                number + 1
            ));
        }
        if (ending.is_some() || is_last) && !(follows_return && ending == Some(b'\n') && line.is_empty()) {
            number += 1;
            let text = str::from_utf8(&line).map_err(|_| DAMAGED)?;
            visit(number, text.trim_matches([' ', '\u{a0}', '\u{feff}']))?;
            line.clear();
        }
        follows_return = ending == Some(b'\r');
        if is_last {
            return Ok(());
        }
    }
}

/// A first look at a file. Blank lines are left out.
pub(super) struct Survey {
    pub head: Vec<TextLine>,
    /// From all over the file, without comments. A very long line is cut at a separator.
    pub sample: Vec<TextLine>,
    pub lines: usize,
}

impl Survey {
    /// Stops at once if there are far more lines than `most_rows`.
    pub(super) fn of(path: &Path, most_rows: usize) -> Result<Self, String> {
        let (mut survey, mut stride) = (Self { head: Vec::new(), sample: Vec::new(), lines: 0 }, 1);
        let (mut head_bytes, mut uncommented) = (0, 0usize);
        each_line(path, |number, line| {
            if is_empty_row(line) {
                return Ok(());
            }
            let kept = || TextLine { number, text: start_of(line).to_owned() };
            if survey.head.len() < HEAD && head_bytes < MOST_KEPT {
                head_bytes += start_of(line).len();
                survey.head.push(kept());
            }
            if !is_comment(line) {
                survey.sample.extend(uncommented.is_multiple_of(stride).then(kept));
                uncommented += 1;
            }
            if survey.sample.len() == 2 * SAMPLED {
                (survey.sample, stride) = (survey.sample.iter().step_by(2).cloned().collect(), 2 * stride);
            }
            survey.lines += 1;
            if survey.lines > most_rows + HEAD { Err(too_many_rows(most_rows)) } else { Ok(()) }
        })?;
        Ok(survey)
    }
}

pub(super) fn too_many_rows(most: usize) -> String {
    format!("has more rows than the limit of {most}; cut it")
}

fn start_of(line: &str) -> &str {
    const LONGEST_KEPT: usize = 1 << 16;
    match line.as_bytes().get(..LONGEST_KEPT) {
        Some(start) => &line[..start.iter().rposition(|byte| b",; \t|".contains(byte)).unwrap_or(0)],
        None => line,
    }
}

/// For a note on lines that were passed over: how many, and the first.
pub(super) fn describe(count: usize, place: &str, first: &str) -> String {
    let which = if count == 1 { "line" } else { "lines" };
    format!(
        "Skipped {count} {which} {place} the samples: {}{}.",
        quoted(first),
        if count == 1 { "" } else { " and on" }
    )
}
