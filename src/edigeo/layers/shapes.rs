//! Builds each object's geometry from its primitives (§5.1).

use crate::diag::{Code, Findings, Limits};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::{ElementRef, Kind, Primitive};
use crate::edigeo::lot::links::Part;
use crate::edigeo::standard::Nature;
use crate::model::{Geometry, GeometryKind, Vertex};
use crate::topology::area::{AreaBuilder, Border};
use crate::topology::composite::{self, Descent};

/// §7.5 keeps distinct points 10 cm apart, so loose ends that are closer are one point.
const GAP_TOLERANCE: f64 = 0.1;

/// The geometry of each object, or `None` with a finding that says why.
pub(crate) fn shapes(
    lot: &Lot<'_>,
    limits: &Limits,
    findings: &mut Findings,
) -> Vec<Option<Geometry>> {
    let mut builder = Builder {
        lot,
        findings,
        is_damaged: lot.elements.is_complete.contains(&false),
        vertices_left: Some(limits.vertices),
        faces: Vec::new(),
        arcs: Vec::new(),
        borders: Vec::new(),
        areas: AreaBuilder::default(),
    };
    let mut shapes: Vec<_> = (0..lot.elements.objects.len())
        .map(|object| builder.simple(object))
        .collect();
    let may_be_complex = |&class: &usize| {
        matches!(
            lot.catalog.classes[class].nature,
            None | Some(Nature::Complex)
        )
    };
    let others = (0..lot.catalog.classes.len())
        .filter(may_be_complex)
        .flat_map(|class| lot.by_class.get(class));
    for object in others
        .map(|&object| object as usize)
        .filter(|&it| lot.nature(it) == Some(Nature::Complex))
    {
        shapes[object] = builder.complex(object, &shapes, limits);
    }
    shapes
}

struct Builder<'b, 'a> {
    lot: &'b Lot<'a>,
    findings: &'b mut Findings,
    is_damaged: bool,
    /// `None` once the limit is passed.
    vertices_left: Option<usize>,
    // Scratch space for one area.
    faces: Vec<u32>,
    arcs: Vec<(u32, u32)>,
    borders: Vec<Border<'b>>,
    areas: AreaBuilder,
}

impl<'b> Builder<'b, '_> {
    fn report(&mut self, object: usize, code: Code, text: &str) -> Option<Geometry> {
        let object = &self.lot.elements.objects[object];
        self.findings.push(object.finding(
            code,
            format!("{} {} {text}", self.lot.class(object).name, object.id),
        ));
        None
    }

    /// Many objects can share one large face, so a small file could ask for any amount of memory.
    fn spend(&mut self, object: usize, vertices: usize) -> Option<()> {
        self.vertices_left = self.vertices_left?.checked_sub(vertices);
        if self.vertices_left.is_none() {
            let message = "the lot's shapes have more vertices than MAX_VERTICES allows; the rest have no geometry";
            self.findings.push(
                self.lot.elements.objects[object]
                    .finding(Code::LIMIT_EXCEEDED, message)
                    .as_damage(),
            );
        }
        self.vertices_left.map(drop)
    }

    fn simple(&mut self, object: usize) -> Option<Geometry> {
        self.vertices_left?;
        let (graph, nature) = (&self.lot.graph, self.lot.nature(object));
        let parts = graph.parts.get(object);
        if graph.is_incomplete(ElementRef {
            kind: Kind::Object,
            number: object as u32,
        }) {
            return self.report(
                object,
                Code::MISSING_GEOMETRY_OR_LINK,
                "is tied to a primitive that is missing, so it has no geometry",
            );
        }
        if parts.is_empty() {
            let cause = if self.is_damaged {
                "lost its geometry in the damage"
            } else {
                "has no geometry; tie it to one"
            };
            return self.report(object, Code::MISSING_GEOMETRY_OR_LINK, cause);
        }
        let is_fitting = |part: &&Part| Some(part.element.kind.builds()) == nature;
        if !parts.iter().all(|part| is_fitting(&part)) {
            self.report(
                object,
                Code::WRONG_PRIMITIVE_KIND,
                "is tied to elements that do not suit its class, which are left out",
            );
        }
        let parts = parts.iter().filter(is_fitting);
        let elements = &self.lot.elements;
        match nature? {
            Nature::Point => {
                let mut point = |part: &Part| {
                    Some(Geometry::Point(
                        self.vertices(object, &elements.nodes, part.element.number)?[0],
                    ))
                };
                match parts.clone().count() {
                    1 => parts.map(&mut point).next()?,
                    _ => Geometry::of_parts(
                        GeometryKind::MultiPoint,
                        parts.map(point).collect::<Option<_>>()?,
                    ),
                }
            }
            Nature::Line => {
                let line = |part: &Part| {
                    let mut vertices = self
                        .vertices(object, &elements.arcs, part.element.number)?
                        .to_vec();
                    if part.is_reversed {
                        vertices.reverse();
                    }
                    Some(Geometry::LineString(vertices))
                };
                Geometry::of_parts(
                    GeometryKind::MultiLineString,
                    parts.map(line).collect::<Option<_>>()?,
                )
            }
            Nature::Area => self.area(object, parts.map(|part| part.element.number)),
            Nature::Complex => None,
        }
    }

    fn vertices(
        &mut self,
        object: usize,
        primitives: &[Primitive<'_>],
        number: u32,
    ) -> Option<&'b [Vertex]> {
        let vertices = self.lot.elements.vertices_of(&primitives[number as usize]);
        if vertices.is_empty() {
            self.report(
                object,
                Code::MISSING_GEOMETRY_OR_LINK,
                "uses a node or an arc that cannot be read, so it has no geometry",
            );
            return None;
        }
        self.spend(object, vertices.len()).map(|()| vertices)
    }

    fn area(&mut self, object: usize, faces: impl Iterator<Item = u32>) -> Option<Geometry> {
        let lot = self.lot;
        self.faces.clear();
        self.faces.extend(faces);
        self.faces.sort_unstable();
        self.faces.dedup();
        if self.faces.iter().any(|&number| {
            lot.graph.is_incomplete(ElementRef {
                kind: Kind::Face,
                number,
            })
        }) {
            return self.report(
                object,
                Code::OPEN_FACE,
                "has a face with an arc that is missing, so it has no geometry",
            );
        }
        if self
            .faces
            .iter()
            .any(|&face| lot.graph.borders.get(face as usize).is_empty())
        {
            self.report(
                object,
                Code::FACE_WITHOUT_ARCS,
                "has a face that no arc borders, which is left out; link its arcs",
            );
        }

        let mut arcs = std::mem::take(&mut self.arcs);
        arcs.clear();
        arcs.extend(self.faces.iter().flat_map(|&face| {
            lot.graph
                .borders
                .get(face as usize)
                .iter()
                .map(move |&arc| (arc, face))
        }));
        arcs.sort_unstable();
        self.spend(object, arcs.len())?;
        self.borders.clear();
        // An arc with the object on both sides is not part of its boundary.
        for uses in arcs
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|uses| uses.len() % 2 == 1)
        {
            let (arc, face) = uses[0];
            let vertices = self.vertices(object, &lot.elements.arcs, arc)?;
            self.borders.push(Border { vertices, face });
        }
        let has_arcs = !arcs.is_empty();
        self.arcs = arcs;

        let area = self.areas.inside(&self.borders, GAP_TOLERANCE);
        if has_arcs && (area.polygons.is_empty() || !area.defects.is_empty()) {
            let object = &lot.elements.objects[object];
            let findings = area.findings(&format!("{} {}", lot.class(object).name, object.id));
            self.findings.extend(
                findings
                    .into_iter()
                    .map(|finding| object.place.locate(finding).about(object.key)),
            );
        }
        Geometry::multi_polygon(area.polygons)
    }

    /// The shapes of all the simple objects under this one, each once.
    fn complex(
        &mut self,
        object: usize,
        shapes: &[Option<Geometry>],
        limits: &Limits,
    ) -> Option<Geometry> {
        self.vertices_left?;
        let lot = self.lot;
        let members = |whole: usize| {
            let parts = lot
                .graph
                .parts
                .get(whole)
                .iter()
                .filter(|part| part.element.kind == Kind::Object);
            (lot.nature(whole) == Some(Nature::Complex))
                .then(|| parts.map(|part| (part.element.number as usize, false)))
        };
        let Descent {
            leaves,
            steps,
            has_cycle,
            is_too_deep,
        } = composite::descend(object, limits.composite_depth, limits.vertices, members);
        if has_cycle {
            self.report(
                object,
                Code::CYCLIC_OBJECT,
                "is among its own members, directly or not; remove that link",
            );
        }
        if is_too_deep {
            return self.report(
                object,
                Code::LIMIT_EXCEEDED,
                "nests deeper than MAX_COMPOSITE_DEPTH allows, so it has no geometry",
            );
        }
        let parts = leaves.iter().filter_map(|&(leaf, _)| shapes[leaf].as_ref());
        self.spend(
            object,
            steps + parts.clone().map(Geometry::vertex_count).sum::<usize>(),
        )?;
        Geometry::of_parts(GeometryKind::Collection, parts.cloned().collect())
    }
}
