//! The edges that a sweep line cuts, from bottom to top.

use std::cmp::Ordering;
use std::ops::Range;

/// In one list, each change would move all the edges above it, and a long comb would take quadratic time.
const MAX_CHUNK_EDGES: usize = if cfg!(test) { 4 } else { 512 };

/// No chunk is empty.
#[derive(Default)]
pub(super) struct SweepLine(Vec<Vec<usize>>);

impl SweepLine {
    /// Moves the edges through a point to `removed`, and puts `new` in their place. `place` says whether an
    /// edge is below the point, through it or above it. Returns the nearest edges below and above.
    pub(crate) fn replace(
        &mut self,
        place: impl Fn(usize) -> Ordering,
        new: Range<usize>,
        removed: &mut Vec<usize>,
    ) -> [Option<usize>; 2] {
        let chunks = &mut self.0;
        let is_below = |&edge: &usize| place(edge).is_lt();
        if chunks.is_empty() {
            chunks.push(Vec::new());
        }
        let at =
            chunks[..chunks.len() - 1].partition_point(|chunk| chunk.last().is_some_and(is_below));
        let bottom = chunks[at].partition_point(is_below);
        let below = chunks[at][..bottom]
            .last()
            .or_else(|| chunks[..at].last()?.last())
            .copied();
        loop {
            let through = chunks[at][bottom..]
                .iter()
                .take_while(|&&edge| place(edge).is_eq())
                .count();
            removed.extend(chunks[at].drain(bottom..bottom + through));
            if bottom < chunks[at].len() || at + 1 == chunks.len() {
                break;
            }
            let next = chunks.remove(at + 1);
            chunks[at].extend(next);
        }
        let above = chunks[at].get(bottom).copied();
        chunks[at].splice(bottom..bottom, new);
        if !(1..=MAX_CHUNK_EDGES).contains(&chunks[at].len()) {
            let whole = std::mem::take(&mut chunks[at]);
            chunks.splice(
                at..=at,
                whole.chunks(MAX_CHUNK_EDGES / 2).map(<[usize]>::to_vec),
            );
        }
        [below, above]
    }
}
