//! The 10 cm that §7.5 keeps between the points of an arc, and between the boundaries of parcels.

use std::ops::{ControlFlow, Range};

use foldhash::HashSet;

use super::report::Report;
use crate::diag::{Code, Finding, message};
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::{ElementRef, Elements, Kind};
use crate::model::{Bounds, Vertex};
use crate::topology::predicates::{Segment, nearest_on, segments};
use crate::topology::{constraints, pairs};

/// In metres, less what rounding can take from it.
const SPACING: f64 = 0.1 - 1e-6;

pub(super) fn check(lot: &Lot<'_>, report: &mut Report<'_>) {
    for index in 0..lot.elements.arcs.len() {
        if let Some(finding) = close_points(lot, index) {
            report_arc(lot, index, finding, report);
        }
    }
    for (subset, file) in lot.header.vectors.iter().enumerate() {
        if file.name == "T1"
            && lot.setting.is_topological(file.id)
            && lot.elements.is_complete[subset]
        {
            close_boundaries(lot, Elements::range_in(&lot.elements.arcs, subset), report);
        }
    }
}

fn arc_name(lot: &Lot<'_>, arc: usize) -> String {
    lot.name_of_element(ElementRef::new(Kind::Arc, arc))
}

fn report_arc(lot: &Lot<'_>, arc: usize, finding: Finding, report: &mut Report<'_>) {
    let finding = lot.about_user(ElementRef::new(Kind::Arc, arc), finding);
    report.push(lot.elements.arcs[arc].place.locate(finding));
}

fn close_points(lot: &Lot<'_>, index: usize) -> Option<Finding> {
    let arc = &lot.elements.arcs[index];
    let vertices = lot.elements.vertices_of(arc);
    let [point, _] = segments(vertices)
        .find(|[a, b]| (a.x - b.x).abs() < SPACING && a.distance(*b) < SPACING)?;
    if let Some(finding) = constraints::repeated_point(vertices, || arc_name(lot, index)) {
        return Some(finding);
    }
    // The points of a circular arc are ours.
    if arc.style != 1 {
        return None;
    }
    let message = message!(
        "{name} has points less than 10 cm apart; remove one",
        name = arc_name(lot, index)
    );
    Some(Finding::new(Code::POINTS_TOO_CLOSE, message).near(point.xy()))
}

#[derive(Clone, Copy)]
struct Piece {
    arc: usize,
    segment: Segment,
}

/// §7.5.5: no corner of a parcel is within 10 cm of another boundary.
fn close_boundaries(lot: &Lot<'_>, arcs: Range<usize>, report: &mut Report<'_>) {
    let vertices_of = |arc: usize| lot.elements.vertices_of(&lot.elements.arcs[arc]);
    let pieces: Vec<Piece> = arcs
        .flat_map(|arc| segments(vertices_of(arc)).map(move |segment| Piece { arc, segment }))
        .collect();
    let boxes: Vec<Bounds> = pieces
        .iter()
        .map(|piece| Bounds::of(&piece.segment).widened(SPACING / 2.0))
        .collect();
    let mut reported_arcs = HashSet::default();
    let mut reported_corners = HashSet::default();
    let mut tests_left = 1_000_000 + 200 * pieces.len();
    let _ = pairs::meeting(&boxes, |one, other| {
        for (piece, near) in [(pieces[one], pieces[other]), (pieces[other], pieces[one])] {
            if piece.arc != near.arc
                && let Some(corner) =
                    close_corner(piece.segment, near.segment, vertices_of(near.arc))
                && reported_corners.insert(corner.key())
                && reported_arcs.insert(piece.arc)
            {
                let message = message!(
                    "{name} has a corner within 10 cm of {other}; move it onto that arc, or away",
                    name = arc_name(lot, piece.arc),
                    other = arc_name(lot, near.arc)
                );
                let finding = Finding::new(Code::POINTS_TOO_CLOSE, message).near(corner.xy());
                report_arc(lot, piece.arc, finding, report);
            }
        }
        tests_left -= 1;
        if tests_left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
}

/// An end of `segment` that is close to `near`, a segment of `arc`, without being on it.
fn close_corner(segment: Segment, near: Segment, arc: &[Vertex]) -> Option<Vertex> {
    let nodes = [arc.first()?, arc.last()?];
    segment.into_iter().find(|&corner| {
        let gap = nearest_on(corner, near).distance(corner);
        // Near a node, arcs are bound to be close.
        gap > 0.0 && gap < SPACING && nodes.iter().all(|node| node.distance(corner) >= SPACING)
    })
}
