//! Parses VEC files (§4.7) into [`Elements`].

mod forecast;
mod targets;
mod usual;

use std::collections::hash_map::Entry;
use std::ops::Range;

use super::catalog::{Attribute, Catalog, Class, Relation};
use super::elements::{
    AttributeValue, Dates, Elements, Index, Kind, Link, Member, Object, Primitive,
};
use super::header::misplaced;
use super::quality::Quality;
use crate::diag::{Code, Finding, Findings, Severity};
use crate::edigeo::record::{
    Charset, Descriptor, Descriptors, Id, Pointer, PointerSplitter, Record, Source, Tag, shown,
};
use crate::model::{Date, Value, Vertex};
use crate::topology::curves::stroke_circular;
use forecast::Forecast;
pub(crate) use targets::Targets;

/// How far, in metres, the line that stands for a circular arc may stray from it.
const ARC_TOLERANCE: f64 = 0.001;

/// A record's name as a number, which matches in fewer steps than its three bytes.
const fn word(&[a, b, c]: &Tag) -> u32 {
    u32::from_le_bytes([a, b, c, 0])
}

macro_rules! words {
    ($($name:ident)*) => { $(const $name: u32 = word(stringify!($name).as_bytes().first_chunk().unwrap());)* };
}
words!(COR FTP ATP ATV SNS SCP TYP QAP PTC FTC ATC QAC CM1 CM2 REF);

pub(crate) fn read<'a>(
    files: &[Option<&'a Source>],
    targets: Targets<'a>,
    catalog: &mut Catalog<'a>,
    quality: &Quality<'a>,
    declares_z: bool,
    keeps_all_links: bool,
    findings: &mut Findings,
) -> Elements<'a> {
    let sizes = files
        .iter()
        .map(|file| file.map_or(0, |file| file.bytes().len()));
    let mut parser = Parser {
        elements: with_room_for(sizes.sum()),
        catalog,
        quality,
        declares_z,
        keeps_all_links,
        findings,
        targets,
        attributes: Forecast::default(),
        classes: Forecast::default(),
        relations: Forecast::default(),
        splitter: PointerSplitter::default(),
        noted: Vec::new(),
        copies: foldhash::HashMap::default(),
    };
    for file in files {
        let damage_before = parser.findings.damage_count();
        parser
            .elements
            .indexes
            .push(index_for(file.map_or(0, |file| file.bytes().len())));
        if let Some(mut descriptors) = file.map(Descriptors::new) {
            while let Some(descriptor) = descriptors.next(parser.findings) {
                parser.add(&descriptor);
                while parser.add_usual(&mut descriptors).is_some() {}
            }
        }
        parser
            .elements
            .is_complete
            .push(file.is_some() && parser.findings.damage_count() == damage_before);
    }
    let Elements {
        members, indexes, ..
    } = &mut parser.elements;
    for member in members.iter_mut().filter(|member| member.target.is_none()) {
        member.target = parser.targets.find(member.pointer, indexes);
    }
    parser.elements
}

/// Sized from the bytes at hand, in the proportions of real lots, so that the lists seldom grow.
fn with_room_for<'a>(bytes: usize) -> Elements<'a> {
    Elements {
        nodes: Vec::with_capacity(bytes / 1500),
        arcs: Vec::with_capacity(bytes / 1500),
        objects: Vec::with_capacity(bytes / 1200),
        links: Vec::with_capacity(bytes / 300),
        members: Vec::with_capacity(bytes / 150),
        values: Vec::with_capacity(bytes / 250),
        vertices: Vec::with_capacity(bytes / 120),
        objects_by_key: foldhash::HashMapExt::with_capacity(bytes / 1200),
        ..Elements::default()
    }
}

fn index_for<'a>(bytes: usize) -> Index<'a> {
    std::array::from_fn(|_| foldhash::HashMapExt::with_capacity(bytes / 1500))
}

struct Parser<'p, 'a> {
    elements: Elements<'a>,
    catalog: &'p mut Catalog<'a>,
    quality: &'p Quality<'a>,
    declares_z: bool,
    keeps_all_links: bool,
    findings: &'p mut Findings,
    targets: Targets<'a>,
    attributes: Forecast<'a>,
    classes: Forecast<'a>,
    relations: Forecast<'a>,
    splitter: PointerSplitter,
    /// Codes that are reported once for the lot.
    noted: Vec<Code>,
    /// How many objects have each id that more than one has.
    copies: foldhash::HashMap<&'a str, u32>,
}

/// What the records of one descriptor come to. Its lists have gone straight into [`Elements`].
#[derive(Default)]
struct Body<'a> {
    definition: Option<Pointer<'a>>,
    style: u8,
    vertices: Range<u32>,
    has_bad_vertex: bool,
    members: Range<u32>,
    values: Range<u32>,
    dates: Dates,
    /// Findings that still need to be told which object they are about.
    remarks: Vec<Finding>,
}

/// `None` if the value is not of the attribute's format.
#[inline(always)]
fn typed<'a>(record: &Record<'a>, format: u8, source: &'a Source) -> Option<Value<'a>> {
    match format {
        _ if record.value.is_empty() => Some(Value::Null),
        b'R' | b'E' => record.real().map(Value::Real),
        b'N' | b'I' => record.integer().map(Value::Integer),
        b'D' => Date::from_digits(record.value.trim_ascii()).map(Value::from),
        _ if record.value.contains(&0) => None,
        _ => Some(Value::Text(source.text(record))),
    }
}

impl<'a> Parser<'_, 'a> {
    fn add(&mut self, descriptor: &Descriptor<'_, 'a>) {
        let kind = Kind::from_tag(&descriptor.kind);
        if kind.is_none() && &descriptor.kind != b"LNK" {
            return self.findings.push(misplaced(descriptor));
        }
        let mut body = Body::default();
        self.read_body(descriptor, &mut body);
        match kind {
            Some(Kind::Object) => self.add_object(descriptor, &mut body),
            Some(kind) => self.add_primitive(kind, descriptor, &mut body),
            None => self.add_link(descriptor, &mut body),
        }
        if descriptor.is_whole {
            self.report(body);
        }
    }

    #[inline(always)]
    fn report(&mut self, body: Body<'a>) {
        if !body.remarks.is_empty() {
            self.findings.extend(body.remarks);
        }
    }

    fn read_body(&mut self, descriptor: &Descriptor<'_, 'a>, body: &mut Body<'a>) {
        let ends = |elements: &Elements<'a>| {
            [
                elements.vertices.len(),
                elements.members.len(),
                elements.values.len(),
            ]
            .map(|end| end as u32)
        };
        let starts = ends(&self.elements);
        let mut attribute = None;
        // What PTC, FTC and ATC announce, and how many COR, FTP and ATV there are.
        let (mut announced, mut counted) = ([None; 3], [0; 3]);
        for record in descriptor.records {
            match word(record.name()) {
                COR => {
                    counted[0] += 1;
                    self.add_vertex(descriptor, record, body);
                }
                FTP => {
                    counted[1] += 1;
                    self.add_member(record);
                }
                ATP => attribute = self.splitter.split(record.value),
                ATV if attribute.is_some() => {
                    counted[2] += 1;
                    self.add_value(
                        descriptor,
                        attribute.take().map_or(&[], |pointer| pointer.id),
                        record,
                        body,
                    );
                }
                SNS if counted[1] > 0 && matches!(record.value, b"P" | b"M") => {
                    self.elements.members[starts[1] as usize + counted[1] - 1].is_reversed =
                        record.value == b"M";
                }
                SCP => body.definition = self.splitter.split(record.value),
                TYP => body.style = record.count().map_or(0, |style| style.min(9) as u8),
                QAP => self.add_dates(descriptor, record, body),
                PTC => announced[0] = Some(record),
                FTC => announced[1] = Some(record),
                ATC => announced[2] = Some(record),
                QAC | CM1 | CM2 | REF => {}
                _ => {
                    let (name, value) = (shown(record.name()), shown(record.value));
                    let message = format!(
                        "the record {name} \"{value}\" makes no sense here, and is ignored"
                    );
                    body.remarks.push(
                        descriptor
                            .place
                            .with(record)
                            .finding(Code::COUNT_MISMATCH, message),
                    );
                }
            }
        }
        for (record, count) in announced.into_iter().zip(counted) {
            if let Some(record) = record.filter(|record| record.count() != Some(count)) {
                let (id, name, value) = (
                    descriptor.id_text(),
                    shown(record.name()),
                    shown(record.value),
                );
                let message = format!(
                    "{name} announces {value} items in {id}, but {count} follow; some may be lost"
                );
                body.remarks.push(
                    descriptor
                        .place
                        .with(record)
                        .finding(Code::COUNT_MISMATCH, message),
                );
            }
        }
        let ends = ends(&self.elements);
        [body.vertices, body.members, body.values] = [0, 1, 2].map(|list| starts[list]..ends[list]);
    }

    #[inline]
    fn add_vertex(
        &mut self,
        descriptor: &Descriptor<'_, 'a>,
        record: &Record<'a>,
        body: &mut Body<'a>,
    ) {
        let Some((vertex, has_z)) = record.coordinates() else {
            body.has_bad_vertex = true;
            let (id, value) = (descriptor.id_text(), shown(record.value));
            let message =
                format!("\"{value}\" is not a position, so {id} has no geometry; correct it");
            return body.remarks.push(
                descriptor
                    .place
                    .with(record)
                    .finding(Code::INVALID_VALUE, message),
            );
        };
        if has_z != self.declares_z && self.is_first(Code::WRONG_COORDINATE_COUNT) {
            let message = "positions do not all have the dimension in the GEO file; a missing height is read as 0";
            self.findings.push(
                descriptor
                    .place
                    .with(record)
                    .finding(Code::WRONG_COORDINATE_COUNT, message),
            );
        }
        self.elements.has_z |= has_z;
        self.elements.vertices.push(vertex);
    }

    /// Most targets come before their links, and are found while the pointer is still in the cache.
    #[inline(always)]
    fn add_member(&mut self, record: &Record<'a>) {
        let (pointer, offset) = (record.value, record.offset);
        let target = self.targets.find(pointer, &self.elements.indexes);
        self.elements.members.push(Member {
            pointer,
            offset,
            is_reversed: false,
            target,
        });
    }

    fn is_first(&mut self, code: Code) -> bool {
        let is_first = !self.noted.contains(&code);
        self.noted.extend(is_first.then_some(code));
        is_first
    }

    #[inline]
    fn add_value(
        &mut self,
        descriptor: &Descriptor<'_, 'a>,
        id: &'a [u8],
        record: &Record<'a>,
        body: &mut Body<'a>,
    ) {
        let place = descriptor.place.with(record);
        let attribute = self.catalog.attributes.number(id).unwrap_or_else(|| {
            let name = self.undeclared(descriptor, id, body);
            self.catalog
                .attributes
                .add(id, Attribute::undeclared(name, record.format()))
        });
        let Attribute { code, format, .. } = self.catalog.attributes[attribute as usize];
        let value = typed(record, format, place.source);
        if value.is_none() && !record.value.trim_ascii().is_empty() {
            let (id, value, format) = (
                descriptor.id_text(),
                shown(record.value),
                char::from(format),
            );
            let message = format!(
                "{code} of {id} is \"{value}\", which is not of type {format}; it is read as null"
            );
            body.remarks
                .push(place.finding(Code::VALUE_MISFITS_TYPE, message));
        }
        self.elements.values.push(AttributeValue {
            attribute,
            offset: record.offset,
            value: value.unwrap_or(Value::Null),
        });
    }

    fn add_dates(
        &mut self,
        descriptor: &Descriptor<'_, 'a>,
        record: &Record<'a>,
        body: &mut Body<'a>,
    ) {
        let pointer = self.splitter.split(record.value);
        match pointer.and_then(|pointer| self.quality.dates.get(&Id::new(pointer.id))) {
            Some(&dates) => body.dates = dates,
            None if self.quality.is_complete
                && pointer.is_none_or(|pointer| &pointer.kind == b"QUP") =>
            {
                let (id, target) = (descriptor.id_text(), shown(record.value));
                let message =
                    format!("{id} refers to {target}, which the QAL lacks, so it has no dates");
                body.remarks.push(
                    descriptor
                        .place
                        .with(record)
                        .finding(Code::NOT_IN_QAL, message),
                );
            }
            None => {}
        }
    }

    /// Reports the first use of something that the SCD lacks, and returns its id as text.
    #[cold]
    fn undeclared(
        &self,
        descriptor: &Descriptor<'_, 'a>,
        id: &'a [u8],
        body: &mut Body<'a>,
    ) -> &'a str {
        let name = if id.is_empty() {
            "UNKNOWN"
        } else {
            descriptor.place.source.decode(id, Charset::LATIN)
        };
        if self.catalog.is_complete {
            let message = format!(
                "{} refers to {name}, which the SCD lacks; add it there",
                descriptor.id_text()
            );
            body.remarks
                .push(descriptor.place.finding(Code::NOT_IN_SCD, message));
        }
        name
    }

    /// Makes the element known by its id, unless another of its kind in this file has that id.
    fn register(
        &mut self,
        kind: Kind,
        number: usize,
        descriptor: &Descriptor<'_, 'a>,
        body: &mut Body<'a>,
    ) -> u32 {
        let subset = self.elements.indexes.len() - 1;
        match self.elements.indexes[subset][kind as usize].entry(Id::new(descriptor.id)) {
            Entry::Vacant(free) => drop(free.insert(number as u32)),
            Entry::Occupied(_) => {
                let message = format!(
                    "{} is defined twice; links go to the first, so rename one",
                    descriptor.id_text()
                );
                body.remarks
                    .push(descriptor.place.finding(Code::DUPLICATE_ID, message));
            }
        }
        subset as u32
    }

    fn add_primitive(&mut self, kind: Kind, descriptor: &Descriptor<'_, 'a>, body: &mut Body<'a>) {
        if kind != Kind::Face
            && (body.has_bad_vertex
                || !descriptor.is_whole
                || !self.finish_shape(kind, descriptor, body))
        {
            body.vertices = 0..0;
        }
        if !body.values.is_empty() && self.is_first(Code::DATA_NOT_SHOWN) {
            let message = "nodes, arcs or faces have attributes, which no layer shows";
            self.findings
                .push(descriptor.place.finding(Code::DATA_NOT_SHOWN, message));
        }
        let count = self.primitives(kind).len();
        let subset = self.register(kind, count, descriptor, body);
        let (id, place, vertices) = (descriptor.id, descriptor.place, body.vertices.clone());
        self.primitives(kind).push(Primitive {
            id,
            place,
            subset,
            vertices,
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

    /// Strokes a circular arc. Returns whether the node or arc has a usable shape.
    fn finish_shape(
        &mut self,
        kind: Kind,
        descriptor: &Descriptor<'_, 'a>,
        body: &mut Body<'a>,
    ) -> bool {
        let start = body.vertices.start as usize;
        let vertices = &mut self.elements.vertices;
        let point = vertices.get(start).map(|first| first.xy());
        let (code, severity, text) = match (kind, body.style, &vertices[start..]) {
            (Kind::Node, _, [_]) | (Kind::Arc, 1, [_, _, ..]) => return true,
            (Kind::Arc, 2, &[from, through, to]) => {
                vertices.truncate(start);
                stroke_circular([from, through, to], ARC_TOLERANCE, vertices);
                body.vertices.end = vertices.len() as u32;
                (
                    Code::FORBIDDEN_ARC_TYPE,
                    Severity::Info,
                    "is a circular arc, and is read as a line within 1 mm of it",
                )
            }
            (Kind::Arc, 3, [_, _, ..]) => (
                Code::FORBIDDEN_ARC_TYPE,
                Severity::Warning,
                "is a curve of no stated form, so its points are joined by straight lines",
            ),
            (Kind::Arc, 0 | 4.., [_, _, ..]) => (
                Code::UNKNOWN_ARC_TYPE,
                Severity::Error,
                "has no valid TYP, and is read as a broken line",
            ),
            _ => (
                Code::WRONG_POINT_COUNT,
                Severity::Error,
                "has the wrong number of points for its type, so it has no geometry",
            ),
        };
        let finding = descriptor
            .place
            .finding(code, format!("{} {text}", descriptor.id_text()));
        body.remarks
            .push(finding.with_severity(severity).near(point));
        code != Code::WRONG_POINT_COUNT && vertices[start..].iter().copied().all(Vertex::is_usable)
    }

    fn add_object(&mut self, descriptor: &Descriptor<'_, 'a>, body: &mut Body<'a>) {
        if body.definition.is_none() && !descriptor.is_whole {
            return;
        }
        let class_id = body.definition.map_or(&[][..], |pointer| pointer.id);
        let class = self.catalog.classes.number(class_id).unwrap_or_else(|| {
            let name = self.undeclared(descriptor, class_id, body);
            self.catalog.classes.add(class_id, Class::new(name, ""))
        });
        self.add_object_of(class, descriptor, body);
    }

    fn add_object_of(&mut self, class: u32, descriptor: &Descriptor<'_, 'a>, body: &mut Body<'a>) {
        let (id, place, number) = (
            descriptor.id_text(),
            descriptor.place,
            self.elements.objects.len(),
        );
        let subset = self.register(Kind::Object, number, descriptor, body);
        // Ids need only be unique in their file, but a key must be in the lot.
        let mut key = id;
        while *self
            .elements
            .objects_by_key
            .entry(key)
            .or_insert(number as u32)
            != number as u32
        {
            let copy = self
                .copies
                .entry(id)
                .and_modify(|copy| *copy += 1)
                .or_insert(2);
            key = place.source.keep_text(&format!("{id}#{copy}"));
        }
        body.remarks
            .iter_mut()
            .for_each(|remark| remark.uid = Some(key.to_owned()));
        self.elements.objects.push(Object {
            id,
            key,
            place,
            subset,
            class,
            values: body.values.clone(),
            dates: body.dates,
        });
    }

    fn add_link(&mut self, descriptor: &Descriptor<'_, 'a>, body: &mut Body<'a>) {
        // Half a list of arcs or faces would make a wrong shape.
        if !descriptor.is_whole {
            return;
        }
        let (relation_id, kind) = body
            .definition
            .map_or((&[][..], *b"ASS"), |pointer| (pointer.id, pointer.kind));
        let relation = self
            .catalog
            .relations
            .number(relation_id)
            .unwrap_or_else(|| {
                let id = self.undeclared(descriptor, relation_id, body);
                let construction = (&kind == b"REL").then_some(kind);
                self.catalog.relations.add(
                    relation_id,
                    Relation {
                        id,
                        construction,
                        ..Relation::default()
                    },
                )
            });
        let (members, values) = (body.members.clone(), body.values.clone());
        self.elements.links.push(Link {
            id: descriptor.id,
            place: descriptor.place,
            relation,
            members,
            values,
        });
    }
}
