//! From the files of a transfer to its layers.

use encoding_rs::Encoding;

use super::extension::Description;
use super::transfer::Transfer;
use super::transfer::setting::Setting;
use super::{HeightUnit, check, layers};
use crate::diag::{Finding, Findings, Limits};
use crate::model::{Contents, Crs};
use crate::storage::{File, has_suffix};

const CATALOG: &str = "CATD.DDF";

pub(crate) fn is_catalog(name: &str) -> bool {
    has_suffix(name, CATALOG)
}

pub(crate) fn is_module(name: &str) -> bool {
    has_suffix(name, ".DDF")
}

/// Every raster transfer has a raster definition module.
pub(crate) fn is_raster_module(name: &str) -> bool {
    has_suffix(name, "RSDF.DDF")
}

/// The name of the catalog that goes with a module's file.
pub(crate) fn catalog_of(name: &str) -> Option<String> {
    Some(format!(
        "{}{CATALOG}",
        name.get(..name.len().checked_sub(CATALOG.len())?)
            .filter(|_| is_module(name))?
    ))
}

#[derive(Clone, Debug)]
pub(crate) struct ReadOptions {
    pub encoding: Option<&'static Encoding>,
    pub height_unit: Option<HeightUnit>,
    /// One layer for each module, even where the layers that went in could be restored.
    pub shows_modules: bool,
    pub checks: bool,
    pub limits: Limits,
}

#[derive(Debug)]
pub(crate) struct Reading {
    pub contents: Contents,
    pub crs: Option<Crs>,
    pub findings: Vec<Finding>,
}

/// Reads all that can be read (§1.3.3). `files` are the modules beside the catalog.
pub(crate) fn read(catalog: &File, files: &[&File], options: &ReadOptions) -> Reading {
    let mut findings = Findings::new(options.limits.findings);
    let transfer = Transfer::read(catalog, files, options, &mut findings);
    let description = Description::read(&transfer, &mut findings);
    let setting = Setting::read(
        &transfer,
        description.as_ref(),
        options.height_unit,
        &mut findings,
    );
    let description = description.filter(|_| !options.shows_modules);
    let (mut contents, shapes) =
        layers::build(&transfer, &setting, description, options, &mut findings);
    if options.checks {
        check::run(&transfer, &setting, &shapes, &mut findings);
    }
    contents.metadata.extend(setting.metadata);
    Reading {
        contents,
        crs: setting.crs,
        findings: findings.finish(),
    }
}
