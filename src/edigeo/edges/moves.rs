//! Where each border point goes, given the corners that are not refused.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;
use std::ops::Range;

use foldhash::HashMap;

use super::border::{Border, Key, ON_LINE, Point};
use super::corners::Corner;
use crate::dataset::Store;
use crate::diag::Result;
use crate::edigeo::fields::class_of;
use crate::edigeo::sheet::StoredSheet;
use crate::edigeo::standard::{COMMUNE, SECTION};
use crate::model::{Batch, Bounds, Geometry, Vertex};
use crate::topology::predicates::nearest_on;

/// The borders of all sheets, and the others that each may touch.
#[derive(Clone, Copy)]
pub(super) struct Mosaic<'m> {
    pub borders: &'m [Border],
    pub neighbours: &'m [Vec<usize>],
}

#[derive(Clone, Copy)]
struct Move {
    to: Vertex,
    /// The corner that it is part of, twice, or the two that it lies between.
    corners: [usize; 2],
}

/// For each sheet, by where each point starts.
pub(super) struct Moves(Vec<HashMap<Key, Move>>);

/// The corners of one sheet, by the index of their point.
type Anchors = BTreeMap<usize, usize>;

impl Moves {
    pub(super) fn of(corners: &[Corner], mosaic: Mosaic<'_>) -> Self {
        let mut anchors = vec![Anchors::new(); mosaic.borders.len()];
        for (index, corner) in corners.iter().enumerate() {
            for member in &corner.members {
                anchors[member.sheet].insert(member.point, index);
            }
        }
        let mut moves = Self(vec![HashMap::default(); anchors.len()]);
        for (index, corner) in corners.iter().enumerate() {
            if corner.refusal.is_none() && corner.gap > 0.0 {
                moves.place_corner(index, corner, corner.at, mosaic);
            }
        }
        for (index, corner) in corners
            .iter()
            .enumerate()
            .filter(|(_, corner)| corner.refusal.is_none() && !corner.is_pinned)
        {
            if let Some(at) = moves.on_third_sheet(corner, mosaic) {
                moves.place_corner(index, corner, at, mosaic);
            }
        }
        for (sheet, anchors) in anchors.iter().enumerate() {
            moves.carry_along(sheet, anchors, corners, mosaic);
        }
        // The outline first, since other points lie on its edges.
        for is_outline_vertex in [true, false] {
            for (sheet, anchors) in anchors.iter().enumerate() {
                moves.bring_to_neighbour(sheet, anchors, is_outline_vertex, corners, mosaic);
            }
        }
        moves
    }

    pub(super) fn is_still(&self, sheet: usize) -> bool {
        self.0[sheet].is_empty()
    }

    pub(super) fn destinations(&self) -> impl Iterator<Item = &Vertex> {
        self.0
            .iter()
            .flat_map(HashMap::values)
            .map(|found| &found.to)
    }

    pub(super) fn destination(&self, sheet: usize, at: Vertex) -> Vertex {
        self.0[sheet].get(&at.key()).map_or(at, |found| found.to)
    }

    fn place_corner(&mut self, index: usize, corner: &Corner, to: Vertex, mosaic: Mosaic<'_>) {
        for member in &corner.members {
            let from = mosaic.borders[member.sheet].points[member.point].at;
            self.0[member.sheet].insert(
                from.key(),
                Move {
                    to,
                    corners: [index; 2],
                },
            );
        }
    }

    /// The nearest point, once all has moved, of the edge that `at` lies near on a sheet's outline.
    fn on_edge_of(
        &self,
        sheet: usize,
        at: Vertex,
        reach: f64,
        mosaic: Mosaic<'_>,
    ) -> Option<Vertex> {
        let edge = mosaic.borders[sheet].outline.nearest(at, reach)?.edge;
        let moved = edge.map(|end| self.destination(sheet, end));
        let foot = nearest_on(at, moved);
        moved
            .iter()
            .all(|end| end.distance(foot) > ON_LINE)
            .then_some(foot)
    }

    /// Where two sheets meet along the straight edge of a third, their corner goes onto that edge.
    fn on_third_sheet(&self, corner: &Corner, mosaic: Mosaic<'_>) -> Option<Vertex> {
        let is_member = |sheet| corner.members.iter().any(|member| member.sheet == sheet);
        let is_allowed = |to: &Vertex| {
            let mut positions = corner
                .members
                .iter()
                .filter_map(|member| mosaic.borders[member.sheet].position(member.point));
            positions.all(|position| position.may_move_to(*to, corner.factor))
        };
        mosaic.neighbours[corner.members[0].sheet]
            .iter()
            .filter(|&&third| !is_member(third) && !self.is_still(third))
            .filter_map(|&third| {
                let edge = mosaic.borders[third]
                    .outline
                    .nearest(corner.at, corner.tolerance)?
                    .edge;
                let is_mended = edge
                    .iter()
                    .all(|end| self.0[third].contains_key(&end.key()));
                self.on_edge_of(third, corner.at, corner.tolerance, mosaic)
                    .filter(|to| is_mended && is_allowed(to))
            })
            .next()
    }

    /// A point that only one sheet has on a common border goes along with the corners on either side of it.
    fn carry_along(
        &mut self,
        sheet: usize,
        anchors: &Anchors,
        corners: &[Corner],
        mosaic: Mosaic<'_>,
    ) {
        if self.is_still(sheet) {
            return;
        }
        let border = &mosaic.borders[sheet];
        for (index, point) in border
            .points
            .iter()
            .enumerate()
            .filter(|(index, _)| !anchors.contains_key(index))
        {
            let Some(ends) = anchors_around(index, ring_of(border, point), anchors) else {
                continue;
            };
            let [before, after] = ends.map(|anchor| border.points[anchor]);
            let pair = ends.map(|anchor| anchors[&anchor]);
            let reach = 2.0 * corners[pair[0]].tolerance.max(corners[pair[1]].tolerance);
            let is_common = |&other: &usize| {
                mosaic.borders[other]
                    .outline
                    .nearest(point.at, reach)
                    .is_some()
            };
            let [from, to] = [before, after].map(|end| {
                let moved = self.destination(sheet, end.at);
                Vertex::new(
                    point.at.x + (moved.x - end.at.x),
                    point.at.y + (moved.y - end.at.y),
                )
            });
            if (from.coincides(point.at) && to.coincides(point.at))
                || !mosaic.neighbours[sheet].iter().any(is_common)
            {
                continue;
            }
            let behind = border.outline.way(before.foot, point.foot);
            let ahead = border.outline.way(point.foot, after.foot);
            let share = if behind > 0.0 {
                behind / (behind + ahead)
            } else {
                0.0
            };
            self.0[sheet].insert(
                point.at.key(),
                Move {
                    to: from.towards(to, share),
                    corners: pair,
                },
            );
        }
    }

    /// Between two corners that are mended, such a point also goes onto the neighbour's edge, if it may.
    fn bring_to_neighbour(
        &mut self,
        sheet: usize,
        anchors: &Anchors,
        is_outline_vertex: bool,
        corners: &[Corner],
        mosaic: Mosaic<'_>,
    ) {
        let border = &mosaic.borders[sheet];
        for (index, point) in border.points.iter().enumerate() {
            if point.is_outline_vertex != is_outline_vertex || anchors.contains_key(&index) {
                continue;
            }
            let Some(ends) = anchors_around(index, ring_of(border, point), anchors) else {
                continue;
            };
            let pair = ends.map(|anchor| anchors[&anchor]);
            let [before, after] = pair.map(|corner| &corners[corner]);
            if before.refusal.is_some() || after.refusal.is_some() || before.gap + after.gap == 0.0
            {
                continue;
            }
            let carried = self.destination(sheet, point.at);
            let onto = mosaic.neighbours[sheet]
                .iter()
                .filter(|&&other| {
                    before
                        .members
                        .iter()
                        .chain(&after.members)
                        .any(|member| member.sheet == other)
                })
                .filter_map(|&other| self.on_edge_of(other, carried, before.tolerance, mosaic))
                .min_by(|a, b| a.distance(carried).total_cmp(&b.distance(carried)));
            // A shorter step than this is rounding, and a longer one is a bend that the other sheet lacks.
            let is_noise =
                |to: &Vertex| (1e-6..=border.tolerance() / 2.0).contains(&to.distance(carried));
            if let Some(to) = onto
                .filter(is_noise)
                .filter(|to| to.distance(point.at) <= border.tolerance())
            {
                self.0[sheet].insert(point.at.key(), Move { to, corners: pair });
            }
        }
    }

    /// Moves a geometry of the first of these sheets, and returns the corners that moved it.
    pub(super) fn shift(&self, geometry: &mut Geometry, sheets: &[usize]) -> BTreeSet<usize> {
        let mut causes = BTreeSet::new();
        geometry.for_each_path_mut(&mut |path| {
            for vertex in path {
                if let Some(found) = sheets
                    .iter()
                    .find_map(|&sheet| self.0[sheet].get(&vertex.key()))
                {
                    vertex.x = found.to.x;
                    vertex.y = found.to.y;
                    causes.extend(found.corners);
                }
            }
        });
        causes
    }

    /// The sheet, and for a commune or a section, which also have the corners of others, all that move there.
    pub(super) fn sheets_for(
        &self,
        class: &str,
        sheet: usize,
        sheets: &[StoredSheet],
    ) -> Vec<usize> {
        let mut concerned = vec![sheet];
        if spans_sheets(class) {
            let scope = &sheets[sheet].scope;
            let first = sheets.partition_point(|other| other.scope < *scope);
            let commune = (first..sheets.len()).take_while(|&other| sheets[other].scope == *scope);
            concerned.extend(commune.filter(|&other| !self.is_still(other)));
        }
        concerned
    }

    pub(super) fn apply(&self, sheets: &mut [StoredSheet], store: &Store) -> Result<()> {
        for sheet in 0..sheets.len() {
            let moving = Bounds::of(self.0[sheet].values().map(|found| &found.to)).widened(100.0);
            for index in 0..sheets[sheet].parts.len() {
                let concerned = self.sheets_for(
                    class_of(&sheets[sheet].parts[index].schema.name),
                    sheet,
                    sheets,
                );
                let part = &mut sheets[sheet].parts[index];
                if concerned.len() == 1 && !part.extent().intersects(moving) {
                    continue;
                }
                let mut rows = Batch::clone(&*part.load()?);
                let Ok(()) = rows.map_geometries(|_, geometry, _| {
                    self.shift(geometry, &concerned);
                    Ok::<(), Infallible>(())
                });
                part.replace(rows, store)?;
            }
        }
        Ok(())
    }
}

pub(super) fn spans_sheets(class: &str) -> bool {
    [COMMUNE, SECTION].contains(&class)
}

/// The indexes of the points on the same ring of the outline.
fn ring_of(border: &Border, point: &Point) -> Range<usize> {
    let start = |ring| {
        border
            .points
            .partition_point(|other| other.foot.ring < ring)
    };
    start(point.foot.ring)..start(point.foot.ring + 1)
}

/// The anchored points before and after this one, going round its ring.
fn anchors_around(point: usize, ring: Range<usize>, anchors: &Anchors) -> Option<[usize; 2]> {
    let (&before, _) = anchors
        .range(ring.start..point)
        .next_back()
        .or(anchors.range(ring.clone()).next_back())?;
    let (&after, _) = anchors
        .range(point..ring.end)
        .next()
        .or(anchors.range(ring).next())?;
    Some([before, after])
}
