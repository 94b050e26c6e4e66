//! The general method: reduces any borders to closed edges that meet only at their ends.

use std::ops::ControlFlow;

use super::sweep::Arrangement;
use super::{Area, Border, DefectKind};
use crate::model::{Bounds, Vertex};
use crate::topology::predicates::{Segment, segments};
use crate::topology::{noding, pairs};

/// Rounding a crossing can cause another. It settles in two or three rounds if it ever does.
const MAX_ROUNDS: usize = 12;
/// The face of an edge that a repair made or kept, for which doubling is no new defect.
const NO_FACE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Edge {
    /// West end first.
    ends: Segment,
    face: u32,
}

impl Edge {
    fn new([a, b]: Segment, face: u32) -> Self {
        Self {
            ends: if a.sweep_order(b).is_le() {
                [a, b]
            } else {
                [b, a]
            },
            face,
        }
    }
}

pub(super) fn area(borders: &[Border<'_>], gap_tolerance: f64) -> Area {
    let mut area = Area::default();
    let mut edges = Vec::new();
    for border in borders {
        let before = edges.len();
        edges.extend(
            segments(border.vertices)
                .filter(|[a, b]| !a.coincides(*b))
                .map(|ends| Edge::new(ends, border.face)),
        );
        if edges.len() == before
            && let [
                Border {
                    vertices: [only, ..],
                    ..
                },
            ] = borders
        {
            area.note(DefectKind::Spike, *only);
        }
    }
    let start = edges.first().map(|edge| edge.ends[0]);
    if fill(&mut area, edges, gap_tolerance).is_none() {
        area.note(DefectKind::TooComplex, start.unwrap_or_default());
    }
    area
}

fn fill(area: &mut Area, mut edges: Vec<Edge>, gap_tolerance: f64) -> Option<()> {
    let mut arrangement = arrange(&mut edges, area)?;
    let bridges = bridges(&arrangement.loose_ends(), gap_tolerance);
    if let Some(&[at, _]) = bridges.first() {
        area.note(DefectKind::Gap, at);
        edges.extend(bridges.into_iter().map(|ends| Edge::new(ends, NO_FACE)));
        arrangement = arrange(&mut edges, area)?;
    }

    let mut left_out = Vec::new();
    for separate in [
        Arrangement::separate_dangling,
        Arrangement::separate_unclosed,
    ] {
        if let Some(&(at, _)) = arrangement
            .loose_ends()
            .iter()
            .min_by_key(|(_, degree)| *degree)
        {
            area.note(DefectKind::Open, at);
            let (kept, dropped) = separate(&arrangement);
            left_out.extend(dropped);
            arrangement = Arrangement::new(&kept)?;
        }
    }
    area.polygons = arrangement.polygons();

    // When the outline is what failed to close, its holes must not pass for the area.
    let reach = Bounds::of(left_out.as_flattened());
    let lost_length = length(left_out.into_iter());
    area.polygons.retain(|rings| {
        !(reach.contains(Bounds::of(&rings[0])) && lost_length > length(segments(&rings[0])))
    });
    Some(())
}

fn length(segments: impl Iterator<Item = Segment>) -> f64 {
    segments.map(|[a, b]| a.distance(b)).sum()
}

/// Cancels and cuts edges until they meet only at their ends.
fn arrange(edges: &mut Vec<Edge>, area: &mut Area) -> Option<Arrangement> {
    for _ in 0..MAX_ROUNDS {
        *edges = cancel_doubles(std::mem::take(edges), area);
        let segments: Vec<Segment> = edges.iter().map(|edge| edge.ends).collect();
        if let Some(arrangement) = Arrangement::new(&segments) {
            return Some(arrangement);
        }
        let cuts = noding::cuts(&segments)?;
        // A vertex that is on a segment in decimals may be a hair across it in binary: that is no defect.
        if let Some(cut) = cuts
            .iter()
            .find(|cut| cut.is_crossing && !noding::is_at_vertex(cut, &segments))
        {
            area.note(DefectKind::Crossing, cut.at);
        }
        *edges = noding::split(&segments, &cuts)
            .map(|(number, ends)| Edge::new(ends, edges[number].face))
            .collect();
    }
    None
}

/// By the even-odd rule, an edge drawn twice bounds nothing.
fn cancel_doubles(mut edges: Vec<Edge>, area: &mut Area) -> Vec<Edge> {
    let order = |a: &Edge, b: &Edge| {
        a.ends[0]
            .sweep_order(b.ends[0])
            .then_with(|| a.ends[1].sweep_order(b.ends[1]))
    };
    edges.sort_unstable_by(|a, b| order(a, b).then(a.face.cmp(&b.face)));
    let mut kept = Vec::with_capacity(edges.len());
    for copies in edges.chunk_by(|a, b| order(a, b).is_eq()) {
        if copies
            .windows(2)
            .any(|pair| pair[0].face == pair[1].face && pair[0].face != NO_FACE)
        {
            area.note(
                DefectKind::Spike,
                copies[0].ends[0].towards(copies[0].ends[1], 0.5),
            );
        }
        if copies.len() % 2 == 1 {
            kept.push(copies[0]);
        }
    }
    kept
}

/// Segments that join loose ends in pairs, nearest first.
fn bridges(loose_ends: &[(Vertex, usize)], tolerance: f64) -> Vec<Segment> {
    let points: Vec<Vertex> = loose_ends.iter().map(|&(point, _)| point).collect();
    let boxes: Vec<Bounds> = points
        .iter()
        .map(|point| Bounds::of([point]).widened(tolerance / 2.0))
        .collect();
    let mut candidates = Vec::new();
    let mut tests_left = 64 * points.len();
    let _ = pairs::meeting(&boxes, |a, b| {
        let gap = points[a].distance(points[b]);
        if gap < tolerance {
            candidates.push((gap, a, b));
        }
        tests_left -= 1;
        if tests_left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    let mut is_joined = vec![false; points.len()];
    let mut bridges = Vec::new();
    for (_, a, b) in candidates {
        if !is_joined[a] && !is_joined[b] {
            is_joined[a] = true;
            is_joined[b] = true;
            bridges.push([points[a], points[b]]);
        }
    }
    bridges
}
