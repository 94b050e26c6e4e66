//! Shows C++ a row where it is stored.

use std::mem::offset_of;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::abi::{self, ArpentCell, ArpentColumn, ArpentStoredRow};
use crate::dataset::Row;
use crate::model::{Batch, Cell, CellKind, Column};

const _: () = {
    assert!(size_of::<Cell>() == size_of::<ArpentCell>());
    assert!(size_of::<CellKind>() == size_of::<abi::ArpentValueKind>());
    assert!(offset_of!(Cell, kind) == offset_of!(ArpentCell, kind));
    assert!(offset_of!(Cell, length) == offset_of!(ArpentCell, size));
    assert!(CellKind::Null as abi::ArpentValueKind == abi::ARPENT_NULL);
    assert!(CellKind::Integer as abi::ArpentValueKind == abi::ARPENT_INTEGER);
    assert!(CellKind::Real as abi::ArpentValueKind == abi::ARPENT_REAL);
    assert!(CellKind::Text as abi::ArpentValueKind == abi::ARPENT_TEXT);
};

/// Holds what the last row that was shown points to.
pub(super) struct RowView {
    /// Keeps alive the cells that the columns point to.
    part: Option<Arc<Batch>>,
    columns: Vec<ArpentColumn>,
    /// For a dataset whose text is not given as UTF-8.
    encoding: Option<&'static Encoding>,
    recoded: Vec<u8>,
}

impl RowView {
    pub(super) fn new(encoding: Option<&'static Encoding>) -> Self {
        Self {
            part: None,
            columns: Vec::new(),
            encoding,
            recoded: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn show(&mut self, row: Row<'_>) -> ArpentStoredRow {
        if let Some(encoding) = self.encoding {
            return self.show_recoded(row, encoding);
        }
        if !matches!(&self.part, Some(part) if Arc::ptr_eq(part, row.rows)) {
            self.enter_part(row);
        }
        self.of(row)
    }

    #[cold]
    fn enter_part(&mut self, row: Row<'_>) {
        self.part = Some(Arc::clone(row.rows));
        self.columns.clear();
        self.columns.extend(columns(row).map(column_view));
    }

    /// Each column has just this row's value.
    #[cold]
    fn show_recoded(&mut self, row: Row<'_>, encoding: &'static Encoding) -> ArpentStoredRow {
        self.recoded.clear();
        self.columns.clear();
        for (column, value) in columns(row).zip(row.values()) {
            let mut cell = column.get(row.row);
            if let Some(text) = value.text() {
                let bytes = encoding.encode(text).0;
                cell.bits = self.recoded.len() as u64;
                cell.length = bytes.len() as u32;
                self.recoded.extend_from_slice(&bytes);
            }
            self.columns.push(column_view(&Column::filled(cell)));
        }
        let start = self.recoded.len();
        let style = row.style().map(|style| {
            self.recoded.extend_from_slice(&encoding.encode(style).0);
            &self.recoded[start..]
        });
        ArpentStoredRow {
            style: style.into(),
            buffer: self.recoded.as_ptr().cast(),
            ..self.of(row)
        }
    }

    #[inline(always)]
    fn of(&self, row: Row<'_>) -> ArpentStoredRow {
        ArpentStoredRow {
            fid: row.fid as i64,
            columns: self.columns.as_ptr(),
            column_count: self.columns.len(),
            index: row.row,
            buffer: row.rows.text().as_ptr().cast(),
            wkb: row.wkb().into(),
            style: row.style().into(),
        }
    }
}

/// One for each field of the layer.
fn columns(row: Row<'_>) -> impl Iterator<Item = &Column> {
    static NULLS: Column = Column::filled(Cell::NULL);
    let stored = move |index: &Option<usize>| row.rows.columns().get((*index)?);
    row.columns
        .iter()
        .map(move |index| stored(index).unwrap_or(&NULLS))
}

fn column_view(column: &Column) -> ArpentColumn {
    ArpentColumn {
        cells: column.cells.as_ptr().cast(),
        count: column.cells.len(),
        // SAFETY: the two have one layout, as is asserted above, and any bits are a valid `ArpentCell`.
        rest: unsafe { std::mem::transmute::<Cell, ArpentCell>(column.rest) },
    }
}
