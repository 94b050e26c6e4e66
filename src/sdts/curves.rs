//! Ellipses and splines, which OGR has no geometry for: a line stands for each, and fields keep its definition.

use super::profile::ObjectCode;
use crate::model::{Bounds, Vertex};
use crate::topology::curves::{stroke_b_spline, stroke_bezier, stroke_elliptical};

/// The fields that hold a curve's defining points and its degree.
pub(crate) const POINTS: &str = "DEFINING_POINTS";
pub(crate) const ORDER: &str = "ORDR";

/// The line strays from the curve by at most this share of its defining points' diagonal: 1 mm in 100 m.
const TOLERANCE: f64 = 1e-5;
const MAX_DEGREE: usize = 25;

/// What defines an arc of any kind.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    pub code: ObjectCode,
    pub order: Option<i64>,
    /// For a circle: centre, start and end. For an ellipse, also the ends of the two diameters.
    pub points: Vec<Vertex>,
}

pub(crate) fn tolerance_for(bounds: Bounds) -> f64 {
    TOLERANCE * (bounds.max[0] - bounds.min[0]).hypot(bounds.max[1] - bounds.min[1])
}

impl Curve {
    /// That of an ellipse or a spline. `None` if the points do not define one.
    pub(crate) fn line(&self) -> Option<Vec<Vertex>> {
        let points = &self.points[..];
        let tolerance = tolerance_for(Bounds::of(points));
        if tolerance <= 0.0 {
            return None;
        }
        let line = match &self.code {
            b"AE" => stroke_elliptical(points.try_into().ok()?, tolerance)?,
            b"AU" => stroke_b_spline(points, self.degrees()?.next()?, tolerance),
            b"AB" => {
                let fills_pieces = |degree: &usize| (points.len() - 1).is_multiple_of(*degree);
                stroke_bezier(points, self.degrees()?.find(fills_pieces)?, tolerance)
            }
            _ => return None,
        };
        line.iter().all(|vertex| vertex.is_usable()).then_some(line)
    }

    /// ORDR is the degree. Where the points rule that out, it can only be the degree plus one.
    fn degrees(&self) -> Option<impl Iterator<Item = usize>> {
        let stated = usize::try_from(self.order.unwrap_or(3)).ok()?;
        let possible = 1..self.points.len().min(MAX_DEGREE + 1);
        let candidates = [stated, stated.saturating_sub(1)].into_iter();
        Some(candidates.filter(move |degree| possible.contains(degree)))
    }

    /// The most vertices that [`Self::line`] can give.
    pub(crate) fn max_vertices(&self) -> usize {
        // The second derivative of a piece is below twice the diagonal, times n(n - 1) for a Bézier.
        300 * self.points.len()
    }

    /// As in WKT: `x y,x y` or `x y z,x y z`.
    pub(crate) fn points_text(&self, has_z: bool) -> String {
        let point = |&Vertex { x, y, z }: &Vertex| {
            if has_z {
                format!("{x} {y} {z}")
            } else {
                format!("{x} {y}")
            }
        };
        self.points.iter().map(point).collect::<Vec<_>>().join(",")
    }

    pub(crate) fn parse_points(text: &str) -> Option<Vec<Vertex>> {
        text.split(',').map(parse_point).collect()
    }
}

fn parse_point(text: &str) -> Option<Vertex> {
    let numbers = text.split_whitespace().map(|number| number.parse().ok());
    let point = match numbers.collect::<Option<Vec<f64>>>()?[..] {
        [x, y] => Vertex::new(x, y),
        [x, y, z] => Vertex { x, y, z },
        _ => return None,
    };
    point.is_usable().then_some(point)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_order_that_the_points_rule_out_is_the_degree_plus_one() {
        let bezier = |order| Curve {
            code: *b"AB",
            order: Some(order),
            points: Curve::parse_points("0 0,5 9,9 0").unwrap(),
        };
        assert!(bezier(2).line().is_some_and(|line| line.len() > 3));
        assert_eq!(bezier(3).line(), bezier(2).line());
        assert_eq!(bezier(4).line(), None);
    }
}
