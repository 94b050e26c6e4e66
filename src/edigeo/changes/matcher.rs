//! The objects of one class that are still to be explained, and the ways to find their counterparts.

use std::hash::Hash;

use foldhash::{HashMap, HashSet};

use super::groups::Groups;
use super::plane::Plane;
use super::row::Row;
use super::shape::{Shape, TOLERANCE};
use super::side::{Pair, Side};
use crate::model::Bounds;
use crate::topology::pairs::BoxIndex;

pub(super) struct Object<'a> {
    pub row: Row<'a>,
    pub shape: Option<Shape>,
}

/// An old object and a new one, by their positions.
pub(super) type Couple = Pair<usize>;

/// What one event takes and what it leaves, by their positions.
pub(super) struct Match {
    pub members: Pair<Vec<usize>>,
    pub is_same_shape: bool,
}

pub(super) struct Matcher<'a> {
    objects: Pair<Vec<Object<'a>>>,
    is_free: Pair<Vec<bool>>,
    new_index: BoxIndex,
    matches: Vec<Match>,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(rows: &Pair<Vec<Row<'a>>>, plane: Plane) -> Self {
        let object = |row: &Row<'a>| Object {
            row: *row,
            shape: row.geometry().and_then(|it| Shape::new(&it, plane)),
        };
        let objects: Pair<Vec<_>> = Pair::from_fn(|side| rows[side].iter().map(object).collect());
        let bounds =
            |object: &Object<'_>| object.shape.as_ref().map_or(Bounds::EMPTY, |it| it.bounds);
        Self {
            is_free: Pair::from_fn(|side| vec![true; rows[side].len()]),
            new_index: BoxIndex::new(objects.new.iter().map(bounds)),
            objects,
            matches: Vec::new(),
        }
    }

    pub(super) fn object(&self, side: Side, index: usize) -> &Object<'a> {
        &self.objects[side][index]
    }

    pub(super) fn rows(&self, couple: Couple) -> Pair<&Row<'a>> {
        Pair::from_fn(|side| &self.objects[side][couple[side]].row)
    }

    /// `None` unless both have one.
    pub(super) fn shapes(&self, couple: Couple) -> Option<Pair<&Shape>> {
        Some(Pair {
            old: self.objects.old[couple.old].shape.as_ref()?,
            new: self.objects.new[couple.new].shape.as_ref()?,
        })
    }

    pub(super) fn matches(&self) -> &[Match] {
        &self.matches
    }

    pub(super) fn free(&self, side: Side) -> impl Iterator<Item = usize> {
        (0..self.objects[side].len()).filter(move |&index| self.is_free[side][index])
    }

    /// The free objects whose bounds are within reach of each other.
    pub(super) fn nearby(&self, reach: f64) -> Vec<Couple> {
        let mut couples = Vec::new();
        for old in self.free(Side::Old) {
            if let Some(shape) = &self.objects.old[old].shape {
                let found = self.new_index.search(shape.bounds.widened(reach));
                let free = found.filter(|&new| self.is_free.new[new]);
                couples.extend(free.map(|new| Couple { old, new }));
            }
        }
        couples
    }

    /// The free objects that have the same key.
    pub(super) fn sharing<K: Hash + Eq>(
        &self,
        key: impl Fn(&Object<'a>) -> Option<K>,
    ) -> Vec<Couple> {
        /// A key that more objects share tells nothing, and would take quadratic time.
        const MAX_NAMESAKES: usize = 16;
        let mut by_key: HashMap<K, Vec<usize>> = HashMap::default();
        for new in self.free(Side::New) {
            if let Some(key) = key(&self.objects.new[new]) {
                by_key.entry(key).or_default().push(new);
            }
        }
        by_key.retain(|_, namesakes| namesakes.len() <= MAX_NAMESAKES);
        let mut couples = Vec::new();
        for old in self.free(Side::Old) {
            if let Some(namesakes) = key(&self.objects.old[old]).and_then(|key| by_key.get(&key)) {
                couples.extend(namesakes.iter().map(|&new| Couple { old, new }));
            }
        }
        couples
    }

    /// The groups of objects that these couples tie together.
    pub(super) fn families(&self, ties: &[Couple]) -> Vec<Pair<Vec<usize>>> {
        let old_count = self.objects.old.len();
        let mut groups = Groups::new(old_count + self.objects.new.len());
        for tie in ties {
            groups.tie(tie.old, old_count + tie.new);
        }
        let split = |members: Vec<usize>| {
            let mut family: Pair<Vec<usize>> = Pair::default();
            for member in members {
                match member.checked_sub(old_count) {
                    Some(new) => family.new.push(new),
                    None => family.old.push(member),
                }
            }
            family
        };
        groups.finish().into_iter().map(split).collect()
    }

    /// Matches the objects that have not moved, preferring those that keep their id, then most of their attributes.
    pub(super) fn match_same_shapes(&mut self) {
        let mut couples = self.nearby(TOLERANCE);
        couples.retain(|&couple| self.shapes(couple).is_some_and(|it| it.old.is_same(it.new)));
        let chosen = best(couples, |couple| {
            let Pair { old, new } = self.rows(couple);
            let difference_count = old.differences(new).count();
            Some((
                old.has_id_of(new),
                -(difference_count as i64),
                old.uid() == new.uid(),
            ))
        });
        for couple in chosen {
            self.add(Pair::from_fn(|side| vec![couple[side]]), true);
        }
    }

    pub(super) fn match_couples(&mut self, couples: Vec<Couple>) {
        for couple in couples {
            self.match_family(Pair::from_fn(|side| vec![couple[side]]));
        }
    }

    pub(super) fn match_family(&mut self, members: Pair<Vec<usize>>) {
        let is_shapeless = |&side: &Side| {
            let mut objects = members[side].iter().map(|&index| self.object(side, index));
            objects.all(|object| object.shape.is_none())
        };
        let is_same_shape = Side::BOTH.iter().all(is_shapeless);
        self.add(members, is_same_shape);
    }

    fn add(&mut self, members: Pair<Vec<usize>>, is_same_shape: bool) {
        for side in Side::BOTH {
            for &index in &members[side] {
                self.is_free[side][index] = false;
            }
        }
        self.matches.push(Match {
            members,
            is_same_shape,
        });
    }
}

/// Chooses couples from the highest score down, so that no object is in two. One without a score is refused.
pub(super) fn best<S: PartialOrd>(
    couples: Vec<Couple>,
    score: impl Fn(Couple) -> Option<S>,
) -> Vec<Couple> {
    let mut scored: Vec<(S, Couple)> = couples
        .into_iter()
        .filter_map(|couple| Some((score(couple)?, couple)))
        .collect();
    scored.sort_by(|one, other| {
        let by_score = other
            .0
            .partial_cmp(&one.0)
            .unwrap_or(std::cmp::Ordering::Equal);
        by_score.then(one.1.cmp(&other.1))
    });
    let mut taken: Pair<HashSet<usize>> = Pair::default();
    let mut chosen = Vec::new();
    for (_, couple) in scored {
        if !taken.old.contains(&couple.old) && taken.new.insert(couple.new) {
            taken.old.insert(couple.old);
            chosen.push(couple);
        }
    }
    chosen
}
