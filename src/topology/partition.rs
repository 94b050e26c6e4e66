//! Builds nodes and chains from polygons that tile the plane. Both writers use it.
//!
//! No vertex is added, moved or dropped. A polygon that cannot take part on those terms is set aside.

use super::embedding::{Embedding, Mesh, OUTSIDE};
use super::noding;
use super::predicates::is_counter_clockwise;
use crate::model::{Polygon, Vertex};

/// Setting polygons aside can uncover faults that they hid, but seldom more than once.
const MOST_ROUNDS: usize = 8;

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

#[derive(Debug, Default)]
pub(crate) struct Partition {
    pub nodes: Vec<Vertex>,
    pub chains: Vec<Chain>,
    pub gap_count: usize,
    /// For each polygon, whether it overlaps another, meets one away from their vertices, or is invalid.
    pub is_set_aside: Vec<bool>,
}

impl Partition {
    pub(crate) fn of(polygons: &[&Polygon]) -> Self {
        let mut is_set_aside: Vec<bool> = polygons
            .iter()
            .map(|rings| !is_well_formed(rings))
            .collect();
        for _ in 0..MOST_ROUNDS {
            match Tiling::of(polygons, &is_set_aside)
                .and_then(|tiling| tiling.partition(polygons.len()))
            {
                Ok(partition) => {
                    return Self {
                        is_set_aside,
                        ..partition
                    };
                }
                Err(faulty) => faulty
                    .into_iter()
                    .for_each(|polygon| is_set_aside[polygon as usize] = true),
            }
        }
        Self {
            is_set_aside: vec![true; polygons.len()],
            ..Self::default()
        }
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

/// Fails with the polygons at fault.
type Attempt<T> = Result<T, Vec<u32>>;

struct Tiling {
    mesh: Mesh,
    /// The polygon on each side of each segment.
    owners: Vec<Option<u32>>,
}

impl Tiling {
    fn of(polygons: &[&Polygon], is_set_aside: &[bool]) -> Attempt<Self> {
        let mut mesh = Mesh::with_capacity(polygons.iter().copied().flatten().map(Vec::len).sum());
        let (mut owners, mut faulty) = (Vec::new(), Vec::new());
        for (number, rings) in (0..)
            .zip(polygons)
            .filter(|&(number, _)| !is_set_aside[number as usize])
        {
            for (rank, ring) in rings.iter().enumerate() {
                let is_inside_on_right = is_counter_clockwise(ring) != (rank == 0);
                let mut from = mesh.add_point(ring[0]);
                for &vertex in &ring[1..] {
                    let to = mesh.add_point(vertex);
                    let side = mesh.add_segment(from, to) ^ usize::from(is_inside_on_right);
                    owners.resize(2 * mesh.segments.len(), None);
                    if let Some(other) = owners[side].replace(number) {
                        faulty.extend([number, other]);
                    }
                    // A spike, or a corner that a neighbour has at another height.
                    if owners[side ^ 1] == Some(number) || mesh.points[to as usize].z != vertex.z {
                        faulty.push(number);
                    }
                    from = to;
                }
            }
        }
        let owners_of = |segment: usize| owners[2 * segment..2 * segment + 2].iter().flatten();
        match noding::cuts(&mesh.all_segments()) {
            Some(cuts) => faulty.extend(cuts.iter().flat_map(|cut| owners_of(cut.segment))),
            None => faulty.extend(0..polygons.len() as u32),
        }
        if faulty.is_empty() {
            Ok(Self { mesh, owners })
        } else {
            Err(faulty)
        }
    }

    fn partition(&self, polygon_count: usize) -> Attempt<Partition> {
        let embedding = Embedding::new(&self.mesh);
        let (faces, gap_count) = self.faces(&embedding, polygon_count)?;
        let mut partition = Partition {
            gap_count,
            ..Partition::default()
        };
        let (mut nodes, mut is_used) = (
            vec![None; self.mesh.points.len()],
            vec![false; self.mesh.segments.len()],
        );
        let is_junction = |point: usize| embedding.fans.get(point).len() != 2;
        let sides = 0..self.owners.len();
        // What is left after the chains between junctions is rings that meet nothing.
        for first in sides
            .clone()
            .filter(|&side| is_junction(self.mesh.start(side)))
            .chain(sides)
        {
            if is_used[first / 2] {
                continue;
            }
            let start = self.mesh.start(first);
            let (mut side, mut vertices) = (first, vec![self.mesh.points[start]]);
            let end = loop {
                is_used[side / 2] = true;
                let point = self.mesh.start(side ^ 1);
                vertices.push(self.mesh.points[point]);
                match *embedding.fans.get(point) {
                    [one, other] if point != start => side = (one ^ other) as usize ^ side ^ 1,
                    _ => break point,
                }
            };
            let nodes = [start, end].map(|point| {
                *nodes[point].get_or_insert_with(|| {
                    partition.nodes.push(self.mesh.points[point]);
                    partition.nodes.len() as u32 - 1
                })
            });
            let faces = [first, first ^ 1].map(|side| faces[embedding.regions[side] as usize]);
            partition.chains.push(Chain {
                vertices,
                nodes,
                faces,
            });
        }
        Ok(partition)
    }

    /// The face of each region, and the number of gaps. A polygon must be exactly one region.
    fn faces(
        &self,
        embedding: &Embedding<'_>,
        polygon_count: usize,
    ) -> Attempt<(Vec<Face>, usize)> {
        let (mut claims, mut homes) = (
            vec![None; embedding.region_count],
            vec![None; polygon_count],
        );
        let mut faulty = Vec::new();
        for (owner, &region) in self.owners.iter().zip(&embedding.regions) {
            let Some(owner) = *owner else { continue };
            if region == OUTSIDE || *homes[owner as usize].get_or_insert(region) != region {
                faulty.push(owner);
            } else if let Some(other) = claims[region as usize]
                .replace(owner)
                .filter(|&other| other != owner)
            {
                faulty.extend([owner, other]);
            }
        }
        for (side, &region) in embedding.regions.iter().enumerate() {
            if let (None, Some(around)) = (self.owners[side], claims[region as usize]) {
                faulty.extend([around].into_iter().chain(self.owners[side ^ 1]));
            }
        }
        let mut gap_count = 0;
        let mut face = |(region, claim): (u32, Option<u32>)| match claim {
            Some(polygon) => Face::Polygon(polygon),
            None if region == OUTSIDE => Face::Outside,
            None => {
                gap_count += 1;
                Face::Gap(gap_count - 1)
            }
        };
        let faces = (0..).zip(claims).map(&mut face).collect();
        if faulty.is_empty() {
            Ok((faces, gap_count as usize))
        } else {
            Err(faulty)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(x: f64, y: f64, size: f64) -> Vec<Vertex> {
        let corners = [
            (0.0, 0.0),
            (size, 0.0),
            (size, size),
            (0.0, size),
            (0.0, 0.0),
        ];
        corners.map(|(dx, dy)| Vertex::new(x + dx, y + dy)).into()
    }

    fn partition(polygons: &[Polygon]) -> Partition {
        Partition::of(&polygons.iter().collect::<Vec<_>>())
    }

    /// From the sides that the chains claim, so a wrong side gives a wrong area.
    fn area(partition: &Partition, face: Face) -> f64 {
        let swept = |chain: &Chain| {
            chain
                .vertices
                .windows(2)
                .map(|two| two[0].x * two[1].y - two[1].x * two[0].y)
                .sum::<f64>()
                / 2.0
        };
        let sign =
            |chain: &Chain| f64::from(chain.faces[0] == face) - f64::from(chain.faces[1] == face);
        partition
            .chains
            .iter()
            .map(|chain| sign(chain) * swept(chain))
            .sum()
    }

    #[test]
    fn an_island_in_a_hole_leaves_a_gap_around_it() {
        let found = partition(&[
            vec![square(0.0, 0.0, 9.0), square(2.0, 2.0, 5.0)],
            vec![square(4.0, 4.0, 1.0)],
        ]);
        let faces = [
            Face::Polygon(0),
            Face::Gap(0),
            Face::Polygon(1),
            Face::Outside,
        ];
        assert_eq!(
            faces.map(|face| area(&found, face)),
            [56.0, 24.0, 1.0, -81.0]
        );
    }

    #[test]
    fn only_the_polygons_at_fault_are_set_aside() {
        let stray_hole = vec![square(0.0, 0.0, 4.0), square(9.0, 0.0, 1.0)];
        for (polygons, expected) in [
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(1.0, 1.0, 4.0)]],
                [true, true],
            ),
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(1.0, 1.0, 1.0)]],
                [true, true],
            ),
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(0.0, 0.0, 4.0)]],
                [true, true],
            ),
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(4.0, 1.0, 1.0)]],
                [true, false],
            ),
            (vec![stray_hole, vec![square(5.0, 0.0, 1.0)]], [true, false]),
        ] {
            let found = partition(&[polygons, vec![vec![square(50.0, 0.0, 1.0)]]].concat());
            assert_eq!(found.is_set_aside, [expected[0], expected[1], false]);
        }
    }

    #[test]
    fn random_cells_keep_their_areas_and_share_their_edges() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let cells = (0..81)
                .filter(|_| random.bool())
                .map(|cell| (cell % 9, cell / 9));
            let polygons: Vec<_> = cells
                .map(|(x, y)| vec![square(x.into(), y.into(), 1.0)])
                .collect();
            let found = partition(&polygons);
            assert!(
                (0..polygons.len() as u32).all(|cell| area(&found, Face::Polygon(cell)) == 1.0),
                "{seed}"
            );
            assert!(
                (0..found.gap_count as u32).all(|gap| area(&found, Face::Gap(gap)) >= 1.0),
                "{seed}"
            );
            let steps = found
                .chains
                .iter()
                .flat_map(|chain| chain.vertices.windows(2));
            let mut middles: Vec<_> = steps.map(|two| two[0].towards(two[1], 0.5).key()).collect();
            middles.sort_unstable();
            assert!(middles.windows(2).all(|two| two[0] != two[1]), "{seed}");
        }
    }
}
