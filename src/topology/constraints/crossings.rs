//! That edges meet only at their nodes.

use super::{Checker, Edge, Element, Run, Slot};
use crate::diag::{Code, message};
use crate::model::Vertex;
use crate::topology::embedding::Mesh;
use crate::topology::noding;

/// What a point is to an edge that passes through it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Inner,
    /// With its node, if that is known.
    End(Option<usize>),
}

/// The first edge to pass through a point.
#[derive(Clone, Copy)]
struct Visit {
    edge: usize,
    role: Role,
}

impl Checker<'_> {
    /// The segments of all edges, and the first edge that runs along each.
    pub(super) fn build_mesh(&mut self) -> (Mesh, Vec<Run>) {
        let vertex_count: usize = self.edges.iter().map(|edge| edge.vertices.len()).sum();
        let mut mesh = Mesh::with_capacity(3 * vertex_count);
        let mut runs: Vec<Run> = Vec::new();
        let mut visits: Vec<Visit> = Vec::new();
        for (index, edge) in self.edges.iter().enumerate() {
            let mut previous = None;
            for (at, role) in points_of(edge) {
                let point = mesh.add_point(at);
                let visit = Visit { edge: index, role };
                match visits.get(point as usize) {
                    Some(&first) => self.check_meeting(first, visit, at),
                    None => visits.push(visit),
                }
                let Some(from) = previous.replace(point) else {
                    continue;
                };
                let side = mesh.add_segment(from, point);
                let Some(first) = runs.get(side / 2) else {
                    runs.push(Run {
                        edge: index,
                        left_side: side,
                    });
                    continue;
                };
                let name_of = self.name;
                self.report(
                    Element::Edge(index),
                    Code::OVERLAP_OR_GAP,
                    Some(at),
                    |name| {
                        message!(
                            "{name} runs along {other}; keep one edge, with a face on each side",
                            name,
                            other = name_of(Element::Edge(first.edge))
                        )
                    },
                );
            }
        }
        (mesh, runs)
    }

    fn check_meeting(&mut self, first: Visit, second: Visit, at: Vertex) {
        let lacks_common_node = match (first.role, second.role) {
            (Role::Inner, _) | (_, Role::Inner) => true,
            // Two nodes in one place. If they are in two, an edge misses its node, which has been reported.
            (Role::End(Some(one)), Role::End(Some(other))) => {
                one != other && self.nodes[one].at == self.nodes[other].at
            }
            _ => false,
        };
        if lacks_common_node {
            let name_of = self.name;
            self.report(
                Element::Edge(second.edge),
                Code::EDGES_CROSS,
                Some(at),
                |name| {
                    message!(
                        "{name} meets {other} without a common node; put one there",
                        name,
                        other = name_of(Element::Edge(first.edge))
                    )
                },
            );
        }
    }

    /// Reports the segments that cross or touch, and says whether the mesh divides the plane cleanly.
    pub(super) fn check_crossings(&mut self, mesh: &Mesh, runs: &[Run]) -> bool {
        let Some(cuts) = noding::cuts(&mesh.all_segments()) else {
            self.report(Element::Edge(0), Code::FACE_TOO_COMPLEX, None, |name| {
                message!(
                    "{name} and the edges with it cross too often to be checked; redraw them",
                    name
                )
            });
            return false;
        };
        let mut cut_counts = vec![0_usize; self.edges.len()];
        for cut in &cuts {
            cut_counts[runs[cut.segment].edge] += 1;
        }
        let name_of = self.name;
        for cut in &cuts {
            let edge = runs[cut.segment].edge;
            let other = runs[cut.other].edge;
            // A crossing cuts both edges. One stray corner crosses many, so the edge with more cuts is the cause.
            if cut.is_crossing && (cut_counts[edge], other) < (cut_counts[other], edge) {
                continue;
            }
            self.report(Element::Edge(edge), Code::EDGES_CROSS, Some(cut.at), |name| {
                let other = name_of(Element::Edge(other));
                if cut.is_crossing {
                    message!("{name} crosses {other} away from any node; move one, or put a node there", name, other)
                } else {
                    message!("{name} touches {other} away from any node; move one, or put a node there", name, other)
                }
            });
        }
        cuts.is_empty()
            && self
                .reported
                .iter()
                .all(|(code, _)| *code != Code::OVERLAP_OR_GAP)
    }
}

/// The points of an edge, without immediate repeats.
fn points_of<'e>(edge: &Edge<'e>) -> impl Iterator<Item = (Vertex, Role)> + use<'e> {
    let [start, end] = edge.nodes.map(Slot::one);
    let mut places = edge
        .vertices
        .chunk_by(|a, b| a.coincides(*b))
        .enumerate()
        .peekable();
    std::iter::from_fn(move || {
        let (index, repeats) = places.next()?;
        let role = match (index, places.peek()) {
            (0, _) => Role::End(start),
            (_, None) => Role::End(end),
            _ => Role::Inner,
        };
        Some((repeats[0], role))
    })
}
