//! All that is to be written, before it is cut into sheets.

use std::collections::{BTreeMap, BTreeSet};

use crate::edigeo::fields::{IDU, LABELS};
use crate::edigeo::lot::elements::Dates;
use crate::edigeo::standard::{self, CLASSES, LABEL_CLASS, Nature};
use crate::model::{Bounds, Date, Geometry};
use crate::topology::pairs::BoxIndex;

pub(crate) struct Class {
    pub name: String,
    /// Its name in the source, if it is there.
    pub layer: String,
    pub code: String,
    pub nature: Nature,
    pub standard: Option<&'static standard::Class>,
    pub attributes: Vec<String>,
}

impl Class {
    /// What the SCD calls it.
    pub(crate) fn id(&self) -> String {
        if self.name == LABELS {
            LABEL_CLASS.to_owned()
        } else {
            format!("{}_id", self.name)
        }
    }
}

pub(crate) struct Attribute {
    pub format: u8,
    pub length: usize,
    pub codes: BTreeMap<String, String>,
}

#[derive(Default)]
pub(crate) struct Object {
    pub class: usize,
    /// Its place in its layer, unless it was derived.
    pub row: Option<usize>,
    pub id: String,
    /// Each attribute's code and its value as written, but for ATR, which is the code that it points to.
    pub values: Vec<(String, String)>,
    pub dates: Dates,
    pub geometry: Option<Geometry>,
    /// Its `FEUILLE`, or else no more than the department.
    pub stated_sheet: String,
    pub sheets: BTreeSet<usize>,
    /// It has no id in the source, or shares it with another, as the halves of a split do.
    pub is_fresh: bool,
    /// For a label.
    pub owner: Option<usize>,
    /// A label whose owner is gone.
    pub is_left_out: bool,
}

impl Object {
    pub(crate) fn value(&self, code: &str) -> Option<&str> {
        self.values
            .iter()
            .find(|(known, _)| known == code)
            .map(|(_, value)| value.as_str())
    }

    pub(crate) fn idu(&self) -> &str {
        self.value(IDU).unwrap_or("").trim()
    }

    pub(crate) fn set(&mut self, code: &str, value: impl Into<String>) {
        self.values.retain(|(known, _)| known != code);
        self.values.push((code.to_owned(), value.into()));
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.geometry
            .as_ref()
            .map_or(Bounds::EMPTY, Geometry::bounds)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub relation: usize,
    pub child: usize,
    pub parent: usize,
}

pub(crate) struct Plan {
    /// The standard's, then any others.
    pub classes: Vec<Class>,
    pub attributes: BTreeMap<String, Attribute>,
    pub relations: Vec<String>,
    pub objects: Vec<Object>,
    pub links: BTreeSet<Link>,
    pub date: Date,
    /// The highest number in an id like `Objet_12`.
    pub last_number: u64,
    pub warnings: Warnings,
}

impl Plan {
    pub(crate) fn new(date: Date) -> Self {
        let class = |class: &'static standard::Class| Class {
            name: class.name.to_owned(),
            layer: String::new(),
            code: class.code.to_owned(),
            nature: class.nature,
            standard: Some(class),
            attributes: class
                .attributes
                .iter()
                .map(|attribute| attribute.code.to_owned())
                .collect(),
        };
        let attribute = |attribute: &standard::Attribute| {
            let codes = attribute
                .codes
                .iter()
                .map(|&(code, meaning)| (code.to_owned(), meaning.to_owned()))
                .collect();
            (
                attribute.code.to_owned(),
                Attribute {
                    format: attribute.format,
                    length: attribute.length,
                    codes,
                },
            )
        };
        let used = CLASSES
            .iter()
            .flat_map(|class| class.attributes)
            .filter_map(|used| standard::Attribute::coded(used.code));
        Self {
            classes: CLASSES.iter().map(class).collect(),
            attributes: used.map(attribute).collect(),
            relations: standard::RELATIONS
                .iter()
                .map(|relation| relation.id.to_owned())
                .collect(),
            objects: Vec::new(),
            links: BTreeSet::new(),
            date,
            last_number: 0,
            warnings: Warnings::default(),
        }
    }

    pub(crate) fn class_number(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.name == name)
    }

    pub(crate) fn class_name(&self, object: usize) -> &str {
        &self.classes[self.objects[object].class].name
    }

    pub(crate) fn objects_of(&self, name: &str) -> Vec<usize> {
        let class = self.class_number(name);
        (0..self.objects.len())
            .filter(|&object| Some(self.objects[object].class) == class)
            .collect()
    }

    pub(crate) fn index_of(&self, objects: &[usize]) -> BoxIndex {
        BoxIndex::new(objects.iter().map(|&object| self.objects[object].bounds()))
    }

    pub(crate) fn new_id(&mut self) -> String {
        self.last_number += 1;
        format!("Objet_{}", self.last_number)
    }

    /// Adds an object that the source lacks, and returns its number.
    pub(crate) fn derive(
        &mut self,
        class: &str,
        id: Option<String>,
        geometry: Option<Geometry>,
    ) -> usize {
        let (id, class) = (
            id.unwrap_or_else(|| self.new_id()),
            self.class_number(class).expect("a class of the standard"),
        );
        let today = Some(self.date).filter(|_| self.classes[class].name != LABELS);
        let dates = Dates {
            created: today,
            updated: today,
        };
        self.objects.push(Object {
            class,
            id,
            geometry,
            dates,
            is_fresh: true,
            ..Object::default()
        });
        self.objects.len() - 1
    }

    /// How a message names an object.
    pub(crate) fn describe(&self, object: &Object) -> String {
        let class = &self.classes[object.class];
        let name = Some(object.idu())
            .filter(|idu| !idu.is_empty())
            .unwrap_or(&object.id);
        match (object.row, name) {
            (Some(row), "") => format!("layer {}, feature {row}", class.layer),
            (Some(row), _) => format!("layer {}, feature {row} ({name})", class.layer),
            (None, _) => format!("the derived {} {name}", class.name),
        }
    }
}

/// Warnings, with those that differ only in their feature counted as one.
#[derive(Default)]
pub(crate) struct Warnings(Vec<(String, String, usize)>);

impl Warnings {
    pub(crate) fn add(&mut self, message: String) {
        self.0.push((String::new(), message, 0));
    }

    pub(crate) fn add_like(&mut self, kind: String, message: String) {
        match self.0.iter_mut().find(|known| known.0 == kind) {
            Some(known) => known.2 += 1,
            None => self.0.push((kind, message, 0)),
        }
    }

    pub(crate) fn finish(self) -> Vec<String> {
        let line = |(_, message, others)| {
            if others == 0 {
                message
            } else {
                format!("{message} (and {others} more like it)")
            }
        };
        self.0.into_iter().map(line).collect()
    }
}
