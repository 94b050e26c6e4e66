//! The classes, attributes and relations that every lot of a write declares: the standard's, then the source's own.

use std::collections::BTreeMap;

use crate::edigeo::fields::LABELS;
use crate::edigeo::standard::{self, CLASSES, LABEL_CLASS, Nature, RELATIONS, attribute_id};

pub(super) struct Catalog {
    pub classes: Vec<Class>,
    /// By code.
    pub attributes: BTreeMap<String, Attribute>,
    pub relations: Vec<Relation>,
}

pub(super) struct Class {
    pub name: String,
    /// What the SCD calls it.
    pub id: String,
    /// Its code in the nomenclature.
    pub code: String,
    pub nature: Nature,
    pub standard: Option<&'static standard::Class>,
    pub attributes: Vec<String>,
}

pub(super) struct Attribute {
    /// What the SCD calls it.
    pub id: String,
    pub format: u8,
    pub standard: Option<&'static standard::Attribute>,
    /// What the source says that its codes mean.
    pub meanings: BTreeMap<String, String>,
}

pub(super) struct Relation {
    pub id: String,
    pub standard: Option<&'static standard::Relation>,
    /// Whether the source has a table of its links.
    pub has_table: bool,
}

impl Catalog {
    pub(super) fn standard() -> Self {
        let mut attributes = BTreeMap::new();
        for used in CLASSES.iter().flat_map(|class| class.attributes) {
            if let Some(attribute) = standard::Attribute::coded(used.code) {
                let declared = Attribute::new(used.code, attribute.format);
                attributes.insert(used.code.to_owned(), declared);
            }
        }
        let relations = RELATIONS.iter().map(|relation| Relation {
            id: relation.id.to_owned(),
            standard: Some(relation),
            has_table: false,
        });
        Self {
            classes: CLASSES.iter().map(Class::of_standard).collect(),
            attributes,
            relations: relations.collect(),
        }
    }

    pub(super) fn class_index(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.name == name)
    }

    /// One of the standard's classes, which every catalog has.
    pub(super) fn class(&self, name: &str) -> &Class {
        &self.classes[self.class_index(name).expect("a class of the standard")]
    }

    /// The standard's relations, each with its index.
    pub(super) fn standard_relations(
        &self,
    ) -> impl Iterator<Item = (usize, &'static standard::Relation)> {
        let all = self.relations.iter().enumerate();
        all.filter_map(|(index, relation)| Some((index, relation.standard?)))
    }
}

impl Class {
    pub(super) fn foreign(name: &str, code: String, nature: Nature) -> Self {
        Self {
            name: name.to_owned(),
            id: format!("{name}_id"),
            code,
            nature,
            standard: None,
            attributes: Vec::new(),
        }
    }

    fn of_standard(standard: &'static standard::Class) -> Self {
        let mut class = Self::foreign(standard.name, standard.code.to_owned(), standard.nature);
        class.standard = Some(standard);
        for attribute in standard.attributes {
            class.attributes.push(attribute.code.to_owned());
        }
        if standard.name == LABELS {
            LABEL_CLASS.clone_into(&mut class.id);
        }
        class
    }

    pub(super) fn has_attribute(&self, code: &str) -> bool {
        self.attributes.iter().any(|own| own == code)
    }
}

impl Attribute {
    pub(super) fn new(code: &str, format: u8) -> Self {
        Self {
            id: attribute_id(code),
            format,
            standard: standard::Attribute::coded(code),
            meanings: BTreeMap::new(),
        }
    }

    pub(super) fn has_code_list(&self) -> bool {
        self.standard
            .is_some_and(|standard| !standard.codes.is_empty())
    }
}

/// A name that the SCD can hold.
pub(super) fn identifier(name: &str) -> String {
    const MAX_LENGTH: usize = 32;
    let allowed = |letter: char| {
        if letter.is_ascii_alphanumeric() {
            letter.to_ascii_uppercase()
        } else {
            '_'
        }
    };
    name.chars().take(MAX_LENGTH).map(allowed).collect()
}
