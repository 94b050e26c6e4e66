//! The nodes and chains of polygons that tile the plane and are all at hand.

use std::ops::ControlFlow;

use super::tiling::Tiler;
pub(crate) use super::tiling::{Chain, Face};
use crate::model::{Polygon, Vertex};

#[derive(Debug, Default)]
pub(crate) struct Partition {
    pub nodes: Vec<Vertex>,
    pub chains: Vec<Chain>,
    #[cfg(test)]
    pub gap_count: usize,
    /// For each polygon, whether it overlaps another, meets one away from their vertices, or is invalid.
    pub is_set_aside: Vec<bool>,
}

impl Partition {
    pub(crate) fn of(polygons: &[&Polygon]) -> Self {
        let mut tiler =
            Tiler::with_capacity(polygons.iter().copied().flatten().map(Vec::len).sum());
        let network = loop {
            polygons.iter().for_each(|polygon| tiler.add(polygon));
            match tiler.finish() {
                ControlFlow::Break(network) => break network,
                ControlFlow::Continue(next) => tiler = next,
            }
        };
        Self {
            nodes: network.nodes().collect(),
            chains: network.chains().collect(),
            #[cfg(test)]
            gap_count: network.gap_count,
            is_set_aside: network.is_set_aside,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square(x: f64, y: f64, size: f64) -> Vec<Vertex> {
        let corners = [
            (0.0, 0.0),
            (size, 0.0),
            (size, size),
            (0.0, size),
            (0.0, 0.0),
        ];
        corners.map(|(dx, dy)| Vertex::new(x + dx, y + dy)).into()
    }

    fn partition(polygons: &[Polygon]) -> Partition {
        Partition::of(&polygons.iter().collect::<Vec<_>>())
    }

    /// From the sides that the chains claim, so a wrong side gives a wrong area.
    fn area(partition: &Partition, face: Face) -> f64 {
        let swept = |chain: &Chain| {
            chain
                .vertices
                .windows(2)
                .map(|two| two[0].x * two[1].y - two[1].x * two[0].y)
                .sum::<f64>()
                / 2.0
        };
        let sign =
            |chain: &Chain| f64::from(chain.faces[0] == face) - f64::from(chain.faces[1] == face);
        partition
            .chains
            .iter()
            .map(|chain| sign(chain) * swept(chain))
            .sum()
    }

    #[test]
    fn an_island_in_a_hole_leaves_a_gap_around_it() {
        let found = partition(&[
            vec![square(0.0, 0.0, 9.0), square(2.0, 2.0, 5.0)],
            vec![square(4.0, 4.0, 1.0)],
        ]);
        let faces = [
            Face::Polygon(0),
            Face::Gap(0),
            Face::Polygon(1),
            Face::Outside,
        ];
        assert_eq!(
            faces.map(|face| area(&found, face)),
            [56.0, 24.0, 1.0, -81.0]
        );
    }

    #[test]
    fn only_the_polygons_at_fault_are_set_aside() {
        let stray_hole = vec![square(0.0, 0.0, 4.0), square(9.0, 0.0, 1.0)];
        for (polygons, expected) in [
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(1.0, 1.0, 4.0)]],
                [true, true],
            ),
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(1.0, 1.0, 1.0)]],
                [true, true],
            ),
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(0.0, 0.0, 4.0)]],
                [true, true],
            ),
            (
                vec![vec![square(0.0, 0.0, 4.0)], vec![square(4.0, 1.0, 1.0)]],
                [true, false],
            ),
            (vec![stray_hole, vec![square(5.0, 0.0, 1.0)]], [true, false]),
        ] {
            let found = partition(&[polygons, vec![vec![square(50.0, 0.0, 1.0)]]].concat());
            assert_eq!(found.is_set_aside, [expected[0], expected[1], false]);
        }
    }

    #[test]
    fn random_cells_keep_their_areas_and_share_their_edges() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let cells = (0..81)
                .filter(|_| random.bool())
                .map(|cell| (cell % 9, cell / 9));
            let polygons: Vec<_> = cells
                .map(|(x, y)| vec![square(x.into(), y.into(), 1.0)])
                .collect();
            let found = partition(&polygons);
            assert!(
                (0..polygons.len() as u32).all(|cell| area(&found, Face::Polygon(cell)) == 1.0),
                "{seed}"
            );
            assert!(
                (0..found.gap_count as u32).all(|gap| area(&found, Face::Gap(gap)) >= 1.0),
                "{seed}"
            );
            let steps = found
                .chains
                .iter()
                .flat_map(|chain| chain.vertices.windows(2));
            let mut middles: Vec<_> = steps.map(|two| two[0].towards(two[1], 0.5).key()).collect();
            middles.sort_unstable();
            assert!(middles.windows(2).all(|two| two[0] != two[1]), "{seed}");
        }
    }
}
