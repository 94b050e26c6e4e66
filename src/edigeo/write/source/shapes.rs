//! Turns a feature's geometry into points, lines or polygons that a lot can hold.

use std::f64::consts::PI;

use super::columns::Row;
use crate::diag::{Message, Result, message};
use crate::edigeo::standard::Nature;
use crate::edigeo::write::notes::Notes;
use crate::edigeo::write::plan::Object;
use crate::model::{CircularArc, Geometry, GeometryKind, Vertex};
use crate::topology::curves::straightened;

/// How far, in metres, a line may stray from the curve that it stands for, where the spacing allows.
const CURVE_TOLERANCE: f64 = 0.001;
/// The 10 cm of §7.5.1.2, and what rounding both points to the centimetre can take from them.
const MIN_SPACING: f64 = 0.115;
const MAX_STEPS: f64 = 10_000.0;

/// A collection of what the object's class is made of. Rings are closed and repeat no vertex.
pub(super) fn read(
    row: Row<'_>,
    object: &Object<'_>,
    notes: &mut Notes,
) -> Result<Option<Geometry>> {
    let mut note = |kind: &str, cause: Message| {
        let text = message!("{object}: {cause}", object = object.describe(), cause);
        notes.example(format!("{kind} {}", object.class.name), text);
    };
    let mut parts = Vec::new();
    if row.batch.wkb(row.index).is_some() {
        let Some(geometry) = row.batch.geometry(row.index) else {
            return Err(object.refuse(message!("the geometry is of a type that EDIGÉO lacks")));
        };
        if !is_finite(&geometry) {
            return Err(object.refuse(message!("the geometry has a coordinate that is not finite")));
        }
        if has_arcs(&geometry) {
            let cause = message!(
                "the cadastre has no arcs, so they become lines whose points are at least 10 cm apart"
            );
            note("arcs", cause);
        }
        parts = simple_parts(geometry);
    }
    for part in &mut parts {
        prepare(part, object.class.nature).map_err(|cause| object.refuse(cause))?;
    }
    if parts.is_empty() {
        let cause = message!("it has no geometry, which the standard requires");
        note("no geometry", cause);
    }
    Ok(Geometry::of_parts(GeometryKind::Collection, parts))
}

pub(super) fn first_nature(geometry: Geometry) -> Option<Nature> {
    if !is_finite(&geometry) {
        return None;
    }
    simple_parts(geometry).first().map(nature_of)
}

fn nature_of(geometry: &Geometry) -> Nature {
    match geometry {
        Geometry::Point(_) => Nature::Point,
        Geometry::LineString(_) => Nature::Line,
        Geometry::Polygon(_) => Nature::Area,
        _ => Nature::Complex,
    }
}

/// WKB writes an empty point as one that is not a number.
fn is_empty(geometry: &Geometry) -> bool {
    matches!(geometry, Geometry::Point(point) if point.x.is_nan()) || geometry.vertex_count() == 0
}

fn is_finite(geometry: &Geometry) -> bool {
    let mut vertices = geometry.paths().into_iter().flatten();
    is_empty(geometry) || vertices.all(|vertex| vertex.is_usable())
}

fn has_arcs(geometry: &Geometry) -> bool {
    match geometry {
        Geometry::CircularString(_) => true,
        Geometry::Parts(_, parts) => parts.iter().any(has_arcs),
        _ => false,
    }
}

fn simple_parts(geometry: Geometry) -> Vec<Geometry> {
    let geometry = match geometry {
        Geometry::CircularString(_)
        | Geometry::Parts(GeometryKind::CompoundCurve | GeometryKind::CurvePolygon, _) => {
            straightened(&without_arcs(geometry), CURVE_TOLERANCE)
        }
        Geometry::Parts(_, parts) => return parts.into_iter().flat_map(simple_parts).collect(),
        simple => simple,
    };
    if is_empty(&geometry) {
        return Vec::new();
    }
    vec![geometry]
}

fn prepare(part: &mut Geometry, nature: Nature) -> std::result::Result<(), Message> {
    if nature_of(part) != nature {
        return Err(match nature {
            Nature::Point => message!("the geometry is not a point, as its class requires"),
            Nature::Line => message!("the geometry is not a line, as its class requires"),
            _ => message!("the geometry is not an area, as its class requires"),
        });
    }
    match part {
        Geometry::LineString(line) if line.len() < 2 => {
            return Err(message!("the geometry has a line of one point"));
        }
        Geometry::Polygon(rings) => {
            rings.retain(|ring| !ring.is_empty());
            rings.iter_mut().for_each(close);
        }
        _ => {}
    }
    Ok(())
}

fn close(ring: &mut Vec<Vertex>) {
    let first = ring[0];
    ring.dedup_by(|next, last| next.coincides(*last));
    if ring.len() > 1 && ring[ring.len() - 1].coincides(first) {
        ring.pop();
    }
    ring.push(first);
}

fn without_arcs(geometry: Geometry) -> Geometry {
    match geometry {
        Geometry::CircularString(points) => {
            let mut line = Vec::new();
            for arc in points.windows(3).step_by(2) {
                line.pop();
                line.extend(stroke([arc[0], arc[1], arc[2]]));
            }
            Geometry::LineString(line)
        }
        Geometry::Parts(kind, parts) => {
            Geometry::Parts(kind, parts.into_iter().map(without_arcs).collect())
        }
        straight => straight,
    }
}

/// Equal steps along an arc. They are the same from either end, as two neighbours must share them.
fn stroke([start, middle, end]: [Vertex; 3]) -> Vec<Vertex> {
    if end.sweep_order(start).is_lt() {
        let mut line = stroke([end, middle, start]);
        line.reverse();
        return line;
    }
    let Some(arc) = CircularArc::through(start, middle, end) else {
        return vec![start, middle, end];
    };
    let sweep = arc.sweep.abs();
    let for_tolerance = (sweep * (arc.radius / (8.0 * CURVE_TOLERANCE)).sqrt()).ceil();
    let least_turn = 2.0 * (MIN_SPACING / (2.0 * arc.radius)).min(1.0).asin();
    let for_spacing = (sweep / least_turn).floor();
    // Most of a circle needs three steps to enclose anything.
    let min_steps = if sweep > PI { 3.0 } else { 1.0 };
    let steps = for_tolerance.min(for_spacing).clamp(min_steps, MAX_STEPS) as u32;

    let mut line = vec![start];
    for step in 1..steps {
        let fraction = f64::from(step) / f64::from(steps);
        line.push(Vertex {
            z: start.towards(end, fraction).z,
            ..arc.at(fraction)
        });
    }
    line.push(end);
    line
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::predicates::segments;

    fn quarter(radius: f64) -> [Vertex; 3] {
        let middle = radius * 0.5_f64.sqrt();
        [(radius, 0.0), (middle, middle), (0.0, radius)].map(|(x, y)| Vertex::new(x, y))
    }

    #[test]
    fn a_tight_curve_keeps_its_spacing_and_a_wide_one_its_tolerance() {
        for radius in [0.1, 0.3, 1.0, 2.0, 50.0] {
            let line = stroke(quarter(radius));
            assert!(segments(&line).all(|[a, b]| a.distance(b) >= 0.1));
        }
        let sag = |[a, b]: [Vertex; 2]| 50.0 - a.towards(b, 0.5).distance(Vertex::default());
        assert!(segments(&stroke(quarter(50.0))).all(|edge| sag(edge) <= CURVE_TOLERANCE));
    }

    #[test]
    fn two_neighbours_get_the_same_points_from_their_common_arc() {
        let [start, middle, end] = quarter(7.0);
        let mut back = stroke([end, middle, start]);
        back.reverse();
        assert_eq!(stroke([start, middle, end]), back);
    }
}
