use crate::edigeo::lot::elements::{ElementRef, Index, Kind};
use crate::edigeo::lot::header::{Header, LotHeader};
use crate::edigeo::record::{Id, PointerSplitter};

/// Finds the element that a member of a link points to.
pub struct Targets<'a> {
    subsets: Vec<Id<'a>>,
    /// The lot's name in a pointer only counts if it is one of these: real files carry stale ones.
    other_lots: Vec<&'a [u8]>,
    splitter: PointerSplitter,
    last_subset: usize,
}

impl<'a> Targets<'a> {
    pub fn new(exchange: &Header<'a>, lot: &LotHeader<'a>) -> Self {
        let others = exchange.lots.iter().filter(|other| other.id != lot.id);
        Self {
            subsets: lot.vectors.iter().map(|vector| Id::new(vector.id.as_bytes())).collect(),
            other_lots: others.map(|other| other.id.as_bytes()).collect(),
            splitter: PointerSplitter::default(),
            last_subset: 0,
        }
    }

    /// `indexes` are those of the subsets read so far.
    #[inline(always)]
    pub fn find(&mut self, pointer: &[u8], indexes: &[Index<'_>]) -> Option<ElementRef> {
        let pointer = self.splitter.split(pointer)?;
        let subset = Id::new(pointer.subset);
        if self.subsets[self.last_subset] != subset {
            self.last_subset = self.subsets.iter().position(|&id| id == subset)?;
        }
        let kind = Kind::from_tag(&pointer.kind).filter(|_| !self.other_lots.contains(&pointer.lot))?;
        let number = *indexes.get(self.last_subset)?[kind as usize].get(&Id::new(pointer.id))?;
        Some(ElementRef { kind, number })
    }
}
