//! Columns that count the samples or give their time.

use crate::catalogue::{Column, SHORTEST_SIGNAL};
use crate::error::quoted;
use crate::names::{AXIS, IMAGINARY, REAL, has_word};

fn is_part(column: &Column) -> bool {
    has_word(&column.name, &REAL) || has_word(&column.name, &IMAGINARY)
}

fn steps(column: &Column) -> impl Iterator<Item = f64> {
    column.re.windows(2).map(|pair| pair[1] - pair[0])
}

/// A column that only rises is an index or a time, not a signal. A column with an axis's name may also start again.
fn is_axis(column: &Column) -> bool {
    let (count, is_real) = (column.re.len(), column.im.as_ref().is_none_or(|im| im.iter().all(|&part| part == 0.0)));
    let rises = || column.re.is_sorted() && column.re[0] < column.re[count - 1];
    let mostly_rises = || 10 * steps(column).filter(|&step| step > 0.0).count() > 9 * count;
    is_real && count > 2 && (rises() || (has_word(&column.name, &AXIS) && mostly_rises())) && !is_part(column)
}

/// Those of `among` that are no axis.
pub(super) fn without_axes(columns: &[Column], mut among: Vec<usize>) -> Vec<usize> {
    for at in among.clone().into_iter().filter(|&at| is_axis(&columns[at])) {
        // Too short to tell from a signal, a column is an axis only by its name or if it would be left over.
        let is_sure = columns[at].re.len() >= SHORTEST_SIGNAL || has_word(&columns[at].name, &AXIS) || among.len() > 2;
        if is_sure && among.len() > 1 {
            among.retain(|&other| other != at);
        }
    }
    among
}

/// Where an axis shows that samples are missing, or that a second block begins.
pub(super) fn break_in(column: &Column) -> Option<String> {
    if !is_axis(column) {
        return None;
    }
    let mut first: Vec<f64> = steps(column).take(1001).collect();
    first.sort_by(f64::total_cmp);
    let usual = first[first.len() / 2];
    let name = quoted(&column.name);
    if let Some(at) = steps(column).position(|step| step < 0.0) {
        return Some(format!("{name} starts again at sample {}, so a second block begins there", at + 1));
    }
    // Times that were rounded have short steps too, or many that are one unit longer.
    let long = || steps(column).enumerate().filter(|(_, step)| *step > 1.5 * usual);
    let is_rounded =
        steps(column).any(|step| step < 0.75 * usual) || (long().count() > 4 && long().all(|at| at.1 < 2.5 * usual));
    long().next().filter(|_| !is_rounded).map(|(at, _)| format!("{name} jumps at sample {}, so there is a gap", at + 1))
}
