//! A whole layer as a stream of batches, with GeoArrow metadata.

use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchOptions, RecordBatchReader};
use arrow_schema::{ArrowError, Field, SchemaRef};
use serde_json::json;

use super::{Column, Source, next_batch};
use crate::dataset::{Cursor, Layer};
use crate::model::{Crs, Schema, unique_name};

const MAX_ROWS: usize = 65_536;

pub(crate) struct Stream {
    cursor: Cursor,
    sources: Vec<Source>,
    schema: SchemaRef,
}

impl Stream {
    pub(crate) fn new(layer: Arc<Layer>) -> Self {
        let schema = &layer.schema;
        let mut sources: Vec<Source> = (0..schema.fields.len()).map(Source::Field).collect();
        if schema.geometry.is_some() {
            sources.push(Source::Geometry);
        }
        let fields: Vec<Field> = sources
            .iter()
            .map(|&source| field(source, schema))
            .collect();
        Self {
            schema: Arc::new(arrow_schema::Schema::new(fields)),
            sources,
            cursor: Cursor::new(layer),
        }
    }
}

fn field(source: Source, schema: &Schema) -> Field {
    let data_type = Column::new(source, schema).finish().data_type().clone();
    if let Source::Field(index) = source {
        return Field::new(&schema.fields[index].name, data_type, true);
    }
    let extension = match &schema.crs {
        Some(crs @ Crs::Epsg(_)) => json!({"crs": crs.to_string(), "crs_type": "authority_code"}),
        Some(Crs::Wkt(wkt)) => json!({"crs": wkt}),
        None => json!({}),
    };
    let name = unique_name("geometry", |name| schema.position(name).is_some());
    let metadata = std::collections::HashMap::from([
        ("ARROW:extension:name".to_owned(), "geoarrow.wkb".to_owned()),
        ("ARROW:extension:metadata".to_owned(), extension.to_string()),
    ]);
    Field::new(name, data_type, true).with_metadata(metadata)
}

impl Iterator for Stream {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let columns = match next_batch(&mut self.cursor, &self.sources, MAX_ROWS) {
            Ok(columns) => columns?,
            Err(error) => return Some(Err(ArrowError::ExternalError(Box::new(error)))),
        };
        let options = RecordBatchOptions::new().with_row_count(Some(columns.rows));
        Some(RecordBatch::try_new_with_options(
            self.schema(),
            columns.arrays,
            &options,
        ))
    }
}

impl RecordBatchReader for Stream {
    fn schema(&self) -> SchemaRef {
        Arc::clone(&self.schema)
    }
}
