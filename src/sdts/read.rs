//! From the files of a transfer to its layers.

use super::extension::Description;
use super::names::prefix_of;
use super::options::ReadOptions;
use super::setting::Setting;
use super::transfer::Transfer;
use super::{check, layers};
use crate::diag::{Finding, Findings};
use crate::model::{Contents, Crs};
use crate::storage::File;

#[derive(Debug)]
pub(crate) struct Reading {
    /// That of its catalog.
    pub label: String,
    pub contents: Contents,
    pub crs: Option<Crs>,
    pub is_geographic: bool,
    /// What it is a map of, such as `HYDROGRAPHY`; or nothing.
    pub theme: String,
    pub findings: Vec<Finding>,
}

impl Reading {
    /// The path of its files up to the modules' names, such as `concord/HY01`.
    pub(crate) fn name(&self) -> &str {
        prefix_of(&self.label).unwrap_or(&self.label)
    }

    /// What tells its layers and its metadata from those of other transfers.
    pub(crate) fn prefix(&self) -> String {
        format!("{}_", self.name().replace('/', "_"))
    }
}

/// Reads all that can be read (§1.3.3). `files` are the modules beside the catalog, and its master dictionary.
pub(crate) fn read(catalog: &File, files: &[&File], options: &ReadOptions) -> Reading {
    let mut findings = Findings::new(options.limits.findings);
    let transfer = Transfer::read(catalog, files, options, &mut findings);
    let mut description = Description::read(&transfer, &mut findings);
    let setting = Setting::read(
        &transfer,
        description.as_ref(),
        options.height_unit,
        &mut findings,
    );
    if options.shows_modules {
        description = None;
    }
    let (mut contents, shapes) =
        layers::build(&transfer, &setting, description, options, &mut findings);
    if options.checks {
        check::run(&transfer, &setting, &shapes, &mut findings);
    }
    contents.metadata.extend(setting.metadata);
    Reading {
        label: catalog.label.clone(),
        contents,
        crs: setting.crs,
        is_geographic: setting.is_geographic,
        theme: theme(&transfer),
        findings: findings.finish(),
    }
}

fn theme(transfer: &Transfer<'_>) -> String {
    let stated = transfer.first_word(b"CATS", "THEM");
    if !stated.is_empty() || !transfer.first_word(b"IDEN", "DAST").starts_with("DLG") {
        return stated;
    }
    // The title of a DLG is like `CONCORD, MA / HYDROGRAPHY`.
    let title = transfer.first_word(b"IDEN", "TITL");
    let theme = title.split_once(" / ").map_or("", |(_, theme)| theme);
    theme.to_owned()
}
