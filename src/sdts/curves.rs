//! Ellipses and splines, which OGR has no geometry for: a line stands for each, and fields keep its definition.

use super::profile::ObjectCode;
use crate::model::{Bounds, Vertex};
use crate::topology::curves::{stroke_b_spline, stroke_bezier, stroke_elliptical};

/// The fields that hold a curve's defining points and its degree.
pub(crate) const POINTS: &str = "DEFINING_POINTS";
pub(crate) const ORDER: &str = "ORDR";

/// The line strays from the curve by at most this share of its defining points' diagonal: 1 mm in 100 m.
const TOLERANCE: f64 = 1e-5;
const MOST_DEGREE: usize = 25;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    /// `AE`, `AU` or `AB`.
    pub code: ObjectCode,
    pub order: Option<i64>,
    /// For an ellipse: centre, start, end, and the ends of the two diameters.
    pub points: Vec<Vertex>,
}

pub(crate) fn tolerance_for(bounds: Bounds) -> f64 {
    TOLERANCE * (bounds.max[0] - bounds.min[0]).hypot(bounds.max[1] - bounds.min[1])
}

impl Curve {
    /// `None` if the points do not define such a curve.
    pub(crate) fn line(&self) -> Option<Vec<Vertex>> {
        let (points, tolerance) = (&self.points[..], tolerance_for(Bounds::of(&self.points)));
        let stated = usize::try_from(self.order.unwrap_or(3)).ok()?;
        // ORDR is the degree. Where the points rule that out, it can only be the degree plus one.
        let mut degrees = [stated, stated.saturating_sub(1)]
            .into_iter()
            .filter(|degree| (1..=MOST_DEGREE).contains(degree) && *degree < points.len());
        let line = match &self.code {
            _ if tolerance <= 0.0 => None,
            b"AE" => stroke_elliptical(points.try_into().ok()?, tolerance),
            b"AU" => Some(stroke_b_spline(points, degrees.next()?, tolerance)),
            b"AB" => Some(stroke_bezier(
                points,
                degrees.find(|n| (points.len() - 1) % n == 0)?,
                tolerance,
            )),
            _ => None,
        };
        line.filter(|line| line.iter().all(|vertex| vertex.is_usable()))
    }

    /// The most vertices that [`Self::line`] can give.
    pub(crate) fn most_vertices(&self) -> usize {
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
        let point = |text: &str| match text
            .split_whitespace()
            .map(|number| number.parse().ok())
            .collect::<Option<Vec<f64>>>()?[..]
        {
            [x, y] => Some(Vertex::new(x, y)),
            [x, y, z] => Some(Vertex { x, y, z }),
            _ => None,
        };
        text.split(',')
            .map(|text| point(text).filter(|point| point.is_usable()))
            .collect()
    }
}
