//! The regions into which segments that meet only at their ends cut the plane.
//!
//! Segment `n` has two sides: side `2n` is its left, and side `2n + 1` its right, which is the left of
//! the same segment run backwards.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Grouped;
use super::pairs::BoxIndex;
use super::predicates::{Orientation, Segment, lies_on, orientation};
use crate::model::{Bounds, Vertex};

/// The region that has no bounds.
pub(crate) const OUTSIDE: u32 = 0;
const UNSET: u32 = u32::MAX;

/// Points, each once, and the segments between them, each once.
#[derive(Debug, Default)]
pub(crate) struct Mesh {
    pub points: Vec<Vertex>,
    pub segments: Vec<[u32; 2]>,
    /// It holds no keys, so that it stays in the processor's cache for as long as it can.
    point_numbers: HashTable<u32>,
    hasher: RandomState,
    /// For each point, the first few segments that join it to earlier ones. These are found without hashing.
    first_segments: Vec<[u32; 3]>,
    other_segments: HashMap<[u32; 2], u32>,
}

impl Mesh {
    pub(crate) fn with_capacity(vertices: usize) -> Self {
        Self {
            point_numbers: HashTable::with_capacity(vertices / 3),
            ..Self::default()
        }
    }

    pub(crate) fn add_point(&mut self, vertex: Vertex) -> u32 {
        let points = &mut self.points;
        let hash = |vertex: Vertex| self.hasher.hash_one(vertex.key());
        let is_it = |&number: &u32| points[number as usize].coincides(vertex);
        let entry = self
            .point_numbers
            .entry(hash(vertex), is_it, |&number| hash(points[number as usize]));
        let add = || {
            points.push(vertex);
            self.first_segments.push([UNSET; 3]);
            points.len() as u32 - 1
        };
        *entry.or_insert_with(add).get()
    }

    /// Returns the side that is on the left going from one point to the other.
    pub(crate) fn add_segment(&mut self, from: u32, to: u32) -> usize {
        let earlier = from.min(to);
        let later = from.max(to);
        let is_free_or_it =
            |slot: &&mut u32| **slot == UNSET || self.segments[**slot as usize].contains(&earlier);
        let slot = self.first_segments[later as usize]
            .iter_mut()
            .find(is_free_or_it);
        let slot =
            slot.unwrap_or_else(|| self.other_segments.entry([earlier, later]).or_insert(UNSET));
        if *slot == UNSET {
            *slot = self.segments.len() as u32;
            self.segments.push([from, to]);
        }
        2 * *slot as usize + usize::from(self.segments[*slot as usize][0] != from)
    }

    /// The point from which a side sets out.
    pub(crate) fn start(&self, side: usize) -> usize {
        self.segments[side / 2][side % 2] as usize
    }

    pub(crate) fn ends(&self, side: usize) -> Segment {
        [
            self.points[self.start(side)],
            self.points[self.start(side ^ 1)],
        ]
    }

    pub(crate) fn all_segments(&self) -> Vec<Segment> {
        (0..self.segments.len())
            .map(|number| self.ends(2 * number))
            .collect()
    }
}

/// A connected set of sides.
struct Island {
    /// Its westernmost point.
    corner: usize,
    sides: Vec<u32>,
}

pub(crate) struct Embedding<'m> {
    mesh: &'m Mesh,
    /// For each point, the sides that set out from it, counter-clockwise from just after south.
    pub fans: Grouped<u32>,
    /// For each side.
    pub regions: Vec<u32>,
    pub region_count: usize,
    extent: Bounds,
    index: OnceCell<BoxIndex>,
}

impl<'m> Embedding<'m> {
    pub(crate) fn new(mesh: &'m Mesh) -> Self {
        let sides = 2 * mesh.segments.len();
        let starts: Vec<_> = (0..sides)
            .map(|side| (mesh.start(side) as u32, side as u32))
            .collect();
        let mut fans = Grouped::new(mesh.points.len(), &starts);
        let mut following = vec![0; sides];
        for point in 0..mesh.points.len() {
            let fan = fans.get_mut(point);
            fan.sort_unstable_by(|&a, &b| turn_order(mesh.ends(a as usize), mesh.ends(b as usize)));
            for (index, &side) in fan.iter().enumerate() {
                following[side as usize ^ 1] = fan[index.checked_sub(1).unwrap_or(fan.len() - 1)];
            }
        }
        let mut embedding = Self {
            mesh,
            fans,
            regions: vec![UNSET; sides],
            region_count: 1,
            extent: Bounds::of(&mesh.points),
            index: OnceCell::new(),
        };
        let paint = |regions: &mut [u32], mut side: usize, region: u32| {
            while regions[side] == UNSET {
                regions[side] = region;
                side = following[side] as usize;
            }
        };
        // West to east, so that whatever lies around an island is known before it.
        for Island { corner, sides } in embedding.islands() {
            let outer = *embedding
                .fans
                .get(corner)
                .last()
                .expect("an island has a segment");
            let around = embedding.locate(mesh.points[corner]);
            paint(&mut embedding.regions, outer as usize, around);
            for side in sides {
                if embedding.regions[side as usize] == UNSET {
                    paint(
                        &mut embedding.regions,
                        side as usize,
                        embedding.region_count as u32,
                    );
                    embedding.region_count += 1;
                }
            }
        }
        embedding
    }

    /// From west to east.
    fn islands(&self) -> Vec<Island> {
        let points = &self.mesh.points;
        let mut is_seen = vec![false; points.len()];
        let mut islands = Vec::new();
        let mut stack = Vec::new();
        for seed in 0..points.len() {
            let mut island = Island {
                corner: seed,
                sides: Vec::new(),
            };
            stack.push(seed);
            while let Some(point) = stack.pop() {
                if is_seen[point] {
                    continue;
                }
                is_seen[point] = true;
                if points[point].sweep_order(points[island.corner]).is_lt() {
                    island.corner = point;
                }
                let fan = self.fans.get(point);
                island.sides.extend(fan);
                stack.extend(fan.iter().map(|&side| self.mesh.start(side as usize ^ 1)));
            }
            if !island.sides.is_empty() {
                islands.push(island);
            }
        }
        islands.sort_unstable_by(|a, b| points[a.corner].sweep_order(points[b.corner]));
        islands
    }

    fn index(&self) -> &BoxIndex {
        self.index
            .get_or_init(|| BoxIndex::new(self.mesh.all_segments().iter().map(Bounds::of)))
    }

    pub(crate) fn is_on_edge(&self, point: Vertex) -> bool {
        self.index()
            .search(Bounds::of([&point]))
            .any(|segment| lies_on(point, self.mesh.ends(2 * segment)))
    }

    /// The region just west of a point, found from the first segment that a ray going west meets.
    pub(crate) fn locate(&self, point: Vertex) -> u32 {
        let span = point.x - self.extent.min[0];
        if span <= 0.0 {
            return OUTSIDE;
        }
        let mesh = self.mesh;

        let upward = |number: usize| 2 * number + usize::from(mesh.ends(2 * number)[0].y > point.y);
        let is_met = |&side: &usize| {
            let [low, high] = mesh.ends(side);
            low.y <= point.y
                && point.y < high.y
                && orientation(low, high, point) == Orientation::Clockwise
        };
        let mut reach = (span / mesh.segments.len() as f64).max(f64::MIN_POSITIVE);
        loop {
            reach *= 16.0;
            let window = Bounds {
                min: [point.x - reach, point.y],
                max: point.xy(),
            };
            let met = self.index().search(window).map(upward).filter(is_met);
            let nearest = met.reduce(|a, b| {
                if is_east_of(mesh.ends(a), mesh.ends(b)) {
                    a
                } else {
                    b
                }
            });
            // A slanting segment can meet the window and cross the ray far beyond it.
            let is_within = |&side: &usize| {
                let [low, high] = mesh.ends(side);
                orientation(low, high, Vertex::new(window.min[0], point.y))
                    != Orientation::Clockwise
            };
            match nearest.filter(is_within) {
                Some(side) if self.regions[side ^ 1] == UNSET => return OUTSIDE,
                Some(side) => return self.regions[side ^ 1],
                None if window.min[0] < self.extent.min[0] => return OUTSIDE,
                None => {}
            }
        }
    }
}

/// Orders two segments from one point counter-clockwise, starting just after south.
fn turn_order([centre, one]: Segment, [_, other]: Segment) -> Ordering {
    let is_westward = |end: Vertex| end.sweep_order(centre).is_lt();
    is_westward(one)
        .cmp(&is_westward(other))
        .then_with(|| match orientation(centre, one, other) {
            Orientation::CounterClockwise => Ordering::Less,
            Orientation::Clockwise => Ordering::Greater,
            Orientation::Collinear => Ordering::Equal,
        })
}

/// For upward segments that do not cross, and that both reach some height.
fn is_east_of(one: Segment, other: Segment) -> bool {
    if one[0].y < other[0].y {
        return !is_east_of(other, one);
    }
    let mut sides = one.iter().map(|&end| orientation(other[0], other[1], end));
    sides.find(|&side| side != Orientation::Collinear) == Some(Orientation::Clockwise)
}
