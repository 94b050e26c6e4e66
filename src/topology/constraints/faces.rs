//! That the faces which the edges name are the regions which they draw.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::{Checker, Element, Run, Slot};
use crate::diag::{Code, message};
use crate::topology::embedding::Embedding;

impl Checker<'_> {
    pub(super) fn check_faces(&mut self, embedding: &Embedding<'_>, runs: &[Run]) {
        // Left, then right.
        let regions_of = |run: &Run| {
            [run.left_side, run.left_side ^ 1].map(|side| embedding.regions[side] as usize)
        };
        let first_runs = || runs.chunk_by(|a, b| a.edge == b.edge).map(|runs| &runs[0]);
        // A region's face is the one that most of its edges give it.
        let mut votes: HashMap<(usize, usize), usize> = HashMap::default();
        for run in first_runs() {
            for (region, slot) in regions_of(run).into_iter().zip(self.edges[run.edge].faces) {
                if let Slot::One(face) = slot {
                    *votes.entry((region, face)).or_default() += 1;
                }
            }
        }
        let faces = elect(&votes, embedding.region_count);
        for run in first_runs() {
            self.check_sides(run.edge, regions_of(run), &faces);
        }

        let name_of = self.name;
        for (index, node) in self.nodes.iter().enumerate() {
            if let (Some(at), Some(face)) = (node.at, node.in_face)
                && faces[embedding.locate(at) as usize].is_some_and(|found| found != face)
                && !embedding.is_on_edge(at)
            {
                self.report(
                    Element::Node(index),
                    Code::MISPLACED_NODE,
                    Some(at),
                    |name| {
                        message!(
                            "{name} is not inside {face}; move it, or name its face",
                            name,
                            face = name_of(Element::Face(face))
                        )
                    },
                );
            }
        }
    }

    fn check_sides(&mut self, index: usize, [left, right]: [usize; 2], faces: &[Option<usize>]) {
        let edge = &self.edges[index];
        let element = Element::Edge(index);
        let middle = edge.vertices.get(edge.vertices.len() / 2).copied();
        let name_of = self.name;
        let claimed = edge.faces.map(Slot::one);
        if let [Some(face), Some(other)] = claimed
            && face == other
            && left != right
        {
            self.report(element, Code::SAME_FACE_BOTH_SIDES, middle, |name| {
                message!(
                    "{name} closes a ring with {face} on both sides; remove it, or name the \
                     other face",
                    name,
                    face = name_of(Element::Face(face))
                )
            });
            return;
        }
        let found = [faces[left], faces[right]];
        let mut sides = claimed.into_iter().zip(found);
        let Some((Some(wrong), Some(actual))) =
            sides.find(|(claimed, found)| claimed.is_some() && claimed != found)
        else {
            return;
        };
        if claimed == [faces[right], faces[left]] {
            self.report(element, Code::SIDES_SWAPPED, middle, |name| {
                message!(
                    "{name} has its left and right faces the wrong way round; swap them",
                    name
                )
            });
        } else {
            self.report(element, Code::OVERLAP_OR_GAP, middle, |name| {
                message!(
                    "{name} has {wrong} on the side where its neighbours have {actual}, so \
                     faces overlap or leave a gap; correct it",
                    name,
                    wrong = name_of(Element::Face(wrong)),
                    actual = name_of(Element::Face(actual))
                )
            });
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
