use crate::edigeo::lot::elements::{ElementRef, Kind};
use crate::edigeo::lot::header::{Header, LotHeader};
use crate::edigeo::record::{IdMap, PointerSplitter};
use crate::model::without_start;

/// Finds the element that a member of a link points to.
pub(crate) struct Targets<'a> {
    /// One for each VEC file, in the order of the THF.
    subsets: Vec<Subset<'a>>,
    /// The lot's name in a pointer only counts if it is one of these: real files carry stale ones.
    other_lots: Vec<&'a [u8]>,
    splitter: PointerSplitter,
}

struct Subset<'a> {
    id: &'a [u8],
    /// For each kind, the numbers of its elements.
    numbers: [IdMap<'a, u32>; 4],
}

/// All of a pointer but its id, `EDAB01;SeTOP_1;PAR;`, and where that leads.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    text: &'a [u8],
    subset: usize,
    kind: Kind,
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
    pub(super) fn find(&mut self, pointer: &'a [u8]) -> Option<ElementRef> {
        let start = self.start_of(pointer)?;
        self.element(start, &pointer[start.text.len()..])
    }

    /// As [`Self::find`], for a pointer that is likely to start as the last one in its role did.
    #[inline(always)]
    pub(super) fn find_like(
        &mut self,
        last: &mut Option<Start<'a>>,
        pointer: &'a [u8],
    ) -> Option<ElementRef> {
        if let Some(start) = *last
            && let Some(id) = without_start(pointer, start.text)
        {
            return self.element(start, id);
        }
        self.learn(last, pointer)
    }

    #[cold]
    fn learn(&mut self, last: &mut Option<Start<'a>>, pointer: &'a [u8]) -> Option<ElementRef> {
        *last = self.start_of(pointer);
        self.find(pointer)
    }

    fn start_of(&mut self, pointer: &'a [u8]) -> Option<Start<'a>> {
        let parts = self.splitter.split(pointer)?;
        if self.other_lots.contains(&parts.lot) {
            return None;
        }
        let length = parts.lot.len() + parts.subset.len() + parts.kind.len() + ";;;".len();
        Some(Start {
            text: &pointer[..length],
            subset: self.subsets.iter().position(|it| it.id == parts.subset)?,
            kind: Kind::from_tag(&parts.kind)?,
        })
    }

    #[inline(always)]
    fn element(&self, start: Start<'_>, id: &[u8]) -> Option<ElementRef> {
        let Start { subset, kind, .. } = start;
        let ([id @ .., b';'] | id) = id;
        let number = *self.subsets[subset].numbers[kind as usize].get(id)?;
        Some(ElementRef { kind, number })
    }
}
