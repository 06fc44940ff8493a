//! The columns that `FILE:A,B` names.

use crate::catalogue::{Catalogue, Column};
use crate::error::{listed, quoted};
use crate::names::bit_range;

/// `word[15:0]`, cut from a column such as `word[31:0]`.
fn cut_bits(columns: &[Column], wanted: &str) -> Option<Column> {
    let (base, [high, low]) = bit_range(wanted)?;
    let holds = |column: &&Column| {
        bit_range(&column.name).is_some_and(|(own, [top, bottom])| own == base && high <= top && low >= bottom)
    };
    let whole = columns.iter().find(holds)?;
    let (shift, bits) = (low - bit_range(&whole.name)?.1[1], high - low + 1);
    let cut = |&code: &f64| (code / 2f64.powi(shift as i32)).floor().rem_euclid(2f64.powi(bits as i32));
    let column = Column::named(wanted.to_owned(), whole.re.iter().map(cut).collect(), None);
    Some(Column { bits: Some(bits), flaw: whole.flaw.clone(), ..column })
}

/// A probe's name without the design's hierarchy before it, and that without its bits too.
fn short_names(name: &str) -> [&str; 2] {
    let own = name.rsplit(['/', '|']).next().unwrap_or(name);
    [own, bit_range(own).map_or(own, |(base, _)| base)]
}

/// Their places, in the selector's order.
pub(super) fn selected(catalogue: &mut Catalogue, selector: &str) -> Result<Vec<usize>, String> {
    let (mut picked, count) = (Vec::new(), catalogue.columns.len());
    for wanted in selector.splitn(3, ',').map(str::trim) {
        let all = &catalogue.columns;
        let places = |matches: &dyn Fn(&Column) -> bool| (0..count).filter(|&at| matches(&all[at])).collect::<Vec<_>>();
        let by_number = wanted.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
        let ways = [
            places(&|column| column.name == wanted || column.variable == wanted),
            places(&|column| column.name.eq_ignore_ascii_case(wanted)),
            places(&|column| short_names(&column.name).contains(&wanted)),
            places(&|column| column.name.strip_prefix(wanted).is_some_and(|rest| rest.starts_with(['.', '{', '(']))),
            by_number.map(|number| number - 1).into_iter().collect(),
        ];
        if let Some(skipped) = catalogue.skipped.iter().find(|skipped| skipped.name == wanted) {
            return Err(format!("{} is {}, and cannot be read as a signal", quoted(wanted), skipped.kind));
        } else if let Some(found) = ways.into_iter().find(|found| !found.is_empty()) {
            picked.extend(found);
        } else if let Some(column) = cut_bits(all, wanted) {
            picked.push(all.len());
            catalogue.columns.push(column);
        } else {
            return Err(format!(
                "has no {}; it holds {}",
                quoted(wanted),
                listed(all.iter().map(|column| &column.name))
            ));
        }
    }
    Ok(picked)
}
