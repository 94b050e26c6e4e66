//! What the nodes, edges and faces of any planar topology must obey: §5.3 of the PCI standard, and the
//! constraints of ISO/IEC 18023-1 (6.2.7, 6.2.8, 6.2.12, 6.2.15 and 6.2.16).

mod crossings;
mod ends;
mod faces;

use foldhash::HashSet;

use super::embedding::Embedding;
use super::predicates::segments;
use crate::diag::{Code, Finding, Message, message};
use crate::model::Vertex;

/// What an edge names as one of its nodes or faces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Slot {
    #[default]
    Empty,
    One(usize),
    Several,
    /// The format does not ask for it, or its loss has been reported.
    Unknown,
}

impl Slot {
    pub(crate) fn add(&mut self, number: usize) {
        *self = if *self == Self::Empty {
            Self::One(number)
        } else {
            Self::Several
        };
    }

    fn one(self) -> Option<usize> {
        if let Self::One(number) = self {
            Some(number)
        } else {
            None
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    /// `None` if it cannot be read.
    pub at: Option<Vertex>,
    /// Whether it claims to end no edge, where the format says.
    pub is_isolated: Option<bool>,
    pub in_face: Option<usize>,
    pub on_edge: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Edge<'a> {
    /// Empty if they cannot be read.
    pub vertices: &'a [Vertex],
    /// Start, end.
    pub nodes: [Slot; 2],
    /// Left, right.
    pub faces: [Slot; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Element {
    Node(usize),
    Edge(usize),
    Face(usize),
}

/// Checks one plane. `name` gives an element's name; the element with each finding is the one to look at.
pub(crate) fn check(
    nodes: &[Node],
    edges: &[Edge<'_>],
    name: &dyn Fn(Element) -> String,
) -> Vec<(Element, Finding)> {
    let mut checker = Checker {
        nodes,
        edges,
        name,
        found: Vec::new(),
        reported: HashSet::default(),
    };
    checker.check_ends();
    let (mesh, runs) = checker.build_mesh();
    // Where edges cross or are missing, regions mean nothing, and every face nearby would seem wrong.
    if checker.check_crossings(&mesh, &runs) && edges.iter().all(|edge| !edge.vertices.is_empty()) {
        checker.check_faces(&Embedding::new(&mesh), &runs);
    }
    checker.found
}

struct Checker<'c> {
    nodes: &'c [Node],
    edges: &'c [Edge<'c>],
    name: &'c dyn Fn(Element) -> String,
    found: Vec<(Element, Finding)>,
    reported: HashSet<(Code, Element)>,
}

/// An edge's passage along one segment of the mesh.
#[derive(Clone, Copy)]
struct Run {
    edge: usize,
    /// The side of the segment that is on the edge's left.
    left_side: usize,
}

impl Checker<'_> {
    /// Reports each code once for an element. `words` makes the message from the element's name.
    fn report(
        &mut self,
        element: Element,
        code: Code,
        at: Option<Vertex>,
        words: impl FnOnce(String) -> Message,
    ) {
        if self.reported.insert((code, element)) {
            let finding = Finding::new(code, words((self.name)(element)));
            self.found.push((element, finding.near(at.map(Vertex::xy))));
        }
    }
}

/// A warning about the first point that a line repeats.
pub(crate) fn repeated_point(line: &[Vertex], name: impl FnOnce() -> String) -> Option<Finding> {
    let [at, _] = segments(line).find(|[a, b]| a.coincides(*b))?;
    let message = message!(
        "{name} has the same point twice in a row; remove one",
        name = name()
    );
    Some(Finding::new(Code::REPEATED_POINT, message).near(at.xy()))
}

/// Takes the edges of a ring in order: each one's number, whether it is used backwards, and its ends as used.
pub(crate) fn ring_fault(members: &[(usize, bool, [Vertex; 2])], name: &str) -> Option<Finding> {
    let mut seen = HashSet::default();
    for &(edge, is_backwards, [start, _]) in members {
        if !seen.insert((edge, is_backwards)) {
            let message = message!(
                "{name} uses an edge twice in one direction; remove one use",
                name
            );
            return Some(Finding::new(Code::BROKEN_RING, message).near(start.xy()));
        }
    }
    let following = members.iter().cycle().skip(1);
    for (&(_, _, [_, end]), &(_, _, [next_start, _])) in members.iter().zip(following) {
        if !end.coincides(next_start) {
            let message = message!(
                "{name} has an edge that does not start where the one before it ends; \
                 correct their order or direction",
                name
            );
            return Some(Finding::new(Code::BROKEN_RING, message).near(end.xy()));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The codes for closed edges, each with its own node, and with the given faces on its left and right.
    fn codes(rings: &[(&[[f64; 2]], [usize; 2])]) -> Vec<&'static str> {
        let closed = |ring: &[[f64; 2]]| -> Vec<Vertex> {
            ring.iter()
                .chain(&ring[..1])
                .map(|&[x, y]| Vertex::new(x, y))
                .collect()
        };
        let paths: Vec<_> = rings.iter().map(|(ring, _)| closed(ring)).collect();
        let node = |path: &Vec<Vertex>| Node {
            at: Some(path[0]),
            ..Node::default()
        };
        let nodes: Vec<Node> = paths.iter().map(node).collect();
        let edge = |index: usize| Edge {
            vertices: &paths[index],
            nodes: [Slot::One(index); 2],
            faces: rings[index].1.map(Slot::One),
        };
        let edges: Vec<Edge<'_>> = (0..rings.len()).map(edge).collect();
        let found = check(&nodes, &edges, &|element| format!("{element:?}"));
        found.iter().map(|(_, finding)| finding.code.id).collect()
    }

    const FIELD: &[[f64; 2]] = &[[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0]];
    const POND: &[[f64; 2]] = &[[1.0, 1.0], [3.0, 1.0], [3.0, 3.0]];
    const YARD: &[[f64; 2]] = &[[5.0, 1.0], [7.0, 1.0], [7.0, 3.0]];

    #[test]
    fn an_island_must_name_the_face_around_it() {
        assert!(codes(&[(FIELD, [1, 0]), (POND, [2, 1])]).is_empty());
        assert_eq!(
            codes(&[(FIELD, [1, 0]), (POND, [2, 1]), (YARD, [3, 0])]),
            ["T013"]
        );
    }

    #[test]
    fn an_edge_that_crosses_several_is_reported_once() {
        let stray: &[[f64; 2]] = &[[0.5, 1.5], [12.0, 1.5], [12.0, 1.8]];
        let rings = [
            (FIELD, [1, 0]),
            (POND, [2, 1]),
            (YARD, [3, 1]),
            (stray, [4, 1]),
        ];
        assert_eq!(codes(&rings), ["T011"]);
    }
}
