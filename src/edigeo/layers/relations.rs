//! The link tables, and what other tables derive from links.

use super::{Context, Names, add_attribute_field, attributes_used};
use crate::edigeo::fields::{self, CHILD_UID, IDU, LABELS, PARENT_UID};
use crate::edigeo::identity::Identity;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::links::Association;
use crate::edigeo::standard::{PARCEL, SHEET};
use crate::model::{Batch, Contents, Field, Relationship, Schema, Table};
use crate::topology::Grouped;

pub(super) fn add_tables(context: &Context<'_, '_>, taken: &mut Names, contents: &mut Contents) {
    let lot = context.lot;
    for associations in lot
        .graph
        .associations
        .chunk_by(|a, b| a.relation == b.relation)
    {
        let table = table(
            context,
            taken.claim(lot.catalog.relations[associations[0].relation as usize].id),
            associations,
        );
        let class = |object: u32| lot.elements.objects[object as usize].class as usize;
        let mut pairs: Vec<_> = associations
            .iter()
            .map(|row| (class(row.child), class(row.parent)))
            .collect();
        pairs.dedup();
        pairs.sort_unstable();
        pairs.dedup();
        contents
            .relationships
            .extend(pairs.into_iter().map(|(child, parent)| Relationship {
                table: table.schema.name.clone(),
                child_layer: context.layer_names[child].clone(),
                parent_layer: context.layer_names[parent].clone(),
            }));
        contents.tables.push(table);
    }
}

fn table(context: &Context<'_, '_>, name: String, associations: &[Association]) -> Table {
    let Context { lot, identity, .. } = *context;
    let values = |row: &Association| {
        lot.elements
            .values_in(&lot.elements.links[row.link as usize].values)
    };
    let declared = &lot.catalog.relations[associations[0].relation as usize].attributes;
    let mut schema = Schema {
        name,
        fields: [
            CHILD_UID,
            PARENT_UID,
            fields::SHEET_ID,
            fields::SHEET_IDS,
            fields::INSEE_CODE,
        ]
        .map(Field::text)
        .into(),
        ..Schema::default()
    };
    let mut columns = vec![0; lot.catalog.attributes.len()];
    for attribute in attributes_used(lot, declared, associations.iter().flat_map(values)) {
        columns[attribute as usize] = add_attribute_field(
            &mut schema,
            &lot.catalog.attributes[attribute as usize],
            None,
            &[],
        );
    }

    let mut rows = Batch::with_rows(associations.len());
    for (row, association) in associations.iter().enumerate() {
        for (column, object) in [association.child, association.parent]
            .into_iter()
            .enumerate()
        {
            rows.set_joined(
                row,
                column,
                identity.uid(lot.elements.objects[object as usize].key),
            );
        }
        rows.set(row, 2, context.sheet_of(association.child));
        rows.set(row, 3, context.sheet_of(association.child));
        rows.set(row, 4, context.commune_of(association.child));
        values(association)
            .iter()
            .for_each(|entry| rows.set(row, columns[entry.attribute as usize], entry.value));
    }
    Table { schema, rows }
}

/// The parcels linked to each object, and for each class whether it can have any.
pub(super) fn parcels(lot: &Lot<'_>) -> (Grouped<u32>, Vec<bool>) {
    let classes = &lot.catalog.classes;
    let is_parcel: Vec<bool> = classes.iter().map(|class| class.is(PARCEL)).collect();
    let mut has_parcels = vec![false; classes.len()];
    for relation in lot
        .catalog
        .relations
        .iter()
        .filter(|relation| relation.construction.is_none())
    {
        let has = |name| {
            relation
                .classes
                .iter()
                .any(|&class| classes[class as usize].is(name))
        };
        if has(PARCEL) && !has(LABELS) {
            relation
                .classes
                .iter()
                .for_each(|&class| has_parcels[class as usize] |= !is_parcel[class as usize]);
        }
    }
    let class = |object: u32| lot.elements.objects[object as usize].class as usize;
    let both_ways = lot
        .graph
        .associations
        .iter()
        .flat_map(|row| [(row.child, row.parent), (row.parent, row.child)]);
    let pairs: Vec<_> = both_ways
        .filter(|&(_, other)| is_parcel[class(other)])
        .collect();
    pairs
        .iter()
        .for_each(|&(object, _)| has_parcels[class(object)] = true);
    (
        Grouped::new(lot.elements.objects.len(), &pairs),
        has_parcels,
    )
}

/// In a lot of several sheets, the sheet of each object that links lead to one. Otherwise empty.
pub(super) fn own_sheets(lot: &Lot<'_>, identity: &Identity) -> Vec<Option<String>> {
    if lot.objects_of(SHEET).count() < 2 {
        return Vec::new();
    }
    let mut sheets = vec![None; lot.elements.objects.len()];
    for (number, sheet) in lot.objects_of(SHEET) {
        sheets[number] = lot
            .value(sheet, IDU)
            .text()
            .map(|idu| identity.national(idu));
    }
    let links = lot
        .graph
        .associations
        .iter()
        .map(|row| (row.child, row.parent));
    let labels = (0..)
        .zip(&lot.graph.owners)
        .filter_map(|(label, owner)| Some((label, (*owner)?)));
    // Down from a sheet to its parcels, then to what stands on them, then to the labels of all.
    for (child, parent) in links.clone().chain(links).chain(labels) {
        if sheets[child as usize].is_none() {
            sheets[child as usize] = sheets[parent as usize].clone();
        }
    }
    sheets
}
