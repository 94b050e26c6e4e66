//! Which chains and rings bound each polygon. A polygon and its parts may each point to the other, and either is enough.

use foldhash::HashMap;

use crate::iso8211::Tag;
use crate::sdts::profile::{LINE, POLYGON, RING};
use crate::sdts::transfer::{Address, Pointer, Transfer};

#[derive(Clone, Copy)]
pub(super) struct Side {
    pub chain: Address,
    /// The polygon is on the chain's left.
    pub is_left: bool,
}

#[derive(Default)]
pub(super) struct Borders {
    sides: HashMap<Address, Vec<Side>>,
    rings: HashMap<Address, Vec<Address>>,
}

/// The targets of the pointers that are not wildcards.
fn named(transfer: &Transfer<'_>, from: Address, tag: &Tag) -> impl Iterator<Item = Address> {
    let pointers = transfer
        .pointers(from, tag)
        .filter(|pointer| pointer.id > 0);
    pointers.filter_map(Pointer::target)
}

impl Borders {
    pub(super) fn gather(transfer: &Transfer<'_>) -> Self {
        let first = |from, tag| named(transfer, from, tag).next();
        let mut borders = Self::default();
        for chain in transfer.addresses_of(&LINE) {
            for (tag, is_left) in [(b"PIDL", true), (b"PIDR", false)] {
                if let Some(polygon) = first(chain, tag) {
                    borders.add_side(polygon, chain, is_left);
                }
            }
        }
        for polygon in transfer.addresses_of(&POLYGON) {
            for chain in named(transfer, polygon, b"CHID") {
                if first(chain, b"PIDL").is_none() && first(chain, b"PIDR").is_none() {
                    borders.add_side(polygon, chain, true);
                }
            }
            for ring in named(transfer, polygon, b"RFID") {
                borders.rings.entry(polygon).or_default().push(ring);
            }
        }
        for ring in transfer.addresses_of(&RING) {
            if let Some(polygon) = first(ring, b"PLID") {
                borders.rings.entry(polygon).or_default().push(ring);
            }
        }
        for rings in borders.rings.values_mut() {
            rings.sort_unstable();
            rings.dedup();
        }
        borders
    }

    fn add_side(&mut self, polygon: Address, chain: Address, is_left: bool) {
        let sides = self.sides.entry(polygon).or_default();
        sides.push(Side { chain, is_left });
    }

    pub(super) fn sides(&self, polygon: Address) -> &[Side] {
        self.sides.get(&polygon).map_or(&[], Vec::as_slice)
    }

    pub(super) fn rings(&self, polygon: Address) -> &[Address] {
        self.rings.get(&polygon).map_or(&[], Vec::as_slice)
    }

    /// The chains that have one of these polygons on exactly one side.
    pub(super) fn boundary(&self, polygons: &[Address]) -> Vec<Address> {
        let sides = polygons.iter().flat_map(|&polygon| self.sides(polygon));
        let mut chains: Vec<Address> = sides.map(|side| side.chain).collect();
        chains.sort_unstable();
        chains
            .chunk_by(|one, other| one == other)
            .filter(|uses| uses.len() % 2 == 1)
            .map(|uses| uses[0])
            .collect()
    }
}
