use super::lines::Lines;
use super::number::{PLAIN_BYTES, plain_decimal};
use super::{Charset, HEADER_BYTES, Record, Source, Tag};
use crate::model::Vertex;

/// Reads on through a file for a caller that knows which records to expect. It reports nothing.
pub(crate) struct Ahead<'a> {
    pub source: &'a Source,
    pub(super) lines: Lines<'a>,
    pub(super) charset: Charset,
}

impl<'a> Ahead<'a> {
    /// Takes the next record if it is sound and has this name.
    #[inline(always)]
    pub(crate) fn record(&mut self, name: &Tag) -> Option<Record<'a>> {
        if !self.lines.starts_with(name) {
            return None;
        }
        let (offset, header, value) = self.lines.next_if_sound()?;
        Some(Record {
            value,
            header,
            charset: self.charset,
            offset: offset as u32,
        })
    }

    /// As [`Self::record`], for one that may follow a TEXT record which declares Latin-1.
    #[inline(always)]
    pub(crate) fn text_record(&mut self, name: &Tag) -> Option<Record<'a>> {
        let charset = self
            .line(b"TEXT 06:8859-1")
            .map_or(self.charset, |()| Charset::LATIN);
        Some(Record {
            charset,
            ..self.record(name)?
        })
    }

    /// Takes the next record if it is the same as an earlier one.
    #[inline(always)]
    pub(crate) fn again(&mut self, earlier: &Record<'_>) -> Option<()> {
        self.lines.take_exactly(earlier.header, earlier.value)
    }

    /// Passes a record of the same name as `likely`, whatever its value.
    #[inline(always)]
    pub(crate) fn skip<const N: usize>(&mut self, likely: &[u8; N]) -> Option<()> {
        self.line(likely)
            .or_else(|| self.record(likely.first_chunk()?).map(drop))
    }

    /// Takes the next record if it is a position without a height.
    #[inline(always)]
    pub(crate) fn flat_position(&mut self) -> Option<Vertex> {
        if !self.lines.starts_with(b"CORCC") {
            return None;
        }
        let plain = self.lines.take_read(|text: &[u8; 2 * PLAIN_BYTES]| {
            let (x, first) = plain_decimal(text.first_chunk()?)?;
            let (y, second) = plain_decimal(text[first..].first_chunk()?)?;
            Some((Vertex::new(x, y), first + second))
        });
        plain.or_else(|| self.other_flat_position())
    }

    #[cold]
    fn other_flat_position(&mut self) -> Option<Vertex> {
        let (vertex, has_z) = self.record(b"COR")?.coordinates()?;
        (!has_z).then_some(vertex)
    }

    /// Takes the next record if it has just this header, and three capitals.
    #[inline(always)]
    pub(crate) fn of_three_bytes(
        &mut self,
        header: &'static [u8; HEADER_BYTES],
    ) -> Option<Record<'a>> {
        let (offset, line) = self.lines.take_fixed::<{ HEADER_BYTES + 3 }>(|line| {
            line.first_chunk() == Some(header)
                && line[HEADER_BYTES..].iter().all(u8::is_ascii_uppercase)
        })?;
        Some(Record {
            value: &line[HEADER_BYTES..],
            header,
            charset: self.charset,
            offset: offset as u32,
        })
    }

    /// Takes the next line if it is just this.
    #[inline(always)]
    pub(crate) fn line<const N: usize>(&mut self, line: &[u8; N]) -> Option<()> {
        self.lines.take_fixed(|found| found == line).map(drop)
    }
}
