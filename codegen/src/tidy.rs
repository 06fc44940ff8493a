//! Simplifies constant expressions in rendered Verilog, and aligns its columns.
//!
//! A template cannot know that a count will be 1 or how long a width will print. Nothing here changes the meaning.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// Each is used only where brackets or commas show that nothing binds more tightly.
static REWRITES: LazyLock<[(Regex, &str); 6]> = LazyLock::new(|| {
    [
        (pattern(r"([\[(])1 ?\* ?(\w)"), "$1$2"),
        (pattern(r"\[0\*\w+ \+:"), "[0 +:"),
        (pattern(r"\(([A-Z_]+)\+0\)"), "$1"),
        (pattern(r"\*1([-\]])"), "$1"),
        (pattern(r" \+ 0([;)])"), "$1"),
        (pattern(r", \.(SHIFT|CONJUGATE_B)\(0\)"), ""),
    ]
});
static SUM: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\w?)\((\d+) ?([-+]) ?(\d+)\)"));
static RANGE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\[|0:)(\d+)-1(:0\]|\])"));
static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^( *)(input  wire|output wire|output reg|wire|reg|integer) +(signed )?(\[[^\]]*\])? *([a-z_].*)$")
});

fn folded(line: &str) -> String {
    let number = |found: &Captures, group: usize| found[group].parse::<i64>().expect("it is digits");
    let line = SUM.replace_all(line, |found: &Captures| {
        let sum = number(found, 2) + number(found, 4) * if &found[3] == "+" { 1 } else { -1 };
        if found[1].is_empty() { sum.to_string() } else { format!("{}({sum})", &found[1]) }
    });
    let line = REWRITES.iter().fold(line.into_owned(), |line, (old, new)| old.replace_all(&line, *new).into_owned());
    RANGE
        .replace_all(&line, |found: &Captures| format!("{}{}{}", &found[1], number(found, 2) - 1, &found[3]))
        .into_owned()
}

/// Lines up the names in a run of declarations.
fn aligned(run: &[String]) -> Vec<String> {
    let parts: Vec<Captures> = run.iter().filter_map(|line| DECLARATION.captures(line)).collect();
    let group = |found: &Captures, index: usize| found.get(index).map_or("", |part| part.as_str()).to_owned();
    let kind_width = parts.iter().filter(|found| &found[2] != "integer").map(|found| found[2].len()).max().unwrap_or(0);
    let head = |found: &Captures| {
        let head = format!("{}{:kind_width$} {}{}", &found[1], &found[2], group(found, 3), group(found, 4));
        head.trim_end().to_owned()
    };
    let width = parts.iter().map(|found| head(found).len()).max().unwrap_or(0);
    parts.iter().map(|found| format!("{:width$} {}", head(found), &found[5])).collect()
}

pub(crate) fn tidied(verilog: &str) -> String {
    // Comments are prose, and the contents of memories are long and need nothing.
    let is_code =
        |line: &str| !line.trim_start().starts_with("//") && !line.contains("] = ") || line.contains("assign");
    let lines: Vec<String> =
        verilog.lines().map(|line| if is_code(line) { folded(line) } else { line.to_owned() }).collect();
    let indent =
        |line: &String| is_code(line).then(|| DECLARATION.captures(line).map(|found| found[1].len())).flatten();
    let indents: Vec<Option<usize>> = lines.iter().map(indent).collect();
    let (mut text, mut start) = (String::new(), 0);
    for run in indents.chunk_by(|a, b| a == b) {
        let run_lines = &lines[start..start + run.len()];
        let tidy = if run[0].is_some() { aligned(run_lines) } else { run_lines.to_vec() };
        text.extend(tidy.into_iter().map(|line| line + "\n"));
        start += run.len();
    }
    text
}
