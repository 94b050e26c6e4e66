//! Where a point is with regard to a geometry without curves.

use geo::InteriorPoint;

use super::pairs::BoxIndex;
use super::predicates::{Segment, coord, encloses, nearest_on, ray_crosses, segments};
use crate::model::{Bounds, Geometry, Polygon, Vertex};

/// Whether the point is in the geometry's area. On the boundary, the answer may be either.
pub(crate) fn covers(geometry: &Geometry, point: Vertex) -> bool {
    match geometry {
        Geometry::Polygon(rings) => {
            rings.iter().filter(|ring| encloses(ring, point)).count() % 2 == 1
        }
        Geometry::Parts(_, parts) => parts.iter().any(|part| covers(part, point)),
        _ => false,
    }
}

/// The distance to the nearest point, line or ring of the geometry.
pub(crate) fn to_edge(geometry: &Geometry, point: Vertex) -> f64 {
    let mut least = f64::INFINITY;
    geometry.for_each_path(&mut |path| {
        let nearest = segments(path)
            .map(|segment| nearest_on(point, segment))
            .chain(path.first().copied());
        least = nearest.fold(least, |least, at| least.min(at.distance(point)));
    });
    least
}

/// Zero inside an area.
pub(crate) fn distance(geometry: &Geometry, point: Vertex) -> f64 {
    if covers(geometry, point) {
        0.0
    } else {
        to_edge(geometry, point)
    }
}

/// How far inside an area the point is; zero outside.
pub(crate) fn depth(geometry: &Geometry, point: Vertex) -> f64 {
    if covers(geometry, point) {
        to_edge(geometry, point)
    } else {
        0.0
    }
}

pub(crate) fn area(geometry: &Geometry) -> f64 {
    let size = |ring: &Vec<Vertex>| super::predicates::signed_area(ring).abs();
    geometry
        .polygons()
        .iter()
        .filter_map(|rings| Some(size(rings.first()?) - rings[1..].iter().map(size).sum::<f64>()))
        .sum()
}

pub(crate) fn to_geo(polygons: &[&Polygon]) -> geo::MultiPolygon {
    let ring = |ring: &Vec<Vertex>| ring.iter().copied().map(coord).collect();
    let polygon = |rings: &&Polygon| {
        Some(geo::Polygon::new(
            ring(rings.first()?),
            rings[1..].iter().map(ring).collect(),
        ))
    };
    polygons.iter().filter_map(polygon).collect()
}

/// The area that two geometries have in common.
pub(crate) fn overlap(one: &Geometry, other: &Geometry) -> f64 {
    use geo::{Area, BooleanOps};
    to_geo(&one.polygons())
        .intersection(&to_geo(&other.polygons()))
        .unsigned_area()
}

/// A point well inside an area; for anything else, its middle vertex.
pub(crate) fn inner_point(geometry: &Geometry) -> Option<Vertex> {
    let inside = to_geo(&geometry.polygons())
        .interior_point()
        .map(|point| Vertex::new(point.x(), point.y()));
    inside.or_else(|| {
        geometry
            .paths()
            .first()
            .and_then(|path| path.get(path.len() / 2))
            .copied()
    })
}

/// The rings of an area, indexed for many questions.
#[derive(Default)]
pub(crate) struct Boundary {
    /// Each with its ring, and how far along that ring it starts.
    segments: Vec<(Segment, usize, f64)>,
    lengths: Vec<f64>,
    index: BoxIndex,
    extent: Bounds,
}

/// A place on a boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub ring: usize,
    pub along: f64,
}

impl Boundary {
    pub(crate) fn of(area: &Geometry) -> Self {
        let mut boundary = Self {
            extent: area.bounds(),
            ..Self::default()
        };
        for (number, ring) in area.paths().into_iter().enumerate() {
            let length = segments(ring).fold(0.0, |along, segment| {
                boundary.segments.push((segment, number, along));
                along + segment[0].distance(segment[1])
            });
            boundary.lengths.push(length);
        }
        Self {
            index: BoxIndex::new(
                boundary
                    .segments
                    .iter()
                    .map(|(segment, ..)| Bounds::of(segment)),
            ),
            ..boundary
        }
    }

    pub(crate) fn extent(&self) -> Bounds {
        self.extent
    }

    pub(crate) fn length(&self, ring: usize) -> f64 {
        self.lengths[ring]
    }

    pub(crate) fn may_meet(&self, window: Bounds) -> bool {
        self.index.search(window).next().is_some()
    }

    pub(crate) fn covers(&self, point: Vertex) -> bool {
        let ray = Bounds {
            min: point.xy(),
            max: [self.extent.max[0], point.y],
        };
        self.index
            .search(ray)
            .filter(|&number| ray_crosses(point, self.segments[number].0))
            .count()
            % 2
            == 1
    }

    /// Whether the short way from one place to a point on the boundary is the ring's own way.
    pub(crate) fn runs_forward(&self, from: Foot, to: Vertex, reach: f64) -> Option<bool> {
        let (to, length) = (self.nearest(to, reach)?, self.length(from.ring));
        Some((to.along - from.along).rem_euclid(length) < length / 2.0)
    }

    /// The nearest place, if it is within reach.
    pub(crate) fn nearest(&self, point: Vertex, reach: f64) -> Option<Foot> {
        let near = self.index.search(Bounds::of([&point]).widened(reach));
        let gaps = near.map(|number| {
            (
                nearest_on(point, self.segments[number].0).distance(point),
                number,
            )
        });
        let (_, number) = gaps
            .filter(|&(gap, _)| gap <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
        let (segment, ring, start) = self.segments[number];
        Some(Foot {
            ring,
            along: start + segment[0].distance(nearest_on(point, segment)),
        })
    }
}
