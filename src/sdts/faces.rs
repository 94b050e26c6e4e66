//! Faces in space, such as walls, which have an area even where they have none on the map.

use crate::model::{Polygon, Vertex};

/// Square to a closed ring, and twice as long as its area. It points up for a counter-clockwise one.
pub(crate) fn normal(ring: &[Vertex]) -> Vertex {
    let triangles = ring.windows(2);
    triangles.fold(Vertex::default(), |sum, side| {
        sum + (side[0] - ring[0]).cross(side[1] - ring[0])
    })
}

/// Whether a closed ring has more area than rounding errors could give it.
pub(crate) fn has_area(ring: &[Vertex]) -> bool {
    let sides = ring.windows(2).map(|side| (side[1] - side[0]).length());
    normal(ring).length() > Vertex::noise(ring) * sides.sum::<f64>()
}

/// Whether a closed ring is within about a degree of the vertical.
pub(crate) fn is_upright(ring: &[Vertex]) -> bool {
    let normal = normal(ring);
    normal.z.abs() < 0.02 * normal.length()
}

/// A horizontal direction to look from, so that a face can be handled as if it were on the map.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SideView {
    FromEast,
    FromNorth,
}

impl SideView {
    /// `None` if the face shows more of itself from above.
    pub(crate) fn facing(normal: Vertex) -> Option<Self> {
        let [east, north, up] = normal.xyz().map(f64::abs);
        if east.max(north) <= up {
            None
        } else if east > north {
            Some(Self::FromEast)
        } else {
            Some(Self::FromNorth)
        }
    }

    /// Only swaps axes, so nothing is rounded.
    pub(crate) fn turn(self, Vertex { x, y, z }: Vertex) -> Vertex {
        match self {
            Self::FromEast => Vertex { x: y, y: z, z: x },
            Self::FromNorth => Vertex { x: z, y: x, z: y },
        }
    }

    /// Undoes [`Self::turn`], and makes the polygon look the way of `wanted`.
    pub(crate) fn turn_back(self, polygon: &mut Polygon, wanted: Vertex) {
        for vertex in polygon.iter_mut().flatten() {
            // Three turns make a whole one.
            *vertex = self.turn(self.turn(*vertex));
        }
        if normal(&polygon[0]).dot(wanted) < 0.0 {
            polygon.iter_mut().for_each(|ring| ring.reverse());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wall_has_its_area_from_the_side() {
        let corners = [[0.0, 0.0], [4.0, 0.0], [4.0, 3.0], [0.0, 3.0], [0.0, 0.0]];
        let wall = corners.map(|[x, z]| Vertex { x, y: 7.0, z });
        assert!(has_area(&wall) && is_upright(&wall));
        assert_eq!(normal(&wall), Vertex::new(0.0, -24.0));

        let view = SideView::facing(normal(&wall)).unwrap();
        let mut turned = vec![
            wall.iter()
                .rev()
                .map(|&at| view.turn(at))
                .collect::<Vec<_>>(),
        ];
        assert_eq!(normal(&turned[0]).z, 24.0);
        view.turn_back(&mut turned, normal(&wall));
        assert_eq!(turned[0], wall);
    }
}
