//! The link tables.

use std::collections::BTreeSet;

use super::columns::{attributes_used, described, plain_field};
use super::context::{Context, LayerNames};
use super::placement::PlaceColumns;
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
    let classes = |link: &Association| (class(link.child), class(link.parent));
    let runs = links.chunk_by(|a, b| classes(a) == classes(b));
    let pairs: BTreeSet<_> = runs.map(|run| classes(&run[0])).collect();
    let relationship = |(child, parent): (usize, usize)| Relationship {
        table: table.to_owned(),
        child_layer: context.layer_names[child].clone(),
        parent_layer: context.layer_names[parent].clone(),
    };
    pairs.into_iter().map(relationship).collect()
}

fn table(context: &Context<'_, '_>, name: String, links: &[Association]) -> Table {
    let lot = context.lot;
    let elements = &lot.elements;
    let values =
        |link: &Association| elements.values_in(&elements.links[link.link as usize].values);
    let uid = |object: u32| context.uid(&elements.objects[object as usize]);

    let mut schema = Schema {
        name,
        fields: Vec::with_capacity(5),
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
    rows.reserve_columns(schema.fields.len());
    let placement = &context.placement;
    let places = links
        .iter()
        .map(|it| placement.of_link(it.child, it.parent));
    let place_columns = PlaceColumns {
        sheet,
        sheets,
        commune,
    };
    placement.write(places, place_columns, &mut rows);
    let mut above = [None; 2];
    for (row, link) in links.iter().enumerate() {
        let ends = [(child, link.child), (parent, link.parent)];
        for ((column, object), above) in ends.into_iter().zip(&mut above) {
            if above.replace(object) == Some(object) {
                rows.repeat(row, column);
            } else {
                rows.set_joined(row, column, uid(object));
            }
        }
        for entry in values(link) {
            rows.set(row, columns[entry.attribute as usize], entry.value);
        }
    }
    Table { schema, rows }
}
