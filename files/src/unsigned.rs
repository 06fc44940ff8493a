//! A converter's codes written without a sign: offset binary, or two's complement.

use crate::catalogue::SHORTEST_SIGNAL;
use crate::number_format::{Number, NumberFormat};

/// The widths that converters have.
const WIDTHS: [u32; 8] = [8, 10, 12, 14, 16, 18, 24, 32];
/// In the right reading, the signal's mean has less than this share of its power.
const MOST_DC: f64 = 0.2;
/// The right reading has this many times less power than the wrong one, in its steps or else in its samples.
const CLEARLY_LESS: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum Convention {
    OffsetBinary,
    TwosComplement,
}

impl Convention {
    fn signed(self, code: f64, half: f64) -> f64 {
        match self {
            Self::OffsetBinary => code - half,
            Self::TwosComplement => {
                if code < half {
                    code
                } else {
                    code - 2.0 * half
                }
            }
        }
    }

    /// The mean power of both parts in this reading, and that of their means.
    fn powers(self, parts: &[Vec<f64>; 2], half: f64) -> (f64, f64) {
        let mean = |part: &[f64], power: i32| {
            part.iter().map(|&code| self.signed(code, half).powi(power)).sum::<f64>() / part.len() as f64
        };
        (parts.iter().map(|part| mean(part, 2)).sum(), parts.iter().map(|part| mean(part, 1).powi(2)).sum())
    }

    /// The power of the steps from sample to sample. In the wrong reading, a signal leaps wherever it crosses zero.
    fn roughness(self, parts: &[Vec<f64>; 2], half: f64) -> f64 {
        let step = |pair: &[f64]| (self.signed(pair[1], half) - self.signed(pair[0], half)).powi(2);
        parts.iter().flat_map(|part| part.windows(2)).map(step).sum()
    }
}

/// Whether codes of this `width` give a signal without much DC, in the `asked` convention or else in the better one.
fn is_centred(parts: &[Vec<f64>; 2], width: u32, asked: Option<Convention>) -> bool {
    let half = 2f64.powi(width as i32 - 1);
    let readings = [Convention::OffsetBinary, Convention::TwosComplement].map(|how| (how, how.powers(parts, half)));
    let least_power = readings[0].1.0.min(readings[1].1.0);
    readings.into_iter().any(|(how, (power, dc))| {
        asked.is_none_or(|asked| asked == how) && dc < MOST_DC * power && power <= CLEARLY_LESS * least_power
    })
}

/// Gives I and Q their sign, if they are such codes, and says how. `bits` is the width of their field, if it is known.
///
/// `format` settles the convention: an unsigned type means offset binary, a signed one two's complement.
pub(crate) fn restore_sign(
    parts: &mut [Vec<f64>; 2],
    bits: Option<u32>,
    format: Option<NumberFormat>,
) -> Result<Option<String>, String> {
    let all = || parts.iter().flatten();
    if !all().all(|&code| code >= 0.0 && code.fract() == 0.0)
        || format.is_some_and(|format| format.number == Number::Float)
    {
        return Ok(None);
    }
    let top = all().copied().fold(0.0, f64::max);
    let asked = format.map(|format| match format.number {
        Number::Unsigned => Convention::OffsetBinary,
        _ => Convention::TwosComplement,
    });
    let narrowest = WIDTHS.into_iter().find(|&width| top < 2f64.powi(width as i32));
    // A converter's codes often lie in a wider field, with zeros above them.
    let is_padded = |field: u32, narrow: u32| {
        narrow < field
            && parts[0].len() >= SHORTEST_SIGNAL
            && !is_centred(parts, field, asked)
            && is_centred(parts, narrow, asked)
    };
    let field = bits.or(format.map(|format| 8 * format.bytes as u32));
    let field = field.filter(|&field| !narrowest.is_some_and(|narrow| is_padded(field, narrow)));
    let Some(width) = field.or(narrowest) else { return Ok(None) };
    let half = 2f64.powi(width as i32 - 1);
    if top >= 2.0 * half {
        return Err(format!("holds the code {top}, which does not fit {width} bits; check the type"));
    }
    let [offset, twos] =
        [Convention::OffsetBinary, Convention::TwosComplement].map(|reading| reading.powers(parts, half));
    let (nearer, (power, dc), other_power) = if offset.0 < twos.0 {
        (Convention::OffsetBinary, offset, twos.0)
    } else {
        (Convention::TwosComplement, twos, offset.0)
    };
    let other = if nearer == Convention::OffsetBinary { Convention::TwosComplement } else { Convention::OffsetBinary };
    let is_smoother = |own: Convention, other: Convention| {
        parts[0].len() >= SHORTEST_SIGNAL && CLEARLY_LESS * own.roughness(parts, half) < other.roughness(parts, half)
    };
    let convention = match asked {
        Some(asked) => asked,
        None if bits.is_none() && (parts[0].len() < SHORTEST_SIGNAL || dc >= MOST_DC * power) => return Ok(None),
        // A signal near full scale has less power in the wrong reading.
        None if is_smoother(other, nearer) => other,
        None if is_smoother(nearer, other) || CLEARLY_LESS * power < other_power => nearer,
        None => {
            let size = if width > 16 { 32 } else { 16 };
            return Err(format!(
                "holds {width}-bit codes with no sign, which may be two's complement or offset binary; give --format \
                 ci{size}_le for the first or cu{size}_le for the second, or cf32_le to take them as they are"
            ));
        }
    };
    parts.iter_mut().flatten().for_each(|code| *code = convention.signed(*code, half));
    let name = if convention == Convention::OffsetBinary { "offset binary" } else { "two's complement" };
    Ok(Some(format!("Read the codes, which have no sign, as {width}-bit {name}.")))
}
