use super::lines::Lines;
use super::{Charset, HEADER_BYTES, Record, Tag};

/// Reads on through a file for a caller that knows which records to expect. It reports nothing.
pub struct Ahead<'a> {
    pub(super) lines: Lines<'a>,
    pub(super) charset: Charset,
}

impl<'a> Ahead<'a> {
    /// Takes the next record if it is sound and has this name.
    #[inline(always)]
    pub fn record(&mut self, name: &Tag) -> Option<Record<'a>> {
        self.lines.starts_with(name).then_some(())?;
        let (offset, header, value) = self.lines.next_if_sound()?;
        Some(Record { value, header, charset: self.charset, offset: offset as u32 })
    }

    /// Takes the next record if it has just this header, and three capitals.
    #[inline(always)]
    pub fn of_three_bytes(&mut self, header: &'static [u8; HEADER_BYTES]) -> Option<Record<'a>> {
        let (offset, line) = self.lines.take_fixed::<{ HEADER_BYTES + 3 }>(|line| {
            line.first_chunk() == Some(header) && line[HEADER_BYTES..].iter().all(u8::is_ascii_uppercase)
        })?;
        Some(Record { value: &line[HEADER_BYTES..], header, charset: self.charset, offset: offset as u32 })
    }

    /// Takes the next line if it is just this.
    #[inline(always)]
    pub fn line<const N: usize>(&mut self, line: &[u8; N]) -> Option<()> {
        self.lines.take_fixed(|found| found == line).map(drop)
    }
}
