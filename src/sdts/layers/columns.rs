//! The columns that a module's layer has before any attributes are joined to it.

use std::convert::Infallible;

use super::paths;
use super::style::{Label, Styles};
use crate::iso8211::Tag;
use crate::model::{
    Batch, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Table, bearing,
    list_text,
};
use crate::sdts::curves;
use crate::sdts::profile::{ARC, COMPOSITE, LINE, POINT, POLYGON, is_attribute, shown};
use crate::sdts::setting::Setting;
use crate::sdts::transfer::attributes::Attributes;
use crate::sdts::transfer::{Address, Pointer, Transfer};

pub(super) struct OwnColumns<'c, 'a> {
    transfer: &'c Transfer<'a>,
    setting: &'c Setting,
    attributes: &'c [Attributes],
    styles: Styles<'c, 'a>,
}

impl<'c, 'a> OwnColumns<'c, 'a> {
    pub(super) fn new(
        transfer: &'c Transfer<'a>,
        setting: &'c Setting,
        attributes: &'c [Attributes],
    ) -> Self {
        Self {
            transfer,
            setting,
            attributes,
            styles: Styles::new(transfer, setting),
        }
    }

    /// `rows` have their geometry.
    pub(super) fn table(&self, module: usize, rows: Batch) -> Table {
        let transfer = self.transfer;
        let schema = Schema {
            name: transfer.modules[module].name.clone(),
            ..Schema::default()
        };
        let mut table = Table { schema, rows };
        self.add_ids(&mut table, module, "RCID", |at| Some(transfer.entry(at).id));
        if is_attribute(&transfer.modules[module].tag) {
            return table;
        }
        let column = table.schema.push(Field::text("OBRP"));
        for at in transfer.addresses_in(module) {
            table.rows.set(at.row, column, shown(transfer.code(at)));
        }
        self.add_topology(&mut table, module);
        self.add_members(&mut table, module);
        self.add_definitions(&mut table, module);
        self.add_looks(&mut table, module);
        if let Some(kind) = unify_geometry(&mut table.rows, &transfer.modules[module].tag) {
            let has_z = self.setting.has_z();
            table.schema.geometry = Some(GeometryType { kind, has_z });
            table.schema.crs = self.setting.crs.clone();
        }
        table
    }

    fn declares(&self, module: usize, tag: &Tag) -> bool {
        self.transfer.modules[module].file.definition(tag).is_some()
    }

    fn add_ids(
        &self,
        table: &mut Table,
        module: usize,
        name: &str,
        id_of: impl Fn(Address) -> Option<i64>,
    ) {
        let column = table.schema.push(Field::new(name, FieldType::Integer));
        for at in self.transfer.addresses_in(module) {
            let id = id_of(at);
            if id.is_some_and(|id| i32::try_from(id).is_err()) {
                table.schema.fields[column].kind = FieldType::Integer64;
            }
            table.rows.set(at.row, column, id);
        }
    }

    fn add_topology(&self, table: &mut Table, module: usize) {
        let is_line = self.transfer.modules[module].tag == LINE;
        for tag in [b"SNID", b"ENID", b"PIDL", b"PIDR", b"ARID", b"PLID"] {
            if self.declares(module, tag) || (is_line && tag.ends_with(b"NID")) {
                let id_of = |at| Some(self.transfer.pointers(at, tag).next()?.id);
                self.add_ids(table, module, shown(tag), id_of);
            }
        }
    }

    fn add_members(&self, table: &mut Table, module: usize) {
        let mut tags = [b"FRID", b"LAID", b"CCID"].into_iter();
        let Some(tag) = tags.find(|tag| self.declares(module, tag)) else {
            return;
        };
        let column = (table.schema).push(Field::new("MEMBERS", FieldType::TextList));
        for at in self.transfer.addresses_in(module) {
            let members = list_text(self.transfer.pointers(at, tag).map(packed));
            if !members.is_empty() {
                table.rows.set(at.row, column, members.as_str());
            }
        }
    }

    /// Those of ellipses and splines.
    fn add_definitions(&self, table: &mut Table, module: usize) {
        let transfer = self.transfer;
        let is_circle = |at| transfer.code(at) == b"AC";
        if transfer.modules[module].tag != ARC || transfer.addresses_in(module).all(is_circle) {
            return;
        }
        let order = (table.schema).push(Field::new(curves::ORDER, FieldType::Integer));
        let points = table.schema.push(Field::text(curves::POINTS));
        let Some(grid) = &self.setting.grids[module] else {
            return;
        };
        let has_z = self.setting.has_z();
        for at in transfer.addresses_in(module) {
            if let Ok(curve) = paths::curve(transfer.record(at), *transfer.code(at), grid) {
                table.rows.set(at.row, order, curve.order);
                (table.rows).set(at.row, points, curve.points_text(has_z).as_str());
            }
        }
    }

    /// Styles, and the text and angle of labels and symbols.
    fn add_looks(&self, table: &mut Table, module: usize) {
        let has_text = self.declares(module, b"PAID");
        let has_angle =
            has_text || self.declares(module, b"OSAD") || self.declares(module, b"SSAD");
        if !has_angle && !self.declares(module, b"RPID") {
            return;
        }
        let text_column = has_text.then(|| table.schema.push(Field::text("TEXT")));
        let angle_column =
            has_angle.then(|| table.schema.push(Field::new("ANGLE", FieldType::Real)));
        for at in self.transfer.addresses_in(module) {
            let mut label = Label::default();
            if let Some(column) = text_column {
                label.text = self.label_text(at);
                table.rows.set(at.row, column, label.text.as_deref());
            }
            if let Some(column) = angle_column {
                label.angle = self.angle(at, &table.rows);
                table.rows.set(at.row, column, label.angle);
            }
            let style = self.styles.of(at, &label);
            table.rows.set_style(at.row, style.as_deref());
        }
    }

    fn label_text(&self, at: Address) -> Option<String> {
        let target = self.transfer.targets(at, b"PAID").next()?;
        let table = &self.attributes[target.module];
        let label = paths::label_column(self.transfer, self.transfer.record(at));
        let column = (table.fields.iter()).position(|it| it.name.eq_ignore_ascii_case(&label))?;
        let value = table.rows.get(table.rows_of(target.row).next()?, column);
        (!value.is_null()).then(|| value.to_string())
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
    let mut text = format!("{}#{}", shown(pointer.name), pointer.id);
    if pointer.usage != b' ' {
        text.extend([':', char::from(pointer.usage)]);
    }
    text
}

/// Gives all rows the narrowest type that holds them, and returns it. `None` for composites of which none has a shape.
fn unify_geometry(rows: &mut Batch, tag: &Tag) -> Option<GeometryKind> {
    let mut kinds = (0..rows.len()).filter_map(|row| Some(rows.geometry_type(row)?.kind));
    let Some(kind) = kinds.clone().reduce(widest_kind) else {
        return match *tag {
            POINT => Some(GeometryKind::Point),
            POLYGON => Some(GeometryKind::MultiPolygon),
            COMPOSITE => None,
            _ => Some(GeometryKind::LineString),
        };
    };
    if kind != GeometryKind::Any && kinds.any(|own| own != kind) {
        let Ok(()) = rows.map_geometries(|_, shape, _| {
            *shape = Geometry::Parts(kind, shape.members().to_vec());
            Ok::<_, Infallible>(())
        });
    }
    Some(kind)
}

/// The narrowest kind whose members can be those of both.
pub(crate) fn widest_kind(one: GeometryKind, other: GeometryKind) -> GeometryKind {
    use GeometryKind::*;
    let is_curve = |kind| matches!(kind, LineString | CircularString | CompoundCurve);
    match (one, other) {
        _ if one == other => one,
        _ if is_curve(one) && is_curve(other) => CompoundCurve,
        (MultiLineString | MultiCurve, MultiLineString | MultiCurve) => MultiCurve,
        (MultiPolygon | MultiSurface, MultiPolygon | MultiSurface) => MultiSurface,
        _ => Any,
    }
}
