//! Proves that some rings touch neither themselves nor each other, and finds which lies in which.
//!
//! Each ring is cut into runs that move steadily eastwards, so that a run cannot meet itself. A sweep
//! stops only where two runs start or end. If any runs meet, the westernmost meeting is between two that
//! are neighbours on the sweep line, so only neighbours are compared.

use std::cmp::Ordering;

use geo::Coord;

use crate::model::Vertex;
use crate::topology::predicates::{Orientation, coord, turn};

/// Past this many runs on the sweep line, searching them in order is slower than the general method.
const MOST_ACTIVE: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// For a hole, the ring that it is a hole of.
    pub shell: Option<usize>,
    pub is_counter_clockwise: bool,
}

/// Keeps its lists from one use to the next.
#[derive(Default)]
pub(super) struct Nesting {
    sweep: Sweep,
    events: Vec<Event>,
    places: Vec<Option<Place>>,
}

impl Nesting {
    /// Takes closed rings that repeat no vertex in a row. `None` if any touch.
    pub fn of(&mut self, rings: &[Vec<Vertex>]) -> Option<impl Iterator<Item = Place> + Clone + use<'_>> {
        let Self { sweep, events, places } = self;
        sweep.clear();
        events.clear();
        for (number, ring) in rings.iter().enumerate() {
            sweep.cut(ring, number, events)?;
        }
        events.sort_unstable_by(|a, b| match (precedes(a.at, b.at), a.at == b.at) {
            (true, _) => Ordering::Less,
            (false, true) => Ordering::Equal,
            (false, false) => Ordering::Greater,
        });
        if events.windows(2).any(|pair| pair[0].at == pair[1].at) {
            return None;
        }
        places.clear();
        places.resize(rings.len(), None);
        for event in &*events {
            if !event.is_start {
                sweep.end(event)?;
                continue;
            }
            let level = sweep.start(event)?;
            let ring_at = |level: usize| sweep.runs[sweep.active[level]].ring;
            if places[ring_at(level)].is_none() {
                // This is the ring's westernmost point. Above an odd number of runs, it is inside an area.
                let below = (level % 2 == 1).then(|| ring_at(level - 1));
                let shell = below.map(|ring| places[ring].and_then(|place| place.shell).unwrap_or(ring));
                let is_counter_clockwise = sweep.active[level] == event.runs[0];
                places[ring_at(level)] = Some(Place { shell, is_counter_clockwise });
            }
        }
        Some(places.iter().flatten().copied())
    }
}

/// West to east, then south to north.
#[inline]
fn precedes(a: Coord, b: Coord) -> bool {
    (a.x < b.x) | ((a.x == b.x) & (a.y < b.y))
}

struct Event {
    at: Coord,
    /// The run that the ring takes eastwards, and the one that it takes back.
    runs: [usize; 2],
    is_start: bool,
}

/// A segment of a run, by its east end in `Sweep::points`.
#[derive(Clone, Copy)]
struct Step {
    end: usize,
    /// From one point to the next one east: 1 or -1.
    stride: isize,
}

impl Step {
    fn new(end: usize, stride: isize) -> Self {
        Self { end, stride }
    }

    #[inline]
    fn advance(&mut self) {
        self.end = self.end.wrapping_add_signed(self.stride);
    }
}

struct Run {
    ring: usize,
    /// The segment that the sweep line last cut.
    current: Step,
    /// Where it and the run above were when they became neighbours.
    since: [Step; 2],
    south: f64,
    north: f64,
}

#[derive(Default)]
struct Sweep {
    /// Those of each ring in turn, from a point where two runs start.
    points: Vec<Coord>,
    runs: Vec<Run>,
    /// The runs that the sweep line cuts, from south to north.
    active: Vec<usize>,
}

impl Sweep {
    fn clear(&mut self) {
        self.points.clear();
        self.runs.clear();
        self.active.clear();
    }

    fn cut(&mut self, ring: &[Vertex], number: usize, events: &mut Vec<Event>) -> Option<()> {
        let count = ring.len().checked_sub(1).filter(|&count| count >= 3)?;
        let at = |rank: usize| coord(ring[rank]);
        let is_valley = |&rank: &usize| {
            precedes(at(rank), at(rank + 1))
                && precedes(at(rank), at(rank.checked_sub(1).unwrap_or(count - 1)))
        };
        let valley = (0..count).find(is_valley)?;
        let (first_run, first_event, mut first) = (self.runs.len(), events.len(), self.points.len());
        self.points.extend(ring[valley..].iter().map(|&vertex| coord(vertex)));
        self.points.extend(ring[1..=valley].iter().map(|&vertex| coord(vertex)));
        while first + 1 < self.points.len() {
            let (run, start) = (self.runs.len(), self.points[first]);
            let is_eastward = (run - first_run).is_multiple_of(2);
            let runs = if is_eastward { [run, run.wrapping_sub(1)] } else { [run - 1, run] };
            events.push(Event { at: start, runs, is_start: is_eastward });
            let (mut last, mut south, mut north) = (first, start.y, start.y);
            for pair in
                self.points[first..].windows(2).take_while(|pair| precedes(pair[0], pair[1]) == is_eastward)
            {
                south = if pair[1].y < south { pair[1].y } else { south };
                north = if pair[1].y > north { pair[1].y } else { north };
                last += 1;
            }
            let current = if is_eastward { Step::new(first + 1, 1) } else { Step::new(last - 1, -1) };
            self.runs.push(Run { ring: number, current, since: [current; 2], south, north });
            first = last;
        }
        events[first_event].runs[1] = self.runs.len() - 1;
        Some(())
    }

    #[inline]
    fn side(&self, Step { end, stride }: Step, point: Coord) -> Orientation {
        turn(self.points[end.wrapping_add_signed(-stride)], self.points[end], point)
    }

    /// The segment of an active run that is above or below the point.
    #[inline]
    fn reach(&mut self, run: usize, point: Coord) -> Step {
        let current = &mut self.runs[run].current;
        while precedes(self.points[current.end], point) {
            current.advance();
        }
        *current
    }

    /// Puts two runs on the sweep line, and returns the level of the lower one.
    fn start(&mut self, &Event { at, runs, .. }: &Event) -> Option<usize> {
        let (mut level, mut top) = (0, Some(self.active.len()).filter(|&count| count < MOST_ACTIVE)?);
        while level < top {
            let middle = level.midpoint(top);
            let segment = self.reach(self.active[middle], at);
            match self.side(segment, at) {
                Orientation::CounterClockwise => level = middle + 1,
                Orientation::Clockwise => top = middle,
                Orientation::Collinear => return None,
            }
        }
        let [one, other] = runs.map(|run| self.runs[run].current);
        let [lower, upper] = match self.side(one, self.points[other.end]) {
            Orientation::CounterClockwise => runs,
            Orientation::Clockwise => [runs[1], runs[0]],
            Orientation::Collinear => return None,
        };
        self.part(level, at)?;
        self.active.insert(level, upper);
        self.active.insert(level, lower);
        (level..level + 3).for_each(|level| self.pair(level, at));
        Some(level)
    }

    /// Takes two runs off the sweep line.
    fn end(&mut self, &Event { at, runs, .. }: &Event) -> Option<()> {
        let level = self.active.iter().position(|run| runs.contains(run))?;
        self.active.get(level + 1).filter(|run| runs.contains(run))?;
        (level..level + 3).try_for_each(|level| self.part(level, at))?;
        let neighbours =
            [(level.wrapping_sub(1), Orientation::CounterClockwise), (level + 2, Orientation::Clockwise)];
        for (level, side) in neighbours {
            if let Some(&run) = self.active.get(level) {
                let segment = self.reach(run, at);
                (self.side(segment, at) == side).then_some(())?;
            }
        }
        self.active.drain(level..level + 2);
        self.pair(level, at);
        Some(())
    }

    /// The runs just below this level and at it.
    #[inline]
    fn around(&self, level: usize) -> Option<[usize; 2]> {
        Some([*self.active.get(level.checked_sub(1)?)?, *self.active.get(level)?])
    }

    /// Notes that two runs are neighbours from here on.
    #[inline]
    fn pair(&mut self, level: usize, at: Coord) {
        if let Some(runs) = self.around(level) {
            self.runs[runs[0]].since = runs.map(|run| self.reach(run, at));
        }
    }

    /// Checks that two runs that stop being neighbours have kept strictly to their sides.
    fn part(&self, level: usize, until: Coord) -> Option<()> {
        let Some([lower, upper]) = self.around(level).map(|runs| runs.map(|run| &self.runs[run])) else {
            return Some(());
        };
        if lower.north < upper.south {
            return Some(());
        }
        // Whichever run has the nearer vertex is `near`, and that vertex must be on its side of `far`.
        let ([mut near, mut far], mut side) = (lower.since, Orientation::Clockwise);
        loop {
            let [from, to] = [far.end.wrapping_add_signed(-far.stride), far.end].map(|at| self.points[at]);
            loop {
                let point = self.points[near.end];
                if precedes(to, point) {
                    break;
                } else if !precedes(point, until) {
                    return Some(());
                } else if turn(from, to, point) != side {
                    return None;
                }
                near.advance();
            }
            (near, far) = (far, near);
            side = if side == Orientation::Clockwise {
                Orientation::CounterClockwise
            } else {
                Orientation::Clockwise
            };
        }
    }
}
