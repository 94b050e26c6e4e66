//! Takes links from the link tables, and works out from geometry those that an edit has made or undone.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::{Link, Object, Plan};
use super::source::References;
use crate::edigeo::standard::{Nature, PARCEL, RELATIONS, Relation};
use crate::model::Geometry;
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;

/// How far, in metres, a stone or a symbol may be from the boundary that it marks.
const ON_BOUNDARY: f64 = 0.1;
/// How far a street number may be from its parcel.
const IN_STREET: f64 = 25.0;
/// The share of a building that may stick out into a parcel without standing on it.
const OVERHANG: f64 = 0.01;
const STREET_NUMBER: &str = "NUMVOIE";

pub(crate) fn complete(plan: &mut Plan, references: &References<'_>) {
    // For each child, the halves of a split parent, to which its link in the table may or may not apply.
    let mut doubtful: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &(relation, [child, parent, sheet]) in &references.links {
        let [children, parents] = [child, parent].map(|key| references.find(plan, key, sheet));
        if children.is_empty() || parents.is_empty() {
            let (table, lost) = (
                &plan.relations[relation],
                if children.is_empty() { child } else { parent },
            );
            let message = format!(
                "layer {table}: no feature has the UID \"{lost}\", so its link is not written"
            );
            plan.warnings
                .add_like(format!("dangling {relation}"), message);
        }
        for (&child, &parent) in children
            .iter()
            .flat_map(|child| parents.iter().map(move |parent| (child, parent)))
        {
            let [is_child_fresh, is_parent_fresh] =
                [child, parent].map(|end| plan.objects[end].is_fresh);
            let is_shared = children.len() > 1 || parents.len() > 1;
            if relation >= RELATIONS.len() || !is_shared || !(is_child_fresh || is_parent_fresh) {
                plan.links.insert(Link {
                    relation,
                    child,
                    parent,
                });
            } else if parents.len() > 1 {
                doubtful.entry(child).or_default().push(parent);
            }
        }
    }
    for (number, relation) in RELATIONS.iter().enumerate() {
        let parents = plan.objects_of(relation.parent);
        let is_new = |object: usize| plan.objects[object].is_fresh || !references.has_links;
        let fresh: Vec<usize> = parents
            .iter()
            .copied()
            .filter(|&parent| is_new(parent))
            .collect();
        let finder = Finder {
            plan,
            relation,
            index: plan.index_of(&parents),
            parents: &parents,
        };
        let (fresh_index, mut changes) = (plan.index_of(&fresh), Vec::new());
        let is_near_fresh = |object: usize| {
            fresh_index
                .search(plan.objects[object].bounds().widened(ON_BOUNDARY))
                .next()
                .is_some()
        };
        for child in relation
            .children
            .iter()
            .flat_map(|class| plan.objects_of(class))
        {
            let link = |parent| Link {
                relation: number,
                child,
                parent,
            };
            let old: BTreeSet<usize> = plan
                .links
                .range(link(0)..=link(usize::MAX))
                .map(|link| link.parent)
                .collect();
            if is_new(child) && old.is_empty() {
                changes.extend(
                    finder
                        .parents(child)
                        .into_iter()
                        .map(|parent| (link(parent), true)),
                );
            } else if let Some(halves) = doubtful
                .get(&child)
                .filter(|_| plan.class_name(child) == STREET_NUMBER)
            {
                changes.extend(
                    finder
                        .nearest(&plan.objects[child], halves.iter().copied(), f64::MAX)
                        .map(|half| (link(half), true)),
                );
            } else if plan.class_name(child) != STREET_NUMBER
                && (doubtful.contains_key(&child)
                    || is_near_fresh(child)
                    || (old.is_empty() && !fresh.is_empty()))
            {
                let found = finder.parents(child);
                let gained: Vec<usize> = found
                    .iter()
                    .copied()
                    .filter(|&parent| is_new(parent))
                    .collect();
                // What now lies on a new parcel may have left the one that it was cut from.
                let lost = old.iter().filter(|&&parent| {
                    !gained.is_empty() && !found.contains(&parent) && is_near_fresh(parent)
                });
                changes.extend(lost.map(|&parent| (link(parent), false)));
                changes.extend(gained.into_iter().map(|parent| (link(parent), true)));
            }
        }
        for (link, is_kept) in changes {
            if is_kept {
                plan.links.insert(link)
            } else {
                plan.links.remove(&link)
            };
        }
    }
}

struct Finder<'f> {
    plan: &'f Plan,
    relation: &'f Relation,
    parents: &'f [usize],
    index: BoxIndex,
}

impl Finder<'_> {
    fn shape(&self, object: usize) -> Option<&Geometry> {
        self.plan.objects[object].geometry.as_ref()
    }

    fn nearest(
        &self,
        child: &Object,
        among: impl Iterator<Item = usize>,
        reach: f64,
    ) -> Option<usize> {
        let point = measure::inner_point(child.geometry.as_ref()?)?;
        let gaps = among
            .filter_map(|parent| Some((measure::distance(self.shape(parent)?, point), parent)));
        gaps.filter(|&(gap, _)| gap <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .map(|(_, parent)| parent)
    }

    fn parents(&self, number: usize) -> Vec<usize> {
        let (child, class) = (
            &self.plan.objects[number],
            &self.plan.classes[self.plan.objects[number].class],
        );
        let near = |reach| {
            self.index
                .search(child.bounds().widened(reach))
                .map(|rank| self.parents[rank])
        };
        if self.relation.parent != PARCEL {
            // Sheets, sections and communes were matched by their ids when the sheets were found.
            let shares_sheet =
                |&parent: &usize| !self.plan.objects[parent].sheets.is_disjoint(&child.sheets);
            let found: Vec<usize> = self.parents.iter().copied().filter(shares_sheet).collect();
            return match &found[..] {
                [_] => found,
                [] if child.sheets.is_empty() => self
                    .nearest(child, self.parents.iter().copied(), f64::MAX)
                    .into_iter()
                    .collect(),
                _ => self
                    .nearest(child, found.into_iter(), f64::MAX)
                    .into_iter()
                    .collect(),
            };
        }
        let Some(shape) = &child.geometry else {
            return Vec::new();
        };
        if class.name == STREET_NUMBER {
            return self
                .nearest(child, near(IN_STREET), IN_STREET)
                .into_iter()
                .collect();
        } else if self.relation.has_one_parent {
            return self.nearest(child, near(0.0), 0.0).into_iter().collect();
        }
        let is_on = |parcel: &Geometry| match class.nature {
            Nature::Area => measure::overlap(shape, parcel) > OVERHANG * measure::area(shape),
            _ => shape
                .paths()
                .concat()
                .iter()
                .any(|&point| measure::distance(parcel, point) <= ON_BOUNDARY),
        };
        near(ON_BOUNDARY)
            .filter(|&parent| self.shape(parent).is_some_and(is_on))
            .collect()
    }
}
