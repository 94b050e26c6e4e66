//! Hands each topological subset to the shared constraints, and applies the spacing of §7.5.

use std::ops::ControlFlow;

use foldhash::HashSet;

use super::Report;
use crate::diag::Code;
use crate::edigeo::lot::Lot;
use crate::edigeo::lot::elements::{Kind, Primitive};
use crate::edigeo::record::shown;
use crate::model::{Bounds, Vertex};
use crate::topology::constraints::{self, Edge, Element, Node, Slot};
use crate::topology::pairs;
use crate::topology::predicates::{nearest_on, segments};

/// In metres, less what rounding can take from it.
const SPACING: f64 = 0.1 - 1e-6;

pub(super) fn check(lot: &Lot<'_>, report: &mut Report<'_>) {
    let elements = &lot.elements;
    for arc in &elements.arcs {
        let vertices = elements.vertices_of(arc);
        if let Some(finding) = constraints::repeated_point(vertices, || shown(arc.id)) {
            report.push(arc.place.locate(finding));
        } else if let Some([at, _]) =
            segments(vertices).find(|[a, b]| arc.style == 1 && a.distance(*b) < SPACING)
        {
            let message = format!(
                "{} has points less than 10 cm apart; remove one",
                shown(arc.id)
            );
            report.push(
                arc.place
                    .finding(Code::POINTS_TOO_CLOSE, message)
                    .near(at.xy()),
            );
        }
    }
    let (nodes, edges) = network(lot);
    for (subset, file) in (0..).zip(&lot.header.vectors) {
        if lot.setting.structure(file.id) != Some(1)
            || file.name == "S1"
            || !elements.is_complete[subset as usize]
        {
            continue;
        }
        // The elements of a file follow each other, and a link between two files is out of place anyway.
        let range = |all: &[Primitive<'_>]| {
            all.partition_point(|it| it.subset < subset)
                ..all.partition_point(|it| it.subset <= subset)
        };
        let (own_nodes, own_arcs) = (range(&elements.nodes), range(&elements.arcs));
        let local = |number: usize, range: &std::ops::Range<usize>| {
            range.contains(&number).then(|| number - range.start)
        };
        let node = |node: &Node| Node {
            on_edge: node.on_edge.and_then(|arc| local(arc, &own_arcs)),
            ..node.clone()
        };
        let end = |slot| {
            if let Slot::One(node) = slot {
                local(node, &own_nodes).map_or(Slot::Empty, Slot::One)
            } else {
                slot
            }
        };
        let nodes: Vec<Node> = nodes[own_nodes.clone()].iter().map(node).collect();
        let edges: Vec<Edge<'_>> = edges[own_arcs.clone()]
            .iter()
            .map(|edge| Edge {
                nodes: edge.nodes.map(end),
                ..edge.clone()
            })
            .collect();
        let primitive = |element| match element {
            Element::Node(node) => &elements.nodes[own_nodes.start + node],
            Element::Edge(arc) => &elements.arcs[own_arcs.start + arc],
            Element::Face(face) => &elements.faces[face],
        };
        for (element, finding) in
            constraints::check(&nodes, &edges, &|element| shown(primitive(element).id))
        {
            report.push(primitive(element).place.locate(finding));
        }
        if file.name == "T1" {
            parcel_spacing(&edges, &elements.arcs[own_arcs], report);
        }
    }
}

/// All nodes and arcs of the lot, numbered as in it.
fn network<'l>(lot: &'l Lot<'_>) -> (Vec<Node>, Vec<Edge<'l>>) {
    let elements = &lot.elements;
    let node = |node: &Primitive<'_>| Node {
        at: elements.vertices_of(node).first().copied(),
        is_isolated: matches!(node.style, 1 | 2).then_some(node.style == 2),
        ..Node::default()
    };
    let mut nodes: Vec<Node> = elements.nodes.iter().map(node).collect();
    let mut edges: Vec<Edge<'_>> = elements
        .arcs
        .iter()
        .map(|arc| Edge {
            vertices: elements.vertices_of(arc),
            ..Edge::default()
        })
        .collect();
    for link in &elements.links {
        let targets = elements
            .members_of(link)
            .iter()
            .filter_map(|member| member.target);
        let all = |kind| {
            targets
                .clone()
                .filter(move |target| target.kind == kind)
                .map(|target| target.number as usize)
        };
        let (rank, other) = match lot.catalog.relations[link.relation as usize]
            .construction
            .as_ref()
        {
            Some(b"IND") => (0, Kind::Node),
            Some(b"FND") => (1, Kind::Node),
            Some(b"LPO") => (0, Kind::Face),
            Some(b"RPO") => (1, Kind::Face),
            Some(b"ILI") => {
                all(Kind::Node).for_each(|node| nodes[node].in_face = all(Kind::Face).next());
                continue;
            }
            Some(b"BET") => {
                all(Kind::Node).for_each(|node| nodes[node].on_edge = all(Kind::Arc).next());
                continue;
            }
            _ => continue,
        };
        let named: Vec<usize> = all(other).take(2).collect();
        for arc in all(Kind::Arc) {
            let slot = if other == Kind::Node {
                &mut edges[arc].nodes[rank]
            } else {
                &mut edges[arc].faces[rank]
            };
            named.iter().for_each(|&number| slot.add(number));
            // Reading has reported a link whose other end is missing.
            *slot = if *slot == Slot::Empty {
                Slot::Unknown
            } else {
                *slot
            };
        }
    }
    (nodes, edges)
}

/// §7.5.5: no corner of a parcel is within 10 cm of another boundary.
fn parcel_spacing(edges: &[Edge<'_>], arcs: &[Primitive<'_>], report: &mut Report<'_>) {
    let all: Vec<_> = edges
        .iter()
        .enumerate()
        .flat_map(|(arc, edge)| segments(edge.vertices).map(move |part| (arc, part)))
        .collect();
    let boxes: Vec<Bounds> = all
        .iter()
        .map(|(_, part)| Bounds::of(part).widened(SPACING / 2.0))
        .collect();
    let (mut reported, mut tests_left) = (HashSet::default(), 1_000_000 + 200 * all.len());
    let _ = pairs::meeting(&boxes, |one, other| {
        for ((arc, corners), (near, part)) in [(all[one], all[other]), (all[other], all[one])] {
            let ends = [
                edges[near].vertices[0],
                edges[near].vertices[edges[near].vertices.len() - 1],
            ];
            // Near a node, arcs are bound to be close.
            let is_close = |at: &Vertex| {
                (f64::MIN_POSITIVE..SPACING).contains(&nearest_on(*at, part).distance(*at))
                    && ends.iter().all(|end| end.distance(*at) >= SPACING)
            };
            if let Some(at) = corners
                .into_iter()
                .filter(|_| arc != near)
                .find(is_close)
                .filter(|_| reported.insert(arc))
            {
                let message = format!(
                    "{} has a corner within 10 cm of {}; move it onto that arc, or away",
                    shown(arcs[arc].id),
                    shown(arcs[near].id)
                );
                report.push(
                    arcs[arc]
                        .place
                        .finding(Code::POINTS_TOO_CLOSE, message)
                        .near(at.xy()),
                );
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
