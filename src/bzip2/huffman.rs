//! Stage 1: from Huffman codes to symbols.

use std::io::{self, Read};

use super::input::{Input, corrupt};

/// The code may change after so many symbols.
const GROUP_SYMBOLS: usize = 50;
const MAX_CODES: usize = 6;
const MAX_CODE_BITS: usize = 20;
const MAX_SYMBOLS: usize = 258;

/// Codes of up to so many bits, which is nearly all that occur, are found in one step.
const LOOKUP_BITS: usize = 10;

/// The codes of a block, and the one that each group of symbols selects.
#[derive(Default)]
pub(super) struct Codes {
    codes: Vec<Code>,
    selectors: Vec<u8>,
    next_group: usize,
    end_of_block: u16,
}

/// The symbols of one group, without the end-of-block symbol.
pub(super) struct Group {
    symbols: [u16; GROUP_SYMBOLS],
    count: usize,
}

impl Group {
    pub(super) fn symbols(&self) -> &[u16] {
        &self.symbols[..self.count]
    }

    pub(super) fn is_last(&self) -> bool {
        self.count < GROUP_SYMBOLS
    }
}

impl Codes {
    /// Reads the selectors and the codes of a block that uses `byte_count` different bytes.
    pub(super) fn read(
        &mut self,
        input: &mut Input<impl Read>,
        byte_count: usize,
    ) -> io::Result<()> {
        let code_count = input.bits(3)? as usize;
        if !(2..=MAX_CODES).contains(&code_count) {
            return Err(corrupt("a block must have 2 to 6 Huffman codes"));
        }
        self.read_selectors(input, code_count)?;

        // Two symbols for runs, one for each byte but the one in front, and one for the end.
        let symbol_count = byte_count + 2;
        let mut lengths = [0; MAX_SYMBOLS];
        let lengths = &mut lengths[..symbol_count];
        self.codes.clear();
        for _ in 0..code_count {
            read_lengths(input, lengths)?;
            self.codes.push(Code::new(lengths));
        }
        self.end_of_block = symbol_count as u16 - 1;
        self.next_group = 0;
        Ok(())
    }

    /// Selectors have a move-to-front coding of their own.
    fn read_selectors(
        &mut self,
        input: &mut Input<impl Read>,
        code_count: usize,
    ) -> io::Result<()> {
        let mut recent: [u8; MAX_CODES] = [0, 1, 2, 3, 4, 5];
        self.selectors.clear();
        for _ in 0..input.bits(15)? {
            let index = input.unary(code_count)?;
            if index == code_count {
                return Err(corrupt("a selector names no Huffman code"));
            }
            let selector = recent[index];
            for place in (0..index).rev() {
                recent[place + 1] = recent[place];
            }
            recent[0] = selector;
            self.selectors.push(selector);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn read_group(&mut self, input: &mut Input<impl Read>) -> io::Result<Group> {
        let Some(&selector) = self.selectors.get(self.next_group) else {
            return Err(corrupt("a block has too few selectors"));
        };
        self.next_group += 1;
        let code = &self.codes[usize::from(selector)];

        let mut group = Group {
            symbols: [0; GROUP_SYMBOLS],
            count: 0,
        };
        let window = input.window();
        let mut position = window.start;
        let mut word = window.word_at(position);
        while group.count < GROUP_SYMBOLS {
            let Some(entry) = code.decode(word) else {
                input.skip(position - window.start)?;
                return Err(corrupt("some bits are no Huffman code"));
            };
            // Loading from the old position lets the load run beside the look-up, not after it.
            word = window.word_at(position) << entry.length;
            position += entry.length as usize;
            if entry.symbol == self.end_of_block {
                break;
            }
            group.symbols[group.count] = entry.symbol;
            group.count += 1;
        }
        input.skip(position - window.start)?;
        Ok(group)
    }
}

/// Each length is the one before it, stepped up or down any number of times.
fn read_lengths(input: &mut Input<impl Read>, lengths: &mut [u8]) -> io::Result<()> {
    let mut current = input.bits(5)? as u8;
    for length in lengths {
        loop {
            if !(1..=MAX_CODE_BITS as u8).contains(&current) {
                return Err(corrupt("a Huffman code must have 1 to 20 bits"));
            }
            if !input.bit()? {
                break;
            }
            if input.bit()? {
                current -= 1;
            } else {
                current += 1;
            }
        }
        *length = current;
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct Entry {
    symbol: u16,
    /// Zero where the code is too long for the look-up table.
    length: u8,
}

/// The codes of one length, which are consecutive numbers.
#[derive(Clone, Copy, Default)]
struct Tier {
    first_code: u32,
    count: u32,
    /// Where their symbols start in `Code::sorted`.
    first_index: u32,
}

/// A canonical Huffman code.
///
/// As in libbzip2, lengths that give too few or too many codes are no fault in themselves: an
/// unassigned code is refused when it occurs, and surplus symbols cannot occur.
struct Code {
    lookup: [Entry; 1 << LOOKUP_BITS],
    tiers: [Tier; MAX_CODE_BITS + 1],
    /// The symbols in the order of their codes.
    sorted: [u16; MAX_SYMBOLS],
}

impl Code {
    fn new(lengths: &[u8]) -> Self {
        let mut tiers = [Tier::default(); MAX_CODE_BITS + 1];
        for &length in lengths {
            tiers[usize::from(length)].count += 1;
        }
        for length in 1..=MAX_CODE_BITS {
            let shorter = tiers[length - 1];
            tiers[length].first_code = (shorter.first_code + shorter.count) << 1;
            tiers[length].first_index = shorter.first_index + shorter.count;
        }

        let mut lookup = [Entry::default(); 1 << LOOKUP_BITS];
        let mut sorted = [0; MAX_SYMBOLS];
        let mut assigned = [0; MAX_CODE_BITS + 1];
        for (symbol, &length) in (0..).zip(lengths) {
            let bits = usize::from(length);
            let code = (tiers[bits].first_code + assigned[bits]) as usize;
            sorted[(tiers[bits].first_index + assigned[bits]) as usize] = symbol;
            assigned[bits] += 1;
            if bits <= LOOKUP_BITS && code < 1 << bits {
                let span = 1 << (LOOKUP_BITS - bits);
                lookup[code * span..][..span].fill(Entry { symbol, length });
            }
        }
        Self {
            lookup,
            tiers,
            sorted,
        }
    }

    /// Decodes the code at the top of `word`.
    #[inline(always)]
    fn decode(&self, word: u64) -> Option<Entry> {
        let entry = self.lookup[(word >> (64 - LOOKUP_BITS)) as usize];
        if entry.length == 0 {
            return self.decode_long(word);
        }
        Some(entry)
    }

    #[cold]
    fn decode_long(&self, word: u64) -> Option<Entry> {
        for length in LOOKUP_BITS + 1..=MAX_CODE_BITS {
            let tier = self.tiers[length];
            let code = (word >> (64 - length)) as u32;
            let offset = code.wrapping_sub(tier.first_code);
            if offset < tier.count {
                let symbol = self.sorted[(tier.first_index + offset) as usize];
                return Some(Entry {
                    symbol,
                    length: length as u8,
                });
            }
        }
        None
    }
}
