use crate::edigeo::lot::elements::{ElementRef, Kind};
use crate::edigeo::lot::header::{Header, LotHeader};
use crate::edigeo::record::{IdMap, Pattern, Pointer, Record, Source};
use crate::model::is_same;

/// Finds the element that a member of a link points to.
pub(crate) struct Targets<'a> {
    /// One for each VEC file, in the order of the THF.
    subsets: Vec<Subset<'a>>,
    /// The lot's name in a pointer only counts if it is one of these: real files carry stale ones.
    other_lots: Vec<&'a [u8]>,
}

struct Subset<'a> {
    id: &'a [u8],
    /// For each kind, the numbers of its elements.
    numbers: [IdMap<'a, u32>; 4],
}

/// The elements of one kind in one subset.
#[derive(Clone, Copy)]
pub(super) struct List {
    subset: usize,
    pub kind: Kind,
}

/// All of a pointer but its id, `EDAB01;SeTOP_1;PAR;`, and where that leads.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub text: Pattern,
    pub list: List,
}

impl Start {
    pub(super) const NONE: Self = Self {
        text: Pattern::NEVER,
        list: List {
            subset: 0,
            kind: Kind::Node,
        },
    };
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
    pub(super) fn find(&self, pointer: &[u8]) -> Option<ElementRef> {
        let parts = Pointer::parse(pointer)?;
        self.element(self.list_of(parts)?, parts.id)
    }

    /// As [`Self::find`], and sets `start` to that of this pointer.
    #[cold]
    pub(super) fn find_and_learn(
        &self,
        record: Record<'_>,
        source: &Source,
        start: &mut Start,
    ) -> Option<ElementRef> {
        let parts = Pointer::parse(record.value)?;
        *start = Start {
            text: source.start_of(&record, parts.id_offset()),
            list: self.list_of(parts)?,
        };
        self.element(start.list, parts.id)
    }

    fn list_of(&self, pointer: Pointer<'_>) -> Option<List> {
        if self.other_lots.contains(&pointer.lot) {
            return None;
        }
        Some(List {
            subset: self
                .subsets
                .iter()
                .position(|it| is_same(it.id, pointer.subset))?,
            kind: Kind::from_tag(&pointer.kind)?,
        })
    }

    fn element(&self, list: List, id: &[u8]) -> Option<ElementRef> {
        let number = *self.numbers(list).get(id)?;
        let kind = list.kind;
        Some(ElementRef { kind, number })
    }

    #[inline(always)]
    pub(super) fn numbers(&self, list: List) -> &IdMap<'a, u32> {
        &self.subsets[list.subset].numbers[list.kind as usize]
    }
}
