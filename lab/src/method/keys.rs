//! Which keys of a design were set.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::Design;

/// Dotted keys, such as `basis.order`.
#[derive(Clone, Debug, Default)]
pub struct SetKeys(BTreeSet<String>);

impl SetKeys {
    /// A key is set if it has a value and lies at or under one of the `named` ones, or if it differs from its default.
    pub fn new(design: &Design, named: &BTreeSet<String>) -> Self {
        let defaults = values(&Design::default());
        let is_set = |(key, value): &(String, Value)| defaults.get(key) != Some(value) || is_named(key, value, named);
        Self(values(design).into_iter().filter(is_set).map(|(key, _)| key).collect())
    }

    /// Only the `named` keys, whatever else differs from its default.
    pub fn named_only(design: &Design, named: &BTreeSet<String>) -> Self {
        Self(
            values(design).into_iter().filter(|(key, value)| is_named(key, value, named)).map(|(key, _)| key).collect(),
        )
    }

    /// Those at or under any of `places`.
    pub fn within<'a>(&'a self, places: &'a [&str]) -> impl Iterator<Item = &'a str> {
        self.0.iter().map(String::as_str).filter(|key| places.iter().any(|place| lies_within(key, place)))
    }
}

/// Whether `key` is `place`, or a key in the section `place`.
pub fn lies_within(key: &str, place: &str) -> bool {
    key.strip_prefix(place).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn is_named(key: &str, value: &Value, named: &BTreeSet<String>) -> bool {
    let is_blank = value.is_null() || value.as_array().is_some_and(Vec::is_empty);
    !is_blank && named.iter().any(|place| lies_within(key, place))
}

fn values(design: &Design) -> BTreeMap<String, Value> {
    let mut design = design.clone();
    for path in design.files_mut() {
        *path = path.to_string_lossy().into_owned().into();
    }
    let mut open = vec![(String::new(), serde_json::to_value(design).expect("a design is plain data"))];
    let mut found = BTreeMap::new();
    while let Some((key, value)) = open.pop() {
        match value {
            Value::Object(section) => {
                open.extend(section.into_iter().map(|(name, value)| (format!("{key}.{name}"), value)))
            }
            value => drop(found.insert(key[1..].to_owned(), value)),
        }
    }
    found
}
