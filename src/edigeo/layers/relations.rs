//! The link tables.

use std::collections::BTreeSet;

use super::columns::{attributes_used, described, plain_field};
use super::context::{Context, LayerNames};
use crate::edigeo::fields::{CHILD_UID, INSEE_CODE, PARENT_UID, SHEET_ID, SHEET_IDS};
use crate::edigeo::lot::links::Association;
use crate::model::{Batch, Contents, Field, Relationship, Schema, Table};

pub(super) fn add_tables(context: &Context<'_, '_>, names: &mut LayerNames, to: &mut Contents) {
    let lot = context.lot;
    for links in lot
        .graph
        .associations
        .chunk_by(|a, b| a.relation == b.relation)
    {
        let name = names.claim(lot.catalog.relations[links[0].relation as usize].id);
        to.relationships
            .extend(relationships(context, &name, links));
        to.tables.push(table(context, name, links));
    }
}

/// One for each pair of classes that the links join.
fn relationships(
    context: &Context<'_, '_>,
    table: &str,
    links: &[Association],
) -> Vec<Relationship> {
    let class = |object: u32| context.lot.elements.objects[object as usize].class as usize;
    let mut pairs = BTreeSet::new();
    for link in links {
        pairs.insert((class(link.child), class(link.parent)));
    }
    let relationship = |(child, parent): (usize, usize)| Relationship {
        table: table.to_owned(),
        child_layer: context.layer_names[child].clone(),
        parent_layer: context.layer_names[parent].clone(),
    };
    pairs.into_iter().map(relationship).collect()
}

fn table(context: &Context<'_, '_>, name: String, links: &[Association]) -> Table {
    let Context { lot, identity, .. } = *context;
    let elements = &lot.elements;
    let values =
        |link: &Association| elements.values_in(&elements.links[link.link as usize].values);
    let uid = |object: u32| identity.uid(elements.objects[object as usize].key);

    let mut schema = Schema {
        name,
        ..Schema::default()
    };
    let [child, parent, sheet, sheets, commune] =
        [CHILD_UID, PARENT_UID, SHEET_ID, SHEET_IDS, INSEE_CODE]
            .map(|name| schema.push(Field::text(name)));
    let declared = &lot.catalog.relations[links[0].relation as usize].attributes;
    let mut columns = vec![0; lot.catalog.attributes.len()];
    for index in attributes_used(lot, declared, links.iter().flat_map(values)) {
        let attribute = &lot.catalog.attributes[index as usize];
        let field = plain_field(attribute, &schema, &[]);
        columns[index as usize] = schema.push(described(field, attribute, None));
    }

    let mut rows = Batch::with_rows(links.len());
    for (row, link) in links.iter().enumerate() {
        let place = context.placement.of_link(link.child, link.parent);
        rows.set_joined(row, child, uid(link.child));
        rows.set_joined(row, parent, uid(link.parent));
        rows.set(row, sheet, place.sheet.as_deref());
        rows.set(row, sheets, place.sheets.as_deref());
        rows.set(row, commune, place.commune.as_deref());
        for entry in values(link) {
            rows.set(row, columns[entry.attribute as usize], entry.value);
        }
    }
    Table { schema, rows }
}
