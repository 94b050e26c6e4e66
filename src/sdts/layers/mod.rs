//! Turns a transfer into tables.

mod builder;
mod join;
mod modules;
mod paths;
mod restored;
mod shapes;
mod style;

pub(crate) use paths::ends;
pub(crate) use shapes::Shapes;

use super::ReadOptions;
use super::extension::Description;
use super::profile::{is_attribute, is_object};
use super::transfer::Transfer;
use super::transfer::setting::Setting;
use crate::diag::Findings;
use crate::model::{Contents, unique_name};

/// The layers that the description tells of, then one for each module that it does not account for.
pub(crate) fn build(
    transfer: &Transfer<'_>,
    setting: &Setting,
    description: Option<Description>,
    options: &ReadOptions,
    findings: &mut Findings,
) -> (Contents, Shapes) {
    let is_shown = |&number: &usize| {
        let module = &transfer.modules[number];
        (is_object(&module.tag) || is_attribute(&module.tag))
            && !description
                .as_ref()
                .is_some_and(|description| description.accounts_for(&module.name))
    };
    let shown: Vec<usize> = (0..transfer.modules.len()).filter(is_shown).collect();
    // Restored layers take rings and composites piece by piece, exactly as they were written.
    let wants_all = !shown.is_empty() || options.checks;
    let mut shapes = builder::shapes(transfer, setting, wants_all, &options.limits, findings);
    let mut contents = match description {
        Some(description) => restored::contents(transfer, &mut shapes, description, findings),
        None => Contents::default(),
    };
    let others = modules::contents(
        transfer,
        setting,
        &mut shapes,
        &shown,
        options.checks,
        findings,
    );
    for mut table in others.tables {
        table.schema.name = unique_name(&table.schema.name, |name| contents.table(name).is_some());
        contents.tables.push(table);
    }
    contents.domains.extend(others.domains);
    (contents, shapes)
}
