//! Rows as Arrow arrays.

mod column;
mod stream;

use arrow_array::ArrayRef;

pub(crate) use stream::Stream;

use super::Cursor;
use crate::diag::Result;
use column::Column;

/// A batch ends early at this size, well short of what 32-bit offsets allow.
const MAX_BYTES: usize = 1 << 26;

/// Where a column of the batch comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    #[cfg(feature = "plugin")]
    Fid,
    Field(usize),
    Geometry,
}

pub(crate) struct Columns {
    pub arrays: Vec<ArrayRef>,
    pub rows: usize,
}

/// The next rows, or `None` at the end of the layer.
pub(crate) fn next_batch(
    cursor: &mut Cursor,
    sources: &[Source],
    max_rows: usize,
) -> Result<Option<Columns>> {
    let schema = &cursor.layer().schema;
    let mut columns: Vec<Column> = sources
        .iter()
        .map(|&source| Column::new(source, schema))
        .collect();
    let mut rows = 0;
    let mut bytes = 0;
    while rows < max_rows
        && bytes < MAX_BYTES
        && let Some(row) = cursor.advance()?
    {
        bytes += columns
            .iter_mut()
            .map(|column| column.push(&row))
            .sum::<usize>();
        rows += 1;
    }
    let arrays = columns.into_iter().map(Column::finish).collect();
    Ok((rows > 0).then_some(Columns { arrays, rows }))
}
