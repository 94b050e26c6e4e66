//! What Windows asks of paths. Elsewhere these functions add nothing.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf, Prefix};
use std::{fs, io};

use crate::diag::{Error, Result, message};

/// The full path of something that exists, in the form that has no limit of length.
pub(crate) fn canonical(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        // Some virtual drives cannot resolve a path, and Wine cannot resolve a long one.
        Err(_) if cfg!(windows) && path.exists() => Ok(verbatim(std::path::absolute(path)?)),
        outcome => outcome,
    }
}

fn verbatim(absolute: PathBuf) -> PathBuf {
    let mut components = absolute.components();
    let Some(Component::Prefix(prefix)) = components.next() else {
        return absolute;
    };
    let mut start = OsString::from(r"\\?\");
    match prefix.kind() {
        Prefix::Disk(_) => start.push(prefix.as_os_str()),
        Prefix::UNC(server, share) => {
            start.extend([r"UNC\".as_ref(), server, r"\".as_ref(), share]);
        }
        _ => return absolute,
    }
    let mut path = PathBuf::from(start);
    path.extend(components);
    path
}

/// Windows would send such an output to a device or a hidden stream, or make a file that cannot be deleted.
pub(crate) fn refuse_forbidden_name(output: &Path) -> Result<()> {
    let name = output.file_name().unwrap_or_default().to_string_lossy();
    if cfg!(windows) && is_forbidden(&name) {
        return Err(Error::io(
            output,
            message!("Windows forbids this name; choose another"),
        ));
    }
    Ok(())
}

fn is_forbidden(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end();
    let is_device = matches!(
        stem.to_ascii_uppercase().as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'1'..=b'9']
            | [b'L', b'P', b'T', b'1'..=b'9']
    );
    let has_bad_character = name.contains(|c: char| c < ' ' || "<>:\"|?*".contains(c));
    let has_bad_end = name.ends_with(['.', ' ']);
    is_device || has_bad_character || has_bad_end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_streams_and_trailing_dots_are_forbidden() {
        for name in ["NUL", "con.gpkg", "Lpt1 .a.b", "a:b.gpkg", "a?", "lots."] {
            assert!(is_forbidden(name), "{name}");
        }
        for name in ["", "commune", "COM10.gpkg", "plan d'été.gpkg"] {
            assert!(!is_forbidden(name), "{name}");
        }
    }
}
