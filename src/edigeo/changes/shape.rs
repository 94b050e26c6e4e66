//! Compares shapes by the ground that they cover, whatever their vertices.

use std::cell::OnceCell;

use geo::{Area, BooleanOps, Euclidean, Length};

use super::plane::Plane;
use crate::model::{Bounds, Geometry, Vertex};
use crate::topology::pairs::BoxIndex;
use crate::topology::predicates::{Segment, nearest_on, segments};
use crate::topology::{curves, measure};

/// Shapes are the same if each stays within this many metres of the other.
///
/// Rounding to centimetres moves a point by up to 7 mm, so by 14 mm on a trip to another projection and back,
/// and a corner that a neighbour adds may be 1 cm off its edge. Distinct points are 10 cm apart (§7.5).
pub(super) const TOLERANCE: f64 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dimension {
    Point,
    Line,
    Area,
}

/// A geometry in metres, without curves.
pub(super) struct Shape {
    geometry: Geometry,
    pub bounds: Bounds,
    pub dimension: Dimension,
    pub area: f64,
    edges: OnceCell<Edges>,
}

/// The ground that two areas have in common.
pub(super) struct Overlap {
    pub area: f64,
    /// That of a strip with the same area and perimeter.
    pub width: f64,
}

/// `None` if it is empty, or has coordinates that nothing can be done with.
pub(super) fn straight(geometry: &Geometry, plane: Plane) -> Option<Geometry> {
    const ARC_TOLERANCE: f64 = 0.001;
    let mut is_usable = true;
    geometry.for_each_path(&mut |path| is_usable &= path.iter().all(|vertex| vertex.is_usable()));
    if !is_usable || geometry.vertex_count() == 0 {
        return None;
    }
    Some(curves::straightened(geometry, plane.units(ARC_TOLERANCE)))
}

impl Shape {
    pub(super) fn new(geometry: &Geometry, plane: Plane) -> Option<Self> {
        let mut geometry = straight(geometry, plane)?;
        plane.flatten(&mut geometry);
        let dimension = if !geometry.polygons().is_empty() {
            Dimension::Area
        } else if geometry.paths().iter().any(|path| path.len() > 1) {
            Dimension::Line
        } else {
            Dimension::Point
        };
        Some(Self {
            bounds: geometry.bounds(),
            area: measure::area(&geometry).abs(),
            dimension,
            geometry,
            edges: OnceCell::new(),
        })
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.dimension == other.dimension
            && self.has_bounds_of(other, TOLERANCE)
            && (self.has_vertices_of(other) || (self.follows(other) && other.follows(self)))
    }

    pub(super) fn has_bounds_of(&self, other: &Self, reach: f64) -> bool {
        self.bounds.widened(reach).contains(other.bounds)
            && other.bounds.widened(reach).contains(self.bounds)
    }

    /// Whether it is the other one, shifted and not turned.
    pub(super) fn is_shifted(&self, other: &Self) -> bool {
        let mut geometry = self.geometry.clone();
        geometry.for_each_path_mut(&mut |path| {
            for vertex in path {
                vertex.x += other.bounds.min[0] - self.bounds.min[0];
                vertex.y += other.bounds.min[1] - self.bounds.min[1];
            }
        });
        Self::new(&geometry, Plane::METRIC).is_some_and(|shifted| shifted.is_same(other))
    }

    /// From one middle to the other.
    pub(super) fn distance(&self, other: &Self) -> f64 {
        let middle = |shape: &Self| {
            let [x, y] = shape.bounds.centre().unwrap_or_default();
            Vertex::new(x, y)
        };
        middle(self).distance(middle(other))
    }

    pub(super) fn overlap(&self, other: &Self) -> Overlap {
        let own = measure::to_geo(&self.geometry.polygons());
        let common = own.intersection(&measure::to_geo(&other.geometry.polygons()));
        let rings = common
            .iter()
            .flat_map(|polygon| polygon.interiors().iter().chain([polygon.exterior()]));
        let perimeter: f64 = rings.map(|ring| Euclidean.length(ring)).sum();
        let area = common.unsigned_area();
        Overlap {
            area,
            width: 2.0 * area / perimeter.max(f64::MIN_POSITIVE),
        }
    }

    /// The share of its length that lies within reach of the other, judged at evenly spaced points.
    pub(super) fn share_along(&self, other: &Self, reach: f64) -> f64 {
        const SAMPLES: u32 = 64;
        let own = &self.edges().segments;
        let step = own.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() / f64::from(SAMPLES);
        let mut ahead = step / 2.0;
        let mut near_count = 0;
        for [start, end] in own {
            let length = start.distance(*end);
            while ahead < length {
                let sample = start.towards(*end, ahead / length);
                near_count += u32::from(!other.edges().near(sample, reach).is_empty());
                ahead += step;
            }
            ahead -= length;
        }
        f64::from(near_count) / f64::from(SAMPLES)
    }

    /// Whether the inside of the other one is in this area, or within reach of it.
    pub(super) fn holds(&self, other: &Self, reach: f64) -> bool {
        measure::inner_point(&other.geometry)
            .is_some_and(|point| measure::distance(&self.geometry, point) <= reach)
    }

    /// A short cut for the usual case: the same vertices in the same order, give or take rounding.
    fn has_vertices_of(&self, other: &Self) -> bool {
        let own = self.geometry.paths();
        let others = other.geometry.paths();
        let is_same_path = |(own, other): (&&[Vertex], &&[Vertex])| {
            own.len() == other.len()
                && own
                    .iter()
                    .zip(*other)
                    .all(|(a, b)| a.distance(*b) <= TOLERANCE)
        };
        own.len() == others.len() && own.iter().zip(&others).all(is_same_path)
    }

    fn follows(&self, other: &Self) -> bool {
        /// Brings a kilometre down to a millimetre.
        const MAX_HALVINGS: u32 = 20;
        let mut own = self.edges().segments.iter();
        own.all(|&segment| other.edges().run_along(segment, MAX_HALVINGS))
    }

    fn edges(&self) -> &Edges {
        self.edges.get_or_init(|| Edges::of(&self.geometry))
    }
}

/// The segments of a shape. A point is one of no length.
struct Edges {
    segments: Vec<Segment>,
    /// `None` where it is faster to try them all.
    index: Option<BoxIndex>,
}

impl Edges {
    fn of(geometry: &Geometry) -> Self {
        const MAX_UNINDEXED: usize = 48;
        let mut edges = Self {
            segments: Vec::new(),
            index: None,
        };
        geometry.for_each_path(&mut |path| match path {
            [point] => edges.segments.push([*point; 2]),
            _ => edges.segments.extend(segments(path)),
        });
        if edges.segments.len() > MAX_UNINDEXED {
            edges.index = Some(BoxIndex::new(edges.segments.iter().map(Bounds::of)));
        }
        edges
    }

    fn near(&self, point: Vertex, reach: f64) -> Vec<Segment> {
        let is_near = |segment: &Segment| gap(point, *segment) <= reach;
        match &self.index {
            Some(index) => index
                .search(Bounds::of([&point]).widened(reach))
                .map(|number| self.segments[number])
                .filter(is_near)
                .collect(),
            None => self.segments.iter().copied().filter(is_near).collect(),
        }
    }

    /// Whether every point of the segment is within the tolerance of some edge.
    ///
    /// It is if both ends are near the same edge. Otherwise it may pass from one edge to the next, so it is halved.
    fn run_along(&self, [start, end]: Segment, halvings: u32) -> bool {
        let near = self.near(start, TOLERANCE);
        if near.is_empty() {
            return false;
        }
        if halvings == 0 || near.iter().any(|&edge| gap(end, edge) <= TOLERANCE) {
            return true;
        }
        let middle = start.towards(end, 0.5);
        self.run_along([start, middle], halvings - 1) && self.run_along([middle, end], halvings - 1)
    }
}

fn gap(point: Vertex, segment: Segment) -> f64 {
    nearest_on(point, segment).distance(point)
}
