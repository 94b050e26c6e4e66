//! Turns a lot into tables.

mod columns;
mod context;
mod findings;
mod labels;
mod layout;
mod legacy;
mod names;
mod objects;
mod placement;
mod relations;
mod shapes;
mod style;
#[cfg(test)]
mod tests;
mod turn;

pub(crate) use findings::findings_table;
pub(crate) use legacy::{LegacyOptions, is_legacy_name, legacy, legacy_order};
pub(crate) use shapes::Shapes;
pub(crate) use turn::Directions;

use foldhash::HashSet;

use super::identity::Identity;
use super::lot::Lot;
use crate::diag::Findings;
use crate::model::{Contents, Domain, DomainForm, FieldType, Table};
use context::{Context, LayerNames};

/// The layers of the `PCI` schema.
pub(crate) fn pci(
    lot: &Lot<'_>,
    identity: &Identity,
    shapes: &Shapes,
    findings: &mut Findings,
) -> Contents {
    let mut names = LayerNames::new();
    let context = Context::new(lot, identity, shapes, &mut names);
    let mut contents = Contents::default();
    for class in 0..lot.catalog.classes.len() {
        if !lot.by_class.get(class).is_empty() {
            let table = objects::table(&context, class, findings);
            contents.tables.push(table);
        }
    }
    relations::add_tables(&context, &mut names, &mut contents);
    contents.domains = domains(lot, &contents.tables);
    contents
}

/// The lists of codes that these tables use.
fn domains(lot: &Lot<'_>, tables: &[Table]) -> Vec<Domain> {
    let mut wanted: HashSet<&str> = tables
        .iter()
        .flat_map(|table| &table.schema.fields)
        .filter_map(|field| field.domain.as_deref())
        .collect();
    let mut domains = Vec::new();
    for attribute in lot.catalog.attributes.iter() {
        if let Some(codes) = attribute.codes
            && wanted.remove(attribute.code)
        {
            domains.push(Domain {
                name: attribute.code.to_owned(),
                description: attribute.definition.to_owned(),
                kind: FieldType::Text,
                form: DomainForm::Coded,
                codes: codes.clone(),
            });
        }
    }
    domains
}
