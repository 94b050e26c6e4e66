//! The fast path: arcs that chain in only one way, into a few rings that touch nothing.

use std::ops::ControlFlow;

use super::Border;
use crate::model::{Bounds, Polygon, Vertex};
use crate::topology::pairs;
use crate::topology::predicates::{Segment, encloses, is_counter_clockwise, lies_on, touch};

/// Past these, comparing rings or runs in pairs could be slower than the sweep.
const MOST_RINGS: usize = 32;
const MOST_RUNS: usize = 1024;

/// `None` when the borders need the general method.
pub(super) fn polygons(borders: &[Border<'_>]) -> Option<Vec<Polygon>> {
    let rings = chain(borders)?;
    let is_plain = rings.len() <= MOST_RINGS && rings.iter().all(|ring| ring.len() >= 4) && are_apart(&rings);
    is_plain.then(|| nest(rings))
}

/// Joins the borders end to end. Every end must meet exactly one other.
fn chain(borders: &[Border<'_>]) -> Option<Vec<Vec<Vertex>>> {
    if let [only] = borders {
        let mut ring = only.vertices.to_vec();
        ring.dedup_by(|a, b| a.coincides(*b));
        return ring.first()?.coincides(*ring.last()?).then(|| vec![closed(ring)]);
    }
    // End 2n is the start of border n, and 2n + 1 its finish.
    let mut ends = Vec::with_capacity(borders.len() * 2);
    for (number, border) in borders.iter().enumerate() {
        ends.extend([
            (border.vertices.first()?.key(), 2 * number),
            (border.vertices.last()?.key(), 2 * number + 1),
        ]);
    }
    ends.sort_unstable();
    let mut partner = vec![None; ends.len()];
    for meeting in ends.chunk_by(|a, b| a.0 == b.0) {
        let &[(_, one), (_, other)] = meeting else { return None };
        (partner[one], partner[other]) = (Some(other), Some(one));
    }

    let mut rings = Vec::new();
    let mut room: usize = borders.iter().map(|border| border.vertices.len()).sum();
    for first in 0..borders.len() {
        let mut ring = Vec::new();
        let mut entry = 2 * first;
        while partner[entry].take().is_some() {
            ring.reserve(std::mem::take(&mut room));
            let vertices = borders[entry / 2].vertices.iter();
            if entry % 2 == 0 {
                ring.extend(vertices)
            } else {
                ring.extend(vertices.rev())
            }
            entry = partner[entry ^ 1].take()?;
        }
        if !ring.is_empty() {
            ring.dedup_by(|a: &mut Vertex, b| a.coincides(*b));
            rings.push(closed(ring));
        }
    }
    Some(rings)
}

/// Makes the last vertex the first in height too, as OGR requires of a ring.
fn closed(mut ring: Vec<Vertex>) -> Vec<Vertex> {
    let last = ring.len() - 1;
    ring[last] = ring[0];
    ring
}

/// A stretch of a ring that moves steadily along the sweep, so it cannot meet itself.
struct Run<'a> {
    ring: &'a [Vertex],
    first: usize,
    count: usize,
    is_forward: bool,
}

impl Run<'_> {
    /// The ring's number for the run's segment of this rank, west to east.
    fn position(&self, rank: usize) -> usize {
        if self.is_forward { self.first + rank } else { self.first + self.count - 1 - rank }
    }

    fn segment(&self, rank: usize) -> Segment {
        let (a, b) = (self.ring[self.position(rank)], self.ring[self.position(rank) + 1]);
        if self.is_forward { [a, b] } else { [b, a] }
    }
}

/// Whether no two segments meet, other than neighbours at their common vertex.
fn are_apart(rings: &[Vec<Vertex>]) -> bool {
    let mut runs: Vec<Run<'_>> = Vec::with_capacity(8);
    for ring in rings {
        for (first, pair) in ring.windows(2).enumerate() {
            let is_forward = pair[0].sweep_order(pair[1]).is_lt();
            match runs.last_mut() {
                Some(run) if first > 0 && run.is_forward == is_forward => run.count += 1,
                _ => runs.push(Run { ring, first, count: 1, is_forward }),
            }
        }
    }
    if runs.len() > MOST_RUNS {
        return false;
    }
    let boxes: Vec<Bounds> =
        runs.iter().map(|run| Bounds::of(&run.ring[run.first..=run.first + run.count])).collect();
    let visit = |a: usize, b: usize| {
        if meet(&runs[a], &runs[b]) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    pairs::meeting(&boxes, visit).is_continue()
}

/// Walks two runs eastwards together, testing only segments that are side by side.
fn meet(one: &Run<'_>, other: &Run<'_>) -> bool {
    let (mut i, mut j) = (0, 0);
    while i < one.count && j < other.count {
        let (a, b) = (one.segment(i), other.segment(j));
        if Bounds::of(&a).intersects(Bounds::of(&b)) {
            let apart = one.position(i).abs_diff(other.position(j));
            let are_neighbours =
                std::ptr::eq(one.ring, other.ring) && (apart == 1 || apart == one.ring.len() - 2);
            if if are_neighbours { folds_back(a, b) } else { touch(a, b) } {
                return true;
            }
        }
        if a[1].sweep_order(b[1]).is_lt() { i += 1 } else { j += 1 }
    }
    false
}

/// Whether two eastward segments with a common end overlap.
fn folds_back(a: Segment, b: Segment) -> bool {
    let overlaps_at = |end: usize| lies_on(a[end], b) || lies_on(b[end], a);
    (a[0].coincides(b[0]) && overlaps_at(1)) || (a[1].coincides(b[1]) && overlaps_at(0))
}

/// Sorts rings that do not touch into shells and holes, by how many others enclose each.
fn nest(mut rings: Vec<Vec<Vertex>>) -> Vec<Polygon> {
    let wind = |ring: &mut Vec<Vertex>, is_shell: bool| {
        if is_counter_clockwise(ring) != is_shell {
            ring.reverse();
        }
    };
    if let [only] = &mut rings[..] {
        wind(only, true);
        return vec![rings];
    }
    let boxes: Vec<Bounds> = rings.iter().map(Bounds::of).collect();
    let is_inside = |inner: usize, outer: usize| {
        inner != outer && boxes[outer].contains(boxes[inner]) && encloses(&rings[outer], rings[inner][0])
    };
    let around: Vec<Vec<usize>> = (0..rings.len())
        .map(|inner| (0..rings.len()).filter(|&outer| is_inside(inner, outer)).collect())
        .collect();

    let mut polygons: Vec<Polygon> = vec![Vec::new(); rings.len()];
    for (number, mut ring) in rings.into_iter().enumerate() {
        let is_shell = around[number].len().is_multiple_of(2);
        wind(&mut ring, is_shell);
        match around[number].iter().max_by_key(|&&outer| around[outer].len()) {
            Some(&shell) if !is_shell => polygons[shell].push(ring),
            _ => polygons[number].insert(0, ring),
        }
    }
    polygons.retain(|polygon| !polygon.is_empty());
    polygons
}
