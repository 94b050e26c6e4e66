use std::marker::PhantomData;

use super::lines::{Line, Lines, seldom};
use super::{
    Charset, Descriptor, HEADER_BYTES, IdMap, LineEnd, Pattern, Record, Source, Tag, position,
};
use crate::model::Vertex;

/// The header of an RTY record.
pub(super) const OPENING: &[u8; HEADER_BYTES] = b"RTYSA03:";

/// Reads descriptors whose records it knows the order of.
pub(crate) trait ShortCut<'a> {
    /// Takes one, from [`Ahead::head`] to [`Ahead::end`], or gives up and keeps nothing of it.
    fn take<E: LineEnd>(&mut self, ahead: &mut Ahead<'a, E>) -> Option<()>;
}

/// Reads on through a file for a caller that knows which records to expect. It reports nothing.
#[derive(Clone)]
pub(crate) struct Ahead<'a, E> {
    pub source: &'a Source,
    /// That of the RTY which was taken last.
    pub kind: &'a Tag,
    /// Where that RTY is.
    pub(super) start: u32,
    pub(super) lines: Lines<'a>,
    /// That of the file, at this point.
    pub charset: Charset,
    pub(super) line_end: PhantomData<E>,
}

impl<'a, E: LineEnd> Ahead<'a, E> {
    /// Takes the RID of the descriptor that was opened. Its other records are left to the caller.
    #[inline(always)]
    pub(crate) fn head(&mut self) -> Option<Descriptor<'a, 'a>> {
        let id = self.record(b"RID")?.value.trim_ascii_end();
        self.lines.pass_blank_line::<E>();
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
        self.lines.pass_blank_line::<E>();
        self.start = self.lines.offset();
        self.kind = self.lines.take_tag::<E>(OPENING)?;
        Some(())
    }

    /// Takes the next record if it is sound and has this name.
    #[inline(always)]
    pub(crate) fn record(&mut self, name: &Tag) -> Option<Record<'a>> {
        let line = self.lines.peek_sound::<E>(name)?;
        Some(self.take(line))
    }

    /// As [`Self::record`], for one that may follow a TEXT record which declares Latin-1.
    #[inline(always)]
    pub(crate) fn text_record(&mut self, name: &Tag) -> Option<Record<'a>> {
        let charset = if self.passes(b"TEXT 06:8859-1") {
            Charset::LATIN
        } else {
            self.charset
        };
        Some(Record {
            charset,
            ..self.record(name)?
        })
    }

    /// Where the next line starts.
    #[inline(always)]
    pub(crate) fn offset(&self) -> u32 {
        self.lines.offset()
    }

    /// The lines that were taken from this offset on.
    #[inline(always)]
    pub(crate) fn taken_since(&self, offset: u32) -> Pattern {
        let text = &self.source.bytes()[offset as usize..];
        Pattern::of(text, (self.offset() - offset) as usize)
    }

    /// Takes lines that [`Self::taken_since`] gave, if they come again.
    #[inline(always)]
    pub(crate) fn passes_again(&mut self, lines: &Pattern) -> bool {
        self.lines.take_pattern(lines)
    }

    /// Takes the next record if it has this name, and its value is `start` and then just one of these ids.
    ///
    /// No id has a line end in it, so this line need not be searched for a stray one.
    #[inline(always)]
    pub(crate) fn known_pointer<T: Copy>(
        &mut self,
        name: &Tag,
        start: &Pattern,
        ids: &IdMap<'_, T>,
    ) -> Option<(Record<'a>, T)> {
        if let Some(line) = self.lines.peek::<E>(name)
            && start.starts(line.window)
            && let Some(id) = line.value().get(start.len()..)
            && !id.ends_with(b";")
            && let Some(&found) = ids.get(id)
        {
            return Some((self.take(line), found));
        }
        seldom()
    }

    #[inline(always)]
    fn take(&mut self, line: Line<'a>) -> Record<'a> {
        let offset = self.lines.offset();
        self.lines.pass::<E>(line);
        Record {
            value: line.value(),
            header: line.header,
            charset: self.charset,
            offset,
        }
    }

    /// Takes this line if it comes next.
    #[inline(always)]
    pub(crate) fn passes(&mut self, line: &[u8]) -> bool {
        self.lines.take_line::<E>(line)
    }

    /// Takes this line, which must come next.
    #[inline(always)]
    pub(crate) fn line(&mut self, line: &[u8]) -> Option<()> {
        if self.passes(line) {
            Some(())
        } else {
            seldom()
        }
    }

    /// Passes a record of the same name as the `likely` line, whatever its value.
    #[inline(always)]
    pub(crate) fn skip(&mut self, likely: &[u8]) -> Option<()> {
        if !self.passes(likely) {
            self.lines = after_record::<E>(self.lines, likely.first_chunk()?)?;
        }
        Some(())
    }

    /// Takes the next `count` records if they are positions without a height.
    #[inline(always)]
    pub(crate) fn flat_positions(&mut self, count: usize, to: &mut Vec<Vertex>) -> Option<()> {
        let read = |text| position::in_centimetres::<E>(text, count, to);
        if !self.lines.take_read(read) {
            self.lines = after_positions(self.clone(), count, to)?;
        }
        Some(())
    }
}

// These two take a copy, so that their caller's can stay in registers.

#[cold]
fn after_record<'a, E: LineEnd>(mut lines: Lines<'a>, name: &Tag) -> Option<Lines<'a>> {
    lines.take_sound::<E>(name).map(|_| lines)
}

#[cold]
fn after_positions<'a, E: LineEnd>(
    mut ahead: Ahead<'a, E>,
    count: usize,
    to: &mut Vec<Vertex>,
) -> Option<Lines<'a>> {
    for _ in 0..count {
        let (vertex, false) = ahead.record(b"COR")?.coordinates()? else {
            return None;
        };
        to.push(vertex);
    }
    Some(ahead.lines)
}
