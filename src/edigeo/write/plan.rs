//! One commune: its objects and their links, before they are cut into sheets.

use std::collections::BTreeSet;

use super::catalog::{Catalog, Class};
use crate::diag::{Error, Message, message};
use crate::edigeo::fields::IDU;
use crate::edigeo::ids::{Department, SheetId};
use crate::edigeo::lot::elements::Dates;
use crate::edigeo::record::writer::real;
use crate::model::{Bounds, Geometry, Vertex, bearing};
use crate::topology::measure;

pub(super) struct Plan<'s> {
    pub catalog: &'s Catalog,
    /// The REL code of its coordinate system.
    pub reference: &'static str,
    /// Whether it comes from the administration, whose coordinates are all whole centimetres.
    pub is_published: bool,
    pub department: Option<Department>,
    pub objects: Vec<Object<'s>>,
    /// The rows of the link tables, until they become `links`.
    pub link_rows: Vec<LinkRow>,
    pub links: BTreeSet<Link>,
    /// The highest number in an id like `Objet_12`.
    pub last_number: u64,
}

/// A lot to be written.
pub(super) struct Sheet {
    pub id: SheetId,
    /// Its `FEUILLE`.
    pub name: String,
    /// The lot's name (§2.1).
    pub lot: String,
    /// Its objects, in ascending order.
    pub members: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub child: usize,
    pub relation: usize,
    pub parent: usize,
}

pub(super) struct LinkRow {
    pub relation: usize,
    pub child_key: String,
    pub parent_key: String,
    pub sheet: Option<SheetId>,
}

pub(super) struct Object<'s> {
    pub class: &'s Class,
    /// `None` if the writer made it.
    pub row: Option<SourceRow<'s>>,
    pub id: String,
    pub values: Vec<Entry<'s>>,
    pub dates: Dates,
    /// A collection of points, lines or polygons, as its class requires.
    pub geometry: Option<Geometry>,
    pub sheets: BTreeSet<SheetId>,
    pub derived: Derived,
    pub change: Change,
    /// The object that it was split or pasted from.
    pub original: Option<usize>,
    /// For a label.
    pub owner: Option<usize>,
    /// A label with nothing to show, or a second row of one object.
    pub is_left_out: bool,
}

#[derive(Clone, Copy)]
pub(super) struct SourceRow<'s> {
    pub layer: &'s str,
    pub number: u64,
}

#[derive(Clone, PartialEq)]
pub(super) struct Entry<'s> {
    pub code: &'s str,
    /// As its record holds it, but for ATR, which has the code that it points to.
    pub text: String,
}

/// The fields that the reader derived. An editor leaves them as they were, so they tell what an object used to be.
#[derive(Default)]
pub(super) struct Derived {
    /// What links and labels call it: its `UID`, or else its `OBJECT_RID`.
    pub key: String,
    /// `FEUILLE`.
    pub sheet: Option<SheetId>,
    /// Whether `FEUILLES` gave all its sheets.
    pub lists_sheets: bool,
    /// The IDU that `ID` gives.
    pub idu_by_id: Option<String>,
    /// The IDU that `COMMUNE`, `PREFIXE`, `SECTION` and `NUMERO` give.
    pub idu_by_parts: Option<String>,
    /// `PARCELLES`, if its layer has that field.
    pub parcels: Option<String>,
    /// `NOM`, or a label's `TEXT`.
    pub text: Option<String>,
    /// A label's `OWNER_UID`.
    pub owner_key: String,
}

impl Derived {
    pub(super) fn former_idu(&self) -> Option<&str> {
        self.idu_by_id.as_deref().or(self.idu_by_parts.as_deref())
    }
}

/// What is known to have been done to an object.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    pub is_new: bool,
    pub shape: ShapeChange,
    pub is_renumbered: bool,
    pub has_new_text: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ShapeChange {
    #[default]
    None,
    /// Enough to look at its links again, but not to give it a new date.
    Likely,
    /// A corner has moved, perhaps by very little.
    Retouched,
    /// It has been moved, split or merged.
    Certain,
}

impl Change {
    pub(super) const NEW: Self = Self {
        is_new: true,
        shape: ShapeChange::Certain,
        is_renumbered: false,
        has_new_text: false,
    };

    pub(super) fn is_reshaped(self) -> bool {
        self.shape == ShapeChange::Certain
    }

    pub(super) fn may_be_reshaped(self) -> bool {
        self.shape != ShapeChange::None
    }

    pub(super) fn is_certain(self) -> bool {
        self.shape >= ShapeChange::Retouched || self.is_renumbered || self.has_new_text
    }

    pub(super) fn raise(&mut self, shape: ShapeChange) {
        self.shape = self.shape.max(shape);
    }
}

impl<'s> Plan<'s> {
    /// The indices of the objects of a class that are to be written.
    pub(super) fn objects_of(&self, class: &str) -> Vec<usize> {
        objects_of(&self.objects, class)
    }

    pub(super) fn links_of(&self, child: usize) -> impl Iterator<Item = Link> {
        let link = |bound| Link {
            child,
            relation: bound,
            parent: bound,
        };
        self.links.range(link(0)..=link(usize::MAX)).copied()
    }

    pub(super) fn parents(&self, child: usize, relation: usize) -> BTreeSet<usize> {
        let links = self.links_of(child);
        links
            .filter(|link| link.relation == relation)
            .map(|link| link.parent)
            .collect()
    }

    pub(super) fn set_parents(&mut self, child: usize, relation: usize, parents: BTreeSet<usize>) {
        let link = |parent| Link {
            child,
            relation,
            parent,
        };
        for parent in self.parents(child, relation) {
            self.links.remove(&link(parent));
        }
        self.links.extend(parents.into_iter().map(link));
    }

    /// The object that this one was split or pasted from, or else itself.
    pub(super) fn original_of(&self, object: usize) -> usize {
        self.objects[object].original.unwrap_or(object)
    }

    pub(super) fn new_id(&mut self) -> String {
        self.last_number += 1;
        format!("Objet_{}", self.last_number)
    }

    /// Adds an object that the source lacks, and returns it.
    pub(super) fn add(&mut self, class: &str, id: String) -> &mut Object<'s> {
        let mut object = Object::new(self.catalog.class(class));
        object.id = id;
        object.change = Change::NEW;
        let index = self.objects.len();
        self.objects.push(object);
        &mut self.objects[index]
    }

    /// A sheet's `FEUILLE`.
    pub(super) fn sheet_name(&self, sheet: SheetId) -> String {
        match self.department {
            Some(department) => format!("{department}{sheet}"),
            None => sheet.to_string(),
        }
    }
}

pub(super) fn objects_of(objects: &[Object<'_>], class: &str) -> Vec<usize> {
    (0..objects.len())
        .filter(|&index| objects[index].is(class) && !objects[index].is_left_out)
        .collect()
}

impl<'s> Object<'s> {
    pub(super) fn new(class: &'s Class) -> Self {
        Self {
            class,
            row: None,
            id: String::new(),
            values: Vec::new(),
            dates: Dates::default(),
            geometry: None,
            sheets: BTreeSet::new(),
            derived: Derived::default(),
            change: Change::default(),
            original: None,
            owner: None,
            is_left_out: false,
        }
    }

    pub(super) fn is(&self, class: &str) -> bool {
        self.class.name == class
    }

    /// New, and no copy of another: all its values are the user's own.
    pub(super) fn is_from_scratch(&self) -> bool {
        self.change.is_new && self.original.is_none()
    }

    pub(super) fn value(&self, code: &str) -> Option<&str> {
        let entry = self.values.iter().find(|entry| entry.code == code)?;
        Some(&entry.text)
    }

    /// A value without its padding; empty if there is none.
    pub(super) fn word(&self, code: &str) -> &str {
        self.value(code).unwrap_or("").trim()
    }

    pub(super) fn number(&self, code: &str) -> Option<f64> {
        self.value(code)?.parse().ok()
    }

    pub(super) fn idu(&self) -> &str {
        self.word(IDU)
    }

    pub(super) fn set(&mut self, code: &'s str, text: impl Into<String>) {
        let text = text.into();
        match self.values.iter_mut().find(|entry| entry.code == code) {
            Some(entry) => entry.text = text,
            None => self.values.push(Entry { code, text }),
        }
    }

    pub(super) fn set_if_absent(&mut self, code: &'s str, text: &str) {
        if self.value(code).is_none() {
            self.set(code, text);
        }
    }

    /// A label's direction, in degrees counter-clockwise from east.
    pub(super) fn label_angle(&self) -> Option<f64> {
        Some(bearing(self.number("DI3")?, self.number("DI4")?))
    }

    /// Sets a label's two vectors, unless they already give this angle.
    pub(super) fn turn_label(&mut self, angle: f64) {
        let is_same = |own: f64| ((angle - own + 180.0).rem_euclid(360.0) - 180.0).abs() <= 0.01;
        if !angle.is_finite() || self.label_angle().is_some_and(is_same) {
            return;
        }
        let (sin, cos) = angle.to_radians().sin_cos();
        for (code, part) in [("DI1", -sin), ("DI2", cos), ("DI3", cos), ("DI4", sin)] {
            // Adding zero turns -0 into 0.
            self.set(code, real((part * 1e6).round() / 1e6 + 0.0));
        }
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.geometry
            .as_ref()
            .map_or(Bounds::EMPTY, Geometry::bounds)
    }

    pub(super) fn inner_point(&self) -> Option<Vertex> {
        measure::inner_point(self.geometry.as_ref()?)
    }

    /// Zero inside an area, and infinite without a geometry.
    pub(super) fn distance_to(&self, point: Vertex) -> f64 {
        let shape = self.geometry.as_ref();
        shape.map_or(f64::INFINITY, |shape| measure::distance(shape, point))
    }

    pub(super) fn shares_sheet_with(&self, other: &Self) -> bool {
        !self.sheets.is_disjoint(&other.sheets)
    }

    /// How a list names it, by what the lot will call it.
    pub(super) fn name(&self) -> Message {
        match self.idu() {
            "" => message!("{class} {id}", class = self.class.name, id = self.id),
            idu => Message::verbatim(idu),
        }
    }

    /// Where to find it in the source.
    pub(super) fn describe(&self) -> Message {
        let Some(SourceRow { layer, number }) = self.row else {
            return self.name();
        };
        let name = match self.idu() {
            "" if !self.change.is_new => &self.id,
            idu => idu,
        };
        if name.is_empty() {
            return message!("layer {layer}, row {number}", layer, number);
        }
        message!("layer {layer}, row {number} ({name})", layer, number, name)
    }

    pub(super) fn about_field(&self, field: &str, cause: Message) -> Message {
        message!(
            "{object}, field {field}: {cause}",
            object = self.describe(),
            field,
            cause
        )
    }

    pub(super) fn refuse_field(&self, field: &str, cause: Message) -> Error {
        Error::unsuitable(self.about_field(field, cause))
    }

    pub(super) fn refuse(&self, cause: Message) -> Error {
        let object = self.describe();
        Error::unsuitable(message!("{object}: {cause}", object, cause))
    }
}
