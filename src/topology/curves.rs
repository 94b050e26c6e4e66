//! Turns curves into lines that stay within a tolerance of them.

use std::f64::consts::TAU;

use crate::model::{CircularArc, Geometry, GeometryKind, Vertex};

/// No curve gets more steps than this, whatever its size.
const MOST_STEPS: f64 = 10_000.0;

/// The equal steps that keep a curve within `tolerance`, given the most that its second derivative
/// reaches when the parameter runs from 0 to 1.
fn steps(second_derivative: f64, tolerance: f64) -> usize {
    (second_derivative / (8.0 * tolerance))
        .sqrt()
        .ceil()
        .clamp(1.0, MOST_STEPS) as usize
}

/// Appends the circular arc through three points, which all stay as they are.
pub(crate) fn stroke_circular(
    [start, middle, end]: [Vertex; 3],
    tolerance: f64,
    out: &mut Vec<Vertex>,
) {
    out.push(start);
    let Some(arc) = CircularArc::through(start, middle, end) else {
        return out.extend([middle, end]);
    };
    let turn = arc
        .fraction_at((middle.y - arc.centre.y).atan2(middle.x - arc.centre.x))
        .min(1.0);
    for (from, to, first, share) in [(start, middle, 0.0, turn), (middle, end, turn, 1.0 - turn)] {
        let count = steps(arc.radius * (arc.sweep * share).powi(2), tolerance);
        out.extend((1..count).map(|step| {
            let fraction = step as f64 / count as f64;
            Vertex {
                z: from.towards(to, fraction).z,
                ..arc.at(first + share * fraction)
            }
        }));
        out.push(to);
    }
}

/// The geometry with its circular arcs made of straight pieces, in the types that hold no curve.
pub(crate) fn straightened(geometry: &Geometry, tolerance: f64) -> Geometry {
    let line = |curve: &Geometry| {
        let mut vertices = straightened(curve, tolerance).paths().concat();
        vertices.dedup();
        vertices
    };
    match geometry {
        Geometry::CircularString(points) => {
            let mut vertices = Vec::new();
            for arc in points.windows(3).step_by(2) {
                vertices.pop();
                stroke_circular([arc[0], arc[1], arc[2]], tolerance, &mut vertices);
            }
            Geometry::LineString(vertices)
        }
        Geometry::Parts(GeometryKind::CompoundCurve, parts) => {
            let mut vertices: Vec<Vertex> = parts.iter().flat_map(line).collect();
            vertices.dedup();
            Geometry::LineString(vertices)
        }
        Geometry::Parts(GeometryKind::CurvePolygon, rings) => {
            Geometry::Polygon(rings.iter().map(line).collect())
        }
        Geometry::Parts(kind, parts) => {
            let kind = match kind {
                GeometryKind::MultiCurve => GeometryKind::MultiLineString,
                GeometryKind::MultiSurface => GeometryKind::MultiPolygon,
                _ => *kind,
            };
            Geometry::Parts(
                kind,
                parts
                    .iter()
                    .map(|part| straightened(part, tolerance))
                    .collect(),
            )
        }
        _ => geometry.clone(),
    }
}

fn weighted(terms: &[(f64, Vertex)]) -> Vertex {
    let sum = |axis: fn(&Vertex) -> f64| {
        terms
            .iter()
            .map(|(weight, point)| weight * axis(point))
            .sum()
    };
    Vertex {
        x: sum(|point| point.x),
        y: sum(|point| point.y),
        z: sum(|point| point.z),
    }
}

fn length(vector: Vertex) -> f64 {
    vector.x.hypot(vector.y).hypot(vector.z)
}

/// The arc from `start` to `end` of the ellipse with these ends of conjugate diameters, turning from
/// `major` towards `minor`. `None` if the ellipse is flat.
pub(crate) fn stroke_elliptical(
    [centre, start, end, major, minor]: [Vertex; 5],
    tolerance: f64,
) -> Option<Vec<Vertex>> {
    let from_centre = |point| weighted(&[(1.0, point), (-1.0, centre)]);
    let dot = |a: Vertex, b: Vertex| a.x * b.x + a.y * b.y + a.z * b.z;
    let (u, v) = (from_centre(major), from_centre(minor));
    let (uu, uv, vv) = (dot(u, u), dot(u, v), dot(v, v));
    let angle = |point| {
        let (along_u, along_v) = (dot(from_centre(point), u), dot(from_centre(point), v));
        (along_v * uu - along_u * uv).atan2(along_u * vv - along_v * uv)
    };
    let sweep = Some((angle(end) - angle(start)).rem_euclid(TAU))
        .filter(|&sweep| sweep > 0.0)
        .unwrap_or(TAU);
    let count = steps((uu + vv).sqrt() * sweep * sweep, tolerance);
    let between = (1..count).map(|step| {
        let (sin, cos) = (angle(start) + sweep * step as f64 / count as f64).sin_cos();
        weighted(&[(cos, u), (sin, v), (1.0, centre)])
    });
    (uu * vv > uv * uv).then(|| [start].into_iter().chain(between).chain([end]).collect())
}

/// Bézier pieces of one degree, each starting at the last point of the one before.
pub(crate) fn stroke_bezier(points: &[Vertex], degree: usize, tolerance: f64) -> Vec<Vertex> {
    let pieces = points.windows(degree + 1).step_by(degree);
    stroke_pieces(pieces, degree * (degree - 1), tolerance, |t, _, _| t)
}

/// The B-spline whose knots are evenly spaced throughout, so that it need not reach its end points.
pub(crate) fn stroke_b_spline(points: &[Vertex], degree: usize, tolerance: f64) -> Vec<Vertex> {
    let share = |t, round, rank| (t + (degree - rank) as f64) / (degree + 1 - round) as f64;
    stroke_pieces(points.windows(degree + 1), 1, tolerance, share)
}

/// De Casteljau's and de Boor's algorithms differ only in the share that each step takes.
fn stroke_pieces<'p>(
    pieces: impl Iterator<Item = &'p [Vertex]>,
    stiffness: usize,
    tolerance: f64,
    share: impl Fn(f64, usize, usize) -> f64,
) -> Vec<Vertex> {
    let (mut line, mut work) = (Vec::new(), Vec::new());
    for piece in pieces {
        let bend = |three: &[Vertex]| {
            length(weighted(&[
                (1.0, three[0]),
                (-2.0, three[1]),
                (1.0, three[2]),
            ]))
        };
        let count = steps(
            stiffness as f64 * piece.windows(3).map(bend).fold(0.0, f64::max),
            tolerance,
        );
        for step in usize::from(!line.is_empty())..=count {
            piece.clone_into(&mut work);
            for round in 1..piece.len() {
                for rank in (round..piece.len()).rev() {
                    let share = share(step as f64 / count as f64, round, rank);
                    work[rank] = weighted(&[(1.0 - share, work[rank - 1]), (share, work[rank])]);
                }
            }
            line.push(work[piece.len() - 1]);
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::predicates::segments;

    #[test]
    fn a_stroked_arc_keeps_its_points_and_its_tolerance() {
        let points = [
            Vertex::new(50.0, 0.0),
            Vertex::new(-30.0, -40.0),
            Vertex::new(0.0, 50.0),
        ];
        let mut line = Vec::new();
        stroke_circular(points, 0.001, &mut line);
        assert!(points.iter().all(|point| line.contains(point)));
        let off_circle = |point: Vertex| (point.distance(Vertex::default()) - 50.0).abs();
        assert!(line.iter().all(|&point| off_circle(point) < 1e-9));
        assert!(segments(&line).all(|[a, b]| off_circle(a.towards(b, 0.5)) <= 0.001));
        assert!(
            line[1].y < 0.0,
            "the arc runs clockwise, through its middle point"
        );
    }
}
