//! Finds where segments must be cut so that they meet only at their ends.

use std::ops::ControlFlow;

use geo::line_intersection::{LineIntersection, line_intersection};

use super::pairs;
use super::predicates::{Segment, coord, cross, lies_within};
use crate::model::{Bounds, Vertex};

/// A point inside a segment that another segment touches or crosses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    pub segment: usize,
    pub other: usize,
    pub at: Vertex,
    /// The two pass through each other, so `at` is rounded.
    pub is_crossing: bool,
}

/// All cuts, by segment and then along it. `None` if there are so many that the input is a scribble.
pub(crate) fn cuts(segments: &[Segment]) -> Option<Vec<Cut>> {
    let most_cuts = 100_000 + 4 * segments.len();
    let mut tests_left = 10_000_000 + 200 * segments.len();
    let boxes: Vec<Bounds> = segments.iter().map(Bounds::of).collect();
    let mut cuts = Vec::new();
    let search = pairs::meeting(&boxes, |first, second| {
        let crossing = crossing_point(segments[first], segments[second]);
        for (segment, other) in [(first, second), (second, first)] {
            let [start, end] = segments[segment];
            let touching = segments[other]
                .into_iter()
                .filter(|&at| lies_within(at, [start, end]));
            let crossed = crossing.filter(|at| !at.coincides(start) && !at.coincides(end));
            cuts.extend(touching.chain(crossed).map(|at| Cut {
                segment,
                other,
                at,
                is_crossing: crossing.is_some(),
            }));
        }
        tests_left -= 1;
        if tests_left == 0 || cuts.len() > most_cuts {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    cuts.sort_by(|a, b| {
        let along = |cut: &Cut| segments[cut.segment][0].distance(cut.at);
        a.segment
            .cmp(&b.segment)
            .then_with(|| along(a).total_cmp(&along(b)))
            .then_with(|| a.at.sweep_order(b.at))
    });
    search.is_continue().then_some(cuts)
}

/// A crossing within rounding of an end is moved to it, or each rounding could cause a new crossing.
fn crossing_point(first: Segment, second: Segment) -> Option<Vertex> {
    if !cross(first, second) {
        return None;
    }
    let line = |[a, b]: Segment| geo::Line::new(coord(a), coord(b));
    let LineIntersection::SinglePoint { intersection, .. } =
        line_intersection(line(first), line(second))?
    else {
        return None;
    };
    let flat = Vertex::new(intersection.x, intersection.y);
    let ends = [first, second];
    let magnitude = ends
        .as_flattened()
        .iter()
        .fold(0.0, |most: f64, end| most.max(end.x.abs()).max(end.y.abs()));
    let nearest = *ends
        .as_flattened()
        .iter()
        .min_by(|a, b| a.distance(flat).total_cmp(&b.distance(flat)))?;
    if nearest.distance(flat) <= 16.0 * f64::EPSILON * magnitude {
        return Some(nearest);
    }
    let z = first[0]
        .towards(
            first[1],
            first[0].distance(flat) / first[0].distance(first[1]),
        )
        .z;
    Some(Vertex { z, ..flat })
}

/// Whether the cut is where a vertex of the other segment already was.
pub(crate) fn is_at_vertex(cut: &Cut, segments: &[Segment]) -> bool {
    segments[cut.other].iter().any(|end| end.coincides(cut.at))
}

/// Each segment's pieces, as the segment's number and the piece.
pub(crate) fn split<'a>(
    segments: &'a [Segment],
    cuts: &'a [Cut],
) -> impl Iterator<Item = (usize, Segment)> + 'a {
    let mut rest = cuts;
    segments
        .iter()
        .enumerate()
        .flat_map(move |(number, &[start, end])| {
            let own;
            (own, rest) =
                rest.split_at(rest.iter().take_while(|cut| cut.segment == number).count());
            let stops = own.iter().map(|cut| cut.at);
            let pieces = [start]
                .into_iter()
                .chain(stops.clone())
                .zip(stops.chain([end]));
            pieces
                .filter(|(from, to)| !from.coincides(*to))
                .map(move |(from, to)| (number, [from, to]))
        })
}
