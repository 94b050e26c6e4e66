//! The SCD file (§4.5), joined to the DIC: the classes, attributes and relations that a lot declares.

use super::dictionary::{Dictionary, Entry};
use super::header::misplaced;
use crate::diag::{Code, Findings, message};
use crate::edigeo::fields;
use crate::edigeo::record::{
    Descriptor, Descriptors, IdMap, Place, Pointer, Record, Source, Tag, shown,
};
use crate::edigeo::standard::{self, Nature};
use crate::model::Codes;

/// A little less than real ones take, so that lists seldom grow.
const RECORD_BYTES: usize = 20;
const DESCRIPTOR_BYTES: usize = 140;

/// Definitions of one kind, found by id.
pub(crate) struct Definitions<'a, T> {
    items: Vec<T>,
    numbers: IdMap<'a, u32>,
}

impl<T> std::ops::Deref for Definitions<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<'a, T> Definitions<'a, T> {
    fn with_capacity(count: usize) -> Self {
        Self {
            items: Vec::with_capacity(count),
            numbers: IdMap::with_capacity(count),
        }
    }

    #[inline(always)]
    pub(crate) fn number(&self, id: &[u8]) -> Option<u32> {
        self.numbers.get(id).copied()
    }

    /// If the id is taken, it keeps its first meaning.
    pub(crate) fn add(&mut self, id: &'a [u8], item: T) -> u32 {
        if let Some(known) = self.number(id) {
            return known;
        }
        let number = self.items.len() as u32;
        self.numbers.insert(id, number);
        self.items.push(item);
        number
    }
}

#[derive(Clone, Default)]
pub(crate) struct Attribute<'a> {
    pub id: &'a str,
    /// Its LAB in the DIC.
    pub code: &'a str,
    pub definition: &'a str,
    /// The format letter of its values.
    pub format: u8,
    pub max_length: Option<usize>,
    pub codes: Option<&'a Codes>,
    /// In the SCD; `None` if only an object mentions it.
    pub place: Option<Place<'a>>,
}

pub(crate) struct Class<'a> {
    pub id: &'a str,
    /// The name of its layer.
    pub name: &'a str,
    pub code: &'a str,
    pub nature: Option<Nature>,
    pub attributes: Vec<u32>,
    pub standard: Option<&'static standard::Class>,
    pub place: Option<Place<'a>>,
}

#[derive(Default)]
pub(crate) struct Relation<'a> {
    pub id: &'a str,
    pub code: &'a str,
    /// The KND of a construction relation; `None` for a semantic one.
    pub construction: Option<Tag>,
    pub classes: Vec<u32>,
    pub attributes: Vec<u32>,
    pub place: Option<Place<'a>>,
}

pub(crate) struct Catalog<'a> {
    pub attributes: Definitions<'a, Attribute<'a>>,
    pub classes: Definitions<'a, Class<'a>>,
    pub relations: Definitions<'a, Relation<'a>>,
    /// Whether both files are there and whole, so that a reference which they lack is news.
    pub is_complete: bool,
}

impl<'a> Catalog<'a> {
    pub(super) fn read(
        dictionary: &'a Dictionary,
        schema: Option<&'a Source>,
        findings: &mut Findings,
    ) -> Self {
        // A definition may refer to a later one, so the descriptors are all held, then taken kind by kind.
        let bytes = schema.map_or(0, |file| file.bytes().len());
        let mut records = Vec::with_capacity(bytes / RECORD_BYTES);
        let mut heads = Vec::with_capacity(bytes / DESCRIPTOR_BYTES);
        if let Some(mut descriptors) = schema.map(Descriptors::new) {
            while let Some(descriptor) = descriptors.next(findings) {
                let range = records.len()..records.len() + descriptor.records.len();
                records.extend_from_slice(descriptor.records);
                let Descriptor {
                    kind,
                    id,
                    place,
                    is_whole,
                    ..
                } = descriptor;
                let head = Descriptor {
                    kind,
                    id,
                    place,
                    is_whole,
                    records: &[],
                };
                heads.push((head, range));
            }
        }
        heads.sort_by_key(|(head, _)| match &head.kind {
            b"ATT" => 0,
            b"OBJ" => 1,
            _ => 2,
        });
        let count = |kind: &Tag| heads.iter().filter(|(head, _)| head.kind == *kind).count();
        let mut catalog = Self {
            attributes: Definitions::with_capacity(count(b"ATT")),
            classes: Definitions::with_capacity(count(b"OBJ")),
            relations: Definitions::with_capacity(count(b"ASS") + count(b"REL")),
            is_complete: !findings.has_damage(),
        };
        for (head, range) in heads {
            let descriptor = Descriptor {
                records: &records[range],
                ..head
            };
            catalog.define(&descriptor, dictionary, findings);
        }
        catalog
    }

    fn define(
        &mut self,
        descriptor: &Descriptor<'_, 'a>,
        dictionary: &'a Dictionary,
        findings: &mut Findings,
    ) {
        let id = descriptor.id_text();
        let place = Some(descriptor.place);
        let entry = self.entry_of(descriptor, dictionary, findings);
        let code = entry.map_or("", |entry| &entry.code);
        let attributes = self.follow(descriptor, b"AAP", &self.attributes, findings);
        match &descriptor.kind {
            b"ATT" => {
                self.attributes
                    .add(descriptor.id, Attribute::declared(descriptor, entry));
            }
            b"OBJ" => {
                let nature = Nature::coded(descriptor.text(b"KND"));
                let class = Class {
                    nature,
                    attributes,
                    place,
                    ..Class::new(id, code)
                };
                self.classes.add(descriptor.id, class);
            }
            b"ASS" | b"REL" => {
                let construction = match &descriptor.kind {
                    b"REL" => descriptor.find(b"KND").and_then(Record::tag),
                    _ => None,
                };
                let classes = self.follow(descriptor, b"SCP", &self.classes, findings);
                let relation = Relation {
                    id,
                    code,
                    construction,
                    classes,
                    attributes,
                    place,
                };
                self.relations.add(descriptor.id, relation);
            }
            b"PGE" => {}
            _ => findings.push(misplaced(descriptor)),
        }
    }

    /// What the DIC says of a definition.
    fn entry_of<'d>(
        &self,
        descriptor: &Descriptor<'_, 'a>,
        dictionary: &'d Dictionary,
        findings: &mut Findings,
    ) -> Option<&'d Entry> {
        let pointer = descriptor
            .find(b"DIP")
            .and_then(|record| Pointer::parse(record.value));
        let entry = pointer.and_then(|pointer| dictionary.get(pointer));
        let needs_entry = matches!(&descriptor.kind, b"ATT" | b"OBJ" | b"ASS");
        if entry.is_none() && needs_entry && self.is_complete {
            let message = message!(
                "{id} refers to \"{target}\", which the DIC lacks; add it there",
                id = descriptor.id_text(),
                target = descriptor.text(b"DIP")
            );
            findings.push(descriptor.place.finding(Code::NOT_IN_DIC, message));
        }
        entry
    }

    /// The definitions that the records of this name point to. Primitives are passed over.
    fn follow<T>(
        &self,
        descriptor: &Descriptor<'_, 'a>,
        name: &'static Tag,
        definitions: &Definitions<'a, T>,
        findings: &mut Findings,
    ) -> Vec<u32> {
        let mut numbers = Vec::new();
        for record in descriptor.all(name) {
            let pointer = Pointer::parse(record.value);
            match pointer.and_then(|pointer| definitions.number(pointer.id)) {
                Some(number) => numbers.push(number),
                None if self.is_complete
                    && pointer.is_none_or(|pointer| &pointer.kind != b"PGE") =>
                {
                    let code = if name == b"AAP" {
                        Code::ATTRIBUTE_NOT_IN_SCD
                    } else {
                        Code::NOT_IN_SCD
                    };
                    let message = message!(
                        "{id} refers to {target}, which the SCD lacks; add it there",
                        id = descriptor.id_text(),
                        target = shown(record.value)
                    );
                    findings.push(descriptor.place.with(record).finding(code, message));
                }
                None => {}
            }
        }
        numbers
    }
}

impl<'a> Attribute<'a> {
    /// From its descriptor in the SCD, and its entry in the DIC if it has one.
    fn declared(descriptor: &Descriptor<'_, 'a>, entry: Option<&'a Entry>) -> Self {
        let id = descriptor.id_text();
        let known = match entry {
            Some(entry) if !entry.code.is_empty() => Self {
                code: &entry.code,
                definition: &entry.definition,
                format: entry.format,
                codes: (!entry.codes.is_empty()).then_some(&entry.codes),
                ..Self::default()
            },
            _ => Self::undeclared(id, descriptor.find(b"AV1").map_or(b'T', Record::format)),
        };
        Self {
            id,
            max_length: descriptor.find(b"CAN").and_then(Record::count),
            place: Some(descriptor.place),
            ..known
        }
    }

    /// An attribute known only by its id, and the format of one of its values.
    pub(crate) fn undeclared(id: &'a str, format: u8) -> Self {
        let code = id
            .strip_suffix("_id")
            .or(id.strip_prefix("ID_S_ATT_"))
            .filter(|code| !code.is_empty());
        Self {
            id,
            code: code.unwrap_or(id),
            format,
            ..Self::default()
        }
    }
}

impl<'a> Class<'a> {
    pub(crate) fn new(id: &'a str, code: &'a str) -> Self {
        let name = id
            .strip_suffix("_id")
            .filter(|name| !name.is_empty())
            .unwrap_or(id);
        let code = if code.is_empty() {
            id.strip_prefix("ID_S_OBJ_").unwrap_or("")
        } else {
            code
        };
        let standard = standard::Class::named(name).or_else(|| standard::Class::coded(code));
        let name = if standard.is_some_and(|class| class.name == fields::LABELS) {
            fields::LABELS
        } else {
            name
        };
        Self {
            id,
            name,
            code,
            nature: None,
            attributes: Vec::new(),
            standard,
            place: None,
        }
    }

    /// Whether it is the standard's class of this name.
    #[inline]
    pub(crate) fn is(&self, name: &str) -> bool {
        self.standard.is_some_and(|class| class.name == name)
    }
}
