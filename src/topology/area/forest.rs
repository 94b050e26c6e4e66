//! A tree of boxes over each ring, to find the few segments that come near each other.
//!
//! Segments that follow each other lie together, so the trees need no sorting. Eight boxes are compared at
//! once, without a branch. They are in single precision: rounding keeps order, so boxes that meet still do.

use wide::{f32x4, f32x8};

use crate::model::{Bounds, Vertex};

const FAN: usize = 8;

/// West, south, east and north, from the forest's origin.
type Sides<T> = [T; 4];

const NOTHING: Sides<f32> = [
    f32::INFINITY,
    f32::INFINITY,
    f32::NEG_INFINITY,
    f32::NEG_INFINITY,
];

struct Node {
    children: Sides<[f32; FAN]>,
    sides: Sides<f32>,
    /// The first child: a segment of the ring at height 0, and a node above that.
    first: usize,
    height: u32,
}

impl Node {
    #[inline(always)]
    fn new(children: Sides<[f32; FAN]>, first: usize, height: u32) -> Self {
        Self {
            children,
            sides: around(children),
            first,
            height,
        }
    }

    /// A bit for each child that meets the box.
    #[inline(always)]
    fn meeting(&self, sides: Sides<f32>) -> u64 {
        let [west, south, east, north] = self.children.map(f32x8::from_array);
        let other = sides.map(f32x8::splat);
        let across = west.simd_le(other[2]) & other[0].simd_le(east);
        (across & south.simd_le(other[3]) & other[1].simd_le(north))
            .to_bitmask()
            .into()
    }

    /// A byte for each child, with a bit for each child of `other` that it meets. Only these children are tried.
    #[inline(always)]
    fn meeting_pairs(&self, children: impl Iterator<Item = usize>, other: &Self) -> u64 {
        let [west, south, east, north] = &self.children;
        let mut pairs = 0;
        for child in children {
            let sides = [west[child], south[child], east[child], north[child]];
            pairs |= other.meeting(sides) << (FAN * child);
        }
        pairs
    }
}

#[inline(always)]
fn rounded(value: f64, origin: f64) -> f32 {
    (value - origin) as f32
}

/// The lower and the upper end, on one axis, of each of the first segments.
#[inline(always)]
fn spans(values: &[f32]) -> (f32x8, f32x8) {
    let ends = |first: usize| f32x8::from_array(values[first..].as_chunks().0[0]);
    (ends(0).fast_min(ends(1)), ends(0).fast_max(ends(1)))
}

/// The box around all the children. With east and north turned round, each side is a minimum.
#[inline(always)]
fn around(children: Sides<[f32; FAN]>) -> Sides<f32> {
    const SIGNS: Sides<f32> = [1.0, 1.0, -1.0, -1.0];
    let halved = [0, 1, 2, 3].map(|side| {
        let half = |half: usize| f32x4::from_array(children[side].as_chunks().0[half]);
        (half(0) * SIGNS[side]).fast_min(half(1) * SIGNS[side])
    });
    let [a, b, c, d] = f32x4::transpose(halved);
    (a.fast_min(b).fast_min(c.fast_min(d)) * f32x4::from_array(SIGNS)).to_array()
}

#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// Keeps its lists from one use to the next. A search gives up, with `None`, when its caller does, or when
/// so many boxes meet that the time would not be linear.
#[derive(Default)]
pub(super) struct Forest {
    origin: [f64; 2],
    /// The eastings and the northings of the ring that is being added, with enough more to fill its last node.
    rounded_ring: [Vec<f32>; 2],
    nodes: Vec<Node>,
    roots: Vec<usize>,
    waiting: Vec<[usize; 2]>,
    steps_left: usize,
}

impl Forest {
    /// Takes rings of at least one segment.
    pub(crate) fn plant(&mut self, rings: &[Vec<Vertex>]) {
        /// For each vertex. Past this, the rings are left to the general method.
        const STEPS_EACH: usize = 64;
        self.origin = rings.first().map_or([0.0; 2], |ring| ring[0].xy());
        self.steps_left = STEPS_EACH * rings.iter().map(Vec::len).sum::<usize>();
        self.nodes.clear();
        self.roots.clear();
        rings.iter().for_each(|ring| self.add(ring));
    }

    fn add(&mut self, ring: &[Vertex]) {
        let mut level = self.nodes.len();
        let segments = ring.len() - 1;
        for axis in [0, 1] {
            let origin = self.origin[axis];
            let values = &mut self.rounded_ring[axis];
            values.clear();
            values.extend(ring.iter().map(|point| rounded(point.xy()[axis], origin)));
            values.extend([0.0; FAN]);
        }
        for first in (0..segments).step_by(FAN) {
            let is_missing = f32x8::from_array([0., 1., 2., 3., 4., 5., 6., 7.])
                .simd_ge((segments - first) as f32);
            let (west, east) = spans(&self.rounded_ring[0][first..]);
            let (south, north) = spans(&self.rounded_ring[1][first..]);
            let side =
                |side: usize, ends: f32x8| is_missing.select(NOTHING[side].into(), ends).to_array();
            let children = [side(0, west), side(1, south), side(2, east), side(3, north)];
            self.nodes.push(Node::new(children, first, 0));
        }
        while level + 1 < self.nodes.len() {
            let end = self.nodes.len();
            for first in (level..end).step_by(FAN) {
                let mut children = NOTHING.map(|side| [side; FAN]);
                for (index, child) in self.nodes[first..end].iter().take(FAN).enumerate() {
                    (0..4).for_each(|side| children[side][index] = child.sides[side]);
                }
                self.nodes
                    .push(Node::new(children, first, self.nodes[first].height + 1));
            }
            level = end;
        }
        self.roots.push(level);
    }

    /// Only good for comparing with those of other rings.
    pub(crate) fn rough_bounds(&self, ring: usize) -> Bounds {
        let [west, south, east, north] = self.nodes[self.roots[ring]].sides.map(f64::from);
        Bounds {
            min: [west, south],
            max: [east, north],
        }
    }

    /// Shows the segments of two rings that may meet, by index. Within one ring, the lower index comes first.
    #[inline(always)]
    pub(crate) fn near_pairs(
        &mut self,
        rings: [usize; 2],
        mut visit: impl FnMut([usize; 2]) -> Option<()>,
    ) -> Option<()> {
        /// Among the children of one node: the pairs in rising order, and those with a child between them.
        const RISING: u64 = 0x80c0_e0f0_f8fc_feff;
        const APART: u64 = 0x0000_80c0_e0f0_f8fc;
        /// The last child of one node, with the first of the next.
        const JOINT: u64 = 1 << (FAN * (FAN - 1));
        let Self {
            nodes,
            waiting,
            steps_left,
            ..
        } = self;
        waiting.clear();
        waiting.push(rings.map(|ring| self.roots[ring]));
        while let Some([one, other]) = waiting.pop() {
            let a = &nodes[one];
            let b = &nodes[other];
            *steps_left = steps_left.checked_sub(1)?;
            if a.height > b.height {
                waiting.extend(set_bits(a.meeting(b.sides)).map(|child| [a.first + child, other]));
            } else if a.height < b.height {
                waiting.extend(set_bits(b.meeting(a.sides)).map(|child| [one, b.first + child]));
            } else {
                let children = |bit| [a.first + bit / FAN, b.first + bit % FAN];
                let pairs = match a.height {
                    _ if one != other => a.meeting_pairs(set_bits(a.meeting(b.sides)), b),
                    0 => a.meeting_pairs(0..FAN - 2, a) & APART,
                    _ => a.meeting_pairs(0..FAN, a) & RISING,
                };
                if a.height > 0 {
                    waiting.extend(set_bits(pairs).map(children));
                    continue;
                }
                let is_next = rings[0] == rings[1] && one + 1 == other;
                let pairs = if is_next { pairs & !JOINT } else { pairs };
                for bit in set_bits(pairs) {
                    *steps_left = steps_left.checked_sub(1)?;
                    visit(children(bit))?;
                }
            }
        }
        Some(())
    }

    /// Shows the segments that may meet the line due east of a point, by index.
    pub(crate) fn east_of(
        &mut self,
        point: Vertex,
        ring: usize,
        visit: impl FnMut(usize),
    ) -> Option<()> {
        let x = rounded(point.x, self.origin[0]);
        let y = rounded(point.y, self.origin[1]);
        self.search([x, y, f32::MAX, y], ring, visit)
    }

    /// Shows the segments that may be the ring's westernmost, by index.
    pub(crate) fn westernmost(&mut self, ring: usize, visit: impl FnMut(usize)) -> Option<()> {
        let [west, south, _, north] = self.nodes[self.roots[ring]].sides;
        self.search([west, south, west, north], ring, visit)
    }

    #[inline(always)]
    fn search(
        &mut self,
        window: Sides<f32>,
        ring: usize,
        mut visit: impl FnMut(usize),
    ) -> Option<()> {
        self.waiting.clear();
        self.waiting.push([self.roots[ring]; 2]);
        while let Some([node, _]) = self.waiting.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let node = &self.nodes[node];
            let children = set_bits(node.meeting(window)).map(|child| node.first + child);
            match node.height {
                0 => children.for_each(&mut visit),
                _ => self.waiting.extend(children.map(|child| [child; 2])),
            }
        }
        Some(())
    }
}
