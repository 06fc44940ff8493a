//! A core's folder on disk. Its manifest says which files are pwdpd's; no other is ever replaced or removed.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use pwdpd_files::{
    Changes, FileError, InputFiles, check_not_input, check_outputs, is_stream, predistorter_json, read_predistorter,
    read_text, release_input,
};
use pwdpd_model::Predistorter;

use crate::Files;
use crate::hash::sha256;
use crate::manifest::{self, Manifest};
use crate::render::{MODEL_PATH, render};
use crate::vectors::fusesoc_line;
use crate::view::Core;

const VECTOR_LIST: &str = "vectors/list.txt";
/// How the name of a vector file that the user added begins.
const ADDED: &str = "extra";

/// Every file of a core's folder. `vectors` has the name and the text of each vector file.
pub fn core_files(core: &Core, vectors: Vec<(&str, String)>) -> Files {
    let mut files = render(core);
    files.entry(fusesoc_path(core.name)).or_default().push_str(&fusesoc_line(VECTOR_LIST));
    for (name, text) in vectors {
        for (listing, line) in mentions(core.name, &vector_path(name)) {
            files.entry(listing).or_default().push_str(&line);
        }
        files.insert(vector_path(name), text);
    }
    files.insert(manifest::PATH.to_owned(), manifest::render(core, &files));
    files
}

fn vector_path(name: &str) -> String {
    format!("vectors/{name}.hex")
}

/// Whether `path` is a vector file that the user added, or its backup.
pub fn is_added_vectors(path: &Path) -> bool {
    path.parent().is_some_and(|folder| folder.ends_with("vectors"))
        && path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(ADDED))
}

fn fusesoc_path(module: &str) -> String {
    format!("{module}.core")
}

/// The files that list the vectors, each with its line for one more.
fn mentions(module: &str, vectors: &str) -> [(String, String); 2] {
    [(VECTOR_LIST.to_owned(), format!("{vectors}\n")), (fusesoc_path(module), fusesoc_line(vectors))]
}

/// The hash of each file that pwdpd has written into `folder`.
fn written_before(folder: &Path) -> Result<BTreeMap<String, String>, FileError> {
    match folder.join(manifest::PATH) {
        path if is_stream(&path) => Err(FileError::not_ours(&path)),
        path if path.exists() => Ok(Folder::open(folder)?.manifest.files),
        _ => Ok(BTreeMap::new()),
    }
}

/// Refuses a folder in which a file that pwdpd did not write has a name that every core needs.
pub fn check_vacant(folder: &Path) -> Result<(), FileError> {
    check_names(folder, &[])
}

/// The same, with the names that follow from that of the core's top module.
#[cfg_attr(doc, doc(hidden))]
pub fn check_vacant_for(folder: &Path, module: &str) -> Result<(), FileError> {
    let names = ["{}.f", "{}.core", "{}.rdl", "rtl/{}.v", "tb/{}_tb.v", "sw/{}.h"];
    check_names(folder, &names.map(|name| name.replace("{}", module)))
}

fn check_names(folder: &Path, others: &[String]) -> Result<(), FileError> {
    let ours = written_before(folder)?;
    let names = || ["README.md", MODEL_PATH, VECTOR_LIST].into_iter().chain(others.iter().map(String::as_str));
    ours.keys().try_for_each(|name| check_not_input(&folder.join(name)))?;
    check_outputs(names().chain([manifest::PATH]).map(|name| folder.join(name)))?;
    let mut unlisted = names().filter(|name| !ours.contains_key(*name)).map(|name| folder.join(name));
    unlisted.find(|path| path.exists() && !is_stream(path)).map_or(Ok(()), |path| Err(FileError::not_ours(&path)))
}

/// Whether the file holds the predistorter whose text is `json`. It does not count as an input for having been asked.
fn holds_model(path: &Path, json: &str) -> bool {
    !is_stream(path)
        && InputFiles::new().guard(|| read_predistorter(path)).is_ok_and(|stored| predistorter_json(&stored) == json)
}

/// New contents for a folder, already checked against what is there.
pub struct Update {
    folder: PathBuf,
    /// Without those that are there already.
    files: Files,
    /// With the vectors that the user added.
    edited: Vec<PathBuf>,
    stale: Vec<PathBuf>,
}

impl Update {
    /// Refuses if a file that pwdpd did not write is in the way. Nothing is written yet.
    pub fn prepare(mut files: Files, folder: &Path) -> Result<Self, FileError> {
        let ours = written_before(folder)?;
        let (mut edited, mut stale, mut unchanged) = (Vec::new(), Vec::new(), Vec::new());
        let replaced = files.keys().filter(|name| *name != manifest::PATH);
        for name in replaced.chain(ours.keys().filter(|name| !files.contains_key(*name))) {
            let (path, new) = (folder.join(name), files.get(name));
            if !path.exists() || is_stream(&path) {
                continue;
            }
            let present =
                std::fs::read(&path).map_err(|error| FileError::new(&path, format!("is in the way: {error}")))?;
            if new.is_some_and(|text| text.as_bytes() == present) {
                unchanged.push(name.clone());
                continue;
            }
            match ours.get(name) {
                None => return Err(FileError::not_ours(&path)),
                // The link may lead to any file of the user's, far from where the backup would be.
                Some(hash) if *hash != sha256(&present) && path.is_symlink() => return Err(FileError::not_ours(&path)),
                Some(hash) if *hash != sha256(&present) || is_added_vectors(&path) => edited.push(path.clone()),
                Some(_) => {}
            }
            if new.is_none() {
                check_not_input(&path)?;
                stale.push(path);
            }
        }
        files.retain(|name, _| !unchanged.contains(name));
        // A core can be made again from its own model, even if an editor has laid that out in another way.
        if files.get(MODEL_PATH).is_some_and(|new| holds_model(&folder.join(MODEL_PATH), new)) {
            release_input(&folder.join(MODEL_PATH));
        }
        check_outputs(files.keys().map(|name| folder.join(name)))?;
        Ok(Self { folder: folder.to_owned(), files, edited, stale })
    }

    /// Writes all the files or none, and returns the backups of those that the user had edited or added.
    pub fn apply(self) -> Result<Vec<PathBuf>, FileError> {
        let mut changes = Changes::default();
        let backups = self.add_to(&mut changes)?;
        changes.commit().map(|()| backups)
    }

    /// The same, as part of a larger step.
    #[cfg_attr(doc, doc(hidden))]
    pub fn add_to(self, changes: &mut Changes) -> Result<Vec<PathBuf>, FileError> {
        let backups = self.edited.iter().map(|path| changes.back_up(path)).collect::<Result<_, _>>()?;
        self.stale.iter().for_each(|path| changes.remove(path));
        // The manifest goes last, so that it never vouches for a file that is not there yet.
        let (manifest, others): (Vec<_>, Vec<_>) = self.files.iter().partition(|(name, _)| *name == manifest::PATH);
        for (name, text) in others.into_iter().chain(manifest) {
            changes.write(&self.folder.join(name), text)?;
        }
        Ok(backups)
    }
}

/// The `.v` files in one subfolder, relative to `folder` and sorted.
pub fn verilog_files(folder: &Path, subfolder: &str) -> Result<Vec<PathBuf>, FileError> {
    let path = folder.join(subfolder);
    let entries =
        path.read_dir().map_err(|error| FileError::new(&path, format!("{error}; generate the core again")))?;
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| Path::new(subfolder).join(entry.file_name())).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "v"));
    files.sort();
    Ok(files)
}

/// A folder that pwdpd generated.
pub struct Folder {
    /// Where it is.
    pub path: PathBuf,
    /// What it says about itself.
    pub manifest: Manifest,
}

impl Folder {
    /// Reads and checks its manifest.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let file = path.join(manifest::PATH);
        let refuse = |problem: String| Err(FileError::new(&file, problem));
        let text = read_text(&file, "give the folder that `pwdpd generate` wrote (after `run`, that is DIR/hdl)")?;
        let manifest: Manifest = match serde_json::from_str(&text) {
            Ok(manifest) => manifest,
            Err(error) => return refuse(format!("is no pwdpd manifest ({error}); generate into another folder")),
        };
        if manifest.format_version != manifest::FORMAT_VERSION {
            return refuse(format!(
                "format version {} is unknown to this release; update pwdpd",
                manifest.format_version
            ));
        }
        let inside = |name: &&String| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        if let Some(name) = manifest.files.keys().find(|name| !inside(name)) {
            return refuse(format!("lists {name:?}, which lies outside the folder; generate into another folder"));
        }
        if !manifest.module.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return refuse(format!("{:?} is not a module name; generate the core again", manifest.module));
        }
        Ok(Self { path: path.to_owned(), manifest })
    }

    /// What the core was made from.
    pub fn predistorter(&self) -> Result<Predistorter, FileError> {
        read_predistorter(&self.path.join(MODEL_PATH))
    }

    /// The paths in `vectors/list.txt`. Each must exist.
    pub fn vector_files(&self) -> Result<Vec<String>, FileError> {
        let (list, remedy) = (self.path.join(VECTOR_LIST), "generate the core again");
        let files: Vec<String> = read_text(&list, remedy)?.split_whitespace().map(str::to_owned).collect();
        match files.iter().find(|file| !self.path.join(file).is_file()) {
            Some(file) => Err(FileError::new(&self.path.join(file), format!("is missing; {remedy}"))),
            None if files.is_empty() => Err(FileError::new(&list, format!("names no vectors; {remedy}"))),
            None => Ok(files),
        }
    }

    /// Adds a vector file and returns its path. `text` is given the file's number.
    pub fn add_vectors(&self, text: impl FnOnce(&Core, u64) -> String) -> Result<PathBuf, FileError> {
        let predistorter = self.predistorter()?;
        let name = |number: u64| vector_path(&format!("{ADDED}{number}"));
        let number = (1..)
            .find(|&number| self.path.join(name(number)).symlink_metadata().is_err())
            .expect("some number is free");
        let script = text(&Core::new(&predistorter), number);
        self.vector_files()?;

        let manifest_path = self.path.join(manifest::PATH);
        let mut manifest: serde_json::Value =
            serde_json::from_str(&read_text(&manifest_path, "generate the core again")?)
                .map_err(|error| FileError::new(&manifest_path, error))?;
        let mut changes = Changes::default();
        changes.write(&self.path.join(name(number)), &script)?;
        manifest["files"][name(number)] = sha256(script.as_bytes()).into();
        for (listing, line) in mentions(&self.manifest.module, &name(number)) {
            let Ok(before) = std::fs::read_to_string(self.path.join(&listing)) else { continue };
            let after = format!("{}\n{line}", before.trim_end());
            changes.write(&self.path.join(&listing), &after)?;
            // An edited file must stay known as one, so that generating again keeps it.
            if self.manifest.files.get(&listing) == Some(&sha256(before.as_bytes())) {
                manifest["files"][listing] = sha256(after.as_bytes()).into();
            }
        }
        changes.write(&manifest_path, format!("{manifest:#}\n"))?;
        changes.commit()?;
        Ok(self.path.join(name(number)))
    }
}
