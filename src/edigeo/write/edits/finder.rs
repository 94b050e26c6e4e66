//! Finds the objects of one class by where they are.

use std::collections::BTreeSet;

use crate::edigeo::rules::labels::ARROW_SYMBOL;
use crate::edigeo::rules::links::{Parents, Tie};
use crate::edigeo::write::plan::{Object, objects_of};
use crate::model::{Bounds, Geometry, Vertex};
use crate::topology::measure;

/// Its answers are indices in the plan.
pub(super) struct Finder<'g> {
    members: Vec<usize>,
    shapes: Parents<'g>,
}

impl<'g> Finder<'g> {
    pub(super) fn of_class(objects: &'g [Object<'_>], class: &str) -> Self {
        Self::among(objects, objects_of(objects, class))
    }

    pub(super) fn among(objects: &'g [Object<'_>], members: Vec<usize>) -> Self {
        let shapes = members
            .iter()
            .map(|&index| objects[index].geometry.as_ref());
        Self {
            shapes: Parents::new(shapes),
            members,
        }
    }

    pub(super) fn parents(&self, tie: Tie, child: &Geometry) -> BTreeSet<usize> {
        let found = self.shapes.of(tie, child).into_iter();
        found.map(|index| self.members[index]).collect()
    }

    pub(super) fn within(&self, shape: &Geometry, reach: f64) -> Vec<usize> {
        let found = self.shapes.within(shape, reach).into_iter();
        found.map(|index| self.members[index]).collect()
    }

    /// Those whose extent meets the window.
    pub(super) fn near(&self, window: Bounds) -> impl Iterator<Item = usize> {
        self.shapes
            .near(window)
            .map(|(index, _)| self.members[index])
    }

    pub(super) fn seat_of(&self, area: &Geometry) -> Option<usize> {
        Some(self.members[self.shapes.seat_of(area)?])
    }

    pub(super) fn nearest(&self, shape: &Geometry) -> Option<usize> {
        Some(self.members[self.shapes.nearest(shape, f64::MAX)?])
    }

    pub(super) fn at(&self, point: Vertex) -> Option<usize> {
        Some(self.members[self.shapes.nearest(&Geometry::Point(point), 0.0)?])
    }
}

/// The arrows that tie a number to a parcel too small to hold it (§8.1).
pub(super) struct Arrows<'g> {
    objects: &'g [Object<'g>],
    finder: Finder<'g>,
}

impl<'g> Arrows<'g> {
    /// How far, in metres, the corner of a label can be from its arrow.
    const REACH: f64 = 15.0;

    pub(super) fn new(objects: &'g [Object<'g>]) -> Self {
        let mut arrows = objects_of(objects, "TLINE");
        arrows.retain(|&line| objects[line].word("SYM") == ARROW_SYMBOL);
        Self {
            objects,
            finder: Finder::among(objects, arrows),
        }
    }

    /// The ends of the arrows that may belong to a label at this point.
    pub(super) fn ends_near(&self, label: Vertex) -> Vec<Vertex> {
        let mut ends = Vec::new();
        for arrow in self.finder.within(&Geometry::Point(label), Self::REACH) {
            for path in self.objects[arrow]
                .geometry
                .iter()
                .flat_map(Geometry::paths)
            {
                ends.extend([path[0], path[path.len() - 1]]);
            }
        }
        ends
    }

    pub(super) fn lead_into(&self, label: Vertex, area: &Geometry) -> bool {
        let ends = self.ends_near(label);
        ends.iter().any(|&end| measure::covers(area, end))
    }
}
