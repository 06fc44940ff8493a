//! Finding the signal among a file's variables or columns. Where that takes a guess, the choices are listed instead.

use pwdpd_model::Sample;

/// Shorter variables are taken for settings, as long as there is a longer one.
const SHORTEST_SIGNAL: usize = 32;

/// Which signal is wanted from a file that may hold several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The amplifier's input.
    Input,
    /// The amplifier's output.
    Output,
    /// The only one.
    Any,
}

/// A variable, or a column of a table. Unnamed columns are called by their number, from 1.
pub(crate) struct Variable {
    pub name: String,
    pub columns: Vec<Column>,
}

#[derive(Clone)]
pub(crate) struct Column {
    pub re: Vec<f64>,
    pub im: Option<Vec<f64>>,
}

impl Variable {
    /// An array of any shape, stored with its first index running fastest. The longer side counts the samples.
    pub(crate) fn from_array(name: String, shape: &[usize], re: &[f64], im: Option<&[f64]>) -> Option<Self> {
        let sides: Vec<usize> = shape.iter().copied().filter(|&side| side != 1).collect();
        let (count, length, by_rows) = match sides[..] {
            [] | [_] => (1, re.len(), false),
            [rows, columns] => (rows.min(columns), rows.max(columns), rows < columns),
            _ => return None,
        };
        let part = |values: &[f64], column: usize| -> Vec<f64> {
            if by_rows {
                values.iter().skip(column).step_by(count).copied().collect()
            } else {
                values[column * length..][..length].to_vec()
            }
        };
        let columns = (0..count).map(|column| Column { re: part(re, column), im: im.map(|im| part(im, column)) });
        (!re.is_empty()).then(|| Self { name, columns: columns.collect() })
    }
}

impl Column {
    /// An index or a time. No signal only ever rises.
    fn is_axis(&self) -> bool {
        self.im.as_ref().is_none_or(|im| im.iter().all(|&part| part == 0.0))
            && self.re.len() > 2
            && self.re.is_sorted()
            && self.re[0] < self.re[self.re.len() - 1]
    }
}

/// The words of a name, in lower case and without its unit: `txReal (V)` gives `tx` and `real`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, now) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_lowercase() && now.is_uppercase()).then_some(' '));
        spaced.extend(now.to_lowercase());
    }
    let spaced =
        spaced.replace("in-phase", "i").replace("in phase", "i").replace("in_phase", "i").replace("q-phase", "q");
    let split = |word: &str| match word.split_at_checked(1) {
        Some((part @ ("i" | "q"), rest)) if ["in", "out", "data"].contains(&rest) || rest.parse::<u8>().is_ok() => {
            vec![part.to_owned(), rest.to_owned()]
        }
        _ => vec![word.to_owned()],
    };
    let is_unit = |word: &&str| ["v", "mv", "volt", "volts", "counts", "lsb", "s", "ms", "us", "ns"].contains(word);
    spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty() && !is_unit(word))
        .flat_map(split)
        .collect()
}

const REAL: [&str; 4] = ["i", "re", "real", "inphase"];
const IMAGINARY: [&str; 6] = ["q", "im", "imag", "imaginary", "quad", "quadrature"];
const POLAR: [&str; 9] = ["mag", "magnitude", "amp", "amplitude", "abs", "phase", "angle", "db", "dbm"];
const AXIS: [&str; 9] = ["n", "t", "index", "idx", "time", "sample", "no", "nr", "unnamed"];

fn has_word(name: &str, among: &[&str]) -> bool {
    words(name).iter().any(|word| among.contains(&word.as_str()))
}

/// The rest of a name that has one of the words in `among`.
fn stem(name: &str, among: &[&str]) -> Option<Vec<String>> {
    has_word(name, among).then(|| words(name).into_iter().filter(|word| !among.contains(&word.as_str())).collect())
}

fn role_of(name: &str) -> Role {
    match (
        has_word(name, &["in", "input", "tx", "ref", "reference"]),
        has_word(name, &["out", "output", "rx", "fb", "feedback"]),
    ) {
        (true, false) => Role::Input,
        (false, true) => Role::Output,
        _ => Role::Any,
    }
}

pub(crate) fn joined(re: &[f64], im: &[f64]) -> Result<Vec<Sample>, String> {
    if re.len() != im.len() {
        return Err(format!("I has {} samples and Q has {}; save them from the same capture", re.len(), im.len()));
    }
    Ok(re.iter().zip(im).map(|(&re, &im)| Sample::new(re, im)).collect())
}

/// One column, with the variable that it came from.
struct Named {
    name: String,
    variable: String,
    column: Column,
}

/// All columns, or those that `selector` names, in its order. A matrix's are `NAME.1`, `NAME.2` and so on.
fn selected(variables: Vec<Variable>, selector: Option<&str>) -> Result<Vec<Named>, String> {
    let mut all = Vec::new();
    for Variable { name: variable, columns } in variables {
        let single = columns.len() == 1;
        for (column, number) in columns.into_iter().zip(1..) {
            let name = if single {
                variable.clone()
            } else {
                format!("{variable}.{number}").trim_start_matches('.').to_owned()
            };
            all.push(Named { name, variable: variable.clone(), column });
        }
    }
    let Some(selector) = selector else {
        let longest = all.iter().map(|named| named.column.re.len()).max().unwrap_or(0);
        all.retain(|named| named.column.re.len() >= SHORTEST_SIGNAL.min(longest));
        return Ok(all);
    };
    let mut picked = Vec::new();
    for wanted in selector.split(',').map(str::trim) {
        let position =
            |matches: &dyn Fn(&Named) -> bool| (0..all.len()).filter(|&at| matches(&all[at])).collect::<Vec<_>>();
        let by_number =
            wanted.parse::<usize>().ok().filter(|number| (1..=all.len()).contains(number)).map(|number| number - 1);
        let ways = [
            position(&|named| named.name == wanted || named.variable == wanted),
            position(&|named| named.name.eq_ignore_ascii_case(wanted)),
            by_number.into_iter().collect(),
        ];
        let found = ways.into_iter().find(|found| !found.is_empty());
        let found = found.ok_or_else(|| {
            format!("has no `{wanted}`; it holds {}", listed(all.iter().map(|named| named.name.clone())))
        })?;
        picked.extend(found.into_iter().map(|at| Named {
            name: all[at].name.clone(),
            variable: all[at].variable.clone(),
            column: all[at].column.clone(),
        }));
    }
    Ok(picked)
}

fn listed(names: impl Iterator<Item = String>) -> String {
    let names: Vec<String> = names.take(24).map(|name| format!("`{}`", name.escape_debug())).collect();
    if names.is_empty() { "no numbers".to_owned() } else { names.join(", ") }
}

fn without_axes(mut columns: Vec<Named>) -> Vec<Named> {
    let is_part = |name: &str| has_word(name, &REAL) || has_word(name, &IMAGINARY);
    let is_axis = |named: &Named| !is_part(&named.name) && named.column.is_axis();
    // Too short to tell from a signal, a column is an axis only by its name or if it would be left over.
    let sure = |named: &Named, left: usize| {
        named.column.re.len() >= SHORTEST_SIGNAL || has_word(&named.name, &AXIS) || left > 2
    };
    while let Some(at) =
        columns.iter().position(|named| columns.len() > 1 && is_axis(named) && sure(named, columns.len()))
    {
        columns.remove(at);
    }
    columns
}

/// One real column, for I or Q in a file of its own.
pub(crate) fn real(variables: Vec<Variable>, selector: Option<&str>) -> Result<Vec<f64>, String> {
    match &mut without_axes(selected(variables, selector)?)[..] {
        [Named { column: Column { re, im: None }, .. }] => Ok(std::mem::take(re)),
        others => Err(format!(
            "must hold one real column, but has {}; pick one as FILE:NAME",
            listed(others.iter().map(|named| named.name.clone()))
        )),
    }
}

/// The signal, and whether it is an input whose output is in the file too.
pub(crate) fn complex(
    variables: Vec<Variable>,
    selector: Option<&str>,
    role: Role,
) -> Result<(Vec<Sample>, bool), String> {
    let columns = selected(variables, selector)?;
    let columns = if selector.is_some_and(|selector| selector.contains(',')) { columns } else { without_axes(columns) };
    let signals = signals(&columns, selector.is_some());
    let name = |&(re, im): &(usize, Option<usize>)| {
        im.map_or(columns[re].name.clone(), |im| format!("{},{}", columns[re].name, columns[im].name))
    };
    let with_role =
        |role: Role| signals.iter().filter(|(re, _)| role_of(&columns[*re].name) == role).collect::<Vec<_>>();
    let (re, im) = match (&signals[..], &with_role(role)[..]) {
        ([only], _) => *only,
        ([_, ..], [only]) if role != Role::Any => **only,
        ([_, ..], _) => {
            return Err(format!("holds several signals: {}; pick one as FILE:NAME", listed(signals.iter().map(name))));
        }
        ([], _) if columns.iter().any(|named| has_word(&named.name, &POLAR)) => {
            return Err("holds magnitude and phase, not I and Q; save it as real and imaginary parts".to_owned());
        }
        ([], _) => {
            let remedy = if columns.len() == 1 {
                "for I and Q in two files, write I_FILE,Q_FILE"
            } else {
                "pick I and Q as FILE:A,B"
            };
            return Err(format!(
                "has no clear pair of I and Q among {}; {remedy}",
                listed(columns.iter().map(|named| named.name.clone()))
            ));
        }
    };
    let im = im.map_or_else(|| columns[re].column.im.as_deref().unwrap_or_default(), |im| &columns[im].column.re);
    let has_output = signals.len() > 1 && role == Role::Input && with_role(Role::Output).len() == 1;
    Ok((joined(&columns[re].column.re, im)?, has_output))
}

/// Each as a complex column, or as a real column with its imaginary partner.
fn signals(columns: &[Named], were_picked: bool) -> Vec<(usize, Option<usize>)> {
    let is_real = |at: &usize| columns[*at].column.im.is_none();
    let reals: Vec<usize> = (0..columns.len()).filter(is_real).collect();
    let mut signals: Vec<_> = (0..columns.len()).filter(|at| !is_real(at)).map(|at| (at, None)).collect();
    for &re in &reals {
        let Some(rest) = stem(&columns[re].name, &REAL) else { continue };
        let partners =
            reals.iter().copied().filter(|&im| im != re && stem(&columns[im].name, &IMAGINARY).as_ref() == Some(&rest));
        signals.extend(partners.map(|im| (re, Some(im))));
    }
    // A real matrix with two columns, or a table that has just two left.
    let unpaired = |at: &usize| !signals.iter().any(|&(re, im)| re == *at || im == Some(*at));
    let rest: Vec<usize> = reals.iter().copied().filter(unpaired).collect();
    let pairs = rest
        .chunk_by(|&a, &b| columns[a].variable == columns[b].variable)
        .filter_map(|group| <[usize; 2]>::try_from(group).ok());
    let mut pairs: Vec<[usize; 2]> = pairs.collect();
    let is_neutral =
        |&at: &usize| were_picked || (role_of(&columns[at].name) == Role::Any && !has_word(&columns[at].name, &POLAR));
    if let (&[a, b], true) = (&rest[..], signals.is_empty() && pairs.is_empty() && rest.iter().all(is_neutral)) {
        let reversed = !were_picked && (has_word(&columns[a].name, &IMAGINARY) || has_word(&columns[b].name, &REAL));
        pairs.push(if reversed { [b, a] } else { [a, b] });
    }
    signals.extend(pairs.into_iter().map(|[re, im]| (re, Some(im))));
    signals
}
