//! Finds which corner of one sheet is which corner of its neighbour.
//!
//! Sheets are shifted, turned and warped, so the nearest corner is often the wrong one. But the shift between
//! two sheets changes slowly along their border: each corner is looked for where its neighbourhood says it is.

use foldhash::HashSet;
use geo::Coord;

use super::annex4::pair_tolerance;
use super::border::{Border, ON_LINE};
use crate::model::{Bounds, Vertex};
use crate::topology::predicates::coord;

/// Corners are paired up to this many tolerances apart, so that a discordance is reported and not just missed.
pub(super) const REACH: f64 = 4.0;
/// The pairs on each side of a corner that tell the shift there: all, then ever fewer.
const NEIGHBOURHOODS: [usize; 3] = [usize::MAX, 10, 3];
/// Fewer pairs show no shift of the sheet, only their own gaps.
const MIN_PAIRS_FOR_SHIFT: usize = 5;

/// A corner of each sheet, by its index in the border's points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pair {
    pub first: usize,
    pub second: usize,
    /// How far the second is from where it was looked for.
    pub residual: f64,
}

/// The way from the first sheet to the second, around one corner.
#[derive(Clone, Copy)]
struct Shift {
    by: Coord,
    /// How much the pairs there disagree with it.
    spread: f64,
}

impl Shift {
    const UNKNOWN: Self = Self {
        by: Coord { x: 0.0, y: 0.0 },
        spread: f64::INFINITY,
    };
}

struct Pairing<'b> {
    first: &'b Border,
    second: &'b Border,
    reach: f64,
    /// The corners of the first sheet that lie near the second, in their order.
    corners: Vec<usize>,
}

pub(super) fn pair_up(first: &Border, second: &Border) -> Vec<Pair> {
    let (Some(one), Some(other)) = (first.accuracy, second.accuracy) else {
        return Vec::new();
    };
    let reach = REACH * pair_tolerance(one, other);
    let mut corners: Vec<usize> = first
        .corners_in(second.outline.extent().widened(reach))
        .collect();
    corners.retain(|&corner| {
        second
            .outline
            .nearest(first.points[corner].at, reach)
            .is_some()
    });
    corners.sort_unstable();
    let pairing = Pairing {
        first,
        second,
        reach,
        corners,
    };

    let mut pairs = pairing.closest_first(|_| Shift::UNKNOWN);
    for neighbourhood in NEIGHBOURHOODS {
        let steps: Vec<Coord> = pairs.iter().map(|pair| pairing.step(pair)).collect();
        if steps.iter().all(|&step| step == Coord::zero()) {
            break;
        }
        let overall = median_shift(&steps);
        pairs = pairing.closest_first(|corner| {
            if neighbourhood >= steps.len() {
                return overall;
            }
            // At an end of the border, the neighbourhood is all on one side.
            let middle = pairs.partition_point(|pair| pair.first < corner);
            let size = steps.len().min(2 * neighbourhood + 1);
            let start = middle.saturating_sub(neighbourhood).min(steps.len() - size);
            median_shift(&steps[start..start + size])
        });
    }
    pairing.uncross(&mut pairs);
    pairs
}

fn median_shift(steps: &[Coord]) -> Shift {
    let median = |part: &dyn Fn(Coord) -> f64| {
        let mut parts: Vec<f64> = steps.iter().copied().map(part).collect();
        *parts
            .select_nth_unstable_by(steps.len() / 2, f64::total_cmp)
            .1
    };
    let mut by = Coord::zero();
    if steps.len() >= MIN_PAIRS_FOR_SHIFT {
        by.x = median(&|step| step.x);
        by.y = median(&|step| step.y);
    }
    Shift {
        by,
        spread: median(&|step| (step.x - by.x).hypot(step.y - by.y)),
    }
}

fn moved(at: Vertex, by: Coord) -> Vertex {
    Vertex::new(at.x + by.x, at.y + by.y)
}

impl Pairing<'_> {
    fn step(&self, pair: &Pair) -> Coord {
        coord(self.second.points[pair.second].at) - coord(self.first.points[pair.first].at)
    }

    /// Each corner is used once. The pairs are in the first sheet's order.
    fn closest_first(&self, shift_at: impl Fn(usize) -> Shift) -> Vec<Pair> {
        let mut candidates = Vec::new();
        for &first in &self.corners {
            let at = self.first.points[first].at;
            let shift = shift_at(first);
            let expected = moved(at, shift.by);
            for second in self
                .second
                .corners_in(Bounds::of([&expected]).widened(self.reach))
            {
                let found = self.second.points[second].at;
                // Sheets that agree to the digit mean the same corner, whatever lies around it.
                let residual = if found.coincides(at) {
                    0.0
                } else {
                    found.distance(expected)
                };
                if residual <= self.reach {
                    candidates.push((
                        Pair {
                            first,
                            second,
                            residual,
                        },
                        shift,
                    ));
                }
            }
        }
        candidates.sort_by(|(a, _), (b, _)| {
            a.residual
                .total_cmp(&b.residual)
                .then((a.first, a.second).cmp(&(b.first, b.second)))
        });
        let mut taken_firsts = HashSet::default();
        let mut taken_seconds = HashSet::default();
        let mut pairs = Vec::new();
        for (pair, shift) in candidates {
            let is_free =
                !taken_firsts.contains(&pair.first) && !taken_seconds.contains(&pair.second);
            if is_free && !self.are_distinct(pair, shift) {
                taken_firsts.insert(pair.first);
                taken_seconds.insert(pair.second);
                pairs.push(pair);
            }
        }
        pairs.sort_by_key(|pair| pair.first);
        self.drop_detours(pairs)
    }

    /// Where both outlines run from one point to the other, the sheets agree and these are two corners.
    /// Outlines that face each other run in opposite directions: in the same one, the sheets overlap.
    fn are_distinct(&self, pair: Pair, shift: Shift) -> bool {
        /// A warp changes the shift by up to this share of it, even where the pairs around are too few to show that.
        const DRIFT: f64 = 0.75;
        let noise = ON_LINE + 3.0 * shift.spread + DRIFT * shift.by.x.hypot(shift.by.y).min(0.5);
        if pair.residual <= noise {
            return false;
        }
        let first = self.first.points[pair.first];
        let second = self.second.points[pair.second];
        let there = self
            .first
            .outline
            .runs_forward(first.foot, moved(second.at, -shift.by), noise);
        let back = self
            .second
            .outline
            .runs_forward(second.foot, moved(first.at, shift.by), noise);
        there.is_some() && there == back
    }

    /// Two corners that are left over, where the sheets part, are no pair if a truer one lies between them.
    fn drop_detours(&self, mut pairs: Vec<Pair>) -> Vec<Pair> {
        let all = pairs.clone();
        pairs.retain(|pair| {
            let from = self.first.points[pair.first].at;
            let to = self.second.points[pair.second].at;
            let is_nearer = |other: &Pair| {
                self.first.points[other.first]
                    .at
                    .distance(to)
                    .min(self.second.points[other.second].at.distance(from))
                    < pair.residual
            };
            pair.residual <= self.reach / REACH / 2.0
                || !all
                    .iter()
                    .any(|other| other.residual < pair.residual && is_nearer(other))
        });
        pairs
    }

    /// Two corners closer than the noise may have taken each other's twin, which would fold the border.
    fn uncross(&self, pairs: &mut [Pair]) {
        for index in 1..pairs.len() {
            let [before, after] = [pairs[index - 1], pairs[index]];
            let one = coord(self.first.points[after.first].at)
                - coord(self.first.points[before.first].at);
            let other = coord(self.second.points[after.second].at)
                - coord(self.second.points[before.second].at);
            if one.x * other.x + one.y * other.y < 0.0 {
                pairs[index - 1].second = after.second;
                pairs[index].second = before.second;
            }
        }
    }
}
