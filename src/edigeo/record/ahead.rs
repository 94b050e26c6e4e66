use super::lines::Lines;
use super::{Charset, Descriptor, HEADER_BYTES, Record, Source, Tag, position};
use crate::model::Vertex;

/// The header of an RTY record.
pub(super) const OPENING: &[u8; HEADER_BYTES] = b"RTYSA03:";

/// Reads on through a file for a caller that knows which records to expect. It reports nothing.
#[derive(Clone)]
pub(crate) struct Ahead<'a> {
    pub source: &'a Source,
    /// That of the RTY which was taken last.
    pub kind: &'a Tag,
    /// Where that RTY is.
    pub(super) start: u32,
    pub(super) lines: Lines<'a>,
    pub(super) charset: Charset,
}

impl<'a> Ahead<'a> {
    /// Takes the RID of the descriptor that was opened. Its other records are left to the caller.
    #[inline(always)]
    pub(crate) fn head(&mut self) -> Option<Descriptor<'a, 'a>> {
        let id = self.record(b"RID")?.value.trim_ascii_end();
        self.lines.pass_blank_line();
        Some(Descriptor {
            kind: *self.kind,
            id,
            place: self.source.at(self.start),
            records: &[],
            is_whole: true,
        })
    }

    /// Takes the RTY of the next descriptor, which shows that this one has no other record.
    #[inline(always)]
    pub(crate) fn end(&mut self) -> Option<()> {
        self.lines.pass_blank_line();
        self.start = self.lines.offset();
        self.kind = self.lines.take_tag(OPENING)?;
        Some(())
    }

    /// Takes the next record if it is sound and has this name.
    #[inline(always)]
    pub(crate) fn record(&mut self, name: &Tag) -> Option<Record<'a>> {
        let offset = self.lines.offset();
        let (header, value) = self.lines.take_sound(name)?;
        Some(Record {
            value,
            header,
            charset: self.charset,
            offset,
        })
    }

    /// As [`Self::record`], for one that may follow a TEXT record which declares Latin-1.
    #[inline(always)]
    pub(crate) fn text_record(&mut self, name: &Tag) -> Option<Record<'a>> {
        let charset = self
            .lines(b"TEXT 06:8859-1\r\n")
            .map_or(self.charset, |()| Charset::LATIN);
        Some(Record {
            charset,
            ..self.record(name)?
        })
    }

    /// The line, with its end, of the record that was taken last.
    #[inline(always)]
    pub(crate) fn line_of(&self, record: &Record<'_>) -> &'a [u8] {
        &self.source.bytes()[record.offset as usize..self.lines.offset() as usize]
    }

    /// Takes these whole lines, if they come next.
    #[inline(always)]
    pub(crate) fn lines(&mut self, lines: &[u8]) -> Option<()> {
        self.lines.take_exactly(lines)
    }

    /// Passes a record of the same name as the `likely` line, whatever its value.
    #[inline(always)]
    pub(crate) fn skip(&mut self, likely: &[u8]) -> Option<()> {
        if self.lines(likely).is_none() {
            self.lines = after_record(self.lines, likely.first_chunk()?)?;
        }
        Some(())
    }

    /// Takes the next `count` records if they are positions without a height.
    #[inline(always)]
    pub(crate) fn flat_positions(&mut self, count: usize, to: &mut Vec<Vertex>) -> Option<()> {
        for _ in 0..count {
            let vertex = match self.lines.take_read(position::in_centimetres) {
                Some(vertex) => vertex,
                None => {
                    let (vertex, after) = other_position(self.clone())?;
                    self.lines = after;
                    vertex
                }
            };
            to.push(vertex);
        }
        Some(())
    }
}

// These two take a copy, so that their caller's can stay in registers.

#[cold]
fn after_record<'a>(mut lines: Lines<'a>, name: &Tag) -> Option<Lines<'a>> {
    lines.take_sound(name).map(|_| lines)
}

#[cold]
fn other_position(mut ahead: Ahead<'_>) -> Option<(Vertex, Lines<'_>)> {
    let (vertex, has_z) = ahead.record(b"COR")?.coordinates()?;
    (!has_z).then_some((vertex, ahead.lines))
}
