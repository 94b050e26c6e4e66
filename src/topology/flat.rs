//! Geometry as the `geo` crate has it: on the map, and without curves.

use super::curves::straightened;
use super::measure::to_geo;
use crate::model::{Geometry, GeometryKind, Vertex};

pub(crate) fn geometry(geometry: &Geometry) -> geo::Geometry {
    /// The unit is unknown, so lines keep to their curves within this share of the shape's size.
    const RELATIVE_TOLERANCE: f64 = 1e-5;
    let bounds = geometry.bounds();
    let size = (bounds.max[0] - bounds.min[0]).max(bounds.max[1] - bounds.min[1]);
    of_straight(&straightened(
        geometry,
        (size * RELATIVE_TOLERANCE).max(f64::MIN_POSITIVE),
    ))
}

fn of_straight(geometry: &Geometry) -> geo::Geometry {
    let line = |path: &[Vertex]| {
        path.iter()
            .map(|vertex| vertex.xy())
            .collect::<geo::LineString>()
    };
    match geometry {
        Geometry::Point(vertex) => geo::Point::from(vertex.xy()).into(),
        Geometry::LineString(path) | Geometry::CircularString(path) => line(path).into(),
        Geometry::Polygon(rings) => to_geo(&[rings])
            .0
            .pop()
            .unwrap_or_else(geo::Polygon::empty)
            .into(),
        Geometry::Parts(GeometryKind::MultiPoint, _) => geometry
            .paths()
            .into_iter()
            .flatten()
            .map(|vertex| vertex.xy())
            .collect::<geo::MultiPoint>()
            .into(),
        Geometry::Parts(GeometryKind::MultiLineString | GeometryKind::MultiCurve, _) => geometry
            .paths()
            .into_iter()
            .map(line)
            .collect::<geo::MultiLineString>()
            .into(),
        Geometry::Parts(GeometryKind::MultiPolygon | GeometryKind::MultiSurface, _) => {
            to_geo(&geometry.polygons()).into()
        }
        Geometry::Parts(_, parts) => {
            geo::Geometry::GeometryCollection(parts.iter().map(of_straight).collect())
        }
    }
}

#[cfg(test)]
mod tests {
    use geo::Area;

    use super::*;

    #[test]
    fn a_disc_becomes_a_polygon_of_its_area() {
        let circle = [[0.0, 0.0], [1.0, -1.0], [2.0, 0.0], [1.0, 1.0], [0.0, 0.0]]
            .map(|[x, y]| Vertex::new(x, y));
        let disc = Geometry::Parts(
            GeometryKind::CurvePolygon,
            vec![Geometry::CircularString(circle.into())],
        );
        assert!((geometry(&disc).unsigned_area() - std::f64::consts::PI).abs() < 1e-3);
    }
}
