//! Telling the user of the files that were set aside.

use std::path::Path;

use pwdpd_codegen::folder::is_added_vectors;

/// One sentence on a file that was kept as `backup`.
pub fn backup_note(backup: &Path) -> String {
    if is_added_vectors(backup) {
        let remedy = "Add them to the new core with `pwdpd vectors`.";
        format!("The vectors that you added were for the earlier core, and are kept as {}. {remedy}", backup.display())
    } else {
        format!("Your edited file is kept as {}.", backup.display())
    }
}
