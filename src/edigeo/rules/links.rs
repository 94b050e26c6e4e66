//! Which parents an object has by its geometry (§8.2.2), and whether a link agrees with that geometry.
//!
//! The distances come from published lots. These link a building to every parcel that it so much as touches,
//! and yet leave out some that it overlaps. So [`Tie::agrees`] is lenient about a link that exists,
//! [`Parents::of`] gives all that the administration would write, and [`Parents::seat_of`] the one link that
//! is never left out.

use crate::edigeo::standard::{COMMUNE, PARCEL, Relation};
use crate::model::{Bounds, Geometry, Vertex};
use crate::topology::measure;
use crate::topology::pairs::BoxIndex;
use crate::topology::predicates::{Segment, cross, nearest_on, segments};

/// Shapes this near, in metres, touch: rounding both to the centimetre parts them by no more.
const TOUCHING: f64 = 0.014;
/// A link holds up to this gap, the least that §7.5.5 allows between two boundaries.
const MAX_GAP: f64 = 0.1;
/// A street number stands at the start of the drive, which in the country is long.
const MAX_DRIVE: f64 = 200.0;

/// What a relation says about the places of its two ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    /// A building, and each parcel under it or against it.
    StandsOn,
    /// A stone, a bolt, a cross or a wall symbol, and each parcel whose boundary it marks.
    Marks,
    /// A fiscal subdivision or a charge and its parcel; a parcel, a sheet or a section and the next level up.
    PartOf,
    /// A street number and the parcel whose address it is.
    Addresses,
    /// A detail or a control point and its commune, which it need not lie in.
    BelongsTo,
}

impl Tie {
    pub(crate) fn of(relation: &Relation) -> Self {
        match (relation.children, relation.parent) {
            (["BATIMENT"], _) => Self::StandsOn,
            (["NUMVOIE"], _) => Self::Addresses,
            (["SUBDFISC" | "CHARGE" | "SECTION"], _) => Self::PartOf,
            (_, PARCEL) => Self::Marks,
            (_, COMMUNE) => Self::BelongsTo,
            _ => Self::PartOf,
        }
    }

    /// Whether a link between these two shapes can be true.
    pub(crate) fn agrees(self, child: &Geometry, parent: &Geometry) -> bool {
        match self {
            Self::StandsOn | Self::Marks | Self::PartOf => is_within(child, parent, MAX_GAP),
            Self::Addresses => is_within(child, parent, MAX_DRIVE),
            Self::BelongsTo => true,
        }
    }
}

/// The shapes of one class, indexed to find a child's parents. Answers are positions in the list given.
pub(crate) struct Parents<'g> {
    shapes: Vec<Option<&'g Geometry>>,
    index: BoxIndex,
}

impl<'g> Parents<'g> {
    pub(crate) fn new(shapes: impl IntoIterator<Item = Option<&'g Geometry>>) -> Self {
        let shapes: Vec<_> = shapes.into_iter().collect();
        let boxes = shapes
            .iter()
            .map(|shape| shape.map_or(Bounds::EMPTY, Geometry::bounds));
        Self {
            index: BoxIndex::new(boxes),
            shapes,
        }
    }

    /// The parents that geometry gives to a child, in ascending order.
    pub(crate) fn of(&self, tie: Tie, child: &Geometry) -> Vec<usize> {
        match tie {
            Tie::StandsOn => self.within(child, TOUCHING),
            Tie::Marks => {
                let touched = self.within(child, TOUCHING);
                if touched.is_empty() {
                    return self.within(child, MAX_GAP);
                }
                touched
            }
            Tie::PartOf => Vec::from_iter(self.most_overlapped(child).map(|found| found.parent)),
            Tie::Addresses => Vec::from_iter(self.nearest(child, MAX_DRIVE)),
            Tie::BelongsTo => Vec::from_iter(self.nearest(child, f64::MAX)),
        }
    }

    /// The parent that holds more than half of an area.
    pub(crate) fn seat_of(&self, child: &Geometry) -> Option<usize> {
        let found = self.most_overlapped(child)?;
        (found.area > measure::area(child) / 2.0).then_some(found.parent)
    }

    /// Those at most `reach` from the child, in ascending order.
    pub(crate) fn within(&self, child: &Geometry, reach: f64) -> Vec<usize> {
        let near = self.near(child.bounds().widened(reach));
        let mut found: Vec<usize> = near
            .filter(|(_, shape)| is_within(child, shape, reach))
            .map(|(parent, _)| parent)
            .collect();
        found.sort_unstable();
        found
    }

    /// The one nearest to the middle of the child, if it is within reach. The first wins a tie.
    pub(crate) fn nearest(&self, child: &Geometry, reach: f64) -> Option<usize> {
        let point = measure::inner_point(child)?;
        let nearest_within = |reach: f64| {
            self.near(Bounds::of([&point]).widened(reach))
                .map(|(parent, shape)| (measure::distance(shape, point), parent))
                .filter(|&(gap, _)| gap <= reach)
                .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
        };
        // Most children lie in a parent, which spares measuring all that are within reach.
        let (_, parent) = nearest_within(0.0).or_else(|| nearest_within(reach))?;
        Some(parent)
    }

    /// Those whose extent meets the window, in no particular order.
    pub(crate) fn near(&self, window: Bounds) -> impl Iterator<Item = (usize, &'g Geometry)> {
        self.index
            .search(window)
            .filter_map(|parent| Some((parent, self.shapes[parent]?)))
    }

    fn most_overlapped(&self, child: &Geometry) -> Option<Overlap> {
        let mut best: Option<Overlap> = None;
        for parent in self.within(child, 0.0) {
            let area = measure::overlap(child, self.shapes[parent]?);
            if area > best.map_or(0.0, |best| best.area) {
                best = Some(Overlap { parent, area });
            }
        }
        best
    }
}

#[derive(Clone, Copy)]
struct Overlap {
    parent: usize,
    area: f64,
}

/// Whether two shapes come within `reach` of each other. One inside the other does.
pub(crate) fn is_within(one: &Geometry, other: &Geometry, reach: f64) -> bool {
    let window = one.bounds().widened(reach);
    let other_bounds = other.bounds();
    if !window.intersects(other_bounds) {
        return false;
    }
    if starts_inside(one, other) || starts_inside(other, one) {
        return true;
    }
    let other_edges = edges_in(other, window);
    edges_in(one, other_bounds.widened(reach))
        .iter()
        .any(|edge| {
            let window = Bounds::of(edge).widened(reach);
            other_edges.iter().any(|other| {
                window.intersects(Bounds::of(other)) && gap_between(*edge, *other) <= reach
            })
        })
}

fn starts_inside(shape: &Geometry, area: &Geometry) -> bool {
    let mut starts = shape.paths().into_iter().filter_map(<[Vertex]>::first);
    starts.any(|&start| measure::covers(area, start))
}

/// A point counts as an edge of no length.
fn edges_in(shape: &Geometry, window: Bounds) -> Vec<Segment> {
    let mut edges = Vec::new();
    shape.for_each_path(&mut |path| match path {
        &[point] => edges.push([point; 2]),
        _ => edges.extend(segments(path).filter(|edge| window.intersects(Bounds::of(edge)))),
    });
    edges
}

fn gap_between(one: Segment, other: Segment) -> f64 {
    if cross(one, other) {
        return 0.0;
    }
    let gap = |point: Vertex, edge: Segment| nearest_on(point, edge).distance(point);
    let from_one = gap(one[0], other).min(gap(one[1], other));
    let from_other = gap(other[0], one).min(gap(other[1], one));
    from_one.min(from_other)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::testing::rectangle;

    fn point(x: f64, y: f64) -> Geometry {
        Geometry::Point(Vertex::new(x, y))
    }

    /// Three parcels in a row, each 10 m wide.
    fn row() -> [Geometry; 3] {
        [0.0, 10.0, 20.0].map(|west| rectangle([west, 0.0], [west + 10.0, 10.0]))
    }

    #[test]
    fn a_building_has_the_parcels_under_it_and_against_it_but_one_seat() {
        let parcels = row();
        let parents = Parents::new(parcels.iter().map(Some));
        let building = rectangle([8.0, 2.0], [20.0, 4.0]);
        assert_eq!(parents.of(Tie::StandsOn, &building), [0, 1, 2]);
        assert_eq!(parents.of(Tie::PartOf, &building), [1]);
        assert_eq!(parents.seat_of(&building), Some(1));
        assert_eq!(parents.seat_of(&rectangle([2.0, 9.0], [4.0, 15.0])), None);
    }

    #[test]
    fn a_stone_marks_the_parcels_that_it_touches_or_else_those_just_beside_it() {
        let parcels = row();
        let parents = Parents::new(parcels.iter().map(Some));
        assert_eq!(parents.of(Tie::Marks, &point(10.01, 0.0)), [0, 1]);
        assert_eq!(parents.of(Tie::Marks, &point(10.06, 0.0)), [1]);
        assert_eq!(parents.of(Tie::Marks, &point(15.0, -0.06)), [1]);
        assert!(parents.of(Tie::Marks, &point(15.0, -0.2)).is_empty());
    }

    #[test]
    fn a_street_number_goes_to_the_nearest_parcel_but_may_name_a_farther_one() {
        let parcels = row();
        let parents = Parents::new(parcels.iter().map(Some));
        let number = point(25.0, -3.0);
        assert_eq!(parents.of(Tie::Addresses, &number), [2]);
        assert!(Tie::Addresses.agrees(&number, &parcels[0]));
        assert!(!Tie::Addresses.agrees(&point(25.0, -300.0), &parcels[0]));
    }

    #[test]
    fn shapes_that_cross_with_no_corner_inside_each_other_meet() {
        let wide = rectangle([0.0, 10.0], [30.0, 12.0]);
        assert!(is_within(&wide, &rectangle([14.0, 0.0], [16.0, 30.0]), 0.0));
        assert!(!is_within(
            &wide,
            &rectangle([14.0, 12.5], [16.0, 30.0]),
            0.4
        ));
    }

    #[test]
    fn each_relation_has_its_tie() {
        let tie = |id| Tie::of(Relation::named(id).unwrap());
        assert_eq!(tie("SYMBLIM_PARCELLE"), Tie::Marks);
        assert_eq!(tie("PARCELLE_SUBDSECT"), Tie::PartOf);
        assert_eq!(tie("SECTION_COMMUNE"), Tie::PartOf);
        assert_eq!(tie("DETOPO_COMMUNE"), Tie::BelongsTo);
    }
}
