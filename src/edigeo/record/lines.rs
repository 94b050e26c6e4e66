//! Finds lines 64 bytes at a time. They average 22 bytes, too few for `memchr` to pay its way.

use wide::u8x16;

const BLOCK: usize = 64;

/// The non-empty lines of a text, with their offsets. Any run of CR and LF ends a line.
#[derive(Clone)]
pub struct Lines<'a> {
    text: &'a [u8],
    /// Where the next block starts.
    scanned: usize,
    /// A bit for each place in the last block, not yet used, where a line starts or ends.
    edges: u64,
    /// Whether the byte before the next block is a line end.
    after_line_end: bool,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, scanned: 0, edges: 0, after_line_end: true }
    }

    #[inline]
    fn next_edge(&mut self) -> Option<usize> {
        while self.edges == 0 {
            let rest = self.text.get(self.scanned..)?;
            let line_ends = rest.first_chunk().map_or_else(|| last_line_ends(rest), line_ends);
            self.edges = line_ends ^ (line_ends << 1 | u64::from(self.after_line_end));
            self.after_line_end = line_ends >> 63 == 1;
            self.scanned += BLOCK;
        }
        let edge = self.scanned - BLOCK + self.edges.trailing_zeros() as usize;
        self.edges &= self.edges - 1;
        Some(edge)
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (start, end) = (self.next_edge()?, self.next_edge()?);
        Some((start, &self.text[start..end]))
    }
}

#[inline]
fn line_ends(block: &[u8; BLOCK]) -> u64 {
    block.as_chunks::<16>().0.iter().enumerate().fold(0, |bits, (number, &chunk)| {
        let bytes = u8x16::from_array(chunk);
        let found = bytes.simd_eq(u8x16::splat(b'\r')) | bytes.simd_eq(u8x16::splat(b'\n'));
        bits | u64::from(found.to_bitmask()) << (16 * number)
    })
}

#[cold]
fn last_line_ends(rest: &[u8]) -> u64 {
    let mut block = [b'\n'; BLOCK];
    block[..rest.len()].copy_from_slice(rest);
    line_ends(&block)
}
