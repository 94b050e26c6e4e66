//! Rows that are ready for SQLite, and the fast way to insert them.

use std::ops::Range;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Statement};

use crate::geopackage::sql::identifier;

enum Cell {
    Null,
    Integer(i64),
    Real(f64),
    Text(Range<usize>),
    Blob(Range<usize>),
}

/// Some rows of one table, with a cell for each of its columns.
pub(super) struct Rows {
    table: String,
    width: usize,
    cells: Vec<Cell>,
    bytes: Vec<u8>,
}

impl Rows {
    pub(super) fn new(table: &str, width: usize) -> Self {
        Self {
            table: identifier(table),
            width,
            cells: Vec::new(),
            bytes: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    /// Whether it is time to hand them over.
    pub(super) fn is_full(&self) -> bool {
        const MAX_BYTES: usize = 2 << 20;
        self.cells.len() * size_of::<Cell>() + self.bytes.len() >= MAX_BYTES
    }

    /// Leaves no rows, and room for as many.
    pub(super) fn take(&mut self) -> Self {
        let next = Self {
            table: self.table.clone(),
            width: self.width,
            cells: Vec::with_capacity(self.cells.capacity()),
            bytes: Vec::with_capacity(self.bytes.capacity()),
        };
        std::mem::replace(self, next)
    }

    pub(super) fn push_null(&mut self) {
        self.cells.push(Cell::Null);
    }

    pub(super) fn push_integer(&mut self, integer: i64) {
        self.cells.push(Cell::Integer(integer));
    }

    pub(super) fn push_real(&mut self, real: f64) {
        self.cells.push(Cell::Real(real));
    }

    /// Takes UTF-8.
    pub(super) fn push_text(&mut self, text: impl AsRef<[u8]>) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(text.as_ref());
        self.cells.push(Cell::Text(start..self.bytes.len()));
    }

    /// The blob is what `write` appends.
    pub(super) fn push_blob(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.bytes.len();
        write(&mut self.bytes);
        self.cells.push(Cell::Blob(start..self.bytes.len()));
    }

    /// Several rows go in each statement, since starting one costs more than a short row does.
    pub(super) fn insert(&self, database: &Connection) -> rusqlite::Result<()> {
        const MAX_PARAMETERS: usize = 256;
        let rows_each = (MAX_PARAMETERS / self.width).max(1);
        let grouped = self.cells.len() - self.cells.len() % (rows_each * self.width);
        self.insert_by(rows_each, &self.cells[..grouped], database)?;
        self.insert_by(1, &self.cells[grouped..], database)
    }

    fn insert_by(
        &self,
        rows_each: usize,
        cells: &[Cell],
        database: &Connection,
    ) -> rusqlite::Result<()> {
        if cells.is_empty() {
            return Ok(());
        }
        let mut statement = self.prepare(rows_each, database)?;
        // A parameter keeps its value, and binding a text allocates: most columns repeat from row to row.
        let mut bound = vec![ValueRef::Null; rows_each * self.width];
        for group in cells.chunks(bound.len()) {
            for (index, (cell, bound)) in group.iter().zip(&mut bound).enumerate() {
                let value = self.value(cell);
                if value != *bound {
                    statement.raw_bind_parameter(index + 1, value)?;
                    *bound = value;
                }
            }
            statement.raw_execute()?;
        }
        Ok(())
    }

    fn prepare<'d>(
        &self,
        row_count: usize,
        database: &'d Connection,
    ) -> rusqlite::Result<Statement<'d>> {
        let row = format!("({})", vec!["?"; self.width].join(","));
        let rows = vec![row.as_str(); row_count].join(",");
        // OR FAIL spares SQLite the means to undo half a statement.
        database.prepare(&format!("INSERT OR FAIL INTO {} VALUES {rows}", self.table))
    }

    fn value(&self, cell: &Cell) -> ValueRef<'_> {
        match cell {
            Cell::Null => ValueRef::Null,
            Cell::Integer(integer) => ValueRef::Integer(*integer),
            Cell::Real(real) => ValueRef::Real(*real),
            Cell::Text(range) => ValueRef::Text(&self.bytes[range.clone()]),
            Cell::Blob(range) => ValueRef::Blob(&self.bytes[range.clone()]),
        }
    }
}
