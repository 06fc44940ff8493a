//! Figures as people write them.

/// To so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value) + 0.0
}

/// With so many significant digits at most, and no exponent.
pub fn significant(value: f64, digits: usize) -> String {
    rounded(value, digits).to_string()
}

/// Such as "122.88 MHz".
pub fn hertz(value: f64) -> String {
    let units = [(1e10, 1e9, "GHz"), (1e6, 1e6, "MHz"), (1e3, 1e3, "kHz")];
    let (_, size, unit) = units.into_iter().find(|unit| value.abs() >= unit.0 - 1e-3).unwrap_or((0.0, 1.0, "Hz"));
    format!("{} {unit}", significant(value / size, 6))
}

/// As a flag takes it, such as "122.88e6".
pub fn typed_hertz(value: f64) -> String {
    let short = format!("{}e6", value / 1e6);
    if value >= 1e6 && short.parse() == Ok(value) { short } else { value.to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_figure_has_an_exponent_but_a_typed_one_which_reads_back_whole() {
        assert_eq!(
            [significant(0.887_19, 4), significant(21_034.7, 4), significant(3.2e-5, 4)],
            ["0.8872", "21030", "0.000032"]
        );
        assert_eq!([122.88e6, -100e3, 28e9, 0.0].map(hertz), ["122.88 MHz", "-100 kHz", "28 GHz", "0 Hz"]);
        assert_eq!([2457.6e6, 48e3].map(typed_hertz), ["2457.6e6", "48000"]);
        assert_eq!(typed_hertz(1e8 / 3.0).parse(), Ok(1e8 / 3.0));
    }
}
