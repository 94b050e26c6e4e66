//! Stage 4: from the text of a block to the output.
//!
//! In the text, four equal bytes are followed by a count of further copies. A block can thus grow
//! to 46 MB, so it is expanded only as the caller reads, straight into the caller's buffer.

use std::io;

use wide::u8x16;

use super::input::corrupt;

/// So many equal bytes are followed by a count.
const RUN_BYTES: usize = 4;

/// So many places are tested for a run at once.
const SCAN_BYTES: usize = 16;

/// How far the expansion of a text has come.
#[derive(Default)]
pub(super) struct Expansion {
    /// The part of the text that is yet to be copied as it is.
    literal_start: usize,
    literal_end: usize,
    /// How many copies of its last byte are then due.
    repeats: usize,
    /// Where the text goes on after that.
    next: usize,
}

impl Expansion {
    pub(super) fn is_finished(&self, text: &[u8]) -> bool {
        self.next == text.len() && self.literal_start == self.literal_end && self.repeats == 0
    }

    /// Goes on until `output` is full or the text is finished, and returns how much it wrote.
    pub(super) fn expand(&mut self, text: &[u8], output: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        loop {
            let count = (self.literal_end - self.literal_start).min(output.len() - written);
            output[written..][..count].copy_from_slice(&text[self.literal_start..][..count]);
            self.literal_start += count;
            written += count;

            let count = self.repeats.min(output.len() - written);
            if count > 0 {
                output[written..][..count].fill(text[self.literal_end - 1]);
                self.repeats -= count;
                written += count;
            }

            if written == output.len() || self.next == text.len() {
                return Ok(written);
            }
            self.advance(text)?;
        }
    }

    /// Takes on the text up to the next count, or to its end.
    fn advance(&mut self, text: &[u8]) -> io::Result<()> {
        self.literal_start = self.next;
        let Some(run) = find_run(text, self.next) else {
            self.literal_end = text.len();
            self.next = text.len();
            return Ok(());
        };
        self.literal_end = run + RUN_BYTES;
        let Some(&count) = text.get(self.literal_end) else {
            return Err(corrupt("a block ends in a run without its count"));
        };
        self.repeats = usize::from(count);
        self.next = self.literal_end + 1;
        Ok(())
    }
}

/// Where four equal bytes first start, at `start` or after.
fn find_run(text: &[u8], mut start: usize) -> Option<usize> {
    while let Some(bytes) = text.get(start..start + SCAN_BYTES + RUN_BYTES - 1) {
        let first = load(bytes, 0);
        let differences =
            (first ^ load(bytes, 1)) | (first ^ load(bytes, 2)) | (first ^ load(bytes, 3));
        let runs = differences.simd_eq(u8x16::ZERO).to_bitmask();
        if runs != 0 {
            return Some(start + runs.trailing_zeros() as usize);
        }
        start += SCAN_BYTES;
    }
    let mut windows = text[start..].windows(RUN_BYTES);
    let offset = windows.position(|bytes| bytes == [bytes[0]; RUN_BYTES])?;
    Some(start + offset)
}

#[inline(always)]
fn load(bytes: &[u8], offset: usize) -> u8x16 {
    u8x16::from_array(
        *bytes[offset..]
            .first_chunk()
            .expect("the scan leaves room for a run"),
    )
}
