//! What the VEC files hold (§4.7), in flat lists that refer to each other by number.

use std::ops::Range;

pub(crate) use super::quality::Dates;
use crate::diag::{Code, Finding, Message};
use crate::edigeo::record::{IdMap, Place, Record, Tag};
use crate::edigeo::standard::Nature;
use crate::model::{Value, Vertex};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Node,
    Arc,
    Face,
    Object,
}

impl Kind {
    #[inline]
    pub(crate) fn from_tag(tag: &Tag) -> Option<Self> {
        match tag {
            b"PNO" => Some(Self::Node),
            b"PAR" => Some(Self::Arc),
            b"PFE" => Some(Self::Face),
            b"FEA" => Some(Self::Object),
            _ => None,
        }
    }

    /// The nature of an object that is made of these.
    pub(crate) fn builds(self) -> Nature {
        match self {
            Self::Node => Nature::Point,
            Self::Arc => Nature::Line,
            Self::Face => Nature::Area,
            Self::Object => Nature::Complex,
        }
    }
}

/// An element, by its position in the list of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ElementRef {
    pub kind: Kind,
    pub number: u32,
}

impl ElementRef {
    pub(crate) fn new(kind: Kind, index: usize) -> Self {
        Self {
            kind,
            number: index as u32,
        }
    }
}

/// A node, an arc or a face.
pub(crate) struct Primitive<'a> {
    pub id: &'a [u8],
    pub place: Place<'a>,
    pub subset: u32,
    /// Empty for a face, and for a node or an arc whose coordinates cannot be trusted.
    pub vertices: Range<u32>,
    /// The TYP of a node or an arc.
    pub style: u8,
}

pub(crate) struct Object<'a> {
    pub id: &'a str,
    /// The id, made unique in the lot.
    pub key: &'a str,
    pub place: Place<'a>,
    pub subset: u32,
    pub class: u32,
    pub values: Range<u32>,
    pub dates: Dates,
}

impl Object<'_> {
    pub(crate) fn finding(&self, code: Code, message: impl Into<Message>) -> Finding {
        self.place.finding(code, message).about(self.key)
    }
}

pub(crate) struct Link<'a> {
    pub id: &'a [u8],
    pub place: Place<'a>,
    pub relation: u32,
    pub members: Range<u32>,
    pub values: Range<u32>,
}

pub(crate) struct Member<'a> {
    pub pointer: &'a [u8],
    pub offset: u32,
    /// SNS is M: the arc is used backwards.
    pub is_reversed: bool,
    /// `None` if the pointer leads nowhere.
    pub target: Option<ElementRef>,
}

impl<'a> Member<'a> {
    /// From its FTP record.
    #[inline(always)]
    pub(super) fn new(record: &Record<'a>, target: Option<ElementRef>) -> Self {
        Self {
            pointer: record.value,
            offset: record.offset,
            is_reversed: false,
            target,
        }
    }

    #[inline]
    pub(crate) fn is(&self, kind: Kind) -> bool {
        self.target.is_some_and(|target| target.kind == kind)
    }
}

pub(crate) struct AttributeValue<'a> {
    pub attribute: u32,
    pub offset: u32,
    pub value: Value<'a>,
}

#[derive(Default)]
pub(crate) struct Elements<'a> {
    pub nodes: Vec<Primitive<'a>>,
    pub arcs: Vec<Primitive<'a>>,
    pub faces: Vec<Primitive<'a>>,
    pub objects: Vec<Object<'a>>,
    pub links: Vec<Link<'a>>,
    pub members: Vec<Member<'a>>,
    pub values: Vec<AttributeValue<'a>>,
    pub vertices: Vec<Vertex>,
    pub has_z: bool,
    /// Whether each VEC file, in the order of the THF, is there and whole, so that an element which it lacks is news.
    pub is_complete: Vec<bool>,
    pub objects_by_key: IdMap<'a, u32>,
}

fn slice<'s, T>(items: &'s [T], range: &Range<u32>) -> &'s [T] {
    &items[range.start as usize..range.end as usize]
}

impl<'a> Elements<'a> {
    #[inline]
    pub(crate) fn vertices_of(&self, primitive: &Primitive<'_>) -> &[Vertex] {
        slice(&self.vertices, &primitive.vertices)
    }

    #[inline]
    pub(crate) fn values_in(&self, range: &Range<u32>) -> &[AttributeValue<'a>] {
        slice(&self.values, range)
    }

    #[inline]
    pub(crate) fn members_of(&self, link: &Link<'_>) -> &[Member<'a>] {
        slice(&self.members, &link.members)
    }

    /// The members of a link that exist and are of one kind.
    pub(crate) fn targets_of(
        &self,
        link: &Link<'_>,
        kind: Kind,
    ) -> impl Iterator<Item = u32> + Clone + use<'_, 'a> {
        let targets = self
            .members_of(link)
            .iter()
            .filter_map(|member| member.target);
        targets
            .filter(move |target| target.kind == kind)
            .map(|target| target.number)
    }

    /// `None` for an object.
    pub(crate) fn primitive(&self, element: ElementRef) -> Option<&Primitive<'a>> {
        let primitives = match element.kind {
            Kind::Node => &self.nodes,
            Kind::Arc => &self.arcs,
            Kind::Face => &self.faces,
            Kind::Object => return None,
        };
        Some(&primitives[element.number as usize])
    }

    /// Where the primitives of one VEC file are in a list of them.
    pub(crate) fn range_in(primitives: &[Primitive<'_>], subset: usize) -> Range<usize> {
        let start = primitives.partition_point(|it| (it.subset as usize) < subset);
        let end = primitives.partition_point(|it| it.subset as usize <= subset);
        start..end
    }
}
