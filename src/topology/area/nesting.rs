//! Proves that some rings touch neither themselves nor each other, and finds which lies in which.

use std::ops::ControlFlow;

use super::forest::Forest;
use crate::model::{Bounds, Vertex};
use crate::topology::pairs;
use crate::topology::predicates::{Orientation, Segment, meet, orientation, ray_crosses};

#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub is_counter_clockwise: bool,
    west: f64,
    /// The innermost of the rings around it.
    parent: Option<usize>,
    is_hole: bool,
}

impl Place {
    /// For a hole, the ring that it is a hole of.
    pub(crate) fn shell(self) -> Option<usize> {
        if self.is_hole { self.parent } else { None }
    }
}

/// Keeps its lists from one use to the next.
#[derive(Default)]
pub(super) struct Nesting {
    forest: Forest,
    places: Vec<Place>,
}

fn segment(ring: &[Vertex], index: usize) -> Segment {
    [ring[index], ring[index + 1]]
}

impl Nesting {
    /// Takes closed rings that repeat no vertex in a row. `None` if any touch, or are too tangled to tell.
    pub(crate) fn of(&mut self, rings: &[Vec<Vertex>]) -> Option<&[Place]> {
        if rings.iter().any(|ring| ring.len() <= 3) {
            return None;
        }
        self.forest.plant(rings);
        self.places.clear();
        for (number, ring) in rings.iter().enumerate() {
            let place = self.alone(ring, number)?;
            self.places.push(place);
        }
        if rings.len() > 1 {
            let boxes: Vec<Bounds> = (0..rings.len())
                .map(|ring| self.forest.rough_bounds(ring))
                .collect();
            let relate = |a, b| {
                self.relate(rings, &boxes, [a, b])
                    .map_or(ControlFlow::Break(()), ControlFlow::Continue)
            };
            pairs::meeting(&boxes, relate).continue_value()?;
        }
        Some(&self.places)
    }

    /// Segments that follow each other need no test. If one folds back over the other, either a third
    /// touches them, or the ring is a flat triangle and has no corner.
    fn alone(&mut self, ring: &[Vertex], number: usize) -> Option<Place> {
        let last = ring.len() - 2;
        self.forest.near_pairs([number; 2], |[a, b]| {
            ([a, b] == [0, last] || !meet(segment(ring, a), segment(ring, b))).then_some(())
        })?;
        let mut corner = 0;
        self.forest.westernmost(number, |index| {
            if ring[index].sweep_order(ring[corner]).is_lt() {
                corner = index;
            }
        })?;
        let turn = orientation(
            ring[corner.checked_sub(1).unwrap_or(last)],
            ring[corner],
            ring[corner + 1],
        );
        let is_counter_clockwise = turn == Orientation::CounterClockwise;
        let place = Place {
            is_counter_clockwise,
            west: ring[corner].x,
            parent: None,
            is_hole: false,
        };
        (turn != Orientation::Collinear).then_some(place)
    }

    fn relate(
        &mut self,
        rings: &[Vec<Vertex>],
        boxes: &[Bounds],
        [one, other]: [usize; 2],
    ) -> Option<()> {
        let Self { forest, places } = self;
        forest.near_pairs([one, other], |[a, b]| {
            (!meet(segment(&rings[one], a), segment(&rings[other], b))).then_some(())
        })?;
        let [outer, inner] = if places[one].west < places[other].west {
            [one, other]
        } else {
            [other, one]
        };
        let point = rings[inner][0];
        let mut is_inside = false;
        if boxes[outer].contains(boxes[inner]) {
            forest.east_of(point, outer, |index| {
                is_inside ^= ray_crosses(point, segment(&rings[outer], index))
            })?;
        }
        if is_inside {
            let around = places[inner]
                .parent
                .filter(|&known| places[known].west > places[outer].west);
            places[inner].parent = around.or(Some(outer));
            places[inner].is_hole ^= true;
        }
        Some(())
    }
}
