//! A short cut for descriptors in just the form that exporters give them: nearly all of a lot.
//!
//! With the order of the records known, the processor mispredicts few branches. Anything else, and so
//! anything that deserves a finding, is left to the general parser, to which `differential` holds it.

use super::Parser;
use super::body::{Body, typed};
use crate::edigeo::lot::elements::{AttributeValue, Dates, Kind, Link};
use crate::edigeo::record::{Ahead, Descriptor, Descriptors, Id};

enum Usual {
    Link { relation: u32 },
    Primitive { kind: Kind, style: u8 },
    Object { class: u32, dates: Dates },
}

impl<'a> Parser<'_, 'a> {
    /// False, with nothing taken, if the next descriptor is not usual.
    #[inline(always)]
    pub(super) fn add_usual(&mut self, descriptors: &mut Descriptors<'a>) -> bool {
        let start = self.list_ends();
        let found = descriptors.next_if(|kind, ahead| {
            let usual = match kind {
                b"FEA" => return self.usual_object(ahead),
                b"LNK" => self.usual_link(ahead)?,
                _ => self.usual_primitive(Kind::from_tag(kind)?, ahead)?,
            };
            ahead.line(b"ATCSN01:0")?;
            ahead.line(b"QACSN01:0")?;
            Some(usual)
        });
        let Some((head, usual)) = found else {
            self.elements.members.truncate(start.members);
            self.elements.vertices.truncate(start.vertices);
            self.elements.values.truncate(start.values);
            return false;
        };
        match usual {
            Usual::Link { relation } => self.add_usual_link(relation, &head, start.members),
            Usual::Primitive { kind, style } => {
                let vertices = start.vertices as u32..self.elements.vertices.len() as u32;
                let mut body = Body {
                    style,
                    vertices,
                    ..Body::default()
                };
                self.add_primitive(kind, &head, &mut body);
                self.report(head.place, body);
            }
            Usual::Object { class, dates } => {
                let values = start.values as u32..self.elements.values.len() as u32;
                let mut body = Body {
                    values,
                    dates,
                    ..Body::default()
                };
                self.add_object_of(class, &head, &mut body);
                self.report(head.place, body);
            }
        }
        true
    }

    #[inline(always)]
    fn add_usual_link(&mut self, relation: u32, head: &Descriptor<'_, 'a>, first_member: usize) {
        let members = &mut self.elements.members;
        let kind_of = |index: usize| members[index].target.map(|target| target.kind);
        // A link between an arc and its node makes no shape. Once it is seen to be whole, only a check needs it.
        if !self.mode.keeps_all_links
            && kind_of(first_member) == Some(Kind::Arc)
            && kind_of(first_member + 1) == Some(Kind::Node)
        {
            members.truncate(first_member);
            return;
        }
        self.elements.links.push(Link {
            id: head.id,
            place: head.place,
            relation,
            members: first_member as u32..members.len() as u32,
            values: 0..0,
        });
    }

    #[inline(always)]
    fn usual_link(&mut self, ahead: &mut Ahead<'a>) -> Option<Usual> {
        let relation = self
            .relations
            .take(ahead, b"SCP", &self.catalog.relations)?;
        ahead.line(b"FTCSN01:2")?;
        self.add_member(&ahead.record(b"FTP")?);
        self.add_member(&ahead.record(b"FTP")?);
        Some(Usual::Link { relation })
    }

    #[inline(always)]
    fn usual_primitive(&mut self, kind: Kind, ahead: &mut Ahead<'a>) -> Option<Usual> {
        ahead.record(b"SCP")?;
        if kind != Kind::Node {
            skip_extent(ahead)?;
        }
        if kind == Kind::Face {
            return Some(Usual::Primitive { kind, style: 0 });
        }
        if self.mode.declares_z {
            return None;
        }
        let style = ahead.record(b"TYP")?.count()?.min(9) as u8;
        let count = if kind == Kind::Arc {
            ahead.record(b"PTC")?.count()?
        } else {
            1
        };
        for _ in 0..count {
            self.elements.vertices.push(ahead.flat_position()?);
        }
        Some(Usual::Primitive { kind, style })
    }

    #[inline(always)]
    fn usual_object(&mut self, ahead: &mut Ahead<'a>) -> Option<Usual> {
        let class = self.classes.take(ahead, b"SCP", &self.catalog.classes)?;
        skip_extent(ahead)?;
        ahead.skip(b"REFCC00:")?;
        for _ in 0..ahead.record(b"ATC")?.count()? {
            let attribute = self
                .attributes
                .take(ahead, b"ATP", &self.catalog.attributes)?;
            let record = ahead.text_record(b"ATV")?;
            let value = typed(
                &record,
                self.catalog.attributes[attribute as usize].format,
                ahead.source,
            )?;
            self.elements.values.push(AttributeValue {
                attribute,
                offset: record.offset,
                value,
            });
        }
        if ahead.line(b"QACSN01:0").is_some() {
            return Some(Usual::Object {
                class,
                dates: Dates::default(),
            });
        }
        ahead.line(b"QACSN01:1")?;
        let pointer = self.splitter.split(ahead.record(b"QAP")?.value)?;
        Some(Usual::Object {
            class,
            dates: *self.quality.dates.get(&Id::new(pointer.id))?,
        })
    }
}

#[inline(always)]
fn skip_extent(ahead: &mut Ahead<'_>) -> Option<()> {
    ahead.skip(b"CM1CC00:")?;
    ahead.skip(b"CM2CC00:")
}
