//! Makes an element of a descriptor whose records have been read, by either parser.

use super::Parser;
use super::body::Body;
use crate::diag::{Code, Finding, Severity, message};
use crate::edigeo::lot::catalog::{Class, Relation};
use crate::edigeo::lot::elements::{ElementRef, Kind, Link, Object, Primitive};
use crate::edigeo::record::{Descriptor, Source};
use crate::model::Vertex;
use crate::topology::curves::stroke_circular;

/// How far, in metres, the line that stands for a circular arc may stray from it.
const ARC_TOLERANCE: f64 = 0.001;

impl<'a> Parser<'_, 'a> {
    /// Makes the element known by its id, unless another of its kind in this file has that id. Returns its subset.
    #[inline(always)]
    fn register(&mut self, kind: Kind, index: usize, descriptor: &Descriptor<'_, 'a>) -> u32 {
        let subset = self.subset();
        let element = ElementRef::new(kind, index);
        if !self.targets.add(subset, descriptor.id, element) {
            self.unplaced.push(duplicate_id(*descriptor));
        }
        subset as u32
    }

    #[inline(always)]
    pub(super) fn add_primitive(
        &mut self,
        kind: Kind,
        descriptor: &Descriptor<'_, 'a>,
        body: &mut Body<'a>,
    ) {
        if kind != Kind::Face {
            let is_readable = descriptor.is_whole && !body.has_bad_vertex;
            let is_plain = matches!(
                (kind, body.style, body.vertices.len()),
                (Kind::Node, _, 1) | (Kind::Arc, 1, 2..)
            );
            if !(is_readable && (is_plain || self.mend_shape(kind, descriptor, body))) {
                body.vertices = 0..0;
            }
        }
        if !body.values.is_empty() && self.is_first(Code::DATA_NOT_SHOWN) {
            let message = message!("nodes, arcs or faces have attributes, which no layer shows");
            self.findings
                .push(descriptor.place.finding(Code::DATA_NOT_SHOWN, message));
        }
        let index = self.primitives(kind).len();
        let subset = self.register(kind, index, descriptor);
        self.primitives(kind).push(Primitive {
            id: descriptor.id,
            place: descriptor.place,
            subset,
            vertices: body.vertices.clone(),
            style: body.style,
        });
    }

    fn primitives(&mut self, kind: Kind) -> &mut Vec<Primitive<'a>> {
        match kind {
            Kind::Node => &mut self.elements.nodes,
            Kind::Arc => &mut self.elements.arcs,
            _ => &mut self.elements.faces,
        }
    }

    /// For all but a plain node or broken line. Strokes a circular arc, and returns whether there is a usable shape.
    #[cold]
    fn mend_shape(
        &mut self,
        kind: Kind,
        descriptor: &Descriptor<'_, 'a>,
        body: &mut Body<'a>,
    ) -> bool {
        let start = body.vertices.start as usize;
        let vertices = &mut self.elements.vertices;
        let id = descriptor.id_text();
        let point = vertices.get(start).map(|first| first.xy());
        let finding = match (kind, body.style, &vertices[start..]) {
            (Kind::Arc, 2, &[from, through, to]) => {
                vertices.truncate(start);
                stroke_circular([from, through, to], ARC_TOLERANCE, vertices);
                body.vertices.end = vertices.len() as u32;
                let message = message!(
                    "{id} is a circular arc, and is read as a line within 1 mm of it",
                    id
                );
                Finding::new(Code::FORBIDDEN_ARC_TYPE, message)
            }
            (Kind::Arc, 3, [_, _, ..]) => {
                let message = message!(
                    "{id} is a curve of no stated form, so its points are joined by straight lines",
                    id
                );
                Finding::new(Code::FORBIDDEN_ARC_TYPE, message).with_severity(Severity::Warning)
            }
            (Kind::Arc, 0 | 4.., [_, _, ..]) => {
                let message = message!("{id} has no valid TYP, and is read as a broken line", id);
                Finding::new(Code::UNKNOWN_ARC_TYPE, message)
            }
            _ => {
                let message = message!(
                    "{id} has the wrong number of points for its type, so it has no geometry",
                    id
                );
                Finding::new(Code::WRONG_POINT_COUNT, message)
            }
        };
        let has_shape = finding.code != Code::WRONG_POINT_COUNT;
        self.unplaced
            .push(descriptor.place.locate(finding).near(point));
        has_shape && vertices[start..].iter().copied().all(Vertex::is_usable)
    }

    pub(super) fn add_object(&mut self, descriptor: &Descriptor<'_, 'a>, body: &Body<'a>) {
        let class_id = match body.definition {
            Some(pointer) => pointer.id,
            None if descriptor.is_whole => &[],
            None => return,
        };
        let class = self.catalog.classes.number(class_id).unwrap_or_else(|| {
            let name = self.undeclared(descriptor, class_id);
            self.catalog.classes.add(class_id, Class::new(name, ""))
        });
        self.add_object_of(class, descriptor, body);
    }

    pub(super) fn add_object_of(
        &mut self,
        class: u32,
        descriptor: &Descriptor<'_, 'a>,
        body: &Body<'a>,
    ) {
        let id = descriptor.place.source.keep_text(descriptor.id_text());
        let index = self.elements.objects.len();
        let subset = self.register(Kind::Object, index, descriptor);
        let key = self.claim_key(id, index as u32, descriptor.place.source);
        for remark in &mut self.unplaced {
            remark.uid = Some(key.to_owned());
        }
        self.elements.objects.push(Object {
            id,
            key,
            place: descriptor.place,
            subset,
            class,
            values: body.values.clone(),
            dates: body.dates,
        });
    }

    /// Ids need only be unique in their file, but a key must be in the lot.
    #[inline]
    fn claim_key(&mut self, id: &'a str, object: u32, source: &'a Source) -> &'a str {
        let mut key = id;
        loop {
            if self.elements.objects_by_key.insert(key.as_bytes(), object) {
                return key;
            }
            let copies = self.copies.entry(id).or_insert(1);
            *copies += 1;
            key = source.keep_text(&format!("{id}#{copies}"));
        }
    }

    pub(super) fn add_link(&mut self, descriptor: &Descriptor<'_, 'a>, body: &Body<'a>) {
        // Half a list of arcs or faces would make a wrong shape.
        if !descriptor.is_whole {
            return;
        }
        let relation_id = body.definition.map_or(&[][..], |pointer| pointer.id);
        let relation = self
            .catalog
            .relations
            .number(relation_id)
            .unwrap_or_else(|| {
                let kind = body.definition.map(|pointer| pointer.kind);
                let relation = Relation {
                    id: self.undeclared(descriptor, relation_id),
                    construction: kind.filter(|kind| kind == b"REL"),
                    ..Relation::default()
                };
                self.catalog.relations.add(relation_id, relation)
            });
        self.elements.links.push(Link {
            id: descriptor.id,
            place: descriptor.place,
            relation,
            members: body.members.clone(),
            values: body.values.clone(),
        });
    }
}

#[cold]
fn duplicate_id(descriptor: Descriptor<'_, '_>) -> Finding {
    let message = message!(
        "{id} is defined twice; links go to the first, so rename one",
        id = descriptor.id_text()
    );
    descriptor.place.finding(Code::DUPLICATE_ID, message)
}
