use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use borsh::{BorshDeserialize, BorshSerialize};

/// A position, or a vector. `z` is zero, and ignored, in a layer without heights.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vertex {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vertex {
    /// Readers refuse larger coordinates, whose products could overflow in a predicate.
    pub(crate) const MAX: f64 = 1e15;

    pub(crate) const fn new(x: f64, y: f64) -> Self {
        Self { x, y, z: 0.0 }
    }

    pub(crate) fn xy(self) -> [f64; 2] {
        [self.x, self.y]
    }

    pub(crate) fn xyz(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub(crate) fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    /// In three dimensions.
    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// A bound on what the arithmetic that made these vertices may have added to them.
    pub(crate) fn noise(vertices: &[Self]) -> f64 {
        let values = vertices.iter().flat_map(|vertex| vertex.xyz());
        128.0 * f64::EPSILON * values.map(f64::abs).fold(0.0, f64::max)
    }

    pub(crate) fn is_usable(self) -> bool {
        self.x.abs() <= Self::MAX && self.y.abs() <= Self::MAX && self.z.abs() <= Self::MAX
    }

    /// Equality on the map, whatever the heights.
    pub(crate) fn coincides(self, other: Self) -> bool {
        self.x == other.x && self.y == other.y
    }

    /// West to east, then south to north.
    pub(crate) fn sweep_order(self, other: Self) -> Ordering {
        self.xy()
            .partial_cmp(&other.xy())
            .unwrap_or(Ordering::Equal)
    }

    /// A hashable stand-in for the place on the map. Adding zero turns -0 into 0.
    pub(crate) fn key(self) -> [u64; 2] {
        [(self.x + 0.0).to_bits(), (self.y + 0.0).to_bits()]
    }

    pub(crate) fn distance(self, other: Self) -> f64 {
        ((self.x - other.x).powi(2) + (self.y - other.y).powi(2)).sqrt()
    }

    /// The point at `fraction` of the way to `other`.
    pub(crate) fn towards(self, other: Self, fraction: f64) -> Self {
        self + (other - self) * fraction
    }
}

impl Add for Vertex {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y + other.y,
            z: self.z + other.z,
        }
    }
}

impl Sub for Vertex {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            x: self.x - other.x,
            y: self.y - other.y,
            z: self.z - other.z,
        }
    }
}

impl Mul<f64> for Vertex {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
            z: self.z * factor,
        }
    }
}

/// The direction of a vector, in degrees counter-clockwise from east, from 0 up to 360.
pub(crate) fn bearing(east: f64, north: f64) -> f64 {
    let signed = north.atan2(east).to_degrees();
    let degrees = if signed < 0.0 { signed + 360.0 } else { signed };
    // A tiny negative angle rounds to 360, and adding 0 clears -0.
    if degrees == 360.0 { 0.0 } else { degrees + 0.0 }
}

/// A rectangle along the axes, edges included.
#[derive(Clone, Copy, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Bounds {
    pub min: [f64; 2],
    pub max: [f64; 2],
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self {
        min: [f64::INFINITY; 2],
        max: [f64::NEG_INFINITY; 2],
    };

    pub(crate) fn of<'a>(vertices: impl IntoIterator<Item = &'a Vertex>) -> Self {
        vertices.into_iter().fold(Self::EMPTY, |bounds, v| {
            bounds.union(Self {
                min: v.xy(),
                max: v.xy(),
            })
        })
    }

    pub(crate) fn is_empty(self) -> bool {
        self.min[0] > self.max[0]
    }

    pub(crate) fn union(self, other: Self) -> Self {
        // Plain comparisons compile to one instruction each, unlike `f64::min`.
        let lower = |axis: usize| {
            if other.min[axis] < self.min[axis] {
                other.min[axis]
            } else {
                self.min[axis]
            }
        };
        let upper = |axis: usize| {
            if other.max[axis] > self.max[axis] {
                other.max[axis]
            } else {
                self.max[axis]
            }
        };
        Self {
            min: [lower(0), lower(1)],
            max: [upper(0), upper(1)],
        }
    }

    pub(crate) fn intersects(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }

    pub(crate) fn widened(self, margin: f64) -> Self {
        Self {
            min: self.min.map(|low| low - margin),
            max: self.max.map(|high| high + margin),
        }
    }

    pub(crate) fn centre(self) -> Option<[f64; 2]> {
        (!self.is_empty()).then(|| [0, 1].map(|axis| self.min[axis].midpoint(self.max[axis])))
    }

    pub(crate) fn envelope(self) -> rstar::AABB<[f64; 2]> {
        rstar::AABB::from_corners(self.min, self.max)
    }
}

impl Default for Bounds {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// Geometry types, numbered as in WKB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GeometryKind {
    Any = 0,
    Point = 1,
    LineString = 2,
    Polygon = 3,
    MultiPoint = 4,
    MultiLineString = 5,
    MultiPolygon = 6,
    Collection = 7,
    CircularString = 8,
    CompoundCurve = 9,
    CurvePolygon = 10,
    MultiCurve = 11,
    MultiSurface = 12,
}

impl GeometryKind {
    pub(crate) fn from_code(code: u32) -> Option<Self> {
        use GeometryKind::*;
        let simple = [
            Any,
            Point,
            LineString,
            Polygon,
            MultiPoint,
            MultiLineString,
            MultiPolygon,
            Collection,
        ];
        let curved = [
            CircularString,
            CompoundCurve,
            CurvePolygon,
            MultiCurve,
            MultiSurface,
        ];
        simple
            .into_iter()
            .chain(curved)
            .find(|&kind| kind as u32 == code)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GeometryType {
    pub kind: GeometryKind,
    pub has_z: bool,
}

impl GeometryType {
    pub(crate) const fn flat(kind: GeometryKind) -> Self {
        Self { kind, has_z: false }
    }

    /// The ISO WKB code.
    pub(crate) fn code(self) -> u32 {
        self.kind as u32 + if self.has_z { 1000 } else { 0 }
    }

    pub(crate) fn from_code(code: u32) -> Option<Self> {
        if code >= 2000 {
            return None;
        }
        Some(Self {
            kind: GeometryKind::from_code(code % 1000)?,
            has_z: code >= 1000,
        })
    }

    /// The narrowest type that holds the geometries of both.
    pub(crate) fn union(self, other: Self) -> Self {
        use GeometryKind::*;
        let kind = match (self.kind, other.kind) {
            (a, b) if a == b => a,
            (Point | MultiPoint, Point | MultiPoint) => MultiPoint,
            _ => Any,
        };
        Self {
            kind,
            has_z: self.has_z || other.has_z,
        }
    }
}

/// Closed rings: the shell, then the holes.
pub(crate) type Polygon = Vec<Vec<Vertex>>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Geometry {
    Point(Vertex),
    LineString(Vec<Vertex>),
    /// Start, a point on the arc, end; then two more for each further arc.
    CircularString(Vec<Vertex>),
    Polygon(Polygon),
    /// Any kind whose parts are geometries, compound curves and curve polygons included.
    Parts(GeometryKind, Vec<Geometry>),
}

impl Geometry {
    /// `None` if there is no polygon.
    pub(crate) fn multi_polygon(polygons: Vec<Polygon>) -> Option<Self> {
        Self::of_parts(
            GeometryKind::MultiPolygon,
            polygons.into_iter().map(Self::Polygon).collect(),
        )
    }

    /// `None` if there is no part.
    pub(crate) fn of_parts(kind: GeometryKind, parts: Vec<Self>) -> Option<Self> {
        (!parts.is_empty()).then_some(Self::Parts(kind, parts))
    }

    pub(crate) fn kind(&self) -> GeometryKind {
        match self {
            Self::Point(_) => GeometryKind::Point,
            Self::LineString(_) => GeometryKind::LineString,
            Self::CircularString(_) => GeometryKind::CircularString,
            Self::Polygon(_) => GeometryKind::Polygon,
            Self::Parts(kind, _) => *kind,
        }
    }

    /// Shows each point, line and ring, in order.
    pub(crate) fn for_each_path<'a>(&'a self, visit: &mut impl FnMut(&'a [Vertex])) {
        match self {
            Self::Point(vertex) => visit(std::slice::from_ref(vertex)),
            Self::LineString(vertices) | Self::CircularString(vertices) => visit(vertices),
            Self::Polygon(rings) => rings.iter().for_each(|ring| visit(ring)),
            Self::Parts(_, parts) => parts.iter().for_each(|part| part.for_each_path(visit)),
        }
    }

    pub(crate) fn for_each_path_mut(&mut self, visit: &mut impl FnMut(&mut [Vertex])) {
        match self {
            Self::Point(vertex) => visit(std::slice::from_mut(vertex)),
            Self::LineString(vertices) | Self::CircularString(vertices) => visit(vertices),
            Self::Polygon(rings) => rings.iter_mut().for_each(|ring| visit(ring)),
            Self::Parts(_, parts) => parts
                .iter_mut()
                .for_each(|part| part.for_each_path_mut(visit)),
        }
    }

    /// The same curve, run backwards.
    pub(crate) fn reversed(mut self) -> Self {
        match &mut self {
            Self::LineString(vertices) | Self::CircularString(vertices) => vertices.reverse(),
            Self::Parts(GeometryKind::CompoundCurve, parts) => {
                *parts = parts.drain(..).rev().map(Self::reversed).collect();
            }
            _ => {}
        }
        self
    }

    /// The members of a multiple geometry or of a compound curve; any other geometry alone.
    pub(crate) fn members(&self) -> &[Self] {
        match self {
            Self::Parts(kind, parts) if *kind != GeometryKind::CurvePolygon => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn into_members(self) -> Vec<Self> {
        match self {
            Self::Parts(kind, parts) if kind != GeometryKind::CurvePolygon => parts,
            _ => vec![self],
        }
    }

    /// All the plain polygons in it.
    pub(crate) fn polygons(&self) -> Vec<&Polygon> {
        match self {
            Self::Polygon(rings) => vec![rings],
            Self::Parts(_, parts) => parts.iter().flat_map(Self::polygons).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn paths(&self) -> Vec<&[Vertex]> {
        let mut paths = Vec::new();
        self.for_each_path(&mut |path| paths.push(path));
        paths
    }

    pub(crate) fn vertex_count(&self) -> usize {
        let mut count = 0;
        self.for_each_path(&mut |path| count += path.len());
        count
    }

    /// Holds the whole geometry. A circular arc counts as far as it bulges.
    pub(crate) fn bounds(&self) -> Bounds {
        match self {
            Self::Point(vertex) => Bounds::of([vertex]),
            Self::LineString(vertices) => Bounds::of(vertices),
            Self::CircularString(vertices) => (vertices.windows(3).step_by(2))
                .filter_map(|arc| super::CircularArc::through(arc[0], arc[1], arc[2]))
                .fold(Bounds::of(vertices), |bounds, arc| {
                    bounds.union(arc.bounds())
                }),
            Self::Polygon(rings) => Bounds::of(rings.iter().flatten()),
            Self::Parts(_, parts) => parts
                .iter()
                .fold(Bounds::EMPTY, |bounds, part| bounds.union(part.bounds())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bearing_is_never_negative_nor_a_whole_turn() {
        assert_eq!(bearing(0.0, -1.0), 270.0);
        assert_eq!(bearing(-1.0, -0.0), 180.0);
        assert_eq!(bearing(1.0, -1e-300), 0.0);
        assert!(bearing(1.0, -0.0).is_sign_positive());
    }
}
