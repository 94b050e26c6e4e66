//! The cells of a [`Batch`](super::Batch). Their text is in the batch's one buffer.

use std::ops::Range;

use borsh::{BorshDeserialize, BorshSerialize};

use super::{Value, is_same};

#[derive(Clone, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
pub(crate) struct Column {
    pub cells: Vec<Cell>,
    /// The value of every row past those.
    pub rest: Cell,
}

/// A [`Value`] as it is stored. The plugin's C++ reads it where it lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
#[repr(C)]
pub(crate) struct Cell {
    pub kind: CellKind,
    /// That of a text.
    pub length: u32,
    /// An integer, the bits of a real, or where a text starts in the buffer.
    pub bits: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, BorshSerialize, BorshDeserialize)]
#[repr(u32)]
pub(crate) enum CellKind {
    #[default]
    Null,
    Integer,
    Real,
    Text,
}

impl Column {
    pub(crate) const fn filled(rest: Cell) -> Self {
        Self {
            cells: Vec::new(),
            rest,
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, row: usize) -> Cell {
        *self.cells.get(row).unwrap_or(&self.rest)
    }

    #[inline(always)]
    pub(super) fn above(&self, row: usize) -> Cell {
        self.get(row.wrapping_sub(1))
    }

    /// `rows` is how many the batch has.
    #[inline(always)]
    pub(super) fn set(&mut self, row: usize, rows: usize, cell: Cell) {
        match self.cells.get_mut(row) {
            Some(slot) => *slot = cell,
            None if cell == self.rest => {}
            None => self.spell_out(rows)[row] = cell,
        }
    }

    /// Keeps the value that fills these rows from those that are added after them.
    #[inline]
    pub(super) fn end_fill(&mut self, rows: usize) {
        if !self.rest.is_null() {
            self.spell_out(rows);
        }
    }

    #[inline(never)]
    fn spell_out(&mut self, rows: usize) -> &mut [Cell] {
        self.cells.resize(rows, std::mem::take(&mut self.rest));
        &mut self.cells
    }

    /// The bytes that it holds on the heap.
    pub(super) fn memory(&self) -> usize {
        self.cells.capacity() * size_of::<Cell>()
    }
}

impl Cell {
    pub(crate) const NULL: Self = Self {
        kind: CellKind::Null,
        length: 0,
        bits: 0,
    };

    /// Text goes to the buffer, unless the cell above has the same: many columns repeat a font, a code or a style.
    #[inline(always)]
    pub(super) fn of(value: Value<'_>, above: Self, buffer: &mut String) -> Self {
        let (kind, bits) = match value {
            Value::Null => (CellKind::Null, 0),
            Value::Integer(integer) => (CellKind::Integer, integer as u64),
            Value::Real(real) => (CellKind::Real, real.to_bits()),
            Value::Text(text) if above.has_text(text, buffer) => return above,
            Value::Text(text) => return Self::of_pieces([text], buffer),
        };
        Self {
            kind,
            length: 0,
            bits,
        }
    }

    #[inline(always)]
    pub(super) fn of_pieces<const N: usize>(pieces: [&str; N], buffer: &mut String) -> Self {
        let start = buffer.len();
        for piece in pieces {
            buffer.push_str(piece);
        }
        Self {
            kind: CellKind::Text,
            length: (buffer.len() - start) as u32,
            bits: start as u64,
        }
    }

    #[inline(always)]
    pub(super) fn is_null(self) -> bool {
        self.kind == CellKind::Null
    }

    #[inline(always)]
    fn range(self) -> Range<usize> {
        self.bits as usize..self.bits as usize + self.length as usize
    }

    #[inline(always)]
    fn has_text(self, text: &str, buffer: &str) -> bool {
        self.kind == CellKind::Text
            && self.length as usize == text.len()
            && is_same(&buffer.as_bytes()[self.range()], text.as_bytes())
    }

    #[inline(always)]
    pub(super) fn value(self, buffer: &str) -> Value<'_> {
        match self.kind {
            CellKind::Null => Value::Null,
            CellKind::Integer => Value::Integer(self.bits as i64),
            CellKind::Real => Value::Real(f64::from_bits(self.bits)),
            CellKind::Text => Value::Text(&buffer[self.range()]),
        }
    }
}
