//! Exact tests on points, segments and rings.

pub(crate) use geo::kernels::Orientation;
use geo::kernels::{Kernel, RobustKernel};

use crate::model::{Bounds, Vertex};

pub(crate) type Segment = [Vertex; 2];

pub(crate) fn coord(vertex: Vertex) -> geo::Coord {
    geo::Coord {
        x: vertex.x,
        y: vertex.y,
    }
}

/// Which way `a`, `b`, `c` turns. Counter-clockwise means that `c` is left of `a`→`b`.
///
/// A determinant that is far from zero needs no exact arithmetic, and no branch on its terms.
#[inline]
pub(crate) fn orientation(a: Vertex, b: Vertex, c: Vertex) -> Orientation {
    /// Above the most that rounding can add, as a share of the terms (Shewchuk, 1997).
    const ROUNDING: f64 = 4.0 * f64::EPSILON;
    let left = (a.x - c.x) * (b.y - c.y);
    let right = (a.y - c.y) * (b.x - c.x);
    if (left - right).abs() <= ROUNDING * (left.abs() + right.abs()) {
        return exact_turn(coord(a), coord(b), coord(c));
    }
    if left > right {
        Orientation::CounterClockwise
    } else {
        Orientation::Clockwise
    }
}

#[inline(never)]
fn exact_turn(a: geo::Coord, b: geo::Coord, c: geo::Coord) -> Orientation {
    RobustKernel::orient2d(a, b, c)
}

fn are_opposite(first: Orientation, second: Orientation) -> bool {
    first != second && first != Orientation::Collinear && second != Orientation::Collinear
}

/// Whether the segments pass through each other, away from all four ends.
pub(crate) fn cross([a, b]: Segment, [c, d]: Segment) -> bool {
    are_opposite(orientation(a, b, c), orientation(a, b, d))
        && are_opposite(orientation(c, d, a), orientation(c, d, b))
}

/// Whether the segments have any point in common.
#[inline]
pub(crate) fn meet([a, b]: Segment, [c, d]: Segment) -> bool {
    match [orientation(a, b, c), orientation(a, b, d)] {
        [Orientation::Collinear, Orientation::Collinear] => {
            Bounds::of(&[a, b]).intersects(Bounds::of(&[c, d]))
        }
        [one, other] => one != other && orientation(c, d, a) != orientation(c, d, b),
    }
}

/// Whether `point` is on the segment, ends included.
pub(crate) fn lies_on(point: Vertex, segment: Segment) -> bool {
    Bounds::of(&segment).contains(Bounds::of([&point]))
        && orientation(segment[0], segment[1], point) == Orientation::Collinear
}

/// Whether `point` is on the segment, ends excluded.
pub(crate) fn lies_within(point: Vertex, segment: Segment) -> bool {
    !point.coincides(segment[0]) && !point.coincides(segment[1]) && lies_on(point, segment)
}

/// Whether a ray going east from `point` passes through the segment, counting a shared end once.
pub(crate) fn ray_crosses(point: Vertex, [a, b]: Segment) -> bool {
    let side = if a.y < b.y {
        Orientation::CounterClockwise
    } else {
        Orientation::Clockwise
    };
    (a.y > point.y) != (b.y > point.y) && orientation(a, b, point) == side
}

pub(crate) fn segments(path: &[Vertex]) -> impl Iterator<Item = Segment> + '_ {
    path.windows(2).map(|pair| [pair[0], pair[1]])
}

/// Whether `point` is inside the closed ring. On the ring itself, the answer may be either.
pub(crate) fn encloses(ring: &[Vertex], point: Vertex) -> bool {
    segments(ring)
        .filter(|&segment| ray_crosses(point, segment))
        .count()
        % 2
        == 1
}

/// The winding of a closed ring that neither crosses itself nor repeats a vertex in a row. Unlike the sign of
/// its area, this is exact for the thinnest sliver.
pub(crate) fn is_counter_clockwise(ring: &[Vertex]) -> bool {
    let count = ring.len() - 1;
    let corner = (0..count)
        .min_by(|&a, &b| ring[a].sweep_order(ring[b]))
        .unwrap_or(0);
    orientation(
        ring[(corner + count - 1) % count],
        ring[corner],
        ring[corner + 1],
    ) == Orientation::CounterClockwise
}

/// Positive for a counter-clockwise ring.
pub(crate) fn signed_area(ring: &[Vertex]) -> f64 {
    let Some(origin) = ring.first() else {
        return 0.0;
    };
    let twice = segments(ring)
        .map(|[a, b]| (a.x - origin.x) * (b.y - origin.y) - (b.x - origin.x) * (a.y - origin.y));
    twice.sum::<f64>() / 2.0
}

/// The point of the segment that is nearest to `point`.
pub(crate) fn nearest_on(point: Vertex, [a, b]: Segment) -> Vertex {
    let dx = b.x - a.x;
    let dy = b.y - a.y;
    let along = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy);
    if along > 0.0 {
        a.towards(b, along.min(1.0))
    } else {
        a
    }
}
