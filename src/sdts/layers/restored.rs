//! The layers that went into a transfer that Arpent wrote.

use std::collections::BTreeMap;

use super::Shapes;
use crate::diag::{Code, Findings};
use crate::model::{Contents, Geometry, GeometryKind, Table};
use crate::sdts::extension::{self, DescribedLayer, Description, outline, values};
use crate::sdts::profile::{COMPOSITE, OBJECTS, POLYGON};
use crate::sdts::transfer::attributes::definition;
use crate::sdts::transfer::{Address, Pointer, Transfer};

/// What is left of one feature. Damage may have taken either.
#[derive(Clone, Copy, Default)]
struct Feature {
    attributes: Option<Address>,
    object: Option<Address>,
}

pub(crate) fn contents(
    transfer: &Transfer<'_>,
    shapes: &mut Shapes,
    description: Description,
    findings: &mut Findings,
) -> Contents {
    let mut features: BTreeMap<Vec<u8>, BTreeMap<i64, Feature>> = BTreeMap::new();
    for layer in &description.layers {
        let records = transfer
            .number_of(&layer.module)
            .into_iter()
            .flat_map(|module| transfer.addresses_in(module));
        let feature = |at| {
            (
                transfer.entry(at).id,
                Feature {
                    attributes: Some(at),
                    object: None,
                },
            )
        };
        features.insert(
            layer.module.clone().into_bytes(),
            records.map(feature).collect(),
        );
    }
    // Composites come last, and take the place of their members.
    for at in OBJECTS
        .iter()
        .flat_map(|(tag, _)| transfer.addresses_of(tag))
    {
        if let Some(pointer) = transfer.pointers(at, b"ATID").next()
            && let Some(of_layer) = features.get_mut(pointer.name)
        {
            of_layer.entry(pointer.id).or_default().object = Some(at);
        }
    }
    let mut restorer = Restorer {
        transfer,
        shapes,
        findings,
    };
    let table = |layer: DescribedLayer| {
        let features = features.remove(layer.module.as_bytes()).unwrap_or_default();
        restorer.table(layer, features.into_values())
    };
    let tables = description.layers.into_iter().map(table).collect();
    Contents {
        tables,
        domains: description.domains,
        metadata: description.metadata,
        ..Contents::default()
    }
}

struct Restorer<'r, 'a> {
    transfer: &'r Transfer<'a>,
    shapes: &'r mut Shapes,
    findings: &'r mut Findings,
}

impl Restorer<'_, '_> {
    fn table(&mut self, layer: DescribedLayer, features: impl Iterator<Item = Feature>) -> Table {
        let (transfer, mut table) = (self.transfer, Table::new(layer.schema));
        let labels = transfer
            .number_of(&layer.module)
            .and_then(|module| definition(transfer, module));
        let labels = labels.map_or(&[][..], |definition| &definition.labels);
        let columns: Vec<Option<usize>> = labels
            .iter()
            .map(|label| layer.labels.iter().position(|own| own == label))
            .collect();
        for Feature { attributes, object } in features {
            let (row, mut form) = (table.rows.push([]), String::new());
            let field = attributes.and_then(|at| transfer.record(at).field(b"ATTP"));
            for (subfield, label) in field
                .into_iter()
                .flat_map(|field| field.subfields())
                .zip(labels)
            {
                let text = transfer.decode(subfield.bytes);
                let is_sound = match (columns[subfield.column], label.as_str()) {
                    (Some(column), _) => {
                        let kind = table.schema.fields[column].kind;
                        values::decode(&text, kind, |value| table.rows.set(row, column, value))
                    }
                    (None, extension::STYLE) => {
                        table
                            .rows
                            .set_style(row, values::decode_text(&text).as_deref());
                        true
                    }
                    (None, extension::SHAPE) => {
                        form = text.to_string();
                        true
                    }
                    _ => true,
                };
                if let Some(at) = attributes.filter(|_| !is_sound || subfield.bytes.contains(&0)) {
                    let text = format!(
                        "has {label} \"{text}\", which is not what was written; get a sound copy"
                    );
                    self.findings.push(
                        transfer
                            .finding(at, Code::VALUE_MISFITS_FORMAT, &text)
                            .as_damage(),
                    );
                }
            }
            let Some(declared) = table.schema.geometry.filter(|_| form != outline::NONE) else {
                continue;
            };
            let pieces = object.map_or(Some(Vec::new()), |at| self.pieces(at));
            // Without its attribute record, a feature's pieces are all that tells its form.
            match pieces.and_then(|pieces| outline::put_together(&form, pieces, declared)) {
                Some((geometry, has_z)) => table.rows.set_geometry(row, &geometry, has_z),
                None if self.findings.has_damage() => {}
                None => {
                    let text = "has lost part of its geometry, so it has none; get a sound copy";
                    self.findings.extend(attributes.or(object).map(|at| {
                        transfer
                            .finding(at, Code::UNBUILDABLE_OBJECT, text)
                            .as_damage()
                    }));
                }
            }
        }
        table
    }

    fn pieces(&mut self, at: Address) -> Option<Vec<Geometry>> {
        if self.transfer.tag(at) != &COMPOSITE {
            return Some(vec![self.piece(at)?]);
        }
        self.members(at, b"FRID", Self::piece)
    }

    fn members(
        &mut self,
        at: Address,
        tag: &[u8; 4],
        build: fn(&mut Self, Address) -> Option<Geometry>,
    ) -> Option<Vec<Geometry>> {
        let transfer = self.transfer;
        let member = |pointer: &Pointer<'_>| {
            let geometry = build(self, pointer.targets().next()?)?;
            Some(if pointer.usage == b'B' {
                geometry.reversed()
            } else {
                geometry
            })
        };
        transfer.pointers(at, tag).map(member).collect()
    }

    fn piece(&mut self, at: Address) -> Option<Geometry> {
        if self.transfer.tag(at) == &POLYGON && &self.transfer.entry(at).code == b"PG" {
            let ring = |restorer: &mut Self, ring| {
                Some(Geometry::Parts(
                    GeometryKind::CompoundCurve,
                    restorer.members(ring, b"LAID", Self::simple)?,
                ))
            };
            return Some(Geometry::Parts(
                GeometryKind::CurvePolygon,
                self.members(at, b"RFID", ring)?,
            ));
        }
        self.simple(at)
    }

    fn simple(&mut self, at: Address) -> Option<Geometry> {
        let work = self.shapes.size(at)? / 4 + 1;
        self.shapes
            .spend(self.transfer, at, work, self.findings)
            .then_some(())?;
        if let [only] = self.shapes.get(at)?.members() {
            Some(only.clone())
        } else {
            None
        }
    }
}
