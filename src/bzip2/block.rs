//! One block, from its header to its text.

use std::io::{self, Read};

use super::burrows_wheeler::Inverter;
use super::huffman::Codes;
use super::input::{Input, corrupt};
use super::move_to_front::Column;

/// The fields that follow a block's mark.
pub(super) struct Header {
    /// The CRC of the block's output.
    pub(super) crc: u32,
    pub(super) is_randomised: bool,
}

impl Header {
    pub(super) fn read(input: &mut Input<impl Read>) -> io::Result<Self> {
        let crc = input.bits(32)? as u32;
        let is_randomised = input.bit()?;
        Ok(Self { crc, is_randomised })
    }
}

/// What one thread needs to decode blocks: about 9 MB, of which only the part in use is touched.
pub(super) struct Tables {
    codes: Codes,
    column: Column,
    inverter: Inverter,
}

impl Tables {
    pub(super) fn new() -> Self {
        Self {
            codes: Codes::default(),
            column: Column::new(),
            inverter: Inverter::new(),
        }
    }

    /// Reads what follows the header, and replaces `text` with the block's.
    pub(super) fn read_text(
        &mut self,
        input: &mut Input<impl Read>,
        block_size: usize,
        text: &mut Vec<u8>,
    ) -> io::Result<()> {
        let origin = input.bits(24)? as usize;
        let bytes = read_bytes_in_use(input)?;
        self.codes.read(input, bytes.len())?;
        self.column.start(&bytes);
        loop {
            let group = self.codes.read_group(input)?;
            self.column.extend(group.symbols());
            if self.column.length() > block_size as u64 {
                return Err(corrupt("a block is larger than its stream allows"));
            }
            if group.is_last() {
                break;
            }
        }

        let length = self.column.length() as usize;
        if origin >= length {
            return Err(corrupt("the origin of a block is outside it"));
        }
        text.reserve_exact(length.saturating_sub(text.len()));
        text.resize(length, 0);
        self.inverter.invert(&self.column, origin, text);
        Ok(())
    }
}

/// Reads a bitmap of 16 ranges, then a bitmap of 16 bytes for each range that is in use.
fn read_bytes_in_use(input: &mut Input<impl Read>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(256);
    for range in set_bits(input.bits(16)?) {
        let offsets = set_bits(input.bits(16)?);
        bytes.extend(offsets.map(|offset| range * 16 + offset));
    }
    if bytes.is_empty() {
        return Err(corrupt("a block uses no byte"));
    }
    Ok(bytes)
}

fn set_bits(bitmap: u64) -> impl Iterator<Item = u8> {
    (0..16).filter(move |index| bitmap & (0x8000 >> index) != 0)
}
