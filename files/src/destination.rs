//! Where an output's path leads, and whether it may be written.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use crate::error::{FileError, unwritable};
use crate::inputs::check_not_input;

/// Each file that this process has open has its number as a name in here. `/dev/stdout` is a link to one.
const DESCRIPTOR_FOLDERS: [&str; 2] = ["/dev/fd", "/proc/self/fd"];

#[derive(PartialEq)]
pub(crate) enum Destination {
    /// An ordinary file, which need not exist yet, by its full path with no links in it.
    File(PathBuf),
    /// A FIFO, a device, or a file that our caller has opened. It is written into, and never replaced.
    Stream,
    /// The stream that messages go to unless they are diverted.
    StandardOutput,
}

impl Destination {
    /// Refuses an input, and what plainly cannot be written.
    pub(crate) fn checked(path: &Path) -> Result<Self, FileError> {
        check_not_input(path)?;
        let destination = Self::of(path).map_err(unwritable(path))?;
        if matches!(&destination, Self::File(file) if file.exists()) {
            // A rename would not heed the file's write protection.
            File::options().append(true).open(path).map_err(unwritable(path))?;
        }
        Ok(destination)
    }

    fn of(path: &Path) -> io::Result<Self> {
        let is_special = match path.metadata() {
            Ok(found) if found.is_dir() => return Err(io::Error::other("a folder is in the way")),
            Ok(found) => !found.is_file(),
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            Err(error) => return Err(error),
        };
        let mut place = std::path::absolute(path)?;
        // A circle of links was an error above.
        loop {
            let (Some(folder), Some(name)) = (place.parent(), place.file_name()) else {
                return Err(io::Error::other("it names no file"));
            };
            let folder = full_path(folder)?;
            if DESCRIPTOR_FOLDERS.iter().any(|known| Path::new(known).canonicalize().is_ok_and(|own| own == folder)) {
                place.metadata()?;
                return Ok(if name == "1" { Self::StandardOutput } else { Self::Stream });
            }
            match place.read_link() {
                Ok(next) => place = folder.join(next),
                Err(_) if is_special => return Ok(Self::Stream),
                Err(_) => return Ok(Self::File(folder.join(name))),
            }
        }
    }
}

/// The longest start of an absolute path that exists.
fn existing_part(path: &Path) -> &Path {
    path.ancestors().find(|part| part.symlink_metadata().is_ok()).unwrap_or(path)
}

/// Of a folder that may have to be made first.
fn full_path(folder: &Path) -> io::Result<PathBuf> {
    let existing = existing_part(folder);
    let missing = folder.strip_prefix(existing).expect("an ancestor is a prefix");
    // Such a path seems vacant now, and would lead to an existing file once the folder is made.
    if missing.components().any(|part| part == Component::ParentDir) {
        return Err(io::Error::other("`..` follows a folder that does not exist"));
    }
    Ok(existing.canonicalize()?.join(missing))
}

/// Refuses now what writing these files would refuse later. It leaves no trace.
pub fn check_outputs(paths: impl IntoIterator<Item = PathBuf>) -> Result<(), FileError> {
    let mut earlier: Vec<(PathBuf, PathBuf)> = Vec::new();
    for path in paths {
        let Destination::File(file) = Destination::checked(&path)? else { continue };
        if let Some((other, _)) = earlier.iter().find(|(_, its_file)| *its_file == file) {
            return Err(FileError::new(&path, format!("is the same file as {}; remove the link", other.display())));
        }
        let folder = existing_part(file.parent().unwrap_or(&file));
        tempfile::tempfile_in(folder).map_err(|error| unwritable(&path)(error.kind().into()))?;
        earlier.push((path, file));
    }
    Ok(())
}

/// Whether `path` leads to a FIFO, a device or the like, whose reader takes one version only.
pub fn is_stream(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::Stream | Destination::StandardOutput))
}

/// Whether `path` is `/dev/stdout` by any name.
pub fn is_standard_output(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::StandardOutput))
}
