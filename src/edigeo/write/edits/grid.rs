//! Whether a shape is still in the whole centimetres that the administration writes.

use crate::model::{Geometry, Vertex};
use crate::topology::mend::CENTIMETRE;
use crate::topology::predicates::nearest_on;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Fit {
    OnGrid,
    /// Only points that change nothing: one added on an edge, or where the reader undid a crossing.
    PointOff,
    CornerOff,
}

pub(super) fn fit(shape: &Geometry) -> Fit {
    let paths = shape.paths();
    let mut fit = Fit::OnGrid;
    for path in &paths {
        for (index, &vertex) in path.iter().enumerate() {
            if is_on_grid(vertex) {
                continue;
            }
            if is_corner(path, index) && !is_crossing(&paths, vertex) {
                return Fit::CornerOff;
            }
            fit = Fit::PointOff;
        }
    }
    fit
}

fn is_on_grid(vertex: Vertex) -> bool {
    let is_whole = |value: f64| ((value * 100.0).round() / 100.0 - value).abs() < 1e-6;
    is_whole(vertex.x) && is_whole(vertex.y)
}

fn is_ring(path: &[Vertex]) -> bool {
    path.len() > 3 && path.first() == path.last()
}

fn is_corner(path: &[Vertex], index: usize) -> bool {
    let last = path.len() - 1;
    let neighbours = if index > 0 && index < last {
        [path[index - 1], path[index + 1]]
    } else if is_ring(path) {
        [path[last - 1], path[1]]
    } else {
        return true;
    };
    nearest_on(path[index], neighbours).distance(path[index]) > CENTIMETRE
}

fn is_crossing(paths: &[&[Vertex]], vertex: Vertex) -> bool {
    let rings = paths.iter().filter(|path| is_ring(path));
    let vertices = rings.flat_map(|ring| &ring[1..]);
    vertices.filter(|other| other.coincides(vertex)).count() > 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(rings: &[&[(f64, f64)]]) -> Geometry {
        let close = |ring: &&[(f64, f64)]| {
            let corners = ring.iter().chain(&ring[..1]);
            corners.map(|&(x, y)| Vertex::new(x, y)).collect()
        };
        Geometry::Polygon(rings.iter().map(close).collect())
    }

    #[test]
    fn a_point_that_a_neighbour_or_the_reader_adds_is_no_new_corner() {
        let with = |point| fit(&area(&[&[point, (9.0, 0.0), (0.0, 9.0), (0.0, 0.0)]]));
        assert_eq!(with((4.01, -1.0)), Fit::OnGrid);
        assert_eq!(with((4.123, 0.0)), Fit::PointOff);
        assert_eq!(with((4.123, -1.0)), Fit::CornerOff);
        let knot = (4.123, 4.5);
        let bow = area(&[
            &[knot, (0.0, 9.0), (0.0, 0.0)],
            &[knot, (9.0, 0.0), (9.0, 9.0)],
        ]);
        assert_eq!(fit(&bow), Fit::PointOff);
    }
}
