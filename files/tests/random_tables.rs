//! A table, however it is dressed, gives its samples or a refusal, and never anything else.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use pwdpd_files::Role;
use pwdpd_model::Sample;

const TITLES: &[&str] = &[
    "# 200 MHz capture, I/Q samples",
    "200 MHz capture, I/Q samples",
    "# PA output, 983.04 MS/s",
    "% Q band, real hardware",
    "Q3 results; run 2",
    "Amplifier input",
    "XDelta,1e-9",
    "Points\t64",
    "// Im Labor, Re: Verstärker",
    "64",
    "",
];
const NAMES: &[[&str; 2]] = &[
    ["I", "Q"],
    ["Re", "Im"],
    ["real part", "imaginary part"],
    ["adc_i", "adc_q"],
    ["In-phase", "Quadrature"],
    ["txReal", "txImag"],
    ["I_out", "Q_out"],
];

#[derive(Debug)]
struct Dress {
    titles: Vec<&'static str>,
    names: Option<[&'static str; 2]>,
    /// What stands before the header.
    mark: &'static str,
    /// Whether Q is in millivolts, and whether the units have a row of their own.
    units: Option<(bool, bool)>,
    is_reversed: bool,
    has_index: bool,
    separator: &'static str,
    has_decimal_commas: bool,
    line_end: &'static str,
    footer: &'static str,
}

fn dresses() -> impl Strategy<Value = Dress> {
    let head = (
        prop::collection::vec(select(TITLES), 0..3),
        prop::option::of(select(NAMES)),
        select(&["", "", "# ", "columns: "][..]),
    );
    let rows =
        (any::<[bool; 3]>(), select(&[",", ", ", ";", "\t", " ", "|"][..]), select(&["\n", "\r\n", "\r", "\n\n"][..]));
    (head, any::<Option<(bool, bool)>>(), rows, select(&["", "End of data", "# done"][..])).prop_map(
        |((titles, names, mark), units, ([is_reversed, has_index, commas], separator, line_end), footer)| Dress {
            titles,
            names,
            mark,
            units: units.filter(|_| names.is_some() && mark.is_empty()),
            is_reversed: is_reversed && names.is_some(),
            has_index,
            separator,
            has_decimal_commas: commas && !separator.contains(','),
            line_end,
            footer,
        },
    )
}

fn written(samples: &[Sample], dress: &Dress) -> String {
    let row = |index: String, [i, q]: [String; 2]| {
        let parts = if dress.is_reversed { [q, i] } else { [i, q] };
        dress.has_index.then_some(index).into_iter().chain(parts).collect::<Vec<_>>().join(dress.separator)
    };
    let (is_milli, has_row) = dress.units.unwrap_or_default();
    let units = ["(V)", if is_milli { "(mV)" } else { "(V)" }];
    let mut lines: Vec<String> = dress.titles.iter().map(|title| (*title).to_owned()).collect();
    if let Some(names) = dress.names {
        let name = |at: usize| {
            if dress.units.is_some() && !has_row {
                format!("{} {}", names[at], units[at])
            } else {
                names[at].to_owned()
            }
        };
        lines.push(dress.mark.to_owned() + &row("time".to_owned(), [0, 1].map(name)));
    }
    lines.extend(has_row.then(|| row("(ns)".to_owned(), units.map(str::to_owned))));
    let number = |value: f64| value.to_string().replace('.', if dress.has_decimal_commas { "," } else { "." });
    let numbers = |sample: &Sample| [sample.re, sample.im * if is_milli { 1000.0 } else { 1.0 }].map(number);
    lines.extend(samples.iter().enumerate().map(|(n, sample)| row(n.to_string(), numbers(sample))));
    lines.push(dress.footer.to_owned());
    lines.join(dress.line_end)
}

#[test]
fn a_random_table_gives_its_samples_or_a_refusal() {
    let signals = (prop::collection::vec(any::<[i16; 2]>(), 33..70), select(&[1.0, 1.0 / 4096.0][..])).prop_map(
        |(codes, scale)| codes.iter().map(|&[re, im]| Sample::new(re.into(), im.into()) * scale).collect::<Vec<_>>(),
    );
    let (folder, read) = (tempfile::tempdir().unwrap(), std::cell::Cell::new(0));
    let config = Config { cases: 1500, max_shrink_iters: 0, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config.clone(), TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&(signals, dresses()), |(samples, dress)| {
        let path = folder.path().join("table.csv");
        std::fs::write(&path, written(&samples, &dress)).unwrap();
        if let Ok(found) = pwdpd_files::read(&path, Role::Any) {
            prop_assert!(found == samples, "{:?}", written(&samples[..2], &dress));
            read.set(read.get() + 1);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(read.get() > config.cases * 2 / 3, "only {} were read", read.get());
}
