//! Rounds coordinates without making a boundary cross itself or its neighbour.

use foldhash::HashMap;

use crate::model::{Geometry, GeometryKind, Polygon, Vertex};
use crate::topology::partition::Partition;

/// Where the nearest point of the grid does harm, the next are tried: a vertex is first pushed this way, in steps.
const PUSHES: [[f64; 2]; 9] = [
    [0.0, 0.0],
    [0.25, 0.0],
    [0.0, 0.25],
    [-0.25, 0.0],
    [0.0, -0.25],
    [0.49, 0.49],
    [-0.49, 0.49],
    [-0.49, -0.49],
    [0.49, -0.49],
];

#[derive(Clone, Copy)]
pub(super) struct Grid {
    steps_per_metre: f64,
}

pub(super) struct Rounded<T> {
    pub shapes: T,
    /// The polygons that no rounding leaves sound, whose corners are as they were.
    pub unrounded: Vec<usize>,
}

impl Grid {
    pub(super) fn new(decimals: u8) -> Self {
        Self {
            steps_per_metre: 10_f64.powi(decimals.into()),
        }
    }

    fn snap(self, vertex: Vertex, [east, north]: [f64; 2]) -> Vertex {
        let round = |value: f64, push: f64| {
            (value * self.steps_per_metre + push).round() / self.steps_per_metre + 0.0
        };
        Vertex {
            x: round(vertex.x, east),
            y: round(vertex.y, north),
            z: round(vertex.z, 0.0),
        }
    }

    /// An object that shares no boundary. `unrounded` is not empty if some of it is as it was.
    pub(super) fn round(self, geometry: &Geometry) -> Rounded<Geometry> {
        let polygons: Vec<Polygon> = geometry.polygons().into_iter().cloned().collect();
        if !polygons.is_empty() {
            let Rounded { shapes, unrounded } = self.round_together(&polygons);
            let parts = shapes.into_iter().map(Geometry::Polygon).collect();
            let shapes = Geometry::Parts(GeometryKind::Collection, parts);
            return Rounded { shapes, unrounded };
        }
        let mut unrounded = Vec::new();
        let mut parts = geometry.members().to_vec();
        for (index, part) in parts.iter_mut().enumerate() {
            let mut rounded = part.clone();
            rounded.for_each_path_mut(&mut |path| {
                for vertex in path {
                    *vertex = self.snap(*vertex, PUSHES[0]);
                }
            });
            if let Geometry::LineString(line) = &mut rounded {
                line.dedup();
                if line.len() < 2 {
                    unrounded.push(index);
                    continue;
                }
            }
            *part = rounded;
        }
        let shapes = Geometry::Parts(GeometryKind::Collection, parts);
        Rounded { shapes, unrounded }
    }

    /// A corner that several polygons share goes to one place. Those that were sound stay so.
    pub(super) fn round_together(self, polygons: &[Polygon]) -> Rounded<Vec<Polygon>> {
        let faults = |polygons: &[Polygon]| Partition::of(&Vec::from_iter(polygons)).is_set_aside;
        let mut was_faulty = None;
        // For each corner, the index of its push. Past the last, it is not rounded.
        let mut attempts: HashMap<[u64; 2], usize> = HashMap::default();
        loop {
            let place = |vertex: &Vertex| {
                let attempt = attempts.get(&vertex.key()).copied().unwrap_or(0);
                PUSHES
                    .get(attempt)
                    .map_or(*vertex, |&push| self.snap(*vertex, push))
            };
            let shapes: Vec<Polygon> = polygons.iter().map(|rings| moved(rings, place)).collect();
            let mut harmed = Vec::new();
            if shapes != polygons {
                let is_faulty = faults(&shapes);
                harmed.extend((0..shapes.len()).filter(|&index| is_faulty[index]));
            }
            if !harmed.is_empty() {
                let was_faulty = was_faulty.get_or_insert_with(|| faults(polygons));
                harmed.retain(|&index| !was_faulty[index]);
            }
            if !retry(polygons, &harmed, &mut attempts) {
                let is_rounded = |rings: &Polygon| {
                    let mut corners = rings.iter().flatten();
                    corners.all(|&corner| self.snap(corner, PUSHES[0]) == corner)
                };
                let unrounded = (0..shapes.len()).filter(|&index| !is_rounded(&shapes[index]));
                return Rounded {
                    unrounded: unrounded.collect(),
                    shapes,
                };
            }
        }
    }
}

fn moved(rings: &Polygon, place: impl Fn(&Vertex) -> Vertex) -> Polygon {
    let move_ring = |ring: &Vec<Vertex>| {
        let mut ring: Vec<Vertex> = ring.iter().map(&place).collect();
        ring.dedup();
        // Even a ring that had no area has two ends.
        if let [only] = ring[..] {
            ring.push(only);
        }
        ring
    };
    rings.iter().map(move_ring).collect()
}

/// Gives the corners of the harmed polygons their next push. False if there is none left to try.
fn retry(polygons: &[Polygon], harmed: &[usize], attempts: &mut HashMap<[u64; 2], usize>) -> bool {
    let corners = harmed
        .iter()
        .flat_map(|&index| polygons[index].iter().flatten());
    let mut keys: Vec<[u64; 2]> = corners.map(|corner| corner.key()).collect();
    keys.sort_unstable();
    keys.dedup();
    let mut has_more = false;
    for key in keys {
        let attempt = attempts.entry(key).or_default();
        if *attempt < PUSHES.len() {
            *attempt += 1;
            has_more = true;
        }
    }
    has_more
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polygon(corners: &[(f64, f64)]) -> Polygon {
        let ring = corners.iter().chain(&corners[..1]);
        vec![ring.map(|&(x, y)| Vertex::new(x, y)).collect()]
    }

    #[test]
    fn a_sliver_that_plain_rounding_would_flatten_keeps_its_area_and_its_neighbour() {
        let sliver = polygon(&[(0.0, 0.0), (10.0, 0.0), (5.0, 0.004)]);
        let above = polygon(&[(0.0, 0.0), (5.0, 0.004), (10.0, 0.0), (5.0, 9.0)]);
        let rounded = Grid::new(2).round_together(&[sliver, above]);
        assert!(rounded.unrounded.is_empty());
        assert_eq!(rounded.shapes[0][0][2], Vertex::new(5.0, 0.01));
        assert_eq!(rounded.shapes[1][0][1], Vertex::new(5.0, 0.01));
    }

    #[test]
    fn a_polygon_smaller_than_the_grid_is_left_as_it_is() {
        let speck = polygon(&[(0.1, 0.1), (0.12, 0.1), (0.1, 0.12)]);
        let rounded = Grid::new(0).round_together(std::slice::from_ref(&speck));
        assert_eq!((rounded.shapes, rounded.unrounded), (vec![speck], vec![0]));
    }
}
