//! The fast path: arcs that chain in only one way, into rings that touch nothing.

use super::Border;
use super::nesting::Nesting;
use crate::model::{Polygon, Vertex};

/// Keeps its lists from one use to the next. End `2n` is the start of border `n`, and `2n + 1` its finish.
#[derive(Default)]
pub(super) struct FastPath {
    /// Each end, with its place as a key.
    ends: Vec<(u128, usize)>,
    /// For each end that no ring has used yet, the end that it meets.
    partner: Vec<Option<usize>>,
    /// The ends by which a ring enters its borders.
    entries: Vec<usize>,
    nesting: Nesting,
}

impl FastPath {
    /// `None` when the borders need the general method.
    pub(crate) fn polygons(&mut self, borders: &[Border<'_>]) -> Option<Vec<Polygon>> {
        let mut rings = self.chain(borders)?;
        let places = self.nesting.of(&rings)?;
        for (ring, place) in rings.iter_mut().zip(places) {
            if place.is_counter_clockwise != place.shell().is_none() {
                ring.reverse();
            }
        }
        if rings.len() == 1 {
            return Some(vec![rings]);
        }
        let mut polygons: Vec<Polygon> = vec![Vec::new(); rings.len()];
        for (number, (ring, place)) in rings.into_iter().zip(places).enumerate() {
            match place.shell() {
                Some(shell) => polygons[shell].push(ring),
                None => polygons[number].insert(0, ring),
            }
        }
        polygons.retain(|polygon| !polygon.is_empty());
        Some(polygons)
    }

    /// Joins the borders end to end. Every end must meet exactly one other.
    fn chain(&mut self, borders: &[Border<'_>]) -> Option<Vec<Vec<Vertex>>> {
        if let [Border { vertices, .. }] = borders {
            return vertices
                .first()?
                .coincides(*vertices.last()?)
                .then(|| vec![closed(vertices.to_vec())]);
        }
        let Self {
            ends,
            partner,
            entries,
            ..
        } = self;
        ends.clear();
        for (number, border) in borders.iter().enumerate() {
            let key =
                |vertex: &Vertex| u128::from(vertex.key()[0]) << 64 | u128::from(vertex.key()[1]);
            ends.extend([
                (key(border.vertices.first()?), 2 * number),
                (key(border.vertices.last()?), 2 * number + 1),
            ]);
        }
        ends.sort_unstable_by_key(|&(key, _)| key);
        partner.clear();
        partner.resize(ends.len(), None);
        for meeting in ends.chunk_by(|a, b| a.0 == b.0) {
            let &[(_, one), (_, other)] = meeting else {
                return None;
            };
            partner[one] = Some(other);
            partner[other] = Some(one);
        }

        let mut rings = Vec::with_capacity(1);
        entries.clear();
        for first in 0..borders.len() {
            let mut entry = 2 * first;
            while partner[entry].take().is_some() {
                entries.push(entry);
                entry = partner[entry ^ 1].take()?;
            }
            let mut ring = Vec::with_capacity(
                entries
                    .iter()
                    .map(|entry| borders[entry / 2].vertices.len())
                    .sum(),
            );
            for entry in entries.drain(..) {
                let vertices = borders[entry / 2].vertices;
                let shared = ring.len().min(1);
                if entry % 2 == 0 {
                    ring.extend_from_slice(&vertices[shared..]);
                } else {
                    ring.extend(vertices[..vertices.len() - shared].iter().rev());
                }
            }
            if !ring.is_empty() {
                rings.push(closed(ring));
            }
        }
        Some(rings)
    }
}

/// Drops repeated vertices, and makes the last the first in height too, as OGR requires of a ring.
fn closed(mut ring: Vec<Vertex>) -> Vec<Vertex> {
    ring.dedup_by(|a, b| a.coincides(*b));
    let last = ring.len() - 1;
    ring[last] = ring[0];
    ring
}
