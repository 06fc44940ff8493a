//! Memory files: what Verilog's `$readmemh` and `$readmemb` take, and Vivado's `.coe`.

use std::io::Write;
use std::path::Path;

use pwdpd_model::Sample;

use super::lines::{Survey, TextLine, each_line, too_many_rows};
use super::radix::{Radix, UnmarkedBase};
use crate::catalogue::{Catalogue, Column, WIDEST_CODE};
use crate::error::quoted;
use crate::number_format::NumberFormat;

/// The comment by which pwdpd's own files say how a word is packed. It is as on the core's ports.
const PACKING: &str = "Q in bits 31:16, I in bits 15:0, two's complement";

#[derive(Default)]
struct Words {
    is_coe: bool,
    radix: Option<Radix>,
    codes: Vec<f64>,
    digits: usize,
    /// How many the first line held, and whether another held a different number.
    per_line: (Option<usize>, bool),
    is_ours: bool,
    in_comment: bool,
    /// In a `.coe`: whether the list has begun, and whether it has ended.
    list: (bool, bool),
}

impl Words {
    fn uncommented(&mut self, line: &str) -> String {
        let (mut text, mut rest) = (String::new(), line.split("//").next().unwrap_or_default());
        while let Some((before, after)) = rest.split_once(if self.in_comment { "*/" } else { "/*" }) {
            text += if self.in_comment { " " } else { before };
            (rest, self.in_comment) = (after, !self.in_comment);
        }
        text + if self.in_comment { "" } else { rest }
    }

    /// What a line of a `.coe` adds to its list. A semicolon ends a statement, and begins a comment.
    fn listed<'a>(&mut self, line: &'a str) -> Result<&'a str, String> {
        let (mut text, ends) = line.split_once(';').map_or((line, false), |(text, _)| {
            (text, !text.trim().is_empty() || !self.codes.is_empty() && line.trim() == ";")
        });
        if let Some((key, value)) = text.split_once('=') {
            let key = key.trim().to_ascii_lowercase();
            if key.ends_with("radix") {
                let base = value
                    .trim()
                    .parse()
                    .ok()
                    .filter(|base| [2, 10, 16].contains(base))
                    .ok_or("the radix must be 2, 10 or 16")?;
                self.radix = Some(if base == 10 { Radix::Signed } else { Radix::Digits(base) });
            }
            self.list.0 = key.ends_with("vector") || key == "coefdata";
            text = value;
        }
        let is_listed = self.list == (true, false);
        if self.list.1 && !text.trim().is_empty() {
            return Err("it stands after the end of the list".to_owned());
        }
        self.list.1 |= is_listed && ends;
        Ok(if is_listed { text } else { "" })
    }

    fn add(&mut self, line: &str) -> Result<(), String> {
        self.is_ours |= line.contains(PACKING);
        let text = if self.is_coe { self.listed(line)?.to_owned() } else { self.uncommented(line) };
        let before = self.codes.len();
        for word in text.split([' ', '\t', ',']).filter(|word| !word.is_empty()) {
            if let Some(address) = word.strip_prefix('@') {
                if usize::from_str_radix(address, 16).ok() != Some(self.codes.len()) {
                    return Err(format!("the address {} leaves a gap", quoted(word)));
                }
                continue;
            }
            let word = word.replace('_', "");
            self.digits = self.digits.max(word.trim_start_matches("0x").len());
            let code = self.radix.ok_or("no radix is given before it")?.parse(&word);
            self.codes.push(code.ok_or_else(|| format!("{} is no code in the file's radix", quoted(&word)))?);
        }
        let count = self.codes.len() - before;
        self.per_line.1 |= count > 0 && *self.per_line.0.get_or_insert(count) != count;
        Ok(())
    }
}

/// The words on some lines, without addresses and comments.
fn words_on(lines: &[TextLine]) -> Vec<String> {
    let mut words = Words::default();
    let text: String = lines.iter().map(|line| words.uncommented(&line.text).replace('_', "") + " ").collect();
    text.split([' ', '\t', ',']).filter(|word| !word.is_empty() && !word.starts_with('@')).map(str::to_owned).collect()
}

/// Whether these lines are nothing but words of one width in hex, as a test bench prints them with `%h`.
pub(super) fn are_hex_words(lines: &[TextLine]) -> bool {
    let words = words_on(lines);
    let is_word = |word: &String| word.len() == words[0].len() && word.chars().all(|digit| digit.is_ascii_hexdigit());
    words.iter().all(is_word) && words.iter().filter(|word| word.parse::<f64>().is_err()).count() > 2
}

/// A memory file does not say whether it is in hex or in binary. A few words such as `00001000` are hex.
fn radix_of(path: &Path, most_samples: usize) -> Result<Radix, String> {
    let words = words_on(&Survey::of(path, 2 * most_samples)?.sample);
    let shown = UnmarkedBase::shown_by(&words.iter().map(String::as_str).collect::<Vec<_>>());
    let is_binary = shown.is_some_and(|shown| shown.base == 2 && (shown.is_varied || words[0].len() > 8));
    Ok(Radix::Digits(if is_binary { 2 } else { 16 }))
}

pub(crate) fn read(path: &Path, is_coe: bool, most_samples: usize) -> Result<Catalogue, String> {
    let radix = if is_coe { None } else { Some(radix_of(path, most_samples)?) };
    let mut words = Words { is_coe, radix, ..Words::default() };
    each_line(path, |number, line| {
        words.add(line).map_err(|problem| format!("line {number}: {problem}; fix or remove that line"))?;
        if words.codes.len() > 2 * most_samples { Err(too_many_rows(most_samples)) } else { Ok(()) }
    })?;
    let bits = match words.radix {
        Some(Radix::Digits(base)) => Some(words.digits.min(64) as u32 * base.ilog2()),
        _ => words.codes.iter().any(|code| code.abs() > f64::from(1 << 24)).then_some(32),
    };
    if bits.is_some_and(|bits| bits > WIDEST_CODE) {
        return Err(format!(
            "has words of more than {WIDEST_CODE} bits, or is not in hex; write one sample in each word"
        ));
    }
    let column =
        |name: String, re: Vec<f64>| Column { bits: bits.filter(|&bits| bits > 0), ..Column::named(name, re, None) };
    let mut catalogue = Catalogue::table();
    catalogue.account.notes.extend((radix == Some(Radix::Digits(2))).then(|| "Read the words as binary.".to_owned()));
    catalogue.columns = if words.is_ours {
        let half = |shift: u32| words.codes.iter().map(|&code| f64::from((code as u32 >> shift) as i16)).collect();
        vec![Column::named("I".to_owned(), half(0), None), Column::named("Q".to_owned(), half(16), None)]
    } else if words.per_line == (Some(2), false) {
        (0..2)
            .map(|first| column((first + 1).to_string(), words.codes.iter().skip(first).step_by(2).copied().collect()))
            .collect()
    } else {
        vec![column(bits.map_or("word".to_owned(), |bits| format!("word[{}:0]", bits.max(1) - 1)), words.codes)]
    };
    Ok(catalogue)
}

/// One word of 32 bits for each sample.
pub(crate) fn write(file: &mut dyn Write, samples: &[Sample], is_coe: bool) -> std::io::Result<()> {
    let mut bytes = Vec::new();
    NumberFormat::CI16.write(&mut bytes, samples)?;
    match is_coe {
        true => writeln!(file, "; {PACKING}\nmemory_initialization_radix=16;\nmemory_initialization_vector=")?,
        false => writeln!(file, "// {PACKING}")?,
    }
    for (&word, count) in bytes.as_chunks().0.iter().zip(1..) {
        let end = if !is_coe {
            ""
        } else if count == samples.len() {
            ";"
        } else {
            ","
        };
        writeln!(file, "{:08x}{end}", u32::from_le_bytes(word))?;
    }
    Ok(())
}
