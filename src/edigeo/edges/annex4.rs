//! The arithmetic of Annex 4: when the positions that several sheets give to one corner may become one.

use crate::model::Vertex;

/// What the annex needs to know of a sheet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Accuracy {
    /// The denominator of its original scale.
    pub scale: f64,
    /// False for a plan that was only renovated by updating.
    pub is_regular: bool,
}

impl Accuracy {
    /// From `EOR`, `QUPL` and `COPL`. The two codes often disagree, and either can mark a plan as updated.
    pub(crate) fn of(scale: Option<f64>, quality: &str, method: &str) -> Option<Self> {
        if quality.is_empty() && method.is_empty() {
            return None;
        }
        let scale = scale.filter(|scale| (1.0..=1e6).contains(scale))?;
        Some(Self {
            scale,
            is_regular: quality != "02"
                && method != "02"
                && !(quality.is_empty() && method == "01"),
        })
    }

    /// How far a point may move, in metres (2.1).
    pub(crate) fn tolerance(self) -> f64 {
        self.scale * if self.is_regular { 0.0007 } else { 0.001 }
    }

    /// How much the area of a parcel may change, in square metres (2.3).
    pub(crate) fn area_tolerance(self, area: f64) -> f64 {
        let allowance = if self.is_regular { 0.0 } else { 0.02 * area };
        allowance + (self.scale.powi(2) / 1_543_210.0 * area + area.powi(2) * 1e-6).sqrt()
    }
}

/// Some positions that become one, by their places in the input.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Agreement {
    pub members: Vec<usize>,
    pub at: Vertex,
}

/// Rounding must not put a gap of exactly the tolerance beyond it.
const SLACK: f64 = 1e-7;

/// Where one sheet has a corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub at: Vertex,
    pub accuracy: Accuracy,
}

impl Position {
    /// `factor` is 2 on public land (2.2), else 1.
    pub(crate) fn may_move_to(self, to: Vertex, factor: f64) -> bool {
        self.at.distance(to) <= factor * self.accuracy.tolerance() + SLACK
    }
}

/// Every position is in one agreement, if only with itself.
pub(crate) fn reconcile(positions: &[Position], factor: f64) -> Vec<Agreement> {
    let (regular, updated): (Vec<usize>, Vec<usize>) =
        (0..positions.len()).partition(|&index| positions[index].accuracy.is_regular);
    let mut agreements = among_like(positions, regular, factor);
    // A.2 and B.2: a regular plan does not move for an updated one.
    let mut rest = Vec::new();
    for index in updated {
        let position = positions[index];
        let gap = |agreement: &Agreement| agreement.at.distance(position.at);
        match agreements
            .iter_mut()
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        {
            Some(nearest) if position.may_move_to(nearest.at, factor) => {
                nearest.members.push(index)
            }
            _ => rest.push(index),
        }
    }
    agreements.extend(among_like(positions, rest, factor));
    agreements
}

/// B.1. With two sheets it comes to A.1, since weights of 1/E share a gap in the ratio of the tolerances.
fn among_like(positions: &[Position], mut members: Vec<usize>, factor: f64) -> Vec<Agreement> {
    let mut agreements = Vec::new();
    let mut eliminated = Vec::new();
    while !members.is_empty() {
        let at = weighted_mean(positions, &members);
        let gap = |index: usize| positions[index].at.distance(at);
        let worst = members
            .iter()
            .copied()
            .filter(|&index| !positions[index].may_move_to(at, factor))
            .max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        if let Some(worst) = worst {
            members.retain(|&index| index != worst);
            eliminated.push(worst);
        } else {
            agreements.push(Agreement { members, at });
            members = std::mem::take(&mut eliminated);
            members.sort_unstable();
        }
    }
    agreements
}

/// It is taken from the first member, so that equal positions give themselves exactly.
fn weighted_mean(positions: &[Position], members: &[usize]) -> Vertex {
    let first = positions[members[0]].at;
    let mut total = 0.0;
    let mut offset = Vertex::default();
    for position in members.iter().map(|&index| positions[index]) {
        let scale = position.accuracy.scale;
        total += scale.recip();
        offset.x += (position.at.x - first.x) / scale;
        offset.y += (position.at.y - first.y) / scale;
    }
    Vertex::new(first.x + offset.x / total, first.y + offset.y / total)
}

/// The most that two positions may be apart.
pub(crate) fn pair_tolerance(one: Accuracy, other: Accuracy) -> f64 {
    match (one.is_regular, other.is_regular) {
        (true, false) => other.tolerance(),
        (false, true) => one.tolerance(),
        _ => one.tolerance() + other.tolerance(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const REGULAR: bool = true;
    const UPDATED: bool = false;

    /// Takes each position's x, scale and kind of plan; gives each agreement's members and x in millimetres.
    fn reconciled(positions: &[(f64, f64, bool)]) -> Vec<(Vec<usize>, i64)> {
        let positions: Vec<_> = positions
            .iter()
            .map(|&(x, scale, is_regular)| Position {
                at: Vertex::new(x, 5.0),
                accuracy: Accuracy { scale, is_regular },
            })
            .collect();
        reconcile(&positions, 1.0)
            .into_iter()
            .map(|it| (it.members, (it.at.x * 1000.0).round() as i64))
            .collect()
    }

    #[test]
    fn two_like_sheets_meet_at_the_mean_weighted_by_scale() {
        // 0.07 × (1000 + 2000) = 210 cm.
        assert_eq!(
            reconciled(&[(0.0, 1000.0, REGULAR), (2.1, 2000.0, REGULAR)]),
            [(vec![0, 1], 700)]
        );
        assert_eq!(
            reconciled(&[(0.0, 1000.0, REGULAR), (2.11, 2000.0, REGULAR)]).len(),
            2
        );
        assert_eq!(
            reconciled(&[(0.0, 1000.0, UPDATED), (3.0, 2000.0, UPDATED)]),
            [(vec![0, 1], 1000)]
        );
    }

    #[test]
    fn a_regular_plan_wins_within_the_tolerance_of_the_updated_one() {
        assert_eq!(
            reconciled(&[(2.5, 2500.0, UPDATED), (0.0, 5000.0, REGULAR)]),
            [(vec![1, 0], 0)]
        );
        assert_eq!(
            reconciled(&[(2.6, 2500.0, UPDATED), (0.0, 5000.0, REGULAR)]).len(),
            2
        );
    }

    #[test]
    fn the_worst_is_eliminated_and_the_eliminated_are_tried_together() {
        let positions = [0.0, 0.2, 0.4, 3.0, 3.4].map(|x| (x, 1000.0, REGULAR));
        assert_eq!(
            reconciled(&positions),
            [(vec![0, 1, 2], 200), (vec![3, 4], 3200)]
        );
    }

    #[test]
    fn the_tolerance_on_area() {
        // B = 2000² / 1,543,210 = 2.592, and √(2.592 × 10,000 + 100) = 161.3.
        let tolerance = |is_regular| {
            (Accuracy {
                scale: 2000.0,
                is_regular,
            }
            .area_tolerance(10_000.0)
                * 10.0)
                .round()
        };
        assert_eq!([REGULAR, UPDATED].map(tolerance), [1613.0, 3613.0]);
    }
}
