//! One sweep from west to east over a set of edges. It proves that they meet only at their ends,
//! and learns how they turn around each vertex and which side of each is inside.

use std::cmp::Ordering;

use super::sweep_line::SweepLine;
use crate::model::{Polygon, Vertex};
use crate::topology::predicates::{Orientation, Segment, cross, orientation};

/// Edges that meet only at their ends.
///
/// Half-edge `2n` runs eastwards along edge `n`, with what is above it on its left; `2n + 1` runs back.
pub(super) struct Arrangement {
    points: Vec<Vertex>,
    /// West end and east end. Edges are in the order the sweep met them: eastwards, then upwards.
    edges: Vec<[usize; 2]>,
    /// For each half-edge, the next one around the region on its left.
    next: Vec<usize>,
    /// For each edge, the nearest one below its west end.
    below: Vec<Option<usize>>,
    is_inside_above: Vec<bool>,
    degrees: Vec<usize>,
}

/// Where an eastward edge lies against a point, from the way that it turns to reach it.
fn upwards(turn: Orientation) -> Ordering {
    match turn {
        Orientation::CounterClockwise => Ordering::Less,
        Orientation::Clockwise => Ordering::Greater,
        Orientation::Collinear => Ordering::Equal,
    }
}

impl Arrangement {
    /// Takes distinct segments that run eastwards. `None` if any two cross, overlap or form a T.
    pub(crate) fn new(segments: &[Segment]) -> Option<Self> {
        let mut points = segments.as_flattened().to_vec();
        points.sort_by(|a, b| a.sweep_order(*b));
        points.dedup_by(|a, b| a.coincides(*b));
        let number = |end: Vertex| points.partition_point(|point| point.sweep_order(end).is_lt());
        let mut edges: Vec<[usize; 2]> =
            segments.iter().map(|segment| segment.map(number)).collect();
        let turn = |a: &[usize; 2], b: &[usize; 2]| {
            upwards(orientation(points[a[0]], points[a[1]], points[b[1]]))
        };
        edges.sort_unstable_by(|a, b| a[0].cmp(&b[0]).then_with(|| turn(a, b)));
        if edges
            .windows(2)
            .any(|pair| pair[0][0] == pair[1][0] && turn(&pair[0], &pair[1]).is_eq())
        {
            return None;
        }
        let mut degrees = vec![0; points.len()];
        edges
            .as_flattened()
            .iter()
            .for_each(|&end| degrees[end] += 1);
        let next = vec![0; edges.len() * 2];
        let mut arrangement = Self {
            points,
            edges,
            next,
            below: Vec::new(),
            is_inside_above: Vec::new(),
            degrees,
        };
        arrangement.sweep().then_some(arrangement)
    }

    fn segment(&self, edge: usize) -> Segment {
        self.edges[edge].map(|end| self.points[end])
    }

    fn sweep(&mut self) -> bool {
        let mut line = SweepLine::default();
        let mut ending = Vec::new();
        let mut fan = Vec::new();
        for point in 0..self.points.len() {
            let place = |edge: usize| {
                let [west, east] = self.segment(edge);
                upwards(orientation(west, east, self.points[point]))
            };
            let first = self.below.len();
            let starting = first
                ..first
                    + self.edges[first..]
                        .iter()
                        .take_while(|edge| edge[0] == point)
                        .count();
            ending.clear();
            let [mut lower, above] = line.replace(place, starting.clone(), &mut ending);
            let all_end_here = ending.iter().all(|&edge| self.edges[edge][1] == point);
            if !all_end_here || ending.len() + starting.len() != self.degrees[point] {
                return false;
            }

            // Counter-clockwise around the point: up the starting edges, then down the ending ones.
            fan.clear();
            fan.extend(starting.clone().map(|edge| 2 * edge));
            fan.extend(ending.iter().rev().map(|edge| 2 * edge + 1));
            for (index, &leaving) in fan.iter().enumerate() {
                self.next[leaving ^ 1] = fan[(index + fan.len() - 1) % fan.len()];
            }

            let new_neighbours = [
                lower.zip(starting.clone().next()),
                starting.clone().next_back().or(lower).zip(above),
            ];
            if new_neighbours
                .into_iter()
                .flatten()
                .any(|(a, b)| cross(self.segment(a), self.segment(b)))
            {
                return false;
            }
            for edge in starting {
                self.below.push(lower);
                self.is_inside_above
                    .push(lower.is_none_or(|lower| !self.is_inside_above[lower]));
                lower = Some(edge);
            }
        }
        true
    }

    /// The points where an odd number of edges meet, with that number. A closed boundary has none.
    pub(crate) fn loose_ends(&self) -> Vec<(Vertex, usize)> {
        self.points
            .iter()
            .copied()
            .zip(self.degrees.iter().copied())
            .filter(|(_, degree)| degree % 2 == 1)
            .collect()
    }

    fn cycle(&self, start: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(start), move |&half| {
            Some(self.next[half]).filter(|&next| next != start)
        })
    }

    fn origin(&self, half: usize) -> usize {
        self.edges[half / 2][half % 2]
    }

    /// Splits the edges into those that part two regions and those with one region on both sides.
    pub(crate) fn separate_dangling(&self) -> (Vec<Segment>, Vec<Segment>) {
        let mut cycles = vec![None; self.next.len()];
        for start in 0..cycles.len() {
            if cycles[start].is_none() {
                self.cycle(start)
                    .for_each(|half| cycles[half] = Some(start));
            }
        }
        self.partition(|edge| cycles[2 * edge] != cycles[2 * edge + 1])
    }

    /// Splits the edges into those that no loose end is connected to, and the others.
    pub(crate) fn separate_unclosed(&self) -> (Vec<Segment>, Vec<Segment>) {
        let mut is_reached = vec![false; self.edges.len()];
        let mut waiting: Vec<usize> = (0..self.next.len())
            .filter(|&half| self.degrees[self.origin(half)] % 2 == 1)
            .collect();
        while let Some(half) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[half / 2], true) {
                waiting.extend([self.next[half], self.next[half ^ 1]]);
            }
        }
        self.partition(|edge| !is_reached[edge])
    }

    fn partition(&self, is_kept: impl Fn(usize) -> bool) -> (Vec<Segment>, Vec<Segment>) {
        let pick = |wanted| {
            (0..self.edges.len())
                .filter(|&edge| is_kept(edge) == wanted)
                .map(|edge| self.segment(edge))
                .collect()
        };
        (pick(true), pick(false))
    }

    /// The polygons inside the edges, which must have no loose end.
    pub(crate) fn polygons(&self) -> Vec<Polygon> {
        let mut polygons: Vec<Polygon> = Vec::new();
        let mut owners: Vec<Option<usize>> = vec![None; self.edges.len()];
        let mut depths: Vec<Option<usize>> = vec![None; self.points.len()];
        for edge in 0..self.edges.len() {
            if owners[edge].is_some() {
                continue;
            }
            // This is the lowest edge at the west end of its cycle. With the inside above it, the cycle
            // is an outline. If not, it goes round holes, in the region just above the edge below.
            let surrounding = match self.below[edge] {
                Some(lower) if !self.is_inside_above[edge] => owners[lower],
                _ => None,
            };
            let owner = surrounding.unwrap_or_else(|| {
                polygons.push(Vec::new());
                polygons.len() - 1
            });
            let start = 2 * edge + usize::from(!self.is_inside_above[edge]);
            self.cycle(start)
                .for_each(|half| owners[half / 2] = Some(owner));
            polygons[owner].extend(self.rings(start, &mut depths));
        }
        polygons
    }

    /// Cuts a cycle into simple rings wherever it returns to a point. The ring that holds `start` is first.
    fn rings(&self, start: usize, depths: &mut [Option<usize>]) -> Vec<Vec<Vertex>> {
        let mut rings = Vec::new();
        let mut trail: Vec<usize> = Vec::new();
        let mut first = None;
        for point in self
            .cycle(start)
            .chain([start])
            .map(|half| self.origin(half))
        {
            if let Some(depth) = depths[point] {
                rings.push(
                    trail[depth..]
                        .iter()
                        .chain([&point])
                        .map(|&visited| self.points[visited])
                        .collect(),
                );
                trail
                    .drain(depth..)
                    .for_each(|visited| depths[visited] = None);
                if depth == 0 {
                    first.get_or_insert(rings.len() - 1);
                }
            }
            depths[point] = Some(trail.len());
            trail.push(point);
        }
        depths[self.origin(start)] = None;
        rings.swap(0, first.unwrap_or(0));
        rings
    }
}
