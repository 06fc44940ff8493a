//! Rohde & Schwarz's `.iqw`: 32-bit floats and no header. Either all of I comes before all of Q, or they take turns.

use crate::binary::Binary;
use crate::extent::Extent;
use crate::number_format::NumberFormat;
use crate::source::Opened;

/// The order is judged on this many stretches from all over the file, each of at most so many bytes.
const STRETCHES: u64 = 256;
const STRETCH_BYTES: u64 = 1 << 14;
/// A correlation counts from this value on, and from this many times what chance gives.
const LEAST_CORRELATION: f64 = 0.15;
const LEAST_DEVIATIONS: f64 = 3.5;
/// In the wrong order, the steps from sample to sample have at least this many times the power.
const CLEARLY_ROUGHER: f64 = 1.2;

#[derive(Clone, Copy)]
enum Order {
    Blocks,
    Interleaved,
}

impl Order {
    fn selector(self) -> &'static str {
        match self {
            Self::Blocks => "blocks",
            Self::Interleaved => "interleaved",
        }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::Blocks => "all of I and then all of Q",
            Self::Interleaved => "I and Q in turn",
        }
    }

    /// An oversampled signal is most like its next sample. That is the next number in blocks, and else the one after.
    fn shown_by(pairs: &[[f64; 2]]) -> Option<Self> {
        let means = [0, 1].map(|part| pairs.iter().map(|pair| pair[part]).sum::<f64>() / pairs.len() as f64);
        let (mut power, mut squared_power, mut steps) = (0.0, 0.0, [0.0; 3]);
        for two in pairs.windows(2) {
            let [[a, b], [c, d]] = [two[0], two[1]].map(|pair| [pair[0] - means[0], pair[1] - means[1]]);
            let own = (a * a + b * b + c * c + d * d) / 2.0;
            (power, squared_power) = (power + own, squared_power + own * own);
            steps[0] += (b - a).powi(2);
            steps[1] += (c - b).powi(2);
            steps[2] += ((c - a).powi(2) + (d - b).powi(2)) / 2.0;
        }
        let [within, across, second] = steps.map(|step| 1.0 - step / power);
        // The silence around a burst is no evidence.
        let least = LEAST_CORRELATION.max(LEAST_DEVIATIONS * squared_power.sqrt() / power);
        let beats = |own: f64, other: f64| own > least && CLEARLY_ROUGHER * (1.0 - own) < 1.0 - other;
        if beats(within.min(across), second) {
            Some(Self::Blocks)
        } else {
            beats(second, within.abs().max(across.abs())).then_some(Self::Interleaved)
        }
    }
}

fn sampled_pairs(file: &Extent) -> Result<Vec<[f64; 2]>, String> {
    let stride = (file.len() / STRETCHES / 8 * 8).max(STRETCH_BYTES);
    let mut numbers = Vec::new();
    for start in (0..file.len()).step_by(stride as usize) {
        numbers.extend(NumberFormat::CF32.decode(&file.part(start, file.len() - start)?.start(STRETCH_BYTES)?));
    }
    Ok(numbers.as_chunks().0.iter().copied().filter(|[a, b]: &[f64; 2]| (a + b).is_finite()).collect())
}

pub(crate) fn open(file: &Extent, choices: &mut Vec<&str>) -> Result<Opened, String> {
    let (interleaved, orders) = (Binary::filling(file, NumberFormat::CF32)?, [Order::Blocks, Order::Interleaved]);
    let asked = orders.into_iter().find(|order| choices.contains(&order.selector()));
    choices.retain(|choice| asked.is_none_or(|asked| *choice != asked.selector()));
    let order = match asked {
        Some(asked) => asked,
        None => Order::shown_by(&sampled_pairs(file)?).ok_or_else(|| {
            let [blocks, turns] = orders.map(|order| format!("FILE:{} for {}", order.selector(), order.meaning()));
            format!("does not show in which order it has I and Q; write {blocks}, or {turns}")
        })?,
    };
    let (binary, other) = match order {
        Order::Blocks => (Binary::in_two_blocks(file, NumberFormat::CF32)?, Order::Interleaved),
        Order::Interleaved => (interleaved, Order::Blocks),
    };
    let note = asked.is_none().then(|| {
        format!("The signal is smoother in that order. For {}, write FILE:{}.", other.meaning(), other.selector())
    });
    let mut opened = Opened::samples(binary, None).with_note(note);
    opened.account().taken = order.meaning().to_owned();
    Ok(opened)
}
