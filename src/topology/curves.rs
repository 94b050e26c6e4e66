//! Turns curves into lines that stay within a tolerance of them.

use crate::model::{CircularArc, Vertex};

/// No curve gets more steps than this, whatever its size.
const MOST_STEPS: f64 = 10_000.0;

/// The equal steps that keep a curve within `tolerance`, given the most that its second derivative
/// reaches when the parameter runs from 0 to 1.
fn steps(second_derivative: f64, tolerance: f64) -> usize {
    (second_derivative / (8.0 * tolerance)).sqrt().ceil().clamp(1.0, MOST_STEPS) as usize
}

/// Appends the circular arc through three points, which all stay as they are.
pub fn stroke_circular([start, middle, end]: [Vertex; 3], tolerance: f64, out: &mut Vec<Vertex>) {
    out.push(start);
    let Some(arc) = CircularArc::through(start, middle, end) else { return out.extend([middle, end]) };
    let turn = arc.fraction_at((middle.y - arc.centre.y).atan2(middle.x - arc.centre.x)).min(1.0);
    for (from, to, first, share) in [(start, middle, 0.0, turn), (middle, end, turn, 1.0 - turn)] {
        let count = steps(arc.radius * (arc.sweep * share).powi(2), tolerance);
        out.extend((1..count).map(|step| {
            let fraction = step as f64 / count as f64;
            Vertex { z: from.towards(to, fraction).z, ..arc.at(first + share * fraction) }
        }));
        out.push(to);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::predicates::segments;

    #[test]
    fn a_stroked_arc_keeps_its_points_and_its_tolerance() {
        let points = [Vertex::new(50.0, 0.0), Vertex::new(-30.0, -40.0), Vertex::new(0.0, 50.0)];
        let mut line = Vec::new();
        stroke_circular(points, 0.001, &mut line);
        assert!(points.iter().all(|point| line.contains(point)));
        let off_circle = |point: Vertex| (point.distance(Vertex::default()) - 50.0).abs();
        assert!(line.iter().all(|&point| off_circle(point) < 1e-9));
        assert!(segments(&line).all(|[a, b]| off_circle(a.towards(b, 0.5)) <= 0.001));
        assert!(line[1].y < 0.0, "the arc runs clockwise, through its middle point");
    }
}
