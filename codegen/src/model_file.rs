//! Writing `predistorter.json`.

use pwdpd_model::Predistorter;

/// Indented, but with each term on one line.
pub fn predistorter_json(predistorter: &Predistorter) -> String {
    const TERM_DEPTH: usize = 6;
    let spread = serde_json::to_string_pretty(predistorter).expect("a predistorter is plain data");
    let mut text = String::new();
    let mut was_deep = false;
    for line in spread.lines() {
        let deep = line.len() - line.trim_start().len() > TERM_DEPTH;
        text.extend(if deep || was_deep || text.is_empty() { ["", line.trim_start()] } else { ["\n", line] });
        was_deep = deep;
    }
    text + "\n"
}
