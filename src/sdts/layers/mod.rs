//! Turns a transfer into tables.

mod areas;
mod borders;
mod builder;
mod columns;
mod join;
mod modules;
mod paths;
mod restored;
mod shapes;
mod style;

pub(crate) use columns::widest_kind;
pub(crate) use modules::drop_repeated_aliases;
pub(crate) use paths::{ends, label_column};
pub(crate) use shapes::Shapes;

use super::extension::Description;
use super::options::ReadOptions;
use super::profile::{is_attribute, is_object};
use super::setting::Setting;
use super::transfer::Transfer;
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
    let is_shown = |&index: &usize| {
        let module = &transfer.modules[index];
        let is_described = (description.as_ref()).is_some_and(|it| it.accounts_for(&module.name));
        (is_object(&module.tag) || is_attribute(&module.tag)) && !is_described
    };
    let shown: Vec<usize> = (0..transfer.modules.len()).filter(is_shown).collect();
    // Restored layers take rings and composites piece by piece, exactly as they were written.
    let wants_all = !shown.is_empty() || options.checks;
    let mut shapes = builder::shapes(transfer, setting, wants_all, &options.limits, findings);
    let mut contents = match description {
        Some(description) => {
            restored::contents(transfer, setting, &mut shapes, description, findings)
        }
        None => Contents::default(),
    };
    if !shown.is_empty() {
        let others = modules::contents(transfer, setting, &mut shapes, &shown, options, findings);
        for mut table in others.tables {
            let is_taken = |name: &str| contents.table(name).is_some();
            table.schema.name = unique_name(&table.schema.name, is_taken);
            contents.tables.push(table);
        }
        contents.domains.extend(others.domains);
    }
    (contents, shapes)
}
