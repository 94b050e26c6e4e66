//! The points that a sheet has on its outline.

use foldhash::HashMap;

use super::annex4::{Accuracy, Position};
use crate::edigeo::fields::{LABELS, class_of};
use crate::edigeo::standard::{COMMUNE, LABEL_CLASS, PARCEL, SECTION, SHEET};
use crate::model::{Bounds, Table, Vertex};
use crate::topology::measure::{Boundary, Foot};
use crate::topology::pairs::BoxIndex;

/// A point this near a line, in metres, is on it: §7.5 keeps other points 10 cm away.
pub(super) const ON_LINE: f64 = 0.05;
/// Warping a sheet moves a parcel's corner off the straight edge of the outline, by up to this much.
const NEAR_LINE: f64 = 0.3;

/// A position as a key.
pub(super) type Key = [u64; 2];

#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub at: Vertex,
    /// Where it is along the outline.
    pub foot: Foot,
    pub is_on_parcel: bool,
    pub is_outline_vertex: bool,
}

impl Point {
    /// Other points only follow the corners.
    pub(super) fn is_corner(&self) -> bool {
        self.is_on_parcel || self.is_outline_vertex
    }
}

#[derive(Default)]
pub(crate) struct Border {
    /// `None` for a sheet that cannot take part, which then has no points.
    pub(super) accuracy: Option<Accuracy>,
    pub(super) outline: Boundary,
    /// In their order along the outline.
    pub(super) points: Vec<Point>,
    corners: BoxIndex,
}

impl Border {
    pub(crate) fn of(tables: &[Table]) -> Option<Self> {
        let sheet = tables
            .iter()
            .find(|table| class_of(&table.schema.name) == SHEET)?;
        if sheet.rows.len() != 1 {
            return None;
        }
        let code = |name| sheet.get(0, name).text().unwrap_or("").trim();
        let accuracy = Accuracy::of(sheet.get(0, "EOR").number(), code("QUPL"), code("COPL"))?;
        let outline = Boundary::of(&sheet.rows.geometry(0)?);
        let points = points_on(&outline, tables);
        let corners = BoxIndex::new(
            points
                .iter()
                .map(|point| Bounds::of(point.is_corner().then_some(&point.at))),
        );
        Some(Self {
            accuracy: Some(accuracy),
            outline,
            points,
            corners,
        })
    }

    /// How far its points may move, in metres.
    pub(super) fn tolerance(&self) -> f64 {
        self.accuracy.map_or(0.0, Accuracy::tolerance)
    }

    pub(super) fn position(&self, point: usize) -> Option<Position> {
        Some(Position {
            at: self.points[point].at,
            accuracy: self.accuracy?,
        })
    }

    /// The indexes in `points` of the corners in a window, in no particular order.
    pub(super) fn corners_in(&self, window: Bounds) -> impl Iterator<Item = usize> {
        self.corners.search(window)
    }
}

fn points_on(outline: &Boundary, tables: &[Table]) -> Vec<Point> {
    let mut points: HashMap<Key, Point> = HashMap::default();
    for Table { schema, rows } in tables {
        let class = class_of(&schema.name);
        if [COMMUNE, SECTION, LABELS, LABEL_CLASS].contains(&class) {
            continue;
        }
        for row in
            (0..rows.len()).filter(|&row| outline.may_meet(rows.bounds(row).widened(ON_LINE)))
        {
            let Some(geometry) = rows.geometry(row) else {
                continue;
            };
            let vertices = geometry.paths().concat();
            let is_border_parcel = class == PARCEL
                && vertices
                    .iter()
                    .any(|&at| outline.nearest(at, ON_LINE).is_some());
            let reach = if is_border_parcel { NEAR_LINE } else { ON_LINE };
            for at in vertices {
                let Some(foot) = outline.nearest(at, reach) else {
                    continue;
                };
                let point = points.entry(at.key()).or_insert(Point {
                    at,
                    foot,
                    is_on_parcel: false,
                    is_outline_vertex: false,
                });
                point.is_on_parcel |= class == PARCEL;
                point.is_outline_vertex |= class == SHEET;
            }
        }
    }
    let mut points: Vec<Point> = points.into_values().collect();
    points.sort_by(|a, b| {
        let along = a.foot.along.total_cmp(&b.foot.along);
        a.foot
            .ring
            .cmp(&b.foot.ring)
            .then(along)
            .then(a.at.sweep_order(b.at))
    });
    points
}
