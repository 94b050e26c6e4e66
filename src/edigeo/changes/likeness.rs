//! Finds the counterparts of buildings and of all else that has no lasting id: by shape and attributes.

use super::lineage::share_ground;
use super::matcher::{Couple, Matcher, best};
use super::shape::{Dimension, Shape};
use super::side::{Pair, Side};

/// How far, in metres, an object may move and still be the same object.
const MAX_SHIFT: f64 = 1.0;
/// The same for a point with a name or a number, which tells it from its neighbours.
const MAX_NAMED_SHIFT: f64 = 20.0;
/// An area or a line was reshaped if what is common is this share of the smaller state…
const MIN_SHARE_OF_SMALLER: f64 = 0.5;
/// …and this share of the larger: a house on the site of a shed is a new building.
const MIN_SHARE_OF_LARGER: f64 = 0.2;

pub(super) fn trace(matcher: &mut Matcher<'_>, trusts_uids: bool) {
    match_divisions(matcher);
    let reshaped = best(matcher.nearby(MAX_NAMED_SHIFT), |couple| {
        score(matcher, couple)
    });
    matcher.match_couples(reshaped);
    let moved = best(matcher.sharing(|object| object.row.uid()), |couple| {
        is_same_record(matcher, couple, trusts_uids).then_some(())
    });
    matcher.match_couples(moved);
}

/// A building that is cut along a new boundary is not a new building.
fn match_divisions(matcher: &mut Matcher<'_>) {
    const MIN_COVER: f64 = 0.98;
    let mut ties = matcher.nearby(0.0);
    ties.retain(|&couple| {
        matcher
            .shapes(couple)
            .is_some_and(|it| it.old.area > 0.0 && share_ground(it))
    });
    for family in matcher.families(&ties) {
        if (family.old.len() == 1) == (family.new.len() == 1) {
            continue;
        }
        let shapes: Pair<Vec<&Shape>> = Pair::from_fn(|side| {
            let objects = family[side]
                .iter()
                .map(|&index| matcher.object(side, index));
            objects.filter_map(|object| object.shape.as_ref()).collect()
        });
        let mut common = 0.0;
        for old in &shapes.old {
            common += shapes
                .new
                .iter()
                .map(|new| old.overlap(new).area)
                .sum::<f64>();
        }
        let area = |side: Side| shapes[side].iter().map(|shape| shape.area).sum::<f64>();
        if common >= MIN_COVER * area(Side::Old).max(area(Side::New)) {
            matcher.match_family(family);
        }
    }
}

/// Whether the attributes are the same, then how close the shapes are. `None` if these are two objects.
fn score(matcher: &Matcher<'_>, couple: Couple) -> Option<(bool, f64)> {
    let rows = matcher.rows(couple);
    let Pair { old, new } = matcher.shapes(couple)?;
    let is_alike = rows.old.is_like(rows.new);
    let reach = match old.dimension {
        Dimension::Point if rows.old.is_named() => MAX_NAMED_SHIFT,
        _ => MAX_SHIFT,
    };
    if old.dimension != new.dimension || !old.bounds.widened(reach).intersects(new.bounds) {
        return None;
    }
    let [one, other] = match old.dimension {
        Dimension::Point => {
            let distance = old.distance(new);
            return (is_alike && distance <= reach).then_some((true, -distance));
        }
        Dimension::Line => [old.share_along(new, reach), new.share_along(old, reach)],
        Dimension::Area => {
            let common = old.overlap(new).area;
            [common / old.area, common / new.area]
        }
    };
    let is_close = one.max(other) >= MIN_SHARE_OF_SMALLER && one.min(other) >= MIN_SHARE_OF_LARGER;
    // A porch that is fitted anew may leave its own ground.
    let is_refitted = is_alike && old.has_bounds_of(new, MAX_SHIFT);
    ((is_close || is_refitted) && (one * other).is_finite()).then_some((is_alike, one * other))
}

/// A record id is never enough alone, since the next export may give it to another object.
fn is_same_record(matcher: &Matcher<'_>, couple: Couple, trusts_uids: bool) -> bool {
    let rows = matcher.rows(couple);
    let is_alike = rows.old.is_like(rows.new);
    match matcher.shapes(couple) {
        Some(Pair { old, new }) => {
            trusts_uids && is_alike && old.dimension != Dimension::Point && old.is_shifted(new)
        }
        None => trusts_uids || is_alike,
    }
}
