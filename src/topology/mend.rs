//! Prepares polygons that were drawn one by one for [`Partition`], and finds their common outline.

use foldhash::{HashMap, HashSet};
use geo::Orient;

use super::area::{Area, Border};
use super::measure::to_geo;
use super::pairs::BoxIndex;
use super::partition::{Face, Partition};
use super::predicates::{Segment, nearest_on, segments};
use crate::model::{Bounds, Polygon, Vertex};

/// A corner this near an edge, in metres, was meant to be on it: rounding to the centimetre moves it less.
pub(crate) const CENTIMETRE: f64 = 0.01;

type Key = [u64; 2];

/// Where a corner of one polygon lies on an edge of another, as when only one of two neighbours was split,
/// the edge is given that corner. Corners within a tenth of `tolerance` become one. Nothing is done between two
/// polygons that are not edited, nor to an edge that two already share. Returns the indices of those that changed.
pub(crate) fn share_corners(
    polygons: &mut [Polygon],
    is_edited: &[bool],
    tolerance: f64,
) -> Vec<usize> {
    let corners = LooseCorners::of(polygons, is_edited, tolerance);
    let mut changed = Vec::new();
    for (index, rings) in polygons.iter_mut().enumerate() {
        let vertices = rings.iter().flatten();
        let own: HashSet<Key> = vertices.map(|&at| corners.place_of(at).key()).collect();
        let mended: Polygon = rings
            .iter()
            .map(|ring| corners.mended(ring, &own, is_edited[index]))
            .collect();
        if mended != *rings {
            *rings = mended;
            changed.push(index);
        }
    }
    changed
}

fn edge_key([a, b]: Segment) -> [Key; 2] {
    [a.key().min(b.key()), a.key().max(b.key())]
}

/// The ends of the edges that only one polygon has.
struct LooseCorners {
    /// How many times each edge is used.
    uses: HashMap<[Key; 2], usize>,
    corners: Vec<Corner>,
    by_key: HashMap<Key, usize>,
    index: BoxIndex,
    tolerance: f64,
}

struct Corner {
    /// Where it goes: its own place, or that of one that it becomes.
    place: Vertex,
    is_edited: bool,
}

impl LooseCorners {
    fn of(polygons: &[Polygon], is_edited: &[bool], tolerance: f64) -> Self {
        let mut uses: HashMap<[Key; 2], usize> = HashMap::default();
        for edge in polygons.iter().flatten().flat_map(|ring| segments(ring)) {
            *uses.entry(edge_key(edge)).or_default() += 1;
        }
        // Those of polygons that are not edited come first, so that they are the ones to stay in place.
        let mut order: Vec<usize> = (0..polygons.len()).collect();
        order.sort_by_key(|&polygon| is_edited[polygon]);
        let mut corners = Vec::new();
        let mut by_key = HashMap::default();
        for polygon in order {
            let edges = polygons[polygon].iter().flat_map(|ring| segments(ring));
            for place in edges.filter(|&edge| uses[&edge_key(edge)] == 1).flatten() {
                let index = *by_key.entry(place.key()).or_insert(corners.len());
                if index == corners.len() {
                    let is_edited = false;
                    corners.push(Corner { place, is_edited });
                }
                corners[index].is_edited |= is_edited[polygon];
            }
        }
        let index = BoxIndex::new(corners.iter().map(|corner| Bounds::of([&corner.place])));
        for own in 0..corners.len() {
            let window = Bounds::of([&corners[own].place]).widened(tolerance / 10.0);
            if corners[own].is_edited {
                corners[own].place = corners[index.search(window).min().unwrap_or(own)].place;
            }
        }
        Self {
            uses,
            corners,
            by_key,
            index,
            tolerance,
        }
    }

    fn place_of(&self, vertex: Vertex) -> Vertex {
        let corner = self.by_key.get(&vertex.key());
        corner.map_or(vertex, |&corner| self.corners[corner].place)
    }

    /// `own` has the corners of the ring's polygon.
    fn mended(&self, ring: &[Vertex], own: &HashSet<Key>, is_edited: bool) -> Vec<Vertex> {
        let mut mended = Vec::from_iter(ring.first().map(|&first| self.place_of(first)));
        for edge in segments(ring) {
            let [from, to] = edge.map(|end| self.place_of(end));
            if self.uses[&edge_key(edge)] == 1 {
                let added = self.on_edge([from, to], is_edited).into_iter();
                mended.extend(added.filter(|corner| !own.contains(&corner.key())));
            }
            mended.push(to);
        }
        mended.dedup();
        mended
    }

    /// The corners that lie on an edge between its ends, in order.
    fn on_edge(&self, [from, to]: Segment, is_edited: bool) -> Vec<Vertex> {
        let mut found = Vec::new();
        for index in self
            .index
            .search(Bounds::of(&[from, to]).widened(self.tolerance))
        {
            let corner = &self.corners[index];
            let foot = nearest_on(corner.place, [from, to]);
            let is_on = foot.distance(corner.place) <= self.tolerance;
            let is_at_an_end = foot.coincides(from) || foot.coincides(to);
            if is_on && !is_at_an_end && (is_edited || corner.is_edited) {
                found.push(corner.place);
            }
        }
        found.sort_by(|a, b| from.distance(*a).total_cmp(&from.distance(*b)));
        found
    }
}

/// All that the polygons cover or enclose.
pub(crate) fn outline(polygons: &[&Polygon]) -> Vec<Polygon> {
    let partition = Partition::of(polygons);
    let rings: Vec<Vec<Vertex>> = if partition.is_set_aside.contains(&true) {
        shells_of_union(polygons)
    } else {
        let chains = partition.chains.into_iter();
        chains
            .filter(|chain| chain.faces.contains(&Face::Outside))
            .map(|chain| chain.vertices)
            .collect()
    };
    let borders: Vec<Border<'_>> = rings
        .iter()
        .map(|vertices| Border { vertices, face: 0 })
        .collect();
    Area::inside(&borders, 0.0).polygons
}

fn shells_of_union(polygons: &[&Polygon]) -> Vec<Vec<Vertex>> {
    let oriented = to_geo(polygons).orient(geo::orient::Direction::Default);
    let shells: Vec<geo::Polygon> = oriented
        .iter()
        .map(|whole| geo::Polygon::new(whole.exterior().clone(), vec![]))
        .collect();
    // The overlay works on a grid of its own, whose digits beyond the millimetre mean nothing.
    let to_millimetres = |value: f64| (value * 1e3).round() / 1e3;
    let vertex = |at: &geo::Coord| Vertex::new(to_millimetres(at.x), to_millimetres(at.y));
    geo::unary_union(&shells)
        .iter()
        .map(|part| part.exterior().coords().map(vertex).collect())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rectangle(west: f64, east: f64, south: f64, north: f64) -> Polygon {
        let corners = [
            (west, south),
            (east, south),
            (east, north),
            (west, north),
            (west, south),
        ];
        vec![corners.map(|(x, y)| Vertex::new(x, y)).to_vec()]
    }

    /// A long parcel, and two above it whose common corner is on its edge.
    fn tee() -> [Polygon; 3] {
        [
            rectangle(0.0, 10.0, 0.0, 5.0),
            rectangle(0.0, 4.0, 5.0, 9.0),
            rectangle(4.0, 10.0, 5.0, 9.0),
        ]
    }

    #[test]
    fn only_an_edit_gives_a_neighbour_a_corner() {
        let mut polygons = tee();
        assert!(share_corners(&mut polygons, &[false; 3], CENTIMETRE).is_empty());
        assert_eq!(
            share_corners(&mut polygons, &[false, false, true], CENTIMETRE),
            [0]
        );
        assert_eq!(polygons[0][0][3], Vertex::new(4.0, 5.0));
    }

    #[test]
    fn polygons_that_do_not_tile_still_have_an_outline() {
        let found = outline(&Vec::from_iter(&tee()));
        assert_eq!(found.len(), 1);
        assert_eq!(
            super::super::predicates::signed_area(&found[0][0]).abs(),
            90.0
        );
    }
}
