//! Collects the rows of a layer as they come, and puts them in the store a batch at a time.

use std::sync::Arc;

use super::{Layer, Part, Store};
use crate::diag::Result;
use crate::model::{Batch, Schema};

const MAX_ROWS: usize = 4096;
const MAX_BYTES: usize = 2 << 20;

/// The schema is only needed at the end, as GDAL may add fields to a layer that has rows.
#[derive(Default)]
pub(crate) struct Spool {
    parts: Vec<Part>,
    batch: Batch,
}

impl Spool {
    /// `fill` sets the cells of the new row, whose number in the batch it is given.
    pub(crate) fn push(
        &mut self,
        store: &Store,
        fill: impl FnOnce(&mut Batch, usize),
    ) -> Result<()> {
        let row = self.batch.push([]);
        fill(&mut self.batch, row);
        if self.batch.len() >= MAX_ROWS || self.batch.memory() >= MAX_BYTES {
            self.flush(store)?;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, schema: Schema, store: &Store) -> Result<Layer> {
        self.flush(store)?;
        let schema = Arc::new(schema);
        for part in &mut self.parts {
            part.schema = Arc::clone(&schema);
        }
        Layer::unite(self.parts, store, &mut Vec::new())
    }

    fn flush(&mut self, store: &Store) -> Result<()> {
        let batch = std::mem::take(&mut self.batch);
        self.parts.push(Part::new(Arc::default(), batch, store)?);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dataset::Standalone;
    use crate::model::{Field, FieldType, Value};

    #[test]
    fn rows_come_back_in_order_from_several_parts() {
        let store = Store::new(&Standalone::default());
        let mut spool = Spool::default();
        let count = 2 * MAX_ROWS as i64 + 5;
        for number in 0..count {
            spool
                .push(&store, |batch, row| batch.set(row, 0, number))
                .unwrap();
        }
        let schema = Schema {
            fields: vec![Field::new("N", FieldType::Integer64)],
            ..Schema::default()
        };
        let layer = spool.finish(schema, &store).unwrap();
        assert_eq!(layer.part_count(), 3);
        let table = layer.table().unwrap();
        assert!((0..count).all(|number| table.get(number as usize, "N") == Value::Integer(number)));
    }
}
