//! `predistorter.json`. Whatever is accepted must also run and give a core.
//!
//! Raw bytes are seldom valid JSON, so the input is also read as changes to the numbers of a valid file.
#![no_main]

use pwdpd_model::{Code, Predistorter};
use serde_json::Value;

const VALID: [&str; 2] = [
    include_str!("../../cli/tests/fixtures/format-1/searched.json"),
    include_str!("../../cli/tests/fixtures/format-1/core/model/predistorter.json"),
];

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values_mut().flat_map(numbers).collect(),
        Value::Number(_) | Value::Null => vec![value],
        _ => Vec::new(),
    }
}

fn changed(which: u8, changes: &[[u8; 4]]) -> Value {
    let mut tree = serde_json::from_str(VALID[usize::from(which % 2)]).expect("the fixtures are JSON");
    let mut places = numbers(&mut tree);
    for &[high, low, kind, size] in changes {
        let (place, size) = (usize::from(u16::from_be_bytes([high, low])) % places.len(), size as i8);
        *places[place] = match kind % 5 {
            0 => (size / 4).into(),
            1 => (i64::from(size.signum()) * ((1 << (size.unsigned_abs() % 40)) - i64::from(kind / 128))).into(),
            2 => (f64::from(size) / 64.0).into(),
            3 => 10f64.powi(size.into()).into(),
            _ => Value::Null,
        };
    }
    tree
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let read: Result<Predistorter, _> = match input {
        [b'{', ..] | [] => serde_json::from_slice(input),
        [which, changes @ ..] => serde_json::from_value(changed(*which, changes.as_chunks().0)),
    };
    if let Ok(predistorter) = read {
        predistorter.apply_codes(&[i16::MIN, -1, 0, 9000, i16::MAX].map(|part| Code::new(part, part)).repeat(8));
        pwdpd_codegen::generate(&predistorter);
    }
});
