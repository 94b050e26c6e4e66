//! Changes the rows of a stored lot, in the rare cases where other lots or `COMMUNES` call for it.

use crate::dataset::{Part, Store, findings};
use crate::diag::Result;
use crate::edigeo::fields::{
    IDU, INSEE_CODE, NATIONAL_ID, PARCELS, SHEET_ID, SHEET_IDS, UID_FIELDS,
};
use crate::edigeo::ids::{Department, NationalSheetId, SheetId};
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Batch, Schema};

/// Gives a lot the ids that it would have had if it had known its department.
pub(super) fn in_department(
    lot: &mut StoredSheet,
    department: Department,
    store: Option<&Store>,
) -> Result<()> {
    let old = lot.identity.clone();
    lot.set_identity(old.clone().in_department(department));
    let Some(store) = store else {
        return Ok(());
    };
    let restated = |id: &str| {
        let idu = id.strip_prefix(old.department_code()).unwrap_or(id);
        lot.identity.national(idu)
    };
    for part in lot.parts.iter_mut().filter(|part| has_sheet_fields(part)) {
        let schema = &part.schema;
        let mut rows = Batch::clone(&*part.load()?);
        for name in UID_FIELDS {
            derive(&mut rows, schema, name, name, |uid| {
                uid.replacen(&old.scope, &lot.scope, 1)
            });
        }
        for name in [SHEET_ID, SHEET_IDS, INSEE_CODE, PARCELS] {
            derive(&mut rows, schema, name, name, |list| {
                let ids: Vec<String> = list.split(',').map(restated).collect();
                ids.join(",")
            });
        }
        derive(&mut rows, schema, IDU, NATIONAL_ID, |idu| {
            lot.identity.national(idu)
        });
        part.replace(rows, store)?;
    }
    Ok(())
}

/// The legacy schema has none.
fn has_sheet_fields(part: &Part) -> bool {
    part.schema.position(SHEET_IDS).is_some()
}

/// Sets one field from the text of another, wherever that has any.
fn derive(
    rows: &mut Batch,
    schema: &Schema,
    from: &str,
    to: &str,
    change: impl Fn(&str) -> String,
) {
    let (Some(from), Some(to)) = (schema.position(from), schema.position(to)) else {
        return;
    };
    for row in 0..rows.len() {
        if let Some(text) = rows.get(row, from).text()
            && !text.trim().is_empty()
        {
            let changed = change(text);
            rows.set(row, to, changed.as_str());
        }
    }
}

/// Leaves of a lot of several sheets only what is on the wanted ones.
///
/// A lot in the legacy schema stays whole, since nothing there says which sheet a row is on.
pub(super) fn keep_sheets(
    lot: &mut StoredSheet,
    is_wanted: impl Fn(&SheetId) -> bool,
    store: Option<&Store>,
) -> Result<()> {
    let is_legacy = |part: &Part| !has_sheet_fields(part);
    if lot.identity.sheets.iter().all(&is_wanted) || lot.parts.iter().any(is_legacy) {
        return Ok(());
    }
    let mut sheets = lot.identity.sheets.clone();
    sheets.retain(&is_wanted);
    let first = sheets.first().copied();
    lot.set_identity(lot.identity.clone().holding(sheets, first));
    lot.parcels
        .retain(|mark| mark.sheet.as_ref().is_none_or(&is_wanted));
    let Some(store) = store else {
        return Ok(());
    };
    for part in lot
        .parts
        .iter_mut()
        .filter(|part| part.schema.name != findings::LAYER)
    {
        let rows = rows_on(&*part.load()?, &part.schema, &is_wanted);
        part.replace(rows, store)?;
    }
    Ok(())
}

fn rows_on(rows: &Batch, schema: &Schema, is_wanted: impl Fn(&SheetId) -> bool) -> Batch {
    let is_kept = |name: &&str| NationalSheetId::parse(name).is_none_or(|id| is_wanted(&id.idu));
    let sheets = schema.position(SHEET_IDS);
    let is_on_wanted = |&row: &usize| {
        let list = rows.get_optional(row, sheets).text().unwrap_or("");
        list.split(',').any(|name| is_kept(&name))
    };
    let mut kept = rows.select((0..rows.len()).filter(is_on_wanted));
    derive(&mut kept, schema, SHEET_IDS, SHEET_IDS, |list| {
        let names: Vec<&str> = list.split(',').filter(is_kept).collect();
        names.join(",")
    });
    if let Some(main) = schema.position(SHEET_ID) {
        for row in 0..kept.len() {
            if kept
                .get(row, main)
                .text()
                .is_some_and(|name| !is_kept(&name))
            {
                let list = kept.get_optional(row, sheets).to_string();
                kept.set(row, main, list.split(',').next());
            }
        }
    }
    kept
}
