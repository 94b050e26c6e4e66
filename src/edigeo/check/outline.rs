//! The shapes of a lot, ready for many questions about where a point lies.

use std::cell::OnceCell;

use super::report::Report;
use crate::edigeo::lot::Lot;
use crate::model::{Bounds, Geometry, Vertex};
use crate::topology::Grouped;
use crate::topology::pairs::BoxIndex;
use crate::topology::predicates::{Segment, nearest_on, ray_crosses, segments};

/// How many edges a band should hold.
const EDGES_PER_BAND: usize = 4;
/// A tall edge is in every band that it crosses, so this bounds the memory for an edge.
const MAX_BANDS: usize = 512;

/// The edges of a shape, sorted into horizontal bands. That is much quicker to build than a tree.
pub(super) struct Outline {
    bounds: Bounds,
    is_area: bool,
    edges: Vec<Segment>,
    bands: Grouped<u32>,
    band_count: usize,
}

impl Outline {
    pub(super) fn of(shape: &Geometry) -> Self {
        let mut edges = Vec::with_capacity(shape.vertex_count());
        shape.for_each_path(&mut |path| match path {
            &[point] => edges.push([point; 2]),
            _ => edges.extend(segments(path)),
        });
        let bounds = shape.bounds();
        let height = bounds.max[1] - bounds.min[1];
        // Fewer bands for a shape that zigzags, so that an edge is in a few of them on average.
        let crossings: f64 = edges.iter().map(|[a, b]| (a.y - b.y).abs() / height).sum();
        let affordable = (EDGES_PER_BAND as f64 * edges.len() as f64 / crossings) as usize;
        let band_count = (edges.len() / EDGES_PER_BAND)
            .min(affordable)
            .clamp(1, MAX_BANDS);
        let mut entries = Vec::with_capacity(2 * edges.len());
        for (index, [a, b]) in (0..).zip(&edges) {
            let first = band_at(a.y.min(b.y), bounds, band_count);
            let last = band_at(a.y.max(b.y), bounds, band_count);
            entries.extend((first..=last).map(|band| (band as u32, index)));
        }
        Self {
            bounds,
            is_area: matches!(shape.members().first(), Some(Geometry::Polygon(_))),
            bands: Grouped::new(band_count, &entries),
            edges,
            band_count,
        }
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// At least those that reach between two heights, some of them twice.
    fn edges_between(&self, south: f64, north: f64) -> impl Iterator<Item = Segment> {
        let first = band_at(south, self.bounds, self.band_count);
        let last = band_at(north, self.bounds, self.band_count);
        (first..=last)
            .flat_map(|band| self.bands.get(band))
            .map(|&edge| self.edges[edge as usize])
    }

    /// On the boundary, the answer may be either.
    pub(super) fn covers(&self, point: Vertex) -> bool {
        if !self.is_area || !self.bounds.contains(around(point, 0.0)) {
            return false;
        }
        let edges = self.edges_between(point.y, point.y);
        edges.filter(|&edge| ray_crosses(point, edge)).count() % 2 == 1
    }

    pub(super) fn has_edge_within(&self, point: Vertex, reach: f64) -> bool {
        let window = around(point, reach);
        if !self.bounds.intersects(window) {
            return false;
        }
        self.edges_between(window.min[1], window.max[1])
            .any(|[a, b]| {
                let is_aside = a.x.max(b.x) < window.min[0] || a.x.min(b.x) > window.max[0];
                !is_aside && nearest_on(point, [a, b]).distance(point) <= reach
            })
    }

    /// Whether the point is in the shape, or at most `reach` from it.
    pub(super) fn reaches(&self, point: Vertex, reach: f64) -> bool {
        self.covers(point) || self.has_edge_within(point, reach)
    }

    /// Whether the point is in the shape by more than `depth`.
    pub(super) fn holds_deep(&self, point: Vertex, depth: f64) -> bool {
        self.covers(point) && !self.has_edge_within(point, depth)
    }

    /// The middle of the widest stretch of an area at half its height.
    pub(super) fn inner_point(&self) -> Option<Vertex> {
        let y = self.bounds.centre()?[1];
        let mut crossings: Vec<f64> = self
            .edges_between(y, y)
            .filter(|[a, b]| (a.y > y) != (b.y > y))
            .map(|[a, b]| a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x))
            .collect();
        crossings.sort_unstable_by(f64::total_cmp);
        let widest = crossings
            .chunks_exact(2)
            .max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
        Some(Vertex::new(widest[0].midpoint(widest[1]), y))
    }

    /// Where each edge starts: every corner of an area.
    pub(super) fn corners(&self) -> impl Iterator<Item = Vertex> {
        self.edges.iter().map(|edge| edge[0])
    }
}

pub(super) fn around(point: Vertex, reach: f64) -> Bounds {
    Bounds {
        min: [point.x - reach, point.y - reach],
        max: [point.x + reach, point.y + reach],
    }
}

fn band_at(y: f64, bounds: Bounds, band_count: usize) -> usize {
    let share = (y - bounds.min[1]) / (bounds.max[1] - bounds.min[1]);
    ((share * band_count as f64) as usize).min(band_count - 1)
}

/// The shape of each object, unless it is known to be wrong. Outlines are made when first asked for.
pub(super) struct Outlines<'s> {
    shapes: Vec<Option<&'s Geometry>>,
    outlines: Vec<OnceCell<Outline>>,
}

impl<'s> Outlines<'s> {
    pub(super) fn new(lot: &Lot<'_>, shapes: &'s [Option<Geometry>], report: &Report<'_>) -> Self {
        let trusted = lot
            .elements
            .objects
            .iter()
            .zip(shapes)
            .map(|(object, shape)| {
                if report.is_misshapen(object.key) {
                    None
                } else {
                    shape.as_ref()
                }
            });
        Self {
            shapes: trusted.collect(),
            outlines: shapes.iter().map(|_| OnceCell::new()).collect(),
        }
    }

    pub(super) fn without(mut self, objects: &[usize]) -> Self {
        for &object in objects {
            self.shapes[object] = None;
        }
        self
    }

    pub(super) fn shape(&self, object: usize) -> Option<&'s Geometry> {
        self.shapes[object]
    }

    pub(super) fn point(&self, object: usize) -> Option<Vertex> {
        match self.shape(object)? {
            Geometry::Point(point) => Some(*point),
            _ => None,
        }
    }

    pub(super) fn get(&self, object: usize) -> Option<&Outline> {
        let shape = self.shape(object)?;
        Some(self.outlines[object].get_or_init(|| Outline::of(shape)))
    }
}

/// No real object has more neighbours in its box. It keeps a heap of shapes from costing its square.
const MAX_NEIGHBOURS: usize = 2000;

/// The objects of a class that have a shape, indexed by their boxes.
pub(super) struct Layer<'o> {
    pub objects: Vec<(usize, &'o Outline)>,
    index: BoxIndex,
}

impl<'o> Layer<'o> {
    pub(super) fn of(lot: &Lot<'_>, outlines: &'o Outlines<'_>, class: &'static str) -> Self {
        let objects: Vec<_> = lot
            .objects_of(class)
            .filter_map(|(index, _)| Some((index, outlines.get(index)?)))
            .collect();
        Self {
            index: BoxIndex::new(objects.iter().map(|(_, outline)| outline.bounds())),
            objects,
        }
    }

    pub(super) fn meeting(&self, window: Bounds) -> impl Iterator<Item = (usize, &'o Outline)> {
        self.index
            .search(window)
            .take(MAX_NEIGHBOURS)
            .map(|position| self.objects[position])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::measure;

    #[test]
    fn bands_give_the_answers_of_a_plain_search() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut ring: Vec<Vertex> = (0..200)
            .map(|step| {
                let angle = f64::from(step) * std::f64::consts::TAU / 200.0;
                let radius = 20.0 + 30.0 * random.f64();
                Vertex::new(radius * angle.cos(), radius * angle.sin())
            })
            .collect();
        ring.push(ring[0]);
        let star = Geometry::multi_polygon(vec![vec![ring]]).unwrap();
        let outline = Outline::of(&star);
        assert!(outline.band_count > 1);
        assert!(measure::covers(&star, outline.inner_point().unwrap()));
        for _ in 0..500 {
            let point = Vertex::new(120.0 * random.f64() - 60.0, 120.0 * random.f64() - 60.0);
            assert_eq!(outline.covers(point), measure::covers(&star, point));
            assert_eq!(
                outline.has_edge_within(point, 3.0),
                measure::to_edge(&star, point) <= 3.0
            );
        }
    }
}
