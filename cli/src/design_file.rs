//! Reading design files and `--set`. This is the only module that knows YAML.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use pwdpd_files::{FileError, Unread, decode_text, read_at_most};
use pwdpd_lab::BuiltInSignal;
use pwdpd_lab::Design;
use pwdpd_lab::method::{SetKeys, lies_within};
use pwdpd_model::Error;
use serde_yaml::{Mapping, Value};

use crate::failure::Failure;

const MOST_MEBIBYTES: u64 = 1;
const DEEPEST_NESTING: usize = 32;

/// A design, and where each of its keys came from.
#[derive(Default)]
pub struct Loaded {
    /// With all settings applied.
    pub design: Design,
    file: Option<(PathBuf, String)>,
    /// The keys that the file names, and those that flags name.
    written: BTreeSet<String>,
    overridden: BTreeSet<String>,
}

impl Loaded {
    /// Each of the `settings` is `KEY=VALUE`, and wins over the file.
    pub fn new(file: Option<&Path>, settings: &[String]) -> Result<Self, Failure> {
        let mut loaded = file.map(Self::from_file).transpose()?.unwrap_or_default();
        settings.iter().try_for_each(|setting| loaded.set(setting))?;
        Ok(loaded)
    }

    pub(crate) fn from_design(design: Design) -> Self {
        Self { design, ..Self::default() }
    }

    fn from_file(path: &Path) -> Result<Self, Failure> {
        let refuse = |problem: String| Failure::from(FileError::new(path, problem));
        let hinted = |cause: Unread| match cause {
            Unread::TooLarge(_) => refuse(format!("{cause}; samples go after --tx")),
            Unread::Failed(_) => refuse(cause.to_string()),
        };
        let text = decode_text(&read_at_most(path, MOST_MEBIBYTES).map_err(hinted)?).into_owned();
        let mut design = parse(&text).map_err(refuse)?;
        for file in design.files_mut() {
            *file = path.parent().unwrap_or(Path::new("")).join(&*file);
        }
        let written = serde_yaml::from_str(&text).map(|tree| keys_in(&tree, "")).unwrap_or_default();
        Ok(Self { design, file: Some((path.to_owned(), text)), written, overridden: BTreeSet::new() })
    }

    /// Applies one `KEY=VALUE`. The value is YAML.
    pub(crate) fn set(&mut self, setting: &str) -> Result<(), Failure> {
        let refuse = |problem: String| Failure::Input(format!("--set {setting}: {problem}"));
        let (key, text) = setting.split_once('=').ok_or_else(|| refuse("write it as KEY=VALUE".to_owned()))?;
        let key = key.trim();
        check_nesting(text).map_err(refuse)?;
        let value = serde_yaml::from_str(text).map_err(|error| refuse(error.to_string()))?;
        let named = keys_in(&value, key);
        let mut tree = serde_yaml::to_value(&self.design).map_err(|error| refuse(error.to_string()))?;
        let mut place = &mut tree;
        for part in key.split('.').take(DEEPEST_NESTING) {
            if !place.is_mapping() {
                *place = Mapping::new().into();
            }
            place = &mut place[part];
        }
        *place = value;
        self.design = serde_yaml::from_value(tree).map_err(|error| refuse(with_suggestion(&error.to_string())))?;
        // A whole section replaces all that was said of its keys.
        self.written.retain(|earlier| !lies_within(earlier, key));
        self.overridden.retain(|earlier| !lies_within(earlier, key));
        self.overridden.extend(named);
        Ok(())
    }

    /// Lets a `flag` win over the design file, if it was given.
    pub(crate) fn prefer<T>(&mut self, key: &str, flag: Option<T>, place: fn(&mut Design) -> &mut Option<T>) {
        if flag.is_some() {
            *place(&mut self.design) = flag;
            self.overridden.insert(key.to_owned());
        }
    }

    /// The design's waveform. What it settles goes into the design.
    pub fn built_in_signal(&mut self) -> Result<BuiltInSignal, Failure> {
        self.design.built_in_signal().map_err(|error| self.explain(&error))
    }

    /// The same to be played elsewhere, so at no other rate than it was made for.
    pub fn exported_signal(&mut self) -> Result<BuiltInSignal, Failure> {
        if self.design.place_among_the_papers().is_some() {
            (self.design.signal, self.design.output_power) = Default::default();
        }
        self.built_in_signal()
    }

    /// Refuses a rate or a number of carriers that is asked of one of the paper's signals.
    pub fn check_signal_can_be_shaped(&self) -> Result<(), Failure> {
        let set = self.overridden_keys();
        let asked = set.within(&["signal.sample_rate", "signal.carriers"]).next();
        asked.filter(|_| self.design.place_among_the_papers().is_some()).map_or(Ok(()), |key| {
            Err(Failure::Input(format!(
                "{key}: the paper's signals are fixed; give --standard, such as nr-20mhz-30khz"
            )))
        })
    }

    /// By the file or by a flag.
    pub(crate) fn set_keys(&self) -> SetKeys {
        SetKeys::new(&self.design, &(&self.written | &self.overridden))
    }

    /// By a flag.
    pub(crate) fn overridden_keys(&self) -> SetKeys {
        SetKeys::named_only(&self.design, &self.overridden)
    }

    /// Refuses values that cannot work, whatever the samples are.
    pub fn validate(&self) -> Result<(), Failure> {
        self.design.validate().map_err(|error| self.explain(&error))
    }

    /// The message for `error`, led by the file and line of its key if that came from the design file.
    pub fn explain(&self, error: &Error) -> Failure {
        let place = match (error, &self.file) {
            (Error::Setting { key, .. }, Some((path, text))) if !self.overridden.contains(key) => {
                line_of(text, key).map(|line| format!("{}: line {line}: ", path.display()))
            }
            _ => None,
        };
        Failure::Input(format!("{}{error}", place.unwrap_or_default()))
    }
}

/// A setting of a whole section as one for each key in it, so that the section's other keys stay as they are.
pub(crate) fn key_by_key(setting: &str) -> Vec<String> {
    let section = setting.split_once('=').filter(|(key, text)| !key.contains('.') && check_nesting(text).is_ok());
    let split = section.and_then(|(section, text)| {
        let keys: BTreeMap<String, serde_json::Value> = serde_yaml::from_str(text).ok()?;
        Some(keys.iter().map(|(key, value)| format!("{}.{key}={value}", section.trim())).collect())
    });
    split.unwrap_or_else(|| vec![setting.to_owned()])
}

/// The dotted key of each value in `tree`, which stands at `place`.
fn keys_in(tree: &Value, place: &str) -> BTreeSet<String> {
    let below = |(name, value): (&Value, &Value)| {
        keys_in(value, format!("{place}.{}", name.as_str().unwrap_or_default()).trim_start_matches('.'))
    };
    match tree {
        Value::Mapping(section) => section.iter().flat_map(below).collect(),
        Value::Null => BTreeSet::new(),
        _ => BTreeSet::from([place.to_owned()]),
    }
}

fn parse(text: &str) -> Result<Design, String> {
    check_nesting(text)?;
    let located = |error: serde_yaml::Error| {
        let message = error.to_string();
        let Some(at) = error.location() else { return with_suggestion(&message) };
        // The parser puts the place last, and our messages put it first.
        let problem = message.split(" at line ").next().unwrap_or_default();
        format!("line {}: {}", at.line(), with_suggestion(problem))
    };
    // A file of comments alone is an empty document, which stands for all defaults.
    Ok(serde_yaml::from_str::<Option<Design>>(text).map_err(located)?.unwrap_or_default())
}

/// The YAML scanner takes quadratic time on deep brackets, so they are counted first.
fn check_nesting(text: &str) -> Result<(), String> {
    let mut depth = 0usize;
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim_start().starts_with('#')) {
        for character in line.chars() {
            depth = if "[{".contains(character) {
                depth + 1
            } else {
                depth.saturating_sub("]}".contains(character).into())
            };
            if depth > DEEPEST_NESTING {
                return Err(format!("line {}: nested deeper than the limit of {DEEPEST_NESTING}", index + 1));
            }
        }
    }
    Ok(())
}

/// Serde quotes the unknown name and then each known one; this points out the nearest.
fn with_suggestion(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let nearest = quoted.next().and_then(|unknown| {
        let scored = quoted.map(|known| (strsim::jaro_winkler(unknown, known), known));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(score, _)| *score > 0.8)
    });
    let message = message.replace("unknown field", "unknown key").replace("unknown variant", "unknown value");
    match nearest {
        Some((_, known)) => format!("{message}; did you mean `{known}`?"),
        None => message,
    }
}

/// The line that holds the last part of a dotted key, found by following its parts down the file.
fn line_of(text: &str, key: &str) -> Option<usize> {
    let lines: Vec<&str> = text.lines().map(|line| line.split('#').next().unwrap_or(line)).collect();
    let names =
        |line: &str, part: &str| line.split([' ', '{', ',', '\t']).any(|word| word.strip_suffix(':') == Some(part));
    let below = |from: usize, part: &str| (from..lines.len()).find(|&index| names(lines[index], part));
    key.split('.').try_fold(0, below).map(|index| index + 1)
}
