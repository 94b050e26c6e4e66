//! Reads the rows of one commune into a plan.

use std::collections::BTreeSet;

use super::columns::{Columns, Row};
use super::communes::Commune;
use super::layers::{Role, Source, SourceLayer};
use super::origin::{sheet_id, without_department};
use super::{shapes, values};
use crate::dataset::Part;
use crate::diag::{Result, message};
use crate::edigeo::fields::{self, IDU, LABELS};
use crate::edigeo::standard::PARCEL;
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::options::WriteOptions;
use crate::edigeo::write::plan::{Change, LinkRow, Object, Plan, SourceRow};
use crate::model::{Date, Value};

pub(in crate::edigeo::write) fn read<'s>(
    source: &'s Source<'s>,
    commune: &Commune,
    options: &WriteOptions,
    notes: &mut Notes,
) -> Result<Plan<'s>> {
    let mut plan = Plan {
        catalog: &source.catalog,
        reference: source.reference,
        is_published: source.is_published,
        department: options.department.or(commune.id.department),
        objects: Vec::new(),
        link_rows: Vec::new(),
        links: BTreeSet::new(),
        last_number: 0,
    };
    for (&layer, parts) in &commune.parts {
        read_layer(&source.layers[layer], parts, &mut plan, notes)?;
    }
    Ok(plan)
}

fn read_layer<'s>(
    layer: &'s SourceLayer<'s>,
    parts: &[Part],
    plan: &mut Plan<'s>,
    notes: &mut Notes,
) -> Result<()> {
    let schema = &layer.layer.schema;
    let batches = parts.iter().map(Part::load).collect::<Result<Vec<_>>>()?;
    let mut rows = Vec::new();
    for batch in &batches {
        rows.extend((0..batch.len()).map(|index| Row { batch, index }));
    }
    let number = |row: &Row<'_>| {
        let number = row.value(Some(schema.fields.len())).integer();
        number.unwrap_or(0).unsigned_abs()
    };
    rows.sort_by_key(number);

    let columns = &layer.columns;
    for row in rows {
        match layer.role {
            Role::Relation(relation) => plan.link_rows.push(LinkRow {
                relation,
                child_key: row.text(columns.child).to_owned(),
                parent_key: row.text(columns.parent).to_owned(),
                sheet: sheet_id(row.text(columns.sheet)),
            }),
            Role::Class(class) => {
                let mut object = Object::new(&plan.catalog.classes[class]);
                object.row = Some(SourceRow {
                    layer: &schema.name,
                    number: number(&row),
                });
                read_record_id(row, columns, &mut object);
                values::read(row, columns, plan.catalog, &mut object)?;
                read_derived(row, columns, &mut object);
                read_sheets(row, columns, &mut object, notes);
                object.dates.created = date(row.value(columns.created), fields::CREATED, &object)?;
                object.dates.updated = date(row.value(columns.updated), fields::UPDATED, &object)?;
                object.geometry = shapes::read(row, &object, notes)?;
                plan.objects.push(object);
            }
        }
    }
    Ok(())
}

/// A layer that has lost `OBJECT_RID` still has that id at the end of its UIDs.
fn read_record_id(row: Row<'_>, columns: &Columns, object: &mut Object<'_>) {
    let mut id = row.text(columns.record_id);
    if columns.record_id.is_none()
        && let Some((_, end)) = row.text(columns.uid).split_once(':')
    {
        id = end;
    }
    id.clone_into(&mut object.id);
    if id.is_empty() {
        object.change = Change::NEW;
    }
}

fn read_derived(row: Row<'_>, columns: &Columns, object: &mut Object<'_>) {
    let text = |column| match row.text(column) {
        "" => None,
        text => Some(text.to_owned()),
    };
    columns.key(row).clone_into(&mut object.derived.key);
    if object.is(LABELS) {
        object.derived.text = text(columns.label_text);
        object.derived.owner_key = row.text(columns.owner).to_owned();
        return;
    }
    object.derived.text = text(columns.name);
    if columns.parcels.is_some() {
        object.derived.parcels = Some(row.text(columns.parcels).to_owned());
    }
    if object.class.has_attribute(IDU) {
        read_former_ids(row, columns, object);
    }
}

/// A field that does not have the form of an id is someone's own, which happens to have the name.
fn read_former_ids(row: Row<'_>, columns: &Columns, object: &mut Object<'_>) {
    let Some(class) = object.class.standard else {
        return;
    };
    let is_id = |idu: &str| class.expected_id(idu).is_none();
    if object.change.is_new
        && let Some(idu) = without_department(object.idu()).filter(|idu| is_id(idu))
    {
        object.set(IDU, idu.to_owned());
    }
    let by_id = without_department(row.text(columns.national_id));
    object.derived.idu_by_id = by_id.filter(|idu| is_id(idu)).map(str::to_owned);
    if object.is(PARCEL) {
        object.derived.idu_by_parts = idu_by_parts(row, columns).filter(|idu| is_id(idu));
    }
}

fn idu_by_parts(row: Row<'_>, columns: &Columns) -> Option<String> {
    let [commune, prefix, section, number] = columns.id_parts;
    let commune = row.padded(commune, 3)?;
    let commune = commune.get(commune.len() - 3..)?;
    let prefix = row.padded(prefix, 3).unwrap_or_else(|| "000".to_owned());
    let section = row.padded(section, 2)?.to_ascii_uppercase();
    let number = row.padded(number, 4)?;
    Some(format!("{commune}{prefix}{section}{number}"))
}

fn read_sheets(row: Row<'_>, columns: &Columns, object: &mut Object<'_>, notes: &mut Notes) {
    let name = row.text(columns.sheet);
    object.derived.sheet = sheet_id(name);
    if !name.is_empty() && object.derived.sheet.is_none() {
        let cause = message!("this names no sheet, so the object goes where it lies");
        let field = fields::SHEET_ID;
        notes.example(field.to_owned(), object.about_field(field, cause));
    }
    let listed = row.text(columns.sheets).split(',');
    object.sheets = listed.filter_map(|name| sheet_id(name.trim())).collect();
    object.derived.lists_sheets = !object.sheets.is_empty();
    if let Some(sheet) = object.derived.sheet
        && !object.sheets.contains(&sheet)
    {
        object.sheets = BTreeSet::from([sheet]);
    }
}

fn date(value: Value<'_>, field: &str, object: &Object<'_>) -> Result<Option<Date>> {
    let date = match value {
        // The legacy schema has zero for no date.
        Value::Null | Value::Integer(0) | Value::Text("") => return Ok(None),
        Value::Integer(number) => Date::from_number(number),
        _ => Date::parse(&value.to_string()),
    };
    match date {
        Some(date) => Ok(Some(date)),
        None => Err(object.refuse_field(field, message!("\"{value}\" is not a date", value))),
    }
}
