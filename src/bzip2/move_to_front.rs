//! Stage 2: from symbols to the last column of the Burrows-Wheeler matrix.
//!
//! The column is kept as runs of equal bytes, since in real data they are long.

use std::hint::select_unpredictable;

use super::{TABLE_ENTRIES, zeroed};

/// So many entries of the move-to-front list are kept in registers.
const HEAD_BYTES: usize = size_of::<u128>();

/// For each index in the head, the bytes that change when that entry moves to the front.
static MOVED: [u128; HEAD_BYTES] = {
    let mut masks = [0; HEAD_BYTES];
    let mut index = 0;
    while index < HEAD_BYTES {
        masks[index] = u128::MAX >> (8 * (HEAD_BYTES - 1 - index));
        index += 1;
    }
    masks
};

pub(super) struct Column {
    /// Each run as `end << 8 | byte`. Only the first may be empty.
    runs: Box<[u32; TABLE_ENTRIES]>,
    last_run: usize,
    length: u64,
    byte_counts: [u64; 256],
    /// The start of the move-to-front list, with the front in the lowest byte.
    head: u128,
    /// The list, of which the part that `head` covers is stale.
    list: [u8; 256],
    /// Run lengths are written in bijective base 2. This is the place of the next digit.
    place: u32,
}

impl Column {
    pub(super) fn new() -> Self {
        Self {
            runs: zeroed(),
            last_run: 0,
            length: 0,
            byte_counts: [0; 256],
            head: 0,
            list: [0; 256],
            place: 0,
        }
    }

    /// Starts a block that uses `bytes`, in ascending order.
    pub(super) fn start(&mut self, bytes: &[u8]) {
        self.list[..bytes.len()].copy_from_slice(bytes);
        self.head = u128::from_le_bytes(std::array::from_fn(|index| self.list[index]));
        self.runs[0] = 0;
        self.last_run = 0;
        self.length = 0;
        self.byte_counts.fill(0);
        self.place = 0;
    }

    /// Appends a group of symbols. The column is meaningless once it is longer than a block.
    pub(super) fn extend(&mut self, symbols: &[u16]) {
        let mut head = self.head;
        let mut last_run = self.last_run;
        let mut length = self.length;
        let mut place = self.place;
        for &symbol in symbols {
            // Digits and moves alternate at random, so both take the same path, without a branch:
            // a digit moves the front to the front, and a move is a run of one.
            let is_digit = symbol < 2;
            let index = symbol.saturating_sub(1) as usize;
            let added = select_unpredictable(is_digit, (symbol as u64 + 1) << place, 1);
            // The place only wraps once the column is far too long.
            place = select_unpredictable(is_digit, (place + 1) % 32, 0);
            last_run += !is_digit as usize;

            if index < HEAD_BYTES {
                let byte = (head >> (8 * index)) as u8;
                let moved = MOVED[index];
                head = (head & !moved) | (head << 8 & moved) | byte as u128;
            } else {
                head = move_from_tail(&mut self.list, head, index);
            }

            let byte = head as u8;
            length += added;
            self.byte_counts[byte as usize] += added;
            self.runs[last_run % TABLE_ENTRIES] = (length as u32) << 8 | byte as u32;
        }
        self.head = head;
        self.last_run = last_run;
        self.length = length;
        self.place = place;
    }

    pub(super) fn length(&self) -> u64 {
        self.length
    }

    /// Each run as `end << 8 | byte`.
    pub(super) fn runs(&self) -> &[u32] {
        &self.runs[..=self.last_run]
    }

    pub(super) fn byte_counts(&self) -> &[u64; 256] {
        &self.byte_counts
    }
}

/// Moves an entry from beyond the head to the front, and returns the new head.
#[inline(always)]
fn move_from_tail(list: &mut [u8; 256], head: u128, index: usize) -> u128 {
    let byte = list[index];
    list.copy_within(HEAD_BYTES..index, HEAD_BYTES + 1);
    list[HEAD_BYTES] = (head >> (8 * (HEAD_BYTES - 1))) as u8;
    head << 8 | byte as u128
}
