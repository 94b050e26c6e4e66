//! Refuses the moves that would spoil a polygon, or make a border worse.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::border::Key;
use super::corners::Corner;
use super::moves::{Mosaic, Moves};
use super::shapes::{self, Shape};
use crate::diag::Result;
use crate::edigeo::sheet::StoredSheet;
use crate::model::{Bounds, Geometry, Vertex};
use crate::topology::area::{self, Area};
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;
use crate::topology::predicates::{Segment, coord, nearest_on, orientation, signed_area};

/// How much deeper, in metres, one shape may get into another: the rounding of a point on an edge.
const OVERLAP_SLACK: f64 = 0.02;

/// Why some corners must stay where they are.
struct Objection {
    corners: BTreeSet<usize>,
    reason: String,
}

/// A shape after the moves, and the corners that moved it.
struct Moved {
    geometry: Geometry,
    causes: BTreeSet<usize>,
}

struct Judge<'j> {
    mosaic: Mosaic<'j>,
    sheets: &'j [StoredSheet],
    shapes: Vec<Shape>,
    parcels: BoxIndex,
}

/// Refusing one move can undo what made another harmless, so this goes on until nothing more is refused.
pub(super) fn settle(
    corners: &mut [Corner],
    mosaic: Mosaic<'_>,
    sheets: &[StoredSheet],
) -> Result<Moves> {
    let reach = corners
        .iter()
        .map(|corner| corner.tolerance)
        .fold(0.0, f64::max);
    let shapes = shapes::near(&Moves::of(corners, mosaic), reach, mosaic, sheets)?;
    let parcels = BoxIndex::new(shapes.iter().map(|shape| {
        if shape.is_parcel() {
            shape.geometry.bounds()
        } else {
            Bounds::EMPTY
        }
    }));
    let judge = Judge {
        mosaic,
        sheets,
        shapes,
        parcels,
    };
    let parcel_borders = judge.parcel_borders(corners);
    loop {
        hold_back_whole_parcels(corners, &parcel_borders);
        let moves = Moves::of(corners, mosaic);
        let mut has_refused = false;
        for objection in judge.objections(&moves) {
            has_refused |= refuse(corners, &objection);
        }
        if !has_refused {
            return Ok(moves);
        }
    }
}

/// 2.4: a parcel's border moves wholly or not at all, which may hold back its neighbours in turn.
fn hold_back_whole_parcels(corners: &mut [Corner], parcel_borders: &[Objection]) {
    let mut is_spreading = true;
    while is_spreading {
        is_spreading = false;
        for border in parcel_borders {
            if border
                .corners
                .iter()
                .any(|&corner| corners[corner].refusal.is_some())
            {
                is_spreading |= refuse(corners, border);
            }
        }
    }
}

/// Returns whether any of its corners was not yet refused.
fn refuse(corners: &mut [Corner], objection: &Objection) -> bool {
    let mut is_news = false;
    for &index in &objection.corners {
        let corner = &mut corners[index];
        if corner.gap == 0.0 {
            is_news |= !std::mem::replace(&mut corner.is_pinned, true);
        } else if corner.refusal.is_none() {
            corner.refusal = Some(objection.reason.clone());
            is_news = true;
        }
    }
    is_news
}

impl Judge<'_> {
    /// For each parcel, the objection to all its corners that holds once one of them is refused.
    fn parcel_borders(&self, corners: &[Corner]) -> Vec<Objection> {
        let mut corner_at: HashMap<(usize, Key), usize> = HashMap::default();
        for (index, corner) in corners
            .iter()
            .enumerate()
            .filter(|(_, corner)| corner.gap > 0.0)
        {
            for member in &corner.members {
                let at = self.mosaic.borders[member.sheet].points[member.point].at;
                corner_at.insert((member.sheet, at.key()), index);
            }
        }
        let border_of = |parcel: &Shape| Objection {
            corners: (parcel.geometry.paths().into_iter().flatten())
                .filter_map(|vertex| corner_at.get(&(parcel.sheet, vertex.key())).copied())
                .collect(),
            reason: format!("another point of {} cannot move (2.4)", parcel.name),
        };
        self.shapes
            .iter()
            .filter(|shape| shape.is_parcel())
            .map(border_of)
            .collect()
    }

    fn objections(&self, moves: &Moves) -> Vec<Objection> {
        let moved: Vec<Moved> = self
            .shapes
            .iter()
            .map(|shape| self.moved(shape, shape.geometry.clone(), moves))
            .collect();
        let mut objections = Vec::new();
        for (index, shape) in self.shapes.iter().enumerate() {
            if !moved[index].causes.is_empty() {
                let objection = self
                    .invalidity(shape, &moved[index], moves)
                    .or_else(|| self.change_of_area(shape, &moved[index]))
                    .or_else(|| self.overlap_of_parcels(index, &moved));
                objections.extend(objection);
            }
        }
        // A parcel's reason says more, and its refusal may be all that a border needs.
        if objections.is_empty() {
            for sheet in (0..self.sheets.len()).filter(|&sheet| !moves.is_still(sheet)) {
                let edges = self.mosaic.borders[sheet].outline.edges();
                objections.extend(edges.filter_map(|edge| self.worse_border(sheet, edge, moves)));
            }
        }
        objections
    }

    fn moved(&self, shape: &Shape, mut geometry: Geometry, moves: &Moves) -> Moved {
        let causes = moves.shift(
            &mut geometry,
            &moves.sheets_for(&shape.class, shape.sheet, self.sheets),
        );
        Moved { geometry, causes }
    }

    /// One bad corner of a long outline must not hold back all the others, so only the nearest is blamed.
    fn invalidity(&self, shape: &Shape, moved: &Moved, moves: &Moves) -> Option<Objection> {
        let defect = first_defect(&moved.geometry)?;
        let before = shape.geometry.paths().into_iter().flatten();
        let after = moved.geometry.paths().into_iter().flatten();
        let (&nearest, _) = before
            .zip(after)
            .filter(|(was, now)| !now.coincides(**was))
            .min_by(|(_, a), (_, b)| a.distance(defect).total_cmp(&b.distance(defect)))?;
        Some(Objection {
            corners: self.moved(shape, Geometry::Point(nearest), moves).causes,
            reason: format!("{} would be invalid", shape.name),
        })
    }

    fn change_of_area(&self, shape: &Shape, moved: &Moved) -> Option<Objection> {
        let area = measure::area(&shape.geometry);
        let allowed = self.mosaic.borders[shape.sheet]
            .accuracy?
            .area_tolerance(area);
        if !shape.is_parcel() || (measure::area(&moved.geometry) - area).abs() <= allowed {
            return None;
        }
        Some(Objection {
            corners: moved.causes.clone(),
            reason: format!(
                "the area of {} would change by more than {allowed:.1} m² (2.3)",
                shape.name
            ),
        })
    }

    fn overlap_of_parcels(&self, index: usize, moved: &[Moved]) -> Option<Objection> {
        let parcel = &self.shapes[index];
        if !parcel.is_parcel() {
            return None;
        }
        let gets_worse = |&other: &usize| {
            let now = intrusion(&moved[index].geometry, &moved[other].geometry);
            now > OVERLAP_SLACK
                && now > OVERLAP_SLACK + intrusion(&parcel.geometry, &self.shapes[other].geometry)
        };
        let around = self
            .parcels
            .search(moved[index].geometry.bounds().widened(10.0));
        let other = around
            .filter(|&other| other != index)
            .filter(gets_worse)
            .min()?;
        Some(Objection {
            corners: moved[index].causes.clone(),
            reason: format!("{} would overlap {}", parcel.name, self.shapes[other].name),
        })
    }

    /// Whether an edge of a sheet's outline would end farther from a neighbour's, or newly inside it.
    fn worse_border(&self, sheet: usize, edge: Segment, moves: &Moves) -> Option<Objection> {
        const SAMPLES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
        /// Square metres of sliver or overlap that are not worth holding back a border for.
        const AREA_SLACK: f64 = 0.25;
        let moved_edge = edge.map(|end| moves.destination(sheet, end));
        if moved_edge == edge {
            return None;
        }
        let length = edge[0].distance(edge[1]);
        let mut growth = 0.0;
        let mut growth_inside = 0.0;
        let mut culprit = None;
        for share in SAMPLES {
            let before = self.facing(sheet, edge, share, |_, edge| edge);
            let after = self.facing(sheet, moved_edge, share, |other, edge| {
                edge.map(|end| moves.destination(other, end))
            });
            if let (Some(before), Some(after)) = (before, after) {
                let width = length / SAMPLES.len() as f64;
                growth += width * (after.depth.abs() - before.depth.abs());
                growth_inside += width * (after.depth.max(0.0) - before.depth.max(0.0));
                culprit = Some(after.sheet);
            }
        }
        if f64::max(growth, growth_inside) <= AREA_SLACK {
            return None;
        }
        let other = &self.sheets[culprit?];
        Some(Objection {
            corners: moves.shift(&mut Geometry::LineString(edge.into()), &[sheet]),
            reason: format!(
                "the border with {} would be worse",
                other.name.as_deref().unwrap_or(&other.label)
            ),
        })
    }

    /// The nearest outline that runs against this edge, at a share of its length. `place` may move that outline.
    fn facing(
        &self,
        sheet: usize,
        edge: Segment,
        share: f64,
        place: impl Fn(usize, Segment) -> Segment,
    ) -> Option<Facing> {
        let point = edge[0].towards(edge[1], share);
        let mut found = Vec::new();
        for &other in &self.mosaic.neighbours[sheet] {
            let neighbour = &self.mosaic.borders[other];
            let reach = self.mosaic.borders[sheet].tolerance() + neighbour.tolerance();
            let near = neighbour
                .outline
                .edges_in(Bounds::of([&point]).widened(2.0 * reach));
            let depths = near
                .map(|theirs| place(other, theirs))
                .filter(|&theirs| are_opposite(edge, theirs))
                .filter_map(|theirs| depth(point, theirs));
            found.extend(
                depths
                    .filter(|depth| depth.abs() <= reach)
                    .map(|depth| Facing {
                        sheet: other,
                        depth,
                    }),
            );
        }
        found
            .into_iter()
            .min_by(|a, b| a.depth.abs().total_cmp(&b.depth.abs()))
    }
}

struct Facing {
    sheet: usize,
    /// Positive where the sheets overlap, negative where they leave a sliver.
    depth: f64,
}

/// Within about 25°.
fn are_opposite(one: Segment, other: Segment) -> bool {
    let [a, b] = [one, other].map(|edge| coord(edge[1]) - coord(edge[0]));
    a.x * b.x + a.y * b.y < -0.9 * a.x.hypot(a.y) * b.x.hypot(b.y)
}

/// The distance to an edge of an outline, positive on its inner side, the left. `None` beyond the edge's ends.
fn depth(point: Vertex, edge: Segment) -> Option<f64> {
    let foot = nearest_on(point, edge);
    if edge.iter().any(|end| end.distance(foot) < 1e-6) {
        return None;
    }
    Some(match orientation(edge[0], edge[1], point) {
        geo::Orientation::CounterClockwise => foot.distance(point),
        _ => -foot.distance(point),
    })
}

/// A place where the rings no longer make the polygons that they stand for.
fn first_defect(geometry: &Geometry) -> Option<Vertex> {
    let rings = geometry.paths();
    let borders: Vec<_> = rings
        .iter()
        .map(|vertices| area::Border { vertices, face: 0 })
        .collect();
    let rebuilt = Area::inside(&borders, 0.0);
    if let Some(defect) = rebuilt.defects.first() {
        return Some(defect.at);
    }
    let polygons = geometry.polygons();
    if rebuilt.polygons.len() == polygons.len()
        && polygons.iter().all(|rings| signed_area(&rings[0]) > 0.0)
    {
        return None;
    }
    rings.first()?.first().copied()
}

/// How deep a vertex of either gets into the other.
fn intrusion(one: &Geometry, other: &Geometry) -> f64 {
    let deepest = |guest: &Geometry, host: &Geometry| {
        let bounds = host.bounds();
        (guest.paths().into_iter().flatten())
            .filter(|vertex| bounds.contains(Bounds::of([*vertex])))
            .map(|&vertex| measure::depth(host, vertex))
            .fold(0.0, f64::max)
    };
    deepest(one, other).max(deepest(other, one))
}
