//! Randomised blocks, which no encoder has written since bzip2 0.9.5.
//!
//! Undoing them takes a table of 512 arbitrary numbers, so such a block is wrapped in a stream of
//! its own and handed to the `bzip2` crate.

use std::io::{self, Cursor, Read};

use super::block::Tables;
use super::input::{Input, corrupt};
use super::{BLOCK_MARK, END_MARK, MARK_BITS};

/// Above what 900,000 codes of 20 bits take. Only code lengths that step up and down for no reason
/// can make a block longer.
const MAX_PACKED_BYTES: usize = 5 << 19;

pub(super) struct Randomised(::bzip2::bufread::BzDecoder<Cursor<Vec<u8>>>);

impl Randomised {
    /// Takes what follows the header of a block.
    pub(super) fn take(
        input: &mut Input<impl Read>,
        crc: u32,
        block_size: usize,
        tables: &mut Tables,
    ) -> io::Result<Self> {
        while input.buffered().len() < MAX_PACKED_BYTES && input.read_more() {}
        let phase = (input.position() % 8) as usize;

        // Only decoding a block shows where it ends.
        let mut trial = Input::starting_at(input.buffered(), phase)?;
        if let Err(error) = tables.read_text(&mut trial, block_size, &mut Vec::new()) {
            if error.kind() != io::ErrorKind::UnexpectedEof {
                return Err(error);
            }
            if input.buffered().len() >= MAX_PACKED_BYTES {
                return Err(corrupt("a randomised block is too long"));
            }
            return Err(input.cut_short());
        }
        let mut remaining = trial.position() as usize - phase;

        let mut stream = BitWriter::default();
        stream.push(u32::from_be_bytes(*b"BZh9").into(), 32);
        stream.push(BLOCK_MARK, MARK_BITS);
        stream.push(crc.into(), 32);
        stream.push(1, 1);
        while remaining > 0 {
            let count = remaining.min(32);
            stream.push(input.bits(count)?, count);
            remaining -= count;
        }
        stream.push(END_MARK, MARK_BITS);
        stream.push(crc.into(), 32);
        Ok(Self(::bzip2::bufread::BzDecoder::new(Cursor::new(
            stream.bytes,
        ))))
    }

    pub(super) fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(output)
            .map_err(|_| corrupt("a randomised block fails its checks"))
    }
}

#[derive(Default)]
pub(super) struct BitWriter {
    pub(super) bytes: Vec<u8>,
    bit_count: usize,
}

impl BitWriter {
    pub(super) fn push(&mut self, value: u64, count: usize) {
        for place in (0..count).rev() {
            if self.bit_count.is_multiple_of(8) {
                self.bytes.push(0);
            }
            let bit = (value >> place) as u8 & 1;
            self.bytes[self.bit_count / 8] |= bit << (7 - self.bit_count % 8);
            self.bit_count += 1;
        }
    }
}
