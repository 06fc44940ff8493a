//! The conditions' names, as C and Markdown can hold them.

use pwdpd_model::ConditionSet;

pub(crate) struct ConditionView<'a> {
    name: &'a str,
    pub set: usize,
    /// The end of its macro's name.
    pub identifier: String,
}

/// `-20 °C` gives `MINUS_20_C`, which keeps it apart from `20 °C`.
fn identifier(name: &str) -> String {
    let (mut words, mut before) = (String::new(), ' ');
    for (character, next) in name.chars().zip(name.chars().skip(1).chain([' '])) {
        match character {
            '-' | '−' if next.is_ascii_digit() && !before.is_alphanumeric() => words.push_str(" MINUS "),
            _ if character.is_ascii_alphanumeric() => words.push(character.to_ascii_uppercase()),
            _ => words.push(' '),
        }
        before = character;
    }
    words.split_whitespace().collect::<Vec<_>>().join("_")
}

impl<'a> ConditionView<'a> {
    /// A name that leaves nothing of its own gets the condition's place in the list.
    pub(crate) fn all(conditions: &'a [ConditionSet]) -> Vec<Self> {
        let mut views: Vec<Self> = Vec::new();
        for (place, ConditionSet { name, set }) in conditions.iter().enumerate() {
            let mut identifier = identifier(name);
            while identifier.is_empty() || views.iter().any(|earlier| earlier.identifier == identifier) {
                identifier = format!("{identifier}_CONDITION_{place}").trim_start_matches('_').to_owned();
            }
            views.push(Self { name, set: *set, identifier });
        }
        views
    }

    /// It cannot end the comment, or begin another.
    pub(crate) fn in_comment(&self) -> String {
        self.name.replace("*/", "* /").replace("/*", "/ *")
    }

    pub(crate) fn in_table(&self) -> String {
        self.name.replace('|', "\\|").replace('<', "&lt;")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_gives_an_identifier_of_its_own() {
        let names = ["-20 °C", "+20 °C", "unit-7", "Unit 7", "beam -5.5", "熱"];
        let conditions = names.map(|name| ConditionSet { name: name.to_owned(), set: 0 });
        let found: Vec<String> = ConditionView::all(&conditions).into_iter().map(|view| view.identifier).collect();
        assert_eq!(found, ["MINUS_20_C", "20_C", "UNIT_7", "UNIT_7_CONDITION_3", "BEAM_MINUS_5_5", "CONDITION_5"]);
    }
}
