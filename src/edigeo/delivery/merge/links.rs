//! Keeps one of the links that several sheets state between two objects.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::edits::{Edits, IdList, Position};
use super::version::{RepeatedUids, text};
use crate::diag::Result;
use crate::edigeo::fields::{CHILD_UID, PARENT_UID, SHEET_IDS};
use crate::edigeo::sheet::StoredSheet;

#[derive(PartialEq, Eq, Hash)]
struct Link<'s> {
    table: &'s str,
    child: String,
    parent: String,
}

struct Copies {
    first: Position,
    sheets: IdList,
}

pub(super) fn merge(
    sheets: &[StoredSheet],
    repeated: &RepeatedUids,
    edits: &mut Edits,
) -> Result<()> {
    let mut links: HashMap<Link<'_>, Copies> = HashMap::default();
    for (sheet, lot) in sheets.iter().enumerate() {
        for (part, table) in lot.parts.iter().enumerate() {
            let schema = &table.schema;
            let ends = [CHILD_UID, PARENT_UID].map(|name| schema.position(name));
            if schema.geometry.is_some() || ends.contains(&None) {
                continue;
            }
            let sheet_ids = schema.position(SHEET_IDS);
            let rows = table.load()?;
            for row in 0..rows.len() {
                let [child, parent] = ends.map(|column| text(&rows, row, column));
                if !repeated.contains(child) || !repeated.contains(parent) {
                    continue;
                }
                let position = Position { sheet, part, row };
                let link = Link {
                    table: &schema.name,
                    child: edits.final_uid(sheet, child).to_owned(),
                    parent: edits.final_uid(sheet, parent).to_owned(),
                };
                let entry = links.entry(link);
                if matches!(entry, Entry::Occupied(_)) {
                    edits.drop_row(position);
                }
                let copies = entry.or_insert_with(|| Copies {
                    first: position,
                    sheets: IdList::default(),
                });
                copies.sheets.add(text(&rows, row, sheet_ids));
            }
        }
    }
    for copies in links.into_values() {
        edits.set(copies.first, SHEET_IDS, copies.sheets.text());
    }
    Ok(())
}
