//! A short cut for links and primitives in just the form that exporters give them: most of a lot.
//!
//! With the order of the records known, the processor mispredicts few branches. Anything else, and so
//! anything that deserves a finding, is left to the general reader.

use super::{Body, Parser};
use crate::edigeo::lot::elements::{Kind, Link};
use crate::edigeo::record::{Ahead, Descriptors};

enum Usual {
    Link { relation: u32 },
    Primitive { kind: Kind, style: u8 },
}

impl<'a> Parser<'_, 'a> {
    /// `None` if the next descriptor is not usual.
    #[inline(always)]
    pub(super) fn add_usual(&mut self, descriptors: &mut Descriptors<'a>) -> Option<()> {
        let (members, vertices) = (self.elements.members.len(), self.elements.vertices.len());
        let found = descriptors.next_if(
            |kind| kind != b"FEA",
            |kind, ahead| {
                let usual = match kind {
                    b"LNK" => self.usual_link(ahead)?,
                    _ => self.usual_primitive(Kind::from_tag(kind)?, ahead)?,
                };
                ahead.line(b"ATCSN01:0")?;
                ahead.line(b"QACSN01:0")?;
                Some(usual)
            },
        );
        match found {
            Some((head, Usual::Link { relation })) => {
                // A link between an arc and its node makes no shape. Once it is seen to be whole, only a check needs it.
                let kinds = [0, 1].map(|rank| self.elements.members[members + rank].target.map(|it| it.kind));
                if !self.keeps_all_links && kinds == [Some(Kind::Arc), Some(Kind::Node)] {
                    self.elements.members.truncate(members);
                    return Some(());
                }
                let members = members as u32..self.elements.members.len() as u32;
                self.elements.links.push(Link {
                    id: head.id,
                    place: head.place,
                    relation,
                    members,
                    values: 0..0,
                });
            }
            Some((head, Usual::Primitive { kind, style })) => {
                let vertices = vertices as u32..self.elements.vertices.len() as u32;
                let mut body = Body { style, vertices, ..Body::default() };
                self.add_primitive(kind, &head, &mut body);
                if !body.remarks.is_empty() {
                    self.findings.extend(body.remarks);
                }
            }
            None => {
                self.elements.members.truncate(members);
                self.elements.vertices.truncate(vertices);
                return None;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn usual_link(&mut self, ahead: &mut Ahead<'a>) -> Option<Usual> {
        let relation = self
            .relations
            .number(&self.catalog.relations, self.splitter.split(ahead.record(b"SCP")?.value)?.id)?;
        ahead.line(b"FTCSN01:2")?;
        self.add_member(&ahead.record(b"FTP")?);
        self.add_member(&ahead.record(b"FTP")?);
        Some(Usual::Link { relation })
    }

    #[inline(always)]
    fn usual_primitive(&mut self, kind: Kind, ahead: &mut Ahead<'a>) -> Option<Usual> {
        ahead.record(b"SCP")?;
        if kind != Kind::Node {
            ahead.record(b"CM1")?;
            ahead.record(b"CM2")?;
        }
        if kind == Kind::Face {
            return Some(Usual::Primitive { kind, style: 0 });
        }
        let style = ahead.record(b"TYP")?.count()?.min(9) as u8;
        let count = if kind == Kind::Arc { ahead.record(b"PTC")?.count()? } else { 1 };
        for _ in 0..count {
            let position = ahead.record(b"COR")?.coordinates();
            self.elements.vertices.push(position.filter(|&(_, has_z)| !has_z && !self.declares_z)?.0);
        }
        Some(Usual::Primitive { kind, style })
    }
}
