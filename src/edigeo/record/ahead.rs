use super::lines::Lines;
use super::{Charset, Record, Tag};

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

    /// Takes the next line if it is just this.
    #[inline(always)]
    pub fn line<const N: usize>(&mut self, line: &[u8; N]) -> Option<()> {
        self.lines.skip_exactly(line)
    }
}
