//! What must be known of a layer before its first record is written.

use std::borrow::Cow;

use foldhash::HashMap;

use super::attributes::{Extras, is_non_finite};
use super::extent::Extent;
use super::features::{Row, Source};
use crate::dataset::Meter;
use crate::diag::Result;
use crate::model::FieldType;
use crate::sdts::extension::CaddLayer;
use crate::sdts::extension::outline::Piece;

#[derive(Default)]
pub(super) struct Census {
    pub extras: Extras,
    pub groups: Groups,
    /// Those of the polygons that may tile.
    pub polygon_vertices: usize,
    /// No module of the layer has more records than this.
    pub max_records: usize,
}

impl Census {
    /// Also adds the layer's coordinates to `extent`.
    pub(super) fn take(
        source: &Source<'_>,
        extent: &mut Extent,
        meter: &Meter<'_>,
    ) -> Result<Self> {
        let fields = &source.schema().fields;
        let reals: Vec<usize> = (0..fields.len())
            .filter(|&field| fields[field].kind == FieldType::Real)
            .collect();
        let mut census = Self::default();
        census.groups.field = source.layer_field;
        source.for_each_row(
            |rows| meter.advance(rows, 0),
            |row| {
                let feature = source.feature(row, None)?;
                let extras = &mut census.extras;
                extras.has_style |= row.batch.style(row.index).is_some();
                extras.has_shape |= !feature.outline.is_empty();
                extras.has_text |= feature.loose_text().is_some();
                let mut values = reals.iter().map(|&field| row.batch.get(row.index, field));
                extras.has_non_finite |= values.any(is_non_finite);
                census.max_records += 2;
                for piece in &feature.pieces {
                    if let Piece::Polygon(rings) = piece {
                        census.polygon_vertices += rings.iter().map(Vec::len).sum::<usize>();
                    }
                    piece.for_each_path(&mut |path| census.max_records += path.len());
                }
                if !feature.pieces.is_empty() {
                    census.groups.add(row);
                }
                extent.add(&feature);
                Ok(())
            },
        )?;
        Ok(census)
    }
}

/// The CADD layers of one layer: the values of a field, in the order in which they come.
#[derive(Default)]
pub(super) struct Groups {
    field: Option<usize>,
    names: Vec<String>,
    indices: HashMap<String, usize>,
}

impl Groups {
    /// At least one.
    pub(super) fn count(&self) -> usize {
        self.names.len().max(1)
    }

    pub(super) fn index_of(&self, row: Row<'_>) -> usize {
        let index = self.name_of(row).and_then(|name| self.indices.get(&*name));
        index.copied().unwrap_or(0)
    }

    /// The groups for which there is no suffix left share the last.
    pub(super) fn described(&self, module: &str, suffixes: &[String]) -> Vec<CaddLayer> {
        let describe = |(index, name): (usize, &String)| CaddLayer {
            suffix: suffixes[index.min(suffixes.len() - 1)].clone(),
            module: module.to_owned(),
            name: name.clone(),
        };
        self.names.iter().enumerate().map(describe).collect()
    }

    fn add(&mut self, row: Row<'_>) {
        if let Some(name) = self.name_of(row)
            && !self.indices.contains_key(&*name)
        {
            self.indices.insert(name.to_string(), self.names.len());
            self.names.push(name.into_owned());
        }
    }

    fn name_of<'r>(&self, row: Row<'r>) -> Option<Cow<'r, str>> {
        let value = row.batch.get(row.index, self.field?);
        Some(match value.text() {
            Some(text) => Cow::Borrowed(text),
            None => Cow::Owned(value.to_string()),
        })
    }
}
