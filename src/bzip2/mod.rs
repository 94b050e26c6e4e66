//! A bzip2 decoder, because unpacking is most of the time that reading an archive takes.
//!
//! A file is one or more streams. A stream is a header, any number of blocks, and a CRC of their
//! CRCs. A block goes through four stages:
//!
//! | Stage | Gives |
//! |---|---|
//! | [`huffman`] | Symbols |
//! | [`move_to_front`] | The last column of the Burrows-Wheeler matrix, as runs |
//! | [`burrows_wheeler`] | The text of the block, 900,000 bytes at most |
//! | [`run_length`] | The output, as the caller asks for it |
//!
//! It takes and refuses what the `bzip2` crate's `MultiBzDecoder` does.

mod block;
mod burrows_wheeler;
#[cfg(any(test, feature = "fuzzing"))]
mod differential;
mod huffman;
mod input;
mod move_to_front;
mod parallel;
mod randomised;
mod run_length;
#[cfg(test)]
mod tests;
mod workspace;

use std::io::{self, Read};

use crc_fast::{CrcAlgorithm, Digest};

use block::Header;
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) use differential::agrees_with_the_crate;
use input::{Input, corrupt};
use parallel::Lookahead;
use randomised::Randomised;
use run_length::Expansion;
use workspace::Workspace;

const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;
const MARK_BITS: usize = 48;

/// A stream's header gives its block size in these units, from 1 to 9.
const BLOCK_SIZE_UNIT: usize = 100_000;
const MAX_BLOCK_BYTES: usize = 9 * BLOCK_SIZE_UNIT;

/// A power of two, so that a mask can stand in for a bounds check.
const TABLE_ENTRIES: usize = MAX_BLOCK_BYTES.next_power_of_two();

/// An array that never passes through the stack, and whose pages cost nothing until they are used.
fn zeroed<T: Copy + Default, const N: usize>() -> Box<[T; N]> {
    let Ok(array) = vec![T::default(); N].try_into() else {
        unreachable!("the vector has the array's length");
    };
    array
}

enum State {
    BeforeFirstStream,
    BetweenBlocks,
    InBlock {
        expansion: Expansion,
        crc: u32,
    },
    InRandomisedBlock(Randomised),
    Finished,
    /// Remembered so that a caller who reads on cannot take a damaged file for a whole one.
    Failed {
        kind: io::ErrorKind,
        message: String,
    },
}

impl State {
    fn in_block(crc: u32) -> Self {
        Self::InBlock {
            expansion: Expansion::default(),
            crc,
        }
    }
}

/// Unpacks the bzip2 streams of a reader, which needs no buffer of its own.
///
/// Input that is cut short gives [`io::ErrorKind::UnexpectedEof`]. Corrupt input, and anything but
/// a stream after a stream, gives [`io::ErrorKind::InvalidData`]. Every error is final. A block's
/// CRC is checked as its last byte is read, so the output is only known to be right at its end.
pub(crate) struct Decoder<R> {
    input: Input<R>,
    state: State,
    /// Taken at the first block.
    workspace: Option<Box<Workspace>>,
    lookahead: Lookahead,
    block_size: usize,
    block_digest: Digest,
    stream_crc: u32,
}

impl<R: Read> Decoder<R> {
    /// Decodes on the caller's thread.
    #[cfg(any(test, feature = "fuzzing"))]
    pub(crate) fn new(reader: R) -> Self {
        Self::with_threads(reader, 1)
    }

    /// Shares the blocks among `threads` threads, the caller's included. The others start and end
    /// within a call to `read`, and each adds up to some 20 MB. The first block is decoded alone, so a
    /// probe costs no more than with one thread.
    pub(crate) fn with_threads(reader: R, threads: usize) -> Self {
        Self {
            input: Input::new(reader),
            state: State::BeforeFirstStream,
            workspace: None,
            lookahead: Lookahead::new(threads),
            block_size: 0,
            block_digest: Digest::new(CrcAlgorithm::Crc32Bzip2),
            stream_crc: 0,
        }
    }

    fn decode(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            match &mut self.state {
                State::BeforeFirstStream => {
                    self.start_stream("it does not start with BZh1 to BZh9")?
                }
                State::BetweenBlocks => match self.input.bits(MARK_BITS)? {
                    BLOCK_MARK => self.start_block()?,
                    END_MARK => self.end_stream()?,
                    _ => return Err(corrupt("the mark that starts a block is missing")),
                },
                State::InBlock { expansion, crc } => {
                    let text = &self.workspace.get_or_insert_with(Workspace::reuse).text;
                    let count = expansion.expand(text, output)?;
                    self.block_digest.update(&output[..count]);
                    if expansion.is_finished(text) {
                        if self.block_digest.finalize_reset() != u64::from(*crc) {
                            return Err(corrupt("a block fails its CRC"));
                        }
                        self.state = State::BetweenBlocks;
                    }
                    return Ok(count);
                }
                State::InRandomisedBlock(block) => match block.read(output)? {
                    0 => self.state = State::BetweenBlocks,
                    count => return Ok(count),
                },
                State::Finished => return Ok(0),
                State::Failed { kind, message } => {
                    return Err(io::Error::new(*kind, message.clone()));
                }
            }
        }
    }

    /// Reads a stream's header. `fault` is what it means if there is none.
    fn start_stream(&mut self, fault: &str) -> io::Result<()> {
        // A byte at a time, so that a short piece of something else is not said to be cut short.
        for expected in *b"BZh" {
            if self.input.bits(8)? != u64::from(expected) {
                return Err(corrupt(fault));
            }
        }
        let digit @ b'1'..=b'9' = self.input.bits(8)? as u8 else {
            return Err(corrupt(fault));
        };
        self.block_size = usize::from(digit - b'0') * BLOCK_SIZE_UNIT;
        self.stream_crc = 0;
        self.state = State::BetweenBlocks;
        Ok(())
    }

    fn end_stream(&mut self) -> io::Result<()> {
        if self.input.bits(32)? != u64::from(self.stream_crc) {
            return Err(corrupt("a stream fails its CRC"));
        }
        self.input.skip_to_byte_boundary();
        if self.input.is_at_end()? {
            self.state = State::Finished;
            return Ok(());
        }
        self.start_stream("other data follows its end")
    }

    fn start_block(&mut self) -> io::Result<()> {
        let is_first = self.workspace.is_none();
        let workspace = self.workspace.get_or_insert_with(Workspace::reuse);
        let input = &mut self.input;

        let crc = if !is_first
            && let Some(crc) = self.lookahead.take(input, self.block_size, workspace)
        {
            self.state = State::in_block(crc);
            crc
        } else {
            let header = Header::read(input)?;
            let tables = &mut workspace.tables;
            if header.is_randomised {
                let block = Randomised::take(input, header.crc, self.block_size, tables)?;
                self.state = State::InRandomisedBlock(block);
            } else {
                tables.read_text(input, self.block_size, &mut workspace.text)?;
                self.state = State::in_block(header.crc);
            }
            header.crc
        };
        self.stream_crc = self.stream_crc.rotate_left(1) ^ crc;
        Ok(())
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        let result = self.decode(output);
        if let Err(error) = &result {
            self.state = State::Failed {
                kind: error.kind(),
                message: error.to_string(),
            };
        }
        result
    }
}

impl<R> Drop for Decoder<R> {
    fn drop(&mut self) {
        if let Some(workspace) = self.workspace.take() {
            workspace.leave();
        }
    }
}
