//! Builds each object's geometry from its primitives (§5.1).

mod faces;

use crate::diag::{Code, Findings, Limits, Message, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::{ElementRef, Kind, Primitive};
use crate::edigeo::lot::links::Part;
use crate::edigeo::standard::Nature;
use crate::model::{Batch, Bounds, Geometry, GeometryKind, GeometryType, Vertex};
use crate::topology::area::{AreaBuilder, Border};
use crate::topology::composite::{self, Descent};

/// §7.5 keeps distinct points 10 cm apart, so loose ends that are closer are one point.
const GAP_TOLERANCE: f64 = 0.1;

/// The geometry of each object of a lot.
///
/// It is kept as the tables will have it, so that the memory in which one shape is built serves for the next.
pub(crate) struct Shapes(Batch);

impl Shapes {
    /// An object that is left without a shape has a finding that says why.
    pub(crate) fn of(lot: &Lot<'_>, limits: &Limits, findings: &mut Findings) -> Self {
        let mut builder = Builder {
            lot,
            outside_faces: faces::check(lot, findings),
            findings,
            is_damaged: lot.elements.is_complete.contains(&false),
            vertices_left: Some(limits.vertices),
            faces: Vec::new(),
            arcs: Vec::new(),
            borders: Vec::new(),
            areas: AreaBuilder::default(),
        };
        let elements = &lot.elements;
        let mut shapes = Self(Batch::with_rows(elements.objects.len()));
        // Most arcs have an object on each side.
        let vertex_count = 2 * elements.vertices.len();
        shapes.0.reserve_vertices(vertex_count, elements.has_z);
        for object in 0..elements.objects.len() {
            if let Some(shape) = builder.simple(object) {
                shapes.0.set_geometry(object, &shape, elements.has_z);
            }
        }
        for (index, class) in lot.catalog.classes.iter().enumerate() {
            if !matches!(class.nature, None | Some(Nature::Complex)) {
                continue;
            }
            for object in lot.by_class.get(index).iter().map(|&it| it as usize) {
                if lot.nature(object) == Some(Nature::Complex)
                    && let Some(shape) = builder.complex(object, &shapes, limits)
                {
                    shapes.0.set_geometry(object, &shape, elements.has_z);
                }
            }
        }
        shapes
    }

    pub(crate) fn get(&self, object: usize) -> Option<Geometry> {
        self.0.geometry(object)
    }

    /// One entry for each object.
    pub(crate) fn all(&self) -> Vec<Option<Geometry>> {
        (0..self.0.len()).map(|object| self.get(object)).collect()
    }

    /// Empty for an object without a shape.
    pub(crate) fn bounds(&self, object: usize) -> Bounds {
        self.0.bounds(object)
    }

    pub(super) fn geometry_type(&self, object: usize) -> Option<GeometryType> {
        self.0.geometry_type(object)
    }

    /// Gives the rows the shapes of these objects.
    pub(super) fn copy(&self, objects: &[u32], to: &mut Batch) {
        to.copy_shapes(&self.0, objects.iter().map(|&object| object as usize));
    }
}

struct Builder<'b, 'a> {
    lot: &'b Lot<'a>,
    findings: &'b mut Findings,
    is_damaged: bool,
    /// Those that an object is wrongly tied to.
    outside_faces: Vec<u32>,
    /// `None` once the limit is passed.
    vertices_left: Option<usize>,
    // Scratch space for one area.
    faces: Vec<u32>,
    arcs: Vec<(u32, u32)>,
    borders: Vec<Border<'b>>,
    areas: AreaBuilder,
}

impl<'b> Builder<'b, '_> {
    /// `words` makes the message from the object's name.
    #[cold]
    fn report(&mut self, object: usize, code: Code, words: impl FnOnce(String) -> Message) {
        let message = words(self.lot.name_of(object));
        self.findings
            .push(self.lot.elements.objects[object].finding(code, message));
    }

    /// Many objects can share one large face, so a small file could ask for any amount of memory.
    fn spend(&mut self, object: usize, vertices: usize) -> Option<()> {
        self.vertices_left = self.vertices_left?.checked_sub(vertices);
        if self.vertices_left.is_none() {
            let message = message!(
                "the lot's shapes have more vertices than MAX_VERTICES allows; the rest \
                 have no geometry"
            );
            self.findings.push(
                self.lot.elements.objects[object]
                    .finding(Code::LIMIT_EXCEEDED, message)
                    .into_damage(),
            );
        }
        self.vertices_left.map(drop)
    }

    fn simple(&mut self, object: usize) -> Option<Geometry> {
        self.vertices_left?;
        let lot = self.lot;
        let parts = lot.graph.parts.get(object);
        if lot
            .graph
            .is_incomplete(ElementRef::new(Kind::Object, object))
        {
            self.report(object, Code::MISSING_GEOMETRY_OR_LINK, |name| {
                message!(
                    "{name} is tied to a primitive that is missing, so it has no geometry",
                    name
                )
            });
            return None;
        }
        if parts.is_empty() {
            let is_damaged = self.is_damaged;
            self.report(object, Code::MISSING_GEOMETRY_OR_LINK, |name| {
                if is_damaged {
                    message!("{name} lost its geometry in the damage", name)
                } else {
                    message!("{name} has no geometry; tie it to one", name)
                }
            });
            return None;
        }
        let nature = lot.nature(object)?;
        let is_fitting = |part: &&Part| part.element.kind.builds() == nature;
        if !parts.iter().all(|part| is_fitting(&part)) {
            self.report(object, Code::WRONG_PRIMITIVE_KIND, |name| {
                message!(
                    "{name} is tied to elements that do not suit its class, which are left out",
                    name
                )
            });
        }
        let parts = parts.iter().filter(is_fitting);
        match nature {
            Nature::Point => self.points(object, parts),
            Nature::Line => self.lines(object, parts),
            Nature::Area => self.area(object, parts.map(|part| part.element.number)),
            Nature::Complex => None,
        }
    }

    fn points<'p>(
        &mut self,
        object: usize,
        mut parts: impl Iterator<Item = &'p Part> + Clone,
    ) -> Option<Geometry> {
        let nodes = &self.lot.elements.nodes;
        let mut point = |part: &Part| {
            let vertices = self.vertices(object, nodes, part.element.number)?;
            Some(Geometry::Point(vertices[0]))
        };
        if parts.clone().count() == 1 {
            return point(parts.next()?);
        }
        Geometry::of_parts(
            GeometryKind::MultiPoint,
            parts.map(point).collect::<Option<_>>()?,
        )
    }

    fn lines<'p>(
        &mut self,
        object: usize,
        parts: impl Iterator<Item = &'p Part>,
    ) -> Option<Geometry> {
        let arcs = &self.lot.elements.arcs;
        let line = |part: &Part| {
            let mut vertices = self.vertices(object, arcs, part.element.number)?.to_vec();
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

    fn vertices(
        &mut self,
        object: usize,
        primitives: &[Primitive<'_>],
        number: u32,
    ) -> Option<&'b [Vertex]> {
        let vertices = self.lot.elements.vertices_of(&primitives[number as usize]);
        if vertices.is_empty() {
            self.report(object, Code::MISSING_GEOMETRY_OR_LINK, |name| {
                message!(
                    "{name} uses a node or an arc that cannot be read, so it has no geometry",
                    name
                )
            });
            return None;
        }
        self.spend(object, vertices.len())?;
        Some(vertices)
    }

    fn area(&mut self, object: usize, faces: impl Iterator<Item = u32>) -> Option<Geometry> {
        let lot = self.lot;
        self.faces.clear();
        self.faces
            .extend(faces.filter(|face| !self.outside_faces.contains(face)));
        self.faces.sort_unstable();
        self.faces.dedup();
        let is_incomplete = |&face: &u32| {
            lot.graph
                .is_incomplete(ElementRef::new(Kind::Face, face as usize))
        };
        if self.faces.iter().any(is_incomplete) {
            self.report(object, Code::OPEN_FACE, |name| {
                message!(
                    "{name} has a face with an arc that is missing, so it has no geometry",
                    name
                )
            });
            return None;
        }
        if self
            .faces
            .iter()
            .any(|&face| lot.graph.borders.get(face as usize).is_empty())
        {
            self.report(object, Code::FACE_WITHOUT_ARCS, |name| {
                message!(
                    "{name} has a face that no arc borders, which is left out; link its arcs",
                    name
                )
            });
        }
        self.gather_borders(object)?;

        let area = self.areas.inside(&self.borders, GAP_TOLERANCE);
        if !self.arcs.is_empty() && (area.polygons.is_empty() || !area.defects.is_empty()) {
            let about = &lot.elements.objects[object];
            for finding in area.findings(&lot.name_of(object)) {
                self.findings
                    .push(about.place.locate(finding).about(about.key));
            }
        }
        Geometry::multi_polygon(area.polygons)
    }

    /// Fills `arcs` and `borders` from `faces`.
    fn gather_borders(&mut self, object: usize) -> Option<()> {
        let lot = self.lot;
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
        self.arcs = arcs;
        Some(())
    }

    /// The shapes of all the simple objects under this one, each once.
    fn complex(&mut self, object: usize, shapes: &Shapes, limits: &Limits) -> Option<Geometry> {
        self.vertices_left?;
        let lot = self.lot;
        let members = |whole: usize| {
            if lot.nature(whole) != Some(Nature::Complex) {
                return None;
            }
            let parts = lot.graph.parts.get(whole).iter();
            let objects = parts.filter(|part| part.element.kind == Kind::Object);
            Some(objects.map(|part| (part.element.number as usize, false)))
        };
        let Descent {
            leaves,
            steps,
            has_cycle,
            is_too_deep,
        } = composite::descend(object, limits.composite_depth, limits.vertices, members);
        if has_cycle {
            self.report(object, Code::CYCLIC_OBJECT, |name| {
                message!(
                    "{name} is among its own members, directly or not; remove that link",
                    name
                )
            });
        }
        if is_too_deep {
            self.report(object, Code::LIMIT_EXCEEDED, |name| {
                message!(
                    "{name} nests deeper than MAX_COMPOSITE_DEPTH allows, so it has no geometry",
                    name
                )
            });
            return None;
        }
        self.spend(object, steps)?;
        let mut parts = Vec::new();
        for part in leaves.iter().filter_map(|&(leaf, _)| shapes.get(leaf)) {
            self.spend(object, part.vertex_count())?;
            parts.push(part);
        }
        Geometry::of_parts(GeometryKind::Collection, parts)
    }
}
