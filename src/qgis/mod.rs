//! The look of the printed plan in QGIS: as a project, and as the default styles of a GeoPackage.
//!
//! `plan` says how each class looks, `layers` finds the look of each layer of a dataset, and `style` words it
//! in QGIS's XML, which `project` wraps in a project.

mod changes;
mod labels;
mod layers;
mod plan;
mod project;
mod style;
mod xml;

use std::path::Path;

use crate::dataset::{Dataset, Host};
use crate::diag::{Error, Message, Result, message};
use crate::drivers::{self, Request};
use crate::geopackage::{self, Style};
use crate::storage::output::save;
use crate::storage::{canonical, file_name, has_suffix, refuse_forbidden_name};
use layers::Layer;

pub(crate) struct Project {
    pub layer_count: usize,
    pub warnings: Vec<Message>,
}

pub(crate) fn default_styles(dataset: &Dataset) -> Vec<Style> {
    let mut styles = Vec::new();
    for layer in layers_of(dataset) {
        if layer.is_shown() && layer.is_drawable() {
            styles.push(Style {
                layer: layer.schema.name.clone(),
                title: layer.title().to_owned(),
                qml: style::qml(&layer),
            });
        }
    }
    styles.extend(
        dataset
            .layers
            .iter()
            .filter_map(|layer| changes::style(layer)),
    );
    styles
}

fn layers_of(dataset: &Dataset) -> Vec<Layer> {
    let layers = dataset.layers.iter();
    layers
        .map(|layer| Layer::new(layer.schema.as_ref().clone(), layer.extent))
        .collect()
}

pub(crate) fn write_project(request: &Request, output: &Path, host: &dyn Host) -> Result<Project> {
    if !has_suffix(&file_name(output), ".qgs") {
        return Err(Error::io(output, message!("name a .qgs file")));
    }
    refuse_forbidden_name(output)?;
    let data = canonical(&request.path).map_err(|error| Error::io(&request.path, error))?;
    let folder = match output.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    let folder = canonical(folder).map_err(|error| Error::io(output, error))?;
    let source = source_path(&data, &folder)?;

    let mut warnings = Vec::new();
    let layers = if geopackage::is_geopackage(&request.path, host) {
        let tables = geopackage::describe(&request.path, host)?.into_iter();
        tables
            .map(|table| Layer::new(table.schema, table.extent))
            .collect()
    } else {
        let (_, dataset) = drivers::open(request, host)?;
        warnings.clone_from(&dataset.warnings);
        layers_of(&dataset)
    };
    let text = project::write(&file_name(&data), &source, &request.options, &layers);
    save(output, text.as_bytes())?;
    Ok(Project {
        layer_count: layers.len(),
        warnings,
    })
}

/// A project that lies above its data can be moved with it.
fn source_path(data: &Path, folder: &Path) -> Result<String> {
    let path = match data.strip_prefix(folder) {
        Ok(inner) => Path::new(".").join(inner),
        Err(_) => data.to_owned(),
    };
    match path.to_str() {
        Some(text) if text.contains('|') || text.contains(char::is_control) => {}
        Some(text) if cfg!(windows) => return Ok(with_forward_slashes(text)),
        Some(text) => return Ok(text.to_owned()),
        None => {}
    }
    Err(Error::io(
        data,
        message!("QGIS cannot take this path; rename it"),
    ))
}

/// A Windows path as QGIS writes it, without the prefix of a canonical one.
fn with_forward_slashes(path: &str) -> String {
    let path = path.replace('\\', "/");
    match path.strip_prefix("//?/UNC/") {
        Some(shared) => format!("//{shared}"),
        None => path.trim_start_matches("//?/").to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_paths_are_written_as_qgis_writes_them() {
        assert_eq!(
            with_forward_slashes(r".\data\plan.gpkg"),
            "./data/plan.gpkg"
        );
        assert_eq!(with_forward_slashes(r"\\?\C:\plan.gpkg"), "C:/plan.gpkg");
        assert_eq!(
            with_forward_slashes(r"\\?\UNC\sig\pci\plan.gpkg"),
            "//sig/pci/plan.gpkg"
        );
    }
}
