//! A layer's object modules. Each layer is a plane of its own, with its own universe polygon (§3.6).

use std::collections::BTreeMap;

use super::attributes::Columns;
use super::features::{Feature, Label, Role};
use super::graphics::{Graphics, Looks};
use super::module::{Encoding, Id, ModuleWriter};
use crate::iso8211::{Description, UNIT_END};
use crate::model::{CircularArc, Geometry, Polygon, Vertex};
use crate::sdts::curves::Curve;
use crate::sdts::extension::LABEL_TEXT;
use crate::sdts::profile::{self, ARC, COMPOSITE, LINE, OBJECTS, ObjectCode, POINT, POLYGON, RING};
use crate::topology::partition::{Face, Partition};

/// What became of the polygons, for the quality report.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub tiled: usize,
    pub loose: usize,
    pub gaps: usize,
}

/// An object, and `F` or `B` for the direction in which it is used.
type Member = (Id, &'static [u8]);

fn descriptions(code: ObjectCode, encoding: &Encoding) -> Vec<Description> {
    let tag = OBJECTS
        .iter()
        .find(|(_, codes)| codes.contains(&&code))
        .map_or(COMPOSITE, |(tag, _)| *tag);
    let more: &[_] = if tag == ARC {
        &[("OBRP", "A(2)"), ("SRFC", "A"), ("ORDR", "I")]
    } else {
        &[("OBRP", "A(2)")]
    };
    let (one, list) = (
        |tag, name| encoding.ids(tag, name, false, &[]),
        |tag, name| encoding.ids(tag, name, true, &[]),
    );
    let directed = |tag, name| encoding.ids(tag, name, true, &[("USAG", "A(1)")]);
    let (attributes, looks) = (
        list(b"ATID", "Attribute ID"),
        list(b"RPID", "Representation Module ID"),
    );
    let position = |rows| encoding.addresses(b"SADR", "Spatial Address", rows);
    let rest = match (tag, &code) {
        (POINT, b"NO") => vec![position("")],
        (POINT, b"NL") => vec![
            position(""),
            attributes,
            looks,
            encoding.addresses(b"OSAD", "Orientation Spatial Address", "*"),
            encoding.ids(
                b"PAID",
                "Attribute Primary Foreign ID",
                false,
                &[("ATLB", "A")],
            ),
        ],
        (POINT, _) => {
            vec![
                position(""),
                attributes,
                looks,
                encoding.addresses(b"SSAD", "Symbol Orientation", ""),
            ]
        }
        (LINE, b"LE") => vec![
            one(b"PIDL", "Polygon ID Left"),
            one(b"PIDR", "Polygon ID Right"),
            one(b"SNID", "Start Node ID"),
            one(b"ENID", "End Node ID"),
            position("*"),
        ],
        (LINE, _) => vec![attributes, position("*"), looks],
        (ARC, _) => vec![
            encoding.addresses(b"ARAD", "Arc Address", "CTAD!STAD!ENAD*"),
            encoding.addresses(b"ELAD", "Ellipse Address", "MJRA!MNRA*"),
            encoding.addresses(b"CADR", "Curve Address", "*"),
            attributes,
            looks,
        ],
        (RING, _) => vec![
            directed(b"LAID", "Line or Arc ID"),
            one(b"PLID", "Polygon ID"),
        ],
        (POLYGON, b"PG") => vec![attributes, list(b"RFID", "Ring ID"), looks],
        (POLYGON, _) => vec![attributes, looks],
        _ => vec![attributes, directed(b"FRID", "Foreign ID")],
    };
    [
        vec![encoding.ids(&tag, profile::type_name(&tag), false, more)],
        rest,
    ]
    .concat()
}

/// The modules of one layer, made as they are needed.
struct Modules<'e> {
    suffix: String,
    encoding: &'e Encoding,
    by_code: BTreeMap<ObjectCode, ModuleWriter<'e>>,
}

impl<'e> Modules<'e> {
    /// Starts with those that the profile requires, and the universe polygon (§4.4.1).
    fn new(suffix: &str, encoding: &'e Encoding) -> Self {
        let mut modules = Self {
            suffix: suffix.to_owned(),
            encoding,
            by_code: BTreeMap::new(),
        };
        modules.of(*b"NE");
        modules.of(*b"LE");
        modules.of(*b"PC").object(*b"PW");
        modules
    }

    fn of(&mut self, code: ObjectCode) -> &mut ModuleWriter<'e> {
        self.by_code.entry(code).or_insert_with(|| {
            let name = format!("{}{}", profile::shown(&code), self.suffix);
            ModuleWriter::new(&name, &descriptions(code, self.encoding), self.encoding)
        })
    }
}

pub(crate) fn minimum(encoding: &Encoding) -> impl Iterator<Item = ModuleWriter<'_>> {
    Modules::new("01", encoding).by_code.into_values()
}

pub(crate) fn write<'e>(
    columns: &Columns<'_>,
    features: &[Feature],
    encoding: &'e Encoding,
    graphics: &mut Graphics<'e>,
    tally: &mut Tally,
) -> impl Iterator<Item = ModuleWriter<'e>> + use<'e> {
    let polygons: Vec<&Polygon> = (features.iter().flat_map(|feature| &feature.pieces))
        .filter_map(|piece| {
            if let Geometry::Polygon(rings) = piece {
                Some(rings)
            } else {
                None
            }
        })
        .collect();
    let partition = Partition::of(&polygons);
    let modules = Modules::new(&columns.module[2..], encoding);
    let mut layer = Layer {
        modules,
        columns,
        is_set_aside: &partition.is_set_aside,
        polygon_ids: Vec::new(),
    };
    for (row, feature) in features.iter().enumerate() {
        let looks = graphics.looks(columns.table.rows.style(row));
        let attributes = Some(Id::new(&columns.module, row + 1));
        layer.feature(
            feature,
            Owner {
                attributes,
                is_shared: feature.pieces.len() > 1,
                looks,
            },
        );
    }
    layer.topology(&partition);
    let loose = partition
        .is_set_aside
        .iter()
        .filter(|&&is_set_aside| is_set_aside)
        .count();
    *tally = Tally {
        tiled: tally.tiled + polygons.len() - loose,
        loose: tally.loose + loose,
        gaps: tally.gaps + partition.gap_count,
    };
    layer.modules.by_code.into_values()
}

/// What an object takes from its feature.
#[derive(Clone, Copy, Default)]
struct Owner<'l> {
    attributes: Option<Id>,
    /// Other objects point to the same attribute record.
    is_shared: bool,
    looks: Looks<'l>,
}

struct Layer<'l, 'e> {
    modules: Modules<'e>,
    columns: &'l Columns<'l>,
    is_set_aside: &'l [bool],
    /// For each polygon written so far.
    polygon_ids: Vec<Id>,
}

impl<'e> Layer<'_, 'e> {
    fn feature(&mut self, feature: &Feature, owner: Owner<'_>) {
        let members: Vec<Member> = feature
            .pieces
            .iter()
            .map(|piece| self.piece(piece, &feature.role, owner))
            .collect();
        if !matches!(members[..], [] | [(_, b"F")]) {
            let module = self.modules.of(*b"FF");
            module.object(*b"FF");
            module.ids(b"ATID", owner.attributes.as_slice());
            module.pointers(b"FRID", members);
            module
                .attributes
                .get_or_insert_with(|| (self.columns.module.clone(), true));
        }
    }

    /// Writes the pointer to the feature's attributes, and notes it for CATX.
    fn attach(&mut self, code: ObjectCode, owner: Owner<'_>) -> &mut ModuleWriter<'e> {
        let module = self.modules.of(code);
        if let Some(attributes) = owner.attributes {
            module.ids(b"ATID", &[attributes]);
            module
                .attributes
                .get_or_insert_with(|| (self.columns.module.clone(), false))
                .1 |= owner.is_shared;
        }
        module
    }

    fn piece(&mut self, piece: &Geometry, role: &Role, owner: Owner<'_>) -> Member {
        let id = match (piece, role) {
            (Geometry::Point(point), Role::Label(label)) => self.label(*point, label, owner),
            (Geometry::Point(point), Role::Coded(code)) => self.point(*code, *point, owner),
            (Geometry::Point(point), _) => self.point(*b"NE", *point, owner),
            (Geometry::LineString(_), Role::Curve(curve)) => self.curve(curve, owner),
            (Geometry::LineString(line), Role::Coded(code)) => self.line(*code, line, owner),
            (Geometry::LineString(line), _) => self.line(*b"LS", line, owner),
            (Geometry::CircularString(points), _) => {
                return self.arc([points[0], points[1], points[2]], owner);
            }
            (Geometry::Polygon(rings), _) => {
                let id = if self.is_set_aside[self.polygon_ids.len()] {
                    let rings: Vec<_> = rings
                        .iter()
                        .map(|ring| Geometry::LineString(ring.clone()))
                        .collect();
                    self.ringed_polygon(&rings, owner)
                } else {
                    let id = self.modules.of(*b"PC").object(*b"PC");
                    self.attach(*b"PC", owner).ids(b"RPID", owner.looks.records);
                    id
                };
                self.polygon_ids.push(id);
                id
            }
            (Geometry::Parts(_, rings), _) => self.ringed_polygon(rings, owner),
        };
        (id, b"F")
    }

    fn located(&mut self, code: ObjectCode, point: Vertex, owner: Owner<'_>) -> Id {
        let module = self.modules.of(code);
        let id = module.object(code);
        module.addresses(b"SADR", &[point]);
        self.attach(code, owner).ids(b"RPID", owner.looks.records);
        id
    }

    /// Writes a second point that shows a direction to within a twentieth of a degree.
    fn orient(&mut self, code: ObjectCode, tag: &[u8; 4], from: Vertex, degrees: Option<f64>) {
        let (encoding, Some((sin, cos))) = (
            self.modules.encoding,
            degrees.map(|angle| angle.to_radians().sin_cos()),
        ) else {
            return;
        };
        let length = 1000.0 * encoding.axes[0].scale;
        let to = Vertex {
            x: from.x + length * cos,
            y: from.y + length * sin,
            ..from
        };
        if encoding.holds(to) {
            self.modules.of(code).addresses(tag, &[to]);
        }
    }

    fn point(&mut self, code: ObjectCode, point: Vertex, owner: Owner<'_>) -> Id {
        let id = self.located(code, point, owner);
        self.orient(code, b"SSAD", point, owner.looks.symbol_angle);
        id
    }

    fn label(&mut self, point: Vertex, label: &Label, owner: Owner<'_>) -> Id {
        let id = self.located(*b"NL", point, owner);
        self.orient(*b"NL", b"OSAD", point, label.angle);
        let column = label
            .field
            .map_or(LABEL_TEXT, |field| &self.columns.labels[field]);
        self.modules.of(*b"NL").pointers(
            b"PAID",
            owner.attributes.map(|record| (record, column.as_bytes())),
        );
        id
    }

    fn line(&mut self, code: ObjectCode, line: &[Vertex], owner: Owner<'_>) -> Id {
        let id = self.modules.of(code).object(code);
        let module = self.attach(code, owner);
        module.addresses(b"SADR", line);
        module.ids(b"RPID", owner.looks.records);
        id
    }

    fn arc_record(
        &mut self,
        code: ObjectCode,
        order: Option<i64>,
        fields: &[(&[u8; 4], &[Vertex])],
        owner: Owner<'_>,
    ) -> Id {
        let order = order.map_or(String::new(), |order| order.to_string());
        let module = self.modules.of(code);
        let id = module.start(&[&code[..], b"PLANAR", &[UNIT_END], order.as_bytes()].concat());
        fields
            .iter()
            .for_each(|(tag, vertices)| module.addresses(tag, vertices));
        self.attach(code, owner).ids(b"RPID", owner.looks.records);
        id
    }

    /// AC only runs counter-clockwise. An arc too flat to have its centre on the grid is a line of three points.
    fn arc(&mut self, [start, middle, end]: [Vertex; 3], owner: Owner<'_>) -> Member {
        let Some(arc) = CircularArc::through(start, middle, end)
            .filter(|arc| self.modules.encoding.holds(arc.centre))
        else {
            return (self.line(*b"LS", &[start, middle, end], owner), b"F");
        };
        let (address, usage) = if arc.sweep > 0.0 {
            ([arc.centre, start, end], b"F")
        } else {
            ([arc.centre, end, start], b"B")
        };
        let owner = Owner {
            is_shared: owner.is_shared || arc.sweep < 0.0,
            ..owner
        };
        (
            self.arc_record(
                *b"AC",
                None,
                &[(b"ARAD", &address), (b"CADR", &[middle])],
                owner,
            ),
            usage,
        )
    }

    fn curve(
        &mut self,
        Curve {
            code,
            order,
            points,
        }: &Curve,
        owner: Owner<'_>,
    ) -> Id {
        match code {
            b"AE" => self.arc_record(
                *code,
                *order,
                &[(b"ARAD", &points[..3]), (b"ELAD", &points[3..])],
                owner,
            ),
            _ => self.arc_record(*code, *order, &[(b"CADR", points)], owner),
        }
    }

    fn ringed_polygon(&mut self, rings: &[Geometry], owner: Owner<'_>) -> Id {
        let polygon = self.modules.of(*b"PG").next_id();
        let mut ring_ids = Vec::new();
        for ring in rings {
            let members: Vec<Member> = ring
                .members()
                .iter()
                .map(|piece| self.piece(piece, &Role::Plain, Owner::default()))
                .collect();
            let code = match members
                .iter()
                .filter(|(id, _)| id.module.starts_with(b"AC"))
                .count()
            {
                0 => *b"RS",
                arcs if arcs == members.len() => *b"RA",
                _ => *b"RM",
            };
            let module = self.modules.of(code);
            ring_ids.push(module.object(code));
            module.pointers(b"LAID", members);
            module.ids(b"PLID", &[polygon]);
        }
        self.modules.of(*b"PG").object(*b"PG");
        let module = self.attach(*b"PG", owner);
        module.ids(b"RFID", &ring_ids);
        module.ids(b"RPID", owner.looks.records);
        polygon
    }

    fn topology(&mut self, partition: &Partition) {
        let polygons = self.modules.of(*b"PC");
        let universe = Id::new(&polygons.name, 1);
        let gaps: Vec<Id> = (0..partition.gap_count)
            .map(|_| polygons.object(*b"PX"))
            .collect();
        let node = |&node: &Vertex| self.located(*b"NO", node, Owner::default());
        let nodes: Vec<Id> = partition.nodes.iter().map(node).collect();
        let chains = self.modules.of(*b"LE");
        for chain in &partition.chains {
            chains.object(*b"LE");
            for (tag, face) in [b"PIDL", b"PIDR"].into_iter().zip(chain.faces) {
                let id = match face {
                    Face::Outside => universe,
                    Face::Gap(gap) => gaps[gap as usize],
                    Face::Polygon(polygon) => self.polygon_ids[polygon as usize],
                };
                chains.ids(tag, &[id]);
            }
            chains.ids(b"SNID", &[nodes[chain.nodes[0] as usize]]);
            chains.ids(b"ENID", &[nodes[chain.nodes[1] as usize]]);
            chains.addresses(b"SADR", &chain.vertices);
        }
    }
}
