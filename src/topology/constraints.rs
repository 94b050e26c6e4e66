//! What the nodes, edges and faces of any planar topology must obey: §5.3 of the PCI standard, and the
//! constraints of ISO/IEC 18023-1 (6.2.7, 6.2.8, 6.2.12, 6.2.15 and 6.2.16).

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::embedding::{Embedding, Mesh};
use super::noding;
use super::predicates::{nearest_on, segments};
use crate::diag::{Code, Finding};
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
    checker.ends();
    let (mesh, sides) = checker.mesh();
    // Where edges cross or are missing, regions mean nothing, and every face nearby would seem wrong.
    if checker.are_noded(&mesh, &sides) && edges.iter().all(|edge| !edge.vertices.is_empty()) {
        checker.faces(&Embedding::new(&mesh), &sides);
    }
    checker.found
}

struct Checker<'c> {
    nodes: &'c [Node],
    edges: &'c [Edge<'c>],
    name: &'c dyn Fn(Element) -> String,
    found: Vec<(Element, Finding)>,
    reported: HashSet<(&'static str, Element)>,
}

/// For each segment of the mesh, an edge that runs along it and the side that is on that edge's left.
type Sides = Vec<(usize, usize)>;

impl Checker<'_> {
    fn report(
        &mut self,
        element: Element,
        code: Code,
        at: Option<Vertex>,
        text: impl FnOnce(&dyn Fn(Element) -> String) -> String,
    ) {
        if self.reported.insert((code.id, element)) {
            let message = format!("{} {}", (self.name)(element), text(self.name));
            self.found.push((
                element,
                Finding::new(code, message).near(at.map(Vertex::xy)),
            ));
        }
    }

    fn ends(&mut self) {
        let mut is_end = vec![false; self.nodes.len()];
        for (number, edge) in self.edges.iter().enumerate() {
            let (element, tips) = (
                Element::Edge(number),
                [edge.vertices.first(), edge.vertices.last()].map(Option::<&_>::copied),
            );
            let roles = [
                (Code::NOT_ONE_START_NODE, "start node"),
                (Code::NOT_ONE_END_NODE, "end node"),
                (Code::NOT_ONE_LEFT_FACE, "left face"),
                (Code::NOT_ONE_RIGHT_FACE, "right face"),
            ];
            for (slot, (code, role)) in edge.nodes.iter().chain(&edge.faces).zip(roles) {
                if matches!(slot, Slot::Empty | Slot::Several) {
                    let count = if *slot == Slot::Empty {
                        "no"
                    } else {
                        "more than one"
                    };
                    self.report(element, code, tips[0], |_| {
                        format!("has {count} {role}; give it exactly one")
                    });
                }
            }
            for (node, tip) in edge
                .nodes
                .iter()
                .zip(tips)
                .filter_map(|(slot, tip)| Some((slot.one()?, tip)))
            {
                is_end[node] = true;
                if self.nodes[node]
                    .at
                    .zip(tip)
                    .is_some_and(|(at, tip)| !at.coincides(tip))
                {
                    self.report(element, Code::EDGE_MISSES_NODE, tip, |name| {
                        format!(
                            "does not end at {}; move one to the other",
                            name(Element::Node(node))
                        )
                    });
                }
            }
        }
        let are_all_known = self
            .edges
            .iter()
            .flat_map(|edge| edge.nodes)
            .all(|slot| slot.one().is_some());
        for (number, node) in self.nodes.iter().enumerate() {
            let is_off = |edge: usize| {
                /// A point on a slanting edge is rounded like any other.
                const ROUNDING: f64 = 0.01;
                node.at.is_some_and(|at| {
                    segments(self.edges[edge].vertices)
                        .all(|part| nearest_on(at, part).distance(at) > ROUNDING)
                })
            };
            let (code, text) = match (node.is_isolated, is_end[number]) {
                (Some(true), true) => (
                    Code::ISOLATED_NODE_ON_EDGE,
                    "is declared isolated, yet ends an edge; change its type",
                ),
                (Some(false), false) if are_all_known => (
                    Code::NODE_WITHOUT_EDGE,
                    "is declared to end an edge, and ends none; remove it",
                ),
                (Some(false), _) if node.in_face.is_some() => (
                    Code::END_NODE_IN_FACE,
                    "ends an edge, so it cannot be inside a face; remove that link",
                ),
                _ if node.on_edge.is_some_and(is_off) => (
                    Code::MISPLACED_NODE,
                    "does not lie on the edge that it is linked to; move it",
                ),
                _ => continue,
            };
            self.report(Element::Node(number), code, node.at, |_| text.to_owned());
        }
    }

    fn mesh(&mut self) -> (Mesh, Sides) {
        let mut mesh = Mesh::with_capacity(
            3 * self
                .edges
                .iter()
                .map(|edge| edge.vertices.len())
                .sum::<usize>(),
        );
        // For each point: the first edge there, and whether the point is inside that edge or else its node.
        let (mut sides, mut visits): (Sides, Vec<(usize, Slot)>) = (Vec::new(), Vec::new());
        for (number, edge) in self.edges.iter().enumerate() {
            let (element, mut from) = (Element::Edge(number), None);
            let (Some(first), Some(last)) = (edge.vertices.first(), edge.vertices.last()) else {
                continue;
            };
            let leading = edge
                .vertices
                .iter()
                .take_while(|at| at.coincides(*first))
                .count();
            let trailing = edge.vertices.len()
                - edge
                    .vertices
                    .iter()
                    .rev()
                    .take_while(|at| at.coincides(*last))
                    .count();
            for (rank, &at) in edge.vertices.iter().enumerate() {
                let to = mesh.add_point(at);
                let Some(previous) =
                    Some(from.replace(to)).filter(|&previous| previous != Some(to))
                else {
                    continue;
                };
                let node = [
                    (rank < leading, edge.nodes[0]),
                    (rank >= trailing, edge.nodes[1]),
                ]
                .into_iter()
                .find(|end| end.0);
                let role = node.map_or(Slot::Empty, |(_, slot)| {
                    slot.one().map_or(Slot::Unknown, Slot::One)
                });
                match visits.get(to as usize).copied() {
                    None => visits.push((number, role)),
                    Some((other, known))
                        if [role, known].contains(&Slot::Empty) || self.are_twins(role, known) =>
                    {
                        self.report(element, Code::EDGES_CROSS, Some(at), |name| {
                            format!(
                                "meets {} without a common node; put one there",
                                name(Element::Edge(other))
                            )
                        });
                    }
                    Some(_) => {}
                }
                let Some(side) = previous.map(|previous| mesh.add_segment(previous, to)) else {
                    continue;
                };
                match sides.get(side / 2) {
                    None => sides.push((number, side)),
                    Some(&(other, _)) => {
                        self.report(element, Code::OVERLAP_OR_GAP, Some(at), |name| {
                            format!(
                                "runs along {}; keep one edge, with a face on each side",
                                name(Element::Edge(other))
                            )
                        })
                    }
                }
            }
        }
        (mesh, sides)
    }

    /// Two nodes in one place.
    fn are_twins(&self, one: Slot, other: Slot) -> bool {
        one.one()
            .zip(other.one())
            .is_some_and(|(one, other)| one != other && self.nodes[one].at == self.nodes[other].at)
    }

    fn are_noded(&mut self, mesh: &Mesh, sides: &Sides) -> bool {
        let Some(cuts) = noding::cuts(&mesh.all_segments()) else {
            self.report(Element::Edge(0), Code::FACE_TOO_COMPLEX, None, |_| {
                "and the edges with it cross too often to be checked; redraw them".to_owned()
            });
            return false;
        };
        for cut in cuts
            .iter()
            .filter(|cut| !cut.is_crossing || cut.segment < cut.other)
        {
            let (verb, other) = (
                if cut.is_crossing {
                    "crosses"
                } else {
                    "touches"
                },
                Element::Edge(sides[cut.other].0),
            );
            self.report(
                Element::Edge(sides[cut.segment].0),
                Code::EDGES_CROSS,
                Some(cut.at),
                |name| {
                    format!(
                        "{verb} {} away from any node; move one, or put a node there",
                        name(other)
                    )
                },
            );
        }
        cuts.is_empty()
            && !self
                .reported
                .iter()
                .any(|(code, _)| *code == Code::OVERLAP_OR_GAP.id)
    }

    fn faces(&mut self, embedding: &Embedding<'_>, sides: &Sides) {
        let regions = |side: usize| [side, side ^ 1].map(|side| embedding.regions[side] as usize);
        // A region's face is the one that most of its edges give it.
        let mut votes: HashMap<(usize, usize), usize> = HashMap::default();
        let mut seen = HashSet::default();
        let firsts: Sides = sides
            .iter()
            .copied()
            .filter(|&(edge, _)| seen.insert(edge))
            .collect();
        for &(edge, side) in &firsts {
            for (region, face) in regions(side).into_iter().zip(self.edges[edge].faces) {
                face.one()
                    .into_iter()
                    .for_each(|face| *votes.entry((region, face)).or_default() += 1);
            }
        }
        let winners = elect(&votes, embedding.region_count);
        let face_of = |region: usize| winners[region];

        for (number, side) in firsts {
            let (edge, [left, right]) = (&self.edges[number], regions(side));
            let (claimed, found) = (edge.faces.map(Slot::one), [face_of(left), face_of(right)]);
            let wrong = claimed
                .into_iter()
                .zip(found)
                .find(|(claimed, found)| claimed.is_some() && claimed != found);
            let (element, at) = (
                Element::Edge(number),
                edge.vertices.get(edge.vertices.len() / 2).copied(),
            );
            if let ([Some(face), Some(other)], true) = (claimed, left != right)
                && face == other
            {
                self.report(element, Code::SAME_FACE_BOTH_SIDES, at, |name| {
                    format!(
                        "closes a ring with {} on both sides; remove it, or name the other face",
                        name(Element::Face(face))
                    )
                });
            } else if wrong.is_some() && claimed == [found[1], found[0]] {
                self.report(element, Code::SIDES_SWAPPED, at, |_| {
                    "has its left and right faces the wrong way round; swap them".to_owned()
                });
            } else if let Some((Some(claimed), Some(found))) = wrong {
                self.report(element, Code::OVERLAP_OR_GAP, at, |name| {
                    let [claimed, found] = [claimed, found].map(|face| name(Element::Face(face)));
                    format!("has {claimed} on the side where its neighbours have {found}, so faces overlap or leave a gap; correct it")
                });
            }
        }
        for (number, node) in self.nodes.iter().enumerate() {
            if let (Some(at), Some(face)) = (node.at, node.in_face)
                && face_of(embedding.locate(at) as usize).is_some_and(|found| found != face)
                && !embedding.is_on_edge(at)
            {
                self.report(
                    Element::Node(number),
                    Code::MISPLACED_NODE,
                    Some(at),
                    |name| {
                        format!(
                            "is not inside {}; move it, or name its face",
                            name(Element::Face(face))
                        )
                    },
                );
            }
        }
    }
}

/// Each region's face, from the votes for each region and face. A tie goes to the face with less support elsewhere.
fn elect(votes: &HashMap<(usize, usize), usize>, region_count: usize) -> Vec<Option<usize>> {
    let mut totals: HashMap<usize, usize> = HashMap::default();
    for (&(_, face), count) in votes {
        *totals.entry(face).or_default() += count;
    }
    let mut winners = vec![None; region_count];
    for (&(region, face), &count) in votes {
        winners[region] = winners[region].max(Some((count, Reverse(totals[&face]), face)));
    }
    winners
        .into_iter()
        .map(|winner| winner.map(|(.., face)| face))
        .collect()
}

/// A warning about the first point that a line repeats.
pub(crate) fn repeated_point(line: &[Vertex], name: impl FnOnce() -> String) -> Option<Finding> {
    let [at, _] = segments(line).find(|[a, b]| a.coincides(*b))?;
    Some(
        Finding::new(
            Code::REPEATED_POINT,
            format!("{} has the same point twice in a row; remove one", name()),
        )
        .near(at.xy()),
    )
}

/// Takes the edges of a ring in order: each one's number, whether it is used backwards, and its ends as used.
pub(crate) fn ring_fault(members: &[(usize, bool, [Vertex; 2])], name: &str) -> Option<Finding> {
    let mut seen = HashSet::default();
    let fault = |text: &str, at: Vertex| {
        Some(Finding::new(Code::BROKEN_RING, format!("{name} {text}")).near(at.xy()))
    };
    if let Some((.., ends)) = members
        .iter()
        .find(|&&(edge, is_backwards, _)| !seen.insert((edge, is_backwards)))
    {
        return fault(
            "uses an edge twice in one direction; remove one use",
            ends[0],
        );
    }
    let (gap, _) = members
        .iter()
        .zip(members.iter().cycle().skip(1))
        .find(|(one, next)| !one.2[1].coincides(next.2[0]))?;
    fault(
        "has an edge that does not start where the one before it ends; correct their order or direction",
        gap.2[1],
    )
}
