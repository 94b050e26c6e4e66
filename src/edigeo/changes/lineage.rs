//! Finds the parents of parcels, and of sheets, sections and communes: by id, then by ground.

use foldhash::HashSet;

use super::matcher::{Couple, Matcher, Object, best};
use super::shape::Shape;
use super::side::Pair;
use crate::edigeo::ids::ParcelId;

/// In metres: more than a plan that is drawn anew is out by.
const MAX_DRIFT: f64 = 3.0;

pub(super) fn trace(matcher: &mut Matcher<'_>) {
    let mut ties = namesakes(matcher, MAX_DRIFT);
    let kept: Pair<HashSet<usize>> =
        Pair::from_fn(|side| ties.iter().map(|tie| tie[side]).collect());
    for couple in matcher.nearby(0.0) {
        // Where both keep their ids, it is only the boundary between them that moved.
        let is_adjustment = kept.old.contains(&couple.old) && kept.new.contains(&couple.new);
        if !is_adjustment && matcher.shapes(couple).is_some_and(share_ground) {
            ties.push(couple);
        }
    }
    for family in matcher.families(&ties) {
        matcher.match_family(family);
    }
    matcher.match_couples(namesakes(matcher, f64::INFINITY));
    matcher.match_couples(shapeless(matcher));
}

/// Whether they overlap by more than a sliver. The narrower an overlap is, the more of an area it must be.
pub(super) fn share_ground(shapes: Pair<&Shape>) -> bool {
    let overlap = shapes.old.overlap(shapes.new);
    let min_share = match overlap.width {
        MAX_DRIFT.. => 0.0,
        1.0.. => 0.1,
        _ => 0.5,
    };
    overlap.area > min_share * shapes.old.area.min(shapes.new.area)
}

/// Those with the same id, if they are within reach: a number that went elsewhere must not tie two families.
fn namesakes(matcher: &Matcher<'_>, reach: f64) -> Vec<Couple> {
    best(matcher.sharing(|object| object.row.idu()), |couple| {
        let rows = matcher.rows(couple);
        if !rows.old.has_id_of(rows.new) {
            return None;
        }
        match matcher.shapes(couple) {
            Some(Pair { old, new }) if old.bounds.widened(reach).intersects(new.bounds) => {
                Some(-old.distance(new))
            }
            Some(_) => None,
            None => Some(f64::NEG_INFINITY),
        }
    })
}

/// A parcel without ground to go by keeps its section and number when its commune is absorbed.
fn shapeless<'a>(matcher: &Matcher<'a>) -> Vec<Couple> {
    let short_id = |object: &Object<'a>| {
        if object.shape.is_some() {
            return None;
        }
        let id = ParcelId::parse(object.row.idu()?)?;
        Some([id.section().letters(), id.number()].concat())
    };
    best(matcher.sharing(short_id), |couple| {
        let Pair { old, new } = matcher.rows(couple);
        (old.differences(new).count() <= 1).then_some(())
    })
}
