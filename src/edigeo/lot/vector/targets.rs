use crate::edigeo::lot::elements::{ElementRef, Kind};
use crate::edigeo::lot::header::{Header, LotHeader};
use crate::edigeo::record::{Id, IdMap, PointerSplitter};

/// Finds the element that a member of a link points to.
pub(crate) struct Targets<'a> {
    /// One for each VEC file, in the order of the THF.
    subsets: Vec<Subset<'a>>,
    /// The lot's name in a pointer only counts if it is one of these: real files carry stale ones.
    other_lots: Vec<&'a [u8]>,
    splitter: PointerSplitter,
    /// That of the last pointer, and then that of the last one to another subset.
    starts: [Option<Start<'a>>; 2],
}

struct Subset<'a> {
    id: &'a [u8],
    /// For each kind, the numbers of its elements.
    numbers: [IdMap<'a, u32>; 4],
}

/// The part of a pointer that names a lot and a subset, `EDAB01;SeTOP_1;`. It seldom changes.
#[derive(Clone, Copy)]
struct Start<'a> {
    text: Id<'a>,
    length: usize,
    subset: usize,
}

impl Start<'_> {
    #[inline(always)]
    fn begins(&self, pointer: &[u8]) -> bool {
        match pointer.get(..self.length) {
            Some(start) => Id::new(start) == self.text,
            None => false,
        }
    }
}

impl<'a> Targets<'a> {
    pub(crate) fn new(exchange: &Header<'a>, lot: &LotHeader<'a>) -> Self {
        let others = exchange.lots.iter().filter(|other| other.id != lot.id);
        let subsets = lot.vectors.iter().map(|vector| Subset {
            id: vector.id.as_bytes(),
            numbers: Default::default(),
        });
        Self {
            subsets: subsets.collect(),
            other_lots: others.map(|other| other.id.as_bytes()).collect(),
            splitter: PointerSplitter::default(),
            starts: [None; 2],
        }
    }

    /// Makes room for this many elements of each kind.
    pub(super) fn expect(&mut self, subset: usize, count: usize) {
        self.subsets[subset].numbers = std::array::from_fn(|_| IdMap::with_capacity(count));
    }

    /// False if the subset has an element of this kind and id already.
    #[inline]
    pub(super) fn add(&mut self, subset: usize, id: &'a [u8], element: ElementRef) -> bool {
        self.subsets[subset].numbers[element.kind as usize].insert(id, element.number)
    }

    /// Looks among the elements that were added so far.
    #[inline(never)]
    pub(super) fn find(&mut self, pointer: &'a [u8]) -> Option<ElementRef> {
        let Start { length, subset, .. } = match &self.starts {
            [Some(last), _] if last.begins(pointer) => *last,
            [_, Some(other)] if other.begins(pointer) => *other,
            _ => self.learn(pointer)?,
        };
        let (tag, [b';', id @ ..]) = pointer[length..].split_first_chunk()? else {
            return None;
        };
        let kind = Kind::from_tag(tag)?;
        let ([id @ .., b';'] | id) = id;
        let number = *self.subsets[subset].numbers[kind as usize].get(id)?;
        Some(ElementRef { kind, number })
    }

    #[cold]
    fn learn(&mut self, pointer: &'a [u8]) -> Option<Start<'a>> {
        let parts = self.splitter.split(pointer)?;
        if self.other_lots.contains(&parts.lot) {
            return None;
        }
        let subset = self.subsets.iter().position(|it| it.id == parts.subset)?;
        let length = parts.lot.len() + parts.subset.len() + 2;
        let start = Start {
            text: Id::new(&pointer[..length]),
            length,
            subset,
        };
        self.starts = [Some(start), self.starts[0]];
        Some(start)
    }
}
