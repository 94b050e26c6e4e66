use super::lines::Lines;
use super::number::{CENTIMETRES_BYTES, centimetres};
use super::{Charset, Descriptor, HEADER_BYTES, Record, Source, Tag};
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
    pub(super) offset: u32,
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
            place: self.source.at(self.offset),
            records: &[],
            is_whole: true,
        })
    }

    /// Takes the RTY of the next descriptor, which shows that this one has no other record.
    #[inline(always)]
    pub(crate) fn end(&mut self) -> Option<()> {
        self.lines.pass_blank_line();
        self.offset = self.lines.offset();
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

    /// The line, with its end, of a record that was taken.
    pub(crate) fn line_of(&self, record: &Record<'_>) -> &'a [u8] {
        &self.source.bytes()[record.offset as usize..][..HEADER_BYTES + record.value.len() + 2]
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

    /// Takes the next `count` records if they are positions to the centimetre, without a height.
    #[inline(always)]
    pub(crate) fn flat_positions(&mut self, count: usize, to: &mut Vec<Vertex>) -> Option<()> {
        self.lines = after_positions(self.lines, count, to)?;
        Some(())
    }
}

#[cold]
fn after_record<'a>(mut lines: Lines<'a>, name: &Tag) -> Option<Lines<'a>> {
    lines.take_sound(name).map(|_| lines)
}

/// On its own, this loop has all the registers.
#[inline(never)]
fn after_positions<'a>(lines: Lines<'a>, count: usize, to: &mut Vec<Vertex>) -> Option<Lines<'a>> {
    let mut rest = lines;
    for _ in 0..count {
        to.push(rest.take_read(b"COR", position_in_centimetres)?);
    }
    Some(rest)
}

/// The position `+653665.12;+6831234.56;`, and its length.
#[inline(always)]
fn position_in_centimetres(text: &[u8; 2 * CENTIMETRES_BYTES]) -> Option<(Vertex, usize)> {
    let (x, first) = centimetres(text.first_chunk()?)?;
    let (y, second) = centimetres(text[first..].first_chunk()?)?;
    Some((Vertex::new(x, y), first + second))
}
