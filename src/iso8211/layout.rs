//! The leader and the directory of a record: where its fields are.

use std::ops::Range;

use super::{FIELD_END, LEADER_BYTES, Tag, digits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// The first record does not describe fields.
    NotIso8211,
    TooManyFormats,
    Cut,
    Garbled,
    /// A record holds line ends, and is longer or shorter than declared by no more than their number.
    LineEnds,
}

pub(super) struct Entry {
    pub tag: Tag,
    /// Within the field area, with the byte that ends the field.
    pub range: Range<usize>,
}

#[derive(Default)]
pub(super) struct Layout {
    entries: Vec<Entry>,
    pub area_start: usize,
    pub area_length: usize,
}

impl Layout {
    /// `record` may run on to the end of the file.
    pub(super) fn read(&mut self, record: &[u8]) -> Result<(), Problem> {
        let mut length_digits = record.iter().take(5);
        let if_short = if length_digits.all(|byte| byte.is_ascii_digit() || *byte == b' ') {
            Problem::Cut
        } else {
            Problem::Garbled
        };
        let (leader, mut rest) = record.split_first_chunk::<LEADER_BYTES>().ok_or(if_short)?;
        let size = |at: usize| match digits(&leader[at..=at]) {
            None | Some(0) => Err(Problem::Garbled),
            Some(size) => Ok(size),
        };
        let length_size = size(20)?;
        let position_size = size(21)?;
        let tag_size = size(23)?;
        let declared = digits(&leader[..5]).ok_or(Problem::Garbled)?;
        self.entries.clear();
        self.area_length = 0;
        while rest.first() != Some(&FIELD_END) {
            let entry = rest.split_off(..tag_size + length_size + position_size);
            let (tag, numbers) = entry.ok_or(if_short)?.split_at(tag_size);
            let (length, position) = numbers.split_at(length_size);
            self.add(tag, length, position).ok_or(Problem::Garbled)?;
        }
        self.area_start = record.len() - rest.len() + 1;
        // Zero stands for a length that five digits cannot hold.
        if self.entries.is_empty() || (declared != 0 && declared != self.length()) {
            return Err(Problem::Garbled);
        }
        Ok(())
    }

    #[inline]
    fn add(&mut self, tag: &[u8], length: &[u8], position: &[u8]) -> Option<()> {
        let start = digits(position)?;
        let range = start..start + digits(length)?;
        // Fields that overlap would let a small file stand for any amount of data.
        if range.is_empty() || (start < self.area_length && self.overlaps(&range)) {
            return None;
        }
        self.area_length = self.area_length.max(range.end);
        let tag = match tag.first_chunk() {
            Some(&tag) if tag.iter().all(u8::is_ascii_graphic) => tag,
            _ => std::array::from_fn(|at| match tag.get(at) {
                Some(&byte) if byte.is_ascii_graphic() => byte,
                _ => b' ',
            }),
        };
        self.entries.push(Entry { tag, range });
        Some(())
    }

    fn overlaps(&self, new: &Range<usize>) -> bool {
        const MAX_OUT_OF_ORDER: usize = 256;
        let meets = |old: &Entry| old.range.start < new.end && new.start < old.range.end;
        self.entries.len() > MAX_OUT_OF_ORDER || self.entries.iter().any(meets)
    }

    pub(super) fn length(&self) -> usize {
        self.area_start + self.area_length
    }

    /// Without the fields of ISO 8211 itself, which only name the file and number the records.
    pub(super) fn data_entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries
            .iter()
            .filter(|entry| !entry.tag.starts_with(b"00"))
    }

    /// That every field ends where the directory says.
    pub(super) fn check(&self, area: &[u8]) -> Result<(), Problem> {
        let area = area.get(..self.area_length).ok_or(Problem::Cut)?;
        if self
            .entries
            .iter()
            .any(|entry| area[entry.range.end - 1] != FIELD_END)
        {
            return Err(Problem::Garbled);
        }
        Ok(())
    }
}
