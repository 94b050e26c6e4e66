//! The shapes of a lot as they are written: parcels, sheets and sections as topology (§5.3), the rest as spaghetti.

use foldhash::{HashMap, HashSet};

use super::rounding::Grid;
use crate::diag::{Message, message};
use crate::edigeo::standard::{Nature, PARCEL, SECTION, SHEET};
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::{Object, Plan, Sheet};
use crate::model::{Geometry, GeometryKind, Polygon, Vertex};
use crate::topology::mend;
use crate::topology::partition::Partition;

/// The class of each topological subset.
pub(super) const TILED_CLASSES: [&str; 3] = [PARCEL, SHEET, SECTION];

/// In metres: two points of an arc may not be nearer than 10 cm.
const STAND_IN_LENGTH: f64 = 0.2;

pub(super) struct Shapes<'p> {
    plan: &'p Plan<'p>,
    /// `None` where the objects do not tile the plane, and so must all be spaghetti (§8.1).
    pub tilings: [Option<Tiling>; 3],
    /// Those that differ from the plan's.
    replaced: HashMap<usize, Geometry>,
}

pub(super) struct Tiling {
    pub partition: Partition,
    /// The object that each polygon is a part of.
    pub owners: Vec<usize>,
}

impl<'p> Shapes<'p> {
    pub(super) fn of(
        plan: &'p Plan<'p>,
        sheet: &Sheet,
        decimals: Option<u8>,
        notes: &mut Notes,
    ) -> Self {
        let mut shapes = Self {
            plan,
            tilings: Default::default(),
            replaced: HashMap::default(),
        };
        let grid = decimals.map(Grid::new);
        let stand_ins = shapes.add_stand_ins(sheet);
        for (subset, class) in TILED_CLASSES.into_iter().enumerate() {
            let mut objects = sheet.members.clone();
            objects.retain(|&member| plan.objects[member].is(class));
            let mut tiles = Tiles::of(&shapes, class, &objects);
            let mut partition = tiles.mend(&stand_ins, notes);
            if let Some(grid) = grid {
                tiles.round(grid, notes);
                partition = partition.map(|_| tiles.partition());
            }
            let owners = tiles.owners.clone();
            shapes.replaced.extend(tiles.into_geometries());
            shapes.tilings[subset] = partition
                .filter(is_sound)
                .map(|partition| Tiling { partition, owners });
        }
        if let Some(grid) = grid {
            shapes.round_spaghetti(sheet, grid, notes);
        }
        shapes
    }

    pub(super) fn get(&self, object: usize) -> Option<&Geometry> {
        let replaced = self.replaced.get(&object);
        replaced.or(self.plan.objects[object].geometry.as_ref())
    }

    /// Other readers drop an area that has no face. One without area, at its label, claims no land.
    fn add_stand_ins(&mut self, sheet: &Sheet) -> HashSet<usize> {
        let mut owners = HashSet::default();
        for &member in &sheet.members {
            let label = &self.plan.objects[member];
            if let Some(owner) = label.owner
                && self.get(owner).is_none()
                && self.plan.objects[owner].class.nature == Nature::Area
                && let Some(point) = label.inner_point()
            {
                let beside = Vertex {
                    x: ((point.x + STAND_IN_LENGTH) * 100.0).round() / 100.0,
                    ..point
                };
                let face = Geometry::Polygon(vec![vec![point, beside, point]]);
                self.replaced.insert(owner, face);
                owners.insert(owner);
            }
        }
        owners
    }

    fn round_spaghetti(&mut self, sheet: &Sheet, grid: Grid, notes: &mut Notes) {
        for &member in &sheet.members {
            let object = &self.plan.objects[member];
            if let Some(geometry) = self.get(member)
                && !TILED_CLASSES.contains(&object.class.name.as_str())
            {
                let rounded = grid.round(geometry);
                if !rounded.unrounded.is_empty() {
                    notes.name(not_rounded(), object.name());
                }
                self.replaced.insert(member, rounded.shapes);
            }
        }
    }
}

fn not_rounded() -> Message {
    message!("DECIMALS would make these shapes invalid, so some of their corners are not rounded")
}

fn is_sound(partition: &Partition) -> bool {
    !partition.is_set_aside.contains(&true)
}

/// The polygons of one class in one sheet.
struct Tiles<'t> {
    objects: &'t [Object<'t>],
    class: &'static str,
    polygons: Vec<Polygon>,
    owners: Vec<usize>,
}

impl<'t> Tiles<'t> {
    fn of(shapes: &Shapes<'t>, class: &'static str, members: &[usize]) -> Self {
        let mut tiles = Self {
            objects: &shapes.plan.objects,
            class,
            polygons: Vec::new(),
            owners: Vec::new(),
        };
        for &member in members {
            for rings in shapes.get(member).into_iter().flat_map(Geometry::polygons) {
                tiles.polygons.push(rings.clone());
                tiles.owners.push(member);
            }
        }
        tiles
    }

    fn partition(&self) -> Partition {
        Partition::of(&Vec::from_iter(&self.polygons))
    }

    /// Gives neighbours the corners that an edit has put on their edges. `None` if they still do not tile.
    fn mend(&mut self, stand_ins: &HashSet<usize>, notes: &mut Notes) -> Option<Partition> {
        let changes = self.owners.iter().map(|&owner| self.objects[owner].change);
        let edited: Vec<bool> = changes.map(|change| change.may_be_reshaped()).collect();
        let before = self.partition();
        let has_stand_in = self.owners.iter().any(|owner| stand_ins.contains(owner));
        let mut attempts = Vec::new();
        if edited.contains(&true) {
            attempts.push(edited);
        }
        // An edit may have left no other trace than this.
        if !is_sound(&before) && !has_stand_in {
            attempts.push(vec![true; self.polygons.len()]);
        }
        let mut faulty = before.is_set_aside.clone();
        for is_edited in attempts {
            let mut polygons = self.polygons.clone();
            let mended = mend::share_corners(&mut polygons, &is_edited, mend::CENTIMETRE);
            if mended.is_empty() {
                continue;
            }
            let after = Partition::of(&Vec::from_iter(&polygons));
            if is_sound(&after) {
                let text = message!("a neighbour's corner within 1 cm is added to the edges of");
                self.name(&text, mended, notes);
                self.polygons = polygons;
                return Some(after);
            }
            faulty = after.is_set_aside;
        }
        if is_sound(&before) {
            return Some(before);
        }
        let text = message!(
            "{class} is written as spaghetti in the sheets of these, which overlap or are invalid",
            class = self.class
        );
        self.name(
            &text,
            (0..faulty.len()).filter(|&index| faulty[index]),
            notes,
        );
        None
    }

    fn round(&mut self, grid: Grid, notes: &mut Notes) {
        let rounded = grid.round_together(&self.polygons);
        self.name(&not_rounded(), rounded.unrounded, notes);
        self.polygons = rounded.shapes;
    }

    fn name(&self, text: &Message, polygons: impl IntoIterator<Item = usize>, notes: &mut Notes) {
        let mut owners: Vec<usize> = polygons
            .into_iter()
            .map(|index| self.owners[index])
            .collect();
        owners.dedup();
        for owner in owners {
            notes.name(text.clone(), self.objects[owner].name());
        }
    }

    fn into_geometries(self) -> HashMap<usize, Geometry> {
        let mut parts: HashMap<usize, Vec<Geometry>> = HashMap::default();
        for (owner, rings) in self.owners.into_iter().zip(self.polygons) {
            parts
                .entry(owner)
                .or_default()
                .push(Geometry::Polygon(rings));
        }
        let collection = |parts| Geometry::Parts(GeometryKind::Collection, parts);
        parts
            .into_iter()
            .map(|(owner, parts)| (owner, collection(parts)))
            .collect()
    }
}
