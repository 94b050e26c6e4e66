//! Puts one small file in place, whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::diag::{Error, Result, message};
use crate::storage::{canonical, refuse_forbidden_name};

/// Replaces whatever file is at the path, or leaves it as it was. A link is written through.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    refuse_forbidden_name(path)?;
    replace(path, bytes)
        .map_err(|error| Error::io(path, message!("cannot be written: {error}", error)))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let earlier = fs::metadata(path).ok();
    match &earlier {
        // A pipe or a device, such as /dev/stdout, must not be renamed over.
        Some(earlier) if !earlier.is_file() => return fs::write(path, bytes),
        Some(earlier) if earlier.permissions().readonly() => {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        _ => {}
    }
    let path = canonical(path).or_else(|_| std::path::absolute(path))?;
    let folder = canonical(path.parent().unwrap_or(&path))?;
    let mut draft = tempfile::Builder::new().make_in(&folder, |path| fs::File::create_new(path))?;
    draft.write_all(bytes)?;
    if let Some(earlier) = earlier {
        // Some file systems have no permissions to set.
        let _ = draft.as_file().set_permissions(earlier.permissions());
    }
    // Windows renames no file that is open.
    let draft = draft.into_temp_path();
    Ok(draft.persist(folder.join(path.file_name().unwrap_or_default()))?)
}
