//! `arpent qgis`: a project that draws a dataset like the printed plan.
//!
//! `layers` finds what the dataset has, `plan` says how each class looks, and `project` writes the XML.

mod layers;
mod plan;
mod project;
mod xml;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use arpent::dataset::Request;

pub fn run(request: &Request, output: &Path) -> Result<String> {
    ensure!(
        output
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("qgs")),
        "{}: name a .qgs file",
        output.display()
    );
    let data =
        std::fs::canonicalize(&request.path).with_context(|| request.path.display().to_string())?;
    let folder = output
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let folder = std::fs::canonicalize(folder).with_context(|| output.display().to_string())?;
    // A project that lies above its data can be moved with it.
    let source = data
        .strip_prefix(&folder)
        .map_or(data.clone(), |inner| PathBuf::from(".").join(inner));
    let source = source
        .to_str()
        .filter(|path| !path.contains('|') && !path.contains(char::is_control));
    let source = source
        .with_context(|| format!("{}: QGIS cannot take this path; rename it", data.display()))?;

    let layers = layers::of(request)?;
    let text = project::write(
        &arpent::storage::file_name(&data),
        source,
        &request.options,
        &layers,
    );
    let written = tempfile::Builder::new()
        .make_in(&folder, |path| std::fs::File::create_new(path))
        .and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            Ok(file.persist(output)?)
        });
    written.with_context(|| format!("{} cannot be written", output.display()))?;
    Ok(format!(
        "Wrote {} with {} layers.\n",
        output.display(),
        layers.len()
    ))
}
