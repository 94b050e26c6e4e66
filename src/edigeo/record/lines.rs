//! Cuts a file into lines. Any run of CR and LF ends one.

use wide::u8x16;

use super::{HEADER_BYTES, LineEnd, Pattern, Tag};

type Header = [u8; HEADER_BYTES];

/// The longest value that is taken quickly, in vectors of 16 bytes. Few values need more than the first two.
const VECTORS: usize = 5;

/// A record's line, as its header declares it.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub header: &'a Header,
    /// The value, and what follows it.
    pub window: &'a [u8; 16 * VECTORS],
    length: usize,
}

impl<'a> Line<'a> {
    #[inline(always)]
    pub(super) fn value(self) -> &'a [u8] {
        &self.window[..self.length]
    }
}

/// The non-empty lines of a text, with their offsets.
///
/// The iterator takes any line. The methods are quicker, and only take sound lines that have the given end.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a> {
    rest: &'a [u8],
    length: usize,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Self {
        Self {
            rest: text,
            length: text.len(),
        }
    }

    /// Those that follow the line at this offset.
    pub(super) fn after(mut self, offset: u32) -> Self {
        self.rest = &self.rest[offset as usize..];
        self.next();
        self
    }

    /// Where the next line starts.
    #[inline(always)]
    pub(super) fn offset(&self) -> u32 {
        (self.length - self.rest.len()) as u32
    }

    /// Takes the next line if it is a record of just the length that it declares, and its name starts so.
    ///
    /// Going by that length, the processor can run ahead to the next record while this one is still being
    /// searched for a stray line end. Lines average 22 bytes, too few for `memchr` to pay its way.
    #[inline(always)]
    pub(super) fn take_sound<E: LineEnd>(&mut self, name: &[u8]) -> Option<(&'a Header, &'a [u8])> {
        let line = self.peek_sound::<E>(name)?;
        self.pass::<E>(line);
        Some((line.header, line.value()))
    }

    /// The line that [`Self::take_sound`] would take.
    #[inline(always)]
    pub(super) fn peek_sound<E: LineEnd>(&self, name: &[u8]) -> Option<Line<'a>> {
        if let Some(line) = self.peek::<E>(name)
            && is_free_of_controls(line.window, line.length)
        {
            return Some(line);
        }
        seldom()
    }

    /// The next line, if its name starts so and it has an end where it declares. It may have an earlier one.
    #[inline(always)]
    pub(super) fn peek<E: LineEnd>(&self, name: &[u8]) -> Option<Line<'a>> {
        if let Some((header, rest)) = self.rest.split_first_chunk()
            && let Some(window) = rest.first_chunk::<{ 16 * VECTORS }>()
            && let Some(length) = sound_length(header, name)
            && length + E::BYTES.len() <= window.len()
            && window[length..].starts_with(E::BYTES)
        {
            return Some(Line {
                header,
                window,
                length,
            });
        }
        seldom()
    }

    /// Takes the line that [`Self::peek`] gave.
    #[inline(always)]
    pub(super) fn pass<E: LineEnd>(&mut self, line: Line<'_>) {
        self.rest = &self.rest[HEADER_BYTES + line.length + E::BYTES.len()..];
    }

    /// Shows `read` the rest of the text, and takes the whole lines that it does not return.
    #[inline(always)]
    pub(super) fn take_read(&mut self, read: impl FnOnce(&'a [u8]) -> Option<&'a [u8]>) -> bool {
        let Some(rest) = read(self.rest) else {
            return false;
        };
        self.rest = rest;
        true
    }

    /// Takes the whole lines of the pattern, if they come next.
    #[inline(always)]
    pub(super) fn take_pattern(&mut self, lines: &Pattern) -> bool {
        let is_next = lines.starts(self.rest);
        if is_next {
            self.rest = &self.rest[lines.len()..];
        }
        is_next
    }

    /// Takes the next line if it is this one.
    #[inline(always)]
    pub(super) fn take_line<E: LineEnd>(&mut self, line: &[u8]) -> bool {
        if let Some((next, after)) = self.rest.split_at_checked(line.len() + E::BYTES.len())
            && next.starts_with(line)
            && next.ends_with(E::BYTES)
        {
            self.rest = after;
            return true;
        }
        false
    }

    /// Takes the next line if it has this header and a value of three visible characters.
    #[inline(always)]
    pub(super) fn take_tag<E: LineEnd>(&mut self, header: &Header) -> Option<&'a Tag> {
        let length = HEADER_BYTES + size_of::<Tag>() + E::BYTES.len();
        if let Some((line, after)) = self.rest.split_at_checked(length)
            && let Some(value) = line.strip_prefix(header)
            && let Some((tag, end)) = value.split_first_chunk()
            && end == E::BYTES
            && tag.iter().all(|&byte| byte > b' ')
        {
            self.rest = after;
            return Some(tag);
        }
        seldom()
    }

    #[inline(always)]
    pub(super) fn pass_blank_line<E: LineEnd>(&mut self) {
        if let Some(rest) = self.rest.strip_prefix(E::BYTES) {
            // Without a branch, the next line's place would wait for these bytes to be loaded.
            std::hint::black_box(());
            self.rest = rest;
        }
    }
}

/// `None`, which tells the compiler to spend its registers on the other way.
#[cold]
pub(super) fn seldom<T>() -> Option<T> {
    None
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let text = &self.rest[self.rest.iter().position(|byte| !b"\r\n".contains(byte))?..];
        let (line, rest) = text.split_at(memchr::memchr2(b'\r', b'\n', text).unwrap_or(text.len()));
        // The quick methods need to be at the start of a line.
        self.rest = match rest {
            [b'\r', b'\n', after @ ..] | [b'\n', after @ ..] => after,
            _ => rest,
        };
        Some((self.length - text.len(), line))
    }
}

pub(super) fn declared_length(header: &Header) -> Option<usize> {
    let tens = header[5].wrapping_sub(b'0');
    let units = header[6].wrapping_sub(b'0');
    (tens < 10 && units < 10 && header[7] == b':')
        .then(|| usize::from(tens) * 10 + usize::from(units))
}

/// As [`declared_length`], for a header whose name starts so and that has no control, such as a line end.
///
/// Each byte must lie in a range, and all eight are tested at once.
#[inline(always)]
fn sound_length(header: &Header, name: &[u8]) -> Option<usize> {
    const TOP_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    let named = |mut bounds: Header| {
        bounds[..name.len()].copy_from_slice(name);
        u64::from_le_bytes(bounds)
    };
    let bytes = u64::from_le_bytes(*header);
    // A byte out of range sets its top bit in one of these. A borrow can only spoil the bytes after such a one.
    let above_lowest = bytes.wrapping_sub(named(*b"     00:"));
    let below_highest = named(*b"~~~~~99:").wrapping_sub(bytes);
    let [.., tens, units, _] = above_lowest.to_le_bytes();
    ((above_lowest | below_highest) & TOP_BITS == 0)
        .then(|| usize::from(tens) * 10 + usize::from(units))
}

/// Whether none of the first `count` bytes is CR or below.
#[inline(always)]
fn is_free_of_controls(window: &[u8; 16 * VECTORS], count: usize) -> bool {
    let controls = |vector: usize| {
        let bytes = u8x16::from_array(window.as_chunks().0[vector]);
        u64::from(bytes.min(u8x16::splat(b'\r')).simd_eq(bytes).to_bitmask())
    };
    let near = controls(0) | controls(1) << 16;
    if count < 32 {
        return near.trailing_zeros() as usize >= count;
    }
    let far = controls(2) | controls(3) << 16 | controls(4) << 32;
    near == 0 && far.trailing_zeros() as usize >= count - 32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edigeo::record::line_end::{CrLf, Lf};

    /// What [`Lines::take_sound`] must make of a text, said slowly.
    fn sound_value<E: LineEnd>(text: &[u8]) -> Option<&[u8]> {
        let (header, rest) = text.split_first_chunk()?;
        let (value, after) = rest.split_at(declared_length(header)?);
        let is_sound = header.starts_with(b"ATV")
            && header.iter().all(|byte| (b' '..=b'~').contains(byte))
            && value.iter().all(|&byte| byte > b'\r')
            && after.starts_with(E::BYTES);
        (is_sound && value.len() + E::BYTES.len() <= 16 * VECTORS).then_some(value)
    }

    #[test]
    fn no_wrong_byte_passes_at_any_place_of_a_line() {
        change_each_byte::<CrLf>();
        change_each_byte::<Lf>();
    }

    fn change_each_byte<E: LineEnd>() {
        for length in [0, 1, 15, 16, 31, 32, 33, 47, 48, 64, 78, 79, 80] {
            let record = format!("ATVST{length:02}:{}", "a".repeat(length));
            let line = [record.as_bytes(), E::BYTES].concat();
            let mut text = [&line[..], &[b'b'; 100]].concat();
            for place in 0..line.len() {
                for byte in 0..=255 {
                    text[place] = byte;
                    let found = Lines::new(&text).take_sound::<E>(b"ATV");
                    assert_eq!(
                        found.map(|(_, value)| value),
                        sound_value::<E>(&text),
                        "{text:?}"
                    );
                }
                text[place] = line[place];
            }
        }
    }
}
