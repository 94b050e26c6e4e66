//! Whether a parcel's legal area, SUPF, could be that of its drawing.

use crate::model::Geometry;
use crate::topology::measure;
use crate::topology::predicates::segments;

/// The two areas come from different surveys, and often differ by a few hundredths.
const MAX_SHARE: f64 = 0.1;
/// How far off, in metres, a boundary on an old plan may be. For a narrow parcel that is much of its area.
const MAX_SHIFT: f64 = 0.5;

pub(crate) fn fits(legal_area: f64, shape: &Geometry) -> bool {
    let drawn_area = measure::area(shape);
    let difference = (legal_area - drawn_area).abs();
    difference <= MAX_SHARE * legal_area.max(drawn_area)
        || difference <= MAX_SHIFT * perimeter(shape)
}

fn perimeter(shape: &Geometry) -> f64 {
    let edges = shape.paths().into_iter().flat_map(segments);
    edges.map(|[from, to]| from.distance(to)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::testing::rectangle;

    #[test]
    fn a_narrow_parcel_is_allowed_more() {
        let field = rectangle([0.0, 0.0], [100.0, 100.0]);
        assert!(fits(10_900.0, &field) && !fits(20_000.0, &field) && !fits(8_000.0, &field));
        assert!(fits(150.0, &rectangle([0.0, 0.0], [1.0, 100.0])));
    }
}
