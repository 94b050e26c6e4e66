//! Ties labels to their owners, and places those that new objects need (§6).

use foldhash::HashSet;

use super::plan::{Object, Plan};
use super::source::References;
use crate::edigeo::fields::{LABELS, WORDS};
use crate::edigeo::record::writer::real;
use crate::edigeo::standard::Nature;
use crate::model::{Bounds, Geometry, Vertex, bearing};
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;
use crate::topology::predicates::segments;

/// The height of a label whose owner's class has none.
const USUAL_HEIGHT: f64 = 2.0;
/// The room that a letter of Times New Roman takes, as a share of its height.
const LETTER_WIDTH: f64 = 0.65;

/// Gives a new label the values that it lacks, and turns any label to the angle that its feature states.
pub(crate) fn fill_in(label: &mut Object, angle: Option<f64>) {
    let number = |code| label.value(code).and_then(|value| value.parse().ok());
    let stored = number("DI3")
        .zip(number("DI4"))
        .map(|(east, north)| bearing(east, north));
    let is_turned = |angle: &f64| {
        stored
            .is_none_or(|stored| ((angle - stored + 180.0).rem_euclid(360.0) - 180.0).abs() > 0.01)
    };
    let wanted = angle
        .filter(|angle| angle.is_finite())
        .or((label.is_fresh && stored.is_none()).then_some(0.0));
    if let Some((sin, cos)) = wanted
        .filter(is_turned)
        .map(|angle| angle.to_radians().sin_cos())
    {
        for (code, part) in [("DI1", -sin), ("DI2", cos), ("DI3", cos), ("DI4", sin)] {
            label.set(code, real((part * 1e6).round() / 1e6 + 0.0));
        }
    }
    let height = real(USUAL_HEIGHT);
    let usual = [
        ("FON", "Times New Roman"),
        ("HEI", &height),
        ("CEF", "+1."),
        ("CSP", "+0.2"),
        ("ATR", WORDS[0]),
    ];
    for (code, value) in usual
        .into_iter()
        .chain(["TYU", "TPA", "HTA", "VTA"].map(|code| (code, "1")))
    {
        if label.is_fresh && label.value(code).is_none() {
            label.set(code, value);
        }
    }
}

pub(crate) fn complete(plan: &mut Plan, references: &References<'_>) {
    let mut labelled = HashSet::default();
    let mut misplaced = Vec::new();
    let fresh = BoxIndex::new(plan.objects.iter().map(|object| {
        object
            .geometry
            .as_ref()
            .filter(|_| object.is_fresh)
            .map_or(Bounds::EMPTY, Geometry::bounds)
    }));
    for &(label, key) in references.labels.iter().filter(|(_, key)| !key.is_empty()) {
        let object = &plan.objects[label];
        let point = object.geometry.as_ref().and_then(measure::inner_point);
        let gap = |&owner: &usize| {
            let shape = plan.objects[owner].geometry.as_ref();
            shape
                .zip(point)
                .map_or(f64::MAX, |(shape, point)| measure::distance(shape, point))
        };
        let owners = references.find(plan, key, &object.stated_sheet);
        let owner = owners.into_iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let Some(owner) = owner else {
            let message = format!(
                "{}: no feature has the UID \"{key}\", so its label is not written",
                plan.describe(object)
            );
            plan.warnings.add_like("ownerless".to_owned(), message);
            plan.objects[label].is_left_out = true;
            continue;
        };
        labelled.insert((owner, object.value("ATR").unwrap_or("").to_owned()));
        // A label may stand outside its owner, but not on the part that has just been split from it.
        let is_on_new_part = |point: Vertex| {
            let others = fresh
                .search(Bounds::of([&point]))
                .map(|other| &plan.objects[other]);
            let shapes = others.filter(|other| other.class == plan.objects[owner].class);
            shapes
                .filter_map(|other| other.geometry.as_ref())
                .any(|shape| measure::covers(shape, point))
        };
        if !plan.objects[owner].is_fresh && gap(&owner) > 0.0 && point.is_some_and(is_on_new_part) {
            misplaced.push((label, owner));
        }
        plan.objects[label].owner = Some(owner);
    }
    for (label, owner) in misplaced {
        if let Some(inside) = plan.objects[owner]
            .geometry
            .as_ref()
            .and_then(measure::inner_point)
        {
            plan.objects[label].geometry = Some(Geometry::Point(to_centimetres(inside)));
        }
    }
    for owner in 0..plan.objects.len() {
        let object = &plan.objects[owner];
        let class = &plan.classes[object.class];
        let height = class
            .standard
            .and_then(|class| class.label_height)
            .filter(|_| object.is_fresh || !references.has_labels);
        let Some((height, shape)) = height.zip(object.geometry.as_ref()) else {
            continue;
        };
        let words: Vec<(&str, usize)> = WORDS
            .iter()
            .filter_map(|&code| Some((code, object.value(code)?.trim().chars().count())))
            .filter(|word| word.1 > 0)
            .collect();
        let places = places(shape, class.nature, &words, height);
        for (&(code, _), (point, angle)) in words
            .iter()
            .zip(places)
            .filter(|(word, _)| !labelled.contains(&(owner, word.0.to_owned())))
        {
            let id = format!("Attribut_{code}_id_{}", plan.objects[owner].id);
            let number = plan.derive(LABELS, Some(id), Some(Geometry::Point(point)));
            let label = &mut plan.objects[number];
            label.set("ATR", code);
            label.set("HEI", real(height));
            label.owner = Some(owner);
            fill_in(label, Some(angle));
        }
    }
}

/// The lower left corner and the angle of each word, given its length in letters.
fn places(
    shape: &Geometry,
    nature: Nature,
    words: &[(&str, usize)],
    height: f64,
) -> Vec<(Vertex, f64)> {
    let Some(centre) = measure::inner_point(shape) else {
        return Vec::new();
    };
    let width = |&(_, letters): &(&str, usize)| (letters + 1) as f64 * LETTER_WIDTH * height;
    let total: f64 = words.iter().map(width).sum();
    let (start, angle) = match nature {
        Nature::Line => {
            let all = shape.paths().into_iter().flat_map(segments);
            let [a, b] = all
                .max_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])))
                .unwrap_or([centre; 2]);
            // Text reads from west to east (§7.5.2).
            let [from, to] = if a.sweep_order(b).is_le() {
                [a, b]
            } else {
                [b, a]
            };
            let share = (0.5 - total / 2.0 / from.distance(to)).max(0.0);
            (
                from.towards(to, share),
                bearing(to.x - from.x, to.y - from.y),
            )
        }
        Nature::Area => {
            let corner = Vertex {
                x: centre.x - (total - LETTER_WIDTH * height) / 2.0,
                y: centre.y - height / 3.0,
                ..centre
            };
            (
                if measure::depth(shape, corner) > 0.1 {
                    corner
                } else {
                    centre
                },
                0.0,
            )
        }
        _ => (centre, 0.0),
    };
    let ((sin, cos), mut along) = (angle.to_radians().sin_cos(), 0.0);
    let place = |word| {
        let corner = Vertex {
            x: start.x + along * cos,
            y: start.y + along * sin,
            ..start
        };
        along += width(word);
        (to_centimetres(corner), angle)
    };
    words.iter().map(place).collect()
}

fn to_centimetres(point: Vertex) -> Vertex {
    let [x, y] = point.xy().map(|value| (value * 100.0).round() / 100.0);
    Vertex { x, y, ..point }
}
