//! Blocks that libbzip2 would not write, or would take too long to.

use std::io::Read;

use crc_fast::CrcAlgorithm;

use super::super::burrows_wheeler::SPACING;
use super::super::input::Input;
use super::super::parallel::{Lookahead, find_mark};
use super::super::randomised::BitWriter;
use super::super::{BLOCK_MARK, Decoder, END_MARK, MARK_BITS, MAX_BLOCK_BYTES, Workspace};
use super::{assert_corrupt, pack, read_all, unpack};

/// A block given by its last column. All 258 symbols have codes of one length.
pub(super) struct Block {
    /// As a byte and a length.
    pub(super) runs: Vec<(u8, usize)>,
    pub(super) origin: usize,
    pub(super) is_randomised: bool,
    pub(super) code_bits: usize,
    /// Bits that read as surplus selectors, which are allowed and ignored.
    pub(super) surplus_selectors: Vec<bool>,
}

impl Block {
    pub(super) fn new(runs: &[(u8, usize)], origin: usize) -> Self {
        Self {
            runs: runs.to_vec(),
            origin,
            is_randomised: false,
            code_bits: 9,
            surplus_selectors: Vec::new(),
        }
    }

    fn symbols(&self) -> Vec<u64> {
        let mut list: Vec<u8> = (0..=255).collect();
        let mut symbols = Vec::new();
        for run in self.runs.chunk_by(|a, b| a.0 == b.0) {
            let mut length: usize = run.iter().map(|&(_, length)| length).sum();
            let index = list.iter().position(|&byte| byte == run[0].0).unwrap();
            if index > 0 {
                list[..=index].rotate_right(1);
                symbols.push(index as u64 + 1);
                length -= 1;
            }
            while length > 0 {
                symbols.push((length as u64 - 1) % 2);
                length = (length - 1) / 2;
            }
        }
        symbols.push(257);
        symbols
    }

    fn stream_with_crc(&self, level: u8, crc: u32) -> Vec<u8> {
        let mut stream = BitWriter::default();
        stream.push(
            u32::from_be_bytes([b'B', b'Z', b'h', b'0' + level]).into(),
            32,
        );
        stream.push(BLOCK_MARK, MARK_BITS);
        stream.push(crc.into(), 32);
        stream.push(self.is_randomised.into(), 1);
        stream.push(self.origin as u64, 24);
        for _ in 0..=16 {
            stream.push(0xffff, 16);
        }

        let symbols = self.symbols();
        let groups = symbols.len().div_ceil(50);
        let surplus = self.surplus_selectors.iter().filter(|&&bit| !bit).count();
        stream.push(6, 3);
        stream.push((groups + surplus) as u64, 15);
        for _ in 0..groups {
            stream.push(0, 1);
        }
        for &bit in &self.surplus_selectors {
            stream.push(bit.into(), 1);
        }
        for _ in 0..6 {
            stream.push(self.code_bits as u64, 5);
            for _ in 0..258 {
                stream.push(0, 1);
            }
        }
        for symbol in symbols {
            stream.push(symbol, self.code_bits);
        }
        stream.push(END_MARK, MARK_BITS);
        stream.push(crc.into(), 32);
        stream.bytes
    }

    /// A stream whose CRCs are those of whatever the crate makes of the block.
    pub(super) fn stream(&self, level: u8) -> Vec<u8> {
        let mut output = Vec::with_capacity(4 << 20);
        let mut decoder = ::bzip2::Decompress::new(false);
        // It fails at the CRC, by when it has written the output.
        let _ = decoder.decompress_vec(&self.stream_with_crc(level, 0), &mut output);
        self.stream_with_crc(level, crc(&output))
    }
}

fn crc(bytes: &[u8]) -> u32 {
    crc_fast::checksum(CrcAlgorithm::Crc32Bzip2, bytes) as u32
}

#[test]
fn a_block_may_fill_its_size_but_not_pass_it() {
    let full = Block::new(&[(b'b', 450_000), (b'a', 450_000)], 0);
    assert!(unpack(&full.stream(9)).unwrap() == b"ab".repeat(450_000));

    let oversize = Block::new(&[(b'b', 50_001), (b'a', 50_000)], 0);
    assert_corrupt(
        &[pack(b"first", 9), oversize.stream(1)].concat(),
        "larger than",
    );
    assert_corrupt(&Block::new(&[(0, 1 << 62)], 0).stream(9), "larger than");
}

#[test]
fn one_segment_may_be_nearly_everything() {
    // Each row leads to the one `SPACING` below it, so the chain meets all the rows that start
    // segments first, and then all the others.
    let rows = 200 * SPACING + 1;
    let block = Block::new(&[(2, rows - SPACING), (1, SPACING)], 0);
    assert!(unpack(&block.stream(9)).unwrap().len() > rows);
}

#[test]
fn the_largest_expansion_streams() {
    // Only the start of its 46 MB is read, so its CRC does not matter.
    let packed = Block::new(&[(255, MAX_BLOCK_BYTES)], 0).stream_with_crc(9, 0);
    let mut decoder = Decoder::new(&packed[..]);
    let mut start = vec![0; 1 << 20];
    decoder.read_exact(&mut start).unwrap();
    assert!(start == vec![255; 1 << 20]);
    assert!(decoder.workspace.as_ref().unwrap().text.capacity() <= MAX_BLOCK_BYTES);
}

#[test]
fn a_run_needs_its_count() {
    assert_eq!(unpack(&Block::new(&[(7, 3)], 0).stream(1)).unwrap(), [7; 3]);
    assert_corrupt(&Block::new(&[(7, 4)], 0).stream(1), "without its count");
    assert_eq!(
        unpack(&Block::new(&[(7, 5)], 0).stream(1)).unwrap(),
        [7; 11]
    );
}

#[test]
fn the_origin_must_be_a_row() {
    assert_corrupt(&Block::new(&[(7, 3)], 3).stream(1), "origin");
    assert_corrupt(&Block::new(&[], 0).stream(1), "origin");
}

#[test]
fn a_randomised_block_is_read_among_others() {
    let mut block = Block::new(&[(b'b', 1000), (b'a', 1000)], 0);
    block.is_randomised = true;
    let stream = block.stream(1);
    let text = unpack(&stream).unwrap();
    assert_eq!(text.len(), 2000);
    assert_ne!(text, b"ab".repeat(1000));

    let packed = [pack(b"<", 1), stream.clone(), pack(b">", 1)].concat();
    assert_eq!(unpack(&packed).unwrap(), [b"<", &text[..], b">"].concat());
    assert_corrupt(&block.stream_with_crc(1, 0), "randomised");
    let error = unpack(&stream[..stream.len() - 20]).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::UnexpectedEof);
}

#[test]
fn a_mark_inside_a_block_is_harmless() {
    let mut block = Block::new(&[(b'b', 2), (b'a', 2)], 0);
    let mark = (0..MARK_BITS)
        .rev()
        .map(|place| BLOCK_MARK >> place & 1 == 1);
    block.surplus_selectors = mark.chain([false]).collect();
    let stream = block.stream(1);
    assert!(find_mark(&stream, 5).is_some());
    let packed = stream.repeat(12);
    assert_eq!(unpack(&packed).unwrap(), b"abab".repeat(12));
    assert_eq!(
        read_all(Decoder::with_threads(&packed[..], 5)).unwrap(),
        b"abab".repeat(12)
    );
}

#[test]
fn a_mark_is_found_at_any_bit() {
    for offset in 0..16 {
        let mut bits = BitWriter::default();
        bits.push(0, offset);
        bits.push(BLOCK_MARK, MARK_BITS);
        bits.push(0, 32);
        assert_eq!(find_mark(&bits.bytes, 0), Some(offset));
    }
}

/// The decoder would hide it if they did not, by doing the work again.
#[test]
fn threads_deliver_every_sound_block() {
    let stream = pack(b"data", 9);
    let packed = stream.repeat(30);
    let mut input = Input::new(&packed[..]);
    input.read_more();
    let mut lookahead = Lookahead::new(3);
    let mut workspace = Workspace::reuse();
    for index in 0..30 {
        let start = (index * stream.len() + 4) * 8 + MARK_BITS;
        input.skip(start - input.position() as usize).unwrap();
        let taken = lookahead.take(&mut input, MAX_BLOCK_BYTES, &mut workspace);
        assert_eq!(taken, Some(crc(b"data")));
        assert_eq!(workspace.text, b"data");
    }
}
