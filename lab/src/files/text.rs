//! Two columns of text: I and Q.

use std::borrow::Cow;
use std::io::Write;

use pwdpd_model::Sample;

pub fn parse(bytes: &[u8]) -> Result<Vec<Sample>, String> {
    let mut samples = Vec::new();
    for (index, line) in decode_text(bytes).lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
        let cells: Result<Vec<f64>, _> = line.split(',').map(|cell| cell.trim().parse()).collect();
        match cells.as_deref() {
            Ok(&[re, im]) if re.is_finite() && im.is_finite() => samples.push(Sample::new(re, im)),
            Err(_) if index == 0 => {}
            _ => return Err(format!("line {}: expected two finite numbers, I and Q, but found {line:?}", index + 1)),
        }
    }
    Ok(samples)
}

pub fn write(file: &mut dyn Write, samples: &[Sample]) -> std::io::Result<()> {
    samples.iter().try_for_each(|sample| writeln!(file, "{},{}", sample.re, sample.im))
}

/// Text as Windows and instruments save it: UTF-8 or UTF-16, with or without a byte-order mark, or a code page.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        Cow::Owned(String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>()))
    };
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest),
        [0xff, 0xfe, rest @ ..] | rest @ [1..=255, 0, _, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=255, 0, _, ..] => utf16(rest, u16::from_be_bytes),
        // Numbers and keys are ASCII, so a code page can only spoil comments.
        _ => String::from_utf8_lossy(bytes),
    }
}
