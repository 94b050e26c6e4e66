//! Stage 3: from the last column to the text, by undoing the Burrows-Wheeler transform.
//!
//! Each row of the matrix leads to the row that starts one byte earlier in the text. Following that
//! chain from the origin gives the text backwards, but each step waits for the cache miss before
//! it. So the chain is cut into segments at evenly spaced rows, many segments are walked at once so
//! that their misses overlap, and the pieces are then put in order.

use prefetch_index::prefetch_index;

use super::move_to_front::Column;
use super::{MAX_BLOCK_BYTES, TABLE_ENTRIES, zeroed};

/// How many segments are walked at once.
const LANES: usize = 32;

/// One row in so many starts a segment.
pub(super) const SPACING: usize = 256;

/// What a lane can write: its share of a block, and a margin for the segments that finish last.
/// An odd number of cache lines, so that the lanes do not compete for one cache set.
const TAPE_BYTES: usize = (((MAX_BLOCK_BYTES / LANES + 32 * SPACING) / 64) | 1) * 64;

/// Links are written so many at a time, since most runs are shorter and then need no loop.
const BURST: usize = 16;

pub(super) struct Inverter {
    /// For each row, `previous row << 8 | last byte`.
    links: Box<[u32; TABLE_ENTRIES]>,
    /// One tape for each lane, written from its end so that the bytes are in the text's order.
    tapes: Box<[u8; LANES * TAPE_BYTES]>,
    segments: Vec<Segment>,
}

#[derive(Clone, Copy, Default)]
struct Segment {
    /// Where its bytes are on the tapes.
    start: usize,
    end: usize,
    /// The segment that comes before it in the text.
    previous: usize,
}

impl Inverter {
    pub(super) fn new() -> Self {
        Self {
            links: zeroed(),
            tapes: zeroed(),
            segments: Vec::new(),
        }
    }

    /// Fills `text`, which is as long as the column. `origin` is the row that holds the text.
    pub(super) fn invert(&mut self, column: &Column, origin: usize, text: &mut [u8]) {
        self.link(column);
        let start = if self.walk_segments(origin, text.len()) {
            self.join_segments(origin, text)
        } else {
            self.walk_chain(origin, text)
        };
        if start > 0 {
            repeat_period(text, start);
        }
    }

    /// Equal bytes keep their order from the last column to the first, so the links of a run are
    /// consecutive.
    #[inline(never)]
    fn link(&mut self, column: &Column) {
        let mut next_links = [0; 256];
        let mut first_row = 0;
        for (byte, &count) in column.byte_counts().iter().enumerate() {
            next_links[byte] = first_row << 8 | byte as u32;
            first_row += count as u32;
        }

        let mut start = 0;
        for &run in column.runs() {
            let end = (run >> 8) as usize;
            let next_link = &mut next_links[run as u8 as usize];
            let mut link = *next_link;
            *next_link += ((end - start) as u32) << 8;
            // What a burst writes past the end of the run, the next runs overwrite.
            loop {
                let burst = &mut self.links[start..start + BURST];
                let mut index = 0;
                while index < BURST {
                    burst[index] = link + ((index as u32) << 8);
                    index += 1;
                }
                link += (BURST as u32) << 8;
                start += BURST;
                if start >= end {
                    break;
                }
            }
            start = end;
        }
    }

    /// Walks every segment onto the tapes. Returns false if they are too uneven to fit, which takes
    /// text that repeats in step with their spacing.
    #[inline(never)]
    fn walk_segments(&mut self, origin: usize, row_count: usize) -> bool {
        let phase = origin % SPACING;
        let segment_count = (row_count - phase).div_ceil(SPACING);
        self.segments.clear();
        self.segments.resize(segment_count, Segment::default());
        // A lane with nothing left to do circles on a spare row, which spares the loop a test.
        let idle_row = TABLE_ENTRIES - SPACING + (phase + 1) % SPACING;
        self.links[idle_row] = (idle_row as u32) << 8;

        let links = &*self.links;
        let tapes = &mut *self.tapes;
        let mut rows = [idle_row; LANES];
        let mut walked = [0; LANES];
        let mut waiting = 0..segment_count;
        for (lane, segment) in (0..LANES).zip(&mut waiting) {
            rows[lane] = segment * SPACING + phase;
            walked[lane] = segment;
            self.segments[segment].end = (lane + 1) * TAPE_BYTES;
        }

        let mut unfinished = segment_count;
        for offset in (0..TAPE_BYTES).rev() {
            let mut lane = 0;
            while lane < LANES {
                let link = links[rows[lane] % TABLE_ENTRIES];
                let place = lane * TAPE_BYTES + offset;
                tapes[place] = link as u8;
                let row = (link >> 8) as usize;
                rows[lane] = row;
                // A load that misses the cache holds back all that follows it. A prefetch does not.
                prefetch_index(links, row);
                if row % SPACING == phase {
                    let finished = &mut self.segments[walked[lane]];
                    finished.start = place;
                    finished.previous = row / SPACING;
                    unfinished -= 1;
                    rows[lane] = idle_row;
                    if let Some(segment) = waiting.next() {
                        rows[lane] = segment * SPACING + phase;
                        walked[lane] = segment;
                        self.segments[segment].end = place;
                    }
                }
                lane += 1;
            }
            if unfinished == 0 {
                return true;
            }
        }
        false
    }

    /// Copies the origin's cycle to the end of `text`, and returns where it starts.
    fn join_segments(&self, origin: usize, text: &mut [u8]) -> usize {
        let last = origin / SPACING;
        let mut index = last;
        let mut start = text.len();
        loop {
            let segment = self.segments[index];
            let bytes = &self.tapes[segment.start..segment.end];
            start -= bytes.len();
            text[start..][..bytes.len()].copy_from_slice(bytes);
            index = segment.previous;
            if index == last {
                return start;
            }
        }
    }

    /// Walks the origin's cycle a row at a time to the end of `text`, and returns where it starts.
    #[inline(never)]
    fn walk_chain(&self, origin: usize, text: &mut [u8]) -> usize {
        let mut row = origin;
        let mut start = text.len();
        loop {
            let link = self.links[row];
            start -= 1;
            text[start] = link as u8;
            row = (link >> 8) as usize;
            if row == origin {
                return start;
            }
        }
    }
}

/// The chain of a periodic text closes after one period, which is at `start`. Fills `text` with it.
fn repeat_period(text: &mut [u8], start: usize) {
    text.copy_within(start.., 0);
    let mut filled = text.len() - start;
    while filled < text.len() {
        let count = filled.min(text.len() - filled);
        text.copy_within(..count, filled);
        filled += count;
    }
}
