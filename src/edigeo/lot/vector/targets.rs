use crate::edigeo::lot::elements::{ElementRef, Index, Kind};
use crate::edigeo::lot::header::{Header, LotHeader};
use crate::edigeo::record::{Id, PointerSplitter};

/// Finds the element that a member of a link points to.
pub(crate) struct Targets<'a> {
    subsets: Vec<&'a [u8]>,
    /// The lot's name in a pointer only counts if it is one of these: real files carry stale ones.
    other_lots: Vec<&'a [u8]>,
    splitter: PointerSplitter,
    last: Option<Start<'a>>,
}

/// The part of a pointer that names a lot and a subset, `EDAB01;SeTOP_1;`. It seldom changes.
#[derive(Clone, Copy)]
struct Start<'a> {
    text: Id<'a>,
    length: usize,
    subset: usize,
}

impl<'a> Targets<'a> {
    pub(crate) fn new(exchange: &Header<'a>, lot: &LotHeader<'a>) -> Self {
        let others = exchange.lots.iter().filter(|other| other.id != lot.id);
        Self {
            subsets: lot
                .vectors
                .iter()
                .map(|vector| vector.id.as_bytes())
                .collect(),
            other_lots: others.map(|other| other.id.as_bytes()).collect(),
            splitter: PointerSplitter::default(),
            last: None,
        }
    }

    /// `indexes` are those of the subsets read so far.
    #[inline(always)]
    pub(crate) fn find(&mut self, pointer: &'a [u8], indexes: &[Index<'_>]) -> Option<ElementRef> {
        let start = match self.last {
            Some(last) if pointer.get(..last.length).map(Id::new) == Some(last.text) => last,
            _ => self.learn(pointer)?,
        };
        let (tag, [b';', id @ ..]) = pointer[start.length..].split_first_chunk()? else {
            return None;
        };
        let kind = Kind::from_tag(tag)?;
        let id = id.strip_suffix(b";").unwrap_or(id);
        let number = *indexes.get(start.subset)?[kind as usize].get(&Id::new(id))?;
        Some(ElementRef { kind, number })
    }

    fn learn(&mut self, pointer: &'a [u8]) -> Option<Start<'a>> {
        let parts = self.splitter.split(pointer)?;
        if self.other_lots.contains(&parts.lot) {
            return None;
        }
        let subset = self.subsets.iter().position(|&id| id == parts.subset)?;
        let length = parts.lot.len() + parts.subset.len() + 2;
        self.last = Some(Start {
            text: Id::new(&pointer[..length]),
            length,
            subset,
        });
        self.last
    }
}
