//! Numbers as programs and people write them.

/// A real part, and an imaginary one if it was written.
pub(crate) type Cell = (f64, Option<f64>);

/// A real number or a complex literal: `1e-3`, `0,5`, `1+2i`, `(1-2j)`, `1 + 2i`, `1+-2j`, `2j`, `1.0D+00`, `0x1f` or `0b1`.
pub(crate) fn parse_cell(text: &str) -> Option<Cell> {
    let text = text.trim();
    if let Ok(plain) = text.parse() {
        return Some((plain, None));
    }
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        return Some((u32::from_str_radix(digits, 16).ok()?.into(), None));
    }
    if let Some(digits) = text.strip_prefix("0b") {
        return Some((u32::from_str_radix(digits, 2).ok()?.into(), None));
    }
    // Around a real number, brackets may be an accountant's minus sign.
    let text = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .filter(|inner| inner.ends_with(['i', 'j']))
        .unwrap_or(text);
    let text = text.replace('\u{2212}', "-").replace(',', ".").replace(['D', 'd'], "e");
    let Some(both) = text.strip_suffix(['i', 'j', 'I', 'J']) else { return Some((text.trim().parse().ok()?, None)) };
    let both = both.trim_end_matches('*').replace(' ', "").replace("+-", "-");
    let starts_imaginary = |&(at, _): &(usize, &str)| at > 0 && !both[..at].ends_with(['e', 'E']);
    match both.rmatch_indices(['+', '-']).find(starts_imaginary) {
        Some((at, _)) => Some((both[..at].parse().ok()?, Some(both[at..].parse().ok()?))),
        None => Some((0.0, Some(both.parse().ok()?))),
    }
}

/// With the spaces in `1 + 2i` closed, so that spaces can separate cells. `None` if it has no such number.
pub(crate) fn close_literals(line: &str) -> Option<String> {
    line.contains(['i', 'j'])
        .then(|| line.replace(" + ", "+").replace(" - ", "-").replace("+ ", "+").replace("- ", "-"))
}

/// Whether `mark` in these cells might group thousands as well as mark decimals, as in `12,345` beside `678`.
pub(crate) fn might_group_thousands<'a>(cells: impl Iterator<Item = &'a str>, mark: char) -> bool {
    let (mut grouped, mut plain) = (false, false);
    for cell in cells.map(|cell| cell.trim().trim_start_matches(['-', '+'])) {
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        match cell.split_once(mark) {
            Some((whole, rest))
                if (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3 && digits(rest) =>
            {
                grouped = true
            }
            Some(_) => return false,
            None => plain |= digits(cell) && cell.len() == 3,
        }
    }
    grouped && plain
}
