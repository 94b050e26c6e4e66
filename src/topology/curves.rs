//! Turns curves into lines that stay within a tolerance of them.

use std::f64::consts::TAU;

use crate::model::{CircularArc, Geometry, GeometryKind, Vertex};

/// No curve gets more steps than this, whatever its size.
const MAX_STEPS: f64 = 10_000.0;

/// The equal steps that keep a curve within `tolerance`, given the most that its second derivative
/// reaches when the parameter runs from 0 to 1.
fn steps(second_derivative: f64, tolerance: f64) -> usize {
    (second_derivative / (8.0 * tolerance))
        .sqrt()
        .ceil()
        .clamp(1.0, MAX_STEPS) as usize
}

/// Appends the circular arc through three points, which all stay as they are.
pub(crate) fn stroke_circular(
    [start, middle, end]: [Vertex; 3],
    tolerance: f64,
    out: &mut Vec<Vertex>,
) {
    out.push(start);
    let Some(arc) = CircularArc::through(start, middle, end) else {
        out.extend([middle, end]);
        return;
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

/// The arc from `start` to `end` of the ellipse with these ends of conjugate diameters, turning from
/// `major` towards `minor`. `None` if the ellipse is flat.
pub(crate) fn stroke_elliptical(
    [centre, start, end, major, minor]: [Vertex; 5],
    tolerance: f64,
) -> Option<Vec<Vertex>> {
    let u = major - centre;
    let v = minor - centre;
    let [uu, uv, vv] = [u.dot(u), u.dot(v), v.dot(v)];
    if uu * vv <= uv * uv {
        return None;
    }
    let angle = |point: Vertex| {
        let along_u = (point - centre).dot(u);
        let along_v = (point - centre).dot(v);
        (along_v * uu - along_u * uv).atan2(along_u * vv - along_v * uv)
    };
    let sweep = (angle(end) - angle(start)).rem_euclid(TAU);
    let sweep = if sweep > 0.0 { sweep } else { TAU };
    let count = steps((uu + vv).sqrt() * sweep * sweep, tolerance);
    let between = (1..count).map(|step| {
        let (sin, cos) = (angle(start) + sweep * step as f64 / count as f64).sin_cos();
        u * cos + v * sin + centre
    });
    Some([start].into_iter().chain(between).chain([end]).collect())
}

/// Bézier pieces of one degree, each starting at the last point of the one before.
pub(crate) fn stroke_bezier(points: &[Vertex], degree: usize, tolerance: f64) -> Vec<Vertex> {
    let pieces = points.windows(degree + 1).step_by(degree);
    stroke_pieces(pieces, degree * (degree - 1), tolerance, |t, _, _| t)
}

/// The B-spline whose knots are evenly spaced throughout, so that it need not reach its end points.
pub(crate) fn stroke_b_spline(points: &[Vertex], degree: usize, tolerance: f64) -> Vec<Vertex> {
    let share = |t, round, index| (t + (degree - index) as f64) / (degree + 1 - round) as f64;
    stroke_pieces(points.windows(degree + 1), 1, tolerance, share)
}

/// De Casteljau's and de Boor's algorithms differ only in the share that each step takes.
fn stroke_pieces<'p>(
    pieces: impl Iterator<Item = &'p [Vertex]>,
    stiffness: usize,
    tolerance: f64,
    share: impl Fn(f64, usize, usize) -> f64,
) -> Vec<Vertex> {
    let bend = |three: &[Vertex]| (three[0] - three[1] * 2.0 + three[2]).length();
    let mut line = Vec::new();
    let mut work = Vec::new();
    for piece in pieces {
        let count = steps(
            stiffness as f64 * piece.windows(3).map(bend).fold(0.0, f64::max),
            tolerance,
        );
        for step in usize::from(!line.is_empty())..=count {
            piece.clone_into(&mut work);
            for round in 1..piece.len() {
                for index in (round..piece.len()).rev() {
                    let share = share(step as f64 / count as f64, round, index);
                    work[index] = work[index - 1] * (1.0 - share) + work[index] * share;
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
