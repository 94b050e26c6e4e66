//! Builds nodes and chains from polygons that come one at a time, so that they need not all be in memory.
//!
//! No vertex is added, moved or dropped. A polygon that cannot take part on those terms is set aside.

use std::ops::ControlFlow;

use super::embedding::{Embedding, Mesh, OUTSIDE};
use super::noding;
use super::predicates::{Segment, is_counter_clockwise};
use crate::model::{Polygon, Vertex};

/// Setting polygons aside can uncover faults that they hid, but seldom more than once.
const MAX_ROUNDS: usize = 8;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Face {
    Outside,
    /// Bounded, and covered by no polygon.
    Gap(u32),
    Polygon(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub vertices: Vec<Vertex>,
    /// Where it starts and ends.
    pub nodes: [u32; 2],
    /// On its left and on its right.
    pub faces: [Face; 2],
}

/// The nodes and chains of a plane, with each point stored once.
#[derive(Default)]
pub(crate) struct Network {
    pub gap_count: usize,
    /// For each polygon, whether it overlaps another, meets one away from their vertices, or is invalid.
    pub is_set_aside: Vec<bool>,
    points: Vec<Vertex>,
    /// The point of each node.
    nodes: Vec<u32>,
    chains: Vec<PackedChain>,
    /// The points of all chains, one chain after another.
    paths: Vec<u32>,
    /// For each region.
    faces: Vec<Face>,
}

struct PackedChain {
    length: u32,
    nodes: [u32; 2],
    regions: [u32; 2],
}

impl Network {
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Vertex> {
        self.nodes.iter().map(|&point| self.points[point as usize])
    }

    pub(crate) fn chains(&self) -> impl Iterator<Item = Chain> {
        let mut points = self.paths.iter().map(|&point| self.points[point as usize]);
        self.chains.iter().map(move |chain| Chain {
            vertices: points.by_ref().take(chain.length as usize).collect(),
            nodes: chain.nodes,
            faces: chain.regions.map(|region| self.faces[region as usize]),
        })
    }

    /// Without its points, which stay in the mesh.
    fn trace(mesh: &Mesh, embedding: &Embedding<'_>) -> Self {
        let mut network = Self::default();
        let mut node_of_point = vec![NONE; mesh.points.len()];
        let mut is_used = vec![false; mesh.segments.len()];
        let sides = 0..2 * mesh.segments.len();
        let starts_at_junction = |&side: &usize| embedding.fans.get(mesh.start(side)).len() != 2;
        // What is left after the chains between junctions is rings that meet nothing.
        for first in sides.clone().filter(starts_at_junction).chain(sides) {
            if is_used[first / 2] {
                continue;
            }
            let start = mesh.start(first);
            let length_before = network.paths.len();
            network.paths.push(start as u32);
            let mut side = first;
            let end = loop {
                is_used[side / 2] = true;
                let back = side ^ 1;
                let point = mesh.start(back);
                network.paths.push(point as u32);
                match *embedding.fans.get(point) {
                    [one, other] if point != start => {
                        side = if one as usize == back { other } else { one } as usize;
                    }
                    _ => break point,
                }
            };
            let nodes = [start, end].map(|point| {
                if node_of_point[point] == NONE {
                    node_of_point[point] = network.nodes.len() as u32;
                    network.nodes.push(point as u32);
                }
                node_of_point[point]
            });
            network.chains.push(PackedChain {
                length: (network.paths.len() - length_before) as u32,
                nodes,
                regions: [first, first ^ 1].map(|side| embedding.regions[side]),
            });
        }
        network
    }
}

/// One attempt at a network.
#[derive(Default)]
pub(crate) struct Tiler {
    mesh: Mesh,
    /// The polygon on each side of each segment, or `NONE`.
    owners: Vec<u32>,
    /// The polygons that this round has found at fault.
    faulty: Vec<u32>,
    is_set_aside: Vec<bool>,
    polygon_count: u32,
    round: usize,
}

impl Tiler {
    pub(crate) fn with_capacity(vertices: usize) -> Self {
        Self {
            mesh: Mesh::with_capacity(vertices),
            ..Self::default()
        }
    }

    pub(crate) fn add(&mut self, rings: &Polygon) {
        let polygon = self.polygon_count;
        self.polygon_count += 1;
        if self.round == 0 {
            self.is_set_aside.push(!is_well_formed(rings));
        }
        if self.is_set_aside[polygon as usize] {
            return;
        }
        for (index, ring) in rings.iter().enumerate() {
            let is_inside_on_right = is_counter_clockwise(ring) != (index == 0);
            let mut from = self.mesh.add_point(ring[0]);
            for &vertex in &ring[1..] {
                let to = self.mesh.add_point(vertex);
                let side = self.mesh.add_segment(from, to) ^ usize::from(is_inside_on_right);
                self.owners.resize(2 * self.mesh.segments.len(), NONE);
                let rival = std::mem::replace(&mut self.owners[side], polygon);
                if rival != NONE {
                    self.faulty.extend([polygon, rival]);
                }
                // A spike, or a corner that a neighbour has at another height.
                if self.owners[side ^ 1] == polygon || self.mesh.points[to as usize].z != vertex.z {
                    self.faulty.push(polygon);
                }
                from = to;
            }
        }
    }

    /// The network; or else the next attempt, to which the same polygons must be added in the same order.
    pub(crate) fn finish(mut self) -> ControlFlow<Network, Self> {
        // The tables that find points and segments have served, and their memory is needed.
        let Mesh {
            points, segments, ..
        } = std::mem::take(&mut self.mesh);
        self.mesh.points = points;
        self.mesh.segments = segments;
        self.blame_cut_segments();
        if self.faulty.is_empty()
            && let Some(mut network) = self.network()
        {
            network.points = self.mesh.points;
            network.is_set_aside = self.is_set_aside;
            return ControlFlow::Break(network);
        }
        for polygon in self.faulty {
            if polygon != NONE {
                self.is_set_aside[polygon as usize] = true;
            }
        }
        if self.round + 1 == MAX_ROUNDS || !self.is_set_aside.contains(&false) {
            return ControlFlow::Break(Network {
                is_set_aside: vec![true; self.is_set_aside.len()],
                ..Network::default()
            });
        }
        ControlFlow::Continue(Self {
            is_set_aside: self.is_set_aside,
            round: self.round + 1,
            ..Self::default()
        })
    }

    fn blame_cut_segments(&mut self) {
        for band in bands(&self.mesh) {
            let ends = |&segment: &u32| self.mesh.ends(2 * segment as usize);
            let segments: Vec<Segment> = band.iter().map(ends).collect();
            let Some(cuts) = noding::cuts(&segments) else {
                self.faulty.extend(0..self.polygon_count);
                return;
            };
            for cut in cuts {
                let left = 2 * band[cut.segment] as usize;
                self.faulty.extend(&self.owners[left..left + 2]);
            }
        }
    }

    /// `None` if some polygon is not exactly one region.
    fn network(&mut self) -> Option<Network> {
        let embedding = Embedding::new(&self.mesh);
        let mut claims = vec![NONE; embedding.region_count];
        let mut homes = vec![None; self.polygon_count as usize];
        let sides = self.owners.iter().zip(&embedding.regions);
        for (&owner, &region) in sides.clone().filter(|&(&owner, _)| owner != NONE) {
            if region == OUTSIDE || *homes[owner as usize].get_or_insert(region) != region {
                self.faulty.push(owner);
                continue;
            }
            let rival = std::mem::replace(&mut claims[region as usize], owner);
            if rival != NONE && rival != owner {
                self.faulty.extend([owner, rival]);
            }
        }
        for (side, (&owner, &region)) in sides.enumerate() {
            let around = claims[region as usize];
            if owner == NONE && around != NONE {
                self.faulty.extend([around, self.owners[side ^ 1]]);
            }
        }
        if !self.faulty.is_empty() {
            return None;
        }
        self.owners = Vec::new();
        let mut network = Network::trace(&self.mesh, &embedding);
        for (region, claim) in (0..).zip(claims) {
            let face = match claim {
                NONE if region == OUTSIDE => Face::Outside,
                NONE => Face::Gap(network.gap_count as u32),
                polygon => Face::Polygon(polygon),
            };
            network.gap_count += usize::from(matches!(face, Face::Gap(_)));
            network.faces.push(face);
        }
        Some(network)
    }
}

fn is_well_formed(rings: &Polygon) -> bool {
    let is_ring = |ring: &Vec<Vertex>| {
        ring.len() >= 4
            && ring.first() == ring.last()
            && !ring.windows(2).any(|two| two[0].coincides(two[1]))
    };
    !rings.is_empty() && rings.iter().all(is_ring)
}

/// The segments in each of some bands from south to north. Any two that meet are together in one, and an index of a
/// band takes much less memory than one of them all.
fn bands(mesh: &Mesh) -> Vec<Vec<u32>> {
    const MAX_BANDS: usize = 32;
    const MIN_SEGMENTS: usize = if cfg!(test) { 64 } else { 1 << 16 };
    const SAMPLES_PER_BAND: usize = 64;
    let count = (mesh.segments.len() / MIN_SEGMENTS).clamp(1, MAX_BANDS);
    let stride = (mesh.points.len() / (count * SAMPLES_PER_BAND)).max(1);
    let mut sample: Vec<f64> = mesh.points.iter().step_by(stride).map(|at| at.y).collect();
    sample.sort_unstable_by(f64::total_cmp);
    let limits: Vec<f64> = (1..count)
        .map(|it| sample[it * sample.len() / count])
        .collect();
    let band_of = |at: Vertex| limits.partition_point(|&limit| limit <= at.y);
    let mut bands = vec![Vec::new(); count];
    for segment in 0..mesh.segments.len() {
        let [one, other] = mesh.ends(2 * segment).map(band_of);
        for band in &mut bands[one.min(other)..=one.max(other)] {
            band.push(segment as u32);
        }
    }
    bands
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(x: f64, y: f64) -> Polygon {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        vec![
            corners
                .map(|[east, north]| Vertex::new(x + east, y + north))
                .into(),
        ]
    }

    #[test]
    fn a_crossing_is_found_in_whichever_band_it_lies() {
        for row in 0..60 {
            let mut polygons: Vec<Polygon> = (0..60).map(|y| cell(0.0, f64::from(2 * y))).collect();
            polygons.push(cell(0.5, f64::from(2 * row) + 0.5));
            let mut tiler = Tiler::default();
            polygons.iter().for_each(|polygon| tiler.add(polygon));
            assert!(bands(&tiler.mesh).len() > 1);
            tiler.blame_cut_segments();
            tiler.faulty.sort_unstable();
            tiler.faulty.dedup();
            assert_eq!(tiler.faulty, [row, 60, NONE]);
        }
    }
}
