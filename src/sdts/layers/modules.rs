//! One table for each object or attribute module.

use std::convert::Infallible;

use foldhash::HashSet;

use super::join::Joiner;
use super::style::{Label, Styles};
use super::{Shapes, paths};
use crate::diag::Findings;
use crate::iso8211::Tag;
use crate::model::{
    Batch, Contents, Domain, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table,
    Value, bearing, list_text, unique_name,
};
use crate::sdts::curves;
use crate::sdts::profile::{self, ARC, COMPOSITE, LINE, POINT, POLYGON, RING, is_attribute, shown};
use crate::sdts::transfer::attributes::Attributes;
use crate::sdts::transfer::dictionary::Dictionary;
use crate::sdts::transfer::setting::Setting;
use crate::sdts::transfer::{Address, Pointer, Transfer};

pub(crate) fn contents(
    transfer: &Transfer<'_>,
    setting: &Setting,
    shapes: &mut Shapes,
    shown: &[usize],
    keeps_shapes: bool,
    findings: &mut Findings,
) -> Contents {
    if shown.is_empty() {
        return Contents::default();
    }
    let dictionary = Dictionary::read(transfer, setting.is_cadd);
    let read = |module: usize| match is_attribute(&transfer.modules[module].tag) {
        true => Attributes::read(transfer, module, &dictionary, findings),
        false => Attributes::default(),
    };
    let mut attributes: Vec<Attributes> = (0..transfer.modules.len()).map(read).collect();
    let domains = assign_domains(&mut attributes, &dictionary);
    let joiner = Joiner::new(transfer, &attributes, &dictionary);
    let builder = Builder {
        transfer,
        setting,
        attributes: &attributes,
        styles: Styles::new(transfer, setting),
    };
    let table = |&module: &usize| {
        let rows = if keeps_shapes {
            shapes.rows(module).clone()
        } else {
            shapes.take_rows(module)
        };
        let mut table = builder.own_columns(module, rows);
        let (mut matches, mut seen) = (Vec::new(), HashSet::default());
        for at in transfer.addresses_in(module) {
            let before = matches.len();
            seen.clear();
            let back_links = joiner.back_links.get(&at).into_iter().flatten().copied();
            let is_repeatable =
                transfer.entry(at).pointers.len() > 1 || back_links.clone().next().is_some();
            let targets = transfer
                .targets(at, b"ATID")
                .chain(back_links)
                .chain(transfer.targets(at, b"PAID"));
            for target in [at]
                .into_iter()
                .chain(targets.filter(|&target| !is_repeatable || seen.insert(target)))
            {
                joiner.add(transfer, at.row, target, &mut matches);
            }
            if !shapes.spend(
                transfer,
                at,
                (matches.len() - before).saturating_sub(1),
                findings,
            ) {
                matches.truncate(before + 1);
            }
        }
        joiner.fill(transfer, matches, &mut table.schema, &mut table.rows);
        drop_repeated_aliases(&mut table.schema);
        table
    };
    Contents {
        tables: shown.iter().map(table).collect(),
        domains,
        ..Contents::default()
    }
}

fn assign_domains(tables: &mut [Attributes], dictionary: &Dictionary) -> Vec<Domain> {
    let mut domains: Vec<Domain> = Vec::new();
    for field in tables.iter_mut().flat_map(|table| &mut table.fields) {
        let Some(mut domain) = dictionary.domain(field) else {
            continue;
        };
        // One label can be a number in one module and text in another.
        let is_taken = |name: &str| {
            domains
                .iter()
                .any(|known| known.name == name && known.kind != domain.kind)
        };
        domain.name = unique_name(&domain.name, is_taken);
        field.domain = Some(domain.name.clone());
        if domains.iter().all(|known| known.name != domain.name) {
            domains.push(domain);
        }
    }
    domains
}

/// A GeoPackage refuses two columns with one alias.
fn drop_repeated_aliases(schema: &mut Schema) {
    let mut seen = HashSet::default();
    for field in &mut schema.fields {
        field.alias = field
            .alias
            .take()
            .filter(|alias| seen.insert(alias.clone()));
    }
}

struct Builder<'b, 'a> {
    transfer: &'b Transfer<'a>,
    setting: &'b Setting,
    attributes: &'b [Attributes],
    styles: Styles<'b, 'a>,
}

impl Builder<'_, '_> {
    fn own_columns(&self, number: usize, rows: Batch) -> Table {
        let (transfer, module) = (self.transfer, &self.transfer.modules[number]);
        let schema = Schema {
            name: module.name.clone(),
            ..Schema::default()
        };
        let mut table = Table { schema, rows };
        self.add_ids(&mut table, number, "RCID", |at| Some(transfer.entry(at).id));
        if is_attribute(&module.tag) {
            return table;
        }
        let column = table.schema.push(Field::text("OBRP"));
        (0..)
            .zip(&module.entries)
            .for_each(|(row, entry)| table.rows.set(row, column, shown(&entry.code)));
        let is_declared = |tag: &Tag| module.file.definition(tag).is_some();
        for tag in [b"SNID", b"ENID", b"PIDL", b"PIDR", b"ARID", b"PLID"] {
            if is_declared(tag) || (module.tag == LINE && tag.ends_with(b"NID")) {
                self.add_ids(&mut table, number, shown(tag), |at| {
                    transfer.pointers(at, tag).next().map(|to| to.id)
                });
            }
        }
        if let Some(tag) = [b"FRID", b"LAID", b"CCID"]
            .into_iter()
            .find(|tag| is_declared(tag))
        {
            let column = table
                .schema
                .push(Field::new("MEMBERS", FieldType::TextList));
            for at in transfer.addresses_in(number) {
                let members = list_text(transfer.pointers(at, tag).map(packed));
                table.rows.set(
                    at.row,
                    column,
                    Some(members.as_str()).filter(|list| !list.is_empty()),
                );
            }
        }
        let (grid, has_z) = (self.setting.grids[number], self.setting.has_z());
        if module.tag == ARC && module.entries.iter().any(|entry| &entry.code != b"AC") {
            let order = table
                .schema
                .push(Field::new(curves::ORDER, FieldType::Integer));
            let points = table.schema.push(Field::text(curves::POINTS));
            for at in transfer.addresses_in(number) {
                let curve = grid.and_then(|grid| {
                    paths::curve(transfer.record(at), transfer.entry(at).code, &grid).ok()
                });
                table
                    .rows
                    .set(at.row, order, curve.as_ref().and_then(|curve| curve.order));
                table.rows.set(
                    at.row,
                    points,
                    curve.map(|curve| curve.points_text(has_z)).as_deref(),
                );
            }
        }
        self.add_looks(&mut table, number);

        let kinds =
            (0..table.rows.len()).filter_map(|row| Some(table.rows.geometry_type(row)?.kind));
        let kind = layer_kind(kinds.clone(), &module.tag);
        if kind != GeometryKind::Any && kinds.into_iter().any(|own| own != kind) {
            let Ok(()) = table.rows.map_geometries(|_, shape, _| {
                *shape = Geometry::Parts(kind, shape.members().to_vec());
                Ok::<_, Infallible>(())
            });
        }
        (table.schema.geometry, table.schema.crs) =
            (Some(GeometryType { kind, has_z }), self.setting.crs.clone());
        table
    }

    fn add_ids(
        &self,
        table: &mut Table,
        module: usize,
        name: &str,
        id: impl Fn(Address) -> Option<i64>,
    ) {
        let column = table.schema.push(Field::new(name, FieldType::Integer));
        for at in self.transfer.addresses_in(module) {
            let id = id(at);
            if id.is_some_and(|id| i32::try_from(id).is_err()) {
                table.schema.fields[column].kind = FieldType::Integer64;
            }
            table.rows.set(at.row, column, id);
        }
    }

    /// Styles, and the text and angle of labels and symbols.
    fn add_looks(&self, table: &mut Table, number: usize) {
        let module = &self.transfer.modules[number];
        let is_declared = |tag| module.file.definition(tag).is_some();
        let text = is_declared(b"PAID").then(|| table.schema.push(Field::text("TEXT")));
        let angle = (text.is_some() || is_declared(b"OSAD") || is_declared(b"SSAD"))
            .then(|| table.schema.push(Field::new("ANGLE", FieldType::Real)));
        for at in self
            .transfer
            .addresses_in(number)
            .filter(|_| angle.is_some() || is_declared(b"RPID"))
        {
            let label = Label {
                text: self.label_text(at),
                angle: angle.and_then(|_| self.angle(at, &table.rows)),
            };
            text.into_iter()
                .for_each(|column| table.rows.set(at.row, column, label.text.as_deref()));
            angle
                .into_iter()
                .for_each(|column| table.rows.set(at.row, column, label.angle));
            table
                .rows
                .set_style(at.row, self.styles.of(at, &label).as_deref());
        }
    }

    fn label_text(&self, at: Address) -> Option<String> {
        let target = self
            .transfer
            .targets(at, b"PAID")
            .next()
            .filter(|&to| is_attribute(self.transfer.tag(to)))?;
        let (table, record) = (&self.attributes[target.module], self.transfer.record(at));
        let label = match record.field(b"ATLB") {
            Some(field) => self.transfer.decode(field.data.trim_ascii()),
            None => self.transfer.text(record, "ATLB"),
        };
        let column = table
            .fields
            .iter()
            .position(|field| field.name.eq_ignore_ascii_case(&label))?;
        Some(table.rows.get(table.rows_of(target.row).next()?, column))
            .filter(|&value| value != Value::Null)
            .map(|value| value.to_string())
    }

    fn angle(&self, at: Address, rows: &Batch) -> Option<f64> {
        let Geometry::Point(from) = rows.geometry(at.row)? else {
            return None;
        };
        let grid = self.setting.grids[at.module]?;
        let towards =
            paths::addresses(self.transfer.record(at), &[b"OSAD", b"SSAD"], &grid).ok()?;
        let to = towards.into_iter().find(|to| !to.coincides(from))?;
        Some(bearing(to.x - from.x, to.y - from.y))
    }
}

/// `LE01#12`, with the direction after it if there is one: `LE01#12:B`.
fn packed(pointer: &Pointer<'_>) -> String {
    let usage = if pointer.usage == b' ' {
        String::new()
    } else {
        format!(":{}", char::from(pointer.usage))
    };
    format!("{}#{}{usage}", profile::shown(pointer.name), pointer.id)
}

/// The one type that all these kinds can be given as.
fn layer_kind(kinds: impl Iterator<Item = GeometryKind>, tag: &Tag) -> GeometryKind {
    use GeometryKind::*;
    let widen = |one, other| match (one, other) {
        _ if one == other => one,
        (
            LineString | CircularString | CompoundCurve,
            LineString | CircularString | CompoundCurve,
        ) => CompoundCurve,
        (MultiLineString | MultiCurve, MultiLineString | MultiCurve) => MultiCurve,
        (MultiPolygon | MultiSurface, MultiPolygon | MultiSurface) => MultiSurface,
        _ => Any,
    };
    kinds.reduce(widen).unwrap_or(match *tag {
        POINT => Point,
        LINE | RING => LineString,
        POLYGON => MultiPolygon,
        COMPOSITE => Collection,
        _ => Any,
    })
}
