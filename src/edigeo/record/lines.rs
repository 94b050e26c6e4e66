//! Cuts a file into lines. Any run of CR and LF ends one.

use wide::u8x16;

use super::HEADER_BYTES;

/// The longest line that is taken quickly, in vectors of 16 bytes. Few lines need more than the first three.
const VECTORS: usize = 5;

/// The non-empty lines of a text, with their offsets.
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

    /// Takes the next line if it is a record of just the length that it declares, as its offset, header and value.
    ///
    /// Going by that length, the processor can run ahead to the next record while this one is still being
    /// searched for a stray line end. Lines average 22 bytes, too few for `memchr` to pay its way.
    #[inline(always)]
    pub(crate) fn next_if_sound(&mut self) -> Option<(usize, &'a [u8; HEADER_BYTES], &'a [u8])> {
        let window: &'a [u8; 16 * VECTORS + 4] = self.rest.first_chunk()?;
        let header = window.first_chunk()?;
        let end = HEADER_BYTES + declared_length(header)?;
        if end > 16 * VECTORS || !is_free_of_controls(window, end) {
            return None;
        }
        let offset = self.length - self.rest.len();
        self.rest = &self.rest[end + line_end(&window[end..])?..];
        Some((offset, header, &window[HEADER_BYTES..end]))
    }

    #[inline(always)]
    pub(crate) fn starts_with<const N: usize>(&self, start: &[u8; N]) -> bool {
        self.rest.first_chunk() == Some(start)
    }

    /// Takes the next line if it is just this header and this value.
    #[inline(always)]
    pub(crate) fn take_exactly(&mut self, header: &[u8; HEADER_BYTES], value: &[u8]) -> Option<()> {
        let (_, rest) = self
            .rest
            .split_first_chunk()
            .filter(|(start, _)| *start == header)?;
        let after = rest.strip_prefix(value)?;
        self.rest = &after[line_end(after)?..];
        Some(())
    }

    /// Shows `read` the `N` bytes after the next header. Takes the line if `read` accounts for its whole value.
    #[inline(always)]
    pub(crate) fn take_read<const N: usize, T>(
        &mut self,
        read: impl FnOnce(&'a [u8; N]) -> Option<(T, usize)>,
    ) -> Option<T> {
        let (header, rest) = self.rest.split_first_chunk()?;
        let length = declared_length(header)?;
        let (value, _) = read(rest.first_chunk()?).filter(|(_, used)| *used == length)?;
        let after = &rest[length..];
        self.rest = &after[line_end(after)?..];
        Some(value)
    }

    /// Takes the next line, with its offset, if it has `N` bytes and they are wanted.
    #[inline(always)]
    pub(crate) fn take_fixed<const N: usize>(
        &mut self,
        is_wanted: impl FnOnce(&[u8; N]) -> bool,
    ) -> Option<(usize, &'a [u8; N])> {
        let (line, after) = self
            .rest
            .split_first_chunk()
            .filter(|(line, _)| is_wanted(line))?;
        let offset = self.length - self.rest.len();
        self.rest = &after[line_end(after)?..];
        Some((offset, line))
    }
}

/// The length of the line end at the start of `text`, with that of one blank line after it.
#[inline(always)]
fn line_end(text: &[u8]) -> Option<usize> {
    match text.first_chunk()? {
        b"\r\n\r\n" => Some(4),
        [b'\r' | b'\n', b'\n', ..] => Some(2),
        [b'\r' | b'\n', ..] => Some(1),
        _ => None,
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let text = &self.rest[self.rest.iter().position(|byte| !b"\r\n".contains(byte))?..];
        let (line, rest) = text.split_at(memchr::memchr2(b'\r', b'\n', text).unwrap_or(text.len()));
        self.rest = rest.strip_prefix(b"\r\n").unwrap_or(rest);
        Some((self.length - text.len(), line))
    }
}

#[inline(always)]
pub(crate) fn declared_length(header: &[u8; HEADER_BYTES]) -> Option<usize> {
    let tens = header[5].wrapping_sub(b'0');
    let units = header[6].wrapping_sub(b'0');
    (tens < 10 && units < 10 && header[7] == b':')
        .then(|| usize::from(tens) * 10 + usize::from(units))
}

/// Whether none of the first `count` bytes is CR or below.
#[inline(always)]
fn is_free_of_controls(window: &[u8; 16 * VECTORS + 4], count: usize) -> bool {
    let controls = |vector: usize| {
        let bytes = u8x16::from_array(window.as_chunks().0[vector]);
        u64::from(bytes.min(u8x16::splat(b'\r')).simd_eq(bytes).to_bitmask())
    };
    let first = (controls(0) | controls(1) << 16 | controls(2) << 32).trailing_zeros() as usize;
    match count {
        ..=48 => first >= count,
        _ => {
            first >= 48 && (controls(3) | controls(4) << 16).trailing_zeros() as usize >= count - 48
        }
    }
}
