//! Decodes the coming blocks on several threads.
//!
//! Nothing says where a block starts but a 48-bit mark, at any bit offset, and the same bits may
//! occur inside a block. So all that is done here is a guess. The decoder takes a block only when
//! it has itself come to that very bit, and decodes on its own whatever it is not offered: every
//! verdict is the one that a single thread would give.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::Mutex;
use std::thread;

use super::block::{Header, Tables};
use super::input::Input;
use super::workspace::Workspace;
use super::{BLOCK_MARK, MARK_BITS, MAX_BLOCK_BYTES};

/// The last stage runs on the caller's thread, so more would cost memory and gain little.
const MAX_THREADS: usize = 16;

/// Enough that threads seldom wait long for the slowest block of a batch.
const BLOCKS_PER_THREAD: usize = 4;

/// A block that was decoded before its turn.
#[derive(Default)]
struct Guess {
    /// The bit after its mark, in the input.
    start: u64,
    /// `None` if it could not be decoded.
    outcome: Option<Outcome>,
    text: Vec<u8>,
}

struct Outcome {
    crc: u32,
    packed_bits: usize,
}

pub(super) struct Lookahead {
    threads: usize,
    guesses: VecDeque<Guess>,
    spare_texts: Vec<Vec<u8>>,
}

impl Lookahead {
    pub(super) fn new(threads: usize) -> Self {
        Self {
            threads: threads.min(MAX_THREADS),
            guesses: VecDeque::new(),
            spare_texts: Vec::new(),
        }
    }

    /// If the block whose mark was just read can be had, passes over it, puts its text in the
    /// workspace and returns its CRC.
    pub(super) fn take(
        &mut self,
        input: &mut Input<impl Read>,
        block_size: usize,
        workspace: &mut Workspace,
    ) -> Option<u32> {
        if self.guesses.is_empty() && self.threads > 1 {
            self.decode_batch(input, workspace);
        }
        let mut guess = self.guesses.pop_front()?;
        if guess.start != input.position() {
            // By chance this happens once in 35 TB. Input that is made of false marks must not
            // multiply the work, so there is no more guessing.
            *self = Self::new(1);
            return None;
        }
        let outcome = guess.outcome?;
        if guess.text.len() > block_size {
            return None;
        }
        input.skip(outcome.packed_bits).ok()?;
        std::mem::swap(&mut workspace.text, &mut guess.text);
        self.spare_texts.push(guess.text);
        Some(outcome.crc)
    }

    fn decode_batch(&mut self, input: &mut Input<impl Read>, workspace: &mut Workspace) {
        for start in find_blocks(input, self.threads * BLOCKS_PER_THREAD) {
            let text = self.spare_texts.pop().unwrap_or_default();
            self.guesses.push_back(Guess {
                start,
                outcome: None,
                text,
            });
        }
        let other_threads = self.threads.min(self.guesses.len()) - 1;
        if workspace.other_tables.len() < other_threads {
            workspace
                .other_tables
                .resize_with(other_threads, Tables::new);
        }

        let bytes = input.buffered();
        let first_bit = input.position() / 8 * 8;
        let queue = Mutex::new(self.guesses.iter_mut());
        let next = || queue.lock().ok()?.next();
        let work = |tables: &mut Tables| {
            while let Some(guess) = next() {
                let start = (guess.start - first_bit) as usize;
                guess.outcome = decode(bytes, start, tables, &mut guess.text);
            }
        };
        thread::scope(|scope| {
            let mut handles = Vec::new();
            for tables in &mut workspace.other_tables[..other_threads] {
                // If the system has no thread to give, the others do its share.
                if let Ok(handle) = thread::Builder::new().spawn_scoped(scope, || work(tables)) {
                    handles.push(handle);
                }
            }
            work(&mut workspace.tables);
            // A scope waits for the work alone. The caller may fork, so the threads must be gone.
            for handle in handles {
                if let Err(panic) = handle.join() {
                    std::panic::resume_unwind(panic);
                }
            }
        });
    }
}

fn decode(bytes: &[u8], start: usize, tables: &mut Tables, text: &mut Vec<u8>) -> Option<Outcome> {
    let mut input = Input::starting_at(bytes, start).ok()?;
    let header = Header::read(&mut input).ok()?;
    if header.is_randomised {
        return None;
    }
    tables.read_text(&mut input, MAX_BLOCK_BYTES, text).ok()?;
    Some(Outcome {
        crc: header.crc,
        packed_bits: input.position() as usize - start,
    })
}

/// Reads ahead, and returns the positions after up to `count` marks, the first being the present.
fn find_blocks(input: &mut Input<impl Read>, count: usize) -> Vec<u64> {
    let first_bit = input.position() / 8 * 8;
    let mut starts = vec![input.position()];
    let mut scanned = 0;
    // One mark more than is wanted shows that the last block is whole.
    while starts.len() <= count {
        let bytes = input.buffered();
        if let Some(mark) = find_mark(bytes, scanned) {
            starts.push(first_bit + (mark + MARK_BITS) as u64);
            scanned = mark / 8 + 1;
            continue;
        }
        scanned = scanned.max(bytes.len().saturating_sub(size_of::<u64>() - 1));
        if bytes.len() > count * MAX_BLOCK_BYTES || !input.read_more() {
            break;
        }
    }
    starts.truncate(count);
    starts
}

/// For the second and third bytes of a mark, and each value, the bit offsets at which it fits.
static OFFSETS: [[u8; 256]; 2] = {
    let mut offsets = [[0; 256]; 2];
    let mut offset = 0;
    while offset < 8 {
        let bytes = (BLOCK_MARK << (16 - offset)).to_be_bytes();
        offsets[0][bytes[1] as usize] |= 1 << offset;
        offsets[1][bytes[2] as usize] |= 1 << offset;
        offset += 1;
    }
    offsets
};

/// The first bit of the first block mark that starts in the byte at `start` or after.
pub(super) fn find_mark(bytes: &[u8], start: usize) -> Option<usize> {
    for index in start..bytes.len().saturating_sub(size_of::<u64>() - 1) {
        let offsets = OFFSETS[0][bytes[index + 1] as usize] & OFFSETS[1][bytes[index + 2] as usize];
        if offsets == 0 {
            continue;
        }
        let offset = offsets.trailing_zeros() as usize;
        let word = u64::from_be_bytes(*bytes[index..].first_chunk()?);
        if word << offset >> (64 - MARK_BITS) == BLOCK_MARK {
            return Some(index * 8 + offset);
        }
    }
    None
}
