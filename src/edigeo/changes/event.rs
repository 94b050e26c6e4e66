//! What happened to some objects, and the row of `CHANGES` that says so.

use geo::{Area, Euclidean, Length};

use super::class::Class;
use super::matcher::{Couple, Match, Matcher};
use super::place::Commune;
use super::plane::Plane;
use super::row::Row;
use super::shape::{Shape, TOLERANCE, straight};
use super::side::{Pair, Side};
use crate::dataset::{Choice, choice};
use crate::edigeo::fields;
use crate::model::{
    Batch, Crs, Field, FieldType, Geometry, GeometryKind, GeometryType, Schema, Value, Vertex,
};
use crate::topology::measure;

choice! {
    /// What happened to one object, or to several at once.
    #[derive(PartialOrd, Ord, Hash)]
    #[non_exhaustive]
    pub enum ChangeKind {
        /// Only the later plan has it.
        Added = "ADDED",
        /// Only the earlier plan has it.
        Removed = "REMOVED",
        /// Its shape changed, and perhaps its attributes.
        Reshaped = "RESHAPED",
        /// Only its attributes changed.
        Modified = "MODIFIED",
        /// The same ground has another id.
        Renumbered = "RENUMBERED",
        /// One became several.
        Split = "SPLIT",
        /// Several became one.
        Merged = "MERGED",
        /// Several became several, or one gave way to another on only part of its ground.
        Redrawn = "REDRAWN",
    }
}

pub(crate) const CHANGE: &str = "CHANGE";

pub(super) fn schema(crs: Option<Crs>) -> Schema {
    let texts = [
        "CLASS",
        CHANGE,
        "OLD_IDS",
        "NEW_IDS",
        fields::INSEE_CODE,
        "FIELDS",
    ]
    .map(Field::text);
    let areas = ["OLD_AREA", "NEW_AREA"].map(|name| Field::new(name, FieldType::Real));
    Schema {
        name: fields::CHANGES.to_owned(),
        fields: texts.into_iter().chain(areas).collect(),
        geometry: Some(GeometryType::flat(GeometryKind::Any)),
        crs,
    }
}

pub(super) struct Event<'a> {
    pub kind: ChangeKind,
    pub rows: Pair<Vec<Row<'a>>>,
    is_same_shape: bool,
}

impl<'a> Event<'a> {
    pub(super) fn alone(side: Side, row: Row<'a>) -> Self {
        let mut rows: Pair<Vec<_>> = Pair::default();
        rows[side].push(row);
        let kind = match side {
            Side::Old => ChangeKind::Removed,
            Side::New => ChangeKind::Added,
        };
        Self {
            kind,
            rows,
            is_same_shape: false,
        }
    }

    /// `None` if nothing changed.
    pub(super) fn of(found: &Match, matcher: &Matcher<'a>) -> Option<Self> {
        let members = &found.members;
        let kind = match (&members.old[..], &members.new[..]) {
            (&[old], &[new]) => kind_of_couple(Couple { old, new }, found.is_same_shape, matcher)?,
            ([_], _) => ChangeKind::Split,
            (_, [_]) => ChangeKind::Merged,
            _ => ChangeKind::Redrawn,
        };
        let rows = Pair::from_fn(|side| {
            let objects = members[side]
                .iter()
                .map(|&index| matcher.object(side, index));
            objects.map(|object| object.row).collect()
        });
        Some(Self {
            kind,
            rows,
            is_same_shape: found.is_same_shape,
        })
    }

    /// Where it is now, else where it was.
    pub(super) fn commune(&self) -> Option<Commune> {
        let of = |side: Side| self.rows[side].iter().filter_map(Row::commune).min();
        of(Side::New).or_else(|| of(Side::Old))
    }

    pub(super) fn ids(&self, side: Side) -> Option<String> {
        let mut ids: Vec<String> = self.rows[side].iter().filter_map(Row::id).collect();
        ids.sort_unstable();
        list(&ids)
    }

    /// Adds its row, in the order of [`schema`].
    pub(super) fn write(&self, class: &Class, is_geographic: bool, out: &mut Batch) {
        let bounds = self.rows.new.iter().chain(&self.rows.old).map(Row::bounds);
        let plane = Plane::around(
            bounds.reduce(|all, one| all.union(one)).unwrap_or_default(),
            is_geographic,
        );
        let shapes: Pair<Vec<Geometry>> = Pair::from_fn(|side| {
            let shape = |row: &Row<'_>| straight(&row.geometry()?, plane);
            self.rows[side].iter().filter_map(shape).collect()
        });
        let row = out.push([
            Value::Text(&class.name),
            Value::Text(self.kind.word()),
            self.ids(Side::Old).as_deref().into(),
            self.ids(Side::New).as_deref().into(),
            self.commune().map(|it| it.to_string()).as_deref().into(),
            self.fields(class).as_deref().into(),
            area(&shapes.old, plane).into(),
            area(&shapes.new, plane).into(),
        ]);
        if let Some(geometry) = united(shapes.new, plane).or_else(|| united(shapes.old, plane)) {
            out.set_geometry(row, &geometry, false);
        }
    }

    fn fields(&self, class: &Class) -> Option<String> {
        let ([old], [new]) = (&self.rows.old[..], &self.rows.new[..]) else {
            return None;
        };
        let differences = old.differences(new);
        let mut names: Vec<String> = differences
            .map(|field| class.fields[field].clone())
            .collect();
        // Nothing else in the row would tell that the ground is not quite the same.
        if self.kind == ChangeKind::Renumbered && !self.is_same_shape {
            names.push("geometry".to_owned());
        }
        list(&names)
    }
}

fn kind_of_couple(
    couple: Couple,
    is_same_shape: bool,
    matcher: &Matcher<'_>,
) -> Option<ChangeKind> {
    let rows = matcher.rows(couple);
    let is_other_ground =
        |Pair { old, new }: Pair<&Shape>| old.overlap(new).area < old.area.max(new.area) / 2.0;
    match (rows.old.has_id_of(rows.new), is_same_shape) {
        (true, true) if rows.old.is_like(rows.new) => None,
        (true, true) => Some(ChangeKind::Modified),
        (true, false) => Some(ChangeKind::Reshaped),
        (false, false) if matcher.shapes(couple).is_some_and(is_other_ground) => {
            Some(ChangeKind::Redrawn)
        }
        (false, _) => Some(ChangeKind::Renumbered),
    }
}

fn list(items: &[String]) -> Option<String> {
    if items.is_empty() {
        None
    } else {
        Some(items.join(","))
    }
}

/// In square metres, to two decimals. `None` for points and lines.
fn area(shapes: &[Geometry], plane: Plane) -> Option<f64> {
    let areas = shapes.iter().filter(|shape| !shape.polygons().is_empty());
    let total = areas.map(measure::area).reduce(|sum, area| sum + area)?;
    Some((plane.square_metres(total) * 100.0).round() / 100.0)
}

/// Several areas are dissolved, since a multipolygon whose parts share an edge is not valid.
fn united(mut shapes: Vec<Geometry>, plane: Plane) -> Option<Geometry> {
    use geo::orient::{Direction, Orient};
    if shapes.len() <= 1 {
        return shapes.pop().map(as_multiple);
    }
    let parts: Vec<geo::MultiPolygon> = shapes
        .iter()
        .map(|shape| measure::to_geo(&shape.polygons()).orient(Direction::Default))
        .collect();
    // Where only one of two neighbours has a corner on their boundary, a crack may be left between them.
    let is_crack = |hole: &geo::LineString| {
        let area = geo::Polygon::new(hole.clone(), Vec::new()).unsigned_area();
        2.0 * area < plane.units(TOLERANCE) * Euclidean.length(hole)
    };
    let vertices =
        |ring: &geo::LineString| ring.coords().map(|it| Vertex::new(it.x, it.y)).collect();
    let mut polygons = Vec::new();
    for polygon in geo::unary_union(&parts).orient(Direction::Default) {
        let mut rings = vec![vertices(polygon.exterior())];
        let holes = polygon.interiors().iter().filter(|hole| !is_crack(hole));
        rings.extend(holes.map(vertices));
        polygons.push(rings);
    }
    Geometry::multi_polygon(polygons)
}

/// QGIS makes a layer of each type that it meets, and an editor may have left simple ones.
fn as_multiple(geometry: Geometry) -> Geometry {
    match geometry.kind() {
        GeometryKind::Polygon => Geometry::Parts(GeometryKind::MultiPolygon, vec![geometry]),
        GeometryKind::LineString => Geometry::Parts(GeometryKind::MultiLineString, vec![geometry]),
        _ => geometry,
    }
}
