//! `MERGE=YES`: one layer for each theme and module, whatever the number of transfers.

use std::convert::Infallible;

use crate::diag::{Code, Finding, Severity, message};
use crate::model::{
    Contents, Crs, Domain, DomainForm, Field, FieldType, Geometry, GeometryKind, GeometryType,
    Schema, Table, Value, list_text, unique_name,
};
use crate::sdts::layers::{drop_repeated_aliases, widest_kind};
use crate::sdts::read::Reading;

const TRANSFER: &str = "TRANSFER";

/// The transfers that can share their layers.
struct Group {
    theme: String,
    crs: Option<Crs>,
    height_unit: Option<String>,
    readings: Vec<Reading>,
}

/// The rows that one transfer gives to one layer.
struct Share {
    transfer: String,
    table: Table,
}

pub(super) fn merged(readings: Vec<Reading>, remarks: &mut Vec<Finding>) -> Contents {
    let is_alone = readings.len() == 1;
    let groups = groups(readings, remarks);
    let mut contents = Contents::default();
    if let Some(unit) = groups.first().and_then(|first| first.height_unit.clone())
        && !is_alone
        && groups
            .iter()
            .all(|it| it.height_unit.as_ref() == Some(&unit))
    {
        contents.metadata.push(("Z_UNIT".to_owned(), unit));
    }
    let prefixes: Vec<String> = groups.iter().map(|it| prefix(it, &groups)).collect();
    for (group, prefix) in groups.into_iter().zip(prefixes) {
        let mut layers: Vec<Vec<Share>> = Vec::new();
        for mut reading in group.readings {
            let key_prefix = if is_alone {
                String::new()
            } else {
                reading.prefix()
            };
            for (key, value) in reading.contents.metadata.drain(..) {
                contents
                    .metadata
                    .push((format!("{key_prefix}{key}"), value));
            }
            adopt_domains(&mut reading.contents, &mut contents.domains);
            add_shares(reading, &mut layers);
        }
        for shares in layers {
            let mut table = united(shares);
            table.schema.name.insert_str(0, &prefix);
            contents.tables.push(table);
        }
    }
    contents
}

fn groups(readings: Vec<Reading>, remarks: &mut Vec<Finding>) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for reading in readings {
        let theme = theme_name(&reading.theme);
        let metadata = &reading.contents.metadata;
        let unit = metadata.iter().find(|(key, _)| key == "Z_UNIT");
        let height_unit = unit.map(|(_, unit)| unit.clone());
        let fits = |group: &&mut Group| {
            group.theme == theme && group.crs == reading.crs && group.height_unit == height_unit
        };
        if let Some(group) = groups.iter_mut().find(fits) {
            match group.readings.iter().find(|known| is_copy(known, &reading)) {
                Some(original) => remarks.push(copy_left_out(&reading, original)),
                None => group.readings.push(reading),
            }
            continue;
        }
        if let Some(namesake) = groups.iter().find(|group| group.theme == theme) {
            let message = message!(
                "its CRS or its unit of height is not that of {other}, so it has layers of its own; reproject them to join the two",
                other = namesake.readings[0].name()
            );
            remarks.push(Finding::new(Code::TRANSFER_NOT_MERGED, message).in_file(&reading.label));
        }
        groups.push(Group {
            theme,
            crs: reading.crs.clone(),
            height_unit,
            readings: vec![reading],
        });
    }
    groups
}

/// As when an archive has been unpacked beside itself.
fn is_copy(one: &Reading, other: &Reading) -> bool {
    one.contents.metadata == other.contents.metadata && one.contents.tables == other.contents.tables
}

fn copy_left_out(copy: &Reading, original: &Reading) -> Finding {
    let message = message!(
        "it holds the same as {other}, so it is left out",
        other = original.name()
    );
    let finding = Finding::new(Code::TRANSFER_NOT_MERGED, message).in_file(&copy.label);
    finding.with_severity(Severity::Info)
}

/// `ROADS_AND_TRAILS`. The USGS may add the numbers of a theme's categories in brackets.
fn theme_name(theme: &str) -> String {
    let name = theme.split('(').next().unwrap_or("");
    let words = name.split(|character: char| !character.is_alphanumeric());
    words
        .filter(|it| !it.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// What tells the group's layers from those of the others.
fn prefix(group: &Group, all: &[Group]) -> String {
    let mut prefix = String::new();
    if !group.theme.is_empty() && all.iter().any(|other| other.theme != group.theme) {
        prefix = format!("{}_", group.theme);
    }
    if let Some(Crs::Epsg(code)) = group.crs
        && all
            .iter()
            .any(|it| it.theme == group.theme && it.crs != group.crs)
    {
        prefix += &format!("EPSG{code}_");
    }
    prefix
}

/// Moves a transfer's domains among `all`, under other names where they disagree with those there.
fn adopt_domains(own: &mut Contents, all: &mut Vec<Domain>) {
    let mut new_names = Vec::new();
    for mut domain in own.domains.drain(..) {
        let disagrees = |name: &str| {
            all.iter()
                .any(|it| it.name == name && !do_agree(it, &domain))
        };
        let name = unique_name(&domain.name, disagrees);
        new_names.push((std::mem::replace(&mut domain.name, name.clone()), name));
        let Some(known) = all.iter_mut().find(|known| known.name == domain.name) else {
            all.push(domain);
            continue;
        };
        if known.codes != domain.codes {
            let new = domain.codes.to_mut();
            new.retain(|code| !known.codes.contains(code));
            known.codes.to_mut().append(new);
        }
    }
    let fields = own.tables.iter_mut().flat_map(|it| &mut it.schema.fields);
    for name in fields.flat_map(|field| &mut field.domain) {
        if let Some((_, new)) = new_names.iter().find(|(old, _)| old == name) {
            name.clone_from(new);
        }
    }
}

/// Whether one domain can stand for both: no code has two meanings.
fn do_agree(one: &Domain, other: &Domain) -> bool {
    if one.kind != other.kind || one.form != other.form {
        return false;
    }
    let clashes = |(code, meaning): &(String, String)| {
        (one.codes.iter()).any(|(known, own)| known == code && own != meaning)
    };
    one.codes == other.codes || (one.form == DomainForm::Coded && !other.codes.iter().any(clashes))
}

fn add_shares(reading: Reading, layers: &mut Vec<Vec<Share>>) {
    let transfer = reading.name().to_owned();
    for table in reading.contents.tables {
        let is_own = |shares: &&mut Vec<Share>| {
            (shares[0].table.schema.name).eq_ignore_ascii_case(&table.schema.name)
        };
        let layer = layers.iter_mut().find(is_own);
        let share = Share {
            transfer: transfer.clone(),
            table,
        };
        match layer {
            Some(shares) => shares.push(share),
            None => layers.push(vec![share]),
        }
    }
}

fn united(shares: Vec<Share>) -> Table {
    let mut schema = united_schema(&shares);
    let name = unique_name(TRANSFER, |name| schema.position(name).is_some());
    let transfer_column = schema.push(Field::text(name));
    let mut united = Table::new(schema);
    for Share {
        transfer,
        mut table,
    } in shares
    {
        if let Some(geometry) = united.schema.geometry {
            convert_geometry(&mut table, geometry);
        }
        let first_row = united.rows.len();
        for source_row in 0..table.rows.len() {
            let row = united.rows.push_shape_of(&table.rows, source_row);
            united.rows.set(row, transfer_column, transfer.as_str());
        }
        for (source_column, field) in table.schema.fields.iter().enumerate() {
            let column = united
                .schema
                .position(&field.name)
                .unwrap_or(transfer_column);
            let kind = united.schema.fields[column].kind;
            for source_row in 0..table.rows.len() {
                let value = table.rows.get(source_row, source_column);
                convert_value(value, field.kind, kind, |value| {
                    united.rows.set(first_row + source_row, column, value);
                });
            }
        }
    }
    united
}

fn united_schema(shares: &[Share]) -> Schema {
    let mut united = shares[0].table.schema.clone();
    for share in &shares[1..] {
        let schema = &share.table.schema;
        for field in &schema.fields {
            let Some(position) = united.position(&field.name) else {
                united.push(field.clone());
                continue;
            };
            let known = &mut united.fields[position];
            if known.kind != field.kind || known.subtype != field.subtype {
                *known = Field {
                    alias: known.alias.take(),
                    ..Field::new(&known.name, widest_type(known.kind, field.kind))
                };
            }
            if known.width != field.width || known.precision != field.precision {
                known.width = 0;
                known.precision = 0;
            }
            known
                .domain
                .take_if(|name| field.domain.as_ref() != Some(name));
        }
        united.crs = united.crs.take().or_else(|| schema.crs.clone());
    }
    // A module without shapes has only a nominal type.
    let shaped = shares
        .iter()
        .filter(|share| share.table.rows.has_geometry());
    let widest = |one: GeometryType, other: GeometryType| GeometryType {
        kind: widest_kind(one.kind, other.kind),
        has_z: one.has_z || other.has_z,
    };
    let geometry = shaped
        .filter_map(|it| it.table.schema.geometry)
        .reduce(widest);
    united.geometry = geometry.or(united.geometry);
    drop_repeated_aliases(&mut united);
    united
}

const LISTS: [(FieldType, FieldType); 4] = [
    (FieldType::IntegerList, FieldType::Integer),
    (FieldType::Integer64List, FieldType::Integer64),
    (FieldType::RealList, FieldType::Real),
    (FieldType::TextList, FieldType::Text),
];

/// `None` if it is not a list.
fn item_type(kind: FieldType) -> Option<FieldType> {
    LISTS
        .iter()
        .find(|(list, _)| *list == kind)
        .map(|&(_, item)| item)
}

/// A field is a list in one quadrangle and not in the next, where no road has two numbers.
fn widest_type(one: FieldType, other: FieldType) -> FieldType {
    let items = [one, other].map(item_type);
    let item = items[0].unwrap_or(one).union(items[1].unwrap_or(other));
    let list = LISTS.iter().find(|(_, known)| *known == item);
    match list {
        Some(&(list, _)) if items != [None, None] => list,
        _ => item,
    }
}

fn convert_value(value: Value<'_>, from: FieldType, to: FieldType, take: impl FnOnce(Value<'_>)) {
    if value.is_null() || from == to || item_type(from).is_some() {
        take(value);
    } else if item_type(to).is_some() {
        take(Value::Text(&list_text([value])));
    } else if to == FieldType::Text {
        take(Value::Text(&value.to_string()));
    } else if to == FieldType::Real {
        take(value.number().into());
    } else {
        take(value);
    }
}

fn convert_geometry(table: &mut Table, wanted: GeometryType) {
    if table.schema.geometry == Some(wanted) || wanted.kind == GeometryKind::Any {
        return;
    }
    let Ok(()) = table.rows.map_geometries(|_, geometry, has_z| {
        if geometry.kind() != wanted.kind {
            *geometry = Geometry::Parts(wanted.kind, geometry.members().to_vec());
        }
        *has_z = wanted.has_z;
        Ok::<_, Infallible>(())
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(transfer: &str, field: Field, value: Value<'_>) -> Share {
        let mut table = Table::new(Schema {
            fields: vec![field],
            ..Schema::default()
        });
        table.rows.push([value]);
        Share {
            transfer: transfer.to_owned(),
            table,
        }
    }

    #[test]
    fn a_single_value_joins_a_list() {
        let table = united(vec![
            share("a", Field::new("N", FieldType::Real), Value::Real(1.5)),
            share(
                "b",
                Field::new("n", FieldType::IntegerList),
                Value::Text("4\x0062\0"),
            ),
        ]);
        assert_eq!(table.schema.fields[0].kind, FieldType::RealList);
        assert_eq!(table.get(0, "N"), Value::Text("1.5\0"));
        assert_eq!(table.get(1, "N"), Value::Text("4\x0062\0"));
        assert_eq!(table.get(1, TRANSFER), Value::Text("b"));
    }

    #[test]
    fn a_theme_is_named_without_its_categories() {
        assert_eq!(theme_name("BOUNDARIES (18&19)"), "BOUNDARIES");
        assert_eq!(theme_name("ROADS AND TRAILS"), "ROADS_AND_TRAILS");
    }
}
