//! Refuses the moves that would harm a parcel or any other polygon, and makes the rest.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use foldhash::HashMap;

use super::border::Border;
use super::class_of;
use super::corners::Corner;
use crate::dataset::Store;
use crate::diag::Result;
use crate::edigeo::fields::{IDU, OBJECT_RID};
use crate::edigeo::sheet::StoredSheet;
use crate::edigeo::standard::{COMMUNE, PARCEL, SECTION};
use crate::model::{Batch, Bounds, Geometry, GeometryKind, Polygon, Vertex};
use crate::topology::area::{self, Area};
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;
use crate::topology::predicates::signed_area;

/// How much deeper, in metres, one parcel may get into another: the rounding of a point on an edge.
const OVERLAP_SLACK: f64 = 0.02;

type Key = [u64; 2];

#[derive(Clone, Copy)]
struct Move {
    to: Vertex,
    /// The corner that it is part of, twice, or the two that it lies between.
    corners: [usize; 2],
}

/// For each sheet, by where each point starts.
pub(crate) struct Moves(Vec<HashMap<Key, Move>>);

/// A polygon of a sheet whose border moves, or of a neighbour.
struct Shape {
    sheet: usize,
    name: String,
    is_parcel: bool,
    /// A commune or a section also has the corners of other sheets.
    is_wide: bool,
    geometry: Geometry,
}

impl Moves {
    fn of(corners: &[Corner], borders: &[Border], neighbours: &[Vec<usize>]) -> Self {
        let mut anchors: Vec<BTreeMap<usize, usize>> = vec![BTreeMap::new(); borders.len()];
        for (number, corner) in corners.iter().enumerate() {
            for &(sheet, point) in &corner.members {
                anchors[sheet].insert(point, number);
            }
        }
        let of_sheet = |(sheet, (border, anchors)): (usize, (&Border, &BTreeMap<usize, usize>))| {
            let step = |(&point, &corner): (&usize, &usize)| {
                let (from, to) = (border.points[point].at, corners[corner].at);
                if corners[corner].refusal.is_some() {
                    [0.0; 2]
                } else {
                    [to.x - from.x, to.y - from.y]
                }
            };
            let mut moves = HashMap::default();
            if anchors.iter().all(|anchor| step(anchor) == [0.0; 2]) {
                return moves;
            }
            for ring in border.points.chunk_by(|a, b| a.foot.ring == b.foot.ring) {
                let first = border
                    .points
                    .partition_point(|point| point.foot.ring < ring[0].foot.ring);
                let (end, length) = (first + ring.len(), border.outline.length(ring[0].foot.ring));
                for (number, point) in (first..).zip(ring) {
                    let before = anchors
                        .range(first..=number)
                        .next_back()
                        .or_else(|| anchors.range(first..end).next_back());
                    let after = anchors
                        .range(number..end)
                        .next()
                        .or_else(|| anchors.range(first..end).next());
                    let Some((before, after)) = before
                        .zip(after)
                        .filter(|&(a, b)| [step(a), step(b)] != [[0.0; 2]; 2])
                    else {
                        continue;
                    };
                    let reach = 2.0
                        * corners[*before.1]
                            .tolerance
                            .max(corners[*after.1].tolerance);
                    let to = if before.0 == &number {
                        corners[*before.1].at
                    } else if neighbours[sheet]
                        .iter()
                        .any(|&other| borders[other].outline.nearest(point.at, reach).is_some())
                    {
                        // A point that only one sheet has goes along with the corners on either side of it.
                        let way = |from: usize, to: usize| {
                            (border.points[to].foot.along - border.points[from].foot.along)
                                .rem_euclid(length)
                        };
                        let (behind, ahead) = (way(*before.0, number), way(number, *after.0));
                        let [from, to] = [before, after]
                            .map(step)
                            .map(|[x, y]| Vertex::new(point.at.x + x, point.at.y + y));
                        from.towards(
                            to,
                            if behind > 0.0 {
                                behind / (behind + ahead)
                            } else {
                                0.0
                            },
                        )
                    } else {
                        continue;
                    };
                    moves.insert(
                        point.at.key(),
                        Move {
                            to,
                            corners: [*before.1, *after.1],
                        },
                    );
                }
            }
            moves
        };
        Self(
            borders
                .iter()
                .zip(&anchors)
                .enumerate()
                .map(of_sheet)
                .collect(),
        )
    }

    /// What moves in a sheet's objects; `others` are the sheets whose moves count too.
    fn shift(
        &self,
        geometry: &mut Geometry,
        sheet: usize,
        others: &[usize],
        used: &mut BTreeSet<usize>,
    ) {
        geometry.for_each_path_mut(&mut |path| {
            for vertex in path {
                if let Some(found) = [sheet]
                    .iter()
                    .chain(others)
                    .find_map(|&sheet| self.0[sheet].get(&vertex.key()))
                {
                    (vertex.x, vertex.y) = (found.to.x, found.to.y);
                    used.extend(found.corners);
                }
            }
        });
    }

    /// The sheets of the same commune that have moves.
    fn around(&self, sheets: &[StoredSheet], sheet: usize) -> Vec<usize> {
        let first = sheets.partition_point(|other| other.scope < sheets[sheet].scope);
        let commune =
            (first..sheets.len()).take_while(|&other| sheets[other].scope == sheets[sheet].scope);
        commune.filter(|&other| !self.0[other].is_empty()).collect()
    }

    pub(crate) fn apply(&self, sheets: &mut [StoredSheet], store: &Store) -> Result<()> {
        for sheet in 0..sheets.len() {
            let around = self.around(sheets, sheet);
            let extent = Bounds::of(self.0[sheet].values().map(|found| &found.to)).widened(100.0);
            for part in &mut sheets[sheet].parts {
                let others = if [COMMUNE, SECTION].contains(&class_of(&part.schema)) {
                    &around[..]
                } else {
                    &[]
                };
                if part.extent().intersects(extent) || !others.is_empty() {
                    let mut rows = Batch::clone(&*part.load()?);
                    let Ok(()) = rows.map_geometries(|_, geometry, _| {
                        self.shift(geometry, sheet, others, &mut BTreeSet::new());
                        Ok::<(), Infallible>(())
                    });
                    part.replace(rows, store)?;
                }
            }
        }
        Ok(())
    }
}

/// The polygons that a move could change or run into.
fn shapes(
    moves: &Moves,
    sheets: &[StoredSheet],
    neighbours: &[Vec<usize>],
    corners: &[Corner],
) -> Result<Vec<Shape>> {
    let reach = corners
        .iter()
        .map(|corner| corner.tolerance)
        .fold(0.0, f64::max);
    let mut spots: Vec<Bounds> = moves
        .0
        .iter()
        .flat_map(HashMap::values)
        .map(|found| Bounds::of([&found.to]).widened(reach))
        .collect();
    // An edge sweeps over ground all along its length, however far from the corner that moves.
    let points = BoxIndex::new(spots.iter().copied());
    for (stored, _) in sheets
        .iter()
        .zip(&moves.0)
        .filter(|(_, moves)| !moves.is_empty())
    {
        for part in stored
            .parts
            .iter()
            .filter(|part| class_of(&part.schema) == PARCEL)
        {
            let rows = part.load()?;
            let all = (0..rows.len()).map(|row| rows.bounds(row));
            spots.extend(
                all.filter(|&bounds| points.search(bounds).next().is_some())
                    .map(|it| it.widened(reach)),
            );
        }
    }
    let swept = BoxIndex::new(spots);
    let (mut shapes, mut wide) = (Vec::new(), BTreeSet::new());
    let is_concerned = |sheet: usize| {
        neighbours[sheet]
            .iter()
            .chain([&sheet])
            .any(|&other| !moves.0[other].is_empty())
    };
    for (sheet, stored) in sheets
        .iter()
        .enumerate()
        .filter(|&(sheet, _)| is_concerned(sheet))
    {
        for part in &stored.parts {
            let (rows, class) = (part.load()?, class_of(&part.schema));
            let is_area = part.schema.geometry.is_some_and(|geometry| {
                matches!(
                    geometry.kind,
                    GeometryKind::Any | GeometryKind::Polygon | GeometryKind::MultiPolygon
                )
            });
            let spots = if class == PARCEL { &swept } else { &points };
            for row in (0..rows.len())
                .filter(|&row| is_area && spots.search(rows.bounds(row)).next().is_some())
            {
                let id = [IDU, OBJECT_RID]
                    .iter()
                    .find_map(|field| rows.get_optional(row, part.schema.position(field)).text());
                let (name, is_wide) = (
                    format!("{class} {}", id.unwrap_or("")),
                    [COMMUNE, SECTION].contains(&class),
                );
                if !is_wide || wide.insert((&stored.scope, rows.wkb(row).map(<[u8]>::to_vec))) {
                    shapes.extend(rows.geometry(row).map(|geometry| Shape {
                        sheet,
                        name,
                        is_parcel: class == PARCEL,
                        is_wide,
                        geometry,
                    }));
                }
            }
        }
    }
    Ok(shapes)
}

/// Refusing one move can undo what made another harmless, so this goes on until nothing more is refused.
pub(crate) fn settle(
    corners: &mut [Corner],
    borders: &[Border],
    neighbours: &[Vec<usize>],
    sheets: &[StoredSheet],
) -> Result<Moves> {
    let mut moves = Moves::of(corners, borders, neighbours);
    let shapes = shapes(&moves, sheets, neighbours, corners)?;
    let mut anchors: HashMap<(usize, Key), usize> = HashMap::default();
    for (number, corner) in corners
        .iter()
        .enumerate()
        .filter(|(_, corner)| corner.gap > 0.0)
    {
        anchors.extend(
            corner
                .members
                .iter()
                .map(|&(sheet, point)| ((sheet, borders[sheet].points[point].at.key()), number)),
        );
    }
    let of_parcel = |shape: &Shape| -> Vec<usize> {
        let vertices = shape
            .geometry
            .paths()
            .into_iter()
            .flatten()
            .filter(|_| shape.is_parcel);
        vertices
            .filter_map(|vertex| anchors.get(&(shape.sheet, vertex.key())).copied())
            .collect()
    };
    let own_corners: Vec<Vec<usize>> = shapes.iter().map(of_parcel).collect();
    let parcels = BoxIndex::new(shapes.iter().map(|shape| {
        if shape.is_parcel {
            shape.geometry.bounds()
        } else {
            Bounds::EMPTY
        }
    }));
    let mut harms: Vec<(BTreeSet<usize>, String)> = Vec::new();
    loop {
        let refused = |corners: &[Corner]| {
            corners
                .iter()
                .filter(|corner| corner.refusal.is_some())
                .count()
        };
        let before = refused(corners);
        for (used, reason) in &harms {
            refuse(corners, used.iter().copied(), reason);
        }
        // 2.4: a parcel's border moves wholly or not at all, which may hold back its neighbours in turn.
        let mut is_spreading = true;
        while std::mem::take(&mut is_spreading) {
            for (shape, own) in shapes.iter().zip(&own_corners) {
                if own.iter().any(|&corner| corners[corner].refusal.is_some()) {
                    is_spreading |= refuse(
                        corners,
                        own.iter().copied(),
                        &format!("another point of {} cannot move (2.4)", shape.name),
                    );
                }
            }
        }
        if refused(corners) > before {
            moves = Moves::of(corners, borders, neighbours);
        } else if !harms.is_empty() {
            return Ok(moves);
        }
        harms = find_harms(&shapes, &parcels, &moves, borders, sheets);
        if harms.is_empty() {
            return Ok(moves);
        }
    }
}

/// Returns whether any was not yet refused.
fn refuse(corners: &mut [Corner], numbers: impl Iterator<Item = usize>, reason: &str) -> bool {
    let mut is_news = false;
    for corner in numbers {
        if corners[corner].gap > 0.0 && corners[corner].refusal.is_none() {
            (corners[corner].refusal, is_news) = (Some(reason.to_owned()), true);
        }
    }
    is_news
}

/// Each with the corners that cause it.
fn find_harms(
    shapes: &[Shape],
    parcels: &BoxIndex,
    moves: &Moves,
    borders: &[Border],
    sheets: &[StoredSheet],
) -> Vec<(BTreeSet<usize>, String)> {
    let shifted = |shape: &Shape| {
        let (mut geometry, mut used) = (shape.geometry.clone(), BTreeSet::new());
        moves.shift(
            &mut geometry,
            shape.sheet,
            &if shape.is_wide {
                moves.around(sheets, shape.sheet)
            } else {
                Vec::new()
            },
            &mut used,
        );
        (geometry, used)
    };
    let moved: Vec<(Geometry, BTreeSet<usize>)> = shapes.iter().map(shifted).collect();
    let mut harms = Vec::new();
    for (number, (shape, (after, used))) in shapes
        .iter()
        .zip(&moved)
        .enumerate()
        .filter(|(_, (_, moved))| !moved.1.is_empty())
    {
        let (name, area) = (&shape.name, measure::area(&shape.geometry));
        let allowed = borders[shape.sheet]
            .survey
            .map_or(0.0, |survey| survey.area_tolerance(area));
        if let Some(at) = invalidity(after) {
            // One bad corner of a long outline must not hold back all the others.
            let nearest = after
                .paths()
                .into_iter()
                .flatten()
                .zip(shape.geometry.paths().into_iter().flatten());
            let nearest = nearest
                .filter(|(now, was)| !now.coincides(**was))
                .min_by(|a, b| a.0.distance(at).total_cmp(&b.0.distance(at)));
            let mut culprits = BTreeSet::new();
            let others = moves.around(sheets, shape.sheet);
            nearest.into_iter().for_each(|(_, was)| {
                moves.shift(
                    &mut Geometry::Point(*was),
                    shape.sheet,
                    &others,
                    &mut culprits,
                )
            });
            harms.push((culprits, format!("{name} would be invalid")));
        } else if shape.is_parcel && (measure::area(after) - area).abs() > allowed {
            harms.push((
                used.clone(),
                format!("the area of {name} would change by more than {allowed:.1} m² (2.3)"),
            ));
        } else if shape.is_parcel {
            let mut others: Vec<usize> = parcels
                .search(after.bounds().widened(10.0))
                .filter(|&other| other != number)
                .collect();
            others.sort_unstable();
            let gets_worse = |&other: &usize| {
                let now = intrusion(after, &moved[other].0);
                now > OVERLAP_SLACK
                    && now > OVERLAP_SLACK + intrusion(&shape.geometry, &shapes[other].geometry)
            };
            harms.extend(others.into_iter().find(gets_worse).map(|other| {
                (
                    used.clone(),
                    format!("{name} would overlap {}", shapes[other].name),
                )
            }));
        }
    }
    harms
}

/// A place where the rings no longer make the polygons that they stand for.
fn invalidity(geometry: &Geometry) -> Option<Vertex> {
    let rings = geometry.paths();
    let found = Area::inside(
        &rings
            .iter()
            .map(|vertices| area::Border { vertices, face: 0 })
            .collect::<Vec<_>>(),
        0.0,
    );
    let is_turned = |rings: &&Polygon| signed_area(&rings[0]) <= 0.0;
    let is_alike = found.polygons.len() == geometry.polygons().len()
        && !geometry.polygons().iter().any(is_turned);
    found
        .defects
        .first()
        .map(|defect| defect.at)
        .or_else(|| rings.first()?.first().copied().filter(|_| !is_alike))
}

/// How deep a vertex of either gets into the other.
fn intrusion(one: &Geometry, other: &Geometry) -> f64 {
    let deepest = |guest: &Geometry, host: &Geometry| {
        let (bounds, vertices) = (host.bounds(), guest.paths());
        let inside = vertices
            .into_iter()
            .flatten()
            .filter(|vertex| bounds.contains(Bounds::of([*vertex])));
        inside
            .map(|&vertex| measure::depth(host, vertex))
            .fold(0.0, f64::max)
    };
    deepest(one, other).max(deepest(other, one))
}
