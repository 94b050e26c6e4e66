//! The packed input, as bits, the most significant first.

use std::io::{self, Read};

/// Small enough that a probe reads little more than the first block.
const CHUNK_BYTES: usize = 32 << 10;

/// A window holds the longest group, 50 codes of 20 bits, at any bit offset.
const WINDOW_BYTES: usize = 128;

/// A window is read a word at a time, from any of its bytes.
const PADDED_WINDOW_BYTES: usize = WINDOW_BYTES + size_of::<u64>();

/// The error for input that breaks a rule of the format.
pub(super) fn corrupt(reason: &str) -> io::Error {
    let message = format!("the bzip2 data is corrupt: {reason}");
    io::Error::new(io::ErrorKind::InvalidData, message)
}

pub(super) struct Input<R> {
    reader: R,
    buffer: Vec<u8>,
    /// How many bytes of the input came before the buffer.
    dropped: u64,
    /// The next bit, counted from the start of the buffer.
    cursor: usize,
    has_ended: bool,
    /// Why the reader stopped. Held back so that reading ahead costs none of the blocks before it.
    failure: Option<io::Error>,
}

impl<'a> Input<&'a [u8]> {
    /// Reads `bytes` from the bit at `start`. Positions count from the start of `bytes`.
    pub(super) fn starting_at(bytes: &'a [u8], start: usize) -> io::Result<Self> {
        let mut input = Self::new(&bytes[start / 8..]);
        input.dropped = (start / 8) as u64;
        input.read_more();
        input.skip(start % 8)?;
        Ok(input)
    }
}

impl<R: Read> Input<R> {
    pub(super) fn new(reader: R) -> Self {
        Self {
            reader,
            buffer: Vec::new(),
            dropped: 0,
            cursor: 0,
            has_ended: false,
            failure: None,
        }
    }

    /// The next bit, counted from the start of the input.
    pub(super) fn position(&self) -> u64 {
        self.dropped * 8 + self.cursor as u64
    }

    /// The bytes in hand, from the one that holds the next bit.
    pub(super) fn buffered(&self) -> &[u8] {
        &self.buffer[self.cursor / 8..]
    }

    /// Takes more bytes in hand. Returns whether there were any.
    pub(super) fn read_more(&mut self) -> bool {
        if self.has_ended {
            return false;
        }
        let spent = self.cursor / 8;
        self.buffer.drain(..spent);
        self.dropped += spent as u64;
        self.cursor %= 8;

        let before = self.buffer.len();
        self.buffer.reserve(CHUNK_BYTES);
        let mut chunk = self.reader.by_ref().take(CHUNK_BYTES as u64);
        self.failure = chunk.read_to_end(&mut self.buffer).err();
        let count = self.buffer.len() - before;
        self.has_ended = count < CHUNK_BYTES || self.failure.is_some();
        count > 0
    }

    /// Whether nothing is left. Meaningful at a byte boundary only.
    pub(super) fn is_at_end(&mut self) -> io::Result<bool> {
        if !self.buffered().is_empty() || self.read_more() {
            return Ok(false);
        }
        match self.failure.take() {
            Some(failure) => Err(failure),
            None => Ok(true),
        }
    }

    /// The bits that come next, with zeros past the end. Only `skip` finds that they were missing.
    #[inline]
    pub(super) fn window(&mut self) -> Window {
        let bytes = self.peek();
        Window {
            bytes,
            start: self.cursor % 8,
        }
    }

    #[inline]
    fn peek<const N: usize>(&mut self) -> [u8; N] {
        match self.buffered().first_chunk() {
            Some(bytes) => *bytes,
            None => self.peek_past_buffer(),
        }
    }

    #[cold]
    fn peek_past_buffer<const N: usize>(&mut self) -> [u8; N] {
        self.read_more();
        let buffered = self.buffered();
        let count = buffered.len().min(N);
        let mut bytes = [0; N];
        bytes[..count].copy_from_slice(&buffered[..count]);
        bytes
    }

    /// Passes over bits that are in hand.
    #[inline]
    pub(super) fn skip(&mut self, count: usize) -> io::Result<()> {
        if self.cursor + count > self.buffer.len() * 8 {
            return Err(self.cut_short());
        }
        self.cursor += count;
        Ok(())
    }

    #[cold]
    pub(super) fn cut_short(&mut self) -> io::Error {
        match self.failure.take() {
            Some(failure) => failure,
            None => io::Error::new(io::ErrorKind::UnexpectedEof, "the bzip2 data is cut short"),
        }
    }

    /// The next 57 bits or more, at the top of a word.
    #[inline]
    fn peek_word(&mut self) -> u64 {
        let word = u64::from_be_bytes(self.peek());
        word << (self.cursor % 8)
    }

    /// Reads a number of 1 to 57 bits.
    #[inline]
    pub(super) fn bits(&mut self, count: usize) -> io::Result<u64> {
        let word = self.peek_word();
        self.skip(count)?;
        Ok(word >> (64 - count))
    }

    #[inline]
    pub(super) fn bit(&mut self) -> io::Result<bool> {
        Ok(self.bits(1)? == 1)
    }

    /// Counts the ones before the next zero, which it also consumes. Gives up at `limit`.
    #[inline]
    pub(super) fn unary(&mut self, limit: usize) -> io::Result<usize> {
        let ones = limit.min(self.peek_word().leading_ones() as usize);
        self.skip(ones + 1)?;
        Ok(ones)
    }

    pub(super) fn skip_to_byte_boundary(&mut self) {
        self.cursor = self.cursor.next_multiple_of(8);
    }
}

/// A copy of the next bits, of a fixed size so that the hot loop needs no bounds check.
pub(super) struct Window {
    bytes: [u8; PADDED_WINDOW_BYTES],
    /// The bit at which the unread input starts.
    pub(super) start: usize,
}

impl Window {
    /// The 57 bits or more from `position`, at the top of a word.
    #[inline(always)]
    pub(super) fn word_at(&self, position: usize) -> u64 {
        let bytes = &self.bytes[position / 8 % WINDOW_BYTES..];
        let bytes = bytes.first_chunk().expect("the window is padded");
        u64::from_be_bytes(*bytes) << (position % 8)
    }
}
