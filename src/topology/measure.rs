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
    /// The place where each edge starts.
    edges: Vec<Foot>,
    lengths: Vec<f64>,
    index: BoxIndex,
    extent: Bounds,
}

/// A place on a boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub ring: usize,
    /// The distance from the start of the ring.
    pub along: f64,
    pub edge: Segment,
}

impl Boundary {
    pub(crate) fn of(area: &Geometry) -> Self {
        let mut edges = Vec::new();
        let mut lengths = Vec::new();
        for (ring, path) in area.paths().into_iter().enumerate() {
            let mut along = 0.0;
            for edge in segments(path) {
                edges.push(Foot { ring, along, edge });
                along += edge[0].distance(edge[1]);
            }
            lengths.push(along);
        }
        Self {
            index: BoxIndex::new(edges.iter().map(|start| Bounds::of(&start.edge))),
            extent: area.bounds(),
            edges,
            lengths,
        }
    }

    pub(crate) fn extent(&self) -> Bounds {
        self.extent
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = Segment> {
        self.edges.iter().map(|start| start.edge)
    }

    pub(crate) fn edges_in(&self, window: Bounds) -> impl Iterator<Item = Segment> {
        self.index
            .search(window)
            .map(|index| self.edges[index].edge)
    }

    pub(crate) fn may_meet(&self, window: Bounds) -> bool {
        self.index.meets(window)
    }

    pub(crate) fn covers(&self, point: Vertex) -> bool {
        let ray = Bounds {
            min: point.xy(),
            max: [self.extent.max[0], point.y],
        };
        let crossings = self
            .index
            .search(ray)
            .filter(|&index| ray_crosses(point, self.edges[index].edge));
        crossings.count() % 2 == 1
    }

    /// The distance from one place to another of the same ring, going the ring's own way.
    pub(crate) fn way(&self, from: Foot, to: Foot) -> f64 {
        (to.along - from.along).rem_euclid(self.lengths[from.ring])
    }

    /// Whether the short way from one place to a point on the boundary is the ring's own way.
    pub(crate) fn runs_forward(&self, from: Foot, to: Vertex, reach: f64) -> Option<bool> {
        let to = self.nearest(to, reach)?;
        Some(self.way(from, to) < self.lengths[from.ring] / 2.0)
    }

    /// The nearest place, if it is within reach.
    pub(crate) fn nearest(&self, point: Vertex, reach: f64) -> Option<Foot> {
        let (gap, index) = self
            .index
            .search(Bounds::of([&point]).widened(reach))
            .map(|index| {
                (
                    nearest_on(point, self.edges[index].edge).distance(point),
                    index,
                )
            })
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
        let start = self.edges[index];
        let along = start.along + start.edge[0].distance(nearest_on(point, start.edge));
        (gap <= reach).then_some(Foot { along, ..start })
    }
}
