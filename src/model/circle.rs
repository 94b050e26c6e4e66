use std::f64::consts::{FRAC_PI_2, TAU};

use super::{Bounds, Vertex};

/// An arc of a circle in the plane of the map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CircularArc {
    pub centre: Vertex,
    pub radius: f64,
    /// Radians, counter-clockwise from east.
    pub start_angle: f64,
    /// Radians; negative for a clockwise arc.
    pub sweep: f64,
}

impl CircularArc {
    /// The arc from `start` through `middle` to `end`, or `None` if they are in line.
    /// When it ends where it starts, it is the whole circle with `middle` opposite.
    pub(crate) fn through(start: Vertex, middle: Vertex, end: Vertex) -> Option<Self> {
        if start.coincides(end) {
            return Self::counter_clockwise(start.towards(middle, 0.5), start, end);
        }
        // Measured from `start`, so that large coordinates cost no digits.
        let to_middle = Vertex::new(middle.x - start.x, middle.y - start.y);
        let to_end = Vertex::new(end.x - start.x, end.y - start.y);
        let middle_squared = to_middle.dot(to_middle);
        let end_squared = to_end.dot(to_end);
        let turn = 2.0 * to_middle.cross(to_end).z;
        if turn.abs() <= 1e-9 * end_squared.max(middle_squared) {
            return None;
        }
        let centre = Vertex {
            x: start.x + (to_end.y * middle_squared - to_middle.y * end_squared) / turn,
            y: start.y + (to_middle.x * end_squared - to_end.x * middle_squared) / turn,
            z: middle.z,
        };
        let arc = Self::counter_clockwise(centre, start, end)?;
        Some(if turn > 0.0 {
            arc
        } else {
            Self {
                sweep: arc.sweep - TAU,
                ..arc
            }
        })
    }

    /// The arc around `centre` from `start` to the direction of `end`, or `None` without a radius.
    pub(crate) fn counter_clockwise(centre: Vertex, start: Vertex, end: Vertex) -> Option<Self> {
        let angle = |point: Vertex| (point.y - centre.y).atan2(point.x - centre.x);
        let sweep = (angle(end) - angle(start)).rem_euclid(TAU);
        let sweep = if sweep == 0.0 { TAU } else { sweep };
        let radius = centre.distance(start);
        (radius > 0.0).then(|| Self {
            centre,
            radius,
            start_angle: angle(start),
            sweep,
        })
    }

    /// The point at `fraction` of the way along the arc, at the height of the centre.
    pub(crate) fn at(&self, fraction: f64) -> Vertex {
        self.at_angle(self.start_angle + self.sweep * fraction)
    }

    fn at_angle(&self, angle: f64) -> Vertex {
        let (sin, cos) = angle.sin_cos();
        Vertex {
            x: self.centre.x + self.radius * cos,
            y: self.centre.y + self.radius * sin,
            z: self.centre.z,
        }
    }

    /// How far along the arc the direction `angle` is met. Above 1 if it is not.
    pub(crate) fn fraction_at(&self, angle: f64) -> f64 {
        ((angle - self.start_angle) * self.sweep.signum()).rem_euclid(TAU) / self.sweep.abs()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let compass = [0.0, 1.0, 2.0, 3.0].map(|quarters| quarters * FRAC_PI_2);
        let met = compass
            .into_iter()
            .filter(|&angle| self.fraction_at(angle) <= 1.0);
        Bounds::of(
            &met.map(|angle| self.at_angle(angle))
                .chain([self.at(0.0), self.at(1.0)])
                .collect::<Vec<_>>(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clockwise_arc_bulges_past_its_three_points() {
        let arc = CircularArc::through(
            Vertex::new(-3.0, 4.0),
            Vertex::new(3.0, 4.0),
            Vertex::new(4.0, -3.0),
        )
        .unwrap();
        assert!(arc.sweep < 0.0 && (arc.radius - 5.0).abs() < 1e-12);
        let Bounds { min, max } = arc.bounds();
        assert_eq!(
            [min, max]
                .as_flattened()
                .iter()
                .map(|v| v.round())
                .collect::<Vec<_>>(),
            [-3.0, -3.0, 5.0, 5.0]
        );
    }

    #[test]
    fn points_in_line_are_no_arc() {
        assert_eq!(
            CircularArc::through(
                Vertex::new(0.0, 0.0),
                Vertex::new(1.0, 1.0),
                Vertex::new(3.0, 3.0)
            ),
            None
        );
    }
}
