//! Which of a lot's sheets hold each object. Nearly every lot has one sheet, but an export by commune
//! has one lot for a whole section.

use std::collections::BTreeSet;

use super::shapes::Shapes;
use crate::edigeo::fields::IDU;
use crate::edigeo::identity::Identity;
use crate::edigeo::ids::SheetId;
use crate::edigeo::lot::Lot;
use crate::edigeo::standard::{COMMUNE, PARCEL, SECTION, SHEET};
use crate::model::{Batch, Bounds, Geometry, Vertex};
use crate::topology::measure::{self, Boundary};

/// An object must reach this far into a second sheet, in metres, to be on it too.
const MIN_DEPTH: f64 = 1.0;
/// Roads and rivers run between outlines. They go to the nearest one within this many metres.
const MAX_DISTANCE: f64 = 500.0;

/// The values of `FEUILLE`, `FEUILLES` and `COMMUNE`.
#[derive(Clone, Debug, Default)]
pub(super) struct Place {
    pub sheet: Option<String>,
    pub sheets: Option<String>,
    pub commune: Option<String>,
}

/// Where a table has the fields of a [`Place`].
#[derive(Clone, Copy)]
pub(super) struct PlaceColumns {
    pub sheet: usize,
    pub sheets: usize,
    pub commune: usize,
}

pub(super) struct Placement {
    of_lot: Place,
    /// Empty in a lot of one sheet.
    of_objects: Vec<Option<Place>>,
}

impl Placement {
    pub(super) fn of(lot: &Lot<'_>, identity: &Identity, shapes: &Shapes) -> Self {
        let commune = identity.commune.as_deref();
        let of_lot = Place {
            sheet: identity.sheet.clone(),
            sheets: identity.sheet.clone(),
            commune: commune.map(|number| identity.national(number)),
        };
        let mut of_objects = Vec::new();
        if identity.sheets.len() > 1 {
            let holders = Locator::new(lot, &shapes.all()).locate_all(&identity.sheets);
            of_objects.extend(holders.iter().map(|holders| holders.place(identity)));
        }
        Self { of_lot, of_objects }
    }

    /// Gives the rows of a table their places, which come in the same order.
    pub(super) fn write<'p>(
        &self,
        places: impl Iterator<Item = &'p Place>,
        columns: PlaceColumns,
        rows: &mut Batch,
    ) {
        if self.of_objects.is_empty() {
            rows.fill(columns.sheet, self.of_lot.sheet.as_deref());
            rows.fill(columns.sheets, self.of_lot.sheets.as_deref());
            rows.fill(columns.commune, self.of_lot.commune.as_deref());
            return;
        }
        for (row, place) in places.enumerate() {
            rows.set(row, columns.sheet, place.sheet.as_deref());
            rows.set(row, columns.sheets, place.sheets.as_deref());
            rows.set(row, columns.commune, place.commune.as_deref());
        }
    }

    #[inline]
    pub(super) fn of_object(&self, object: u32) -> &Place {
        match self.of_objects.get(object as usize) {
            Some(Some(place)) => place,
            _ => &self.of_lot,
        }
    }

    /// A link is where its child is, but of the child's several sheets it is only on its parent's.
    #[inline]
    pub(super) fn of_link(&self, child: u32, parent: u32) -> &Place {
        let of_child = self.of_object(child);
        if self.of_objects.is_empty() || of_child.sheets == of_child.sheet {
            return of_child;
        }
        let of_parent = self.of_object(parent);
        if of_parent.sheets == of_parent.sheet {
            of_parent
        } else {
            of_child
        }
    }
}

/// The sheets that hold one object.
#[derive(Clone, Default)]
struct Holders {
    main: Option<SheetId>,
    all: BTreeSet<SheetId>,
}

impl Holders {
    /// The first to be added is the main one.
    fn add(&mut self, sheet: SheetId) {
        self.main.get_or_insert(sheet);
        self.all.insert(sheet);
    }

    fn place(&self, identity: &Identity) -> Option<Place> {
        let main = self.main?;
        let name = |sheet: &SheetId| identity.national(sheet.as_str());
        let names: Vec<String> = self.all.iter().map(name).collect();
        Some(Place {
            sheet: Some(name(&main)),
            sheets: Some(names.join(",")),
            commune: Some(identity.national(main.section().commune())),
        })
    }
}

struct Outline<'s> {
    sheet: SheetId,
    shape: &'s Geometry,
    boundary: Boundary,
    inner_point: Option<Vertex>,
}

impl Outline<'_> {
    fn covers(&self, point: Vertex) -> bool {
        self.boundary.extent().contains(Bounds::of([&point])) && self.boundary.covers(point)
    }

    /// Whether the shape does more than touch the sheet.
    fn shares_ground_with(&self, shape: &Geometry) -> bool {
        let is_deep = |&point: &Vertex| {
            self.covers(point) && self.boundary.nearest(point, MIN_DEPTH).is_none()
        };
        shape.paths().into_iter().flatten().any(is_deep)
            || self
                .inner_point
                .is_some_and(|point| measure::covers(shape, point))
    }
}

struct Locator<'l, 'a> {
    lot: &'l Lot<'a>,
    shapes: &'l [Option<Geometry>],
    outlines: Vec<Outline<'l>>,
    /// For each object.
    holders: Vec<Holders>,
}

impl<'l, 'a> Locator<'l, 'a> {
    fn new(lot: &'l Lot<'a>, shapes: &'l [Option<Geometry>]) -> Self {
        let mut holders = vec![Holders::default(); shapes.len()];
        let mut outlines = Vec::new();
        for (index, object) in lot.objects_of(SHEET) {
            let idu = lot.text(object, IDU).unwrap_or("");
            let Some(sheet) = SheetId::parse(idu) else {
                continue;
            };
            holders[index].add(sheet);
            if let Some(shape) = &shapes[index] {
                outlines.push(Outline {
                    sheet,
                    shape,
                    boundary: Boundary::of(shape),
                    inner_point: measure::inner_point(shape),
                });
            }
        }
        Self {
            lot,
            shapes,
            outlines,
            holders,
        }
    }

    fn locate_all(mut self, sheets: &[SheetId]) -> Vec<Holders> {
        self.place_by_idu(COMMUNE, sheets);
        self.place_by_idu(SECTION, sheets);
        self.follow_links(SHEET);
        let owners = &self.lot.graph.owners;
        for (object, owner) in owners.iter().enumerate() {
            if owner.is_none() && self.holders[object].main.is_none() {
                self.place_by_shape(object);
            }
        }
        self.follow_links(PARCEL);
        for (label, owner) in owners.iter().enumerate() {
            if let Some(owner) = *owner {
                self.place_label(label, owner as usize);
            }
        }
        self.holders
    }

    /// A commune or a section is on every sheet whose IDU starts with its own.
    fn place_by_idu(&mut self, class: &'static str, sheets: &[SheetId]) {
        for (index, object) in self.lot.objects_of(class) {
            let Some(idu) = self.lot.value(object, IDU).text() else {
                continue;
            };
            for &sheet in sheets {
                if sheet.as_str().starts_with(idu.trim()) {
                    self.holders[index].add(sheet);
                }
            }
        }
    }

    /// An object is also on the sheet of each of its parents in this class.
    fn follow_links(&mut self, parent_class: &'static str) {
        let lot = self.lot;
        for link in &lot.graph.associations {
            let parent = link.parent as usize;
            if lot.class(&lot.elements.objects[parent]).is(parent_class)
                && let Some(sheet) = self.holders[parent].main
            {
                self.holders[link.child as usize].add(sheet);
            }
        }
    }

    fn place_by_shape(&mut self, object: usize) {
        let Some(shape) = &self.shapes[object] else {
            return;
        };
        if let Some(sheet) = self.sheet_under(shape) {
            self.holders[object].add(sheet);
        }
        if self
            .lot
            .class(&self.lot.elements.objects[object])
            .is(PARCEL)
        {
            return;
        }
        let bounds = shape.bounds();
        for outline in &self.outlines {
            if !self.holders[object].all.contains(&outline.sheet)
                && outline.boundary.extent().intersects(bounds)
                && outline.shares_ground_with(shape)
            {
                self.holders[object].add(outline.sheet);
            }
        }
    }

    /// A label that is drawn beside its owner, over another sheet, stays with its owner.
    fn place_label(&mut self, label: usize, owner: usize) {
        let shape = self.shapes[label].as_ref();
        let under = shape.and_then(|shape| self.sheet_under(shape));
        let of_owner = &self.holders[owner];
        let sheet = match under {
            Some(sheet) if of_owner.all.contains(&sheet) => under,
            _ => of_owner.main.or(under),
        };
        if let Some(sheet) = sheet {
            self.holders[label].add(sheet);
        }
    }

    fn sheet_under(&self, shape: &Geometry) -> Option<SheetId> {
        let point = measure::inner_point(shape)?;
        if let Some(outline) = self.outlines.iter().find(|outline| outline.covers(point)) {
            return Some(outline.sheet);
        }
        let window = Bounds::of([&point]).widened(MAX_DISTANCE);
        self.outlines
            .iter()
            .filter(|outline| outline.boundary.may_meet(window))
            .map(|outline| (measure::to_edge(outline.shape, point), outline.sheet))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, sheet)| sheet)
    }
}
