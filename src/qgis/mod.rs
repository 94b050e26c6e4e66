//! `arpent qgis`: a project that draws a dataset like the printed plan.
//!
//! `layers` finds what the dataset has, `plan` says how each class looks, and `project` writes the XML.

mod layers;
mod plan;
mod project;
mod xml;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::dataset::Host;
use crate::diag::{Error, Message, Result, message};
use crate::drivers::Request;
use crate::storage::{file_name, has_suffix};

pub(crate) struct Project {
    pub layer_count: usize,
    pub warnings: Vec<Message>,
}

pub(crate) fn write_project(request: &Request, output: &Path, host: &dyn Host) -> Result<Project> {
    if !has_suffix(&file_name(output), ".qgs") {
        return Err(Error::io(output, message!("name a .qgs file")));
    }
    let data = fs::canonicalize(&request.path).map_err(|error| Error::io(&request.path, error))?;
    let folder = output
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")))
        .map_err(|error| Error::io(output, error))?;
    let source = source_path(&data, &folder)?;
    let (layers, warnings) = layers::of(request, host)?;
    let text = project::write(&file_name(&data), &source, &request.options, &layers);
    save(&text, &folder, output)
        .map_err(|error| Error::io(output, message!("cannot be written: {error}", error)))?;
    Ok(Project {
        layer_count: layers.len(),
        warnings,
    })
}

/// A project that lies above its data can be moved with it.
fn source_path(data: &Path, folder: &Path) -> Result<String> {
    let path = data
        .strip_prefix(folder)
        .map_or(data.to_owned(), |inner| PathBuf::from(".").join(inner));
    match path.to_str() {
        Some(text) if !text.contains('|') && !text.contains(char::is_control) => {
            Ok(text.to_owned())
        }
        _ => Err(Error::io(
            data,
            message!("QGIS cannot take this path; rename it"),
        )),
    }
}

fn save(text: &str, folder: &Path, output: &Path) -> io::Result<()> {
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    file.persist(output)?;
    Ok(())
}
