//! The layers that went into a transfer that Arpent wrote.

use std::collections::BTreeMap;

use super::paths;
use super::shapes::Shapes;
use crate::diag::{Code, Findings, message};
use crate::model::{Contents, Geometry, GeometryKind, Table};
use crate::sdts::extension::{self, DescribedLayer, Description, outline, values};
use crate::sdts::profile::{ARC, COMPOSITE, OBJECTS, POLYGON};
use crate::sdts::setting::Setting;
use crate::sdts::transfer::attributes::definition;
use crate::sdts::transfer::{Address, Pointer, Transfer};

/// Composites of a few thousand members each need no more levels than this.
const MAX_DEPTH: usize = 3;

/// What is left of one feature. Damage may have taken either.
#[derive(Clone, Copy, Default)]
struct Feature {
    attributes: Option<Address>,
    object: Option<Address>,
}

/// By the id of their attribute record.
type Features = BTreeMap<i64, Feature>;

pub(super) fn contents(
    transfer: &Transfer<'_>,
    setting: &Setting,
    shapes: &mut Shapes,
    description: Description,
    findings: &mut Findings,
) -> Contents {
    let mut features = features_by_module(transfer, &description);
    let mut restorer = Restorer {
        transfer,
        setting,
        shapes,
        findings,
    };
    let table = |layer: DescribedLayer| {
        let features = features.remove(layer.module.as_bytes());
        restorer.table(layer, features.unwrap_or_default())
    };
    Contents {
        tables: description.layers.into_iter().map(table).collect(),
        domains: description.domains,
        metadata: description.metadata,
        ..Contents::default()
    }
}

fn features_by_module(
    transfer: &Transfer<'_>,
    description: &Description,
) -> BTreeMap<Vec<u8>, Features> {
    let mut by_module = BTreeMap::new();
    for layer in &description.layers {
        let feature = |record: Address| {
            let feature = Feature {
                attributes: Some(record),
                object: None,
            };
            (transfer.entry(record).id, feature)
        };
        let features: Features = match transfer.index_of(&layer.module) {
            Some(module) => transfer.addresses_in(module).map(feature).collect(),
            None => Features::new(),
        };
        by_module.insert(layer.module.clone().into_bytes(), features);
    }
    // Composites come last, and take the place of their members.
    for object in OBJECTS
        .iter()
        .flat_map(|(tag, _)| transfer.addresses_of(tag))
    {
        if let Some(pointer) = transfer.pointers(object, b"ATID").next()
            && let Some(features) = by_module.get_mut(pointer.name)
        {
            features.entry(pointer.id).or_default().object = Some(object);
        }
    }
    by_module
}

/// A subfield of an attribute module.
struct Column<'c> {
    label: &'c str,
    /// The field of the layer that it holds, if any.
    field: Option<usize>,
}

struct Restorer<'r, 'a> {
    transfer: &'r Transfer<'a>,
    setting: &'r Setting,
    shapes: &'r mut Shapes,
    findings: &'r mut Findings,
}

impl Restorer<'_, '_> {
    fn table(&mut self, layer: DescribedLayer, features: Features) -> Table {
        let transfer = self.transfer;
        let module = transfer.index_of(&layer.module);
        let definition = module.and_then(|module| definition(transfer, module));
        let mut columns = Vec::new();
        for label in definition.iter().flat_map(|definition| &definition.labels) {
            let field = layer.labels.iter().position(|own| own == label);
            columns.push(Column { label, field });
        }
        let mut table = Table::new(layer.schema);
        for feature in features.into_values() {
            let row = table.rows.push([]);
            let outline = match feature.attributes {
                Some(record) => self.set_values(record, &columns, &mut table, row),
                // Its pieces are then all that tells its form.
                None => String::new(),
            };
            if outline != outline::NONE {
                self.set_geometry(feature, &outline, &mut table, row);
            }
        }
        table
    }

    /// Returns the outline.
    fn set_values(
        &mut self,
        record: Address,
        columns: &[Column<'_>],
        table: &mut Table,
        row: usize,
    ) -> String {
        let transfer = self.transfer;
        let mut outline = String::new();
        let Some(field) = transfer.record(record).field(b"ATTP") else {
            return outline;
        };
        for (subfield, column) in field.subfields().zip(columns) {
            let text = transfer.decode(subfield.bytes);
            let mut is_sound = !subfield.bytes.contains(&0);
            match (column.field, column.label) {
                (Some(field), _) => {
                    let kind = table.schema.fields[field].kind;
                    let set =
                        values::decode(&text, kind, |value| table.rows.set(row, field, value));
                    is_sound &= set.is_some();
                }
                (None, extension::STYLE) => {
                    let style = values::decode_text(&text);
                    table.rows.set_style(row, style.as_deref());
                }
                (None, extension::SHAPE) => outline = text.to_string(),
                (None, extension::NON_FINITE) => {
                    is_sound &= set_non_finite(&text, columns, table, row).is_some();
                }
                (None, _) => {}
            }
            if !is_sound {
                let text = message!(
                    "has {label} \"{text}\", which is not what was written; get a sound copy",
                    label = column.label,
                    text
                );
                let finding = transfer.finding(record, Code::VALUE_MISFITS_FORMAT, text);
                self.findings.push(finding.into_damage());
            }
        }
        outline
    }

    fn set_geometry(&mut self, feature: Feature, outline: &str, table: &mut Table, row: usize) {
        let Some(declared) = table.schema.geometry else {
            return;
        };
        let pieces = match feature.object {
            Some(object) => self.pieces(object),
            None => Some(Vec::new()),
        };
        let whole = pieces.and_then(|pieces| outline::put_together(outline, pieces, declared));
        if let Some((geometry, has_z)) = whole {
            table.rows.set_geometry(row, &geometry, has_z);
        } else if !self.findings.has_damage()
            && let Some(record) = feature.attributes.or(feature.object)
        {
            let text = message!("has lost part of its geometry, so it has none; get a sound copy");
            let finding = self
                .transfer
                .finding(record, Code::UNBUILDABLE_OBJECT, text);
            self.findings.push(finding.into_damage());
        }
    }

    fn pieces(&mut self, object: Address) -> Option<Vec<Geometry>> {
        if self.transfer.tag(object) != &COMPOSITE {
            return Some(vec![self.piece(object, false)?]);
        }
        let mut pieces = Vec::new();
        self.add_members(object, 1, &mut pieces)?;
        Some(pieces)
    }

    fn add_members(
        &mut self,
        whole: Address,
        depth: usize,
        pieces: &mut Vec<Geometry>,
    ) -> Option<()> {
        let transfer = self.transfer;
        for pointer in transfer.pointers(whole, b"FRID") {
            let member = pointer.target()?;
            if transfer.tag(member) != &COMPOSITE {
                pieces.push(self.piece(member, pointer.is_backwards())?);
            } else if depth < MAX_DEPTH {
                self.spend(member, 1)?;
                self.add_members(member, depth + 1, pieces)?;
            } else {
                return None;
            }
        }
        Some(())
    }

    fn piece(&mut self, object: Address, is_backwards: bool) -> Option<Geometry> {
        let transfer = self.transfer;
        if transfer.tag(object) != &POLYGON || transfer.code(object) != b"PG" {
            return self.simple(object, is_backwards);
        }
        let mut rings = Vec::new();
        for ring in transfer.pointers(object, b"RFID") {
            let member = |it: &Pointer<'_>| self.simple(it.target()?, it.is_backwards());
            let members = transfer.pointers(ring.target()?, b"LAID").map(member);
            let members = members.collect::<Option<_>>()?;
            rings.push(Geometry::Parts(GeometryKind::CompoundCurve, members));
        }
        Some(Geometry::Parts(GeometryKind::CurvePolygon, rings))
    }

    fn simple(&mut self, object: Address, is_backwards: bool) -> Option<Geometry> {
        if let Some(line) = self.line_of_restored_curve(object) {
            self.spend(object, line.vertex_count() / 4 + 1)?;
            return Some(line);
        }
        self.spend(object, self.shapes.size(object)? / 4 + 1)?;
        let [only] = <[Geometry; 1]>::try_from(self.shapes.get(object)?.into_members()).ok()?;
        Some(if is_backwards { only.reversed() } else { only })
    }

    /// The line that a circle or an ellipse came as, in its own direction.
    fn line_of_restored_curve(&self, object: Address) -> Option<Geometry> {
        let transfer = self.transfer;
        if transfer.tag(object) != &ARC || !matches!(transfer.code(object), b"AC" | b"AE") {
            return None;
        }
        let grid = self.setting.grids[object.module]?;
        let vertices = paths::addresses(transfer.record(object), &[b"CADR"], &grid).ok()?;
        (vertices.len() >= 3).then_some(Geometry::LineString(vertices))
    }

    fn spend(&mut self, object: Address, work: usize) -> Option<()> {
        let is_allowed = self
            .shapes
            .spend(self.transfer, object, work, self.findings);
        is_allowed.then_some(())
    }
}

fn set_non_finite(list: &str, columns: &[Column<'_>], table: &mut Table, row: usize) -> Option<()> {
    for item in list.split_whitespace() {
        let (label, value) = item.rsplit_once('=')?;
        let column = columns.iter().find(|column| column.label == label)?;
        let field = column.field?;
        let kind = table.schema.fields[field].kind;
        values::decode(value, kind, |value| table.rows.set(row, field, value))?;
    }
    Some(())
}
