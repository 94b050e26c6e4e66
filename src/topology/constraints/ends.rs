//! That each edge has its two nodes and its two faces, and that each node is what it claims.

use foldhash::HashSet;

use super::{Checker, Edge, Element, Node, Slot};
use crate::diag::{Code, Message, message};
use crate::topology::predicates::{nearest_on, segments};

/// A point on a slanting edge is rounded like any other.
const ROUNDING: f64 = 0.01;

/// Makes a message only if it is needed.
type Words = fn() -> Message;

impl Checker<'_> {
    pub(super) fn check_ends(&mut self) {
        let mut is_end = vec![false; self.nodes.len()];
        // A node that has moved is missed by all its edges.
        let mut missed = HashSet::default();
        for (index, edge) in self.edges.iter().enumerate() {
            self.check_slots(index, edge);
            let tips = [edge.vertices.first(), edge.vertices.last()];
            for (slot, tip) in edge.nodes.into_iter().zip(tips) {
                let Slot::One(node) = slot else { continue };
                is_end[node] = true;
                if let (Some(at), Some(&tip)) = (self.nodes[node].at, tip)
                    && !at.coincides(tip)
                    && missed.insert(node)
                {
                    let other = (self.name)(Element::Node(node));
                    self.report(
                        Element::Edge(index),
                        Code::EDGE_MISSES_NODE,
                        Some(tip),
                        |name| {
                            message!(
                                "{name} does not end at {other}; move one to the other",
                                name,
                                other
                            )
                        },
                    );
                }
            }
        }
        let mut slots = self.edges.iter().flat_map(|edge| edge.nodes);
        let are_all_known = slots.all(|slot| slot.one().is_some());
        for (index, node) in self.nodes.iter().enumerate() {
            self.check_node(index, node, is_end[index], are_all_known);
        }
    }

    fn check_slots(&mut self, index: usize, edge: &Edge<'_>) {
        let roles: [(Slot, Code, Words); 4] = [
            (edge.nodes[0], Code::NOT_ONE_START_NODE, || {
                message!("start node")
            }),
            (edge.nodes[1], Code::NOT_ONE_END_NODE, || {
                message!("end node")
            }),
            (edge.faces[0], Code::NOT_ONE_LEFT_FACE, || {
                message!("left face")
            }),
            (edge.faces[1], Code::NOT_ONE_RIGHT_FACE, || {
                message!("right face")
            }),
        ];
        let element = Element::Edge(index);
        let start = edge.vertices.first().copied();
        for (slot, code, role) in roles {
            match slot {
                Slot::Empty => self.report(element, code, start, |name| {
                    message!(
                        "{name} has no {role}; give it exactly one",
                        name,
                        role = role()
                    )
                }),
                Slot::Several => self.report(element, code, start, |name| {
                    message!(
                        "{name} has more than one {role}; give it exactly one",
                        name,
                        role = role()
                    )
                }),
                Slot::One(_) | Slot::Unknown => {}
            }
        }
    }

    fn check_node(&mut self, index: usize, node: &Node, is_end: bool, are_all_ends_known: bool) {
        let element = Element::Node(index);
        match node.is_isolated {
            Some(true) if is_end => {
                self.report(element, Code::ISOLATED_NODE_ON_EDGE, node.at, |name| {
                    message!(
                        "{name} is declared isolated, yet ends an edge; change its type",
                        name
                    )
                })
            }
            Some(false) if !is_end && are_all_ends_known => {
                self.report(element, Code::NODE_WITHOUT_EDGE, node.at, |name| {
                    message!(
                        "{name} is declared to end an edge, and ends none; remove it",
                        name
                    )
                })
            }
            Some(false) if node.in_face.is_some() => {
                self.report(element, Code::END_NODE_IN_FACE, node.at, |name| {
                    message!(
                        "{name} ends an edge, so it cannot be inside a face; remove that link",
                        name
                    )
                })
            }
            _ if self.is_off_its_edge(node) => {
                self.report(element, Code::MISPLACED_NODE, node.at, |name| {
                    message!(
                        "{name} does not lie on the edge that it is linked to; move it",
                        name
                    )
                })
            }
            _ => {}
        }
    }

    fn is_off_its_edge(&self, node: &Node) -> bool {
        let (Some(at), Some(edge)) = (node.at, node.on_edge) else {
            return false;
        };
        segments(self.edges[edge].vertices).all(|part| nearest_on(at, part).distance(at) > ROUNDING)
    }
}
