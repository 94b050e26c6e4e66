//! Prepares polygons that were drawn one by one for [`Partition`], and finds their common outline.

use foldhash::{HashMap, HashSet};
use geo::Orient;

use super::area::{Area, Border};
use super::measure::to_geo;
use super::pairs::BoxIndex;
use super::partition::{Face, Partition};
use super::predicates::{nearest_on, segments};
use crate::model::{Bounds, Polygon, Vertex};

/// Where a corner of one polygon lies on an edge of another, as when only one of two neighbours was split,
/// the edge is given that corner. Corners within a tenth of `tolerance` become one. Edges that two polygons
/// already share are left alone. Returns the numbers of the polygons that changed.
pub(crate) fn share_corners(polygons: &mut [Polygon], tolerance: f64) -> Vec<usize> {
    let key = |[a, b]: [Vertex; 2]| [a.key().min(b.key()), a.key().max(b.key())];
    let mut uses: HashMap<_, usize> = HashMap::default();
    let edges = || polygons.iter().flatten().flat_map(|ring| segments(ring));
    edges().for_each(|edge| *uses.entry(key(edge)).or_default() += 1);
    let mut seen = HashSet::default();
    let corners: Vec<Vertex> = edges()
        .filter(|&edge| uses[&key(edge)] == 1)
        .flatten()
        .filter(|at| seen.insert(at.key()))
        .collect();
    let index = BoxIndex::new(corners.iter().map(|corner| Bounds::of([corner])));
    let mut kept = corners.clone();
    for (number, corner) in corners.iter().enumerate() {
        kept[number] = kept[index
            .search(Bounds::of([corner]).widened(tolerance / 10.0))
            .min()
            .unwrap_or(number)];
    }
    let moves: HashMap<_, _> = corners
        .iter()
        .map(|corner| corner.key())
        .zip(&kept)
        .collect();
    let moved = |vertex: Vertex| moves.get(&vertex.key()).map_or(vertex, |&&to| to);

    let mut changed = Vec::new();
    for (number, rings) in polygons.iter_mut().enumerate() {
        let own: HashSet<_> = rings
            .iter()
            .flatten()
            .map(|&vertex| moved(vertex).key())
            .collect();
        for ring in rings {
            let mut mended: Vec<Vertex> = ring
                .first()
                .map(|&first| moved(first))
                .into_iter()
                .collect();
            for edge in segments(ring) {
                let [from, to] = edge.map(moved);
                if uses[&key(edge)] == 1 {
                    let near = index
                        .search(Bounds::of(&edge).widened(tolerance))
                        .map(|corner| kept[corner]);
                    let is_on = |at: &Vertex| {
                        let foot = nearest_on(*at, [from, to]);
                        !own.contains(&at.key())
                            && foot.distance(*at) <= tolerance
                            && !foot.coincides(from)
                            && !foot.coincides(to)
                    };
                    let start = mended.len();
                    mended.extend(near.filter(is_on));
                    mended[start..].sort_by(|a, b| from.distance(*a).total_cmp(&from.distance(*b)));
                }
                mended.push(to);
            }
            mended.dedup();
            changed.extend((mended != *ring).then_some(number));
            *ring = mended;
        }
    }
    changed.dedup();
    changed
}

/// All that the polygons cover or enclose.
pub(crate) fn outline(polygons: &[&Polygon]) -> Vec<Polygon> {
    let partition = Partition::of(polygons);
    let rings: Vec<Vec<Vertex>> = if partition.is_set_aside.contains(&true) {
        let oriented = to_geo(polygons).orient(geo::orient::Direction::Default);
        let shells: Vec<geo::Polygon> = oriented
            .iter()
            .map(|whole| geo::Polygon::new(whole.exterior().clone(), vec![]))
            .collect();
        // The overlay works on a grid of its own, whose digits beyond the millimetre mean nothing.
        let vertex =
            |at: &geo::Coord| Vertex::new((at.x * 1e3).round() / 1e3, (at.y * 1e3).round() / 1e3);
        geo::unary_union(&shells)
            .iter()
            .map(|part| part.exterior().coords().map(vertex).collect())
            .collect()
    } else {
        let chains = partition.chains.into_iter();
        chains
            .filter(|chain| chain.faces.contains(&Face::Outside))
            .map(|chain| chain.vertices)
            .collect()
    };
    Area::inside(
        &rings
            .iter()
            .map(|vertices| Border { vertices, face: 0 })
            .collect::<Vec<_>>(),
        0.0,
    )
    .polygons
}
