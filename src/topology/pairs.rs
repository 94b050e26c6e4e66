//! Finds the boxes that meet, without trying every pair.

use std::ops::ControlFlow;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::model::Bounds;

/// Up to this many boxes, sorting beats building a tree.
const FEW: usize = 1024;

/// An R-tree of numbered boxes.
#[derive(Debug, Default)]
pub(crate) struct BoxIndex(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

impl BoxIndex {
    /// Boxes are numbered in the order given. Empty ones are never found.
    pub(crate) fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let entries = boxes
            .into_iter()
            .enumerate()
            .filter(|(_, bounds)| !bounds.is_empty());
        Self(RTree::bulk_load(
            entries
                .map(|(number, bounds)| {
                    GeomWithData::new(Rectangle::from_aabb(bounds.envelope()), number)
                })
                .collect(),
        ))
    }

    pub(crate) fn meets(&self, window: Bounds) -> bool {
        self.search(window).next().is_some()
    }

    /// The numbers of the boxes that meet `window`, in no particular order.
    pub(crate) fn search(&self, window: Bounds) -> impl Iterator<Item = usize> + '_ {
        let envelope = (!window.is_empty()).then(|| window.envelope());
        envelope
            .into_iter()
            .flat_map(|envelope| self.0.locate_in_envelope_intersecting(envelope))
            .map(|entry| entry.data)
    }
}

/// Shows each pair of boxes that meet, once.
pub(crate) fn meeting<B>(
    boxes: &[Bounds],
    mut visit: impl FnMut(usize, usize) -> ControlFlow<B>,
) -> ControlFlow<B> {
    if boxes.len() > FEW {
        let index = BoxIndex::new(boxes.iter().copied());
        return (index.0.intersection_candidates_with_other_tree(&index.0))
            .filter(|(a, b)| a.data < b.data)
            .try_for_each(|(a, b)| visit(a.data, b.data));
    }
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_unstable_by(|&a, &b| boxes[a].min[0].total_cmp(&boxes[b].min[0]));
    for (index, &a) in order.iter().enumerate() {
        for &b in order[index + 1..]
            .iter()
            .take_while(|&&b| boxes[b].min[0] <= boxes[a].max[0])
        {
            if boxes[a].intersects(boxes[b]) {
                visit(a.min(b), a.max(b))?;
            }
        }
    }
    ControlFlow::Continue(())
}
