//! Finds the objects whose geometry was changed, from the traces that each kind of edit leaves.

use std::collections::BTreeSet;

use super::finder::{Arrows, Finder};
use super::grid::{self, Fit};
use super::references::{Gone, LooseEnds};
use crate::edigeo::fields::LABELS;
use crate::edigeo::rules::links::{Tie, is_within};
use crate::edigeo::standard::{Nature, PARCEL};
use crate::edigeo::write::plan::{Link, Object, Plan, ShapeChange};
use crate::topology::measure;

/// The parts of a split are nearer to each other than this, in metres.
const SPLIT_GAP: f64 = 0.1;
/// A street number is drawn on its point. Farther than this, one of the two was moved.
const MAX_NUMBER_GAP: f64 = 5.0;

/// What a trace says of one object.
struct Trace {
    object: usize,
    shape: ShapeChange,
}

impl Trace {
    fn certain(object: usize) -> Self {
        let shape = ShapeChange::Certain;
        Self { object, shape }
    }

    fn likely(object: usize) -> Self {
        let shape = ShapeChange::Likely;
        Self { object, shape }
    }
}

/// Each step takes in what the earlier ones found.
pub(super) fn detect(plan: &mut Plan<'_>, loose_ends: &mut LooseEnds) {
    apply(off_grid(plan), plan);
    apply(splits(plan), plan);
    apply(mergers(plan, loose_ends), plan);
    let broken = broken_links(plan);
    apply(blame(plan, &broken), plan);
    for link in broken {
        plan.links.remove(&link);
        loose_ends.unsettled.insert(link.child);
    }
    apply(street_numbers_away_from_their_labels(plan), plan);
}

fn apply(traces: Vec<Trace>, plan: &mut Plan<'_>) {
    for Trace { object, shape } in traces {
        plan.objects[object].change.raise(shape);
    }
}

/// Lots are in whole centimetres, and what is drawn with a mouse is not. That says nothing of a plan that
/// was reprojected, and in one that Arpent wrote, an earlier edit may be the cause.
fn off_grid(plan: &Plan<'_>) -> Vec<Trace> {
    let mut traces = Vec::new();
    let mut on_count = 0;
    let mut off_count = 0;
    for (index, object) in plan.objects.iter().enumerate() {
        let Some(geometry) = &object.geometry else {
            continue;
        };
        if object.change.is_new {
            continue;
        }
        // The writer's own labels are on the grid in any plan.
        let weight = usize::from(!object.is(LABELS));
        let shape = match grid::fit(geometry) {
            Fit::OnGrid => {
                on_count += weight;
                continue;
            }
            Fit::PointOff => ShapeChange::None,
            Fit::CornerOff if plan.is_published => ShapeChange::Retouched,
            Fit::CornerOff => ShapeChange::Likely,
        };
        off_count += weight;
        traces.push(Trace {
            object: index,
            shape,
        });
    }
    if off_count > on_count {
        traces.clear();
    }
    traces
}

/// A copy that touches its original was cut from it, and so was a new parcel that has just the land that it lacks.
fn splits(plan: &Plan<'_>) -> Vec<Trace> {
    let mut old_parcels = plan.objects_of(PARCEL);
    old_parcels.retain(|&parcel| !plan.objects[parcel].change.is_new);
    let old_parcels = Finder::among(&plan.objects, old_parcels);
    let mut traces = Vec::new();
    for object in plan.objects.iter().filter(|object| object.change.is_new) {
        let Some(shape) = &object.geometry else {
            continue;
        };
        if let Some(original) = object.original {
            let whole = plan.objects[original].geometry.as_ref();
            if object.class.nature != Nature::Point
                && whole.is_some_and(|whole| is_within(shape, whole, SPLIT_GAP))
            {
                traces.push(Trace::certain(original));
            }
        } else if object.is(PARCEL) {
            for neighbour in old_parcels.within(shape, SPLIT_GAP) {
                if has_lost(&plan.objects[neighbour], measure::area(shape)) {
                    traces.push(Trace::certain(neighbour));
                }
            }
        }
    }
    traces
}

/// How much larger a parcel is drawn than its legal area.
fn surplus(parcel: &Object<'_>) -> Option<f64> {
    Some(measure::area(parcel.geometry.as_ref()?) - parcel.number("SUPF")?)
}

/// Whether a parcel is short of its legal area by about this much.
fn has_lost(parcel: &Object<'_>, area: f64) -> bool {
    const MIN_AREA: f64 = 2.0;
    area > MIN_AREA && surplus(parcel).is_some_and(|surplus| (surplus + area).abs() < area / 5.0)
}

/// A parcel that now covers the ground of a deleted one has taken it in.
fn mergers(plan: &Plan<'_>, loose_ends: &mut LooseEnds) -> Vec<Trace> {
    let mut traces = Vec::new();
    if loose_ends.gone.is_empty() {
        return traces;
    }
    let parcels = Finder::of_class(&plan.objects, PARCEL);
    let arrows = Arrows::new(&plan.objects);
    for gone in loose_ends.gone.values().filter(|gone| gone.was_parcel) {
        let Some(heir) = heir_of(gone, plan, &parcels, &arrows) else {
            loose_ends.unsettled.extend(&gone.children);
            continue;
        };
        traces.push(Trace::certain(heir));
        for &child in &gone.children {
            loose_ends.heirs.entry(child).or_default().push(heir);
        }
    }
    traces
}

fn heir_of(
    gone: &Gone,
    plan: &Plan<'_>,
    parcels: &Finder<'_>,
    arrows: &Arrows<'_>,
) -> Option<usize> {
    let mut places = Vec::new();
    if let Some(label) = gone.label {
        let arrow_ends = arrows.ends_near(label);
        // Without an arrow, the label stood in its parcel.
        if arrow_ends.is_empty() {
            return parcels.at(label);
        }
        places.push(label);
        places.extend(arrow_ends);
    }
    for &child in &gone.children {
        let child = &plan.objects[child];
        if child.class.nature == Nature::Area
            && let Some(point) = child.inner_point()
        {
            places.push(point);
        }
    }
    // These places may always have been a neighbour's, so the parcel there must show some other trace.
    let mut candidates = places.into_iter().filter_map(|place| parcels.at(place));
    candidates.find(|&parcel| {
        let change = plan.objects[parcel].change;
        change.is_certain() || change.may_be_reshaped()
    })
}

fn tie_to_parcel(plan: &Plan<'_>, link: Link) -> Option<Tie> {
    let relation = plan.catalog.relations[link.relation].standard?;
    let child = plan.objects[link.child].class.name.as_str();
    let is_as_declared = relation.children.contains(&child) && plan.objects[link.parent].is(PARCEL);
    (relation.parent == PARCEL && is_as_declared).then(|| Tie::of(relation))
}

fn agrees(plan: &Plan<'_>, tie: Tie, child: usize, parent: usize) -> bool {
    match (
        &plan.objects[child].geometry,
        &plan.objects[parent].geometry,
    ) {
        (Some(child), Some(parent)) => tie.agrees(child, parent),
        _ => true,
    }
}

fn broken_links(plan: &Plan<'_>) -> Vec<Link> {
    let is_broken = |link: &Link| {
        tie_to_parcel(plan, *link).is_some_and(|tie| !agrees(plan, tie, link.child, link.parent))
    };
    plan.links.iter().copied().filter(is_broken).collect()
}

/// Says which end of each broken link has moved.
fn blame(plan: &Plan<'_>, broken: &[Link]) -> Vec<Trace> {
    let mut traces = Vec::new();
    if broken.is_empty() {
        return traces;
    }
    let parcels = Finder::of_class(&plan.objects, PARCEL);
    let displaced = parcels_away_from_their_labels(plan);
    for links in broken.chunk_by(|a, b| a.child == b.child) {
        let child = &plan.objects[links[0].child];
        let is_wholly_away = plan.links_of(links[0].child).count() == links.len();
        let Some(shape) = &child.geometry else {
            continue;
        };
        let now_on = parcels.within(shape, SPLIT_GAP);
        for link in links {
            let parcel = &plan.objects[link.parent];
            let is_on_other_part =
                |&other: &usize| plan.objects[other].original == Some(link.parent);
            if now_on.iter().any(is_on_other_part) {
                continue;
            }
            let taker = now_on
                .iter()
                .find(|&&other| has_taken_from(&plan.objects[other], parcel));
            // A redrawn parcel leaves a child on public land or on its neighbour, and no farther.
            let has_withdrawn = parcel.change.may_be_reshaped()
                && now_on
                    .iter()
                    .all(|&other| touch(&plan.objects[other], parcel));
            let is_displaced = displaced.contains(&link.parent) && !parcel.change.is_reshaped();
            if child.change.may_be_reshaped() {
                traces.push(Trace::certain(link.child));
            } else if let Some(&taker) = taker {
                traces.extend([link.parent, taker].map(Trace::certain));
            } else if has_withdrawn || is_displaced {
                traces.push(Trace::certain(link.parent));
            } else if is_wholly_away || child.class.nature == Nature::Area {
                traces.push(Trace::certain(link.child));
            } else {
                // A stone that still marks one parcel has more likely been left by the other.
                traces.push(Trace::likely(link.parent));
            }
        }
    }
    traces
}

/// Whether one parcel has gained the land that its neighbour has lost.
fn has_taken_from(taker: &Object<'_>, giver: &Object<'_>) -> bool {
    surplus(taker).is_some_and(|gain| has_lost(giver, gain)) && touch(taker, giver)
}

fn touch(one: &Object<'_>, other: &Object<'_>) -> bool {
    match (&one.geometry, &other.geometry) {
        (Some(one), Some(other)) => is_within(one, other, SPLIT_GAP),
        _ => false,
    }
}

/// Those whose label is outside them, with no arrow to explain it.
fn parcels_away_from_their_labels(plan: &Plan<'_>) -> BTreeSet<usize> {
    let arrows = Arrows::new(&plan.objects);
    let mut parcels = BTreeSet::new();
    for label in plan.objects_of(LABELS) {
        let label = &plan.objects[label];
        if let Some(owner) = label.owner.filter(|&owner| plan.objects[owner].is(PARCEL))
            && let (Some(point), Some(shape)) = (label.inner_point(), &plan.objects[owner].geometry)
            && measure::distance(shape, point) > MAX_NUMBER_GAP
            && !arrows.lead_into(point, shape)
        {
            parcels.insert(owner);
        }
    }
    parcels
}

fn street_numbers_away_from_their_labels(plan: &Plan<'_>) -> Vec<Trace> {
    let mut traces = Vec::new();
    for label in plan.objects_of(LABELS) {
        let label = &plan.objects[label];
        if let Some(owner) = label
            .owner
            .filter(|&owner| plan.objects[owner].is("NUMVOIE"))
            && !label.change.may_be_reshaped()
            && let Some(point) = plan.objects[owner].inner_point()
            && (MAX_NUMBER_GAP..f64::INFINITY).contains(&label.distance_to(point))
        {
            traces.push(Trace::certain(owner));
        }
    }
    traces
}
