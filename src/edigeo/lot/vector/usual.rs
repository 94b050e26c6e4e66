//! A short cut for descriptors in just the form that exporters give them: nearly all of a lot.
//!
//! With the order of the records known, the processor mispredicts few branches. Anything else, and so
//! anything that deserves a finding, is left to the general parser, to which `differential` holds it.
//!
//! Each kind has a function of its own, with a copy of the position, so that the position stays in registers.

use super::Parser;
use super::body::Body;
use crate::edigeo::lot::elements::{Dates, ElementRef, Kind, Link, Member};
use crate::edigeo::record::{Ahead, LineEnd, Pointer, ShortCut};

impl<'a> ShortCut<'a> for Parser<'_, 'a> {
    #[inline(always)]
    fn take<E: LineEnd>(&mut self, ahead: &mut Ahead<'a, E>) -> Option<()> {
        let start = self.list_ends();
        let taken = match ahead.kind {
            b"LNK" => self.usual_link(ahead),
            b"FEA" => self.usual_object(ahead),
            tag => self.usual_primitive(Kind::from_tag(tag)?, ahead),
        };
        if taken.is_none() {
            self.elements.vertices.truncate(start.vertices);
            self.elements.values.truncate(start.values);
        }
        taken
    }
}

impl<'a> Parser<'_, 'a> {
    #[inline(never)]
    fn usual_link(&mut self, position: &mut Ahead<'a, impl LineEnd>) -> Option<()> {
        let ahead = &mut position.clone();
        let head = ahead.head()?;
        let relation = self
            .relations
            .take(ahead, b"SCP", &self.catalog.relations)?;
        ahead.line(b"FTCSN01:2")?;
        let first = self.usual_member(ahead, relation, 0)?;
        let second = self.usual_member(ahead, relation, 1)?;
        end_without_attributes(ahead)?;
        *position = ahead.clone();

        // A link between an arc and its node makes no shape. Once it is seen to be whole, only a check needs it.
        if !self.mode.keeps_all_links && first.is(Kind::Arc) && second.is(Kind::Node) {
            return Some(());
        }
        let start = self.elements.members.len() as u32;
        self.elements.members.push(first);
        self.elements.members.push(second);
        self.elements.links.push(Link {
            id: head.id,
            place: head.place,
            relation,
            members: start..start + 2,
            values: 0..0,
        });
        Some(())
    }

    #[inline(always)]
    fn usual_member(
        &mut self,
        ahead: &mut Ahead<'a, impl LineEnd>,
        relation: u32,
        index: usize,
    ) -> Option<Member<'a>> {
        let start = &mut self.starts.get_mut(relation as usize)?[index];
        let numbers = self.targets.numbers(start.list);
        if let Some((record, number)) = ahead.known_pointer(b"FTP", &start.text, numbers) {
            let kind = start.list.kind;
            let target = ElementRef { kind, number };
            return Some(Member::new(&record, Some(target)));
        }
        let record = ahead.record(b"FTP")?;
        let target = self.targets.find_and_learn(record, ahead.source, start);
        Some(Member::new(&record, target))
    }

    #[inline(never)]
    fn usual_primitive(
        &mut self,
        kind: Kind,
        position: &mut Ahead<'a, impl LineEnd>,
    ) -> Option<()> {
        let ahead = &mut position.clone();
        let head = ahead.head()?;
        let start = self.elements.vertices.len() as u32;
        let mut style = 0;
        ahead.record(b"SCP")?;
        if kind != Kind::Node {
            skip_extent(ahead)?;
        }
        if kind != Kind::Face {
            if self.mode.declares_z {
                return None;
            }
            style = if ahead.passes(b"TYPSN01:1") {
                1
            } else {
                ahead.record(b"TYP")?.count()?.min(9) as u8
            };
            let count = if kind == Kind::Arc {
                ahead.record(b"PTC")?.count()?
            } else {
                1
            };
            ahead.flat_positions(count, &mut self.elements.vertices)?;
        }
        end_without_attributes(ahead)?;
        *position = ahead.clone();

        let mut body = Body {
            style,
            vertices: start..self.elements.vertices.len() as u32,
            ..Body::default()
        };
        self.add_primitive(kind, &head, &mut body);
        self.report(head.place);
        Some(())
    }

    #[inline(never)]
    fn usual_object(&mut self, position: &mut Ahead<'a, impl LineEnd>) -> Option<()> {
        let ahead = &mut position.clone();
        let head = ahead.head()?;
        let start = self.elements.values.len() as u32;
        let class = self.classes.take(ahead, b"SCP", &self.catalog.classes)?;
        skip_extent(ahead)?;
        ahead.skip(b"REFCC00:")?;
        for _ in 0..ahead.record(b"ATC")?.count()? {
            self.usual_value(ahead)?;
        }
        let dates = self.usual_dates(ahead)?;
        ahead.end()?;
        *position = ahead.clone();

        let body = Body {
            values: start..self.elements.values.len() as u32,
            dates,
            ..Body::default()
        };
        self.add_object_of(class, &head, &body);
        self.report(head.place);
        Some(())
    }

    #[inline(always)]
    fn usual_value(&mut self, ahead: &mut Ahead<'a, impl LineEnd>) -> Option<()> {
        let attributes = &self.catalog.attributes;
        let attribute = self.attributes.take(ahead, b"ATP", attributes)?;
        let format = attributes[attribute as usize].format;
        let last = self.last_values.get_mut(attribute as usize)?;
        let value = last.take(ahead, attribute, format)?;
        self.elements.values.push(value);
        Some(())
    }

    #[inline(always)]
    fn usual_dates(&mut self, ahead: &mut Ahead<'a, impl LineEnd>) -> Option<Dates> {
        if ahead.passes(b"QACSN01:0") {
            return Some(Dates::default());
        }
        ahead.line(b"QACSN01:1")?;
        let pointer = Pointer::parse(ahead.record(b"QAP")?.value)?;
        self.quality.dates.get(pointer.id).copied()
    }
}

#[inline(always)]
fn end_without_attributes(ahead: &mut Ahead<'_, impl LineEnd>) -> Option<()> {
    ahead.line(b"ATCSN01:0")?;
    ahead.line(b"QACSN01:0")?;
    ahead.end()
}

#[inline(always)]
fn skip_extent(ahead: &mut Ahead<'_, impl LineEnd>) -> Option<()> {
    ahead.skip(b"CM1CC00:")?;
    ahead.skip(b"CM2CC00:")
}
