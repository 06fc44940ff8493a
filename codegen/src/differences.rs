//! How a core's folder differs from what was generated.

use std::collections::BTreeMap;
use std::path::Path;

use pwdpd_files::{FileError, predistorter_json, read_predistorter};

use crate::folder::{Folder, is_added_vectors, verilog_files};
use crate::hash::sha256;
use crate::render::MODEL_PATH;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Difference {
    Edited,
    Missing,
    Added,
}

/// The generated files that are edited or missing, and those of the user's that a simulation reads.
pub struct Differences(BTreeMap<String, Difference>);

const OTHER_MODEL: &str = "is not the predistorter that this core was generated from; \
    put that one back, or run `pwdpd generate` to get the core of this one";

/// Git may change the line ends of any file, and an editor the layout of the model. Neither changes the meaning.
fn difference(folder: &Folder, name: &str) -> Result<Option<Difference>, FileError> {
    let path = folder.path.join(name);
    if !path.is_file() {
        return Ok(Some(Difference::Missing));
    }
    let bytes = std::fs::read(&path).map_err(|error| FileError::new(&path, format!("cannot be read: {error}")))?;
    let is_generated = |text: String| folder.manifest.files.get(name) == Some(&sha256(text.as_bytes()));
    let is_same = is_generated(String::from_utf8_lossy(&bytes).replace("\r\n", "\n"))
        || name == MODEL_PATH && read_predistorter(&path).is_ok_and(|model| is_generated(predistorter_json(&model)));
    Ok((!is_same).then_some(Difference::Edited))
}

/// Refuses a folder whose model was replaced. Vectors that were made from that would not be the core's.
pub fn check_model(folder: &Folder) -> Result<(), FileError> {
    match difference(folder, MODEL_PATH)? {
        Some(Difference::Edited) => Err(FileError::new(&folder.path.join(MODEL_PATH), OTHER_MODEL)),
        _ => Ok(()),
    }
}

impl Differences {
    /// Compares each file with its hash in the manifest.
    pub fn find(folder: &Folder) -> Result<Self, FileError> {
        let (generated, mut found) = (&folder.manifest.files, BTreeMap::new());
        let sources = ["rtl", "tb"].into_iter().flat_map(|part| verilog_files(&folder.path, part).unwrap_or_default());
        let sources = sources.map(|path| path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
        // A list or a subfolder that cannot be read is reported by the step that needs it.
        let read = sources.chain(folder.vector_files().unwrap_or_default());
        found.extend(read.filter(|name| !generated.contains_key(name)).map(|name| (name, Difference::Added)));
        for name in generated.keys().map(String::as_str).filter(|name| *name != MODEL_PATH).chain([MODEL_PATH]) {
            found.extend(difference(folder, name)?.map(|difference| (name.to_owned(), difference)));
        }
        Ok(Self(found))
    }

    /// Why no simulation could show that the core equals its model: the model or the vectors are not its own.
    pub fn objection(&self) -> Option<String> {
        let is_spoilt = |&(name, &difference): &(&String, &Difference)| match difference {
            Difference::Edited => is_vector_file(name),
            Difference::Missing => is_vector_file(name) && !is_added_vectors(Path::new(name)),
            Difference::Added => false,
        };
        match self.0.get(MODEL_PATH) {
            Some(Difference::Missing) => {
                Some(format!("{MODEL_PATH} is missing; put it back, or generate the core again"))
            }
            Some(_) => Some(format!("{MODEL_PATH} {OTHER_MODEL}")),
            None => self.0.iter().find(is_spoilt).map(|(name, &difference)| {
                let problem = match difference {
                    Difference::Missing => "is missing",
                    _ => "does not hold the vectors that were generated for this core",
                };
                format!(
                    "{name} {problem}; put it back, or generate the core again. \
                     Vectors of your own go into a new file, named in vectors/list.txt"
                )
            }),
        }
    }

    /// What a reader of any verdict must know, as clauses.
    pub fn notes(&self) -> Vec<String> {
        let described = |(name, difference): (&String, &Difference)| match difference {
            Difference::Edited => format!("{name} was edited"),
            Difference::Missing => format!("{name} is missing"),
            Difference::Added => format!("{name} was added"),
        };
        let list = self.0.iter().map(described).collect::<Vec<_>>().join(", ");
        let files = (!list.is_empty()).then(|| format!("the folder is not as it was generated: {list}"));
        let bench = "the verdict comes from a test bench that was changed, and is only as good as that";
        files.into_iter().chain(self.0.keys().any(|name| name.starts_with("tb/")).then(|| bench.to_owned())).collect()
    }
}

fn is_vector_file(name: &str) -> bool {
    name.starts_with("vectors/") && name.ends_with(".hex")
}

/// The vector files that came with the core, whether or not its list still names them.
pub fn own_vector_files(folder: &Folder) -> impl Iterator<Item = &String> {
    folder.manifest.files.keys().filter(|name| is_vector_file(name) && !is_added_vectors(Path::new(name)))
}
