//! What the fuzz target of the ring builder does with its input.

use geo::Validation;

use super::area::{Area, Border};
use super::measure::to_geo;
use super::partition::Partition;
use crate::model::Vertex;

/// Each byte is a point of a small grid, where touching and crossing are likely, and 255 ends an arc.
pub fn rings(data: &[u8]) {
    let point = |&byte: &u8| Vertex::new(f64::from(byte / 16), f64::from(byte % 16));
    let arcs: Vec<Vec<Vertex>> = data[..data.len().min(48)]
        .split(|&byte| byte == 255)
        .map(|arc| arc.iter().map(point).collect())
        .collect();
    let borders: Vec<Border<'_>> = arcs
        .iter()
        .filter(|arc| arc.len() > 1)
        .map(|vertices| Border { vertices, face: 0 })
        .collect();
    let area = Area::inside(&borders, 0.1);
    let polygons: Vec<_> = area.polygons.iter().collect();
    for polygon in to_geo(&polygons) {
        assert_eq!(polygon.check_validation(), Ok(()), "{polygon:?}");
    }
    assert!(
        !Partition::of(&polygons).is_set_aside.contains(&true),
        "the parts overlap: {polygons:?}"
    );
    let raw: Vec<_> = arcs.into_iter().map(|ring| vec![ring]).collect();
    Partition::of(&raw.iter().collect::<Vec<_>>());
}
